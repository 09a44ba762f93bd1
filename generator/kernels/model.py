"""The parts of a C interface that describe the sensor. They follow from the spec's keys."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cluttergen.kernels.interface import REAL, Constant, Field, Struct
from cluttergen.spec import Spec
from cluttergen.spec.key import TUNED, Key
from cluttergen.spec.keys import BY_FIELD
from cluttergen.spec.limits import MAX_RATIO, MIN_RATIO, scales
from cluttergen.spec.settings import extremes_of, held, kernel_of

_MISSING = {
    "float32": (float(np.finfo(np.float32).max), "FLT_MAX"),
    "float64": (float(np.finfo(np.float64).max), "DBL_MAX"),
    "int32": (-(2**31), "INT32_MIN"),
}
_NEAR_TERM = Struct(
    "near_term",
    "Outliers that follow the value, such as an echo: Gaussian about the value plus the offset.",
    [Field("weight", "share of all readings"), Field("offset", "units"), Field("sd", "units")],
)


def model_keys(spec: Spec) -> list[Key]:
    """Those that `@_model` holds. A field for an option exists only where the spec turns it on."""
    kernel = kernel_of(spec)
    always = ["range"] if kernel <= TUNED else []  # with none given, it is as wide as can be
    return [
        key
        for field, key in BY_FIELD.items()
        if kernel <= key.in_model and (key.is_on(getattr(spec, field)) or field in always)
    ]


def _meaning(spec: Spec, key: Key) -> str:
    """Its help, with any limit that does not depend on the noise sd."""
    if not key.limit or key.limit.high == "limit":
        return key.help
    low, high = key.limit.ends(scales(extremes_of(spec), None))
    return f"{key.help} ({low:g} to {high:g}{', or 0' if key.limit.or_zero else ''})"


def _fields(spec: Spec, key: Key) -> list[Field]:
    shape: tuple[int | str, ...] = per_axis_shape(spec) if key.per_axis else ()
    match key.type:
        case "pair":
            low = Field("low", "least reading that is not missing", shape=shape)
            return [low, Field("high", "greatest", shape=shape)]
        case "terms":
            return [Field("near_terms", key.help, "@_near_term", (len(spec.near),))]
        case "numbers":
            shape = (len(getattr(spec, key.field)),)
    c_type = "uint16_t" if key.type in ("integer", "boolean") else REAL
    return [Field(key.field, _meaning(spec, key), c_type, shape)]


def model_structs(spec: Spec, checker: str) -> list[Struct]:
    """`@_model`, after any struct that it holds. `checker` says what checks it."""
    doc = f"To change it at run time, copy @_default_model and set its fields. {checker} checks it"
    if spec.noise_sd is not None:
        most = extremes_of(spec)
        doc += (
            f": no number may be beyond {most.max_magnitude:g} or {MAX_RATIO:g} noise_sd, and no "
            f"sd or range may be narrower than {most.min_sd:g} or {MIN_RATIO:g} noise_sd"
        )
    if spec.noise_sd is not None and spec.kind == "uniform":
        doc += ". Outliers are taken to be uniform from low to high"
    model = Struct("model", f"{doc}.", [f for key in model_keys(spec) for f in _fields(spec, key)])
    return [_NEAR_TERM, model] if spec.near else [model]


def model_values(spec: Spec, changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The value of each field, in order: the spec's, but for any key in `changes`."""
    axes: list[dict[str, Any]]
    axes = [held(axis) | {"range": axis.bounds} | dict(changes or {}) for axis in spec.per_axis]
    values = {}
    for key in model_keys(spec):
        for k, field in enumerate(_fields(spec, key)):
            each = [axis[key.field][k] if key.type == "pair" else axis[key.field] for axis in axes]
            value = tuple(each) if "AXES" in field.shape else each[0]
            values[field.name] = int(each[0]) if key.type == "boolean" else value
    return values


def per_axis_shape(spec: Spec) -> tuple[str, ...]:
    """Of a field with a number for each axis."""
    return ("AXES",) if spec.axes > 1 else ()


def axes_constants(spec: Spec) -> list[Constant]:
    """`$_AXES`, if there are several."""
    return [Constant("AXES", spec.axes, "numbers in a reading")] if spec.axes > 1 else []


def missing_constant(spec: Spec) -> Constant:
    """`$_MISSING`."""
    value, text = _MISSING[spec.precision]
    return Constant("MISSING", value, "stands for a reading that did not arrive", text)
