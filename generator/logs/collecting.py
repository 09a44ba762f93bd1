"""Gathering the chosen columns block by block, and counting all that is left out."""

import functools
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.logs import damage, sensors, times
from cluttergen.logs.cells import ABSENT, HEADER, Kind, NumberReader, kind
from cluttergen.logs.columns import refusal
from cluttergen.logs.garbage import quoted
from cluttergen.logs.layout import SEVERAL, Layout, matches
from cluttergen.logs.log import Log
from cluttergen.logs.text import Block
from cluttergen.reference.model import Array

Cells = dict[str, list[str]]  # of each column, by its key

_BACKWARDS = "warning: time goes backwards, as after a reboot or a change of the clocks, at {} {}"
_BLANK, _UNWANTED = "\0blank", "\0unwanted"  # these too stand in for cells
_SKIPPED = {
    ABSENT: "skipped {} {} without a reading",
    damage.CUT: "skipped {} {} cut short",
    _BLANK: "skipped {} blank {}",
    _UNWANTED: "left out {} {} that --where does not match",
    HEADER: "",
}
_MAX_SENSORS = 1000


class Collector:
    """Takes a log's blocks in order, and gives the readings of each, with the notes so far."""

    def __init__(self, name: str, layout: Layout) -> None:
        self.name, self.layout = name, layout
        self.size = self._missing = 0
        self._last_time, self._carried = np.nan, 0.0
        self._seen: dict[str, Counter[str]] = defaultdict(Counter)
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, tuple[int, str]] = {}

    def _count(self, what: str, block: Block, places: Any) -> None:
        if what and len(places):
            self._counts[what] += len(places)
            text = str(block.lines[places[0]]).strip()
            self._examples.setdefault(what, (block.first + places[0], text and f": {quoted(text)}"))

    def take(self, block: Block) -> Log:
        layout, cells = self.layout, self._cells(block)
        kept = self._kept(cells, block)
        if len(kept) < len(block.lines):
            cells = {key: [column[i] for i in kept.tolist()] for key, column in cells.items()}
        self._watch(cells, block)
        chosen = zip(layout.readers, (*layout.readings, *layout.densities), strict=True)
        values = [self._numbers(r, cells[c.key], block, kept) for r, c in chosen]
        densities = values.pop() if layout.densities else None
        readings, width = np.column_stack(values), len(values)
        stamps = self._times(cells, block, kept, readings) if layout.time else None
        missing = np.isnan(readings) if layout.options.bursts else np.isnan(readings).any(axis=1)
        self.size, self._missing = self.size + missing.size, self._missing + int(missing.sum())
        if block.last and self._missing == self.size:
            raise self._nothing_read()
        names, unit = tuple(column.name for column in layout.readings), layout.readers[0].unit
        log = Log(self.name, names[0], unit, readings.ravel(), densities, self._notes(), stamps)
        if layout.time:
            label = layout.clock.numbers.unit or layout.time[0].name
            log = replace(log, time_label=label if layout.clock.is_plain else "s")
        if layout.options.bursts:
            stamps = None if stamps is None else stamps.repeat(width)
            return replace(log, column="", burst=width, times=stamps)
        return replace(log, column="", readings=readings, axes=names) if width > 1 else log

    def _kept(self, cells: Cells, block: Block) -> Any:
        """The lines that are rows of readings. The others are counted."""
        lead, *others = (cells[column.key] for column in self.layout.readings)
        for other in others:  # a line with any of the readings is a row
            lead = [b if a == ABSENT else a for a, b in zip(lead, other, strict=True)]
        for column, value in self.layout.filters:
            self._seen[column.key].update(cells[column.key] if not self.size else ())
            wanted = {cell for cell in set(cells[column.key]) if matches(cell, value)}
            pairs = zip(lead, cells[column.key], strict=True)
            lead = [a if b in wanted or a in _SKIPPED else _UNWANTED for a, b in pairs]
        if "\0" not in "".join(lead):
            return np.arange(len(lead))
        pairs = zip(lead, block.lines, strict=True)
        lead = [_BLANK if a == ABSENT and not str(line).strip() else a for a, line in pairs]
        for reason in set(lead) & set(_SKIPPED):
            self._count(_SKIPPED[reason], block, [i for i, a in enumerate(lead) if a == reason])
        return np.flatnonzero([a not in _SKIPPED for a in lead])

    def _cells(self, block: Block) -> Cells:
        layout = self.layout
        read = layout.readings + layout.densities + layout.time + layout.late + layout.sensors
        keys = [c.key for c in read if c.number] + [column.key for column, _ in layout.filters]
        if layout.options.format == "json":
            return dict(zip(keys, layout.form.cells(block, keys), strict=True))
        lines = times.unstamped(block.lines) if layout.form.separator else block.lines
        bare = replace(block, lines=lines)
        columns, mended, doubts = damage.mended_cells(layout.form, bare, keys, layout.readings[0])
        self._count("dropped garbage bytes from {} {}", block, mended)
        layout.notes += doubts
        return dict(zip(keys, columns, strict=True))

    def _watch(self, cells: Cells, block: Block) -> None:
        """Refuse a second sensor, wherever it first shows."""
        for column in self.layout.late:
            if numbers := [cell for cell in set(cells[column.key]) if kind(cell) is Kind.NUMBER]:
                raise refusal(SEVERAL, [*self.layout.readings, replace(column, sample=numbers)])
        for column in self.layout.sensors:
            seen = self._seen[column.key]
            seen.update(map(str.strip, cells[column.key] if len(seen) < _MAX_SENSORS else ()))
            usual = max(seen, key=seen.__getitem__, default="")
            cut = Counter(name for name, count in seen.items() if count == 1 and name in usual)
            names = Counter({s: n for s, n in seen.items() if kind(s) is not Kind.MISSING}) - cut
            if 1 < len(names) <= names.total() / 2 and (block.last or self.layout.options.live):
                raise CluttergenError(sensors.choice(column, "names several sensors", names))

    def _numbers(self, reader: Any, cells: list[str], block: Block, kept: Array) -> Array:
        quick = reader if isinstance(reader, NumberReader) else reader.is_plain and reader.numbers
        array = quick.read_plain(cells) if quick else None
        if array is None:
            values: list[Any] = []
            try:
                values.extend(map(functools.cache(reader.read) if quick else reader.read, cells))
            except CluttergenError as error:
                place = block.first + kept[len(values)]
                raise CluttergenError(f"{self.layout.form.unit} {place}: {error}") from None
            unread = [value is None and reader is not self.layout.clock for value in values]
            self._count("took {} unreadable {} as missing", block, kept[unread])
            array = np.array(values, np.float64)
        return np.where(np.isinf(array), np.nan, array)

    def _times(self, columns: Cells, block: Block, kept: Array, readings: Array) -> Array:
        """A row without a time takes the last one, and loses its reading."""
        clock = self.layout.clock
        stamped = (block.lines[i] for i in kept)
        parts = [columns[c.key] if c.number else times.stamps(stamped) for c in self.layout.time]
        values = self._numbers(clock, clock.prepared(parts), block, kept)
        known = ~np.isnan(values)
        readings[~known] = np.nan
        self._count("took {} {} without a time as missing", block, kept[~known])
        start = values[known][:1] if np.isnan(self._last_time) else [self._last_time]
        filled: Array = np.concatenate([start if len(start) else [0.0], values[known]])
        self._last_time = filled[-1] if len(start) else np.nan
        if clock.is_plain:
            filled, self._carried = times.unwrapped(filled, self._carried)
        values = filled.take(np.cumsum(known))
        self._count(_BACKWARDS, block, kept[np.diff(values, prepend=filled[0]) < 0])
        return values

    def _nothing_read(self) -> CluttergenError:
        layout = self.layout
        for column, value in layout.filters if not self.size else ():
            seen = Counter({s: n for s, n in self._seen[column.key].items() if s[:1] != "\0"})
            if not any(matches(cell, value) for cell in seen):
                return CluttergenError(sensors.choice(column, f"is never {quoted(value)}", seen))
        if layout.time and np.isnan(self._last_time) and self.size:
            return CluttergenError(f"{layout.time[0]} holds no times; choose another with --time")
        beside = ", and only row numbers or times are beside it" * (not layout.options.wanted)
        problem = f"{layout.readings[0]} holds no number{beside}; choose with --column"
        return CluttergenError("\n  ".join([problem, *self._notes()[1:]]))

    def _notes(self) -> tuple[str, ...]:
        columns, unit = list(map(str, self.layout.readings)), self.layout.form.unit
        shown = ", ".join(columns) if len(columns) < 4 else f"{columns[0]} to {columns[-1]}"
        notes = [f"read {self.size:,} readings from {shown} of {self.name}", *self.layout.notes]
        notes[0] += f"; {self._missing:,} missing" if self._missing else ""
        for what, (place, text) in sorted(self._examples.items(), key=lambda item: item[1][0]):
            counted = what.format(f"{self._counts[what]:,}", unit + "s" * (self._counts[what] > 1))
            notes.append(f"{counted} (from {unit} {place}{text})")
        return tuple(notes)
