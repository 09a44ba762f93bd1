"""Whether to trust an estimate."""

import numpy as np

from ..choices import EXACT, Choices
from ..model import Array, Gaussian, Problem, shortest
from ..status import Status
from . import rules
from .start import Candidates, softplus


def evidence_needed(count: int, w: float) -> float:
    """The log evidence that a mode needs to count as signal.

    It is measured against every reading being clutter under this model. A sensor that gives
    clutter only explains such a window better still, by a factor of 1 / w^n.
    """
    log_weight = max(float(np.log(w)), rules.MIN_LOG_WEIGHT) if w else rules.MIN_LOG_WEIGHT
    return max(rules.LOG_FACTOR_NEEDED - count * log_weight, rules.LOG_ODDS_NEEDED)


def _signal_needed(problem: Problem, q: Gaussian) -> float:
    """The score that has that evidence, for a mode as wide as q."""
    return evidence_needed(len(problem.x), problem.w) - float(np.log(q.variance / problem.v_p)) / 2


def _prior_cost(problem: Problem, q: Gaussian) -> float:
    return float(problem.to_prior(q.mean)) ** 2 / (2 * problem.v_p)


def _head_start(score: float, inliers: float) -> float:
    """How far a group of equal size may trail in score, only because it scatters more."""
    return min(rules.HEAD_START * score, inliers)


def _likelihood_score(problem: Problem, mu: float, width: float = 1.0) -> float:
    """About the log likelihood, over that of clutter alone, with the noise `width` times wider."""
    lift = np.zeros_like(problem.x)
    for log_odds in problem.mixture(mu, problem.v_g * width**2).log_odds:
        lift += softplus(log_odds - lift)
    return float(lift.sum())


def _rival_odds(
    problem: Problem, q: Gaussian, inliers: float, scored: Candidates, choices: Choices
) -> float:
    """The odds of all rivals together against the best candidate, which may be one of them."""
    distance = np.abs(shortest(scored.x - q.mean, problem.turn)) / np.sqrt(problem.v_g)
    top = scored.scores.max()
    # The other candidates explain the same readings another way, so their scatter is the same.
    lag = np.minimum(scored.scores - top + scored.is_signal * _head_start(top, inliers), 0)
    return float(
        sum(
            np.exp(lag[i])
            for i in np.flatnonzero(lag > -rules.MAX_LOG_RATIO)  # the rest add nothing
            if choices.exceeds("verdict", distance[i], rules.RIVAL_DISTANCE, 10)
        )
    )


def _count_within(distance: Array, radius: float, choices: Choices) -> int:
    """How many of the distances are at most `radius`."""
    edge = np.abs(distance / radius - 1) < 0.1  # no rounding moves the others across
    beyond = sum(choices.exceeds("verdict", d, radius, 5 * radius) for d in distance[edge])
    return int(((distance < radius) | edge).sum() - beyond)


def most_are_close(distance: Array, axes: int, choices: Choices) -> bool:
    """Whether a clear majority of the readings within the widest noise's sd are close."""
    close = _count_within(distance, rules.CLOSE.of(axes), choices)
    return 100 * close > rules.MAJORITY * _count_within(distance, rules.WIDEST_NOISE, choices)


def misfits(problem: Problem, q: Gaussian, choices: Choices = EXACT) -> bool:
    """Whether the readings about q scatter far more than the model's noise.

    Wider noise must explain them better. Over a wide range it does so as soon as a few outliers
    are near, so the readings that are close to q must also lack a clear majority.
    """
    distance = np.abs(problem.residuals(q.mean)) / np.sqrt(problem.v_g)
    if most_are_close(distance, 1, choices):
        return False
    own = _likelihood_score(problem, q.mean)
    wider_noise = max(_likelihood_score(problem, q.mean, width) for width in rules.WIDTHS)
    return choices.exceeds("verdict", wider_noise, own + rules.MISFIT_MARGIN, 10 + abs(own))


def judge(
    problem: Problem, q: Gaussian, inliers: float, scored: Candidates, choices: Choices = EXACT
) -> Status:
    """Weigh the estimate against clutter alone, then rival values, then wider noise."""
    # Scores fall short of the log joint where signal is weak, so score the mean of q too.
    top = scored.scores.max()
    score = max(_likelihood_score(problem, q.mean) - _prior_cost(problem, q), top)
    if choices.exceeds("verdict", _signal_needed(problem, q), score, 10 + abs(score)):
        return Status.NO_SIGNAL
    odds = _rival_odds(problem, q, inliers, scored, choices)
    if choices.exceeds("verdict", odds, 1 / rules.ODDS_NEEDED, (1 + abs(top)) / 100):
        return Status.AMBIGUOUS
    return Status.MISFIT if misfits(problem, q, choices) else Status.OK
