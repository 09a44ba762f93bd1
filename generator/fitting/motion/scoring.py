"""How well some settings foretell a log, as measured by the very C that they are for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cluttergen.fitting.mixture import MAX_WEIGHT
from cluttergen.fitting.motion.series import Series
from cluttergen.host import Tracker
from cluttergen.reference.model import Array, log_normal
from cluttergen.spec import load_spec

_PIECE = 1 << 18  # readings at a time, which bounds the memory
_EM_STEPS = 4  # for the weight, which starts near its best
_LEAST_WEIGHT = 1e-3  # so that no one reading can rule out a trial
_THINNING = 7  # for a quick median; a prime, so as not to keep step with a sensor's bursts


class Trial(NamedTuple):
    """Settings to try, in units of the typical time step."""

    noise_sd: float
    accel_sd: float
    walk_sd: float
    rate_sd: float
    weight: float
    confirm: int


class Forecast(NamedTuple):
    """The tracker's belief just before each reading."""

    mean: Array
    variance: Array
    rate: Array
    status: NDArray[np.uint32]


class Score(NamedTuple):
    log_likelihood: float
    weight: float  # at which it is reached
    spread: float  # the typical sd of an innovation, in noise sd


class Scorer:
    """For readings that are at most `reach` from 0, and of which most are within `span`."""

    def __init__(self, reach: float, span: float) -> None:
        self._span = span
        self._spec = load_spec(
            None, precision="float64", range=(-reach, reach), noise_sd=reach, weight=0, confirm=1
        )
        # The same spec for every log, so that its C is compiled only once.
        self._tracker = Tracker(self._spec.replace(range=(-1, 1), prior_sd=1, noise_sd=1))

    def forecast(self, series: Series, trial: Trial) -> Forecast:
        """A missing reading gives the forecast, and then the real one follows in no time."""
        self._tracker.retune(self._spec.replace(**trial._asdict()))
        count = len(series.x)
        found = Forecast(np.empty(count), np.empty(count), np.empty(count), np.empty(count, "u4"))
        for start in range(0, count, _PIECE):
            piece = slice(start, start + _PIECE)
            x, dt = np.full(2 * len(series.x[piece]), np.nan), np.zeros(2 * len(series.x[piece]))
            x[1::2], dt[::2] = series.x[piece], series.dt[piece]
            results = self._tracker.update_batch(x, dt)[::2]
            for name, column in found._asdict().items():
                column[piece] = results[name]
        return found

    def score(self, series: Series, trial: Trial) -> Score:
        """The likelihood of the innovations, with outliers uniform over the span."""
        ahead = self.forecast(series, trial)
        variance = ahead.variance + trial.noise_sd**2
        signal = self._span * np.exp(log_normal(series.x, ahead.mean, variance))  # type: ignore[arg-type]
        weight = trial.weight
        for _ in range(_EM_STEPS):
            share = np.mean(weight / (weight + (1 - weight) * signal))
            weight = float(np.clip(share, _LEAST_WEIGHT, MAX_WEIGHT))
        total = float(np.log(weight + (1 - weight) * signal).sum())
        return Score(total, weight, float(np.median(variance[::_THINNING])) ** 0.5 / trial.noise_sd)
