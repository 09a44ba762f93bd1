"""Error that all readings of a window share, which averaging does not remove."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, chdtri

from cluttergen.fitting.choices import SIGNIFICANCE
from cluttergen.fitting.codes import Baseline
from cluttergen.fitting.level import STEADY, STRAIGHT, Path
from cluttergen.fitting.noise import Noise
from cluttergen.fitting.repeats import is_undithered
from cluttergen.reference.model import Array

_WANDER = 2.0  # a level that strays further than this many noise sd is moving, not noisy
_MIN_WINDOWS = 10  # to measure the scatter of their means
_MIN_N = 4  # the means of shorter windows hardly tell wander from noise
_MAX_LAGS = 500  # bounds the time
_GATE = 4  # noise sd; a reading further from the level is an outlier
_NO_SCATTER = 0.01  # noise sd: readings that scatter less are all the same
_MIN_CORRELATION = 0.2  # of a tracker's residuals
_MIN_INFLATION = 1.2  # of a mean's sd; less hardly changes what an interval covers
_CONFIDENCE = 0.85  # that the wander is no larger than what is written
_MAX_ALLOWANCE = 2.25  # times the variance that the log shows


@dataclass(frozen=True)
class Wander:
    """Slow movement of the readings about a steady level."""

    seen_sd: float
    sd: float  # an upper confidence bound, since a log holds only a few slow swings


def _errors(x: Array, noise: Noise, weights: Array) -> Array:
    """Residuals from the stiffest level that stays near the readings, so that wander is in them."""
    whole_log = Path(noise.level, np.zeros_like(noise.path.stretch))
    for smoother, path in (STEADY, whole_log), (STEADY, noise.path), (STRAIGHT, noise.path):
        level, _ = smoother.predict(x, weights, path)
        errors = np.where(weights > 0, x - level, 0.0)
        if weights @ errors**2 < (_WANDER * noise.sd) ** 2 * weights.sum():
            return errors
    return np.where(weights > 0, x - noise.level, 0.0)


def _swings(means: Array, shared_variance: float) -> float:
    """How many independent values of the wander a series of window means holds."""
    lags = min(means.size // 2, _MAX_LAGS)
    covariance = np.array([means[lag:] @ means[:-lag] / means.size for lag in range(1, lags + 1)])
    correlation = np.minimum(
        covariance[: np.argmax(np.append(covariance, 0) <= 0)] / shared_variance, 1
    )
    return max(means.size / (1 + 2 * float(correlation.sum())) - 1, 1)


def wander(x: Array, noise: Noise, n: int) -> Wander | None:
    """None if the means of windows scatter no more than independent noise explains."""
    if noise.mixture.near:
        x, weights = noise.corrected(x)
    else:
        weights = np.where(np.abs(x - noise.level) < _GATE * noise.sd, 1.0, 0.0)
    n = min(max(n, _MIN_N), x.size // _MIN_WINDOWS)
    if n < 2 or weights.sum() < 2:
        return None
    errors = _errors(x, noise, weights)
    whole = x.size // n * n
    sums, counts = (a[:whole].reshape(-1, n).sum(axis=1) for a in (weights * errors, weights))
    sums, counts = sums[counts > 0.5], counts[counts > 0.5]
    variance = np.sum((weights * errors) ** 2) / weights.sum()
    if sums.size < 2 or variance < (_NO_SCATTER * noise.sd) ** 2:
        return None
    between = float(np.mean(sums**2 / counts))  # the noise variance, if readings are independent
    if between < (_MIN_INFLATION * noise.sd) ** 2:
        return None
    if chdtrc(sums.size, sums.size * between / variance) > SIGNIFICANCE:
        return None
    seen = (between - noise.sd**2) / float(counts.mean())
    swings = _swings(sums / counts, seen)
    allowance = min(swings / chdtri(swings, _CONFIDENCE), _MAX_ALLOWANCE)
    return Wander(math.sqrt(seen), math.sqrt(seen * allowance))


def rounding_error(rest: Baseline) -> dict[str, float]:
    """The sd of the error that a coarse sensor repeats in every reading, under its cause."""
    cause = f"readings are all rounded alike, to steps of {rest.step:g}"
    return {cause: rest.step / math.sqrt(12)} if is_undithered(rest.sd, rest.step) else {}


def correlated_error(residuals: Array, rest: Baseline, residual_sd: float) -> dict[str, float]:
    """What a tracker's variance lacks if its residuals are correlated, as an sd under its cause.

    Noise whose neighbours have correlation r multiplies the variance of a long average by
    (1 + r) / (1 - r). The estimate's error cannot much exceed that of one reading.
    """
    paired = rest.anchored[1:] & rest.anchored[:-1]
    before, after = residuals[:-1][paired], residuals[1:][paired]
    if not before.any():
        return {}
    r = float(2 * before @ after / (before @ before + after @ after))
    if r < _MIN_CORRELATION or chdtrc(1, r**2 * before.size) > SIGNIFICANCE:
        return {}
    # A tracker has about four times the variance of a path that is fitted from both sides.
    estimate_variance = 4 * max(residual_sd**2 - rest.sd**2, 0)
    lacking = estimate_variance * 2 * r / max(1 - r, 1e-6)
    return {"the noise is correlated in time": min(math.sqrt(lacking), rest.sd)}
