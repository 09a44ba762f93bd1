"""Trying a tracker's spec on its own log, beside the auto tracker and a running median.

That favours the spec. So a spec from the log's first half is tried on the second half too.
"""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter
from scipy.special import bdtrc

from cluttergen.errors import CluttergenError
from cluttergen.fitting import judging
from cluttergen.fitting.auto_advice import auto_spec
from cluttergen.fitting.axis import AxisFit, labelled
from cluttergen.fitting.choices import rounded
from cluttergen.fitting.judging import Check
from cluttergen.fitting.sample import Sample, stacked
from cluttergen.host import Tracker
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.spec import Spec

_HIDE_EVERY = 5
_MEDIAN_LENGTHS = (3, 5, 7, 11, 15, 23, 31, 63)
_WARM_UP = 20  # readings in which every filter is still starting
_HINDSIGHT = (7, 31)  # lengths: the first outvotes 3 outliers, and longer ones blur the motion
_STRAY = 4.0  # noise sd from the centred median
_OUTVOTED = 0.01  # the chance that most of its readings are outliers
_SLACK = 0.25  # noise sd, added to both errors: a centred median is itself further out than that
_WORSE_THAN_AUTO = 1.5
_WORSE_THAN_MEDIAN = 2.0  # more, since one median flatters another
_STILL = 3  # noise sd: a value that spans less hardly moves
_BULK = (0.01, 0.99)  # quantiles of its path, which leave out the outliers that it followed
_CURES = {
    Status.AMBIGUOUS: "rival tracks compete. Lower motion.confirm if the value often jumps",
    Status.NO_SIGNAL: "the tracker often loses the value. Check --time, or read the sensor faster",
    Status.NOT_CONVERGED: "tracks are often new. Check --time, log for longer without a break, or "
    "lower motion.confirm",
    Status.MISFIT: "the readings stray further than the noise and the motion allow. Fit the "
    "liveliest part of the log, or raise motion.accel_sd",
}
_LOST_TO_AUTO = (
    "warning: the auto tracker (--auto) does better on this log, with a mean error of {:g} where "
    "this spec has {:g}"
)
_UNSEEN = (
    "check: on the second half, a spec from the first has {:g}, that median {:g} and the auto "
    "tracker {:g}"
)
_LOST_ON_UNSEEN = (
    "warning: the auto tracker (--auto) does better on the second half of this log than a spec "
    "from the first half, with a mean error of {:g} where that has {:g}"
)
_LOST_TO_MEDIAN = (
    "warning: a running median does better on this log than this spec. Look at --plot: lower "
    "motion.confirm if the value often jumps, or fit a window if it holds still"
)
_HARDLY_MOVES = (
    "warning: the value hardly moves in this log, so this tracker is slow; "
    "fit a log of the motion that it must follow, or use a window"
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


def _medians(x: Array, length: int, *, centred: bool = False) -> Array:
    """For each row, of the last `length` rows, or of those around it."""
    origin = 0 if centred else length // 2
    return np.column_stack([median_filter(v, length, origin=origin, mode="nearest") for v in x.T])


def _hindsight(x: Array, sds: Array) -> tuple[int, Array]:
    """The value as a centred median shows it, and its length: as short as the outliers allow.

    It has no lag, keeps real jumps, and owes nothing to either tracker's idea of the motion.
    """
    least, most = _HINDSIGHT
    strays = np.any(np.abs(x - _medians(x, least, centred=True)) > _STRAY * sds, axis=1).mean()
    safe = (k for k in range(least, most, 2) if bdtrc(k // 2, k, strays) < _OUTVOTED)
    length = next(safe, most)
    return length, _medians(x, length, centred=True)


def _compared(spec: Spec, early: Spec | None, fits: Sequence[AxisFit], means: Array) -> Check:
    """The mean errors of every result, whatever its status, and a warning if the spec loses."""
    samples, sds = [fit.sample for fit in fits], np.array([fit.mixture.sd for fit in fits])
    x = judging.without_codes(samples, spec)
    present = np.isfinite(x[:, 0])
    if present.sum() < 2 * _WARM_UP:
        return Check([], ["check: too few readings to judge its error"])
    length, value = _hindsight(x := x[present], sds)

    def error(estimates: Array, start: int = _WARM_UP) -> float:
        return float(judging.distances(estimates, value, samples[0].turn)[start:].mean())

    def is_worse(one: float, rival: float, factor: float) -> bool:
        slack = _SLACK * float(np.linalg.norm(sds))
        return one + slack > factor * (rival + slack)

    def means_of(tracker: Spec) -> Array:
        return np.asarray(tracked(Tracker(tracker), samples)["mean"][present])

    ours, medians = error(means[present]), {k: error(_medians(x, k)) for k in _MEDIAN_LENGTHS}
    best = min(medians, key=medians.__getitem__)
    figure = (
        f"check: mean error, whatever the status, from the median of the {length} readings around "
        f"each: {rounded(ours, 2):g}, where the best running median, of {best}, "
        f"has {rounded(medians[best], 2):g}"
    )
    figures, lost = [figure], []
    if samples[0].suits_auto:
        auto = means_of(auto_spec(spec, samples[0]))
        theirs = error(auto)
        figures[0] += f" and the auto tracker {rounded(theirs, 2):g}"
        if is_worse(ours, theirs, _WORSE_THAN_AUTO):
            lost.append(_LOST_TO_AUTO.format(rounded(theirs, 2), rounded(ours, 2)))
        if early and _WARM_UP <= (half := int(present[: present.size // 2].sum())) < len(x):
            rivals = means_of(early), _medians(x, best), auto
            unseen, median, late = (error(each, half) for each in rivals)
            figures.append(_UNSEEN.format(*(rounded(e, 2) for e in (unseen, median, late))))
            # This spec is only a stand-in. So it counts only if the whole log agrees, and by more
            # than the error that readings share, of which a centred median knows nothing.
            shared = spec.shared_sd
            if ours > theirs and is_worse(unseen + shared, late + shared, _WORSE_THAN_AUTO):
                lost.append(_LOST_ON_UNSEEN.format(rounded(late, 2), rounded(unseen, 2)))
    if lost:
        return Check(lost[:1], figures, advises_auto=True)
    return Check([_LOST_TO_MEDIAN] * is_worse(ours, medians[best], _WORSE_THAN_MEDIAN), figures)


def hardly_moves(fit: AxisFit) -> bool:
    return bool(np.ptp(np.quantile(fit.level, _BULK)) < _STILL * fit.settings["noise_sd"])


def _still_warnings(fits: Sequence[AxisFit]) -> list[str]:
    """A tracker that has seen no motion wins on its own log, and loses once the value moves."""
    still = [fit.sample for fit in fits if hardly_moves(fit)]
    if len(still) < len(fits):
        return [labelled(_HARDLY_MOVES, sample.label) for sample in still]
    return [_HARDLY_MOVES + " or the auto tracker (--auto)" * still[0].suits_auto]


def check_tracker(spec: Spec, early: Spec | None, fits: Sequence[AxisFit]) -> Check:
    """`early` is from the log's first half. Warnings that the auto tracker cures come first."""
    little_signal = judging.little_signal(spec)
    still = [] if little_signal else _still_warnings(fits)
    advises_auto = bool(still) and fits[0].sample.suits_auto
    try:
        results = tracked(Tracker(spec), [fit.sample for fit in fits])
        errors = _compared(spec, early, fits, results["mean"])
    except CluttergenError as error:
        return Check(little_signal or still, [judging.not_tried(error)], advises_auto)
    status = results["status"].astype(np.intp)
    poor = little_signal or judging.status_warnings(status, "readings", _CURES)
    statuses = f"check: the C on {status.size:,} readings of this log: "
    figures = [statuses + judging.status_shares(status), *errors.figures]
    if errors.advises_auto:
        return Check([*errors.warnings, *still, *poor], figures, advises_auto=True)
    return Check([*still, *(poor or errors.warnings)], figures, advises_auto)
