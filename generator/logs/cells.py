"""What one cell of a log holds: a number, a missing reading, a time or a word."""

import contextlib
import enum
import functools
import math
import re
from collections.abc import Iterable
from typing import Literal

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.logs.garbage import quoted
from cluttergen.reference.model import Array

DecimalMark = Literal["point", "comma"]

# These stand in for a cell. No real cell has a NUL, since garbage is dropped first.
ABSENT = "\0absent"  # the line is no reading
HEADER = "\0header"  # the same, and not worth a note
DAMAGED = "\0damaged"  # the line is a reading, but cannot be trusted

UNIT = (
    r"(?:[pnuµμmcdhkKMG]?(?:m|g|s|V|A|W|Pa|Hz|bar|T|N|[lL]|Ω|[oO]hms?)"
    r"|[°º*]? ?[CFK]|[°℃℉]|% ?(?:RH|rh)?|inch(?:es)?|in|ft|lbs?|oz|psi|atm|mmHg|inHg"
    r"|deg(?:rees)?|rad|dps|dBm?|lux|lx|pp[mb]|rpm|bpm|LSB|counts?"
    r"|[mkMG]?Wh|m?Ah|[kKMG]i?B|mph|(?<! )k|Mil)(?:/[a-z]+(?:\^?[23]|[²³])?)?"
)
# Dashboards change these as the value grows. In a printed line they may also be labels.
_MULTIPLIER = r"[kKMG]|Mil|Bil|Tri"
SUFFIX = rf"{UNIT}|{_MULTIPLIER}|[nuµμmkMG]?(?:VA|bps|lx|Sv?)|(?<!\d)B|min|hour|day"
ZONE = r"UTC|GMT|[CEMW]ES?T|MES?Z|BST|(?:[ECMPAN]|A[ECK]|NZ)[SD]T"
MISSING_WORDS = (
    r"[-+]?(?:nan(?:\(\w*\))?|inf(?:inity)?|ovf)|overflow|n/?a|null|none|nil|missing|invalid"
    r"|err(?:or)?|fail(?:ed)?|time[d ]*out|out of range|unavailable|unknown"
)
TIME = (
    r"\d{1,4}[-/]\d\d?[-/]\d{1,4}T?|\d\d?\.\d\d?\.\d{4}"
    r"|\d{1,5}:\d\d:\d\d(?:[.:]\d+)?(?:Z|[-+]\d\d:?\d\d)?"
)
_MISSING = re.compile(
    rf"(?:{MISSING_WORDS})(?: ?{UNIT}|[!.]*)|[-\u2013\u2014?]{{0,3}}|-*\.-*"
    r"|#[A-Z/0]+[!?]?|<na>|nat|-?1\.#\w+",
    re.I,
)
_GROUPING = " \u00a0\u2009\u202f'\u2019"
_NUMBER = re.compile(
    rf"(?P<digits>[-+]?(?:\d{{1,3}}(?:[{_GROUPING}]\d{{3}})+(?:[.,]\d+)?|[.,]?\d[\d.,]*+))"
    rf"(?P<exponent>[eE][-+]?\d+)?\s*(?P<unit>{SUFFIX})?\Z"
)
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")
_OTHER_SCALE = 80  # a bare number that is this far off is in another unit, such as a percentage
_HEX = re.compile(rf"([-+]?0[xX][0-9a-fA-F]{{1,16}})(?: {UNIT})?")
_SPELLING: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?"),
    "comma": re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?"),
}
_TO_PYTHON = {"point": str.maketrans("", "", ","), "comma": str.maketrans(",", ".", ".")}
_UNGROUP = str.maketrans("", "", _GROUPING)
_DROP_PLAIN = str.maketrans("", "", "0123456789+-eEnNa \n")
_TIME = re.compile(
    rf"(?=.*\d)(?:{TIME}|\d\d?:\d\d(?:\.\d+)?|\d\d?[- ][A-Z][a-z]+[- ]\d+|[A-Z][a-z]{{2}} \d\d?,?"
    rf"|[-+]?\d{{4}}|[ T]|[AP]M|{ZONE}|[A-Z]ST|(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),?)++"
)
MASK = str.maketrans("123456789", "0" * 9)  # leaves the shape of a cell or line


