"""A form turns lines into cells. Here are the interface, and the forms with a record to a line."""

import functools
import itertools
import operator
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from cluttergen.logs.cells import ABSENT, MASK, Kind, kind
from cluttergen.logs.columns import Column
from cluttergen.logs.garbage import as_western
from cluttergen.logs.text import Block
from cluttergen.logs.times import unstamped

Record = dict[str, str]
WORDS = "words\0"  # the key of a line's text without its values, which may name a sensor
_MAX_KEYS = 2000
_MAX_SHAPES = 50_000
_SPACED_SIGN = re.compile(r"[:=] - \d")
_SENTENCE = re.compile(r"[$!]([A-Z]\w*,[^$*]*)\*([0-9A-Fa-f]{2})\s*$")


class Form:
    """The records of a JSON document, and the base of the other forms."""

    typed = True  # its numbers were written by a program, with a decimal point
    unit = "record"  # what its notes count in
    separator = ""
    is_strict = True  # False where any words may pass for a label
    record: Callable[[Any], Record] = dict  # of a line

    def __init__(self, sample: list[Any]) -> None:
        self.sample, records = sample, [self.record(line) for line in sample]
        cells = [pair for record in records for pair in record.items() if pair[0] != WORDS]
        keys = list(dict(cells))
        counts = Counter(key for key, cell in cells if kind(cell) is not Kind.WORD)
        most = 0 if self.is_strict else max(counts.values(), default=0)
        self.rare = {key for key in keys if counts[key] < min(most, max(2, most / 50))}
        keys = sorted(keys, key=self.rare.__contains__)[:_MAX_KEYS]
        self.names = {key: _names(key) for key in keys}  # in the order of the columns' numbers
        if any(record.get(WORDS) for record in records):
            self.names[WORDS], self.rare = ("words",), {*self.rare, WORDS}

    @functools.cached_property
    def columns(self) -> list[Column]:
        samples = self.cells(Block(self.sample, last=True), list(self.names)) if self.names else []
        numbered = zip(itertools.count(1), self.names, samples)
        return [Column(i, key, self.names[key], s, key in self.rare) for i, key, s in numbered]

    def cells(self, block: Block, keys: Sequence[str]) -> list[list[str]]:
        """For each key, its cell in each line."""
        return [[record.get(key, ABSENT) for record in block.lines] for key in keys]


def _names(key: str) -> tuple[str, ...]:
    """A label also answers to its last words, since a tag or a path may come before them."""
    starts = [0, *(gap.end() for gap in re.finditer(r"[ .]", key))][:8]
    return tuple(as_western(key[i:]) for i in starts if key[i:] and not key[i:].isdigit())


class Labelled(Form):
    """Lines that name their values. Those that differ only in their digits are parsed once."""

    typed, unit = False, "line"
    by_shape = True  # False where the digits decide how a line is read
    parse: Callable[..., Record]  # a line without its stamp

    def __init__(self, sample: list[str]) -> None:
        self.record = functools.lru_cache(4096)(lambda line: self.parse(unstamped([line])[0]))
        self._places: dict[str, dict[str, Any]] = defaultdict(dict)
        super().__init__(sample)

    def lacking(self, key: str, line: str) -> str:
        return ABSENT

    def cells(self, block: Block, keys: Sequence[str]) -> list[list[str]]:
        shapes = "\n".join(block.lines).translate(MASK).split("\n")
        return [self._column(key, block.lines, shapes) for key in keys]

    def _column(self, key: str, lines: list[str], shapes: list[str]) -> list[str]:
        return [
            line[at] if type(at) is slice else at or self._learn(key, line)
            for line, at in zip(lines, map(self._places[key].get, shapes), strict=False)
        ]

    def _learn(self, key: str, line: str) -> str:
        record, places = self.record(line), self._places[key]
        cell = record[key] if key in record else self.lacking(key, unstamped([line])[0])
        # The shape of `A0: 5` is also that of `A1: 5`, and `- 5` is not its cell's own text.
        digits_matter = not self.by_shape or re.search(r"\d", key) or _SPACED_SIGN.search(line)
        if not digits_matter and len(places) < _MAX_SHAPES and len(line) < 400:
            if cell == ABSENT and (record or not self.typed):
                places[line.translate(MASK)] = ABSENT
            elif cell and (start := self._place(key, line, cell)) >= 0:
                places[line.translate(MASK)] = slice(start, start + len(cell))
        return cell

    def _place(self, key: str, line: str, cell: str) -> int:
        """Where the cell is, if changing the digits there changes that cell to match; else -1."""
        other = re.sub(r"\d", lambda digit: "87"[digit[0] == "8"], cell)
        for found in re.finditer(rf"(?<![\d.]){re.escape(cell)}(?![\d.]|[eE][-+]?\d)", line):
            if self.record(line[: found.start()] + other + line[found.end() :]).get(key) == other:
                return found.start()
        return -1


class Sentences(Labelled):
    """NMEA 0183 and its kin. A sentence whose checksum fails is a missing reading."""

    typed, by_shape = True, False

    def parse(self, line: str) -> Record:
        if not (match := _SENTENCE.search(line)):
            return {}
        name, *fields = match[1].split(",")
        if functools.reduce(operator.xor, map(ord, match[1])) != int(match[2], 16):
            fields = ["bad checksum"] * len(fields)
        elif name[2:] in ("GGA", "RMC", "GNS", "GST", "ZDA"):
            fields[0] = re.sub(r"^(\d\d)(\d\d)(\d\d)", r"\1:\2:\3", fields[0])
        return {"sentence": name} | {str(i): field for i, field in enumerate(fields, 2)}
