"""Tables: CSV and its kin, a spreadsheet's rows, or one number a line."""

import csv
import itertools
import operator
import re
from collections import Counter
from collections.abc import Sequence

from cluttergen.errors import CluttergenError
from cluttergen.logs.cells import ABSENT, DAMAGED, HEADER, MASK, UNIT, Kind, kind
from cluttergen.logs.columns import unitless
from cluttergen.logs.forms import Form
from cluttergen.logs.garbage import as_western, quoted
from cluttergen.logs.summaries import SURE_SUMMARY, matching, subtotals, uses_summary_words
from cluttergen.logs.text import TAIL_LINES, Block

SPACES, NO_SEPARATOR = " ", "\n"
_SPACED_CELL = re.compile(r'"[^"]*"|[^ \t]+(?: [(\[][^ \t]*[)\]])?')  # `Time (s)` is one cell
_UNIT_CELL = re.compile(rf"[(\[].*[)\]]|{UNIT}|-?")
_FIGURE = re.compile(r" *-?\d|nan$")
_FIGURES = (Kind.NUMBER, Kind.TIME)
_MAX_PREAMBLE = 100  # lines in which `key,value` rows may be metadata


def split(lines: list[str], separator: str) -> list[list[str]]:
    """A row for each line. Lines that continue a quoted cell get the row [HEADER]."""
    if separator == SPACES:
        return [[cell.strip('"') for cell in _SPACED_CELL.findall(line)] for line in lines]
    if separator == NO_SEPARATOR:
        return [[line.strip().strip('"')] for line in lines]
    rows: list[list[str]] = []
    while (at := len(rows)) < len(lines):
        rest = map(operator.add, itertools.islice(lines, at, None), itertools.repeat("\n"))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                rows.append(row)
                if at + reader.line_num > len(rows):
                    rows += [[HEADER]] * (at + reader.line_num - len(rows))
        except csv.Error:  # a stray quote spoils its own line alone
            rows += csv.reader([lines[len(rows)]], delimiter=separator, skipinitialspace=True)
    return rows


