"""Times: plain numbers, clock times and dates, and the stamps that monitors put before a line."""

import contextlib
import functools
import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.logs.cells import TIME, ZONE, Kind, NumberReader, kind
from cluttergen.logs.garbage import quoted
from cluttergen.reference.model import Array

_HOUR, _DAY = 3600, 86_400
_WRAPS = (2**32, 2**32 / 1e3, 2**32 / 1e6)  # of a 32-bit clock, as it is or printed in seconds
_SUMMER = {"CEST": "CET", "EEST": "EET", "WEST": "WET", "MEST": "MET", "MESZ": "MEZ", "BST": "GMT"}
_PROMPT = r"(?:(?:[A-Za-z][\w:~@/.-]{0,30}[$#>]|\d\d>|\$|>+) )*"  # a shell's, or RTT Viewer's
# What the Arduino and PlatformIO monitors, and terminal programs, put before a line.
_MONITOR = re.compile(
    rf"\n(?:\d\d:\d\d:\d\d(?:[.:,]\d+)? -?> ?|{_PROMPT}"
    r"(?:\[[-\d/. T]{0,12}\d:\d\d:\d\d[\d.,:]*\] ?|(?<= )(?=[IWEDV] \(\d|\[ *\d+\.\d+\] )))"
)
TELEPLOT = re.compile(r"(?<=^>)([^:]+:)(\d[\d.]*):(?!.*(?:;|\|xy))")  # a name, and then a time
_STAMP = re.compile(  # ESP-IDF's, the Linux kernel's, Teleplot's, or a date and time
    rf"{_PROMPT}(?:[IWEDV] \((\d+)\) |\[ *(\d+\.\d+)\] |>[^:]+:(\d[\d.]*):(?!.*(?:;|\|xy))"
    rf"|\[?((?:[A-Z][a-z]{{2}} [ \d]\d )?(?:(?:{TIME}) ?)+(?:,\d{{3}}(?= ) )?(?:(?:{ZONE})\b)?)|)"
)
_CLOCK = re.compile(
    r"(.*?)T?(?:(?<![\d:])(\d+):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?(?:,\d{3})?\s?([AP]M)?"
    r" ?(Z|[A-Z]{3,4})? ?(?:([-+]\d\d?):?(\d\d)?(?: [A-Z]{3,4}| \(.*\)|\[.*\])?)?( \d{4})?)?",
    re.I,
)
_COMPACT = re.compile(r"(20\d\d)([01]\d)([0-3]\d)[-T_ ]?([0-2]\d)([0-5]\d)([0-5]\d)((?:[.Z+].*)?)")
_DATES = ["%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"]
_DATES += ["%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%d %b %y", "%Y %b %d", "%b %d"]


def unstamped(lines: list[str]) -> list[str]:
    text = "\n" + "\n".join(lines)
    return _MONITOR.sub("\n", text).split("\n")[1:] if ">" in text or "[" in text else lines


def stamps(lines: Iterable[object]) -> list[str]:
    return ["".join(_STAMP.match(str(line)).groups("")) for line in lines]  # type: ignore[union-attr]


def check_order(times: Array, cure: str = "") -> None:
    steps = np.diff(times[np.isfinite(times)])
    if (steps < 0).sum() > max(1, 4 * (steps > 0).sum()):
        raise CluttergenError(f"its time runs backwards; sort the log, oldest first{cure}")


def unwrapped(times: Array, carried: float = 0) -> tuple[Array, float]:
    """Count on where a 32-bit clock wraps. Takes and gives what is added to the first and last."""
    steps, added = np.diff(times), np.full(len(times), float(carried))
    for i in np.flatnonzero(steps < 0):  # a wrap leaves an ordinary step, and a reboot does not
        usual = 3 * np.median(steps[steps > 0]) if steps.max() > 0 else 0
        wraps = [wrap for wrap in _WRAPS if 0 < steps[i] + wrap <= max(usual, wrap / 1000)]
        added[i + 1 :] = carried = carried + wraps[0] if wraps else 0
    return times + added, carried


