"""The known answers of NAME_self_test(), and the windows that it makes to get them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
)
from cluttergen.kernels.window import api as c_api
from cluttergen.kernels.window.sensor import sensor_of
from cluttergen.reference import Gaussian, Status
from cluttergen.reference.choices import EXACT, Choices
from cluttergen.reference.model import Array, Model, shortest
from cluttergen.reference.vector.estimator import VectorEstimate
from cluttergen.reference.window.rules import FALLBACK_TOLERANCE
from cluttergen.reference.window.stream import Ring
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

MAX_READINGS = 100  # the rest of a longer window is missing, which keeps power-on short
_TEST_NEAR = ((0.08, 4, 5), (0.03, -2, 8), (0.02, 11, 3))  # weight, offset and sd
_TEST_NOISE_SD = (3, 3.5, 4)  # unequal, so that a mix-up of the axes shows


class AxisRecipe(NamedTuple):
    """Where the numbers on one axis lie. Its steps are powers of two."""

    value: float
    step: float
    other: float
    other_step: float


@dataclass(frozen=True)
class Recipe:
    """The arguments of the C's make_window()."""

    axes: Sequence[AxisRecipe]
    sixteenths: int  # the share of readings that are about `other` instead of `value`
    seed: int = 0

    def density(self, spec: Spec) -> float:
        """The least of the densities that go with the readings, for per-reading clutter."""
        most = float(np.finfo(PRECISIONS[spec.precision].dtype).max) / 8
        density = math.prod(1 / (256 * axis.other_step) for axis in self.axes)
        return PRECISIONS[spec.precision].round(min(max(density, 8 / most), most))

    def stream(self, spec: Spec) -> Ring:
        """With the very readings and densities that the C pushes."""
        ring, drawn = sensor_of(spec).ring(), draws(self.seed)
        held = PRECISIONS[spec.precision].round
        for _ in range(min(spec.n, MAX_READINGS)):
            each = [next(drawn) for _ in self.axes]
            is_other = each[0].sixteenth < self.sixteenths
            places = [axis[2:] if is_other else axis[:2] for axis in self.axes]
            reading = [held(x + d.noise * step) for (x, step), d in zip(places, each, strict=True)]
            density = held(self.density(spec) * (1 + each[-1].quarter))
            ring.push(reading, density if spec.kind == "per_reading" else None)
        return ring


@dataclass(frozen=True)
class Check:
    """A window, and what its result must be. `number` is returned if it is not."""

    number: int
    title: str
    recipe: Recipe
    status: Status
    limits: dict[str, tuple[float, float]]

    @property
    def by_default(self) -> bool:
        """Whether it runs under the default model."""
        return self.number == OWN_CHECK


@dataclass(frozen=True)
class _Pushed(Choices):
    """Pushes every decision one way, by far more than rounding can."""

    by: float
    shake: float

    def exceeds(self, name: str, value: float, limit: float, scale: float = 1.0) -> bool:
        push = self.by * scale
        if name == "stop":  # a tolerance may itself be smaller than the push
            push = min(max(push, -limit / 2), limit / 2)
        return value + push > limit

    def best(self, x: Array, scores: Array) -> int:
        near = np.flatnonzero(scores >= scores.max() - abs(self.by) * (1 + abs(scores.max())))
        return int(near[np.argmax(np.sign(self.by) * x[near])])

    def state(self, q: Gaussian) -> Gaussian:
        return Gaussian(q.mean + self.shake * q.variance**0.5, q.variance * (1 + self.shake))


def _estimate(spec: Spec, recipe: Recipe, choices: Choices = EXACT) -> VectorEstimate:
    ring = recipe.stream(spec)
    return sensor_of(spec).estimate(*ring.held(), choices, ring.is_stuck)


def _travel(spec: Spec, recipe: Recipe, answer: VectorEstimate) -> Array | float:
    """About how far the mean moves on each axis, from where the solver starts."""
    sensor, (readings, densities) = sensor_of(spec), recipe.stream(spec).held()
    away = shortest(readings[sensor.is_usable(readings, densities)] - answer.mean, sensor.turn)
    if len(away) == 0:
        return 0
    start = away.mean(axis=0) if spec.start == "paper" else np.abs(away).min(axis=0)
    return np.asarray(np.abs(start) + sensor.noise_sd)


def _numbers(answer: VectorEstimate) -> Array:
    """Those that are checked, in the order of the C's struct."""
    return np.concatenate([answer.mean, answer.covariance.ravel(), [answer.inliers]])


