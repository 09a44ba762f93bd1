"""Reading a log, whole or as it arrives, from a file, standard input, an array or pandas."""

import contextlib
import itertools
import math
import os
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from cluttergen.errors import CluttergenError
from cluttergen.logs.arrays import array_log, frame_records, is_frame
from cluttergen.logs.collecting import Collector
from cluttergen.logs.json_records import record_blocks
from cluttergen.logs.layout import Layout
from cluttergen.logs.log import Log as Log
from cluttergen.logs.log import joined
from cluttergen.logs.options import ColumnName, Options
from cluttergen.logs.sources import opened
from cluttergen.logs.text import Block
from cluttergen.reference.model import ClutterKind

Source = str | os.PathLike[str] | ArrayLike

_LOOKAHEAD_LINES, _LOOKAHEAD_BLOCKS = 100_000, 30  # from which the sample is drawn
_LIVE_LINES = 200  # until this many have come, a live pipe's layout is found again at each pause
_LIVE_PATIENCE = 5  # seconds that a live pipe may make no sense, as while its board starts


def refuse_to_replace(source: Source, path: Path) -> None:
    """No output may take the place of the log, under any name."""
    with contextlib.suppress(OSError):
        if isinstance(source, str | os.PathLike) and path.samefile(source):
            raise CluttergenError(f"{path} is the log itself; choose another name")


def check_density_column(kind: ClutterKind, density_column: ColumnName | None) -> None:
    """A column of densities goes with per-reading clutter, and only with that."""
    if kind == "per_reading" and density_column is None:
        raise CluttergenError('clutter.kind is "per_reading"; pass --density-column C')
    if kind != "per_reading" and density_column is not None:
        raise CluttergenError('--density-column is for clutter.kind = "per_reading"; leave it out')


def read_log(
    source: Source, column: ColumnName | None = None, *, progress: bool = False, **options: Any
) -> Log:
    """Read a file, "-" for standard input, an array or pandas data. `Options` has the keywords."""
    checked = Options(column, **options)
    if not (isinstance(source, str | os.PathLike) or is_frame(source, checked)):
        return array_log(source, checked)
    if not isinstance(checked.time, str | int | None):
        raise CluttergenError("this log has columns; name the one that holds the times")
    if isinstance(source, str | os.PathLike):
        return joined(stream_log(source, checked, progress=progress))
    checked.format, blocks = "json", record_blocks(frame_records(source, checked))
    return joined(_collected("the data frame", blocks, checked))


def stream_log(
    source: str | os.PathLike[str], options: Options, *, progress: bool = False
) -> Generator[Log, None, None]:
    """The log in parts, each with the notes so far."""
    name = "standard input" if (path := os.fspath(source)) == "-" else path
    try:
        with opened(path, options, progress) as blocks:
            yield from _collected(name, blocks, options)
    except CluttergenError as error:
        raise CluttergenError(f"{name}: {error}") from None


def _collected(name: str, blocks: Iterator[Block], options: Options) -> Iterator[Log]:
    """Looks ahead to find the layout. A live pipe's is found from whatever has come so far."""
    ahead: list[Block] = []
    lines: list[Any] = []
    given, deadline = 0, math.inf  # `given` counts the blocks whose readings have been given out
    for block in blocks:
        ahead.append(block)
        lines += block.lines
        sample_is_full = len(lines) > _LOOKAHEAD_LINES or len(ahead) - given > _LOOKAHEAD_BLOCKS
        if not (block.last or block.paused or sample_is_full):
            continue
        try:
            collector = Collector(name, Layout(lines, options))
            if not block.paused and not given:
                break
            parts = [collector.take(each) for each in ahead]
        except CluttergenError:
            if sum(any(map(str.isdigit, str(line))) for line in lines[-_LIVE_LINES:]) > 10:
                deadline = min(deadline, time.monotonic() + _LIVE_PATIENCE)
            if given or not block.paused or time.monotonic() > deadline:
                raise
            continue
        # One or two numbers among words may be a board's greeting.
        first = collector.layout.readings[0]
        is_bare = first.cells == [line.strip() for line in lines]
        sure = collector.layout.form.is_strict or options.wanted or is_bare or first.numbers[2:]
        if block.last or given or (first.numbers and sure) or len(first.cells) > _LIVE_LINES:
            yield from parts[given:]
            given = len(ahead)
            if len(lines) > _LIVE_LINES:
                break
    ahead, lines = ahead[given:], []
    yield from map(collector.take, itertools.chain(ahead, blocks))
