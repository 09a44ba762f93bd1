"""Which form a log has. The strict ones are tried first, and the tolerant one last."""

import re

from cluttergen.errors import CluttergenError
from cluttergen.logs.cells import Kind, kind, marks
from cluttergen.logs.columns import named
from cluttergen.logs.forms import Form, Sentences
from cluttergen.logs.garbage import quoted
from cluttergen.logs.json_records import JsonLines
from cluttergen.logs.options import Options
from cluttergen.logs.printed import Printed
from cluttergen.logs.table import NO_SEPARATOR, SPACES, Table, split

MAX_NUMBERS = 2000  # on a line
_PAIR = re.compile(r"[^\W\d][\w )\]\"']{0,8}[:=] *(?:[-+]?\.?\d|$)|[A-Za-z] -?\d+\.\d+\D{0,5}$")


def find_form(sample: list[str], options: Options) -> Form:
    lines = [line for line in sample if re.search(r"\d", line)] or list(filter(None, sample))
    if any(len(re.findall(r"[\d.]+", line)) > MAX_NUMBERS for line in lines):
        raise CluttergenError(f"a line is over the limit of {MAX_NUMBERS:,} numbers; split it")
    lines = lines[:: len(lines) // 100 + 1]
    given = options.format or (options.separator and "csv")
    for name, strict in ("jsonl", JsonLines), ("nmea", Sentences):
        parsed = sum(map(bool, map(strict([]).parse, lines)))
        if given == name or (not given and parsed > len(lines) / 3):
            return strict(sample)
    if given == "text":
        return Printed(sample, options.decimal)
    table = Table(sample, options.separator or _separator(sample, lines, options), options.bursts)
    is_given = options.separator or given in ("csv", "tsv")
    return table if is_given else _table_or_printed(table, sample, options)


def _table_or_printed(table: Table, sample: list[str], options: Options) -> Form:
    """Printed lines can often be split as a table too, but that would mix their quantities."""
    columns, rows, has_header = (
        table.columns,
        len(table.rows),
        bool(table.header) and table.width > 1,
    )
    found = named(columns, options.wanted[0]) if options.wanted else []
    wordless = table.width > 1 and not re.search(r"[^\W\d]", "".join(sample[table.start :]))
    filtered = any(named(columns, name) for name in options.filters)
    is_named = found and (found[0].numbers or found[0].name == options.wanted[0])
    if (wordless and table.separator != SPACES) or (has_header and (filtered or is_named)):
        return table
    commas_separate = has_header and table.separator == ","
    printed = Printed(sample, options.decimal or ("point" if commas_separate else None))
    labels = [c for c in printed.columns if (c.numbers or c.is_blank) and not c.rare]
    if options.wanted and not found and named(labels, str(options.wanted[0])):
        return printed
    if not any(column.numbers for column in columns):
        starts_late = has_header and any(column.is_blank for column in columns)
        return printed if labels and not starts_late else table
    worded = [c.sample[table.start :] for c in labels if re.search(r"[^\W\d]", c.name)]
    printed_rows = sum(Kind.NUMBER in map(kind, row) for row in zip(*worded, strict=True))
    if printed_rows > 1.5 * rows:
        return printed
    all_pairs = all(map(_is_pair, columns[0].cells[1:-1] or [""]))
    if commas_separate and all_pairs and table.width == 2 and not found:
        raise CluttergenError(
            f"{quoted(','.join(table.rows[0]))} may be two cells or a label with one number; "
            "pass --format csv or --format text"
        )
    if has_header or printed_rows <= rows / 2:
        return table
    paired = [c for c in columns if sum(map(_is_pair, c.cells)) > rows / 2]
    is_own_column = found and found[0].numbers and not all_pairs
    is_prose = table.separator in (SPACES, NO_SEPARATOR) or (paired and not is_own_column)
    return printed if is_prose else table


def _is_pair(cell: str) -> bool:
    """Such as `gain=2` or `Temp 23.4`, but not a time or an address."""
    return bool(_PAIR.search(cell)) and not re.search(r":\w*:\w*:|\d:\d\d:\d", cell)


def _separator(sample: list[str], lines: list[str], options: Options) -> str:
    """The one that sets numbers apart, and leaves none inside a cell for another to find."""

    def numbers(cells: list[str], separator: str) -> int:
        values = (Kind.NUMBER, Kind.MISSING)
        rows = [row for row in split(cells, separator) if len(row) > 1]
        return sum(any(cell.strip() and kind(cell) in values for cell in row) for row in rows)

    def leftovers(separator: str) -> list[str]:
        cells = (cell for row in split(lines, separator) for cell in row)
        return [cell for cell in cells if kind(cell) in (Kind.WORD, Kind.OTHER)]

    unsplit = [line for line in lines if not re.search("[,\t]", line)]
    bare = sum(kind(line.strip('" ')) is Kind.NUMBER for line in unsplit)
    fitting = [each for each in "\t;|," if numbers(lines, each) > max(bare, len(lines) / 4)]
    # A table may be mostly words, as is Home Assistant's of switches and sensors together.
    widths = {each: set(map(len, split([sample[0], *lines], each))) for each in "\t;|," if lines}
    fitting = fitting or [each for each, seen in widths.items() if len(seen) == 1 < min(seen)]
    if fitting == [","] and _commas_are_in_numbers(sample, options):
        return NO_SEPARATOR
    few = len(lines) / 4
    if fitting == [","] and len(leftovers(SPACES)) < few < len(leftovers(",")):  # 1000 23,4
        return SPACES
    if not fitting:
        spaced = sum(kind(cell) is Kind.NUMBER for row in split(lines, SPACES) for cell in row)
        whole = sum(kind(row[0]) is Kind.NUMBER for row in split(lines, NO_SEPARATOR))
        return SPACES if spaced > whole else NO_SEPARATOR
    clean = [s for s in fitting if all(numbers(leftovers(s), o) <= few for o in fitting if o != s)]
    chosen = clean[:1] or [each for each in fitting if Table(sample, each, False).header]
    if len(chosen) != 1:
        raise CluttergenError(f"cells may be split by any of {fitting}; choose with --separator")
    return chosen[0]


def _commas_are_in_numbers(sample: list[str], options: Options) -> bool:
    """Is `23,4` one number or two?"""
    decimal, column = options.decimal, str(options.column)
    lines = [re.sub(r"^[^\W\d]+ (?=-?\d+,\d\d?$)", "", line.strip()) for line in sample]
    whole = [line for line in lines if marks(line)]
    rows = sum(Kind.NUMBER in map(kind, line.split(",")) for line in lines)
    if len(whole) < 0.7 * rows or not any("," in line for line in whole):
        return False
    if decimal == "comma":
        return True
    header = next(filter(None, reversed(lines[: lines.index(whole[0])])), "")
    if len(split([header], ",")[0]) == max(line.count(",") for line in whole) + 1:
        return False
    if options.bursts or (decimal == "point" and not all("point" in marks(line) for line in whole)):
        return False
    padded = any(re.search(r",0\d| [a-z]+$", line) for line in whole)  # or with a unit
    if padded or sum("," not in line for line in whole[1:-1]) > len(whole) / 50:
        return True
    heads = [line.partition(",")[0] for line in whole]
    if column == "2" or options.time or len(set(heads)) == len(heads) > 3:  # a count, then a value
        return False
    if (header and column != "1") or decimal == "point":
        return bool(header) and column != "1"
    raise CluttergenError(
        f"{quoted(next(line for line in whole if ',' in line))} may be one number or two columns; "
        "pass --decimal comma for one number, or --decimal point with --column 1 or --column 2"
    )
