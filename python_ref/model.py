"""The clutter problem: x_i ~ (1 - w) N(mu, v_g) + w P_c, with mu ~ N(mu_p, v_p).

Near clutter (the paper's section 3.5) splits the first term into sum_k a_k N(mu + b_k, v_k).
Component 0 is the signal, with b_0 = 0 and v_0 = v_g, and the a_k add up to 1 - w.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
ClutterKind = Literal["uniform", "gaussian", "per_reading"]

# w P_c is floored at exp(-60) of the signal's peak density, or pi_i could be 0/0.
MAX_LOG_ODDS = 60.0
# A reading with log odds below this has pi_i = 0 rather than 4e-18, so the C may skip it.
MIN_LOG_ODDS = -40.0


def shortest(difference: Array, turn: float) -> Array:
    """A difference of angles, the short way round. On a line, whose turn is 0, it is unchanged."""
    return difference - turn * np.round(difference / turn) if turn else difference


class NearTerm(NamedTuple):
    """Clutter that follows the value, as an echo does: x ~ N(mu + offset, sd^2)."""

    weight: float  # share of all readings
    offset: float
    sd: float


@dataclass(frozen=True)
class Model:
    """A sensor, in its own units. The numbers are those of the generated C's model struct."""

    noise_sd: float
    weight: float
    prior_mean: float
    prior_sd: float
    kind: ClutterKind = "uniform"
    low: float = -np.inf
    high: float = np.inf
    clutter_mean: float = 0.0
    clutter_sd: float = 1.0
    error_codes: tuple[float, ...] = ()
    near: tuple[NearTerm, ...] = ()
    shared_sd: float = 0.0
    stuck_after: int = 0  # 0 is off
    wraps: bool = False  # low and high are one point on a circle, and the prior is flat

    @property
    def signal_weight(self) -> float:
        """a_0, the share of readings that are signal."""
        return 1 - self.weight - sum(term.weight for term in self.near)

    @property
    def turn(self) -> float:
        """The length of the circle, or 0 on a line."""
        return self.high - self.low if self.wraps else 0.0

    def in_range(self, x: ArrayLike) -> Array:
        """On a circle, the same angles from low to high. On a line, x as it is."""
        x = np.asarray(x, dtype=np.float64)
        if not self.wraps:
            return x
        turned = self.low + (x - self.low) % (self.high - self.low)
        return np.where((x < self.low) | (x > self.high), turned, x)


PAPER_MODEL = Model(
    noise_sd=1.0, weight=0.5, prior_mean=0.0, prior_sd=10.0, kind="gaussian", clutter_sd=10.0**0.5
)


class Gaussian(NamedTuple):
    """The variational distribution q(mu) = N(mu_q, v_q)."""

    mean: float
    variance: float


class Components(NamedTuple):
    """The Gaussians that follow the value, along the first axis. The signal comes first."""

    log_peak: Array  # ln(a_k N(0; 0, v_k))
    offset: Array  # b_k
    variance: Array  # v_k


@dataclass(frozen=True)
class Problem:
    """The usable readings of one window and their model, in the paper's symbols."""

    x: Array
    log_clutter: Array  # ln(w P_c(x_i)), floored
    w: float
    v_g: float
    mu_p: float
    v_p: float
    near: tuple[NearTerm, ...] = ()
    turn: float = 0.0  # the length of the circle, if the value wraps

    def residuals(self, mu: ArrayLike) -> Array:
        """x_i - mu, for each reading (last axis)."""
        return shortest(self.x - np.asarray(mu, dtype=np.float64), self.turn)

    def to_prior(self, mu: ArrayLike) -> Array:
        """mu_p - mu. A flat prior is a Gaussian of the same peak density, always centred on mu."""
        return (self.mu_p - np.asarray(mu, dtype=np.float64)) * (not self.turn)

    def measured_from(self, origin: float) -> "Problem":
        """The same problem with its zero moved to `origin`."""
        return replace(self, x=self.x - origin, mu_p=self.mu_p - origin)

    def components(self, v_g: float | None = None, dimensions: int = 0) -> Components:
        """With `dimensions` more axes of length 1. A wider v_g adds as much to every v_k."""
        a_0 = 1 - self.w - sum(term.weight for term in self.near)
        v_g = v_g or self.v_g
        rows = [(a_0, 0.0, v_g), *((a, b, sd**2 + (v_g - self.v_g)) for a, b, sd in self.near)]
        a, b, v = np.array(rows).T.reshape(3, -1, *[1] * dimensions)
        return Components(np.log(a) - np.log(2 * np.pi * v) / 2, b, v)

    def log_peak(self, v_g: float | None = None) -> float:
        """ln of a_0 N(x; x, v_g), the signal's density at its peak."""
        a_0 = 1 - self.w - sum(term.weight for term in self.near)
        return math.log(a_0) - math.log(2 * math.pi * (v_g or self.v_g)) / 2

    def log_odds(self, mu: ArrayLike, v_g: float | None = None) -> Array:
        """ln(signal density / w P_c) of each reading (last axis), given mu."""
        e = self.residuals(mu)
        return self.log_peak(v_g) - e**2 / (2 * (v_g or self.v_g)) - self.log_clutter

    def mixture(self, mu: ArrayLike, v_g: float | None = None) -> "Mixture":
        """Each reading's factor (last axis), component by component (first axis), given mu."""
        e = self.x - np.asarray(mu, dtype=np.float64)
        log_peak, b, v = self.components(v_g, e.ndim)
        e = shortest(e - b, self.turn)
        return Mixture(log_peak - e**2 / (2 * v) - self.log_clutter, e / v, 1 / v)


