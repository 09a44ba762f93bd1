"""JSON of any shape, as flat records. A nested key is named by its path, such as `imu.accel.1`."""

import itertools
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from cluttergen.errors import CluttergenError
from cluttergen.logs.cells import DAMAGED, Kind, kind
from cluttergen.logs.columns import COUNTER_NAME
from cluttergen.logs.forms import WORDS, Labelled, Record
from cluttergen.logs.text import Block, check_size

MAX_DEPTH = 32
MAX_HELD = 30_000_000  # characters of a document that is held whole, in up to 20 times the memory
TOO_DEEP = f"JSON is nested past the limit of {MAX_DEPTH} levels; save the readings as a list"
_LONGEST_RECORD = 1_000_000  # characters, in a longer document
_LONGEST_VECTOR = 4  # in a record, a longer array is a series of readings
_START = re.compile(r'\s*(?:\{\s*"|\[\s*(?:[\[{"]|null|NaN|[-+.\deE]+\s*(?:,|\]\s*\Z)))')
_LINE = re.compile(
    r'(?:(?:[^{,;\t]{0,99} )?([^ /]{0,99}/\S{1,199}) +(?:= )?|([^{"]*))(\{ *".*\}|^ *\[.*\]),? *'
)
_NO_PREFIX = re.compile(r"\S[,;\t|]|(?<!\S)-?\d+(?:\.\d+)?(?!\S)")  # other cells or numbers
# As firmware prints it: a comma after the last item, and nan or inf.
_SLOPPY = re.compile(r",(?=\s*[\]}])|(?<=[:,\[\s])(-?(?:nan|inf|ovf))(?=\s*[,\]}])")
_DECODER = json.JSONDecoder()
_VERBATIM = json.JSONDecoder(parse_float=str, parse_int=str)  # so a cell can be found in its line
_LIST = re.compile(r"\[\s*(?=\{|\[\s*[^\[{\s])")  # of records or of rows
_SPACE = re.compile(r"(?:[\s,\ufeff]|(?://|#|```).*)*+")  # with comments, and Markdown's fence


def starts_document(head: str, paused: bool) -> bool:
    """Or is it JSON Lines, or no JSON at all?"""
    first, _, rest = _SPACE.sub("", head, count=1).strip().partition("\n")
    is_open = first.count("[") + first.count("{") > first.count("]") + first.count("}")
    alone = not rest and not paused
    return bool(_START.match(first + rest[:999])) and (is_open or alone or first[:2] == "[{")


def _values(text: str) -> tuple[list[Any], str, ValueError]:
    """The whole values with which the text starts, the rest, and why that is no value."""
    text, values, end = _SLOPPY.sub(lambda found: "NaN" if found[1] else "", text), [], 0
    try:
        while True:
            value, end = _DECODER.raw_decode(text, end := _SPACE.match(text, end).end())  # type: ignore[union-attr]
            values.append(value)
    except ValueError as error:
        return values, text[end:], error


def document(pieces: Iterator[str], bursts: bool) -> Iterator[Record] | str:
    """The records; or the text of a list that its logger never closed, to read as JSON Lines."""
    text, (ahead, pieces) = "", itertools.tee(pieces)
    for piece in ahead:
        if len(text := text + piece) > MAX_HELD:
            return _long_list(pieces)
    values, rest, error = _values(text)
    if rest and len(re.findall(r"(?m)^[ \t,]*\{.*\},?\r?$", text)) <= text.count("\n") / 2:
        raise CluttergenError(f"broken JSON ({error}); mend it, or save it again")
    return text if rest else _records(values, (), bursts)


def _long_list(pieces: Iterator[str]) -> Iterator[Record]:
    """The records of a document that is too long to hold, if they are all in one list."""
    rest = _LIST.split(next(pieces), maxsplit=1)[-1]
    while len(rest) <= _LONGEST_RECORD and (piece := next(pieces, None)) is not None:
        values, rest, _ = _values(rest + piece)
        yield from map(_flat, values)
    if len(rest) > _LONGEST_RECORD or not re.fullmatch(r"(\][^\[]*)?", rest):
        problem = f"JSON over the limit of {MAX_HELD:,} bytes must be one whole list of records"
        raise CluttergenError(f"{problem}; save it as JSON Lines or CSV")


