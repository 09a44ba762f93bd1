"""From a sample of a log: its form, the columns to read, and how their numbers are written."""

import contextlib
import re
from collections import Counter
from dataclasses import replace
from itertools import compress, pairwise
from typing import Any

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.logs import sensors, times
from cluttergen.logs.cells import ABSENT, DecimalMark, Kind, NumberReader, kind, marks, shown_mark
from cluttergen.logs.columns import TIME_NAME, Column, choose, named, plain, refusal
from cluttergen.logs.detection import find_form
from cluttergen.logs.forms import Form
from cluttergen.logs.garbage import GARBAGE, is_mostly_garbage, quoted
from cluttergen.logs.options import SPREADSHEETS, Options
from cluttergen.logs.summaries import SUMMARY
from cluttergen.logs.table import NO_SEPARATOR
from cluttergen.reference.model import Array

SEVERAL = "several columns hold numbers; choose with --column NAME or --column NUMBER"
_ONLY_COUNTS = "only row numbers or times were found; pass --column with a label in the text, or"
_HEAD_LINES = 1000  # that hold a digit
_HEAD_CHARACTERS = 300_000


def _sample(lines: list[Any]) -> list[Any]:
    """The first lines, then ten stretches of the rest, for a sensor that starts late."""
    end = numeric = characters = 0
    while end < len(lines) and numeric < _HEAD_LINES and (characters < _HEAD_CHARACTERS or end < 4):
        numeric += re.search(r"\d", text := str(lines[end])) is not None
        end, characters = end + 1, characters + len(text) + 1
    step = max((len(lines) - end) // 10, length := end // 10 + 1)
    starts = reversed(range(len(lines) - length, end - 1, -step))
    return lines[:end] + [line for start in starts for line in lines[start : start + length]]


def matches(cell: str, value: str) -> bool:
    cell = cell.strip()
    return value in ("*", cell, f"${cell}", f"{cell}.0") or cell in (f"${value}", f"{value}.0")


class Layout:
    def __init__(self, lines: list[Any], options: Options) -> None:
        self.options, stamped = options, _sample(lines)
        self.notes: list[str] = []
        if options.format == "json":
            self.form = Form(stamped)
        elif len(stamped) > 20 and sum(map(is_mostly_garbage, stamped)) > 0.8 * len(stamped):
            raise CluttergenError("this is not text; if it is from a port, check the baud rate")
        else:
            self.form = find_form(times.unstamped([GARBAGE.sub("", s) for s in stamped]), options)
        columns = self.form.columns
        if not any(column.numbers or column.is_blank for column in columns):
            raise CluttergenError("no readings were found; a log has a line for each reading")
        self.filters = [(choose(columns, name), value) for name, value in options.filters.items()]
        keep = [all(matches(c.sample[i], v) for c, v in self.filters) for i in range(len(stamped))]
        if any(keep) and not all(keep):
            columns = [replace(c, sample=[*compress(c.sample, keep)]) for c in columns]
            stamped = [*compress(stamped, keep)]
        stamp = Column(0, "", ("time",), times.stamps(stamped))
        name = options.density_column
        self.densities = [] if name is None else [choose(columns, name)]
        self.time = [] if options.time is None else _time(columns, options.time, stamp)
        taken = [column.key for column in (*self.densities, *self.time)]
        free = [c for c in columns if c.key not in taken + [c.key for c, _ in self.filters]]
        self.late: list[Column] = []  # empty so far, but they may yet hold numbers
        self.readings = self._readings(columns, [column for column in free if not column.rare])
        for i, column in enumerate(self.readings):
            if column.key in taken:
                raise CluttergenError(f"{column} cannot hold both readings and times or densities")
            if options.columns and column in self.readings[:i]:
                raise CluttergenError(f"--columns names {column} twice; name each once")
        if options.bursts and len(self.readings) < 2:
            raise CluttergenError(f"only {self.readings[0]} has readings; leave out --bursts")
        others = [column for column in free if column not in self.readings]
        self.sensors = list(filter(sensors.names_sensors, others))
        self._check()
        judged = any(keep) and "*" not in options.filters.values()
        clock = self.time or (_likely_time(others, stamp) if judged else [])
        order = _order(clock, len(stamped), bool(self.time))
        others = [column for column in others if column not in self.sensors + clock]
        self.notes += sensors.doubts(self.readings[0], others, order) if judged else []
        nearby = shown_mark({cell for column in columns for cell in column.cells[:100]})
        self.readers = [self._reader(c, nearby) for c in (*self.readings, *self.densities)]
        self.clock = times.Clock(self._reader((self.time or [stamp])[0], nearby))
        self.notes += ["commas are read as decimal marks"] * (self.readers[0].mark == "comma")
        numbers = self.readings[0].numbers
        may_be_grouped = numbers and all("." in cell and len(marks(cell)) > 1 for cell in numbers)
        if may_be_grouped and self.form.separator == ";" and not (nearby or options.decimal):
            self.notes.append(f"warning: if {quoted(numbers[0])} is over 999, pass --decimal comma")

    def _readings(self, columns: list[Column], free: list[Column]) -> list[Column]:
        wanted, bursts = self.options.wanted, self.options.bursts
        if bursts and len(wanted) == 1 and (stem := _stem(wanted[0])):
            return [c for c in free if _stem(c.name).endswith(stem)] or [choose(columns, wanted[0])]
        if wanted:
            return [choose(columns, name) for name in wanted]
        alone = len(columns) == 1 and not columns[0].name
        found = [column for column in free if column.numbers and (alone or not column.counts_rows)]
        blank = [column for column in free if column.is_blank]
        if bursts and found:
            return _burst(found, blank)
        rivals = [column for column in columns if column.numbers and column.rare]
        if rivals and len(found) == 1 and len(found[0].steps) > 20 and found[0].rises_by_one:
            raise refusal(SEVERAL, found + rivals)  # `retry 17` and so on, and then the readings
        if (axes := self.options.axes or 1) > 1:
            if len(found) == axes:
                return found
            raise refusal(f"name the {axes} axes with --columns" + " C" * axes, found)
        self.late = blank if found else blank[1:]
        found = [column for column in found if column.name.lower() == "value"] or found
        if len(found) > 1:
            problem = SEVERAL + ", or pass --bursts" * (len(found) > 3)
            raise refusal(problem, [column for column in free if column.numbers])
        if not found and not blank:
            raise refusal(_ONLY_COUNTS, [column for column in columns if column.numbers])
        return found or blank[:1]

    def _check(self) -> None:
        """Refuse readings that are not what they seem."""
        first = self.readings[0]
        for column in [*self.readings[1:], *self.time]:
            pairs = zip(first.sample, column.sample, strict=False)
            if first.cells and column.cells and all(ABSENT in pair for pair in pairs):
                raise CluttergenError(f"{first} and {column} are never on one line; join them")
        cells = self.form.sample[1:] if self.form.separator == NO_SEPARATOR else first.cells
        digits = [cell for cell in cells if re.fullmatch(r"[0-9A-Fa-f]+\??", cell)]
        lettered = [cell for cell in digits if kind(cell) is not Kind.NUMBER]
        if len(digits) > 0.9 * len(cells) and len(lettered) > len(digits) / 20:
            raise CluttergenError(f"{first} has {quoted(lettered[0])}; if hex, log it after 0x")

    def _reader(self, column: Column, nearby: DecimalMark | None) -> NumberReader:
        """Settles the decimal mark by the column's own cells, or else by its neighbours'."""
        typed = self.form.typed or self.options.format in SPREADSHEETS
        cells = [cell for cell in column.cells if "," in cell or not typed]
        mark, doubt = self.options.decimal or shown_mark(cells), False
        if mark is None and not typed:
            hundreds = sum(bool(re.fullmatch(r"-?\d{3}", cell)) for cell in cells)
            if hundreds > len(cells) / 20 and any(re.fullmatch(r"-?1[.,]\d{3}", c) for c in cells):
                doubt = True  # 998, then 1.016
            elif any("," in cell for cell in cells):
                mark = nearby or ("comma" if self.form.separator == ";" else None)
            else:
                doubt = nearby == "comma"
        is_comma = mark == "comma" and not self.form.typed
        return NumberReader(mark, "," if is_comma else "" if doubt else ".")


def _stem(name: object) -> str:
    return plain(name).rstrip("0123456789")


def _burst(found: list[Column], blank: list[Column]) -> list[Column]:
    """s1, s2 and s3 are a burst. A temperature, a mean or a clock beside them is no part of it."""
    stem, count = Counter(_stem(c.name) for c in found).most_common(1)[0]
    if stem and count > 1:
        return sorted((c for c in found + blank if _stem(c.name) == stem), key=lambda c: c.number)
    first, *rest = found = [c for c in found if not SUMMARY.search(c.name)] or found
    if len(rest) > 1 and len(first.steps) > 1 and min(first.steps) > 0:
        rows = zip(first.values, *(column.values for column in rest), strict=False)
        if all(not min(row) * 2 - max(row) <= x <= max(row) * 2 - min(row) for x, *row in rows):
            return rest
    return found


def _time(columns: list[Column], wanted: str | int, stamp: Column) -> list[Column]:
    """A column; a date and the clock beside it; or the stamp before a printed line."""
    numeric = [column.number for column in columns if column.numbers and not column.rare]
    is_free = numeric == [1] if str(wanted) == "1" else not named(columns, wanted)
    if is_free and plain(wanted) in ("1", "time", "timestamp") and any(stamp.sample):
        return [stamp]
    column = choose(columns, wanted)
    for pair in pairwise(columns):
        date, clock = ("".join(each.cells[:1]) for each in pair)
        is_split = kind(date) is kind(clock) is Kind.TIME and ":" not in date and ":" in clock[:3]
        if is_split and column in pair:
            return list(pair)
    return [column]


def _likely_time(columns: list[Column], stamp: Column) -> list[Column]:
    """Without --time, the column that still shows the order of the rows, if there is one."""
    found = [c for c in columns if Kind.TIME in map(kind, c.cells[:3])]
    found += [c for c in columns if c.is_unix_time or (c.steps[4:] and TIME_NAME.search(c.name))]
    return _time(columns, found[0].number, stamp) if found else [stamp] * any(stamp.sample)


def _order(time: list[Column], rows: int, asked: bool) -> Array:
    """The sample's times, as far as they can be read. Refuses a log that is newest first."""
    order, clock = np.full(rows, np.nan), times.Clock(NumberReader("point", "."))
    with contextlib.suppress(CluttergenError):
        for i, cell in enumerate(clock.prepared([c.sample for c in time]) if time else ()):
            order[i] = clock.read(cell)
    guess = time[0].number if time and not asked else 0
    times.check_order(order, f", or pass --where {guess}='*' to keep its order" * bool(guess))
    return order
