"""`run`: a log through the compiled C."""

import contextlib
import os
from collections.abc import Generator, Iterator, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from cluttergen.errors import CluttergenError
from cluttergen.files import write_files
from cluttergen.kernels import kernel_for
from cluttergen.logs.log import Log, joined
from cluttergen.logs.options import LOG_KEYWORDS, Options, check_keywords
from cluttergen.logs.reading import (
    Source,
    check_density_column,
    read_log,
    refuse_to_replace,
    stream_log,
)
from cluttergen.logs.sources import is_pipe
from cluttergen.plotting import check_plot_path, figure_bytes
from cluttergen.progress import progress_bar
from cluttergen.running.plot import run_figure
from cluttergen.running.result import RunResult, TrackResult, concatenated
from cluttergen.running.tracking import TrackRun
from cluttergen.running.windows import WindowRun
from cluttergen.spec import Spec, load_spec

FilePath = str | os.PathLike[str]

# By what firmware keeps between readings.
_RUNNERS: dict[str, type[TrackRun | WindowRun]] = {"tracker": TrackRun, "stream": WindowRun}


class Run:
    """One run, whose rows can be taken as they come. `reading` has the keywords of `read_log`."""

    def __init__(
        self,
        spec: Spec | FilePath,
        log: Source,
        n: int | None,
        step: int | None,
        plot: FilePath | None,
        **reading: Any,
    ) -> None:
        check_keywords(reading, (*LOG_KEYWORDS, "density_column"))
        self._spec = spec if isinstance(spec, Spec) else load_spec(spec)
        self._reading = {**reading, "axes": self._spec.axes}
        self._source, self._plot, self._n = log, plot, n
        options = Options(**self._reading)
        check_density_column(self._spec.kind, options.density_column)
        if step is not None and not (isinstance(step, Integral) and step >= 1):
            raise CluttergenError(f"--step is {step!r}; it must be a whole number, 1 or more")
        self._start = _RUNNERS[kernel_for(self._spec).state]
        self._start.check_options(n, step, options.bursts)
        if plot is not None:
            check_plot_path(plot)
            refuse_to_replace(log, Path(plot))
        # With bursts, n is known only once the log has been read.
        self._runner: Any = None if options.bursts else self._start(self._spec, n, step)
        self._logs: list[Log] = []  # all of the parts if there is a plot to draw, or else the last

    def results(self, *, live: bool, progress: bool) -> Generator[Any, None, None]:
        """The rows, in parts. With `live`, those of a pipe come as soon as their readings do."""
        source = self._source
        if live and isinstance(source, str) and is_pipe(source):
            with contextlib.closing(
                stream_log(source, Options(**self._reading, live=True))
            ) as parts:
                for part in parts:
                    yield from self._feed(part, progress=False)
        else:
            yield from self._feed(read_log(source, progress=progress, **self._reading), progress)
        self._runner.check_finished(self._logs[-1])

    def _feed(self, log: Log, progress: bool) -> Iterator[Any]:
        self._logs[len(self._logs) if self._plot else 0 :] = [log]
        if log.burst and self._n not in (None, log.burst):
            raise CluttergenError(f"a burst of {log.name} has {log.burst} readings; leave out --n")
        self._runner = self._runner or self._start(self._spec, log.burst, None)
        size, at_once = len(log.readings), self._runner.part_size
        with progress_bar("estimating", size, " readings", progress) as advance:
            for first in range(0, size, at_once):
                yield self._runner.feed(log.part(first, first + at_once))
                advance(min(at_once, size - first))

    def notes(self) -> list[str]:
        """What has been read, skipped and found so far."""
        if not (self._logs and self._runner):
            return []
        log = self._logs[-1]
        return [*log.notes, *self._runner.notes(log)]

    def finish(self, parts: Sequence[Any]) -> RunResult | TrackResult:
        """The parts as one result. Draws the plot, if one is wanted."""
        result: RunResult | TrackResult = concatenated(parts, self.notes())
        if self._plot is not None:
            log = joined(self._logs) if self._logs[1:] else self._logs[0]
            figure = run_figure(log, result.spec, self._runner.drawn(log, result))
            path = Path(self._plot)
            write_files({path: figure_bytes(figure, path.suffix)})
        return result


def run(
    spec: Spec | FilePath,
    log: Source,
    *,
    n: int | None = None,
    step: int | None = None,
    plot: FilePath | None = None,
    progress: bool = False,
    **reading: Any,
) -> RunResult | TrackResult:
    """Put a log through the C: a path, "-" for standard input, an array, or pandas data.

    A tracker's spec gives a TrackResult, with a row for each reading. Any other gives a RunResult,
    with a window every `step` readings, by default n. Readings after the last whole window are
    left out, and a log shorter than n is refused. `n` overrides the spec's.
    `reading` says how to read the log, with the keywords of `fit`, and density_column.
    """
    started = Run(spec, log, n, step, plot, **reading)
    return started.finish(list(started.results(live=False, progress=progress)))
