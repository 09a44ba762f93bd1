"""The [auto] table, which makes a spec an auto tracker."""

from cluttergen.errors import CluttergenError
from cluttergen.reference.auto import Sensor
from cluttergen.reference.auto.arithmetic import Integers
from cluttergen.spec.settings import Settings, for_reference, held


def check_counts(spec: Settings) -> None:
    """What int32 asks for, beyond the limits of every precision."""
    for field in ("range", "error_codes"):
        for number in getattr(spec, field) or ():
            if not number.is_integer() or abs(number) >= 2**31:
                raise CluttergenError(
                    f"sensor.{field} has {number!r}, and int32 holds whole numbers of 32 bits; "
                    'give it in the sensor\'s counts, or use precision "float32"'
                )
    if spec.wraps and spec.range and spec.range[1] - spec.range[0] > Integers.max_turn:
        raise CluttergenError(
            f"with int32, sensor.wraps takes a turn of up to {Integers.max_turn:,} counts; "
            "shift the readings right"
        )


def sensor_of(spec: Settings) -> Sensor:
    """The reference's model, with the very numbers that the C holds."""
    return for_reference(Sensor, held(spec))
