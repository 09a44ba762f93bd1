"""A result in the tracker's own terms, and as the numbers of the C's struct."""

from typing import NamedTuple

from ..status import Status
from . import rules
from .arithmetic import Arithmetic, Integers, Number
from .state import Sensor

UNKNOWN = 2**32 - 1  # the integer version's sd when there is no estimate


class Result(NamedTuple):
    """`mean` is a reading, or None before the first. The next three are offsets."""

    status: Status
    mean: Number | None = None
    sd: Number = 0
    rate: Number = 0  # for each `interval`
    rate_sd: Number = 0
    interval: Number = 0
    taken: bool = False


def fields(result: Result, sensor: Sensor, a: Arithmetic, most: float) -> list[Number]:
    """In the struct's order. `most` is the greatest number of a floating-point type."""
    status, mean, sd, rate, rate_sd, interval, taken = result
    low = sensor.range[0] if sensor.range else 0
    if isinstance(a, Integers):
        if mean is None:
            return [low, UNKNOWN, 0, UNKNOWN, 0, 0, status]
        # The mean is rounded to a count. This is about the root of the sum of the two squares.
        less, more = sorted([sd, a.one // rules.STEP_SD])
        return [mean, more + less // 4, rate, rate_sd, interval, taken, status]
    if mean is None:
        return [low, a.max_sd**2, 0, a.max_sd**2, 0, status]
    sd = min(sd + a.epsilon * abs(mean) + a.min_sd, a.max_sd)
    rate, rate_sd = (rate / interval, rate_sd / interval) if interval else (0, a.max_sd)
    return [
        mean,
        sd**2,
        rate if abs(rate) <= most else 0,
        min(rate_sd, a.max_sd) ** 2,
        taken,
        status,
    ]
