"""A track: a belief for each axis, its standing among the tracks, and the odds of a reading."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from . import rules
from .belief import Arithmetic, Axis, Belief, Posterior

_EXP_ERROR = 50.0  # of the C's exp, in roundings
_TINY, _MAX_LOG = 1e-300, 100.0  # keep log and exp finite, far beyond where MAX_PEAK takes over


class Match(NamedTuple):
    """How well a track explains a reading. Likelihoods are densities over P_c."""

    likelihood: float  # that it is signal or near clutter
    signal: float  # the signal's part of that
    peak: float  # what `signal` would be at e = 0, or 0 if the reading is out of reach
    distance: float  # the sum of e^2 / V
    steps: list[float]  # from the anchor to the reading
    variances: list[float]  # V, of the innovation e
    posteriors: list[Posterior]  # if it is not clutter

    @property
    def repeats(self) -> bool:
        """Whether it is exactly the track's last reading."""
        return not any(self.steps)


def clutter_density(axes: Sequence[Axis], x: Sequence[float], given: float) -> list[float]:
    """P_c(x), as factors whose product could overflow."""
    models = [axis.model for axis in axes]
    if models[0].kind == "uniform":
        return [1 / axis.span for axis in axes]
    if models[0].kind == "per_reading":
        return [max(given, _TINY)]
    pairs = zip(models, x, strict=True)
    distance = sum(((each - m.clutter_mean) / m.clutter_sd) ** 2 for m, each in pairs)
    peaks = [1 / (math.sqrt(2 * math.pi) * model.clutter_sd) for model in models]
    return [math.exp(-min(distance, rules.MAX_CLUTTER_DISTANCE) / 2), *peaks]


@dataclass
class Track:
    """The axes are independent, but for sharing the probability that a reading is signal."""

    beliefs: list[Belief]
    idle: float = 0.0  # time that has passed, and that it has not yet been advanced by
    evidence: float = 0.0  # a likelihood ratio against clutter alone
    share: int = 0  # of recent readings that it took; 0 marks an empty track
    run: int = 0  # readings that it has taken in a row
    returns: int = 0  # runs that it has begun since its first

    def is_replayed(self, match: Match) -> bool:
        """Whether its last reading has come back exactly, after others: it may be a stale value."""
        return self.run == 0 and match.repeats

    def copy(self) -> "Track":
        return replace(self, beliefs=[replace(belief) for belief in self.beliefs])

    def advance(self, axes: Sequence[Axis], arithmetic: Arithmetic) -> None:
        """Bring it to the present time, or empty it if its value could be anywhere."""
        pairs = list(zip(axes, self.beliefs, strict=True))
        if not all([axis.advance(belief, self.idle, arithmetic) for axis, belief in pairs]):
            self.beliefs = [axis.lost(belief.anchor) for axis, belief in pairs]
            self.evidence, self.share, self.run, self.returns = 0.0, 0, 0, 0
        self.idle = 0.0

    def is_far(self, axes: Sequence[Axis], x: Sequence[float], arithmetic: Arithmetic) -> bool:
        """A quick test that it cannot explain a reading. There is none for a circle or an echo."""
        if axes[0].wraps or axes[0].model.near:
            return False
        parts = zip(axes, self.beliefs, x, strict=True)
        return any(axis.is_far(belief, each, self.idle, arithmetic) for axis, belief, each in parts)

    def weigh(
        self, axes: Sequence[Axis], x: Sequence[float], p_c: Sequence[float], arithmetic: Arithmetic
    ) -> Match:
        """The odds of a reading."""
        steps, errors, variances, posteriors = [], [], [], []
        for axis, belief, each in zip(axes, self.beliefs, x, strict=True):
            step = axis.shortest(each - belief.anchor, arithmetic)
            e = axis.shortest(arithmetic.rounded(step, step) - belief.offset, arithmetic)
            variance = belief.variance + axis.noise_variance
            steps.append(step)
            errors.append(e)
            variances.append(variance)
            posteriors.append(Posterior(e / variance, 1 / variance, axis.noise_variance / variance))
        distance = sum(e * e / variance for e, variance in zip(errors, variances, strict=True))

        model = axes[0].model
        good = 1 - max(model.weight, rules.MIN_WEIGHT) - sum(term.weight for term in model.near)
        log_peak = -sum(math.log(2 * math.pi * v) for v in variances) / 2 - sum(map(math.log, p_c))
        peak = min(good * math.exp(min(log_peak, _MAX_LOG)), rules.MAX_PEAK) * (self.share > 0)
        likelihood = signal = _gaussian(peak, distance, arithmetic)
        for term in model.near:  # for one axis only
            p, e = self.beliefs[0].variance, errors[0] - term.offset
            e, v = axes[0].shortest(e, arithmetic), p + term.sd**2
            near_peak = peak * term.weight / good * math.sqrt(variances[0] / v)
            if (near := _gaussian(near_peak, e * e / v, arithmetic)) > rules.NEGLIGIBLE:
                own, likelihood = likelihood, likelihood + near
                weights = own / likelihood, near / likelihood
                posterior = Posterior(e / v, 1 / v, term.sd**2 / v)
                posteriors = [posteriors[0].mixed(posterior, *weights, p)]
        peak *= arithmetic.exceeds("match", rules.REACH, distance, rules.REACH)
        return Match(likelihood, signal, peak, distance, steps, variances, posteriors)


def _gaussian(peak: float, distance: float, arithmetic: Arithmetic) -> float:
    if not arithmetic.exceeds("match", rules.FAR_AWAY, distance, rules.FAR_AWAY):
        return 0.0
    density = peak * math.exp(-distance / 2)
    return arithmetic.rounded(density, _EXP_ERROR * density)
