"""Every key of a spec, declared once. key.py says what a declaration can hold."""
# ruff: noqa: RUF009 (_key gives a dataclasses.field)

import dataclasses
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from cluttergen.reference import Solver
from cluttergen.reference.model import ClutterKind, NearTerm
from cluttergen.reference.tracker import Motion
from cluttergen.reference.window.estimator import Start
from cluttergen.spec.cores import CORES
from cluttergen.spec.key import ALL, AUTO, TRACKER, TUNED, WINDOW, Key
from cluttergen.spec.limits import Limit
from cluttergen.spec.precision import PRECISIONS

TABLES = ("sensor", "clutter", "motion", "prior", "solver")  # in the order that they are written
MAX_N = 4096
MAX_AXES = 3
MAX_CONFIRM = 100
MAX_COUNT = 65535  # the C keeps a count in a uint16_t
CONFIRM = Motion.confirm  # the tuned tracker's default

_PLACE = Limit("-limit", "limit")
_SD = Limit("least", "limit")
_MOTION = Limit("min_sd", "max_noise_sd", or_zero=True, cure="change the unit of time")


class TimeUnit(NamedTuple):
    word: str
    seconds: float | None
    spellings: tuple[str, ...] = ()  # others that a log's heading may use


TIME_UNITS = {
    "reading": TimeUnit("reading", None),
    "ns": TimeUnit("nanosecond", 1e-9, ("nsec", "nanos")),
    "us": TimeUnit("microsecond", 1e-6, ("usec", "micros", "\u00b5s", "\u03bcs")),
    "ms": TimeUnit("millisecond", 1e-3, ("msec", "millis")),
    "s": TimeUnit("second", 1, ("sec", "secs")),
    "min": TimeUnit("minute", 60, ("mins",)),
    "h": TimeUnit("hour", 3600, ("hr", "hrs")),
}


