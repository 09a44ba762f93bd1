"""The settings that a log does not show outright, and the rounding of those that it does."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import bdtr

from cluttergen.errors import CluttergenError
from cluttergen.fitting.mixture import MAX_WEIGHT, Mixture
from cluttergen.reference.model import NearTerm
from cluttergen.spec.checks import MAX_NEAR_TERMS
from cluttergen.spec.keys import MAX_N

MIN_WEIGHT = 0.01  # a clean log does not show that there will never be an outlier
SIGNIFICANCE = 1e-3  # of every test against chance: strict, as what a spec gets wrong stays
_COMMON_ECHO = 0.05  # share of readings
_THIN_CLUTTER = 300  # width of the range, in an echo's offsets
_DEFAULT_N = 16  # the estimate's sd is then about a quarter of the noise
_FEWEST_GOOD = 3  # two readings can agree by chance
_STARVED_RATE = 1e-3  # of windows with fewer
_RANGE_IN_LEVELS, _RANGE_IN_SD = 100, 1e6  # an assumed range reaches at least this far either way
_WIDEST_RANGE = 9e13  # noise sd; rounded up to a power of ten, it is still within a spec's limit
_FLOAT32_STEP = 2.0**-23  # relative
_STEPS_IN_SD = 4  # with fewer in the estimate's sd, rounding shows


def choose_n(reading_sd: float, good_share: float, target_sd: float | None) -> int:
    """The least n that reaches the target, and leaves few windows short of good readings.

    n readings give an estimate whose sd is `reading_sd` over the square root of n.
    """
    sizes = np.arange(_FEWEST_GOOD, MAX_N + 1)
    reliable = sizes[bdtr(_FEWEST_GOOD - 1, sizes, good_share) < _STARVED_RATE]
    least = int(reliable[0]) if reliable.size else MAX_N
    if target_sd is None:
        return max(least, _DEFAULT_N)
    best = reading_sd / math.sqrt(MAX_N)
    if target_sd < best:
        raise CluttergenError(
            f"an sd of {target_sd:g} is out of reach: the largest window, n = {MAX_N}, "
            f"gives {best:.3g}; ask for more than that"
        )
    return min(MAX_N, max(least, math.ceil((reading_sd / target_sd) ** 2)))


def assumed_range(level: float, noise_sd: float) -> tuple[float, float]:
    """So wide that a sensor which reads `level` will hardly leave it."""
    least = max(_RANGE_IN_LEVELS * abs(level), _RANGE_IN_SD * noise_sd)
    reach = 10.0 ** math.ceil(math.log10(min(least, _WIDEST_RANGE * noise_sd)))
    return -reach, reach


def choose_precision(level: float, estimate_sd: float) -> str:
    """float32, unless its steps at this level would show in the estimate."""
    return "float32" if abs(level) * _FLOAT32_STEP < estimate_sd / _STEPS_IN_SD else "float64"


def with_more_clutter(mixture: Mixture, stray_share: float) -> Mixture:
    """The mixture once readings that its fit left out count as clutter, with the least weight."""
    share = stray_share + (1 - stray_share) * mixture.weight
    weight = float(np.clip(share, MIN_WEIGHT, MAX_WEIGHT))
    scale = (1 - weight) / (1 - mixture.weight)
    near = tuple(term._replace(weight=term.weight * scale) for term in mixture.near)
    return replace(mixture, weight=weight, near=near)


def _spare_term(mixture: Mixture, range_width: float) -> NearTerm | None:
    """A wide term for near outliers that the log did not show, where a spec needs one.

    Clutter over a very wide range hardly explains a stray reading one echo's offset below the
    others. The estimator would sooner take it for the value, and all the others for echoes.
    """
    echoes = [term for term in mixture.near if term.offset and term.weight > _COMMON_ECHO]
    reach = max((math.hypot(term.offset, term.sd) for term in echoes), default=0.0)
    covered = any(term.offset == 0 and term.sd > reach / 2 for term in mixture.near)
    is_thin = range_width > _THIN_CLUTTER * reach
    if echoes and is_thin and not covered and len(mixture.near) < MAX_NEAR_TERMS:
        return NearTerm(MIN_WEIGHT, 0.0, rounded(reach, 2))
    return None


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def mixture_settings(mixture: Mixture, range: tuple[float, float]) -> dict[str, Any]:
    """A mixture as keys of a spec. An offset keeps its digits down to a hundredth of the noise."""
    decimals = 2 - math.floor(math.log10(mixture.sd))
    near = [
        NearTerm(rounded(term.weight), round(term.offset, decimals), rounded(term.sd))
        for term in sorted(mixture.near, reverse=True)
    ]
    if spare := _spare_term(mixture, range[1] - range[0]):
        near.append(spare)
    weight = rounded(mixture.weight)
    return {"noise_sd": rounded(mixture.sd), "range": range, "weight": weight, "near": near}


def shared_sd(causes: Mapping[str, float]) -> float:
    return rounded(math.hypot(*causes.values()), 2)
