"""Finding near clutter (echoes, fades, heavy tails) in the residuals from a level."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cluttergen.fitting.mixture import CONVERGED, Mixture, refitted
from cluttergen.reference.model import Array, NearTerm
from cluttergen.spec.checks import MAX_NEAR_TERMS
from cluttergen.spec.limits import MAX_NEAR_RATIO

_LEAST_READINGS = 3  # in a term
_LEAST_GAIN = 0.005  # log likelihood per reading; less would not repay a term's flash and time
_SHORT_LOG = 80  # over the count of readings, a further penalty: a few readings cluster by chance
_PROMINENCE = 2.5  # how many times taller than any term a rivalled signal must be
_LEAST_CLUTTER_WIDTH = 200  # noise sd
_WIDEST = 40  # noise sd; uniform clutter stands in well for a wider term
# A term's RMS distance from the level, in noise sd. One that is closer only describes the shape of
# the noise, and if it had an offset it would move the estimate away from the readings' centre.
_LEAST_DISTANCE_CENTRED, _LEAST_DISTANCE_OFFSET = 1.8, 2.5
# A term's parameters, and what it must gain beyond BIC's penalty, since the best of many was taken.
_COST_CENTRED, _COST_OFFSET = (2, 1.0), (3, 3.0)
_BESIDE = 6  # noise sd, within which a term overlaps the signal
_NEARLY_AS_HEAVY = 0.7  # of the signal's weight
_FURTHEST = 0.9 * MAX_NEAR_RATIO  # noise sd; within a spec's limit once the numbers are rounded
_BINS_IN_SD = 20  # so fine that binning does not widen a term
_MAX_ITERATIONS = 150  # of EM, which is slow where terms overlap
# Where EM starts from. These need only be near enough for it to climb.
_TAIL_SHARES = np.geomspace(0.002, 0.5, 24)  # of the residuals that lie beyond a bump
_BUMP_WEIGHTS, _BUMP_SDS = (0.01, 0.05, 0.2), (1, 5)  # the sds in noise sd
_TAIL_WEIGHT, _TAIL_SD = 0.05, 3  # the sd in those of the widest term
_SPLIT = 1.5  # noise sd: the sd or the offset of the other half of a peak


def clutter_width(span: float, noise_sd: float, range_width: float | None) -> float:
    """Of the uniform clutter that near terms are weighed against."""
    return min(max(span, _LEAST_CLUTTER_WIDTH * noise_sd), range_width or math.inf)


def penalty(mixture: Mixture, count: int) -> float:
    """The log likelihood that a mixture's near terms must gain: BIC, and more on a short log."""
    costs = (_COST_OFFSET if term.offset else _COST_CENTRED for term in mixture.near)
    return sum(
        max(extra + _SHORT_LOG / count, _LEAST_GAIN * count) + parameters * math.log(count) / 2
        for parameters, extra in costs
    )


def is_distinct(term: NearTerm, noise_sd: float) -> bool:
    """Whether a term describes outliers, and not the noise itself."""
    least = _LEAST_DISTANCE_OFFSET if term.offset else _LEAST_DISTANCE_CENTRED
    return math.hypot(term.offset, term.sd) >= least * noise_sd


def _is_rivalled(mixture: Mixture) -> bool:
    """Whether terms with an offset outweigh the signal, or one beside it nearly does, as when
    flat-topped noise is split in two."""
    shifted = [term for term in mixture.near if term.offset]
    return sum(term.weight for term in shifted) > mixture.signal_share or any(
        abs(term.offset) < _BESIDE * mixture.sd
        and term.weight > _NEARLY_AS_HEAVY * mixture.signal_share
        for term in shifted
    )


def is_sound(mixture: Mixture, count: int, least_sd: float) -> bool:
    """Whether the signal is the tallest peak, and each near term is worth having.

    `least_sd` is half the sensor's step. A step or two from the signal is rounding, not an echo.
    """
    tallest_allowed = (
        mixture.signal_share / mixture.sd / (_PROMINENCE if _is_rivalled(mixture) else 1)
    )
    return all(
        is_distinct(term, max(mixture.sd, 2 * least_sd) if term.offset else mixture.sd)
        and term.sd <= _WIDEST * mixture.sd
        and abs(term.offset) < _FURTHEST * mixture.sd
        and term.weight * count > _LEAST_READINGS - 0.5
        and term.weight / term.sd <= tallest_allowed
        for term in mixture.near
    )


@dataclass(frozen=True)
class Candidate:
    mixture: Mixture
    centre: float  # of the signal, among the residuals
    score: float  # log likelihood, less the penalty


