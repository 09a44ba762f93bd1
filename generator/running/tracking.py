"""A log through a tracker, part by part."""

import itertools

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.host import Tracker
from cluttergen.logs.log import Log
from cluttergen.reference.model import Array
from cluttergen.running.drawn import Drawn, drawn_track
from cluttergen.running.result import TrackResult, estimates
from cluttergen.running.tally import Tally
from cluttergen.spec import Spec, timing

_TICKS = 1000  # in a usual time step
_FEWEST_STEPS, _ENOUGH_STEPS = 3, 1000  # from which a log's usual step is taken


class TrackRun:
    part_size = 1 << 16

    @staticmethod
    def check_options(n: int | None, step: int | None, bursts: bool) -> None:
        if bursts or (n, step) != (None, None):
            raise CluttergenError(
                "a tracker takes readings one by one; leave out --n, --step and --bursts"
            )

    def __init__(self, spec: Spec, n: int | None, step: int | None) -> None:
        self._tracker, self._tally = Tracker(spec), Tally(spec)
        self._last_time: float | None = None
        self._restarts = 0
        self._tick = 0.0  # in the log's unit of time, once it is known and if it is needed
        self._unit: str | None = None
        self._first_steps: Array = np.empty(0)

    def feed(self, log: Log) -> TrackResult:
        """A row for each reading. Where time goes back, the tracker restarts, as firmware did."""
        index = self._tally.readings + np.arange(len(log.readings))
        time = index.astype(np.float64) if log.times is None else log.times
        dt = np.diff(time, prepend=time[0] if self._last_time is None else self._last_time)
        self._last_time = float(time[-1])
        self._unit = "reading" if log.times is None else timing.unit_named(log.time_label)
        if self._first_steps.size < _ENOUGH_STEPS:
            self._first_steps = np.append(self._first_steps, dt[dt > 0])
        batches = []
        for start, stop in itertools.pairwise(sorted({0, *np.flatnonzero(dt < 0), dt.size})):
            if dt[start] < 0:
                self._tracker.reset()
                self._restarts, dt[start] = self._restarts + 1, 0
            part = log.part(start, stop)
            steps = self._ticks(dt[start:stop])
            batches.append(self._tracker.update_batch(part.readings, steps, part.densities))
        batch = np.concatenate(batches)
        found = estimates(batch, "rate", "signal")
        if self._tick:
            found["rate"] /= self._tick
        self._tally.add(log, found["status"])
        return TrackResult(self._tracker.spec, index, time, **found)

    def _ticks(self, dt: Array) -> Array:
        """The integer tracker's time steps are whole numbers, of any length."""
        if self._tracker.spec.precision != "int32":
            return dt
        if not self._tick and dt.any():
            self._tick = float(np.median(dt[dt > 0])) / _TICKS
        return np.round(dt / (self._tick or 1))

    def check_finished(self, log: Log) -> None:
        if not self._tally.readings:
            raise CluttergenError(f"{log.name} has no readings; pass at least one")

    def notes(self, log: Log) -> list[str]:
        count, restarts = self._tally.readings, self._restarts
        note = f"{count:,} reading{'s' * (count != 1)} tracked: {self._tally.status_counts()}"
        if restarts:
            note += f"; restarted {restarts:,} time{'s' * (restarts > 1)}, where time went back"
        notes = []
        if log.times is None and self._tracker.spec.time_unit is None:
            notes.append("without --time, each reading is one unit of time after the last")
        return [*notes, *self._time_notes(), *self._tally.notes(), note] if count else notes

    def _time_notes(self) -> list[str]:
        if self._first_steps.size < _FEWEST_STEPS:
            return []
        step = timing.usual_step(self._first_steps)
        return timing.log_warnings(self._tracker.spec, self._unit, step)

    def drawn(self, log: Log, result: TrackResult) -> Drawn:
        return drawn_track(log, result)
