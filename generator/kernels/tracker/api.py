"""The tracker's C interface."""

from cluttergen.kernels.interface import STATUS, Field, Function, Interface, Struct, name_functions
from cluttergen.kernels.model import (
    axes_constants,
    missing_constant,
    model_structs,
    model_values,
    per_axis_shape,
)
from cluttergen.reference import Status
from cluttergen.spec import Spec, timing
from cluttergen.spec.precision import PRECISIONS

MEANINGS = {
    Status.OK: "act on it",
    Status.NOT_CONVERGED: "fewer than `confirm` readings agree so far",
    Status.AMBIGUOUS: "recent readings agree on another value too, as during a jump",
    Status.NO_SIGNAL: "recent readings could all be clutter",
    Status.NO_DATA: "readings have been missing for too long",
    Status.BAD_ARGUMENT: "a null pointer, a senseless model or a bad dt; nothing changed",
    Status.MISFIT: "the readings scatter far more than the model allows",
    Status.STUCK: "the sensor keeps repeating one reading",
}

_OVERVIEW = """\
Follows a moving value through noisy readings with outliers, with a variance and a verdict.

    static @_tracker tracker;
    @_tracker_init(&tracker, &@_default_model);

    @_result r;
    if (@_tracker_update(&tracker, reading, {density}dt, &r) == $_OK) {{
        use(r.mean, r.{co}variance, r.rate);
    }}

A reading that is NaN, infinite, outside the model's range or an error code is missing, and the
estimate coasts. Nothing here allocates, calls a library or keeps state outside the tracker.
"Units" are those of the readings, and "time" is in the unit of dt."""

_TIME = """

The default model is for a dt that counts {}."""

_DENSITY = """

`density` is the clutter's probability density at the reading, per unit. A reading whose density
is negative, NaN or infinite is missing."""

_ANGLE = """

The range is one turn of a circle. The mean is within it, and the rate may take any value."""

_VECTOR = """

A reading is a pointer to $_AXES numbers. It is missing if it is NULL, or if any of them is."""

_BELIEF = Struct(
    "belief",
    "A Gaussian belief about one value and its rate. This and the next two are private to @.c.",
    [
        Field("anchor", "the last reading that its track took"),
        Field("offset", "the value, less the anchor"),
        Field("rate"),
        Field("variance", "of the value"),
        Field("covariance"),
        Field("rate_variance"),
    ],
)


def _result(spec: Spec) -> Struct:
    shape = per_axis_shape(spec)
    return Struct(
        "result",
        "Every number is finite, and the value's variance is positive.",
        [
            Field("mean", "units", shape=shape),
            Field("co" * len(shape) + "variance", "of the mean, in units squared", shape=2 * shape),
            Field("rate", "units per time", shape=shape),
            Field("rate_variance", "of the rate", shape=shape),
            Field("signal", "the probability that this reading was signal; 0 if there was none"),
            Field("status", type=STATUS),
        ],
    )


