"""How far a log's level moves within a window, which a window estimator takes to be still."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cluttergen.fitting.noise import Noise
from cluttergen.reference.model import Array

_NOTICEABLE = 4.0  # noise sd, from one end of a window to the other
_MOSTLY = 0.5  # share of windows
_MAX_WINDOWS = 2000  # bounds the time
_FASTEST = 0.9  # quantile: the liveliest part of a log, but for its freaks
_MOMENTUM = 1 / 3  # the mean product of successive steps' signs, if two in three go the same way


@dataclass(frozen=True)
class Movement:
    share: float  # of windows in which the level noticeably drifts or steps
    drift: float  # over a window, in the fastest tenth of them; 0 unless the level mostly drifts

    @property
    def scatter_sd(self) -> float:
        """Of the readings of a drifting window, about their mean."""
        return self.drift / math.sqrt(12)

    @property
    def lag_sd(self) -> float:
        """The mean is half the drift behind the last reading; this puts that at 1.5 sd."""
        return self.drift / 3


def has_momentum(steps: Array, expected: Array | float = 0.0) -> bool:
    """A step of noise, averaged or not, is no more likely to go on the same way than to turn."""
    ways = np.sign(steps - expected)[steps != 0]  # a coarse sensor's repeats go neither way
    return bool(np.sum(ways[1:] * ways[:-1]) > _MOMENTUM * ways.size)


def travels(x: Array, noise: Noise) -> bool:
    """Whether the value swings too quickly for the level, or that goes far between its steps."""
    if has_momentum(np.diff(x[np.isfinite(x)])):
        return True
    low, high = noise.path.bounds
    good = np.flatnonzero(noise.anchored)
    if good.size == 0:
        return False
    middle = noise.level[(low[good] + high[good]) // 2]
    return bool(np.quantile(np.abs(noise.level[good] - middle), _FASTEST) > _NOTICEABLE * noise.sd)


def movement(noise: Noise, n: int, burst: int | None = None) -> Movement:
    n = min(n, noise.level.size)
    if n < 2:
        return Movement(0.0, 0.0)
    step = burst or max(1, noise.level.size // _MAX_WINDOWS)
    in_use = sliding_window_view(noise.signal, n)[::step].sum(axis=1) > 1
    levels = sliding_window_view(noise.level, n)[::step][in_use]
    if levels.size == 0:
        return Movement(0.0, 0.0)
    least = _NOTICEABLE * noise.sd
    # The median change over a quarter of the window is blind to a step, which needs no wider noise.
    lag = max(1, n // 4)
    drift = np.abs(np.median(levels[:, lag:] - levels[:, :-lag], axis=1)) * (n - 1) / lag
    mostly = np.mean(drift > least) > _MOSTLY
    share = float(np.mean(np.abs(levels[:, -1] - levels[:, 0]) > least))
    if mostly:
        return Movement(max(share, _MOSTLY), float(np.quantile(drift, _FASTEST)))
    return Movement(share, 0.0)
