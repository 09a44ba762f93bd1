"""Trying a window spec on its own log, through the generated C, beside a median."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cluttergen.errors import CluttergenError
from cluttergen.fitting import judging
from cluttergen.fitting.findings import percent
from cluttergen.fitting.judging import Check, Errors
from cluttergen.fitting.noise import Noise
from cluttergen.fitting.sample import Sample, stacked
from cluttergen.host import Estimator
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.spec import Spec

_MOST_MOVING = 0.2  # share of windows
_KNOWN = 0.5  # noise variances: a level that is less sure cannot judge a window
_MOST_OVERLAP = 16  # windows that share a reading, which bounds the time
_CURES = {
    Status.AMBIGUOUS: "groups of readings compete in a window. Raise --n if the value holds still, "
    "or use --track if it steps",
    Status.NO_SIGNAL: "too few readings of a window agree. Raise --n, and check --range",
    Status.MISFIT: "the readings of a window scatter far more than the noise. Use --track if the "
    "value moves; if the noise comes and goes, fit a noisy part of the log",
    Status.NOT_CONVERGED: "raise solver.max_iterations",
}
_LOST = (
    "warning: a median does better on this log than this spec. Look at --plot: log more if the "
    "mixture misses the residuals, or use --track if the level moves"
)


def _held_out_level(x: Array, noise: Noise, starts: NDArray[np.intp], n: int) -> Array:
    """The level at the middle of each window, from the readings around it and none inside it.

    NaN where the window holds a step, or too few good readings lie around it.
    """
    gap = n // 2, n - 1 - n // 2
    level, variance = noise.smoother.predict(*noise.corrected(x), noise.path, gap)
    middle, stretch = starts + n // 2, noise.path.stretch
    known = (variance[middle] < _KNOWN) & (stretch[starts] == stretch[starts + n - 1])
    return np.where(known, level[middle], np.nan)


def _movement_warnings(moving_share: float, n: int, suits_auto: bool) -> list[str]:
    auto = ", or use the auto tracker (--auto)" * suits_auto
    return [
        f"warning: windows do not suit this log: the value moves within {percent(moving_share)} of "
        f"the windows of {n}, and a window takes it to be still. "
        f"Fit a tracker with --track{auto}"
    ] * (moving_share > _MOST_MOVING)


def check_windows(
    spec: Spec, samples: Sequence[Sample], noises: Sequence[Noise], moving_share: float
) -> Check:
    suits_auto = samples[0].suits_auto
    little_signal = judging.little_signal(spec)
    moves = [] if little_signal else _movement_warnings(moving_share, spec.n, suits_auto)
    check = _tried(spec, samples, noises, little_signal or moves)
    return replace(check, advises_auto=suits_auto and bool(moves))


def _tried(
    spec: Spec, samples: Sequence[Sample], noises: Sequence[Noise], warnings: list[str]
) -> Check:
    n, size, burst = spec.n, samples[0].x.size, samples[0].log.burst
    if size < n:
        reason = f"it is shorter than a window; log more, or pass --n {size}"
        return Check(warnings, [judging.not_tried(reason)])
    try:
        estimator = Estimator(spec)
    except CluttergenError as error:
        return Check(warnings, [judging.not_tried(error)])

    step = burst or -(-n // _MOST_OVERLAP)
    starts = np.arange(0, size - n + 1, step)
    raw = stacked([sample.raw for sample in samples])
    results = estimator.estimate_batch(raw[starts[:, None] + np.arange(n)])
    status = results["status"].astype(np.intp)
    warnings = warnings or judging.status_warnings(status, "windows", _CURES)
    tried = f"{starts.size:,} {'overlapping ' * (step < n)}window{'s' * (starts.size > 1)} of {n}"
    statuses = f"check: the C on {tried} from this log: {judging.status_shares(status)}"

    x = judging.without_codes(samples, spec)
    levels = [_held_out_level(x[:, k], noise, starts, n) for k, noise in enumerate(noises)]
    judged = np.isfinite(levels).all(axis=0) & (status != Status.NO_DATA)
    if not judged.any():
        unknown = "check: no window has enough readings at its level around it to judge its error"
        return Check(warnings, [statuses, unknown])
    level, turn = np.column_stack(levels)[judged], samples[0].turn
    medians = np.nanmedian(sliding_window_view(x, n, axis=0)[starts[judged]], axis=2)
    errors = Errors(
        judging.distances(results["mean"][judged], level, turn),
        judging.distances(medians, level, turn),
        status[judged] == Status.OK,
        overlap=n / step,
    )
    figure = "check: RMS error, from the level of the readings outside each window: "
    return Check(
        warnings or [_LOST] * errors.lose_to_median(spec),
        [statuses, figure + errors.described("a median")],
    )
