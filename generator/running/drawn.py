"""What the picture of a run shows: estimates, a median beside them, and the readings."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cluttergen.host import Estimator
from cluttergen.kernels import kernel_for
from cluttergen.logs.log import Log
from cluttergen.reference import Status
from cluttergen.reference.model import Array, shortest
from cluttergen.running.result import RunResult, TrackResult
from cluttergen.running.tally import usable_readings
from cluttergen.spec import Spec

MEDIAN_LENGTH = 5  # of the running median beside a tracker
_MAX_WINDOWS = 2000
_MAX_READINGS = 40_000


@dataclass(frozen=True)
class Drawn:
    """A long log is thinned evenly. Values have a column for each axis."""

    title: str
    x_label: str
    median_label: str
    stepped: bool  # each estimate holds from one edge to the next, as a window's does
    centres: Array  # where the estimates are, along the x axis
    edges: Array  # between them
    mean: Array  # NaN where there is none to act on
    sd: Array
    covariance: Array | None
    median: Array
    places: Array  # where the usable readings are
    readings: Array
    signal: Array
    failures: Array  # where every estimate that is not OK is, drawn or not
    failure_status: NDArray[np.uint8]


def difference(spec: Spec, a: Array, b: Array | float) -> Array:
    """a - b; for an angle, the short way round."""
    return shortest(a - b, spec.bounds[1] - spec.bounds[0] if spec.wraps else 0)


def direction(spec: Spec, angles: Array) -> Array:
    """The circular mean, over the first dimension."""
    scale = 2 * np.pi / (spec.bounds[1] - spec.bounds[0])
    return np.asarray(np.angle(np.nansum(np.exp(1j * scale * angles), axis=0)) / scale)


def _median(spec: Spec, values: Array) -> Array:
    """Over the first dimension. Angles are taken about their mean, as a careful user would."""
    centre = direction(spec, values) if spec.wraps else 0.0
    return np.asarray(centre + np.median(difference(spec, values, centre), axis=0))


def _estimates(result: RunResult | TrackResult, stride: int) -> tuple[Array, Array, Array | None]:
    mean, sd = (
        values[::stride].astype(np.float64).reshape(-1, result.spec.axes)
        for values in (result.mean, result.sd)
    )
    mean[~np.isin(result.status[::stride], kernel_for(result.spec).acted_on)] = np.nan
    covariance = result.covariance
    return mean, sd, None if covariance is None else covariance[::stride].astype(np.float64)


def _thinned(shown: int, count: int, things: str) -> str:
    return f" ({shown:,} of {count:,} {things} are drawn)" * (shown < count)


def drawn_windows(log: Log, estimator: Estimator, result: RunResult) -> Drawn:
    spec, n = result.spec, result.spec.n
    step = int(result.start[1]) if result.start.size > 1 else n
    most = _MAX_WINDOWS if len(log.readings) <= _MAX_READINGS else _MAX_READINGS // n
    stride = -(-result.start.size // min(most, _MAX_WINDOWS))
    starts = result.start[::stride]
    x, usable = log.readings.reshape(-1, spec.axes), usable_readings(spec, log)
    signal: dict[int, float] = {}
    median = np.full((starts.size, spec.axes), np.nan)
    for i, start in enumerate(starts):
        window = log.part(start, start + n)
        if (kept := np.flatnonzero(usable[start : start + n])).size:
            median[i] = _median(spec, x[start + kept])
            # Where windows overlap, a reading is shaded by the one that it is in the middle of.
            fresh = kept[kept >= (n - step * stride) // 2] if i else kept
            shades = estimator.explain(window.readings, window.densities).signal[fresh]
            signal.update(zip((start + fresh).tolist(), shades.tolist(), strict=True))
    places, failed = np.fromiter(signal, np.intp), result.status != Status.OK
    return Drawn(
        f"{log.title}: windows of {n}",
        "reading number" + _thinned(starts.size, result.start.size, "windows"),
        "median",
        True,
        starts.astype(np.float64) + (n - 1) / 2,
        starts[0] + (n - 1 - step * stride) / 2 + step * stride * np.arange(starts.size + 1),
        *_estimates(result, stride),
        median=median,
        places=places.astype(np.float64),
        readings=x[places],
        signal=np.fromiter(signal.values(), np.float64),
        failures=result.start[failed] + (n - 1) / 2,
        failure_status=result.status[failed],
    )


def drawn_track(log: Log, result: TrackResult) -> Drawn:
    spec, count = result.spec, result.index.size
    stride = -(-count // _MAX_READINGS)
    timed = log.times is not None and (np.diff(result.time) >= 0).all() and np.ptp(result.time) > 0
    along = result.time if timed else result.index.astype(np.float64)
    shown, centres = result.index[::stride], along[::stride]
    x, usable = log.readings.reshape(-1, spec.axes), usable_readings(spec, log)
    # The median of the last usable readings, which is what firmware would have had by then.
    good, seen = np.flatnonzero(usable), np.cumsum(usable)[shown]
    median, full = np.full((shown.size, spec.axes), np.nan), seen >= MEDIAN_LENGTH
    last = seen[full] - 1 - np.arange(MEDIAN_LENGTH)[:, None]
    median[full] = _median(spec, x[good[last]])
    places, failed = shown[usable[shown]], result.status != Status.OK
    ends = [along[0] - 0.5 * (count == 1)], [along[-1] + 0.5 * (count == 1)]
    return Drawn(
        f"{log.title}: {kernel_for(spec).title}",
        ("time" if timed else "reading number") + _thinned(shown.size, count, "readings"),
        f"running median of {MEDIAN_LENGTH}",
        False,
        centres,
        np.concatenate([ends[0], (centres[1:] + centres[:-1]) / 2, ends[1]]),
        *_estimates(result, stride),
        median=median,
        places=along[places],
        readings=x[places],
        signal=result.signal[places].astype(np.float64),
        failures=along[failed],
        failure_status=result.status[failed],
    )
