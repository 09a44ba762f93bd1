"""The auto tracker's C interface."""

from cluttergen.kernels.interface import (
    REAL,
    STATUS,
    Field,
    Function,
    Interface,
    Struct,
    name_functions,
)
from cluttergen.kernels.model import missing_constant, model_structs, model_values
from cluttergen.reference import Status
from cluttergen.reference.auto import ARITHMETIC, Sensor, rules
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

MEANINGS = {
    Status.OK: "act on it",
    Status.NOT_CONVERGED: "it has just started, or just jumped",
    Status.AMBIGUOUS: "this reading may be an outlier, or the start of a move",
    Status.NO_SIGNAL: "recent readings agree on nothing",
    Status.NO_DATA: "no reading yet, or none for too long",
    Status.BAD_ARGUMENT: "a null pointer, a senseless model or a bad dt; nothing changed",
    Status.MISFIT: "never given here, as the noise is learned",
    Status.STUCK: "the sensor keeps repeating one reading; needs stuck_after",
}

_OVERVIEW = """\
Follows a value through noisy readings with outliers. It learns the noise and the motion by itself.

    static @_tracker tracker;  // needs no init
    {real} level = @_filter(&tracker, reading);

Or, with real time steps, {spread} and a verdict:

    @_result r;
    if (@_tracker_update(&tracker, reading, dt, &r) == $_OK) {{
        use(r.mean, r.{field}, r.rate);
    }}

A reading is missing if it is {missing}.
The estimate then coasts. Nothing here allocates, calls a library or keeps state outside the
tracker, and every call's time is bounded."""

_ANGLE = """

The range is one turn of a circle. The mean is within it, and the rate may take any value."""


def _result(spec: Spec) -> Struct:
    status = Field("status", type=STATUS)
    signal = "1 if this reading was taken; 0 if it was left out or missing"
    if spec.precision == "int32":
        fields = [
            Field("mean", "counts"),
            Field("sd", "of the mean, in 64ths of a count", "uint32_t"),
            Field("rate", "64ths of a count for each `interval`"),
            Field("rate_sd", "of the rate, in the same units", "uint32_t"),
            Field("interval", "the usual ticks between readings; 0 until known", "uint32_t"),
            Field("signal", signal, "uint32_t"),
        ]
        return Struct("result", "With no estimate, sd is UINT32_MAX.", [*fields, status])
    fields = [
        Field("mean", "in the readings' units"),
        Field("variance", "of the mean"),
        Field("rate", "for each unit of dt"),
        Field("rate_variance", "of the rate"),
        Field("signal", signal),
    ]
    return Struct(
        "result", "Every number is finite, and `variance` is positive.", [*fields, status]
    )


