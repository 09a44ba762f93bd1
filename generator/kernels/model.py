"""The parts of a C interface that describe the sensor, and are the same for every kernel."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cluttergen.kernels.interface import Constant, Field, Struct
from cluttergen.spec import Spec
from cluttergen.spec.keys import PER_AXIS
from cluttergen.spec.precision import MAX_RATIO, MIN_RATIO, PRECISIONS

_PER_AXIS = {*PER_AXIS, "low", "high"}
_MISSING = {
    "float32": (float(np.finfo(np.float32).max), "FLT_MAX"),
    "float64": (float(np.finfo(np.float64).max), "DBL_MAX"),
    "int32": (-(2**31), "INT32_MIN"),
}
_NEAR_TERM = Struct(
    "near_term",
    "Clutter that follows the value, such as an echo: Gaussian about the value plus the offset.",
    [Field("weight", "share of all readings"), Field("offset", "units"), Field("sd", "units")],
)


def model_structs(spec: Spec, own: Sequence[Field], checker: str) -> list[Struct]:
    """`@_model` with a kernel's own fields, after any struct that it holds.

    `checker` says what checks it. A field for an option exists only where the spec turns it on.
    """
    p = PRECISIONS[spec.precision]
    uniform = "; clutter is uniform between the two" * (spec.kind == "uniform")
    fields = [
        Field("noise_sd", f"of a good reading, in units; {p.min_noise_sd:g} to {p.max_noise_sd:g}"),
        Field("weight", "share of readings that are clutter; at least 0, below 1"),
        Field("low", "least reading that is not missing, in units"),
        Field("high", "greatest" + uniform),
        Field("prior_mean", "the value expected before any reading, in units"),
        Field("prior_sd", "how far from that it may be, in units"),
        *own,
    ]
    if spec.kind == "gaussian":
        fields += [Field("clutter_mean", "units"), Field("clutter_sd", "units")]
    if spec.error_codes:
        fields.append(Field("error_codes", "missing too", shape=(len(spec.error_codes),)))
    if spec.near:
        meaning = "their weights and `weight` leave the rest to the signal"
        fields.append(Field("near_terms", meaning, "@_near_term", (len(spec.near),)))
    if any(axis.shared_sd for axis in spec.per_axis):
        fields.append(
            Field("shared_sd", "error that readings share, in units; adds to the variance")
        )
    if spec.stuck_after:
        meaning = "equal readings in a row that mean a stuck sensor; 0 is off, and 1 is refused"
        fields.append(Field("stuck_after", meaning, "uint16_t"))
    if spec.axes > 1:
        fields = [f._replace(shape=("AXES",)) if f.name in _PER_AXIS else f for f in fields]
    doc = (
        f"To change a model at run time, copy @_default_model and set its fields. {checker} checks "
        f"it: no number may be beyond {p.max_magnitude:g} or {MAX_RATIO:g} noise_sd, and no sd or "
        f"range may be narrower than {p.min_sd:g} or {MIN_RATIO:g} noise_sd."
    )
    return [*[_NEAR_TERM] * bool(spec.near), Struct("model", doc, fields)]


def model_defaults(spec: Spec) -> dict[str, Any]:
    """The values of those fields, but for a kernel's own."""
    models = [axis.model() for axis in spec.per_axis]
    return by_axis(models) | {"near_terms": models[0].near}


def by_axis(parts: Sequence[object]) -> dict[str, Any]:
    """The attributes of an object for each axis, as tuples where the model has an array."""
    return {
        name: tuple(vars(part)[name] for part in parts)
        if name in _PER_AXIS and parts[1:]
        else value
        for name, value in vars(parts[0]).items()
    }


def axes_constants(spec: Spec) -> list[Constant]:
    """`$_AXES`, if there are several."""
    return [Constant("AXES", spec.axes, "numbers in a reading")] * (spec.axes > 1)


def missing_constant(spec: Spec) -> Constant:
    """`$_MISSING`."""
    value, text = _MISSING[spec.precision]
    return Constant("MISSING", value, "stands for a reading that did not arrive", text)
