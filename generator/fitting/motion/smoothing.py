"""The path through a whole log, from a pass in each direction, and the outliers about it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cluttergen.fitting.motion.scoring import Forecast, Scorer, Trial
from cluttergen.fitting.motion.series import RESTART, Series
from cluttergen.fitting.repeats import runs
from cluttergen.reference import Status
from cluttergen.reference.model import Array

LONGEST_RUN = 15  # more readings than this that agree are a real excursion, and not outliers
_GATE = 16.0  # a squared distance, in sd, within which a reading is explained
_FAR = 4 * _GATE  # beyond which it surely is not
_GAP = 16  # usual time steps without a reading, which chance alone hardly gives
_LOST = 1e4  # noise variances: a forecast that is wider says nothing of the value


class Smoothed(NamedTuple):
    """One number for each reading. The path there comes from the other readings alone."""

    path: Array
    variance: Array  # of the reading about the path
    is_continuous: NDArray[np.bool_]  # whether both passes agree, so that there is no jump
    rates: Array  # where they are known
    jumps: int  # of the value, in the whole log


def smooth(scorer: Scorer, series: Series, trial: Trial) -> Smoothed:
    """Where the passes disagree, as beside a jump, the one that explains the reading counts."""
    patient, noise = trial._replace(confirm=LONGEST_RUN + 1), trial.noise_sd**2
    ahead = scorer.forecast(series, patient)
    back = Forecast(*(column[::-1] for column in scorer.forecast(series.reversed(), patient)))  # type: ignore[arg-type]
    both = ahead.variance + back.variance
    agree = (ahead.mean - back.mean) ** 2 < _GATE * (both + noise)

    def cost(one: Forecast) -> Array:
        spread = one.variance + noise
        distance = np.minimum((series.x - one.mean) ** 2 / spread, _GATE)
        found: Array = distance + np.log(spread) + (one.status != Status.OK)
        return found

    share = np.where(agree, ahead.variance / both, cost(back) < cost(ahead))
    variance = (1 - share) ** 2 * ahead.variance + share**2 * back.variance + noise
    known = (ahead.status != Status.NO_DATA) & (back.status != Status.NO_DATA)
    known |= np.maximum(ahead.variance, back.variance) < _LOST * noise
    path = (1 - share) * ahead.mean + share * back.mean
    rates = ahead.rate[agree & (ahead.status == Status.OK)]
    return Smoothed(path, variance, agree & known, rates, _jumps(series, ahead, back, noise))


def _jumps(series: Series, ahead: Forecast, back: Forecast, noise: float) -> int:
    """Only the forward pass explains readings just before a jump, and the backward one after it."""
    # A move during a long gap waits for `confirm` as a jump does, so it is judged by the usual sd.
    ends_gap = (series.dt > _GAP) & (series.dt < RESTART)
    usual = np.median(ahead.variance)
    forward, backward = (
        (series.x - one.mean) ** 2 / (np.where(is_beside, usual, one.variance) + noise)
        for one, is_beside in ((ahead, ends_gap), (back, np.roll(ends_gap, -1)))
    )
    before, after = (forward < _GATE) & (backward > _FAR), (backward < _GATE) & (forward > _FAR)
    is_after = after[before | after]
    return int(np.sum(is_after[1:] & ~is_after[:-1]))


def agreeing_runs(series: Series, smoothed: Smoothed, trial: Trial) -> NDArray[np.intp]:
    """The length of each run of two or more outliers that agree, which a tracker might follow."""
    errors = series.x - smoothed.path
    is_outlier = (errors**2 > _FAR * smoothed.variance) & smoothed.is_continuous
    reach = 2 * _GATE * (trial.noise_sd**2 + trial.walk_sd**2) + (2 * trial.rate_sd) ** 2
    agree = np.minimum(np.diff(errors) ** 2, np.diff(series.x) ** 2) < reach
    starts, ends = runs(is_outlier[1:] & is_outlier[:-1] & agree)
    # Both passes take a while to follow a real level, and so both miss the middle of a brief one.
    # They disagree beside that middle, but not beside a run of outliers.
    calm = np.pad(smoothed.is_continuous, 1, constant_values=True)
    lengths: NDArray[np.intp] = (ends - starts + 1)[calm[starts] & calm[ends + 2]]
    return np.minimum(lengths, LONGEST_RUN)
