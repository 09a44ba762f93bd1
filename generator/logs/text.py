"""From a log's bytes to its lines: gzip, live pipes, encodings, line ends and size limits."""

import codecs
import math
import os
import re
import select
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from io import BufferedIOBase
from typing import Any

from cluttergen.errors import CluttergenError
from cluttergen.logs.garbage import legacy_runs, restore_heading, restore_legacy

MAX_BYTES = 4_000_000_000
MAX_DOCUMENT_BYTES = 500_000_000  # of a spreadsheet, which is held whole
MAX_LINES = 50_000_000
MAX_LINE_LENGTH = 100_000
BLOCK_BYTES = 1 << 17
TAIL_LINES = 100  # are kept for the last block, where a footer is looked for
_MAX_RATIO = 100  # an archive that packs better than this is judged by its first part
_HEAD_LINES = 100
_PAUSE = 0.05  # seconds for which a live pipe's bytes may be held

# Full-width forms and the minus sign; a byte-order mark is dropped, wherever it is.
_TO_ASCII = {code + 0xFEE0: chr(code) for code in range(33, 127)} | {0x2212: "-", 0xFEFF: ""}
_WIDE = re.compile("[\uff01-\uff5e\u2212\ufeff]+")
_COLOUR = re.compile(r"\x1b\[[0-9;?]{0,20}[A-Za-z]")

Piece = tuple[str, bool]  # text, and whether a live pipe paused after it


@dataclass(frozen=True)
class Block:
    lines: list[Any]  # text; or the records of a JSON document; or a data frame's row numbers
    first: int = 1  # number of the first line
    paused: bool = False  # a live pipe has no more for now
    last: bool = False
    unfinished: bool = False  # the last line has no line end


def check_size(size: int, lines: int = 0, limit: int | None = None) -> None:
    for count, most, unit in (size, limit or MAX_BYTES, "bytes"), (lines, MAX_LINES, "lines"):
        if count > most:
            raise CluttergenError(f"the log is over the limit of {most:,} {unit}; split it")


def measure(file: BufferedIOBase, stored: BufferedIOBase) -> int:
    """The size of a file that can be read twice, once unpacked. One past a limit is refused."""
    position, size, lines = file.tell(), 0, 0
    while block := file.read(1 << 20):
        size, lines = size + len(block), lines + (b"\n" in block and block.count(b"\n"))
        check_size(size, lines)
        if size > max(MAX_BYTES / 50, _MAX_RATIO * stored.tell()):  # no need to see the rest
            check_size(size * os.fstat(stored.fileno()).st_size // stored.tell())
    file.seek(position)
    return size


def _decoder(head: bytes) -> codecs.IncrementalDecoder:
    """Line noise can look like a byte-order mark, so wide text is known by its zero bytes."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return codecs.getincrementaldecoder("utf-32")("replace")
    lead = head[1:4096:2].count(0) - head[:4096:2].count(0)
    if abs(lead) > max(1, len(head[:4096]) / 8):
        return codecs.getincrementaldecoder("utf-16-le" if lead > 0 else "utf-16-be")("replace")
    return codecs.getincrementaldecoder("utf-8")("surrogateescape")


def pieces(file: BufferedIOBase, live: bool, advance: Callable[[int], object]) -> Iterator[Piece]:
    decoder, data, size, due, more = None, b"", 0, math.inf, True
    while more:
        data += (read := file.read1(BLOCK_BYTES))
        more, size, due = bool(read), size + len(read), min(due, time.monotonic() + _PAUSE)
        check_size(size)
        advance(len(read))
        wait = max(0, due - time.monotonic())
        paused = live and more and not select.select([file], [], [], wait)[0]
        if paused or not more or len(data) >= BLOCK_BYTES:
            decoder = decoder or _decoder(data)
            yield decoder.decode(data, final=not more), paused
            data, due = b"", math.inf


def line_blocks(source: Iterable[Piece]) -> Iterator[Block]:
    held: list[str] = []
    first, rest, after_return, legacy = 1, "", False, None
    for piece, paused in source:
        text = rest + (piece.removeprefix("\r\n").removeprefix("\n") if after_return else piece)
        after_return, legacy = piece.endswith("\r"), legacy or legacy_runs(text)
        if "\r" in text:  # text mode on Windows turns CRLF into CR CR LF
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        whole, end, rest = (re.sub("\0\0+", "\0", text) if "\0" in text else text).rpartition("\n")
        held += _undecorated(whole, legacy).split("\n") if end else []
        if first == 1:
            held[:_HEAD_LINES] = map(restore_heading, held[:_HEAD_LINES])
        check_size(0, first + len(held) - 1)
        half = MAX_LINE_LENGTH // 2  # a longer line leaves such a stretch without a line end
        gap = any(text.find("\n", at, at + half) < 0 for at in range(0, len(text) - half + 1, half))
        if gap and max(map(len, [*held, rest])) > MAX_LINE_LENGTH:
            problem = f"a line is over the limit of {MAX_LINE_LENGTH:,} characters"
            raise CluttergenError(f"{problem}; a log is text, with a line for each reading")
        cut = len(held) if paused else max(0, len(held) - TAIL_LINES)
        quotes = "".join(held[:cut]).count('"') if '"' in whole else 0
        while quotes % 2 and cut < len(held) - 1:  # keep a quoted cell's lines together
            quotes, cut = quotes + held[cut].count('"'), cut + 1
        if cut:
            yield Block(held[:cut], first, paused)
            first, held = first + cut, held[cut:]
    rest = _undecorated(rest, legacy or set()) if rest.strip("\0\x1a \t") else ""
    yield Block(held + [rest] * bool(rest), first, last=True, unfinished=bool(rest))


def _undecorated(text: str, legacy: set[str]) -> str:
    if not text.isascii():
        text = _WIDE.sub(lambda run: run[0].translate(_TO_ASCII), restore_legacy(text, legacy))
    return _COLOUR.sub("", text) if "\x1b" in text else text