@dataclass(frozen=True)
class Mixture:
    """Likelihood factors at some mu. The first axis is that of the components."""

    log_odds: Array  # ln(the component's density / w P_c)
    slope: Array  # of that, in mu
    precision: Array  # 1 / v_k

    @cached_property
    def _odds(self) -> Array:
        """The floor on the clutter density keeps exp from overflowing. Underflow is slow."""
        odds = np.exp(np.maximum(self.log_odds, MIN_LOG_ODDS))
        return np.where(self.log_odds > MIN_LOG_ODDS, odds, 0.0)

    @property
    def lift(self) -> Array:
        """ln(the factor / w P_c)."""
        return np.asarray(np.log1p(self._odds.sum(axis=0)))

    @cached_property
    def shares(self) -> Array:
        """The probability that the reading came from each component. pi_i comes first."""
        return np.asarray(self._odds / (1 + self._odds.sum(axis=0)))

    def derivatives(self) -> tuple[Array, Array]:
        """The first, and minus the second, derivative in mu of the log likelihood."""
        first = (self.shares * self.slope).sum(axis=0)
        second = (self.shares * (self.precision - self.slope**2)).sum(axis=0) + first**2
        return first.sum(axis=-1), second.sum(axis=-1)


def log_normal(x: ArrayLike, mean: ArrayLike, variance: float) -> Array:
    """ln N(x; mean, variance)."""
    e = np.asarray(x, dtype=np.float64) - np.asarray(mean, dtype=np.float64)
    result: Array = -(e**2) / (2 * variance) - np.log(2 * np.pi * variance) / 2
    return result


def usable(model: Model, readings: Array, densities: Array | None = None) -> NDArray[np.bool_]:
    """Which readings are data: finite, in range, no error code, and with a usable density."""
    keep = np.isfinite(readings) & (readings >= model.low) & (readings <= model.high)
    for code in model.error_codes:
        keep &= readings != code
    if densities is not None:
        keep &= np.isfinite(densities) & (densities >= 0)
    return keep


def pose(model: Model, readings: ArrayLike, densities: ArrayLike | None = None) -> Problem:
    """Drop the missing readings, and work out the clutter density at the rest."""
    if (model.kind == "per_reading") != (densities is not None):
        raise ValueError('pass densities with kind="per_reading", and only then')
    x = np.asarray(readings, dtype=np.float64)
    p_c = None if densities is None else np.asarray(densities, dtype=np.float64)
    keep = usable(model, x, p_c)
    x = x[keep]
    with np.errstate(divide="ignore"):
        if p_c is not None:
            log_p_c = np.log(p_c[keep])
        elif model.kind == "gaussian":
            log_p_c = log_normal(x, model.clutter_mean, model.clutter_sd**2)
        else:
            log_p_c = np.full(x.shape, -np.log(model.high - model.low))
        log_clutter = np.log(model.weight) + log_p_c
    v_g = model.noise_sd**2
    floor = math.log(model.signal_weight) + log_normal(0.0, 0.0, v_g) - MAX_LOG_ODDS
    turn = model.turn
    prior = model.prior_mean, turn**2 / (2 * math.pi) if turn else model.prior_sd**2
    return Problem(x, np.maximum(log_clutter, floor), model.weight, v_g, *prior, model.near, turn)


def simulate(model: Model, n: int, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw `count` true values, and a window of n readings of each.

    The values come from the prior, or from the middle 90% of the range where clutter is uniform.
    Per-reading clutter has no distribution of its own, so it is drawn from the prior.
    On a circle, values and clutter are drawn from all of it.
    """
    if model.kind == "uniform" or model.wraps:
        margin = 0 if model.wraps else (model.high - model.low) / 20
        truth = rng.uniform(model.low + margin, model.high - margin, count)
        clutter = rng.uniform(model.low, model.high, (count, n))
    else:
        truth = rng.normal(model.prior_mean, model.prior_sd, count)
        if model.kind == "gaussian":
            clutter = rng.normal(model.clutter_mean, model.clutter_sd, (count, n))
        else:
            clutter = rng.normal(model.prior_mean, model.prior_sd, (count, n))
    signal = rng.normal(truth[:, None], model.noise_sd, (count, n))
    source, edge = rng.random((count, n)), model.weight
    for term in model.near:
        near = rng.normal(truth[:, None] + term.offset, term.sd, (count, n))
        signal = np.where((source >= edge) & (source < edge + term.weight), near, signal)
        edge += term.weight
    if model.shared_sd:
        signal += rng.normal(0, model.shared_sd, (count, 1))
    return truth, np.where(source < model.weight, clutter, model.in_range(signal))
