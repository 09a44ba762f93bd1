"""Readings on a circle, laid out on a line so that they can be fitted like any others."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cluttergen.reference.model import Array, shortest

_NEIGHBOURS = 15  # enough that the good ones are the largest group, even where half are outliers
_CLOSE = 0.03  # of a turn
_CLEARLY_CLOSER = 1.2  # times the support, before readings are taken to rotate
_DIGITS = 9  # kept of an unwrapped angle, below the first digit of a turn


def _running_mode(x: Array, turn: float) -> tuple[Array, float]:
    """Of the readings around each, the one with most others close by; and how many, on average."""
    groups = sliding_window_view(np.pad(x, _NEIGHBOURS // 2, "reflect"), _NEIGHBOURS)
    support = np.array(
        [
            (1 / (1 + (shortest(groups - groups[:, [k]], turn) / (_CLOSE * turn)) ** 2)).sum(axis=1)
            for k in range(_NEIGHBOURS)
        ]
    )
    return groups[np.arange(x.size), support.argmax(axis=0)], float(support.max(axis=0).mean())


def _centre(x: Array, turn: float) -> Array:
    """A rough path through the readings, which counts its turns.

    A fast rotation scatters neighbours round the circle, so it is taken out first if that helps.
    """
    steps, _ = _running_mode(np.diff(x), turn)
    rotation = np.append(0, np.cumsum(shortest(steps, turn)))
    modes, support = _running_mode(x, turn)
    turned_modes, turned_support = _running_mode(x - rotation, turn)
    if turned_support > _CLEARLY_CLOSER * support:
        modes = turned_modes
    else:
        rotation[:] = 0
    modes, _ = _running_mode(modes, turn)  # again, as one stray mode could add a turn
    result: Array = rotation + np.unwrap(modes, period=turn)
    return result


def unwrapped(x: Array, turn: float) -> Array:
    """The readings, with whole turns added so that good ones never jump at the seam.

    Outliers would throw a plain unwrapping, so each reading goes to the turn of its neighbours.
    """
    present = np.isfinite(x)
    line = x[present] + turn * np.round((_centre(x[present], turn) - x[present]) / turn)
    result = x.copy()
    # Rounding gives back the readings' own last digit, which adding a turn has blurred.
    result[present] = np.round(line, _DIGITS - math.floor(math.log10(turn)))
    return result