class Kind(enum.Enum):
    NUMBER, TIME, MISSING, WORD, OTHER = range(5)  # OTHER starts like a number, and is none


@functools.lru_cache(maxsize=1 << 14)
def marks(cell: str) -> dict[DecimalMark, float]:
    """The number under each decimal mark that makes it one."""
    match = _NUMBER.fullmatch(cell.strip())
    digits, exponent = (match[1].translate(_UNGROUP), match[2] or "") if match else ("?", "")
    fits = [mark for mark, spelling in _SPELLING.items() if spelling.fullmatch(digits)]
    return {mark: float(digits.translate(_TO_PYTHON[mark]) + exponent) for mark in fits}


def rough_value(cell: str) -> float:
    """The number with a decimal point, if it can have one, whatever its unit; or NaN."""
    if match := _HEX.fullmatch(cell.strip()):
        return float(int(match[1], 16))
    return next(iter(marks(cell).values()), math.nan)


@functools.lru_cache(maxsize=1 << 14)
def kind(cell: str) -> Kind:
    text = cell.strip()
    if marks(text) or _HEX.fullmatch(text):
        return Kind.NUMBER
    if _MISSING.fullmatch(text) or text.startswith("\0"):
        return Kind.MISSING
    if _TIME.fullmatch(text):
        return Kind.TIME
    return Kind.OTHER if re.match(r"[-+.]?\d|\([\d.,]+\)$", text) else Kind.WORD


def shown_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark of most of the cells that can be read in one way only."""
    shown = [mark for found in map(marks, cells) if len(found) == 1 for mark in found]
    return max(_SPELLING, key=shown.count) if shown else None


class NumberReader:
    """Reads the cells of one column, which keeps to one decimal mark and one unit."""

    def __init__(self, mark: DecimalMark | None, sure: str) -> None:
        """`mark` settles 1,234 and 1.234. `sure` is "," or "." if that never groups thousands."""
        self.mark, self.sure, self.unit = mark, sure, ""
        self._sizes: dict[str, float] = {}  # the last number in each unit, and the last without one

    def read_plain(self, cells: list[str]) -> Array | None:
        """A quick way through cells that are all numbers in the known unit; None if any is not."""
        text = "\n".join(cells) + "\n"
        if not self._sizes or text.count(f"{self.unit}\n") < len(cells):
            return None
        if self.unit or self.sure == ",":
            text = text.replace(f"{self.unit}\n", "\n")
            cells = text.replace(",", ".").split("\n", len(cells) - 1)
        if not text.translate(_DROP_PLAIN).strip(self.sure):
            with contextlib.suppress(ValueError):
                return np.fromiter(map(float, cells), np.float64, len(cells))
        return None

    def _keep_to(self, unit: str, value: float) -> None:
        """A number may lack the unit, unless that is a multiplier or the number's size is wrong."""
        old, self.unit, sizes = self.unit or "none", unit or self.unit, self._sizes
        if unit or value not in (0, -1):  # which are error codes in any unit
            sizes[unit.lstrip("°º* ")] = abs(value)
        if len(sizes) > 1:
            far_apart = 0 < min(sizes.values()) < max(sizes.values()) / _OTHER_SCALE
            if far_apart or len(sizes.keys() - {""}) > 1 or re.fullmatch(_MULTIPLIER, self.unit):
                cure = "export the log unformatted, or convert it to one unit"
                raise CluttergenError(f"the unit changes from {old} to {unit or 'none'}; {cure}")

    def read(self, cell: str) -> float | None:
        """The number; NaN for a missing reading; None for anything else."""
        if self._sizes and not self.unit and self.sure == "." and _PLAIN.fullmatch(cell):
            return float(cell)
        if not (values := marks(cell := cell.strip())):
            is_known = cell == ABSENT or _MISSING.fullmatch(cell) or _HEX.fullmatch(cell)
            return rough_value(cell) if is_known else None
        self._keep_to(_NUMBER.split(cell)[3] or "", max(values.values()))
        if len(set(values.values())) < 2:
            return next(iter(values.values()))
        if self.mark is None and ("," in cell or not self.sure):
            either = " and ".join(f"{x:g} with --decimal {mark}" for mark, x in values.items())
            raise CluttergenError(f"{quoted(cell)} is {either}; pass one of them")
        return values[self.mark or "point"]