def _firm_limits(
    spec: Spec, recipe: Recipe, exact: VectorEstimate
) -> dict[str, tuple[float, float]] | None:
    """Limits on the numbers of a result, or None if a close call could change it."""
    tolerance = TOLERANCE[spec.precision]
    real, stop = PRECISIONS[spec.precision].dtype, spec.solver().tolerance or FALLBACK_TOLERANCE
    # The C rounds each move, so a long way from the start to a narrow q is a close call too.
    eps = float(np.finfo(real).eps)
    if (4 * eps * _travel(spec, recipe, exact) > min(tolerance, stop) * exact.sd).any():
        return None
    by = tolerance / 5
    if eps > by * (1 - spec.weight):  # -ffast-math may multiply 1 - w out, and lose its digits
        return None
    shake = min(by, stop / 10)
    up, down = (_estimate(spec, recipe, _Pushed(sign * by, sign * shake)) for sign in (1, -1))
    if not up.status == down.status == exact.status:
        return None
    # Where two starts tie, `exact` may differ between machines, so the limits come from `up`.
    slack = tolerance * _numbers(
        replace(up, mean=up.sd, covariance=np.outer(up.sd, up.sd), inliers=1 + up.inliers)
    )
    slack[: spec.axes] += 2 * np.spacing(np.abs(up.mean).astype(real))
    if (np.ptp([_numbers(answer) for answer in (up, down, exact)], axis=0) > slack / 2).any():
        return None
    names = (slot.path for slot in c_api.interface(spec).slots("@_result"))
    return dict(
        zip(names, map(outward_limits, _numbers(up).tolist(), slack.tolist()), strict=False)
    )


def _find(number: int, title: str, spec: Spec, recipe: Recipe, wanted: Status) -> Check | None:
    """The first firm window with the wanted status. Some specs never give it: then any will do."""
    others = []
    for seed in range(1, SEEDS + 1):
        seeded = replace(recipe, seed=seed_for(number * SEEDS + seed))
        exact = _estimate(spec, seeded)
        if exact.status != wanted:
            others.append((seeded, exact))
        elif limits := _firm_limits(spec, seeded, exact):
            return Check(number, title, seeded, exact.status, limits)
    for seeded, exact in sorted(others, key=lambda pair: pair[1].status == Status.NO_DATA):
        if limits := _firm_limits(spec, seeded, exact):
            return Check(number, title, seeded, exact.status, limits)
    return None


def _own_axis(model: Model, precision: str) -> AxisRecipe:
    """Numbers such as the spec's own sensor gives."""
    value = min(max(model.prior_mean, model.low), model.high)
    spread = (model.high - model.low) / 5
    other, other_sd = {
        "uniform": (model.low / 2 + model.high / 2, spread),
        "gaussian": (model.clutter_mean, model.clutter_sd),
        "per_reading": (value, min(30 * model.noise_sd, spread)),
    }[model.kind]
    other = PRECISIONS[precision].round(other)
    step = step_for_sd(min(model.noise_sd, spread))
    return AxisRecipe(value, step, other, step_for_sd(other_sd))


def _own_recipe(spec: Spec) -> Recipe:
    axes = [_own_axis(model, spec.precision) for model in sensor_of(spec).models]
    return Recipe(axes, math.ceil(16 * min(PRECISIONS[spec.precision].round(spec.weight), 0.25)))


def _test_spec(spec: Spec) -> Spec:
    return doubtful_spec(
        spec,
        clutter_sd=20,
        prior_sd=20,
        noise_sd=_TEST_NOISE_SD[: spec.axes],
        range=(970, 1030),
        weight=0.4,
        tolerance=0.01,
        near=_TEST_NEAR[: len(spec.near)],
        stuck_after=min(max(spec.n, 2), 4) * bool(spec.stuck_after),
    )


def known_answers(spec: Spec) -> dict[str, Any]:
    """What the templates in self_test/ need."""
    test = _test_spec(spec)

    def alike(value: float, step: float, other: float, other_step: float, share: int) -> Recipe:
        return Recipe([AxisRecipe(value, step, other, other_step)] * spec.axes, share)

    checks = [
        _find(OWN_CHECK, "the default model", spec, _own_recipe(spec), Status.OK),
        _find(3, "readings in doubt", test, alike(1005, 0.125, 1000, 1, 5), Status.OK),
        _find(4, "two values", test, alike(1010, 0.125, 985, 0.125, 8), Status.AMBIGUOUS),
        _find(5, "clutter only", test, alike(1000, 0.125, 1000, 1, 16), Status.NO_SIGNAL),
    ]
    # These add nothing where the spec cannot give their status.
    for number, title, recipe, status in [
        (6, "too much noise", alike(1000, 0.25, 1000, 0.5, 10), Status.MISFIT),
        *[(7, "a frozen sensor", alike(1000, 0, 1000, 1, 0), Status.STUCK)]
        * bool(spec.stuck_after),
    ]:
        check = _find(number, title, test, recipe, status)
        checks.append(check if check and check.status == status else None)
    if spec.wraps:
        seam = alike(1028, 1 / 32, 972, 1 / 32, 8)
        checks.append(_find(8, "across the seam", test, seam, Status.OK))
    firm = [check for check in checks if check]
    work, kept = f"{len(firm)} estimates", "a stream and a model"
    common = answers(c_api.interface(spec), c_api.interface(test), work, kept)
    return common | {"readings": min(spec.n, MAX_READINGS), "checks": firm}