def _state(spec: Spec) -> list[Struct]:
    size, fraction = ("uint32_t", "uint16_t") if spec.precision == "int32" else (REAL, REAL)
    # Small fields come first, where the short instructions of a Cortex-M or an AVR reach them.
    fields = [
        Field("tag", "says that these bytes are valid for this layout", "uint32_t"),
        Field("started", "0 before the first reading", "uint8_t"),
        Field("pending", "readings that a new value must still take", "uint8_t"),
        Field("misses", "readings in a row outside the gate", "uint8_t"),
        Field("agreeing", "the same if they are far and agree, or else 0", "uint8_t"),
        Field("probation", "readings in which the last jump can be taken back", "uint8_t"),
        Field("jump_run", "`agreeing` at that jump", "uint8_t"),
        Field("calm", "changes in a row that were far under the scatter", "uint8_t"),
        Field("sightings", "of jumps by the least change", "uint8_t"),
        Field("flickers", "misses of that size which were soon over", "uint8_t"),
        Field("repeats", "of the last reading", "uint16_t"),
        Field("outliers", "a fading count", "uint16_t"),
        Field("patience", "learned from false runs", "uint16_t"),
        Field("ahead", "intervals from the anchor to the last reading", fraction),
        Field("anchor", "the last reading that was taken"),
        Field("last", "the last reading, taken or not"),
        Field("mean", "the estimate, less the anchor"),
        Field("rate", "for each interval"),
        Field("scatter", "the mean size of an innovation", size),
        Field("least", "the least change seen", size),
        Field("step", "the same once it is proved to be the sensor's step, or 0", size),
        Field("change", "between the last two readings", size),
        Field("deviation", "of the last reading from its prediction", size),
        Field("former", "the value before the last jump"),
        Field("former_gate", "and its gate", size),
        Field("interval", "the usual time between readings", size),
        Field("waited", "since the last reading", size),
        Field("filters", type="@_alpha_beta", shape=(len(rules.BANK),)),
        Field("model", type="@_model"),
    ]
    one = [
        Field("level", "less the anchor"),
        Field("rate"),
        Field("error", "a fading sum of the sizes of its innovations", size),
    ]
    doc = (
        "The caller owns it; only the functions below touch its fields. It holds no pointer, so it "
        "may be copied, or kept through sleep in RTC memory or a file. Zeros, garbage or the state "
        "of another spec mean a fresh start with @_default_model."
    )
    return [
        Struct("alpha_beta", "One filter. Private to @.c.", one),
        Struct("tracker", doc, fields),
    ]


def _functions(spec: Spec) -> list[Function]:
    tracker, rest = "@_tracker *tracker", ["@_real dt", "@_result *result"]
    unit = "in ticks of any length" if spec.precision == "int32" else "in any unit: finite,"
    return [
        Function(
            "filter",
            REAL,
            [tracker, "@_real reading"],
            "Takes one of evenly spaced readings, and returns the best estimate, whatever the "
            f"status. With none yet, or after over {rules.SILENCE} intervals with no reading, it "
            "returns $_MISSING.",
        ),
        Function(
            "tracker_update",
            STATUS,
            [tracker, "@_real reading", *rest],
            f"Takes one reading. dt is the time since the last call, {unit} and not negative. "
            "Returns result->status.",
        ),
        Function(
            "tracker_predict",
            STATUS,
            [f"const {tracker}", *rest],
            "The estimate dt after the last call. It changes nothing. The status becomes "
            f"$_NO_DATA {rules.STALE} usual intervals after the last reading.",
        ),
        Function(
            "tracker_init",
            STATUS,
            [tracker, "const @_model *model"],
            "Starts afresh with a copy of the model. It is needed only for one that is not the "
            "default. Returns $_OK, or $_BAD_ARGUMENT, which every later call then returns too.",
        ),
        Function("tracker_reset", "void", [tracker], "Forgets every reading, and keeps the model."),
    ]


def _overview(spec: Spec) -> str:
    integer, reach = spec.precision == "int32", ARITHMETIC[spec.precision].reach
    missing = ["$_MISSING", *["NaN"] * (not integer), *["an error code"] * bool(spec.error_codes)]
    return _OVERVIEW.format(
        real=PRECISIONS[spec.precision].c_type,
        spread="an sd" if integer else "a variance",
        field="sd" if integer else "variance",
        missing=", ".join(missing)
        + (" or out of range" if spec.range else f" or beyond {reach:.0e}"),
    )


def interface(spec: Spec, default: Sensor | None = None) -> Interface:
    """All that an auto tracker's header declares, or would with another default model."""
    return Interface(
        name=spec.name,
        precision=PRECISIONS[spec.precision],
        doc=_overview(spec) + _ANGLE * spec.wraps,
        constants=[missing_constant(spec)],
        meanings=MEANINGS,
        structs=[*model_structs(spec, "@_tracker_init()"), _result(spec), *_state(spec)],
        functions=[*_functions(spec), *name_functions(["scalar"])],
        defaults=model_values(spec, vars(default) if default else None),
    )
