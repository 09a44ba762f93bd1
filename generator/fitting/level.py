"""Following a log's level through steps and drift, among clutter.

Readings are an array with NaN where one is missing. Clutter is uniform, with the given density.
"""

import functools
import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from cluttergen.reference.model import Array

_SMALL_STEP_GAIN = 10.0  # log likelihood
_MEMORY = 48  # the longest run of clutter that the level is carried across
_LEAST_BALANCE = 2  # as with four good readings on either side of a small step
_READING_ENTROPY = 1.5  # of a unit Gaussian: what a good reading costs on average
_MEDIAN_LENGTH = 9  # outvotes four outliers


@dataclass(frozen=True)
class Path:
    level: Array  # rough, at each reading
    stretch: NDArray[np.intp]  # goes up by one at each step

    @property
    def steps(self) -> int:
        return int(self.stretch[-1])

    @functools.cached_property
    def bounds(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each reading, the start of its stretch and the index after the end."""
        stretch = self.stretch
        return np.searchsorted(stretch, stretch, "left"), np.searchsorted(stretch, stretch, "right")


@dataclass(frozen=True)
class LevelPrior:
    """How freely a traced level may drift and step."""

    least_gain: float  # share of each good reading that enters the running level
    step_rate: float  # prior probability of a step at each reading
    step_readings: int = 0  # further good readings that a step needs before it is believed


RESTING = LevelPrior(least_gain=0.03, step_rate=1e-4)  # averages about 30 readings
MOVING = LevelPrior(least_gain=0.25, step_rate=1e-3)  # about 4


def trace(x: Array, sd: float, weight: float, density: float, prior: LevelPrior) -> Path:
    """The likeliest chain of good readings, by Viterbi's algorithm.

    A state is "reading i is good", and carries the running level of the best chain that ends there.
    Scores are log likelihoods relative to calling every reading clutter.
    """
    places = np.flatnonzero(np.isfinite(x))
    z = x[places] / sd
    count = z.size
    score, level, gain = np.zeros(count), z.copy(), np.ones(count)
    parent, stepped = np.full(count, -1), np.ones(count, dtype=bool)
    good = np.log((1 - weight) / (weight * density * sd))
    step = np.log(prior.step_rate * (1 - weight) / weight)
    step -= prior.step_readings * max(good - _READING_ENTROPY, 0)
    best = 0
    score[0] = step
    for i in range(1, count):
        near = slice(max(0, i - _MEMORY), i)
        spread = 1 + gain[near]
        follow = score[near] - ((z[i] - level[near]) ** 2 / spread + np.log(2 * np.pi * spread)) / 2
        j = near.start + int(follow.argmax())
        stay, jump = follow[j - near.start] + good, max(score[best], 0) + step
        if stay > jump:
            score[i], parent[i], stepped[i] = stay, j, False
            gain[i] = max(gain[j] / (1 + gain[j]), prior.least_gain)
            level[i] = level[j] + gain[i] * (z[i] - level[j])
        else:
            score[i], parent[i] = jump, best if score[best] > 0 else -1
        if score[i] > score[best]:
            best = i
    chain = [best]
    while parent[chain[-1]] >= 0:
        chain.append(parent[chain[-1]])
    kept = np.array(chain[::-1])
    # Each reading takes the level of the nearest good reading.
    nearest = np.searchsorted((places[kept][1:] + places[kept][:-1]) / 2, np.arange(x.size))
    return Path(sd * level[kept][nearest], np.cumsum(stepped[kept])[nearest] - 1)


def unbroken(x: Array) -> Path:
    """A running median with no steps. `trace` knows no slope, and cuts a ramp into stairs."""
    places = np.flatnonzero(np.isfinite(x))
    level = np.interp(
        np.arange(x.size), places, median_filter(x[places], _MEDIAN_LENGTH, mode="nearest")
    )
    return Path(level, np.zeros(x.size, dtype=np.intp))


def by_bursts(x: Array, size: int, sd: float) -> Path:
    """A level for each burst of `size` readings: the reading that most of the others are near."""
    levels = np.zeros(x.size // size)
    for i, burst in enumerate(x.reshape(-1, size)):
        if (z := burst[np.isfinite(burst)]).size:
            levels[i] = z[np.exp(-(((z[:, None] - z) / sd) ** 2) / 4).sum(axis=1).argmax()]
    return Path(np.repeat(levels, size), np.arange(x.size) // size)


def with_small_steps(x: Array, weights: Array, sd: float, path: Path) -> Path:
    """Steps of a few sd are too small for `trace`. Find them by halving each stretch where the
    weighted means of its two parts differ most, for as long as that gains enough."""
    cuts = [0, *(np.flatnonzero(np.diff(path.stretch)) + 1).tolist(), x.size]
    pending = list(itertools.pairwise(cuts))
    level, starts = path.level.copy(), np.zeros(x.size, dtype=np.intp)
    while pending:
        low, high = pending.pop()
        w = weights[low:high]
        z = np.where(w > 0, x[low:high] - path.level[low], 0.0) / sd
        mass, moment = np.cumsum(w), np.cumsum(w * z)
        mean = moment[-1] / max(mass[-1], 1e-9)
        balance = mass * (mass[-1] - mass) / max(mass[-1], 1e-9)
        gain = (moment - mean * mass) ** 2 / np.maximum(balance, _LEAST_BALANCE) / 2
        gain = np.where(balance > _LEAST_BALANCE, gain, 0)
        if gain.max() > _SMALL_STEP_GAIN:
            cut = low + int(gain.argmax()) + 1
            pending += [(low, cut), (cut, high)]
        else:
            level[low:high], starts[low] = path.level[low] + sd * mean, 1
    return Path(level, np.cumsum(starts) - 1)


@dataclass(frozen=True)
class Smoother:
    """A weighted mean or straight line through the neighbours of each reading, within a stretch."""

    reach: int | None  # readings on either side; None is the whole stretch
    sloped: bool

    def predict(
        self, x: Array, weights: Array, path: Path, gap: tuple[int, int] = (0, 0)
    ) -> tuple[Array, Array]:
        """The level at each reading from the *other* readings, and its variance in noise variances.

        Leaving the reading out keeps a flexible level from fitting the noise. `gap` leaves out that
        many more readings before and after it.
        """
        t = np.arange(x.size)
        low, high = path.bounds
        base, u = path.level[low], (t - low).astype(np.float64)
        gap_low, gap_high = np.maximum(low, t - gap[0]), np.minimum(high, t + gap[1] + 1)
        if self.reach is not None:
            low = np.maximum(low, gap_low - self.reach)
            high = np.minimum(high, gap_high + self.reach)

        def others(terms: Array) -> Array:
            total = np.concatenate([[0.0], np.cumsum(terms)])
            result: Array = (total[high] - total[gap_high]) + (total[gap_low] - total[low])
            return result

        y = np.where(weights > 0, x - base, 0.0)
        faint = 1e-3  # weight of the path's rough level, the fallback where there is no neighbour
        mass = others(weights) + faint
        mean = (others(weights * y) + faint * (path.level - base)) / mass
        if not self.sloped:
            return base + mean, 1 / mass
        centre = (others(weights * u) + faint * u) / mass
        spread = np.maximum(others(weights * u * u) + faint * u * u - mass * centre**2, 0) + 1
        moment = others(weights * u * y) + faint * u * (path.level - base) - mass * centre * mean
        return base + mean + moment / spread * (u - centre), 1 / mass + (u - centre) ** 2 / spread


STEADY = Smoother(None, sloped=False)
STRAIGHT = Smoother(None, sloped=True)
SMOOTHERS = (STEADY, STRAIGHT, *(Smoother(reach, True) for reach in (256, 128, 64, 32, 16, 8)))
