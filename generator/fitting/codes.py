"""Telling error codes from true readings that repeat.

A true reading that is listed as a code is thrown away for good, while a code that is missed only
counts as one more outlier. So a value is listed on strong evidence alone.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainc

from cluttergen.fitting.choices import SIGNIFICANCE
from cluttergen.fitting.repeats import runs
from cluttergen.reference.model import Array

_FAR = 6  # noise sd
_LONG_RUN = 16  # this many equal readings in a row could be a level
_SPIKE = 4  # a code is this many times commoner than any value beside it
_COARSE = 0.3  # share of good readings that equal the one before
_MOVED = 1 / 3  # share of a value's runs that end at another level; a code's hardly ever do
_SILENCE = 4  # times the usual time step, after which a reading may have held until the next
_BESIDE = 3.5  # steps: three values on either side
_CANDIDATES = 50  # of the commonest values, which bounds the time
_FEWEST_CONVENTIONAL, _FEWEST_OTHER = 2, 5  # times that a suspect is read
_LEAST_LEFT = 0.1  # share of readings that must remain, to judge the suspects by
_LITTLE_SIGNAL = 0.2  # share of good readings, below which the level itself is in doubt
_USUAL = 0.75  # quantile, of time steps or of a level's moves, that leaves out the jumps
_PLAUSIBLE = (-127, 2046)  # between these, a conventional code is an everyday reading too
# Zero, the ends of registers, rows of nines, and the DS18B20's code for a lost connection.
_CONVENTIONAL = {
    *(0, -1, -127),
    *(2**bits - less for bits in range(8, 33) for less in (1, 2)),
    *(-(2**bits) for bits in (7, 15, 23, 31)),
    *(sign * (10**digits - 1) for digits in range(3, 10) for sign in (1, -1)),
}
_DS18B20_POWER_ON = 85


@dataclass(frozen=True)
class Baseline:
    """A fit of a log without its suspects, which they are judged against."""

    sd: float
    step: float  # between the sensor's readings
    clutter_width: float
    count: int  # of the readings that were fitted
    level: Array  # at each reading
    good: NDArray[np.bool_]
    anchored: NDArray[np.bool_]  # good, and among more such than would agree by chance


def _is_conventional(value: float, step: float) -> bool:
    return value in _CONVENTIONAL or (value == _DS18B20_POWER_ON and step < 1)


def _is_unmistakable(value: float) -> bool:
    """A conventional code on which a true level would hardly ever rest."""
    return value in _CONVENTIONAL and not _PLAUSIBLE[0] < value < _PLAUSIBLE[1]


def _neighbour_counts(x: Array, value: float, reach: float) -> NDArray[np.intp]:
    """How often each other value within reach occurs. Codes such as 8190 and 8191 come in pairs."""
    values, counts = np.unique(x[(np.abs(x - value) <= reach) & (x != value)], return_counts=True)
    if _is_unmistakable(value):
        return counts[[other not in _CONVENTIONAL for other in values]]
    return counts


def suspects(x: Array, step: float, fewest_left: int) -> list[float]:
    """Values far commoner than those beside them. A fit without them judges them."""
    x = x[np.isfinite(x)]
    values, counts = np.unique(x, return_counts=True)
    conventional: dict[float, int] = {}
    others: dict[float, int] = {}
    for i in np.argsort(-counts, kind="stable")[:_CANDIDATES]:
        value, count = float(values[i]), int(counts[i])
        is_conventional = _is_conventional(value, step)
        commonest = _neighbour_counts(x, value, _BESIDE * step).max(initial=0)
        fewest = _FEWEST_CONVENTIONAL if is_conventional else _FEWEST_OTHER
        if count >= fewest and count > _SPIKE * commonest:
            (conventional if is_conventional else others)[value] = count
    if sum(others.values()) > (x.size - sum(conventional.values())) / 2:
        others = {}  # most readings repeat, so they are the signal of a quantised sensor
    found, left = [], x.size
    for value, count in (conventional | others).items():
        if left - count >= max(fewest_left, _LEAST_LEFT * x.size):
            found.append(value)
            left -= count
    return found


def is_coarse(x: Array, rest: Baseline) -> bool:
    """Whether good readings often repeat, so that a repeat is no sign of a code."""
    good = x[rest.good]
    return good.size < 2 or bool(np.mean(good[1:] == good[:-1]) > _COARSE)


def in_long_runs(x: Array, value: float) -> NDArray[np.bool_]:
    """Where the value is read for so long that it could be a level."""
    flags = np.zeros(x.size, dtype=bool)
    for start, end in zip(*runs(x == value), strict=True):
        flags[start:end] = end - start >= _LONG_RUN
    return flags


@dataclass(frozen=True)
class Code:
    """A value that repeats far from the level."""

    value: float
    count: int
    doubt: str  # why it may be a true reading; empty if it is surely a code


def _around_runs(x: Array, value: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The place before each run of the value, and the place after it."""
    starts, ends = runs(x == value)
    return np.maximum(starts - 1, 0), np.minimum(ends, x.size - 1)


