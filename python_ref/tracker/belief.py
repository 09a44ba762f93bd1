"""A Gaussian belief about one value and its rate: how time and a reading change it."""

import math
import sys
from dataclasses import dataclass
from typing import NamedTuple

from ..choices import Choices
from ..model import Model
from . import rules


@dataclass(frozen=True)
class Motion:
    """How the value moves. The numbers are those of the spec's [motion] table."""

    accel_sd: float = 0.0
    walk_sd: float = 0.0
    rate_sd: float = 0.0
    confirm: int = 5


@dataclass(frozen=True)
class Arithmetic(Choices):
    """What depends on the C's type, and the places where its rounding could tell."""

    max_rate_sd: float = 1e99  # a track whose rate may be beyond it is lost
    margin: float = 2.0**-47  # of the rate's variance: 32 times the rounding error
    largest: float = sys.float_info.max
    rounding: float = sys.float_info.epsilon / math.sqrt(12)  # its sd, over a number's size

    def rounded(self, value: float, size: float) -> float:
        """A number whose rounding error in the C is about that of `size`."""
        return value

    def may_exceed(self, value: float, limit: float) -> bool:
        """Whether value > limit, or could be after the C's rounding."""
        return value > limit


class Posterior(NamedTuple):
    """What a reading does to a belief with the variance p, under one hypothesis or a mixture."""

    scaled_error: float = 0.0  # the value moves by p times this; e / V for signal
    information: float = 0.0  # and its variance falls by p^2 times this; 1 / V for signal
    variance_ratio: float = 1.0  # which leaves this share of it, without cancellation

    def mixed(self, other: "Posterior", own: float, share: float, p: float) -> "Posterior":
        """The exact moments of a mixture, whose weights `own` and `share` add up to 1."""
        spread = own * share * (other.scaled_error - self.scaled_error) ** 2
        return Posterior(
            own * self.scaled_error + share * other.scaled_error,
            own * self.information + share * other.information - spread,
            own * self.variance_ratio + share * other.variance_ratio + p * spread,
        )


@dataclass
class Belief:
    """The value is held as an offset from a reading, so that a large one loses no digits."""

    anchor: float  # the last reading that its track took
    variance: float
    rate_variance: float
    offset: float = 0.0
    rate: float = 0.0
    covariance: float = 0.0


@dataclass(frozen=True)
class Axis:
    """One number of a reading: its sensor and its motion."""

    model: Model
    motion: Motion

    @property
    def wraps(self) -> bool:
        return self.model.wraps

    @property
    def noise_variance(self) -> float:
        return self.model.noise_sd**2

    @property
    def span(self) -> float:
        return self.model.high - self.model.low

    def prior(self) -> Belief:
        return Belief(self.model.prior_mean, self.model.prior_sd**2, self.motion.rate_sd**2)

    def lost(self, anchor: float) -> Belief:
        """The belief that the value could be anywhere."""
        variance = self.span**2 + rules.LOST_NOISE * self.noise_variance
        return Belief(anchor, variance, self.motion.rate_sd**2)

    def shortest(self, distance: float, arithmetic: Arithmetic) -> float:
        """On a circle, the short way round."""
        if not self.wraps:
            return distance
        turns = math.floor(distance / self.span)
        beyond = distance - turns * self.span
        turns += arithmetic.exceeds("wrap", beyond, self.span / 2, self.span / 100)
        return arithmetic.rounded(distance - turns * self.span, distance * bool(turns))

    def reported(self, belief: Belief, arithmetic: Arithmetic) -> tuple[float, float]:
        """A mean within the range, and a variance that includes any move to get it there."""
        value, low, high = belief.anchor + belief.offset, self.model.low, self.model.high
        variance = belief.variance + (arithmetic.rounding * belief.anchor) ** 2
        variance += self.model.shared_sd**2
        if self.wraps:
            return low + (value - low) % self.span, variance
        held = arithmetic.rounded(value, value)
        return min(max(value, low), high), variance + max(low - held, held - high, 0) ** 2

    def is_far(self, belief: Belief, x: float, dt: float, arithmetic: Arithmetic) -> bool:
        """Whether a belief could not explain a reading dt ahead. It is not advanced to find out."""
        growth = belief.rate_variance + self.motion.accel_sd**2 * dt / 3
        growth = 2 * belief.covariance + self.motion.walk_sd**2 + dt * growth
        limit = rules.GATE * (self.noise_variance + belief.variance + dt * growth)
        e = (x - belief.anchor) - (belief.offset + belief.rate * dt)
        return limit < arithmetic.largest and arithmetic.exceeds("match", e * e, limit, limit)

    def advance(self, belief: Belief, dt: float, arithmetic: Arithmetic) -> bool:
        """The Kalman prediction. Returns whether the belief still says anything of the value."""
        q_dt, wander = self.motion.accel_sd**2 * dt, self.motion.walk_sd**2
        coasted = belief.covariance + belief.rate_variance * dt
        belief.variance += dt * (belief.covariance + coasted + q_dt * dt / 3 + wander)
        belief.covariance = coasted + q_dt * dt / 2
        belief.rate_variance += q_dt
        belief.offset = arithmetic.rounded(belief.offset + belief.rate * dt, belief.rate * dt)
        away = belief.offset / (rules.MAX_TURNS if self.wraps else 1)
        limits = (
            (self.lost(0).variance, belief.variance + away * away),
            (arithmetic.max_rate_sd**2, belief.rate_variance),
        )
        # After an overflow these are false too.
        if not all(arithmetic.exceeds("lost", most, x, most) for most, x in limits):
            return False
        belief.offset = self.shortest(belief.offset, arithmetic)
        return True

    def correct(self, belief: Belief, posterior: Posterior, arithmetic: Arithmetic) -> float:
        """Take on a posterior. Returns how far the value moves."""
        shift, b, s = (
            belief.variance * posterior.scaled_error,
            belief.covariance,
            belief.rate_variance,
        )
        belief.offset = arithmetic.rounded(belief.offset + shift, shift)
        belief.rate = arithmetic.rounded(belief.rate + b * posterior.scaled_error, belief.rate)
        # This difference may cancel. The margin keeps the covariance positive when it does.
        rest = arithmetic.rounded(s - b * posterior.information * b, s)
        belief.rate_variance = max(rest, 0) + arithmetic.margin * s
        belief.covariance *= posterior.variance_ratio
        belief.variance *= posterior.variance_ratio
        belief.variance += rules.MIN_NOISE * self.noise_variance
        return shift
