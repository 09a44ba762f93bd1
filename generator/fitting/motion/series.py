"""Readings with their time steps, and the ways to cut them up."""

from typing import NamedTuple

import numpy as np

from cluttergen.reference.model import Array

RESTART = 1e150  # a time step after which every track is lost
_BREAK, _LONG_STEP = 10, 0.9  # a break in a log counts as at most 10 times this quantile of steps


class Series(NamedTuple):
    """`dt` is the time before each reading."""

    x: Array
    dt: Array

    def only(self, places: np.ndarray) -> "Series":
        """The readings at some rising places, with the time between them."""
        steps = np.add.reduceat(self.dt[: places[-1] + 1], np.append(0, places[:-1] + 1))
        steps[0] = RESTART
        return Series(self.x[places], np.minimum(steps, RESTART))

    def thinned(self, stride: int) -> "Series":
        """Every `stride`th reading, then the same from the second on, and so on: all of them."""
        return _joined(
            [self.only(np.arange(first, len(self.x), stride)) for first in range(stride)]
        )

    def sample(self, size: int, pieces: int) -> "Series":
        """About `size` readings, in pieces from all over the series."""
        if len(self.x) <= size:
            return self
        length = size // pieces
        starts = np.linspace(0, len(self.x) - length, pieces).astype(int)
        return _joined([self.only(np.arange(start, start + length)) for start in starts])

    def reversed(self) -> "Series":
        return Series(self.x[::-1], np.append(RESTART, self.dt[:0:-1]))

    @property
    def step(self) -> float:
        """The typical time between readings, or 0. Readings in a burst share its time."""
        steps = self.dt[self.dt < RESTART]
        moving = steps[steps > 0]
        if not moving.size:
            return 0
        return float(np.minimum(steps, _BREAK * np.quantile(moving, _LONG_STEP)).mean())


def _joined(parts: list[Series]) -> Series:
    return Series(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