def _state(spec: Spec) -> list[Struct]:
    shape = per_axis_shape(spec)
    # Small fields come first, where the short instructions of a Cortex-M or an AVR reach them.
    track = [
        Field("share", "of recent readings that it took; 0 marks an empty track", "uint16_t"),
        Field("run", "readings that it has taken in a row", "uint8_t"),
        Field("returns", "runs that it has begun since its first", "uint8_t"),
        Field("evidence", "a likelihood ratio against clutter alone"),
        Field("idle", "time that it has yet to be advanced by"),
        Field("belief", type="@_belief", shape=shape),
    ]
    axis = [
        *(Field(f"{name}_variance") for name in ("noise", "accel", "walk")),
        Field("max_variance", "at which a track is lost"),
        Field("variance_limit", "the most for OK; it follows the innovations' variance"),
        *[Field("peak_scale", "its factor in the peak likelihood")] * len(shape),
    ]
    stuck = [
        Field("repeats", "of the last reading, in a row", "uint16_t"),
        Field("last", shape=shape),
    ]
    tracker = [
        Field("model", type="const @_model *"),
        Field("unconfirmed", "readings that the holder must still take", "uint8_t"),
        Field("missing", "missing readings since it last took one", "uint8_t"),
        Field("unexplained", "new challengers since then", "uint8_t"),
        Field("status", "of the last update", "uint8_t"),
        Field("gain", "what a reading adds to a share", "uint16_t"),
        *stuck * bool(spec.stuck_after),
        Field("tracks", "the holder, then two challengers", "@_track", (3,)),
        Field("misfit", "odds that the noise is wider than the model's"),
        Field("weight", "the model's, but never 0"),
        Field("peak_scale", "the factor of the peak likelihood that all readings share"),
        Field("axis", type="@_axis", shape=shape),
        Field("tag", "by which @_tracker_resume() knows a saved state", "uint32_t"),
    ]
    owned = (
        "The caller owns it; only the functions below touch its fields. It may be copied, but it "
        "points to its model: a copy that outlives a restart needs @_tracker_resume()."
    )
    return [
        _BELIEF,
        Struct("track", "One account of which readings are the value's.", track),
        Struct(
            "axis",
            "What all tracks share about one number of a reading.",
            axis + [Field("turn")] * spec.wraps,
        ),
        Struct("tracker", owned, tracker),
    ]


def _functions(spec: Spec) -> list[Function]:
    reading = "const @_real *reading" if spec.axes > 1 else "@_real reading"
    density = ["@_real density"] * (spec.kind == "per_reading")
    tracker, rest = "@_tracker *tracker", ["@_real dt", "@_result *result"]
    return [
        Function(
            "tracker_init",
            STATUS,
            [tracker, "const @_model *model"],
            "Starts a tracker that has seen no reading. It keeps the pointer to the model; after "
            "changing the model, call this again. Returns $_OK, or $_BAD_ARGUMENT, which every "
            "later call then returns too.",
        ),
        Function(
            "tracker_update",
            STATUS,
            [tracker, reading, *density, *rest],
            "Takes one reading, or $_MISSING. dt is the time since the last update: finite, and "
            "not negative. Returns result->status. Its time is bounded, so an interrupt handler "
            "may call it.",
        ),
        Function(
            "tracker_predict",
            STATUS,
            [f"const {tracker}", *rest],
            "The estimate dt after the last update. It changes nothing. The status is that of the "
            "last update, but $_OK becomes $_NO_DATA once the variance has grown too much.",
        ),
        Function("tracker_reset", "void", [tracker], "Forgets every reading, and keeps the model."),
        Function(
            "tracker_resume",
            STATUS,
            [tracker, "const @_model *model"],
            "Call this in place of @_tracker_init(), before any other call, on a tracker that was "
            "kept through deep sleep, a restart or a firmware update. Returns $_OK if it goes on "
            "where it stopped; the next dt must then include the time away. Zeros, garbage, "
            "another layout or a model with other numbers mean a fresh start, and $_NO_DATA. "
            "$_BAD_ARGUMENT is as for init. This is no checksum: if your storage can damage part "
            "of a state, add one.",
        ),
    ]


def interface(spec: Spec) -> Interface:
    """All that a tracker's header declares."""
    per_reading = spec.kind == "per_reading"
    doc = _OVERVIEW.format(density="density, " * per_reading, co="co" * (spec.axes > 1))
    if spec.time_unit or spec.usual_dt:
        doc += _TIME.format(timing.described(spec.time_unit, spec.usual_dt))
    return Interface(
        name=spec.name,
        precision=PRECISIONS[spec.precision],
        doc=doc + _VECTOR * (spec.axes > 1) + _ANGLE * spec.wraps + _DENSITY * per_reading,
        constants=[*axes_constants(spec), missing_constant(spec)],
        meanings=MEANINGS,
        structs=[
            *model_structs(spec, "@_tracker_init()"),
            _result(spec),
            *_state(spec),
        ],
        functions=[*_functions(spec), *name_functions(["scalar"])],
        defaults=model_values(spec),
    )
