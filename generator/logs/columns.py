"""A log's columns: what each seems to hold, and which of them a name means."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cluttergen.errors import CluttergenError
from cluttergen.logs.cells import ABSENT, HEADER, Kind, kind, rough_value
from cluttergen.logs.garbage import legacy_spellings, quoted

# T, I and N are a temperature, a current and a force, and any of them may rise.
TIME_NAME = re.compile(
    r"^(?:t|s|ms|us)$|^t[_ (\[]+[mu]?s\b|(?i:(?:^|[_.%]|(?<=unix).?)(?:ts|time|timestamp|zeit"
    r"|millis|micros|sec|seconds|elapsed|epoch|uptime|ticks?|date|datetime)(?![a-z]))"
)
_INDEX_NAME = r"^[in#]$|(?i:(?:^|[_.%])(?:nr|idx?|index|seq|row|rownames|key|unnamed)(?![a-z]))"
COUNTER_NAME = re.compile(f"{TIME_NAME.pattern}|{_INDEX_NAME}")
_ROW_NAME = re.compile(
    r"entry|record|sample|count|line|frame|packet|burst|trial|run|num|\bno\b|id\b|#", re.I
)
_IDENTIFIER_NAME = re.compile(r"(?:.*(?:id|version|firmware|serial)|fw|ver|rev|build|imei)")
_UNIX_TIME = re.compile(r"1\d{9}(\d{3})*(\.\d+)?")
LISTED = 30


@dataclass
class Column:
    number: int  # from 1; 0 for the stamps before printed lines
    key: str  # by which its form knows it
    names: tuple[str, ...]  # the one to show, then any others that it answers to
    sample: Sequence[str]  # a cell for each sampled line
    rare: bool = False  # a label that is seldom seen

    def __post_init__(self) -> None:
        self.name = self.names[0] if self.names else ""
        self.cells = [cell.strip() for cell in self.sample if cell not in (ABSENT, HEADER)]
        numbers = [cell for cell in self.cells if kind(cell) is Kind.NUMBER]
        others = {cell for cell in self.cells if kind(cell) not in (Kind.NUMBER, Kind.MISSING)}
        self.numbers = numbers if len(numbers) >= len(others) else []  # not a few among remarks
        self.is_blank = bool(self.cells) and not numbers and not others
        self.values = list(map(rough_value, self.numbers))
        self.steps = [after - before for before, after in itertools.pairwise(self.values)]
        self.rises_by_one = self.steps.count(1) > 0.9 * len(self.steps)
        self.is_unix_time = any(map(_UNIX_TIME.fullmatch, self.numbers[:1]))

    def __str__(self) -> str:
        return f"column {self.number}" + (f" {quoted(self.name)}" if self.name else "")

    @property
    def counts_rows(self) -> bool:
        """A row number, a rising column that is named or sized like a time, or a fixed id."""
        steps = self.steps
        rising = sum(s > 0 or (s == 0 and len(self.name) > 2) for s in steps) > 0.9 * len(steps)
        if not self.name:
            from_start = self.rises_by_one and len(steps) > 2 and self.values[0] in (0, 1)
            return from_start or (rising and self.is_unix_time)
        if not any(steps):
            return _IDENTIFIER_NAME.fullmatch(plain(self.name)) is not None
        named_time, named_row = COUNTER_NAME.search(self.name), _ROW_NAME.search(self.name)
        return bool((rising and named_time) or (self.rises_by_one and named_row))


def plain(name: object) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def unitless(name: str) -> str:
    return plain(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", name))


def named(columns: Sequence[Column], wanted: str | int) -> list[Column]:
    """The closest matches: exact, without case and punctuation, without a (unit), by number."""
    spellings = legacy_spellings(wanted.strip()) if isinstance(wanted, str) else set()
    exact, loose = spellings - {""}, set(map(plain, spellings)) - {""}
    forms: list[tuple[set[str], Callable[[str], str]]]
    forms = [(exact, str), (loose, plain), (loose, unitless)]
    for depth, (keys, form) in itertools.product((1, None), forms):
        if found := [c for c in columns if keys & set(map(form, c.names[:depth]))]:
            return found
    return [column for column in columns if str(column.number) == str(wanted)]


def choose(columns: Sequence[Column], wanted: str | int) -> Column:
    found = named(columns, wanted)
    found = [column for column in found if column.numbers or column.is_blank] or found
    if len(found) == 1:
        return found[0]
    name, regular = quoted(str(wanted)), [column for column in columns if not column.rare]
    if found:
        raise refusal(f"several columns are named {name}; choose by number", found)
    raise refusal(f"there is no column {name}; there are", regular)


def refusal(problem: str, columns: Sequence[Column]) -> CluttergenError:
    lines = [f"\n  {c}: {', '.join(map(quoted, (c.numbers or c.cells)[:3]))}" for c in columns]
    lines[LISTED:] = [f"\n  and {len(lines) - LISTED} more"] * (len(lines) > LISTED)
    return CluttergenError(problem + ":" * bool(lines) + "".join(lines))
