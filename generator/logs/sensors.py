"""Whether a log holds one sensor or several, by a column's name or by what the readings do."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from cluttergen.errors import CluttergenError
from cluttergen.logs.cells import Kind, kind, rough_value
from cluttergen.logs.columns import LISTED, Column, plain
from cluttergen.logs.garbage import quoted
from cluttergen.reference.model import Array

_SENSOR_NAME = re.compile(
    r"(?:entity|sensor|device|dev|node|topic|channel|probe|station|anchor|tag|mac|addr|address|room"
    r"|location|metric|series|field|measurement|parameter|variable|sentence|host|id|units?|quantity)"
    r"(?:id|name|no|nr|number|addr|address|eui)?"
)
_SENSOR_VALUE = re.compile(r"sensor\.|\$[A-Z]|[a-z]\w+/[a-z]")
# Headings and words for the condition of one sensor, with which its readings may well change.
_STATE = re.compile(
    r"stat(?:e|us)|mode|phase|stage|qual|valid|flag|conf|rssi|snr|signal|strength|err|fail|fault"
    r"|warn|alarm|outlier|boot|tru(?:e|th)|target|set ?point"
    r"|\b(?:ok|good|bad|on|off|false|yes|no|idle|open|closed|empty|full|wrn|n?los|fix|step|q)\b"
)
_APART = 5  # times the scatter; a steady drift, cut in two, gives 3
_MOSTLY = 0.8  # leaves room for lost lines
_FEW = 6  # rows: fewer are no state, and may agree by chance
_MANY = 16  # readings of each label, so that not even one of them stands apart by chance


def names_sensors(column: Column) -> bool:
    named = any(_SENSOR_NAME.fullmatch(plain(name)) for name in column.names)
    if not column.numbers:
        return named or any(map(_SENSOR_VALUE.match, column.cells[:1]))
    whole, count = all(map(float.is_integer, column.values)), len(set(column.numbers))
    return named and whole and (count <= 16 or not column.counts_rows) and count <= 100


def choice(column: Column, problem: str, sensors: Counter[str]) -> str:
    listed = "".join(f"\n  {quoted(s)}: {n:,} rows" for s, n in sensors.most_common(LISTED))
    name = column.name if re.fullmatch(r"[A-Za-z0-9_.]+", column.name) else column.number
    cure = f"choose a sensor with --where {name}=VALUE, or merge all with --where {name}='*'"
    return f"{column} {problem}; {cure}:{listed}"


def doubts(readings: Column, others: list[Column], times: Array) -> Iterator[str]:
    """Refuses readings that another column divides. Gives a warning where that is less sure."""
    x = np.array(list(map(rough_value, readings.sample)))
    for column in others:
        kept = np.isfinite(x) & [kind(cell) is not Kind.MISSING for cell in column.sample]
        cells = [cell.strip() for cell in compress(column.sample, kept)]
        if signs := _signs(column, cells, x[kept], times[kept]):
            problem = choice(column, "seems to name several sensors", Counter(cells))
            if signs > 1:
                raise CluttergenError(problem)
            yield f"warning: {problem}"
    x = x[np.isfinite(x)]
    counts = [n for n in (2, 3, 4) if all(len(set(x[i::n])) > 2 for i in range(n))]  # no error code
    if any(_differ(np.arange(len(x)) % n, x, _FEW) for n in counts):
        yield "warning: the readings take turns, like several sensors'; log each under its name"


def _signs(column: Column, cells: list[str], x: Array, times: Array) -> int:
    """2 if the cells surely name sensors, 1 if they may, and 0 if not."""
    if not 1 < (count := len(set(cells))) <= min(len(x) / 2, LISTED):
        return 0
    labels = np.unique(np.array(cells, object), return_inverse=True)[1]
    changes, worded = np.flatnonzero(np.diff(labels)), not column.numbers
    if min(np.mean(labels[count:] == labels[:-count]), len(changes) / len(x)) > _MOSTLY:  # in turn
        at_once = worded and np.mean(np.diff(times) == 0) > 1 / 3
        return 2 if _differ(labels, x, finely=len(x) > _MANY * count) else int(at_once)
    words = Counter(word for cell in set(cells) for word in set(re.findall(r"\w+", cell)))
    if _STATE.search(" ".join([column.name, *(w for w in words if words[w] < count)]).lower()):
        return 0
    if np.mean(np.diff(times)[changes] < 0) > _MOSTLY:  # time starts again for each
        return 2 * (worded or _differ(labels, x))
    if not (all(map(float.is_integer, column.values)) and _differ(labels, x, _FEW)):
        return 0
    if len(changes) > max(2 * count, len(x) / _FEW):  # each reports when it likes
        return 2 * all(np.ptp(x[labels == i]) > 0 for i in range(count))  # and is no error code
    in_blocks = len(changes) < count or len(set(np.diff(changes))) == 1
    return in_blocks * (worded + bool(np.isnan(times).all()))


def _differ(labels: NDArray[np.intp], x: Array, least: int = 3, finely: bool = False) -> bool:
    """Do the readings jump at a third of the label's changes? `finely`, one label is enough."""
    groups = [x[labels == i] for i in range(labels.max() + 1)]
    changes, steps = np.flatnonzero(np.diff(labels)), np.diff(np.unique(x))
    step = 0 if finely and len(steps) < len(groups) else min(steps, default=0)  # the sensor's
    jumps, sides = abs(np.diff(x))[changes], labels[[changes, changes + 1]]
    levels = np.array([np.median(g) if len(g) >= least else np.nan for g in groups])
    scatters = np.array([np.quantile(abs(g - np.median(g)), 2 / 3) for g in groups]).clip(step)
    apart = np.minimum(np.ptp(levels[sides], axis=0), 2 * jumps) > _APART * scatters[sides].max(0)
    # Sensors that all move have no levels, but each is still nearest to its own last reading.
    noise = max(step, *(np.quantile(abs(np.diff(g)), 0.25) for g in groups if len(g) > 1))
    moving_apart = len(jumps) > _FEW * len(groups) and np.quantile(jumps, 0.25) > _APART * noise
    return bool(moving_apart or apart.mean() > 1 / max(3, finely * len(groups)))
