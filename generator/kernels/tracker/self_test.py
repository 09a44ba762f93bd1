"""The known answers of a tracker's NAME_self_test(), and the readings that it makes to get them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cluttergen.kernels.self_test import (
    OWN_CHECK,
    SEEDS,
    TOLERANCE,
    answers,
    doubtful_spec,
    draws,
    outward_limits,
    seed_for,
    step_for_sd,
    with_status,
)
from cluttergen.kernels.tracker import api
from cluttergen.kernels.tracker.running import axes_of, error_units, flat, middle, natural_step
from cluttergen.kernels.tracker.verifying.close_calls import Flipping
from cluttergen.reference.model import Array
from cluttergen.reference.tracker import Tracker
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

_CLOSENESS = 3e-3  # a decision this near its threshold is not used


class Stretch(NamedTuple):
    """The arguments of the C's feed(), with a value and a step, a power of two, for each axis."""

    length: int
    values: list[float]
    steps: list[float]
    sixteenths: int = 0  # the share of numbers that are 64 times further from their value

    def readings(self, spec: Spec, seed: int) -> Iterator[list[float]]:
        """The very readings that the C makes."""
        drawn = draws(seed)
        for _ in range(self.length):
            reading = []
            for value, step, draw in zip(self.values, self.steps, drawn, strict=False):
                steps = draw.noise * (64 if draw.sixteenth < self.sixteenths else 1)
                reading.append(PRECISIONS[spec.precision].round(value + steps * step))
            yield reading


@dataclass(frozen=True)
class Check:
    """Readings, and what they must lead to. `number` is returned if they do not."""

    number: int
    title: str
    by_default: bool  # whether it runs under the default model
    dt: float
    density: float
    stretches: list[tuple[int, Stretch]]  # each with its seed
    history: int  # a hash of every status
    limits: dict[str, tuple[float, float]]  # on the last result


def _run(
    spec: Spec, stretches: list[tuple[int, Stretch]], density: float, choices: Flipping
) -> tuple[int, Array]:
    tracker, dt, history = Tracker(axes_of(spec), choices), natural_step(spec), 0
    for seed, stretch in stretches:
        for x in stretch.readings(spec, seed):
            last = tracker.update(x, dt, density)
            history = with_status(history, last.status)
    return history, np.array([flat(last)])


def _find(number: int, title: str, spec: Spec, plan: list[Stretch]) -> Check | None:
    """The check from the first seeds that leave no decision close, and no answer unsteady."""
    density = min(max(float(np.prod(1 / (8192 * np.array(plan[0].steps)))), 2.0**-100), 2.0**100)
    fields = [slot.path for slot in api.interface(spec).slots("@_result")[:-1]]
    for attempt in range(SEEDS):
        seeds = (seed_for(512 * number + 8 * attempt + k) for k in range(len(plan)))
        stretches, watch = list(zip(seeds, plan, strict=True)), Flipping.of(spec, _CLOSENESS)
        history, last = _run(spec, stretches, density, watch)
        shaking = Flipping.of(spec, 0, rng=np.random.RandomState(0))
        units, rounding = error_units(last, spec)
        slack = TOLERANCE[spec.precision] * units + 2 * rounding
        moved = np.abs(_run(spec, stretches, density, shaking)[1] - last)
        if not watch.close and np.all(moved < slack / 4):
            limits = dict(
                zip(fields, map(outward_limits, last[0].tolist(), slack[0].tolist()), strict=False)
            )
            dt, by_default = natural_step(spec), number == OWN_CHECK
            return Check(number, title, by_default, dt, density, stretches, history, limits)
    return None


def _test_spec(spec: Spec) -> Spec:
    return doubtful_spec(
        spec,
        clutter_sd=200,
        prior_sd=300,
        noise_sd=3,
        range=(700, 1300),
        weight=0.3,
        near=[(0.05, 4 + 6 * k, 4) for k in range(len(spec.near))],
        stuck_after=3 * bool(spec.stuck_after),
        accel_sd=0.25,
        walk_sd=0.5,
        rate_sd=2,
        confirm=4,
    )


def known_answers(spec: Spec) -> dict[str, Any]:
    """What templates/tracker/self_test.c.j2 needs."""
    test, axes, held = _test_spec(spec), axes_of(spec), PRECISIONS[spec.precision].round
    values, steps = [held(middle(a)) for a in axes], [step_for_sd(a.model.noise_sd) for a in axes]
    own = Stretch(12, values, steps, 1)

    def stretch(length: int, value: float, step: float, sixteenths: int = 0) -> Stretch:
        return Stretch(length, [value] * spec.axes, [step] * spec.axes, sixteenths // spec.axes)

    jump = [stretch(12, 1000, 0.125, 4), stretch(12, 1100, 0.125, 3), stretch(2, 1107, 0.03125)]
    if spec.wraps:  # and across the seam
        jump += [stretch(6, 1298, 0.03125), stretch(2, 703, 0.03125)]
    failing = [stretch(8, 900, 0.125), stretch(8, 900, 1), stretch(4, 900, 0), stretch(4, 0, 0)]
    found = [
        _find(OWN_CHECK, "the default model", spec, [own]),
        _find(3, "outliers, a jump and readings in doubt", test, jump),
        _find(4, "a sensor that gets noisy, freezes and falls silent", test, failing),
    ]
    checks = [check for check in found if check]
    updates = sum(each.length for check in checks for _, each in check.stretches)
    work, kept = f"{updates} updates", "a tracker and a model"
    return answers(api.interface(spec), api.interface(test), work, kept) | {"checks": checks}