@functools.lru_cache(maxsize=64)
def _day(date: str, form: str) -> int | None:
    if days := re.fullmatch(r"(\d+) days?,?", date):  # as pandas writes a duration
        return int(days[1]) + 1
    words = " ".join(re.findall(r"\d+|(?!at|Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b[A-Za-z]+", date))
    if not ("." in date and form.startswith("%m")):  # with dots, the day is first
        with contextlib.suppress(ValueError):
            year = "y" not in form.lower()
            return datetime.strptime(words + " 2000" * year, form + " %Y" * year).toordinal()
    return None


class Clock:
    """Reads a column of times in order. Dates and clock times become seconds since the first."""

    def __init__(self, numbers: NumberReader) -> None:
        self.numbers = numbers
        self.is_plain: bool | None = None
        self._forms, self._date, self._days, self._zones = _DATES, "", 0, {""}
        self._origin = self._last = math.nan
        self._midnights = 0.0  # seconds, for a clock that has no date

    def prepared(self, parts: Sequence[Sequence[str]]) -> list[str]:
        """The next cells, joined. Learns if they are numbers, and if the day or month is first."""
        cells = list(map(" ".join, zip(*parts, strict=True)) if parts[1:] else parts[0])
        known = [kind(cell) for cell in cells[:100] if kind(cell) is not Kind.MISSING]
        if self.is_plain is None and known:
            self.is_plain = known.count(Kind.NUMBER) > len(known) / 2
            self.is_plain &= not _COMPACT.fullmatch(cells[-1])
        dates = (cell.split(" ")[0] for cell in cells if "/" in cell or cell[2:3] == "-")
        for date in () if self.is_plain else dict.fromkeys(dates):
            self._forms = [form for form in self._forms if _day(date, form)] or self._forms
        return cells

    def read(self, cell: str) -> float | None:
        if self.is_plain:
            return self.numbers.read(cell)
        if (seconds := self._seconds(cell.strip())) is None:
            return None
        self._origin = seconds if math.isnan(self._origin) else self._origin
        return round(seconds - self._origin, 6)

    def _seconds(self, cell: str) -> float | None:
        if compact := _COMPACT.fullmatch(cell):
            cell = "{}-{}-{} {}:{}:{}{}".format(*compact.groups())
        if len(cell) > 99 or not (match := _CLOCK.fullmatch(cell)):
            return None
        date, hours, minutes, seconds, fraction, half, zone, east, more, year = match.groups("")
        period, date = _DAY, (date + year).strip()
        if fraction and not seconds:  # 48:38.9, as Excel shows a time, has no hours
            period, hours, minutes, seconds = _HOUR, "0", hours, minutes
        hour = int(hours or 0) % 12 + 12 * (half.upper() == "PM") if half else int(hours or 0)
        value = _HOUR * hour + 60 * int(minutes or 0) + float(f"{seconds or 0}.{fraction}")
        value -= _HOUR * int(east) + 60 * int(east[0] + (more or "0")) if east else self._dst(zone)
        if date:
            known = date == self._date or self._move_to(date, bool(hours))
            return _DAY * self._days + value if known else None
        if hours:
            self._midnights += period * (self._last - value > period / 2)
            self._last = value
        return self._midnights + value if hours else None

    def _dst(self, zone: str) -> int:
        """What summer time adds. A name may stand for several offsets, so it tells no more."""
        winter = _SUMMER.get(zone, zone.replace("DT", "ST"))
        self._zones |= {"GMT" if winter in ("Z", "UTC") else winter}
        if len(self._zones) > 2:
            raise CluttergenError(f"the time zone changes to {zone}; export the times in UTC")
        return _HOUR * (winter != zone)

    def _move_to(self, date: str, has_clock: bool) -> bool:
        """Count the days since the last date. False if this is none."""
        days = [(_day(date, form), _day(self._date or date, form)) for form in self._forms]
        steps = {new - old for new, old in days if new and old}
        if len(steps) > 1 and not (has_clock and 1 in steps):
            doubt = f"{quoted(date)} may have the day or the month first"
            raise CluttergenError(f"{doubt}; write dates as 2024-12-31")
        if steps:
            self._date, self._days = date, self._days + min(steps, key=abs)
        return bool(steps)