def _interruptions(x: Array, value: float, rest: Baseline) -> int:
    """Short runs of the value, after which a good reading finds the level where it was."""
    before, after = _around_runs(x, value)
    level = rest.level
    resumes = np.abs(level[after] - level[before]) < np.abs(value - level[before]) / 2
    return int(np.sum(resumes & rest.anchored[after] & (after - before <= _LONG_RUN)))


def _beats_chance(times: int, x: Array, value: float, rest: Baseline) -> bool:
    """Whether clutter would hardly hit this one value so many times."""
    step, distance = rest.step, float(np.median(np.abs(value - rest.level)))
    cells = max(max(rest.clutter_width, distance) / step, 1)
    outliers = rest.count - rest.good.sum()
    reach = max(_FAR * rest.sd, _BESIDE * step)
    beside = _neighbour_counts(x, value, reach).sum()
    expected = max((outliers + times) / cells, beside * step / (2 * reach))
    # Any value could have been the suspect, unless it is one of the few conventional ones.
    tries = 1 if _is_conventional(value, step) else cells
    return times >= 2 and bool(tries * gammainc(times, expected) < SIGNIFICANCE)


def _is_between_levels(x: Array, value: float, rest: Baseline) -> bool:
    """Whether the level is often elsewhere after the value, as a motor's is after a stop."""
    before, after = _around_runs(x, value)
    pace = np.quantile(np.abs(np.diff(rest.level[rest.good])), _USUAL)
    moves = np.abs(rest.level[after] - rest.level[before])
    return bool(np.mean(moves > _FAR * (rest.sd + pace * (after - before))) > _MOVED)


def _stands_long(here: NDArray[np.bool_], dt: Array) -> bool:
    """Whether a long silence follows these readings, as from a sensor that reports on change."""
    silences, others = dt[1:][here[:-1]], dt[1:][~here[:-1]]
    return bool(np.median(silences) > _SILENCE * np.quantile(others, _USUAL))


def judge(value: float, x: Array, dt: Array, rest: Baseline) -> Code | None:
    """None means that the suspect is an ordinary reading. `dt` is the time before each."""
    here, far, step = x == value, _FAR * rest.sd, rest.step
    count, levels = int(here.sum()), rest.level[rest.good]
    if levels.size < 3 or np.mean(np.abs(value - rest.level[here]) > far) < 0.5:
        return None
    if not _beats_chance(count, x, value, rest):
        return None
    interrupts = _beats_chance(_interruptions(x, value, rest), x, value, rest)
    conventional = _is_conventional(value, step)
    if not (conventional or interrupts):
        return None
    may_rest = not interrupts or _stands_long(here, dt) or _is_between_levels(x, value, rest)
    doubts = {
        "the level passes through it": levels.min() - far < value < levels.max() + far,
        "values beside it are as common": (
            count <= _SPIKE * _neighbour_counts(x, value, far / 2).max(initial=0)
        ),
        "the other readings show little signal": levels.size < _LITTLE_SIGNAL * rest.count,
        "the level may have rested there": may_rest and not _is_unmistakable(value),
        "this sensor's good readings repeat too": (
            is_coarse(x, rest)
            and not _is_unmistakable(value)
            and (not conventional or count > rest.count)
        ),
    }
    return Code(value, count, next((doubt for doubt, holds in doubts.items() if holds), ""))
