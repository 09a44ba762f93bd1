"""Fitting a log with its error codes set aside."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from cluttergen.fitting import codes
from cluttergen.fitting.codes import Baseline, Code
from cluttergen.fitting.repeats import resolution
from cluttergen.fitting.sample import MIN_READINGS, Sample
from cluttergen.reference.model import Array

_MAX_CODES = 8  # each costs the C a comparison
_UNBROKEN = 0.3  # share of good readings that are followed by another, if there is a level
Fit = TypeVar("Fit")


@dataclass(frozen=True)
class Sifted(Generic[Fit]):
    x: Array  # the readings that were fitted
    fit: Fit
    baseline: Baseline
    codes: tuple[Code, ...]  # sure and doubtful
    stray_share: float  # doubtful codes that the fit left out, and that the C will see as clutter


def _has_clear_noise(x: Array, rest: Baseline) -> bool:
    """Whether a level runs through the readings, with noise that spans several steps."""
    follows_good = rest.good[1:][rest.good[:-1]]
    return bool(follows_good.sum() > _UNBROKEN * follows_good.size and not codes.is_coarse(x, rest))


def sift(
    sample: Sample, fit: Callable[[Array], tuple[Fit, Baseline]], fewest: int = MIN_READINGS
) -> Sifted[Fit]:
    """Suspects are left out first, as a common code would otherwise be fitted as the signal.

    `fit` needs `fewest` readings.
    """
    x, dt = sample.x, sample.intervals()
    # On a circle, every value in the range is an angle.
    suspects = [] if sample.turn else codes.suspects(x, resolution(x), fewest)
    suspected = np.isin(x, suspects)
    fitted, rest = fit(np.where(suspected, np.nan, x))
    judged = (codes.judge(value, x, dt, rest) for value in suspects)
    found = tuple(filter(None, judged))[:_MAX_CODES]
    left_out = np.isin(x, [code.value for code in found if not code.doubt])
    strays = np.zeros(x.size, dtype=bool)
    if _has_clear_noise(x, rest):
        # Beside such noise, readings that repeat exactly would pull the fitted sd towards zero.
        for value in suspects:
            left_out |= codes.in_long_runs(x, value)
        strays = np.isin(x, [code.value for code in found if code.doubt]) & ~left_out
        left_out |= strays
    kept = np.where(left_out, np.nan, x)
    if not np.array_equal(left_out, suspected):
        fitted, rest = fit(kept)
    return Sifted(kept, fitted, rest, found, float(strays.sum() / (strays.sum() + rest.count)))
