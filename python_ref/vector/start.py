"""The start: at the centre of the best-supported group of readings."""

from typing import NamedTuple

import numpy as np

from ..choices import EXACT, Choices
from ..model import Array
from ..window import rules
from ..window.start import softplus
from .model import Normal, Problem

_BLOCK = 128  # readings that are scored at once, which bounds the memory


class Candidates(NamedTuple):
    """For each reading, the group of readings that support a value there."""

    centre: Array  # of the group, in noise sd from the reading
    members: Array  # a reading with a gain under 1 counts for that much
    scores: Array  # roughly the log joint at the centre
    outside: Array  # the most that all other readings could add to a score


def candidates(problem: Problem) -> Candidates:
    """A reading at distance d supports a value with a gain of max(0, L_i - d^2 / 2)."""
    x, max_gains = problem.x, softplus(problem.log_odds)
    predictive_precision = problem.prior_precision / (problem.prior_precision + 1)

    def score(at: Array) -> Candidates:
        e = (x - at[:, None]) / problem.noise_sd
        gain = np.maximum(max_gains - np.einsum("ijk,ijk->ij", e, e) / 2, 0)
        member = np.minimum(gain, 1)
        count, slope = member.sum(axis=1), np.einsum("ij,ijk->ik", member, e)
        centre = slope / np.maximum(count, 1)[:, None]
        moving = (centre * (slope - count[:, None] * centre / 2)).sum(axis=1)
        prior = ((problem.mu_p - at) / problem.noise_sd - centre) ** 2 @ predictive_precision / 2
        scores = gain.sum(axis=1) + moving - prior
        return Candidates(centre, count, scores, (gain == 0) @ max_gains)

    blocks = [score(x[k : k + _BLOCK]) for k in range(0, len(x), _BLOCK)]
    return Candidates(*map(np.concatenate, zip(*blocks, strict=True)))


def lead(score: Array | float, rival: Array) -> Array:
    """What is left of a lead over a rival that has the most head start."""
    return (1 - rules.HEAD_START) * score - rival


def choose(scored: Candidates, choices: Choices = EXACT) -> int:
    """The best candidate. The search ends early at one that no group elsewhere could rival."""
    margin = lead(scored.scores, scored.outside)
    end = len(margin)
    for i in np.flatnonzero(margin > 0).tolist():
        if choices.exceeds("shortcut", margin[i], rules.DECISIVE_LEAD, 10 + scored.scores[i]):
            end = i + 1
            break
    return choices.best(-np.arange(end, dtype=np.float64), scored.scores[:end])


def start(problem: Problem, centre: Array, count: float) -> Normal:
    """The posterior that would hold if just that group were signal."""
    precision = count + problem.prior_precision
    mean = centre + problem.prior_slope(centre) / precision
    return Normal(mean, np.diag(np.maximum(precision, 1)))
