"""Section 4 of the paper: Algorithm 1."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..choices import EXACT, Choices
from ..model import Gaussian, Problem
from .gradient import near_clutter, terms


class Iteration(NamedTuple):
    """What one pass of the loop did."""

    q: Gaussian
    v_g_hat: float  # the noise variance that it used
    step: float  # the length of its change to the mean and the sd, in posterior sd
    inliers: float  # the sum of pi_i, each averaged over q
    d_term: float  # the D_i term of the variance update: 0 if every pi_i is 0 or 1
    near_doubt: float = 0.0  # the like of it for the near terms, which that update leaves out


def paper_start(problem: Problem) -> tuple[Gaussian, float]:
    """Step 2: q from the plain mean and variance, and the first v_g_hat."""
    v_q = float(problem.x.var()) + problem.v_g
    return Gaussian(float(problem.x.mean()), v_q), max(2 * v_q, problem.v_g)


def iterate(
    problem: Problem, q: Gaussian, v_g_hat: float, choices: Choices = EXACT
) -> Iterator[Iteration]:
    """Step 3, without end."""
    v_g, v_p = problem.v_g, problem.v_p
    while True:
        mu_q, v_q = choices.state(q)
        e, t = problem.residuals(mu_q), terms(problem, mu_q, v_q, v_g_hat)
        near = near_clutter(problem, mu_q, v_g_hat)
        slope, precision = problem.to_prior(mu_q) / v_p + near.slope, 1 / v_p + near.precision

        # The paper's update for the mean, written as a change so that it keeps its digits.
        mu_new = mu_q + float((t.B @ e / v_g_hat + slope) / (t.B.sum() / v_g_hat + precision))
        # The variance update measures from the updated mean, with C and D from before it.
        d_term = float(t.D @ (e - (mu_new - mu_q)) ** 2 / v_g_hat * (v_q / (v_g_hat + v_q)))
        v_new = (d_term + 1) / float(t.C.sum() / v_g_hat + precision)

        # The annealing rule is that of the algorithm box, not that of the prose.
        used, v_g_hat = v_g_hat, max(min(2 * v_new, v_g_hat / 2), v_g)
        q = Gaussian(mu_new, min(v_new, max(v_g, v_g_hat / 2)))

        step = math.hypot(mu_new - mu_q, (q.variance - v_q) / (2 * q.variance**0.5))
        inliers = float((t.C / t.v_hat).sum())
        yield Iteration(q, used, step / q.variance**0.5, inliers, d_term, v_q * near.doubt)


def algorithm_1(problem: Problem, iterations: int) -> list[Gaussian]:
    """The paper's algorithm unchanged: q after each iteration."""
    return [i.q for i in islice(iterate(problem, *paper_start(problem)), iterations)]
