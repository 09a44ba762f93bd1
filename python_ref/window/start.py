"""The mode start: begin at the best-supported reading, with no annealing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..choices import EXACT, Choices
from ..model import Array, Gaussian, Problem, shortest
from . import rules


class Candidates(NamedTuple):
    """Places that the value might be near, each scored by its approximate log joint."""

    readings: Array
    offsets: Array  # b_k, for the component that the reading is taken to come from
    scores: Array
    is_signal: NDArray[np.bool_]  # whether k is 0

    @property
    def x(self) -> Array:
        """The places."""
        return self.readings - self.offsets

    def best(self, choices: Choices = EXACT) -> float:
        """The place with the highest score."""
        return float(self.x[choices.best(self.x, self.scores)])


def softplus(log_odds: Array) -> Array:
    """ln(1 + odds), within 0.03, by a cubic that needs no exp or log."""
    bump = np.maximum(1 - np.abs(log_odds) / rules.SOFTPLUS_REACH, 0)
    result: Array = np.maximum(log_odds, 0) + np.log(2) * bump**3
    return result


def max_gains(problem: Problem) -> Array:
    """L_i: what reading i adds to the log joint when the value is x_i."""
    return softplus(problem.log_peak() - problem.log_clutter)


def support(problem: Problem, at: Array, less: Array | float = 0.0) -> tuple[Array, Array, Array]:
    """For each point `at - less`: the readings' summed gain, soft count and summed residual.

    A reading gains by the component that suits it best, and counts by that one's precision.
    """
    log_peak, b, v = problem.components(dimensions=2)
    e = problem.x - at[:, None] + (np.reshape(less, (-1, 1)) - b)
    e, precision = (
        shortest(e, problem.turn) / np.sqrt(problem.v_g),
        problem.v_g / v,
    )
    gains = np.maximum(max_gains(problem) + (log_peak - log_peak[0]) - precision * e**2 / 2, 0)
    gain = gains.max(axis=0)
    member = precision * np.maximum(gains - np.maximum(gain - 1, 0), 0)
    return gain.sum(axis=1), member.sum(axis=(0, 2)), (member * e).sum(axis=(0, 2))


def _thin(problem: Problem, choices: Choices) -> Array:
    def apart(x: float, before: float) -> bool:
        ahead = x - before + problem.turn * (x < before)
        return choices.exceeds("spacing", ahead / problem.v_g**0.5, rules.SPACING, 0.1)

    x = np.unique(problem.x).tolist()
    if problem.turn:
        # Any gap keeps the reading after it, so a start there does not depend on the seam.
        first = next((j for j in range(len(x) - 1, 0, -1) if apart(x[j], x[j - 1])), 0)
        x = x[first:] + x[:first]
    kept = x[:1]
    for reading in x[1:]:
        if apart(reading, kept[-1]):
            kept.append(reading)
    return np.array(kept)


def candidates(problem: Problem, n: int, choices: Choices = EXACT) -> Candidates:
    """Score the readings of a window of n, counting those that were missing."""
    if n <= rules.MAX_ALL_PAIRS and not problem.near:
        x, readings, offsets = problem.x, problem.x, np.zeros_like(problem.x)
        gain, _, _ = support(problem, x)
    else:
        # A thinned candidate may sit beside its mode: add what a short move would gain.
        readings = _thin(problem, choices)
        x, offsets = map(np.ravel, np.meshgrid(readings, problem.components().offset))
        gain, count, slope = support(problem, x, offsets)
        move = np.clip(slope / np.maximum(count, 1), -1, 1)
        gain += move * (slope - count * move / 2)
    scores = gain - problem.to_prior(x - offsets) ** 2 / (2 * (problem.v_p + problem.v_g))
    return Candidates(x, offsets, scores, np.arange(len(x)) < len(readings))


def mode_start(problem: Problem, at: float) -> Gaussian:
    """The posterior that would hold if just the readings that support `at` were signal."""
    _, count, slope = support(problem, np.array([at]))
    precision = count[0] / problem.v_g + 1 / problem.v_p
    pull = slope[0] / np.sqrt(problem.v_g) + problem.to_prior(at) / problem.v_p
    # A flat prior does not hold the mean back at `at`.
    move = pull / (max(count[0] / problem.v_g, 1 / problem.v_p) if problem.turn else precision)
    return Gaussian(float(at + move), float(min(1 / precision, problem.v_g)))


def climbing_start(problem: Problem, at: float, choices: Choices = EXACT) -> Gaussian:
    """From the supporters of `at`, climb to the mode of the log joint by Newton's method.

    That ends in one place from any reading nearby. So the C can skip the search for the best one,
    where a bound shows that it has found its mode. Here the search is always made.
    """
    q = mode_start(problem, at)
    least = rules.CLIMB_CURVATURE / q.variance
    for _ in range(rules.MAX_CLIMB):
        q = choices.state(q)
        first, second = problem.mixture(q.mean).derivatives()
        slope = first + problem.to_prior(q.mean) / problem.v_p
        q = q._replace(mean=q.mean + float(slope) / max(float(second) + 1 / problem.v_p, least))
    return Gaussian(q.mean, mode_start(problem, q.mean).variance)
