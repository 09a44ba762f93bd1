"""The tolerant reader, for what a serial monitor shows: `Distance: 23.4 cm`, `T=17.1 C H=40 %`."""

import functools
import re
from collections import Counter

from cluttergen.logs import cells
from cluttergen.logs.cells import ABSENT, DAMAGED, SUFFIX, TIME, UNIT, Kind, kind, marks
from cluttergen.logs.forms import WORDS, Labelled, Record
from cluttergen.logs.times import TELEPLOT

# Times, the prefixes of ESP-IDF, the Linux kernel and ESPHome, and a closing checksum.
_NOISE = (
    rf"^[IWEDV] \(\d+\) |^\[ *\d+\.\d+\] |(?<![\w.:-])(?:{TIME})+(?:,\d{{3}}(?=[ \]]))?(?![-:]\w)"
    rf"(?: (?:{cells.ZONE})\b)?|^\[[A-Z]+\]\[[\w.]+:\d+\]: |\*[0-9A-F]{{2}}$"
)
_COUNT = r"#?(?<![\w.])(?<!:\w\w:)\d++(?= ?[:=](?!\w\w:))"  # as in `Reading 17: 23.4`
# Values that are no numbers: MAC addresses, UUIDs, IP addresses, versions, hashes, and words.
_TEXT = (
    r"(?i:(?:[0-9a-f]{2}[:-]){3,}+[0-9a-f]{2}|[0-9a-f]{4}(?::[0-9a-f]{0,4}){3,7}+|"
    r"[0-9a-f]{2,8}(?:-[0-9a-f]{4,12})++(?<=\w{12})"
    r"|v?\d{1,4}(?:\.\d{1,3}){2,3}+(?::\d+|-\w+)?|v\d+\.\d+|(?=\d*[a-df])(?=[a-f]*\d)[0-9a-f]{8,})\b"
    r"|(?<==)[A-Za-z][\w.-]*+|(?:(?<=: )|(?<=:))[A-Za-z][\w.-]*+(?=[,;])"
    r"|(?<=: ['\"])[A-Za-z][\w.-]*+"
)
# What a number may not follow, strictest first. The last two allow `range-1234` and `R1234`.
_STARTS = (r"(?<![\w.])(?<!\w-)(?<!\w\w:\w\w:)", r"(?<![\w.])", r"(?<![\d.])")
_RUNS_ON = re.compile(r"\.?[^\W\d_]+\.?\d|\.[^\W\d_]|[A-Fa-f]+\b")  # after a part of a number
_ESPHOME = re.compile(rf"\]: '([^']+)'(?:: Sending state| >>) (\S+(?: {UNIT}(?!\S))?)")
_NO_READING = re.compile(r"out of range|time[d ]*out", re.I)
_COMMA_RUN = re.compile(rf"(?<![\w.,])(\d[\d.]*+(?:,\d[\d.]*+)+)( ?{UNIT}\b)?")
_UNIT_FIRST = re.compile(rf"^ ?(?:{UNIT}(?![\w]|\s*[:=])|(?:{SUFFIX})(?=[,;)]|\Z))")
_BREAK = re.compile(r"[,;|\t>{]|  +")
_TRIM = " \t:=\"'[]{},;|-#*/"


def _value_pattern(commas_join: bool, start: str) -> re.Pattern[str]:
    """A value, but not the 0 of `A0:` or the 1 of `Sensor 1:`."""
    digits = r"[\d.,]" if commas_join else r"[\d.]"
    number = rf"0[xX][0-9a-fA-F]++|(?>\.?\d(?:{digits}*\d)?(?:[eE][-+]?\d+)?)"
    return re.compile(
        rf"((?<=[:=\s])(?i:{cells.MISSING_WORDS})(?!\w| ?[:=])|(?<![\w.])(?:{_TEXT})(?! ?[:=])"
        rf"|{start}(?:[-+]|(?<=[:=] )- )?(?:{number})(?! ?[:=]|-\w+:))"
    )


@functools.lru_cache(maxsize=1024)
def _fields(gaps: tuple[str, ...]) -> dict[str, tuple[int, str]]:
    """From the text around a line's values: each label's value and unit ("?" if it is damaged)."""
    units = [*map(_UNIT_FIRST.match, gaps[1:-1]), _UNIT_FIRST.match(gaps[-1].rstrip())]
    fields, label, seen = {}, "", Counter[str]()
    for index, gap in enumerate(gaps[:-1]):
        before, after = units[index - 1] if index else None, units[index]
        text = gap[before.end() :] if before and _UNIT_FIRST.match(gap.rstrip() + " ") else gap
        label = _BREAK.split(text.rstrip(_TRIM + "("))[-1].strip(_TRIM) or label
        seen[label] += 1  # the values of `Accel: 1 2 3` are Accel, Accel 2 and Accel 3
        name = label if seen[label] == 1 else f"{label} {seen[label]}".strip()
        fields[name] = (index, after[0] if after else "?" * bool(_RUNS_ON.match(gaps[index + 1])))
    return fields


class Printed(Labelled):
    is_strict = False

    def __init__(self, sample: list[str], decimal: cells.DecimalMark | None) -> None:
        numeric = [bare for line in sample if re.search(r"\d", bare := re.sub(_NOISE, "", line))]
        counts = {count for line in numeric for count in re.findall(_COUNT, line)[:1]}
        self._noise = re.compile(_NOISE + f"|{_COUNT}" * (len(counts) > max(3, len(numeric) / 2)))
        runs = [run for line in numeric for run in _COMMA_RUN.findall(line)]
        inside = sum(  # is the comma of `23,4` inside a number, or between two?
            bool(unit and marks(digits)) or (decimal != "point" and "comma" in marks(digits))
            for digits, unit in runs
        )
        commas_join = inside > len(runs) / 2 if runs else decimal != "point"
        for start in _STARTS:
            self._value = _value_pattern(commas_join, start)
            if sum(not self._value.search(line) for line in numeric) <= max(2, 0.8 * len(numeric)):
                break
        super().__init__(sample)
        for name in {state[1] for line in sample if (state := _ESPHOME.search(line))}:
            self.names[name] = (name, "Sending state", "state")

    def parse(self, line: str) -> Record:
        if state := _ESPHOME.search(line):
            return {state[1]: state[2]}
        if re.fullmatch(r" *\([\d.]+\) *", line):  # a spreadsheet means a negative number
            return {"": DAMAGED}
        parts = self._value.split(self._noise.sub("", TELEPLOT.sub(r"\1", line)))
        fields = _fields(tuple(parts[::2])).items()
        record = {label: parts[2 * i + 1].replace("- ", "-") + unit for label, (i, unit) in fields}
        text = " ".join([parts[0], *(_UNIT_FIRST.sub("", gap) for gap in parts[2::2])])
        return record and record | {WORDS: " ".join(re.findall(r"\w+", text))}

    def lacking(self, key: str, line: str) -> str:
        line = self._noise.sub("", line)
        in_its_place = _NO_READING.search(line) or (line.strip() and kind(line) is Kind.MISSING)
        if in_its_place and len(self.names) - len(self.rare) == 1:
            return ""
        if key and key in line:
            start = rf"(?:^|[,;|\t{{\"]|\d ?(?:{UNIT})? ) *{re.escape(key)}\"? *[:=]"
            if found := re.search(start + r" *([^ ,;]*)", line):
                return DAMAGED if kind(found[1]) in (Kind.NUMBER, Kind.OTHER) else ""
        return ABSENT