class Table(Form):
    """A table's layout, as a sample of its lines shows it. With `ragged`, rows may be short."""

    typed, unit = False, "line"

    def __init__(self, sample: list[str], separator: str, ragged: bool) -> None:
        self.sample, self.separator, self.rare = sample, separator, set()
        rows = split(sample, separator)
        kinds = [[kind(cell) for cell in row] for row in rows]
        self._find_shape(kinds, ragged)
        data = [i for i, row in enumerate(kinds) if self._is_data(row) and any(rows[i])]
        numbered = bool(data) and _numbers_columns([rows[i] for i in data[:2]])
        header = [data.pop(0)] if numbered else data and self._find_header(rows, kinds, data)
        self.start = 0  # the first line that may be a reading
        if header and data and (data[0] > header[-1] or kinds[data[0]][0] is Kind.WORD):
            self.start = header[-1] + 1
            self.start += self.width > 1 and not sample[self.start].strip('-=:,;|" \t')  # a ruler
        if self.width == 1:  # a date or a version above the numbers is a title
            self.start = next((i for i in data if i >= self.start), self.start)
        self.rows = [rows[i] for i in data if i >= self.start]
        self.header = [self._header_cells(rows[i]) for i in header]
        self._header_rows = [rows[i] for i in header]
        self._bare_headers = {unitless(sample[i]) for i in header} - {""}
        # Names are in the lowest row that has most cells that are not units.
        named = [] if numbered else self.header[::-1]
        names = sorted(named, key=lambda r: -sum(not _UNIT_CELL.fullmatch(cell) for cell in set(r)))
        self.names = {
            str(i): tuple(as_western(row[i]) for row in names if i < len(row) and row[i])
            for i in range(max([*self._widths, *map(len, names[:1])]))
        }
        self._find_habits()

    def _find_shape(self, kinds: list[list[Kind]], ragged: bool) -> None:
        """How wide the rows are, and which columns hold figures: numbers or times."""
        numeric = [row for row in kinds if Kind.NUMBER in row]
        numeric = numeric or [row for row in kinds if {Kind.TIME, Kind.MISSING} & set(row)]
        # Metadata and summaries start with a word; in a short log they can outnumber the data.
        unworded = [row for row in numeric if row[0] is not Kind.WORD]
        unworded = unworded if len(unworded) > max(1, len(numeric) / 10) else numeric
        widths = Counter(map(len, unworded))
        self.width = max(widths, key=lambda width: (ragged or widths[width], width), default=1)
        full = [row for row in numeric if len(row) == self.width]
        if self.width == 2 and unworded is not numeric:  # as wide as `key,value`
            plain = [i for i, row in enumerate(full) if row[0] is not Kind.WORD]
            full = full[plain[0] : plain[-1] + 1] if len(plain) > len(full) / 2 else full
        shares = map(Counter, zip(*full, strict=True))
        self._figures = [i for i, share in enumerate(shares) if _holds_figures(share, i == 0)]
        self._widths = {self.width, *range(2, self.width * ragged)}
        if self.separator != SPACES:  # rows may leave out their last cells, if many do
            self._widths |= {w for w, count in widths.items() if count > 2 + len(numeric) / 20}

    def _find_habits(self) -> None:
        """What is usual in these rows, and so marks no summary or comment."""
        columns = list(zip(*self.rows, strict=False)) or [()]
        self._labels = {i for i, column in enumerate(columns) if uses_summary_words(column)}
        self._labels -= set(self._figures)
        self._subtotals = subtotals(columns[0])
        firsts = [cell.strip() for cell in columns[0] if cell.strip()]
        hashed = sum(cell.startswith("#") for cell in firsts) > len(self.rows) / 2
        self._comments = ("//",) if hashed else ("#", "//")
        rising = firsts == sorted(set(firsts), key=lambda cell: (len(cell.split(".")[0]), cell))
        timed = rising or all(kind(cell) is Kind.TIME for cell in firsts)
        self._timed = timed and 0 in self._figures[:-1] and len(firsts) > 0.7 * len(self.rows)

    def _is_data(self, kinds: list[Kind]) -> bool:
        if len(kinds) not in self._widths or (0 in self._figures and kinds[0] is Kind.WORD):
            return False
        if self.width == 1 or not self._figures:
            return kinds[-1] in (Kind.NUMBER, Kind.MISSING)
        return any(kinds[i] in _FIGURES for i in self._figures if i < len(kinds))

    def _find_header(
        self, rows: list[list[str]], kinds: list[list[Kind]], data: list[int]
    ) -> list[int]:
        """The lines of the header: names, and perhaps units or groups beside them."""

        def is_heading(i: int) -> bool:
            cells = self._header_cells(rows[i]) or [""]
            if self.separator in (SPACES, NO_SEPARATOR) and len(cells) != self.width:
                return False
            # `5V` can be a name, but `50` is the value of some metadata.
            below = [cell for j, cell in enumerate(cells) if j in self._figures or self.width < 3]
            valued = any(kind(cell) in _FIGURES and cell[-1].isdigit() for cell in below)
            if valued or len(cells) <= max(self._figures, default=0):
                return False
            failed = i > 0 and all(kind(cells[j]) is Kind.MISSING for j in self._figures or [-1])
            alike = sum(row[:1] == rows[i][:1] != [""] for row in rows[max(0, i - 2) : i + 3])
            recurs = alike > 2 or labels[cells[0]] > 1
            return Kind.WORD in map(kind, cells) and not (failed or recurs)

        labels = Counter(rows[i][0].strip() for i in data if kinds[i][0] is Kind.WORD)
        headings = [i for i in sorted(set(range(len(rows))) - set(data)) if is_heading(i)]
        # A row that starts with a word may be metadata, unless the word recurs.
        fallback = min(data[len(data) // 2], data[0] + _MAX_PREAMBLE)
        first = next((i for i in data if labels[rows[i][0].strip()] not in (1, 2)), fallback)
        if not (above := [i for i in headings if i < first]):  # the board was reset in the capture
            late = [i for i in headings[:1] if i < data[-1] and len(rows[i]) == self.width > 1]
            return [] if labels else late
        header = [above.pop()]
        while above and len(header) < 3 and above[-1] == header[0] - 1:
            header.insert(0, above.pop())
        return header

    def _header_cells(self, row: list[str]) -> list[str]:
        """Without the # that NumPy and gnuplot put before a header."""
        apart = self.separator == SPACES and row[:1] == ["#"] and len(row) > self.width
        return row[1:] if apart else [re.sub(r"^#+ *(?=\w)", "", cell.strip()) for cell in row]

    def cells(self, block: Block, keys: Sequence[str]) -> list[list[str]]:
        indexes, lines, width = [int(key) for key in keys], block.lines, self.width
        anchor = min(self._figures, default=0)
        is_inner = block.first > self.start and not block.last and max(indexes) < width
        if is_inner and (columns := self._plain_columns(lines, indexes, anchor)):
            return columns
        rows = split(lines, self.separator)
        odd = {  # all but the plainest rows
            i
            for i, row in enumerate(rows)
            if len(row) != width
            or not ("0" <= row[anchor] < ":" or "-0" <= row[anchor] < "-:")
            or (anchor and (row[0] in self._subtotals or row[0].startswith(self._comments)))
        }
        odd.update(range(len(rows)) if max(indexes) >= width else ())
        titles = range(min(len(rows), self.start + 1 - block.first))
        footer = self._footer(lines, rows) if block.last else range(0)
        for i in odd.union(titles, footer):
            verdict = None if i in titles else self._judge(lines[i], rows[i])
            if i in titles:
                verdict = HEADER if rows[i] in self._header_rows[-1:] else ABSENT
            elif i in footer:
                is_cut = verdict == DAMAGED and block.unfinished and i == len(rows) - 1
                verdict = DAMAGED if is_cut else ABSENT
            elif verdict == ABSENT and indexes[0] == 0 and self._is_failed_reading(rows[i]):
                verdict = None
            rows[i] = [verdict] * len(self.names) if verdict else rows[i] + [""] * len(self.names)
        return [[row[index] for row in rows] for index in indexes]

    def _plain_columns(self, lines: list[str], indexes: list[int], anchor: int) -> list[list[str]]:
        """The quick way, if no row needs judging or unquoting."""
        text, mark = "\n".join(lines), None if self.separator == SPACES else self.separator
        signs = ('"', "#", "//", "(", "[", "\xa0", "\u202f", *self._subtotals)
        rows = [shape.split(mark) for shape in set(text.translate(MASK).split("\n"))]
        regular = all(len(row) == self.width and _FIGURE.match(row[anchor]) for row in rows)
        if not regular or any(sign in text for sign in signs):
            return []
        cells = text.replace("\n", mark or " ").split(mark)
        return [cells[index :: self.width] for index in indexes]

    def _is_failed_reading(self, row: list[str]) -> bool:
        """`no echo,17`, where the readings are in the first column."""
        whole = len(row) == self.width and any(kind(cell) in _FIGURES for cell in row[1:])
        return whole and not matching(row) and not row[0].startswith(self._comments)

    def _judge(self, line: str, row: list[str]) -> str | None:
        """What stands in for the row's cells, or None if they can be read."""
        if row == [HEADER] or line.strip() == '""':  # the empty cell of a single column
            return HEADER if row == [HEADER] else None
        kinds = [kind(cell) for cell in row]
        is_comment = line.lstrip().startswith(self._comments) and kinds[:1] != [Kind.MISSING]
        if is_comment or not "".join(row).strip() or row in self._header_rows:
            return ABSENT
        if re.search(r"[(\[]", line) and unitless(line) in self._bare_headers:
            raise CluttergenError(f"the units change at the header {quoted(line)}; split the log")
        in_place_of_a_figure = matching(row) & set(self._figures) and Kind.TIME not in kinds
        is_summary = in_place_of_a_figure or row[0] in self._subtotals
        # A word in place of the time marks a summary or a message, but not if the time is garbled.
        is_label = kinds[0] is Kind.WORD and not row[0][-1].isdigit() and Kind.TIME not in kinds
        if is_summary or (is_label and 0 in self._figures) or kinds == [Kind.TIME]:
            return ABSENT
        if len(row) < self.width:  # remarks at the end of a row may come and go
            whole = self.separator != SPACES and len(row) > max(self._figures, default=0)
        else:
            whole = len(row) <= len(self.names) or not set(kinds[self.width :]) & set(_FIGURES)
        if whole or len(row) in self._widths:
            return ABSENT if set(kinds) == {Kind.WORD} and 0 in self._figures else None
        is_message = kinds[0] is Kind.WORD and (0 in self._figures or Kind.NUMBER not in kinds)
        return ABSENT if is_message else DAMAGED

    def _footer(self, lines: list[str], rows: list[list[str]]) -> range:
        """The summary rows at the end. A formula with no label leaves the time empty."""
        start = len(rows)
        for i in reversed(range(max(0, len(rows) - TAIL_LINES), len(rows))):
            row = rows[i] or [""]
            places = {*self._figures, *range(1 if row[0].strip() else len(row))} - self._labels
            above = "".join(lines[max(0, i - 1) : i])  # a single column has its labels above
            captioned = self.width == 1 and SURE_SUMMARY.fullmatch(above.strip(": "))
            untimed = self._timed and not row[0].strip()
            verdict = self._judge(lines[i], rows[i])
            if verdict is None and Kind.TIME in map(kind, row):
                break
            if captioned or untimed or verdict == DAMAGED or matching(row, SURE_SUMMARY) & places:
                start = i
            elif matching(row) & places:  # such as `Max distance`, if it is beside a sure one
                start -= start == i + 1 < len(rows)
            elif verdict is None:
                break
        return range(start, len(rows))


def _holds_figures(kinds: Counter[Kind], is_first: bool) -> bool:
    """Numbers or times. A first column with both words and gaps is one of remarks."""
    figures, words = kinds[Kind.NUMBER] + kinds[Kind.TIME], kinds[Kind.WORD]
    gaps = kinds[Kind.MISSING] if is_first and words else 0
    return figures > 2 * words + gaps and (figures > 1 or kinds.total() < 4)


def _numbers_columns(rows: list[list[str]]) -> bool:
    """Is the first row a header that only numbers the columns, as pandas' does?"""
    first, small = rows[0], {str(i) for i in range(3 * len(rows[0]))}
    if first[0] != "" and (len(first) < 4 or small & set(rows[-1][1:])):
        return False
    cells, start = first[first[0] == "" :], int(first[0] == "1")
    return bool(cells) and cells == [str(start + i) for i in range(len(cells))]
