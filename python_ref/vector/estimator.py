"""The whole estimator, as the generated C runs it: start, loop, refinement, verdict."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..choices import EXACT, Choices
from ..model import Array, Gaussian
from ..status import Status
from ..window import rules
from ..window.estimator import Solver
from .model import Models, Normal, Problem, column, pose
from .start import Candidates, candidates, choose, start
from .steps import Iteration, iterate, newton_step
from .verdict import judge


@dataclass(frozen=True, eq=False)
class VectorEstimate:
    """The generated C's result. The reference adds every q that it passed on the way."""

    mean: Array
    covariance: Array
    inliers: float
    iterations: int
    status: Status
    trace: tuple[Normal | Gaussian, ...] = field(default=(), repr=False)

    @property
    def sd(self) -> Array:
        """Of each axis."""
        return np.sqrt(np.diag(self.covariance))


def _carried(q: Normal, choices: Choices) -> Normal:
    """See Choices.state, which is given each axis's mean and variance."""
    parts: Any = q.mean, 1 / np.diag(q.precision)
    mean, variance = choices.state(Gaussian(*parts))
    narrowing = np.sqrt(parts[1] / variance)
    return Normal(np.asarray(mean), q.precision * np.outer(narrowing, narrowing))


def _loop(
    problem: Problem, q: Normal, solver: Solver, choices: Choices
) -> tuple[list[Iteration], bool]:
    done: list[Iteration] = []
    while True:
        done.append(it := iterate(problem, _carried(q, choices)))
        q, limit = it.q, solver.tolerance or rules.FALLBACK_TOLERANCE
        converged = not choices.exceeds("stop", it.step, limit, 1 + it.inliers**0.5)
        if (converged and solver.tolerance > 0) or len(done) == solver.max_iterations:
            return done, converged


def _refine(problem: Problem, last: Iteration, solver: Solver, choices: Choices) -> list[Normal]:
    # The approximate gradient is off in proportion to S, and the loop stopped short in proportion
    # to its last step; both errors scale with the precision that is lost to doubt.
    error = last.d_term * float(np.hypot(1 / np.diag(last.q.precision).min(), last.step))
    if solver.tolerance > 0 and not choices.exceeds("refinement", error, rules.NEGLIGIBLE, 2):
        return []
    steps, q = [], last.q
    for _ in range(rules.MAX_STEPS):
        q, step = newton_step(problem, _carried(q, choices))
        steps.append(q)
        if solver.tolerance > 0 and not choices.exceeds("refinement", step, solver.tolerance, 5):
            break
    return steps


def _solve(
    problem: Problem, scored: Candidates, best: int, solver: Solver, choices: Choices
) -> VectorEstimate:
    """The estimate for a scaled problem."""
    q = start(problem, problem.x[best] + scored.centre[best], float(scored.members[best]))
    done, converged = _loop(problem, q, solver, choices)
    path = [it.q for it in done]
    if solver.refine:
        path += _refine(problem, done[-1], solver, choices)
    q, inliers, status = _carried(path[-1], choices), done[-1].inliers, Status.NOT_CONVERGED
    if converged:
        status = judge(problem, q, scored, float(scored.scores[best]), choices)
    return VectorEstimate(q.mean, q.covariance, inliers, len(done), status, tuple(path))


def estimate(
    models: Models,
    readings: ArrayLike,
    solver: Solver,
    densities: ArrayLike | None = None,
    choices: Choices = EXACT,
) -> VectorEstimate:
    """Estimate the value behind one window, which has a row for each reading."""
    problem = pose(models, readings, densities)
    if len(problem.x) == 0:
        prior = np.diag(column(models, "prior_sd") ** 2)
        return VectorEstimate(problem.mu_p, prior, 0.0, 0, Status.NO_DATA)

    # Measure from near the answer, so that a large offset costs no digits.
    scored, sd = candidates(problem), problem.noise_sd
    best = choose(scored, choices)
    origin = problem.x[best]
    found = _solve(problem.scaled(origin), scored, best, solver, choices)
    if (np.abs(found.mean) > rules.MAX_ORIGIN_DISTANCE * found.sd).any():
        origin = origin + found.mean * sd
        found = _solve(problem.scaled(origin), scored, best, solver, choices)
    covariance = found.covariance * np.outer(sd, sd) + np.diag(column(models, "shared_sd") ** 2)
    trace = tuple(Normal(origin + m * sd, p / np.outer(sd, sd)) for m, p in found.trace)
    return replace(found, mean=origin + found.mean * sd, covariance=covariance, trace=trace)
