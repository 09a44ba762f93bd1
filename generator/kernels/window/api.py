"""The window's C interface."""

from cluttergen.kernels.interface import (
    STATUS,
    Constant,
    Field,
    Function,
    Interface,
    Struct,
    name_functions,
)
from cluttergen.kernels.lane_sets import names_in_file
from cluttergen.kernels.model import (
    axes_constants,
    missing_constant,
    model_structs,
    model_values,
    per_axis_shape,
)
from cluttergen.kernels.window.lanes import lane_sets
from cluttergen.reference import Status
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

MEANINGS = {
    Status.OK: "act on it",
    Status.NOT_CONVERGED: "the iteration limit came first",
    Status.AMBIGUOUS: "a rival value explains the window nearly as well",
    Status.NO_SIGNAL: "clutter alone explains it nearly as well",
    Status.NO_DATA: "every reading is missing; the result is the prior",
    Status.BAD_ARGUMENT: "a null pointer or a senseless model; the result is a prior",
    Status.MISFIT: "the readings scatter far more than the model allows",
    Status.STUCK: "a stream has had stuck_after equal readings in a row",
}

_OVERVIEW = """\
Turns {readings} with outliers into a value, its {spread} and a verdict.

    @_result r;
    if (@_estimate(&@_default_model, readings, {densities}&r) == $_OK) {{
        use(r.mean, r.{spread});
    }}

Readings that are NaN, infinite, outside the model's range or an error code are missing: the
answer is that of the window without them. Nothing here allocates, keeps state or calls a
library, so every function is reentrant. "Units" are those of the readings."""

_AXES = """

A reading is $_AXES numbers, and a window is $_N readings, one after another.
A reading that lacks any axis is missing."""

_DENSITIES = """

`densities` holds the clutter's probability density at each reading, per {unit}. A reading whose
density is negative, NaN or infinite is missing."""


def _result(spec: Spec) -> Struct:
    if spec.axes > 1:
        doc = "Every number is always finite, and the covariance is positive definite."
        spread = Field("covariance", "of the mean, in units squared", shape=("AXES", "AXES"))
    else:
        doc = "Mean and variance are always finite, and the variance is positive."
        spread = Field("variance", "of the mean, in units squared")
    fields = [
        Field("mean", "units", shape=per_axis_shape(spec)),
        spread,
        Field("inliers", "how many readings are signal: the sum of their probabilities"),
        Field("iterations", type="uint16_t"),
        Field("status", type=STATUS),
    ]
    return Struct("result", doc, fields)


def _stream(spec: Spec) -> Struct:
    repeats = [Field("last", shape=per_axis_shape(spec)), Field("repeats", type="uint16_t")]
    return Struct(
        "stream",
        "The last $_N readings. The caller owns it; only the functions below touch its fields.",
        [
            Field("model", type="const @_model *"),
            Field("readings", shape=("NUMBERS" if spec.axes > 1 else "N",)),
            *[Field("densities", shape=("N",))] * (spec.kind == "per_reading"),
            Field("next", type="size_t"),
            *repeats * bool(spec.stuck_after),
        ],
    )


def _functions(spec: Spec) -> list[Function]:
    per_reading = spec.kind == "per_reading"
    reading, count, nothing = "@_real reading", "int32_t count", "$_MISSING"
    if spec.axes > 1:
        reading, count, nothing = "const @_real *reading", "const int32_t *counts", "NULL"
    model, stream, result = "const @_model *model", "@_stream *stream", "@_result *result"
    densities, density = ["const @_real *densities"] * per_reading, ["@_real density"] * per_reading
    window = [model, "const @_real *readings", *densities]
    return [
        Function(
            "estimate",
            STATUS,
            [*window, result],
            "Estimates the value behind $_N readings. Returns result->status.",
        ),
        Function(
            "estimate_batch",
            STATUS,
            [model, "const @_real *windows", *densities, "size_t count", "@_result *results"],
            "The same for `count` windows laid end to end. Returns $_OK unless an argument is bad; "
            "each window's own verdict is in its result.",
        ),
        Function(
            "explain",
            STATUS,
            [*window, f"const {result}", "@_real *signal", "@_real *elbo"],
            "For a window and its result: each reading's probability of being signal ($_N values, "
            "0 where missing), and the ELBO, a lower bound on the window's log density. Either "
            "output may be NULL. Returns $_OK, or $_BAD_ARGUMENT with nothing written.",
        ),
        Function(
            "stream_init",
            "void",
            [stream, model],
            "A stream starts with every reading missing, so it can be estimated before it is full. "
            "It keeps the pointer to the model. Push once for each sampling period, as a real or "
            f"as an ADC's count, and push {nothing} when the sensor gives nothing, so that old "
            "readings age out.\n"
            "With interrupts: push in the handler, which takes a few instructions. To estimate, "
            "copy the stream with that interrupt masked, unmask it, and pass the copy.",
        ),
        Function("stream_push", "void", [stream, reading, *density]),
        Function("stream_push_count", "void", [stream, count, *density]),
        Function("stream_estimate", STATUS, [f"const {stream}", result]),
        Function("stream_reset", "void", [stream]),
        Function(
            "stream_resume",
            "void",
            [stream, model],
            "Call this first on a stream whose bytes were kept through deep sleep, a restart or a "
            "firmware update, as its pointer to the model may be stale. It keeps the readings, "
            "however old. Zeros, or garbage in the stream's index, give an empty stream. There is "
            "no checksum: after a loss of power, or a change to the spec, call stream_init.",
        ),
    ]


def interface(spec: Spec) -> Interface:
    """All that a window's header declares."""
    precision, per_reading = PRECISIONS[spec.precision], spec.kind == "per_reading"
    readings = f"{spec.n} noisy reading{'s' * (spec.n > 1)}"
    several = spec.axes > 1
    spread, unit = "co" * several + "variance", "unit" + ("", " squared", " cubed")[spec.axes - 1]
    doc = _OVERVIEW.format(readings=readings, densities="densities, " * per_reading, spread=spread)
    return Interface(
        name=spec.name,
        precision=precision,
        doc=doc + _AXES * several + _DENSITIES.format(unit=unit) * per_reading,
        constants=[
            Constant("N", spec.n, "readings in a window"),
            *axes_constants(spec),
            *[Constant("NUMBERS", spec.n * spec.axes, "in a window")] * several,
            Constant("MAX_ITERATIONS", spec.max_iterations),
            missing_constant(spec),
        ],
        meanings=MEANINGS,
        structs=[*model_structs(spec, "Each call"), _result(spec), _stream(spec)],
        functions=[
            *_functions(spec),
            *name_functions(names_in_file(spec, lane_sets(spec))),
        ],
        defaults=model_values(spec),
    )


def model_numbers(spec: Spec) -> dict[str, float]:
    """Every number in the spec's model, by the C expression that names it in the struct."""
    return interface(spec).model_numbers
