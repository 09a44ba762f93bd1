"""The known answers of an auto tracker's NAME_self_test().

The C makes its readings from a seed, as whole numbers, so it holds no table and rounds nothing.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from cluttergen.kernels.auto import api
from cluttergen.kernels.auto.sequence import Ties
from cluttergen.reference.auto import ARITHMETIC, AutoTracker, Sensor
from cluttergen.reference.auto.result import fields
from cluttergen.spec import Spec

_CLOSENESS = 1e-4  # a seed with a decision this near its threshold is not used
_TOLERANCE = 1e-3  # of the last result's numbers, in floating point
_SEEDS = 100


class Stretch(NamedTuple):
    """The arguments of the C's feed()."""

    count: int  # type: ignore[assignment]
    value: int
    slope: int
    sixteenths: int  # the share of readings that are outliers
    what: str


_PLAN = (
    Stretch(16, 1000, 0, 0, "at rest"),
    Stretch(3, 3000, 0, 0, "a false run"),
    Stretch(16, 1000, 0, 4, "outliers"),
    Stretch(12, 2000, 0, 0, "a jump"),
    Stretch(17, 2000, 20, 0, "a ramp"),
)


def _readings(seed: int) -> Iterator[tuple[int, int]]:
    """The very readings and time steps that the C makes."""
    for stretch in _PLAN:
        for k in range(stretch.count):
            seed = (seed * 1664525 + 1013904223) % 2**32
            noise = (seed >> 26) - (seed >> 20 & 63)
            noise += 900 * ((seed >> 16 & 15) < stretch.sixteenths)
            yield stretch.value + k * stretch.slope + noise, 8 + (seed >> 14 & 3)


def known_answers(spec: Spec) -> dict[str, Any]:
    """What templates/auto/self_test.c.j2 needs."""
    interface, integer = api.interface(spec), spec.precision == "int32"
    codes = tuple(range(len(spec.error_codes)))
    sensor = Sensor(3, spec.range and (0, 8192), spec.wraps, codes, 3 * bool(spec.stuck_after))
    for seed in range(_SEEDS):
        ties, history = Ties(0 if integer else _CLOSENESS), 0
        tracker = AutoTracker(sensor, ARITHMETIC[spec.precision], ties)
        for x, dt in _readings(seed):
            last = tracker.update(x, dt)
            history = (history * 31 + last.status) % 2**32
        if not ties.found:
            break
    numbers = fields(last, sensor, ARITHMETIC[spec.precision], float("inf"))
    slack = [0] * 4 if integer else [_TOLERANCE * abs(x) for x in (last.sd, *numbers[1:4])]
    test = api.interface(spec, sensor)
    return {
        "doc": "A known-answer test for power-on. Returns 0 if it passes, 1 if @_default_model is "
        f"not what was generated, and 2 if an estimate is wrong. It runs "
        f"{sum(each.count for each in _PLAN)} updates, and keeps a tracker on the stack.",
        "default_model": interface.model_numbers,
        "test_model": test.model_numbers,
        "seed": seed,
        "plan": _PLAN,
        "history": history,
        "limits": [
            (slot, x - most, x + most)
            for slot, x, most in zip(interface.slots("@_result"), numbers, slack, strict=False)
        ],
    }
