"""The known answers of an auto tracker's NAME_self_test()."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from cluttergen.kernels.auto import api
from cluttergen.kernels.auto.sequence import Ties
from cluttergen.kernels.self_test import SEEDS, answers, draws, with_status
from cluttergen.reference.auto import ARITHMETIC, AutoTracker, Sensor
from cluttergen.reference.auto.result import fields
from cluttergen.spec import Spec

_CLOSENESS = 1e-4  # a seed with a decision this near its threshold is not used
_TOLERANCE = 1e-3  # of the last result's numbers, in floating point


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
    drawn = draws(seed)
    for stretch in _PLAN:
        for k, draw in zip(range(stretch.count), drawn, strict=False):
            outlier = 900 if draw.sixteenth < stretch.sixteenths else 0
            yield stretch.value + k * stretch.slope + draw.noise + outlier, 8 + draw.quarter


def known_answers(spec: Spec) -> dict[str, Any]:
    """What templates/auto/self_test.c.j2 needs."""
    interface, integer = api.interface(spec), spec.precision == "int32"
    codes = tuple(range(len(spec.error_codes)))
    sensor = Sensor(3, spec.range and (0, 8192), spec.wraps, codes, 3 * bool(spec.stuck_after))
    for seed in range(SEEDS):
        ties, history = Ties(0 if integer else _CLOSENESS), 0
        tracker = AutoTracker(sensor, ARITHMETIC[spec.precision], ties)
        for x, dt in _readings(seed):
            last = tracker.update(x, dt)
            history = with_status(history, last.status)
        if not ties.found:
            break
    numbers = fields(last, sensor, ARITHMETIC[spec.precision], float("inf"))
    slack = [0] * 4 if integer else [_TOLERANCE * abs(x) for x in (last.sd, *numbers[1:4])]
    work = f"{sum(each.count for each in _PLAN)} updates"
    return answers(interface, api.interface(spec, sensor), work, "a tracker") | {
        "seed": seed,
        "plan": _PLAN,
        "history": history,
        "limits": [
            (slot, x - most, x + most)
            for slot, x, most in zip(interface.slots("@_result"), numbers, slack, strict=False)
        ],
    }
