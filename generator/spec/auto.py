"""The [auto] table: the few keys that an auto tracker takes, and their checks."""

from collections.abc import Iterable

from cluttergen.errors import CluttergenError
from cluttergen.reference.auto import ARITHMETIC, Sensor
from cluttergen.reference.auto.arithmetic import Integers
from cluttergen.spec import checks
from cluttergen.spec.keys import BY_FIELD
from cluttergen.spec.motion import MAX_CONFIRM
from cluttergen.spec.precision import PRECISIONS
from cluttergen.spec.settings import Settings

CONFIRM = Sensor.confirm
FIELDS = (
    *("auto", "name", "precision", "confirm", "simd", "core"),
    *("range", "error_codes", "wraps", "stuck_after"),
)


def is_default(spec: Settings, field: str) -> bool:
    """Whether a field is as it would be if it had not been given."""
    value = getattr(spec, field)
    return bool(value == getattr(Settings, field)) or (field, value) == ("n", 1)


def refuse_others(fields: Iterable[str]) -> None:
    """Refuse a key that it cannot use, with the reason and the kernel that takes it."""
    for key in (BY_FIELD[field] for field in fields if field not in FIELDS):
        why, kernel = "learns the noise and the outliers by itself", "[motion], or a window (n)"
        if key.field == "axes":
            why = "follows one number; give each axis a tracker of its own"
        elif key.path.startswith("motion"):
            why, kernel = "learns the motion by itself", "[motion]"
        elif key.path.startswith(("n", "solver")):
            why, kernel = "takes one reading at a time", ""
        taker = f"the tuned tracker, {kernel}" if kernel else "a window"
        raise CluttergenError(
            f"{key.path} is for {taker}, and the auto tracker {why}. "
            f"Remove {key.path}, or remove [auto] (--auto)"
        )


def check(spec: Settings) -> None:
    """Raise a CluttergenError that names the first key at fault."""
    checks.check_common(spec)
    if not 1 <= (spec.confirm or 0) <= MAX_CONFIRM:
        raise CluttergenError(
            f"auto.confirm is {spec.confirm}; it must be from 1 to {MAX_CONFIRM} readings"
        )
    if BY_FIELD["range"].is_list(spec.range):
        refuse_others(["axes"])
    if spec.wraps and spec.range is None:
        raise CluttergenError("sensor.wraps needs sensor.range, one whole turn; add it (--range)")
    reach, why = ARITHMETIC[spec.precision].reach, f" for {spec.precision}"
    for end in spec.range or ():
        checks.check_between("range", end, -reach, reach, why)
    if spec.precision == "int32":
        _check_counts(spec)
    if not spec.bounds[0] < spec.bounds[1]:
        raise CluttergenError(
            f"sensor.range is {list(spec.range or ())}; put the low end first, "
            f"and keep the two apart in {spec.precision}"
        )
    checks.check_codes(spec)


def _check_counts(spec: Settings) -> None:
    for field in ("range", "error_codes"):
        for number in getattr(spec, field) or ():
            if not number.is_integer() or abs(number) >= 2**31:
                raise CluttergenError(
                    f"sensor.{field} has {number!r}, and int32 holds whole numbers of 32 bits; "
                    'give it in the sensor\'s counts, or use precision "float32"'
                )
    if spec.wraps and spec.bounds[1] - spec.bounds[0] > Integers.max_turn:
        raise CluttergenError(
            f"with int32, sensor.wraps takes a turn of up to {Integers.max_turn:,} counts; "
            "shift the readings right"
        )


def sensor_of(spec: Settings) -> Sensor:
    """The reference's model, with the very numbers that the C holds."""
    held = int if spec.precision == "int32" else PRECISIONS[spec.precision].round
    return Sensor(
        spec.confirm or CONFIRM,
        (held(spec.range[0]), held(spec.range[1])) if spec.range else None,
        spec.wraps,
        tuple(map(held, spec.error_codes)),
        spec.stuck_after,
    )
