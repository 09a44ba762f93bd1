"""The distribution of a reading about the level: signal, near clutter and uniform clutter."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cluttergen.reference.model import Array, NearTerm

MAX_WEIGHT = 0.95  # of the uniform clutter, so that some signal is always left to fit
MIN_WIDTH = 12  # noise sd; narrower uniform clutter cannot be told from noise
CONVERGED = 1e-5  # log likelihood per reading: EM stops when a step changes it by less
_QUADRATURE = np.linspace(-6, 6, 241)  # in sd, over all of a Gaussian that counts


@dataclass(frozen=True)
class Mixture:
    sd: float  # of the signal
    weight: float  # of the uniform clutter
    width: float  # of the uniform clutter
    # A term whose offset is exactly 0 stays centred when it is refitted.
    near: tuple[NearTerm, ...] = ()

    @property
    def signal_share(self) -> float:
        return 1 - self.weight - sum(term.weight for term in self.near)

    @property
    def terms(self) -> tuple[NearTerm, ...]:
        """The signal, then the near clutter."""
        return NearTerm(self.signal_share, 0.0, self.sd), *self.near

    def variances(self, level_variance: Array | float = 0.0) -> Array:
        """Of the residuals under each term, in rows. `level_variance` is in noise variances."""
        own = np.array([[term.sd**2] for term in self.terms])
        result: Array = own + self.sd**2 * level_variance
        return result

    def densities(self, residuals: Array, level_variance: Array | float = 0.0) -> Array:
        """The weighted density of each term, in rows; 0 where a residual is NaN."""
        weight, offset, _ = np.array(self.terms).T[:, :, None]
        variance = self.variances(level_variance)
        exponent = np.fmax(-((residuals - offset) ** 2) / (2 * variance), -np.inf)
        result: Array = weight * np.exp(exponent) / np.sqrt(2 * np.pi * variance)
        return result

    def density(self, residuals: Array) -> Array:
        result: Array = self.densities(residuals).sum(axis=0) + self.weight / self.width
        return result

    def reading_sd(self) -> float:
        """n readings give an estimate with about this sd, over the square root of n.

        The inverse root of the Fisher information, taking uniform clutter to be easy to tell.
        """
        if not self.near:
            return self.sd / math.sqrt(self.signal_share)
        z = _QUADRATURE
        offset = np.array([[term.offset] for term in self.terms])
        information = 0.0
        for term in self.terms:
            residuals = term.offset + term.sd * z
            parts = self.densities(residuals)
            slope = (parts * (residuals - offset) / self.variances()).sum(axis=0)
            score = slope / parts.sum(axis=0)
            information += term.weight * np.average(score**2, weights=np.exp(-(z**2) / 2))
        return 1 / math.sqrt(information)


def refitted(
    mixture: Mixture,
    residuals: Array,
    members: Array,
    clutter_share: float,
    least_sd: float,
    level_variance: Array | float = 0.0,
) -> Mixture:
    """The M-step of EM. `members` has each term's share of each residual, in rows.

    No near term gets a smaller sd than the signal: a bad reading has the sensor's noise too.
    Centred terms get no more weight than the signal, or a chance cluster could become the signal.
    """
    mass = np.maximum(members.sum(axis=1), 1e-9)
    weight = min(clutter_share, MAX_WEIGHT)
    centred = np.array([term.offset == 0 for term in mixture.terms])
    offsets = np.where(centred, 0.0, members @ residuals / mass)
    variances = mixture.variances(level_variance)
    own = mixture.variances() / variances  # the part of a residual that is not the level's error
    squares = (members * (residuals - offsets[:, None]) ** 2 * own).sum(axis=1)
    pooled = squares / mass <= squares[0] / mass[0]
    sd = mixture.sd
    if mass[0] > 1:
        sd = max(math.sqrt(squares[pooled].sum() / mass[pooled].sum()), least_sd)
    shares = (1 - weight) * mass / mass.sum()
    if (tails := shares[centred].sum() - shares[0]) > shares[0]:
        half = (shares[0] + tails) / 2
        shares[centred] *= half / tails
        shares[0] = half
    sds = np.maximum(np.sqrt(squares / mass), sd)
    near = tuple(NearTerm(*row) for row in np.column_stack([shares, offsets, sds])[1:].tolist())
    return replace(mixture, sd=sd, weight=weight, near=near)
