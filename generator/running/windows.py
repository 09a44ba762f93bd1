"""A log through a window estimator, part by part."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cluttergen.errors import CluttergenError
from cluttergen.host import Estimator
from cluttergen.logs.log import Log
from cluttergen.reference import Status
from cluttergen.running.drawn import Drawn, drawn_windows
from cluttergen.running.result import RunResult, estimates
from cluttergen.running.stuck import Repeats
from cluttergen.running.tally import Tally, as_the_c_sees
from cluttergen.spec import Spec

_READINGS_AT_ONCE = 1 << 20  # in the windows of one batch
_TIME_IS_IGNORED = "windows take no account of time; `cluttergen fit --track` makes a tracker"


class WindowRun:
    @staticmethod
    def check_options(n: int | None, step: int | None, bursts: bool) -> None:
        if bursts and step is not None:
            raise CluttergenError("with --bursts each row is one window; leave out --step")

    def __init__(self, spec: Spec, n: int | None, step: int | None) -> None:
        spec = spec if n is None else spec.replace(n=n)
        step = step or spec.n
        self._estimator, self._tally, self._repeats = Estimator(spec), Tally(spec), Repeats(spec)
        self._n, self._step = spec.n, min(step, 1 << 40)
        self._next = 0  # where the next window starts
        self._held: dict[str, NDArray[Any]] = {}  # the last n - 1 readings, and what goes with them
        self.part_size = max(1, _READINGS_AT_ONCE // spec.n * min(step, spec.n))

    def feed(self, log: Log) -> RunResult:
        """The windows that end among these readings."""
        spec, n = self._estimator.spec, self._n
        series: dict[str, NDArray[Any]] = {"readings": as_the_c_sees(spec, log.readings)}
        if log.densities is not None:
            series["densities"] = log.densities
        if spec.stuck_after:
            series["stuck"], series["empties"] = self._repeats.push(log)
        series = {k: np.concatenate([self._held.get(k, v[:0]), v]) for k, v in series.items()}
        self._held = {key: values[max(0, len(values) - n + 1) :] for key, values in series.items()}
        end = self._tally.readings + len(log.readings)
        start = np.arange(self._next, end - n + 1, self._step)
        self._next += start.size * self._step
        places = start - (end - len(series["readings"]))
        windows = {key: _windows(values, n, places) for key, values in series.items()}
        if spec.stuck_after:  # drop what came before the last reading that emptied the stream
            empties = windows["empties"]
            windows["readings"][np.cumsum(empties[:, ::-1], axis=1)[:, ::-1] > empties] = np.nan
        batch = self._estimator.estimate_batch(windows["readings"], windows.get("densities"))
        found = estimates(batch, "inliers")
        status = found["status"]
        if spec.stuck_after:
            status[windows["stuck"][:, -1] & (status != Status.NO_DATA)] = Status.STUCK
        self._tally.add(log, status)
        return RunResult(spec, start, **found)

    def check_finished(self, log: Log) -> None:
        if (count := self._tally.readings) < self._n:
            raise CluttergenError(
                f"a window needs {self._n} readings, and {log.name} has {count}; log more"
                + f", or pass --n {count}" * (count > 0)
                + "".join(f"\n  {note}" for note in log.notes[1:])
            )

    def notes(self, log: Log) -> list[str]:
        notes = [] if log.times is None else [_TIME_IS_IGNORED]
        if not (count := int(self._tally.statuses.sum())):
            return notes
        note = f"{count:,} window{'s' * (count > 1)} of {self._n}: {self._tally.status_counts()}"
        left_over = self._tally.readings - (self._next - self._step) - max(self._n, self._step)
        if left_over > 0:
            note += f"; left out the last {left_over:,} of the readings, too few for a window"
        return [*notes, *self._tally.notes(), note]

    def drawn(self, log: Log, result: RunResult) -> Drawn:
        return drawn_windows(log, self._estimator, result)


def _windows(values: NDArray[Any], n: int, starts: NDArray[np.intp]) -> NDArray[Any]:
    """A copy of the n values from each start."""
    if not starts.size:
        return np.empty((0, n, *values.shape[1:]), values.dtype)
    return np.moveaxis(sliding_window_view(values, n, axis=0), -1, 1)[starts]
