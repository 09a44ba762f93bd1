"""The known answers of NAME_self_test(), and the windows that it makes to get them.

The C makes each window from a seed, so it holds no table. Nothing here may depend on the machine:
the windows come from integers and one rounded sum, and the answers are rounded far more coarsely
than two NumPy builds differ.
"""

import decimal
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from cluttergen.kernels.window import api as c_api
from cluttergen.kernels.window.sensor import sensor_of
from cluttergen.reference import Gaussian, Status
from cluttergen.reference.choices import EXACT, Choices
from cluttergen.reference.model import Array, Model, shortest
from cluttergen.reference.vector.estimator import VectorEstimate
from cluttergen.reference.window.estimator import SETTLED
from cluttergen.reference.window.stream import Ring
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

MAX_READINGS = 100  # the rest of a longer window is missing, which keeps power-on short
SEEDS = 64  # tried for each window
DRAW_SD = 26  # of the whole numbers that readings are made from
_TEST_NEAR = ((0.08, 4, 5), (0.03, -2, 8), (0.02, 11, 3))  # weight, offset and sd
_TEST_NOISE_SD = (3, 3.5, 4)  # unequal, so that a mix-up of the axes shows
OWN_CHECK = 2  # 1 is the default model's numbers

# As in `verify`: the mean in posterior sd, the others relative. float64's is wider than verify's,
# so that the last digits of the reference cannot reach the digits that are written.
TOLERANCE = {"float32": PRECISIONS["float32"].bound, "float64": 1e-7}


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
        ring, state, held = sensor_of(spec).ring(), self.seed, PRECISIONS[spec.precision].round
        for _ in range(min(spec.n, MAX_READINGS)):
            reading: list[float] = []
            for axis in self.axes:
                state = (state * 1664525 + 1013904223) % 2**32
                if not reading:
                    is_other = (state >> 16 & 15) < self.sixteenths
                centre, step = axis[2:] if is_other else axis[:2]
                reading.append(held(centre + ((state >> 26) - (state >> 20 & 63)) * step))
            density = held(self.density(spec) * (1 + (state >> 14 & 3)))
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


def outward_limits(value: float, slack: float) -> tuple[float, float]:
    """value +- slack, rounded outwards to few digits."""
    # An irrational factor keeps round answers, such as 9 inliers, away from a rounding boundary.
    wide = decimal.Decimal(slack * math.sqrt(2))
    digit = decimal.Decimal(1).scaleb(wide.adjusted())
    with decimal.localcontext(decimal.Context(prec=60)):
        low = (decimal.Decimal(value) - wide).quantize(digit, decimal.ROUND_FLOOR)
        high = (decimal.Decimal(value) + wide).quantize(digit, decimal.ROUND_CEILING)
    return float(low), float(high)


def _firm_limits(
    spec: Spec, recipe: Recipe, exact: VectorEstimate
) -> dict[str, tuple[float, float]] | None:
    """Limits on the numbers of a result, or None if a close call could change it."""
    tolerance = TOLERANCE[spec.precision]
    real, stop = PRECISIONS[spec.precision].dtype, spec.solver().tolerance or SETTLED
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
        seeded = replace(recipe, seed=(number * SEEDS + seed) * 0x9E3779B1 % 2**32)
        exact = _estimate(spec, seeded)
        if exact.status != wanted:
            others.append((seeded, exact))
        elif limits := _firm_limits(spec, seeded, exact):
            return Check(number, title, seeded, exact.status, limits)
    for seeded, exact in sorted(others, key=lambda pair: pair[1].status == Status.NO_DATA):
        if limits := _firm_limits(spec, seeded, exact):
            return Check(number, title, seeded, exact.status, limits)
    return None


def step_for_sd(sd: float) -> float:
    """The power of two that gives readings about this sd."""
    return math.ldexp(1, math.frexp(sd / DRAW_SD * 0.7)[1])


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
    """The same C with a model that leaves readings in doubt, whatever the spec's own model does."""
    gaussian = spec.kind == "gaussian"
    return spec.replace(
        noise_sd=_TEST_NOISE_SD[: spec.axes],
        range=(970, 1030),
        error_codes=[1005 + 2 * k for k in reversed(range(len(spec.error_codes)))],
        weight=0.4,
        clutter_mean=1000 if gaussian else None,
        clutter_sd=20 if gaussian else None,
        prior_mean=1000 if spec.wraps else 995,
        prior_sd=30 if spec.wraps else 20,
        tolerance=0.01,
        near=_TEST_NEAR[: len(spec.near)],
        shared_sd=0.5 * bool(spec.shared_sd),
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
    return {
        "doc": "A known-answer test for power-on. Returns 0 if it passes, 1 if @_default_model is "
        f"not what was generated, and 2 or more if an estimate is wrong. It runs {len(firm)} "
        "estimates, and keeps a stream and a model on the stack.",
        "readings": min(spec.n, MAX_READINGS),
        "default_model": c_api.model_numbers(spec),
        "test_model": c_api.model_numbers(test),
        "checks": firm,
    }