def _key(default: Any, *declared: Any, **more: Any) -> Any:
    return dataclasses.field(default=default, metadata={"key": Key(*declared, **more)})


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Fields:
    """The C's model has its fields in this order, so a new key goes at the end.

    With several axes, a field marked `| Any` is as it was given: one entry for all axes, or a tuple
    with one for each. Read those through Spec.per_axis, where they have their plain types.
    """

    name: str = _key(
        "sensor", "name", "text", "prefix of the C names, and name of the files")
    n: int = _key(
        20, "n", "integer", "readings in a window", WINDOW, limit=Limit(1, MAX_N))
    auto: bool = _key(
        False, "auto", "boolean", "the auto tracker, which needs no numbers", off_at=False)
    precision: str = _key(
        "float32", "precision", "text", "type of the arithmetic", choices=tuple(PRECISIONS))
    axes: int = _key(
        1, "sensor.axes", "integer", "numbers in a reading: 1, 2 or 3", TUNED,
        limit=Limit(1, MAX_AXES), off_at=1)
    noise_sd: float | Any = _key(
        None, "sensor.noise_sd", "number", "sd of a good reading, in the sensor's units", TUNED,
        in_model=TUNED, limit=Limit("min_noise_sd", "max_noise_sd"), units="size")
    weight: float | Any = _key(
        None, "clutter.weight", "number", "share of readings that are outliers, below 1", TUNED,
        in_model=TUNED)
    range: tuple[float, float] | Any | None = _key(
        None, "sensor.range", "pair", "readings outside it are missing",
        in_model=ALL, limit=_PLACE, units="place")
    wraps: bool = _key(
        False, "sensor.wraps", "boolean", "the range is a circle, as 0 to 360 is",
        in_model=AUTO, off_at=False)
    prior_mean: float | Any = _key(
        None, "prior.mean", "number", "the value expected before any reading", TUNED,
        in_model=TUNED, limit=_PLACE, units="place")
    prior_sd: float | Any = _key(
        None, "prior.sd", "number", "how far from that it may be", TUNED,
        in_model=TUNED, limit=_SD, units="size")
    start: Start = _key(
        Solver.start, "solver.start", "text", "where the loop begins", WINDOW,
        choices=get_args(Start))
    refine: bool = _key(
        Solver.refine, "solver.refine", "boolean", "follow the loop with Newton steps", WINDOW)
    max_iterations: int = _key(
        Solver.max_iterations, "solver.max_iterations", "integer", "limit on the loop", WINDOW,
        limit=Limit(1, 10000))
    tolerance: float = _key(
        Solver.tolerance, "solver.tolerance", "number", "in posterior sd; 0 runs every iteration",
        WINDOW, in_model=WINDOW, in_yaml=False, limit=Limit(0, 1, unit="posterior sd"))
    simd: str = _key(
        "auto", "solver.simd", "text", "none writes plain scalar C only", choices=("auto", "none"))
    core: str | None = _key(
        None, "solver.core", "text", "write only this core's code", choices=tuple(CORES))
    # Any key of [motion] makes a tuned tracker, whose n is 1 and whose next four are filled in.
    accel_sd: float | Any | None = _key(
        None, "motion.accel_sd", "number", "sd of the rate's change over one unit of time", TRACKER,
        in_model=TRACKER, limit=_MOTION, units="size", per_time=1.5)
    walk_sd: float | Any | None = _key(
        None, "motion.walk_sd", "number", "sd of the value's wander over one unit of time", TRACKER,
        in_model=TRACKER, limit=_MOTION, units="size", per_time=0.5)
    rate_sd: float | Any | None = _key(
        None, "motion.rate_sd", "number", "how fast a newly seen value may be moving", TRACKER,
        in_model=TRACKER, limit=_MOTION, units="size", per_time=1)
    confirm: int | None = _key(
        None, "motion.confirm", "integer", "agreeing readings needed to believe a jump",
        TRACKER | AUTO, in_model=TRACKER | AUTO, limit=Limit(1, MAX_CONFIRM, unit="readings"))
    # These two say what the numbers of [motion] are for, and change no estimate.
    time_unit: str | None = _key(
        None, "motion.time_unit", "text", "what dt counts, such as ms", TRACKER,
        choices=tuple(TIME_UNITS))
    usual_dt: float | None = _key(
        None, "motion.usual_dt", "number", "the usual time between readings, in that unit", TRACKER,
        limit=Limit(1e-30, 1e30), per_time=-1)  # a sketch writes it as a float
    kind: ClutterKind = _key(
        "uniform", "clutter.kind", "text", "how outliers are distributed", TUNED,
        choices=get_args(ClutterKind))
    clutter_mean: float | Any | None = _key(
        None, "clutter.mean", "number", "mean of Gaussian outliers", TUNED,
        in_model=TUNED, limit=_PLACE, units="place")
    clutter_sd: float | Any | None = _key(
        None, "clutter.sd", "number", "sd of Gaussian outliers", TUNED,
        in_model=TUNED, limit=_SD, units="size")
    error_codes: tuple[float, ...] = _key(
        (), "sensor.error_codes", "numbers", "readings that mean an error, and so are missing",
        in_model=ALL, in_yaml=False)  # a filter keeps a list of its own, of any length
    near: tuple[NearTerm, ...] = _key(
        (), "clutter.near", "terms", "outliers that follow the value, such as an echo", TUNED,
        in_model=TUNED)
    shared_sd: float | Any = _key(
        0.0, "sensor.shared_sd", "number", "error that readings share; adds to the variance", TUNED,
        in_model=TUNED, limit=Limit(0, "limit"), off_at=0, units="size")
    stuck_after: int = _key(
        0, "sensor.stuck_after", "integer", "equal readings in a row that mean a stuck sensor",
        in_model=ALL, limit=Limit(2, MAX_COUNT, or_zero=True), off_at=0)
# fmt: on


BY_FIELD: dict[str, Key] = {
    each.name: dataclasses.replace(each.metadata["key"], field=each.name)
    for each in dataclasses.fields(Fields)
}
# In the order of a file.
KEYS = sorted(BY_FIELD.values(), key=lambda key: ("", *TABLES).index(key.path.rpartition(".")[0]))
PER_AXIS = tuple(key.field for key in KEYS if key.per_axis)
LIMITS = {field: key.limit for field, key in BY_FIELD.items() if key.limit}
