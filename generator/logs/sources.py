"""Opening a log: which container it is, and its lines or records."""

import contextlib
import csv
import gzip
import io
import itertools
import os
import re
import stat
import sys
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from cluttergen.errors import CluttergenError
from cluttergen.logs import json_records, text
from cluttergen.logs.columns import plain
from cluttergen.logs.options import SPREADSHEETS, Options
from cluttergen.progress import progress_bar

_NOT_TEXT = (b"\x93NUMPY", b"%PDF-", b"\x89PNG", b"\x7fELF", b"BZh9", b"\xfd7zXZ", b"SQLite f")
_LONG_ARRAY = re.compile(r"\ufeff?\s*\[[-+.,\deE\snulNa]*")
_AS_LINES = str.maketrans(",]", "\n\n", "[ \t\r\n")
_MAX_CELLS = 50_000_000
_EXTENT = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


def is_pipe(path: str) -> bool:
    """Or a terminal, or a serial port: anything that may go on for ever."""
    with contextlib.suppress(OSError, ValueError):
        return not stat.S_ISREG(os.stat(0 if path == "-" else path).st_mode)
    return False


@contextlib.contextmanager
def opened(path: str, options: Options, progress: bool) -> Iterator[Any]:
    """Gives an iterator of blocks. Sets `options.format` where the container settles it."""
    if path == "-" and sys.stdin is None:
        raise CluttergenError("it is closed; pipe a log in, or give its path")
    with contextlib.ExitStack() as stack:
        try:
            file: Any = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            stored, status = file, os.fstat(file.fileno())
            regular, live = stat.S_ISREG(status.st_mode), options.live
            text.check_size(status.st_size)
            if file.peek(3).startswith(b"\x1f\x8b\x08"):
                file, live = gzip.GzipFile(fileobj=file), False
            size, head = text.measure(file, stored) if regular else None, file.peek(8)
            if head.startswith(_NOT_TEXT):
                raise CluttergenError("this is not text; unpack it, or save the log as CSV")
            if options.format in SPREADSHEETS or head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
                yield text.line_blocks([(_sheet(file, options), False)])
                return
            live = live and not regular and os.name == "posix"
            advance = stack.enter_context(progress_bar("reading", size, "B", progress and not live))
            yield _blocks(text.pieces(file, live, advance), options)
        except (gzip.BadGzipFile, zlib.error, EOFError) as error:
            raise CluttergenError(f"compressed data is damaged ({error}); copy it again") from None
        except RecursionError:
            raise CluttergenError(json_records.TOO_DEEP) from None
        except OSError as error:
            raise CluttergenError(f"cannot read it: {error.strerror}; check the path") from error


def _blocks(pieces: Iterator[text.Piece], options: Options) -> Iterator[text.Block]:
    head = next(pieces)
    pieces = itertools.chain([head], pieces)
    texts = (piece for piece, _ in pieces)
    if options.format in (None, "json") and not options.separator:
        if len(head[0]) > text.MAX_LINE_LENGTH and _LONG_ARRAY.fullmatch(head[0]):
            options.format, options.decimal = "csv", "point"  # a number a line, never held whole
            return text.line_blocks((piece.translate(_AS_LINES), False) for piece in texts)
        if json_records.starts_document(*head):
            if not isinstance(found := json_records.document(texts, options.bursts), str):
                options.format = "json"
                return json_records.record_blocks(found)
            pieces = iter([(found, False)])
        options.format = options.format and "jsonl"
    return text.line_blocks(pieces)


def _sheet(file: io.BufferedIOBase, options: Options) -> str:
    """The one sheet that can be meant, as CSV."""
    from python_calamine import CalamineError, CalamineWorkbook

    data = file.read(text.MAX_DOCUMENT_BYTES + 1)
    text.check_size(len(data), limit=text.MAX_DOCUMENT_BYTES)
    try:
        if data.startswith(b"PK"):
            _check_archive(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        wanted = options.filters.pop("sheet", None)
        names = [name for name in book.sheet_names if wanted in (None, name)]
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (CalamineError, zipfile.BadZipFile, RuntimeError, ValueError, OverflowError) as error:
        raise CluttergenError(f"unreadable workbook ({error}); save or extract it as CSV") from None
    heads = {n: [str(c) for row in rows[:100] for c in row] for n, rows in sheets.items()}
    names = [n for n in names if any(re.match(r"-?\d", cell) for cell in heads[n])] or names
    asked = {plain(name) for name in options.wanted if not str(name).isdigit()}
    names = [n for n in names if asked & set(map(plain, heads[n]))] or names
    if len(names) != 1:
        listed = ", ".join(map(repr, names or book.sheet_names))
        raise CluttergenError(f"choose a sheet with --where sheet=NAME: {listed}")
    rows, out = sheets[names[0]], io.StringIO()
    options.format, options.separator = "xlsx", "\t" if rows and len(rows[0]) > 1 else None
    if not options.separator:  # perhaps lines of text, pasted into one column
        return "".join("".join(map(_cell, row)) + "\n" for row in rows)
    csv.writer(out, delimiter="\t").writerows(map(_cell, row) for row in rows)
    return out.getvalue()


def _cell(value: object) -> str:
    """A number is spelled so that its point cannot be taken to separate thousands."""
    if isinstance(value, float):
        spelled = repr(value).removesuffix(".0")
        return spelled + "0" * (spelled[-4:-3] == "." and "e" not in spelled)
    return " ".join(str(value).split())


def _check_archive(archive: zipfile.ZipFile) -> None:
    text.check_size(sum(m.file_size for m in archive.infolist()), limit=text.MAX_DOCUMENT_BYTES)
    for member in archive.infolist():  # reading a member also checks its stated size
        if extent := _EXTENT.search(archive.read(member), 0, 4096):
            width = sum((c - 64) * 26**i for i, c in enumerate(reversed(extent[1])))
            if width * int(extent[2]) > _MAX_CELLS:
                raise CluttergenError(f"a sheet spans over {_MAX_CELLS:,} cells; save it as CSV")