@dataclass(frozen=True)
class _Histogram:
    """Residuals, finely binned, so that a long log costs no more than a short one."""

    values: Array
    counts: Array
    least_sd: float

    def fit(self, mixture: Mixture, centre: float) -> Candidate:
        """EM, from this mixture."""
        count, previous = int(self.counts.sum()), -math.inf
        for _ in range(_MAX_ITERATIONS):
            mixture, centre = _tallest_first(mixture, centre)
            residuals = self.values - centre
            parts = mixture.densities(residuals)
            total = parts.sum(axis=0) + mixture.weight / mixture.width
            log_likelihood = float(self.counts @ np.log(total))
            if abs(log_likelihood - previous) < CONVERGED * count:
                break
            previous = log_likelihood
            members = parts * (self.counts / total)
            centred = [term.offset == 0 for term in mixture.terms]
            precision = (members / mixture.variances())[centred].sum(axis=0)
            shift = float(precision @ residuals / max(precision.sum(), 1e-300))
            centre += shift
            clutter_share = max(1 - members.sum() / count, 1 / (count + 2))
            mixture = refitted(mixture, residuals - shift, members, clutter_share, self.least_sd)
        return Candidate(mixture, centre, log_likelihood - penalty(mixture, count))

    def _best_addition(self, fitted: Candidate, sd: float) -> NearTerm:
        """The term of this sd that would raise the likelihood most, by a coarse search."""
        residuals = self.values - fitted.centre
        density = fitted.mixture.density(residuals)
        ranks = np.cumsum(self.counts) / self.counts.sum()
        shares = np.concatenate([_TAIL_SHARES, 1 - _TAIL_SHARES])
        offsets = np.unique(residuals[np.searchsorted(ranks, shares)])
        normal = np.exp(-(((residuals - offsets[:, None]) / sd) ** 2) / 2)
        ratio = normal / (sd * math.sqrt(2 * math.pi) * density)
        trials = [
            (float(gain), NearTerm(weight, float(offset) or sd, sd))
            for weight in _BUMP_WEIGHTS
            for gain, offset in zip(
                np.log1p(weight * (ratio - 1)) @ self.counts, offsets, strict=True
            )
        ]
        return max(trials)[1]

    def extensions(self, fitted: Candidate) -> Iterator[Candidate]:
        """Fits with one more term: heavy tails, a bump, or half of a peak that is really two."""
        mixture, centre = fitted.mixture, fitted.centre
        sd, half = mixture.sd, mixture.signal_share / 2
        widest = max(term.sd for term in mixture.terms)
        added = [
            NearTerm(_TAIL_WEIGHT, 0.0, _TAIL_SD * widest),
            *(self._best_addition(fitted, k * sd) for k in _BUMP_SDS),
        ]
        for term in added:
            rest = 1 - term.weight
            near = (*(each._replace(weight=each.weight * rest) for each in mixture.near), term)
            yield self.fit(replace(mixture, weight=mixture.weight * rest, near=near), centre)
        narrow = max(sd / 2, self.least_sd)
        near = (*mixture.near, NearTerm(half, 0.0, _SPLIT * sd))
        yield self.fit(replace(mixture, sd=narrow, near=near), centre)
        for side in -sd, sd:
            near = (*mixture.near, NearTerm(_NEARLY_AS_HEAVY * half, _SPLIT * side, sd))
            yield self.fit(replace(mixture, sd=narrow, near=near), centre - side / 2)


def _tallest_first(mixture: Mixture, centre: float) -> tuple[Mixture, float]:
    """The same distribution, with its tallest peak as the signal."""
    terms = list(mixture.terms)
    signal = terms.pop(int(np.argmax([term.weight / term.sd for term in terms])))
    if signal.offset == 0:
        return mixture, centre
    near = tuple(term._replace(offset=term.offset - signal.offset) for term in terms)
    return replace(mixture, sd=signal.sd, near=near), centre + signal.offset


def find_near_terms(
    residuals: Array, start: Mixture, least_sd: float, most_terms: int = MAX_NEAR_TERMS
) -> Candidate:
    """Add terms one at a time, and keep the sound mixture with the best penalised likelihood.

    `residuals` are all finite. Of `start`, the signal and the uniform clutter are used.
    """
    bin_width = start.sd / _BINS_IN_SD
    bins, counts = np.unique(np.round(residuals / bin_width), return_counts=True)
    histogram = _Histogram(bins * bin_width, counts.astype(np.float64), max(least_sd, bin_width))
    best = latest = histogram.fit(replace(start, near=()), 0.0)
    for _ in range(most_terms):
        trials = sorted(histogram.extensions(latest), key=lambda trial: -trial.score)
        if trials[0].score <= latest.score:
            break
        # An unsound mixture is still built on: one term too wide may be two echoes.
        latest = trials[0]
        sound = [trial for trial in trials if is_sound(trial.mixture, residuals.size, least_sd)]
        best = max([best, *sound], key=lambda trial: trial.score)
    return best
