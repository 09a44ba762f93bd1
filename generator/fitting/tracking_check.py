"""Trying a tracker's spec on its own log, through the generated C, beside a running median."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from cluttergen.errors import CluttergenError
from cluttergen.fitting import judging
from cluttergen.fitting.axis import AxisFit
from cluttergen.fitting.judging import Check, Errors
from cluttergen.fitting.sample import Sample, stacked
from cluttergen.host import Tracker
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.spec import Spec

_HIDE_EVERY = 5
_MEDIAN_LENGTHS = (3, 5, 7, 11, 15, 23, 31, 63)
_CURES = {
    Status.AMBIGUOUS: "rival tracks compete. Lower motion.confirm if the value often jumps",
    Status.NO_SIGNAL: "the tracker often loses the value. Check --time, or read the sensor faster",
    Status.NOT_CONVERGED: "tracks are often new. Check --time, log for longer without a break, or "
    "lower motion.confirm",
    Status.MISFIT: "the readings stray further than the noise and the motion allow. Fit the "
    "liveliest part of the log, or raise motion.accel_sd",
}
_LOST = (
    "warning: a running median does better on this log than this spec. Look at --plot: lower "
    "motion.confirm if the value often jumps, or fit a window if it holds still"
)


def hidden_readings(sample: Sample) -> NDArray[np.bool_]:
    """Those that a trial keeps from the tracker, and then judges it by."""
    present = np.isfinite(sample.x)
    hidden: NDArray[np.bool_] = present & (np.cumsum(present) % _HIDE_EVERY == 0)
    return hidden


def tracked(
    tracker: Tracker, samples: Sequence[Sample], hidden: NDArray[np.bool_] | bool = False
) -> NDArray[np.void]:
    """The result after each reading. The tracker starts afresh where time goes back."""
    raw = stacked([np.where(hidden, np.nan, sample.raw) for sample in samples])
    dt = samples[0].intervals()
    cuts = sorted({0, *np.flatnonzero(dt < 0).tolist(), dt.size})
    parts = []
    for start, end in itertools.pairwise(cuts):
        tracker.reset()
        parts.append(tracker.update_batch(raw[start:end], np.maximum(dt[start:end], 0)))
    return np.concatenate(parts)


def _running_medians(x: Array, at: NDArray[np.intp]) -> dict[int, Array]:
    """By its length, the median of the last rows of `x` that are not NaN, before each place."""
    present = np.flatnonzero(np.isfinite(x[:, 0]))
    last = np.maximum(np.searchsorted(present, at) - 1, 0)

    def medians(length: int) -> Array:
        trailing = {"size": length, "origin": length // 2, "mode": "nearest"}
        return np.column_stack([median_filter(axis, **trailing)[last] for axis in x[present].T])

    return {length: medians(length) for length in _MEDIAN_LENGTHS}


def check_tracker(spec: Spec, fits: Sequence[AxisFit]) -> Check:
    samples, warnings = [fit.sample for fit in fits], judging.little_signal(spec)
    try:
        tracker = Tracker(spec)
    except CluttergenError as error:
        return Check(warnings, [judging.not_tried(error)])
    status = tracked(tracker, samples)["status"].astype(np.intp)
    warnings = warnings or judging.status_warnings(status, "readings", _CURES)
    statuses = f"check: the C on {status.size:,} readings of this log: "
    statuses += judging.status_shares(status)

    hidden = hidden_readings(samples[0])
    results, x = tracked(tracker, samples, hidden), judging.without_codes(samples, spec)
    good = np.all([fit.signal > 0.5 for fit in fits], axis=0) & np.isfinite(x[:, 0])
    judged = np.flatnonzero(hidden & good & (results["status"] != Status.NO_DATA))
    if judged.size == 0:
        return Check(warnings, [statuses, "check: too few readings are good to judge its error"])
    ok, turn = results["status"][judged] == Status.OK, samples[0].turn
    medians = _running_medians(np.where(hidden[:, None], np.nan, x), judged)
    rivals = {k: judging.distances(each, x[judged], turn) for k, each in medians.items()}
    best = min(rivals, key=lambda k: judging.rms(rivals[k][ok if ok.any() else ~ok]))
    errors = Errors(judging.distances(results["mean"][judged], x[judged], turn), rivals[best], ok)
    figure = f"check: RMS error, from {judged.size:,} hidden readings with their own noise: "
    return Check(
        warnings or [_LOST] * errors.lose_to_median(spec),
        [statuses, figure + errors.described(f"the best running median, of {best},")],
    )
