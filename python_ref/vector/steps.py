"""The two ways to improve q: a pass of the loop, and a Newton step of the refinement."""

from typing import NamedTuple

import numpy as np

from ..model import Array
from ..window import rules
from ..window.gradient import signal_share
from .gradient import e_step, stationary_precision
from .model import Normal, Problem


class Iteration(NamedTuple):
    """What one pass of the loop did."""

    q: Normal
    step: float  # the length of its change to q, in posterior sd
    inliers: float
    d_term: float  # the share of the precision that was lost to doubt, summed over the axes


def positive_definite(precision: Array, least: Array | float) -> Array:
    """With the diagonal raised to `least`, and the rest shrunk until it is safe to invert."""
    diagonal = np.maximum(np.diag(precision), least)
    between = precision - np.diag(np.diag(precision))
    correlation = (between**2 / np.outer(diagonal, diagonal)).sum() / 2
    shrink = float(np.sqrt(rules.MAX_CORRELATION / max(correlation, rules.MAX_CORRELATION)))
    return np.asarray(np.diag(diagonal) + shrink * between)


def _length(q: Normal, move: Array, precision: Array) -> float:
    """Of a change from q by `move`, and to `precision`, in the sd that this gives each axis."""
    diagonal = np.diag(precision)
    widening = (precision - q.precision) ** 2 / np.outer(diagonal, diagonal) / 4
    return float(np.sqrt(diagonal @ move**2 + widening.sum()))


def iterate(problem: Problem, q: Normal) -> Iteration:
    """A step of EM in the mean. As in the paper, q is never wider than the noise."""
    sums = e_step(problem, q)
    move = (sums.pull + problem.prior_slope(q.mean)) / (sums.inliers + problem.prior_precision)
    precision = positive_definite(stationary_precision(problem, sums), 1.0)
    d_term = float((np.diag(sums.lost) / np.diag(precision)).sum())
    step = _length(q, move, precision)
    return Iteration(Normal(q.mean + move, precision), step, sums.inliers, d_term)


def cholesky_columns(covariance: Array) -> Array:
    """The columns of the Cholesky factor, as rows. Rounding cannot make one of them vanish."""
    sd = np.sqrt(np.diag(covariance))
    rest, rows = covariance / np.outer(sd, sd), []
    for k in range(len(sd)):
        pivot = np.sqrt(max(rest[k, k], rules.MIN_PIVOT))
        rows.append(np.concatenate([np.zeros(k), [pivot], rest[k, k + 1 :] / pivot]))
        rest = rest - np.outer(rows[-1], rows[-1])
    return np.asarray(rows * sd)


def sigma_points(mean: Array, covariance: Array) -> tuple[Array, Array]:
    """Points and weights whose average is that over N(mean, covariance), for any cubic.

    They lie sqrt(3) sd along each column of the Cholesky factor, and at the mean.
    """
    axes = len(mean)
    offsets = np.sqrt(3) * cholesky_columns(covariance)
    points = mean + np.vstack([offsets, -offsets, np.zeros(axes)])
    return points, np.append(np.full(2 * axes, 1 / 6), 1 - axes / 3)


def newton_step(problem: Problem, q: Normal) -> tuple[Normal, float]:
    """One step on the exact ELBO. Returns the new q, and the undamped step in posterior sd.

    At the best Gaussian, the log joint's gradient averages 0, and its curvature the precision.
    """
    points, weights = sigma_points(q.mean, q.covariance)
    e = problem.x - points[:, None]
    pi = signal_share(problem.log_odds - (e**2).sum(axis=2) / 2)
    share = weights[:, None] * pi
    slope = np.einsum("pi,pij->j", share, e) + problem.prior_slope(q.mean)
    lost = np.einsum("pi,pij,pik->jk", share * (1 - pi), e, e)
    curvature = np.diag(share.sum() + problem.prior_precision) - lost

    precision = positive_definite(curvature, np.diag(q.precision) / rules.MAX_WIDENING)
    move = np.linalg.inv(precision) @ slope
    length = _length(q, move, precision)
    return Normal(q.mean + move * rules.MAX_STEP / max(length, rules.MAX_STEP), precision), length