def record_blocks(records: Iterator[Record]) -> Iterator[Block]:
    first = 1
    while lines := list(itertools.islice(records, 10_000)):
        yield Block(lines, first)
        check_size(0, (first := first + len(lines)) - 1)
    yield Block([], first, last=True)


def _flat(value: Any, path: tuple[str, ...] = ()) -> Record:
    if len(path) > MAX_DEPTH:
        raise RecursionError
    if type(value) not in (dict, list):
        return {".".join(path): "" if value is None else str(value).replace("\0", "")}
    record: Record = {}
    for key, child in value.items() if type(value) is dict else enumerate(value, 1):
        record |= _flat(child, (*path, str(key)))
    return record


def _is_keyed(value: Any) -> bool:
    """A list written as an object, with row numbers, times or Firebase's ids for keys."""
    return isinstance(value, dict) and all(re.match(r"\d+(?!\w)|-[\w-]{19}$", k) for k in value)


def _holds_series(value: Any, longest: int, depth: int) -> bool:
    if depth > MAX_DEPTH:
        raise RecursionError
    if isinstance(value, list):
        return len(value) > longest or any(isinstance(item, dict | list) for item in value)
    children = value.values() if isinstance(value, dict) else ()
    return any(_is_keyed(value) or _holds_series(c, longest, depth + 1) for c in children)


def _is_reading(name: str, cell: Any) -> bool:
    return kind(str(cell)) is Kind.NUMBER and not COUNTER_NAME.search(name)


def _records(value: Any, path: tuple[str, ...], bursts: bool, depth: int = 0) -> Iterator[Record]:
    if not _holds_series(value, 0, depth):
        yield _flat(value, path)
    elif isinstance(value, list):
        if isinstance(names := value[0], list) and _are_names(names) and value[1:]:
            value = [dict(zip(names, row, strict=False)) for row in value if type(row) is list][1:]
        for item in value:
            longest = 1 << 30 if bursts or isinstance(item, list) else _LONGEST_VECTOR
            own = item.items() if isinstance(item, dict) else ()
            nested = isinstance(item, dict | list) and _holds_series(item, longest, depth + 1)
            is_batch = nested and not any(_is_reading(*pair) for pair in own)
            if is_batch or (len(value) == 1 and (nested or not bursts)):
                yield from _records(item, path, bursts, depth + 1)
            else:
                yield _flat(item, path)
    elif _is_keyed(value):
        yield from ({"key": key} | _flat(item, path) for key, item in value.items())
    elif _are_names(value.get("columns")) and type(value.get("data", value.get("values"))) is list:
        rows = value.get("data", value.get("values"))
        yield from _records([value["columns"], *rows], path, bursts, depth + 1)  # pandas, InfluxDB
    else:  # arrays of one length are columns, and text beside them describes every row
        shared, tables = Record(), defaultdict(list)
        for key, child in value.items():
            if not _holds_series(child, 0, depth + 1):
                shared |= _flat(child, (*path, key))
                continue
            items = child.values() if isinstance(child, dict) else child
            table = key if any(isinstance(item, dict | list) for item in items) else len(child)
            tables[table].append(_records(child, (*path, key), bursts, depth + 1))
        shared = {name: cell for name, cell in shared.items() if not _is_reading(name, cell)}
        for columns in tables.values():
            for row in zip(*columns, strict=True):
                yield shared | {name: cell for part in row for name, cell in part.items()}


def _are_names(row: Any) -> bool:
    return type(row) is list and all(type(c) is str and kind(c) is Kind.WORD for c in row or [0])


class JsonLines(Labelled):
    """A value on each line, perhaps after a time or an MQTT topic."""

    typed = True

    def parse(self, line: str) -> Record:
        match = _LINE.fullmatch(line) if line.rstrip(", ")[-1:] in "}]" else None
        if not match or _NO_PREFIX.search(re.sub(r"(?<=:\d\d),\d{3} ", " ", match[2] or "")):
            return {}
        try:
            record = _flat(_VERBATIM.decode(match[3]))
        except ValueError:
            return {}
        words = " ".join(re.findall(r"\b[^\W\d]\w*", match[2] or ""))
        return record | ({"topic": match[1]} if match[1] else {WORDS: words} if words else {})

    def lacking(self, key: str, line: str) -> str:
        broken = f'"{key.rpartition(".")[2]}"' in line or re.match(r"\[[-\d. ]+,", line)
        return DAMAGED if broken and not self.record(line) else super().lacking(key, line)
