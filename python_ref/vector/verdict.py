"""Whether to trust an estimate: the rules for one axis, with distances taken over all of them."""

import numpy as np

from ..choices import EXACT, Choices
from ..model import Array
from ..status import Status
from ..window import rules
from ..window.start import softplus
from ..window.verdict import evidence_needed, most_are_close
from .model import Normal, Problem
from .start import Candidates, lead


def _likelihood_score(problem: Problem, distance: Array, width: float = 1.0) -> float:
    """The log likelihood, over that of clutter alone, with the noise `width` times wider."""
    lower_peak = len(problem.mu_p) * np.log(width)
    return float(softplus(problem.log_odds - lower_peak - (distance / width) ** 2 / 2).sum())


def _signal_needed(problem: Problem, q: Normal) -> float:
    """The score that a mode as wide as q needs to count as signal."""
    narrowing = np.log(np.linalg.det(q.precision)) - np.log(problem.prior_precision).sum()
    return evidence_needed(len(problem.x), problem.w) + float(narrowing) / 2


def _rival_odds(e: Array, scored: Candidates, top: float, choices: Choices) -> float:
    """Against the best group: of those whose reading and centre are both far from q.

    Two groups of equal size differ in score by chance, as one scatters less, so a rival gets a head
    start of 1 for each of its readings.
    """
    lag = np.minimum(scored.scores - top + np.minimum(rules.HEAD_START * top, scored.members), 0)
    distance = np.minimum(np.linalg.norm(e, axis=1), np.linalg.norm(e + scored.centre, axis=1))
    return float(
        sum(
            np.exp(lag[i])
            for i in np.flatnonzero(lead(top, scored.scores) <= rules.DECISIVE_LEAD)
            if choices.exceeds("verdict", distance[i], rules.RIVAL_DISTANCE, 10)
        )
    )


def _misfits(problem: Problem, distance: Array, choices: Choices) -> bool:
    if most_are_close(distance, len(problem.mu_p), choices):
        return False
    own = _likelihood_score(problem, distance)
    wider_noise = max(_likelihood_score(problem, distance, width) for width in rules.WIDTHS)
    return choices.exceeds("verdict", wider_noise, own + rules.MISFIT_MARGIN, 10 + abs(own))


def judge(
    problem: Problem, q: Normal, scored: Candidates, top: float, choices: Choices = EXACT
) -> Status:
    """Weigh q against clutter alone, then rivals, then wider noise. `top` is the start's score."""
    e = problem.x - q.mean
    distance = np.linalg.norm(e, axis=1)
    prior_cost = float(problem.prior_slope(q.mean) @ (problem.mu_p - q.mean)) / 2
    score = max(_likelihood_score(problem, distance) - prior_cost, top)
    if choices.exceeds("verdict", _signal_needed(problem, q), score, 10 + abs(score)):
        return Status.NO_SIGNAL
    odds = _rival_odds(e, scored, top, choices)
    if choices.exceeds("verdict", odds, 1 / rules.ODDS_NEEDED, (1 + abs(top)) / 100):
        return Status.AMBIGUOUS
    return Status.MISFIT if _misfits(problem, distance, choices) else Status.OK
