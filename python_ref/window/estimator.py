"""The whole estimator, as the generated C runs it: start, loop, refinement, verdict."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..choices import EXACT, Choices
from ..model import Array, Gaussian, Model, Problem, pose, usable
from ..status import Status
from . import refine, rules
from .em import Iteration, iterate, paper_start
from .start import Candidates, candidates, climbing_start, mode_start
from .verdict import judge

Start = Literal["mode", "paper"]


@dataclass(frozen=True)
class Solver:
    """The spec's [solver] table."""

    start: Start = "mode"
    refine: bool = True
    max_iterations: int = 30
    tolerance: float = 0.05


@dataclass(frozen=True)
class Estimate:
    """The generated C's result. The reference adds every q that it passed on the way."""

    mean: float
    variance: float
    inliers: float
    iterations: int
    status: Status
    trace: tuple[Gaussian, ...] = field(default=(), repr=False, compare=False)

    @property
    def sd(self) -> float:
        """The square root of the variance."""
        return float(np.sqrt(self.variance))


class Explanation(NamedTuple):
    """Each reading's probability of being signal (0 where it is missing), and the ELBO."""

    signal: Array
    elbo: float


def _is_annealing(problem: Problem, it: Iteration, choices: Choices) -> bool:
    return it.v_g_hat != problem.v_g and choices.exceeds("stop", it.v_g_hat / problem.v_g, 1)


def _loop(
    problem: Problem, q: Gaussian, v_g_hat: float, solver: Solver, choices: Choices
) -> tuple[list[Iteration], bool]:
    done: list[Iteration] = []
    limit = solver.tolerance or rules.FALLBACK_TOLERANCE
    for it in iterate(problem, q, v_g_hat, choices):
        done.append(it)
        converged = not (
            _is_annealing(problem, it, choices)
            or choices.exceeds("stop", it.step, limit, 1 + it.inliers**0.5)
        )
        if (converged and solver.tolerance > 0) or len(done) == solver.max_iterations:
            break
    return done, converged


def _shares_move(problem: Problem, last: Iteration, choices: Choices) -> bool:
    """Whether the near terms' shares, which the loop takes at mu_q, may differ much across q."""
    width = last.q.variance / problem.components().variance.min()
    return choices.exceeds("refinement", width, rules.MAX_NEAR_WIDTH) or choices.exceeds(
        "refinement", last.near_doubt, rules.MAX_NEAR_DOUBT, 2
    )


def _refine(problem: Problem, last: Iteration, solver: Solver, choices: Choices) -> list[Gaussian]:
    # The approximate gradient is off in proportion to v_q / v_g, and the loop stopped short in
    # proportion to its last step; both errors scale with the D_i term.
    error = last.d_term * float(np.hypot(last.q.variance / problem.v_g, last.step))
    may_skip = solver.tolerance > 0 and not (problem.near and _shares_move(problem, last, choices))
    if may_skip and not choices.exceeds("refinement", error, rules.NEGLIGIBLE, 2):
        return []
    steps, q = [], last.q
    for _ in range(rules.MAX_STEPS):
        q, step = refine.newton_step(problem, choices.state(q), choices)
        steps.append(q)
        if solver.tolerance > 0 and not choices.exceeds("refinement", step, solver.tolerance, 5):
            break
    return steps


def _solve(
    problem: Problem,
    climb: bool,
    scored: Candidates,
    origin: float,
    solver: Solver,
    choices: Choices,
) -> Estimate:
    """The estimate, with every mean measured from `origin`."""
    problem = problem.measured_from(origin)
    scored = scored._replace(readings=scored.readings - origin)
    if solver.start == "paper":
        q, v_g_hat = paper_start(problem)
    else:
        at, v_g_hat = scored.best(choices), problem.v_g
        q = climbing_start(problem, at, choices) if climb else mode_start(problem, at)
        for _ in range(rules.NEAR_STARTS - 1 if problem.near else 0):
            q = mode_start(problem, q.mean)
    done, converged = _loop(problem, q, v_g_hat, solver, choices)
    path = [it.q for it in done]
    if solver.refine and not _is_annealing(problem, done[-1], choices):
        path += _refine(problem, done[-1], solver, choices)
    q = path[-1] = choices.state(path[-1])
    inliers = done[-1].inliers

    status = judge(problem, q, inliers, scored, choices) if converged else Status.NOT_CONVERGED
    return Estimate(*q, inliers, len(done), status, tuple(path))


def estimate(
    model: Model,
    readings: ArrayLike,
    solver: Solver = Solver(),
    densities: ArrayLike | None = None,
    choices: Choices = EXACT,
) -> Estimate:
    """Estimate the value behind one window of readings."""
    problem, n = pose(model, readings, densities), np.size(readings)
    if len(problem.x) == 0:
        return Estimate(model.prior_mean, model.prior_sd**2, 0.0, 0, Status.NO_DATA)

    # Measure from near the answer, so that a large offset costs no digits.
    scored = candidates(problem, n, choices)
    origin = scored.best(choices)
    climb = n > rules.MAX_ALL_PAIRS and model.kind == "uniform" and not (model.near or model.wraps)
    found = _solve(problem, climb, scored, origin, solver, choices)
    if abs(found.mean) > rules.MAX_ORIGIN_DISTANCE * found.sd:
        origin += found.mean
        found = _solve(problem, climb, scored, origin, solver, choices)
    trace = tuple(Gaussian(origin + mean, variance) for mean, variance in found.trace)
    mean = float(model.in_range(origin + found.mean))
    variance = found.variance + model.shared_sd**2
    return replace(found, mean=mean, variance=variance, trace=trace)


def _without_shared_error(problem: Problem, variance: float, model: Model) -> float:
    """The variance of q itself. Where the sum has all but lost it to rounding, a narrow one."""
    if model.shared_sd == 0 or len(problem.x) == 0:
        return variance
    narrow = min(model.prior_sd**2, problem.v_g * rules.MIN_OWN_SD**2)
    return max(variance * (1 - rules.SUM_ROUNDING) - model.shared_sd**2, narrow)


def explain(
    model: Model, readings: ArrayLike, q: Gaussian, densities: ArrayLike | None = None
) -> Explanation:
    """Say how the estimate q accounts for a window. Its variance includes the shared error."""
    x = np.asarray(readings, dtype=np.float64)
    p_c = None if densities is None else np.asarray(densities, dtype=np.float64)
    problem = pose(model, x, p_c).measured_from(q.mean)
    q = Gaussian(0.0, _without_shared_error(problem, q.variance, model))
    signal = np.zeros(x.shape)
    signal[usable(model, x, p_c)] = refine.signal_probabilities(problem, q)
    return Explanation(signal, refine.elbo(problem, q))
