"""The part of a log that is fitted, one axis at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cluttergen.errors import CluttergenError
from cluttergen.fitting.angles import unwrapped
from cluttergen.logs.log import Log
from cluttergen.reference.model import Array

MIN_READINGS = 8  # fewer cannot tell noise from outliers
_STRETCHES = 10  # of a long log
_MAX_READING = 1e100  # so that sums of squares stay finite

Range = tuple[float, float]


@dataclass(frozen=True)
class Sample:
    """One axis. A reading is NaN if it is missing or out of range on any axis."""

    log: Log
    label: str  # of the axis; empty if it is the only one
    range: Range | None  # the sensor's, if the user gave it
    turn: float | None  # the width of a range that wraps
    outside: int  # readings of the whole log that are out of range
    places: NDArray[np.intp]  # in the log
    raw: Array  # as the C takes them
    x: Array  # the same, with angles unwrapped

    @property
    def is_joined(self) -> bool:
        """Whether it is made of separate stretches of the log."""
        return bool(self.places[-1] - self.places[0] >= self.places.size)

    @property
    def suits_auto(self) -> bool:
        """Whether the auto tracker can take this log: one number at a time."""
        return not (self.label or self.log.burst)

    @property
    def range_width(self) -> float | None:
        return self.range[1] - self.range[0] if self.range else None

    def first(self, count: int) -> "Sample":
        """Its first `count` readings."""
        return replace(self, places=self.places[:count], raw=self.raw[:count], x=self.x[:count])

    def intervals(self) -> Array:
        """The time before each reading; negative where time went back, or a stretch begins."""
        follows = np.diff(self.places, prepend=self.places[0] - 1) == 1
        return np.where(follows, self.log.intervals()[self.places], -1.0)


def _places(usable: NDArray[np.bool_], burst: int, stretch: int) -> NDArray[np.intp]:
    """From the first usable reading to the last, in whole bursts; of a long log, stretches."""
    present = np.flatnonzero(usable)
    if present.size == 0:
        return present
    first, end = int(present[0]) // burst * burst, (int(present[-1]) // burst + 1) * burst
    length = -(-stretch // burst) * burst
    if end - first <= _STRETCHES * length:
        return np.arange(first, end)
    ranks = np.linspace(0, max(present.size - length, 0), _STRETCHES).astype(int)
    places = np.unique((present[ranks] // burst * burst)[:, None] + np.arange(length))
    return places[places < end]


def take_samples(
    log: Log, ranges: Sequence[Range | None], wraps: bool, stretch: int
) -> list[Sample]:
    """A sample for each axis. A long log gives ten stretches of `stretch` readings."""
    readings = log.readings.reshape(len(log.readings), -1)
    low, high = np.array([each or (-_MAX_READING, _MAX_READING) for each in ranges]).T
    usable = np.all((readings >= low) & (readings <= high), axis=1)
    places = _places(usable, log.burst or 1, stretch)
    if (count := int(usable[places].sum())) < MIN_READINGS:
        within = " and".join(f" from {each[0]:g} to {each[1]:g}" for each in ranges if each)
        cure = "check --range, or " * bool(within) + "log a few hundred"
        raise CluttergenError(
            f"{log.name} has {count} readings{within}, and a fit needs {MIN_READINGS}; {cure}"
        )
    samples = []
    for k, column in enumerate(readings.T):
        raw = np.where(usable[places], column[places], np.nan)
        turn = float(high[k] - low[k]) if wraps else None
        outside = int(np.sum((column < low[k]) | (column > high[k])))
        x = unwrapped(raw, turn) if turn else raw
        label = (log.axes and log.axes[k]) or f"axis {k + 1}" * (len(ranges) > 1)
        samples.append(Sample(log, label, ranges[k], turn, outside, places, raw, x))
    return samples


def stacked(columns: Sequence[Array]) -> Array:
    """As the C takes them: one number for each reading, or a row if there are several axes."""
    return np.column_stack(columns) if len(columns) > 1 else columns[0]
