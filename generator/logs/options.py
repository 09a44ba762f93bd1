"""What a user can say about a log, checked once for every command."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from cluttergen.errors import CluttergenError
from cluttergen.logs.cells import DecimalMark

ColumnName = str | int
Where = str | Sequence[str] | Mapping[ColumnName, object]

LOG_KEYWORDS = ("column", "columns", "time", "where", "format", "separator", "bursts", "decimal")
SPREADSHEETS = ("xlsx", "xls", "ods")
FORMATS = ("csv", "tsv", "json", "jsonl", "nmea", "text", *SPREADSHEETS)
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass
class Options:
    column: ColumnName | None = None
    columns: Sequence[ColumnName] | None = None
    density_column: ColumnName | None = None
    time: ColumnName | None = None
    where: Where | None = None
    decimal: DecimalMark | None = None
    format: str | None = None
    separator: str | None = None
    bursts: bool = False
    axes: int | None = None  # how many numbers a reading must have
    live: bool = False  # give a pipe's readings without delay

    def __post_init__(self) -> None:
        self.filters = _filters(self.where or {})
        self.wanted = list(self.columns or []) if self.column is None else [self.column]
        given = _SEPARATORS.get(self.separator or "", self.separator)
        self.separator = "\t" if given is None and self.format == "tsv" else given
        if self.decimal not in (None, "point", "comma"):
            raise CluttergenError(f'decimal is {self.decimal!r}; it must be "point" or "comma"')
        if self.format not in (None, *FORMATS):
            raise CluttergenError(f"--format is {self.format!r}; use one of {', '.join(FORMATS)}")
        if given is not None and (len(given) != 1 or given.isalnum() or given in '"\r\n\0.-'):
            raise CluttergenError(f"--separator is {given!r}; give one such as ';', tab or space")
        if given and self.format not in (None, "csv", "tsv"):
            raise CluttergenError(f"--separator is for tables, not for --format {self.format}")
        if self.columns is not None and (self.column is not None or isinstance(self.columns, str)):
            raise CluttergenError("pass one name as --column, or a list as --columns")
        if self.bursts and (self.density_column is not None or (self.axes or 1) > 1):
            raise CluttergenError("a burst cannot have densities or axes; give each reading a row")
        if self.axes and self.wanted and len(self.wanted) != self.axes and not self.bursts:
            flag = "--column C" if self.axes == 1 else "--columns" + " C" * self.axes
            raise CluttergenError(f"the spec has sensor.axes = {self.axes}, so pass {flag}")


def check_keywords(given: Iterable[str], known: Sequence[str]) -> None:
    if key := next((key for key in given if key not in known), None):
        raise TypeError(f"unexpected keyword argument {key!r}; a log's are {', '.join(known)}")


def _filters(where: Where) -> dict[ColumnName, str]:
    if isinstance(where, Mapping):
        return {name: str(value).strip() for name, value in where.items()}
    pairs = [str(each).partition("=") for each in ([where] if isinstance(where, str) else where)]
    if len({name for name, equals, _ in pairs if name and equals}) < len(pairs):
        raise CluttergenError("--where takes COLUMN=VALUE, once for each column")
    return {name: value.strip() for name, _, value in pairs}
