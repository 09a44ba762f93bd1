"""Readings that repeat exactly: the sensor's resolution, and readings that were logged twice."""

from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from cluttergen.reference.model import Array

_COMMONEST = 200  # values whose digits are looked at
_FINEST_DIGIT = 1e-6  # finer digits of a value that keeps repeating come from a unit conversion
_FEWEST = 3  # times that a value or a move occurs, if it is to count; twice may be chance
_COMMON_VALUE, _COMMON_MOVE = 1 / 200, 1 / 50  # and its least share, in a long log
_COARSE = 0.25  # share of readings with a common value, below which the noise hides the step
_SMALL_STEP = 0.25  # of the value; a larger move may be a jump to an error code
_ONE_STEP = 1.5  # steps: a gap that is nearer to one than to two
_ROUNDING = 1.01  # allows for the three digits of a written sd
_FEWEST_HOLDS = 20  # runs of equal readings, to judge their lengths by
_HELD = 0.3  # share of readings that repeat the last, below which holds do little harm
_HOLDS_APART = 4  # readings this many holds apart are equal only by chance
_LONGEST_HOLD = 50  # readings; a longer run is a level


def runs(flags: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The start of each run of True, and the index after its end."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _last_digit(values: Array) -> float:
    exponents = [Decimal(f"{value:.15g}").normalize().as_tuple().exponent for value in values]
    return float(10.0 ** min(0, *map(int, exponents)))


def resolution(x: Array) -> float:
    """The step between the sensor's codes if it flickers between them, else the last digit's."""
    x = x[np.isfinite(x)]
    values, inverse, counts = np.unique(x, return_inverse=True, return_counts=True)
    commonest = values[np.argsort(-counts, kind="stable")[:_COMMONEST]]
    digit = max(_last_digit(commonest), 1e-100)
    if digit < _FINEST_DIGIT and counts.max() > x.size / 2:
        digit = max(digit, _FINEST_DIGIT * min(1, float(np.abs(commonest).max())))
    common = counts >= max(_FEWEST, _COMMON_VALUE * x.size)
    repeated = common[inverse]
    moves = np.abs(np.diff(x))[repeated[1:] & repeated[:-1]]
    moves = moves[moves > 0]
    if repeated.mean() < _COARSE or moves.size == 0:
        return digit
    step = float(moves.min())
    is_small = step < max(1, _SMALL_STEP * abs(commonest[0]))
    gaps = np.diff(values[common])
    is_evenly_spaced = np.sum(gaps < _ONE_STEP * step) > 1
    flickers = np.sum(moves < _ONE_STEP * step) >= max(_FEWEST, _COMMON_MOVE * moves.size)
    if not (flickers and (is_small or is_evenly_spaced)):
        return digit
    # A step that was converted and then rounded, as 0.017 is to 0.01 or 0.02, varies by a digit.
    return max(step, float(np.median(gaps[gaps < step + _ONE_STEP * digit])))


def is_undithered(sd: float, step: float) -> bool:
    """Whether a fitted sd is at its floor, since the noise is too small to show between steps."""
    return sd <= _ROUNDING * step / 2


def without_holds(x: Array) -> Array:
    """If the log was written faster than the sensor measures, only the first of each run."""
    held = np.concatenate([[False], x[1:] == x[:-1]])
    fresh = int(np.sum(np.isfinite(x) & ~held))
    lag = _HOLDS_APART * x.size // max(fresh, 1)
    if fresh < _FEWEST_HOLDS or lag > _HOLDS_APART * _LONGEST_HOLD or held.mean() < _HELD:
        return x
    # A coarse sensor repeats itself by chance too, but then in ones and twos as well as in runs.
    alone = ~held & ~np.append(held[1:], False) & np.isfinite(x)
    by_chance = 1 - held.mean()
    is_held = held.mean() > 2 * np.mean(x[lag:] == x[:-lag]) and alone.sum() / fresh < by_chance
    return np.where(held, np.nan, x) if is_held else x
