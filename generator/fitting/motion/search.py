"""The noise and the motion: maximum likelihood, with the floors that real sensors need."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from cluttergen.fitting.choices import MIN_WEIGHT
from cluttergen.fitting.motion.scoring import Score, Scorer, Trial
from cluttergen.fitting.motion.series import Series
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.spec.keys import CONFIRM
from cluttergen.spec.limits import default_rate_sd

STRIDES = (1, 2, 4, 8)
ROUNDS = len(STRIDES) + 1  # of progress
_SAMPLE = 8000  # readings for the search
_WIDE_SAMPLE = 100_000  # for the last step, which needs to see rare manoeuvres
_FEWEST = 40  # readings in a thinned series
_CLEAR_GAIN = 5.0  # in log likelihood, for one more parameter
_CLEAR_SHARE = 0.003  # of readings that are OK
_MAX_SPREAD = 3.0  # of an innovation, in noise sd. Beyond it, the log cannot show the noise
_MAX_WIDENING = 1.5  # of correlated noise, whose readings say less than as many independent ones
_MOMENTUM = 1 / 3  # the mean product of successive steps' signs, if two in three go the same way
_MOTIONS = ("accel_sd", "walk_sd")


class Fitted(NamedTuple):
    trial: Trial
    score: Score

    @property
    def likelihood(self) -> float:
        return self.score.log_likelihood

    @property
    def motions(self) -> list[str]:
        return [name for name in _MOTIONS if getattr(self.trial, name) > 0]


class Found(NamedTuple):
    trial: Trial
    stride: int  # over 1 where the noise is correlated
    quick_sd: float  # the noise as it seems from one reading to the next


def rough_noise(x: Array) -> float:
    """From the smaller second differences. Outliers make it too large, and nothing too small."""
    bends = np.abs(np.diff(x, 2))
    bends = bends[bends > 1e-13 * np.abs(x[1:-1])]
    return float(np.quantile(bends, 0.15)) / 0.46 if bends.size > x.size / 2 else 0.0


def usual_rate(rates: Array, trial: Trial) -> float:
    """A rate_sd that covers nearly all of these rates."""
    fastest = float(np.quantile(np.abs(rates), 0.99)) if rates.size else 0.0
    return max(fastest, default_rate_sd(trial.noise_sd, trial.accel_sd) / 5) * (trial.accel_sd > 0)


class Search:
    """Times are in typical steps, and the noise sd is at least `floor`."""

    def __init__(self, scorer: Scorer, floor: float, advance: Callable[[int], object]) -> None:
        self._scorer, self._floor, self._advance = scorer, floor, advance

    def run(self, whole: Series) -> Found:
        series = whole.sample(_SAMPLE, 4)
        best = first = self._best_motion(series, self._rough(series), 1)
        chosen = 1
        # A sensor that averages its own readings looks quiet from one to the next. Its noise shows
        # in readings that are further apart.
        for stride in STRIDES[1:]:
            self._advance(1)
            may_hide_noise = chosen == stride // 2 > 1 or first.score.spread > 1.15
            worth_trying = (stride == 2 or may_hide_noise) and len(series.x) >= _FEWEST * stride
            wider = worth_trying and self._noisier(series.thinned(stride), best, first, stride)
            if wider and not self._misses_motion(series, wider.trial):
                best, chosen = wider, stride
        self._advance(1)
        trial = self._liveliest(whole.sample(_WIDE_SAMPLE, 10).thinned(chosen), best, chosen)
        spread = self._scorer.score(series, trial).spread
        self._advance(1)
        widening = max(spread / _MAX_SPREAD, min(chosen**0.5, _MAX_WIDENING))
        trial = self._steadiest(series, trial, widening)
        return Found(trial, chosen, first.trial.noise_sd)

    def _tried(self, series: Series, trial: Trial) -> Fitted:
        return Fitted(trial, self._scorer.score(series, trial))

    def _rough(self, series: Series) -> Trial:
        """The best of a coarse grid, since the likelihood has more than one peak."""
        rough = max(rough_noise(series.x), self._floor)
        rate_sd = 2 * float(np.quantile(np.abs(np.diff(series.x)), 0.25))
        grid = [
            Trial(noise_sd, noise_sd / memory**1.5, 0, max(rate_sd, noise_sd), 0.2, CONFIRM)
            for noise_sd in sorted({max(rough * 3.0**k, self._floor) for k in range(-4, 2)})
            for memory in (1, 4, 16, 100)
        ]
        best = _likeliest([self._tried(series, trial) for trial in grid])
        return self._settled(series, best)

    def _settled(self, series: Series, fitted: Fitted) -> Trial:
        """With the weight and the rates that the log shows under this trial."""
        trial = fitted.trial._replace(weight=max(fitted.score.weight, MIN_WEIGHT))
        ahead = self._scorer.forecast(series, trial)
        rates = ahead.rate[ahead.status == Status.OK]
        return trial._replace(rate_sd=usual_rate(rates, trial)) if rates.size else trial

    def _climb(self, series: Series, start: Trial, free: Sequence[str]) -> Fitted:
        """The likeliest trial that differs from `start` in some sds."""
        tried = []

        def cost(logs: Array) -> float:
            sds = np.exp(np.clip(logs, -12, 12)) * [getattr(start, name) for name in free]
            trial = start._replace(**dict(zip(free, sds.tolist(), strict=True)))
            tried.append(self._tried(series, self._bounded(trial)))
            return -tried[-1].likelihood

        steps = np.diag([0.3 if name == "noise_sd" else 0.8 for name in free])
        simplex = np.vstack([np.zeros(len(free)), steps])
        options = {"initial_simplex": simplex, "xatol": 0.1, "fatol": 0.2, "maxfev": 40 * len(free)}
        minimize(cost, simplex[0], method="Nelder-Mead", options=options)
        return _likeliest(tried)

    def _bounded(self, trial: Trial) -> Trial:
        noise_sd = max(trial.noise_sd, self._floor)
        accel_sd = trial.accel_sd and max(trial.accel_sd, 1e-8 * noise_sd)
        walk_sd = trial.walk_sd and max(trial.walk_sd, 1e-4 * noise_sd)
        return trial._replace(noise_sd=noise_sd, accel_sd=accel_sd, walk_sd=walk_sd)

    def _best_motion(self, series: Series, start: Trial, stride: int) -> Fitted:
        """Momentum, which follows a ramp without lag; wander; or both, if clearly better."""
        sd, clear = start.noise_sd, _CLEAR_GAIN * stride
        accel_sd = start.accel_sd or start.walk_sd / 10
        moving = start._replace(accel_sd=accel_sd, walk_sd=0, rate_sd=start.rate_sd or sd / stride)
        smooth = self._climb(series, moving, ["noise_sd", "accel_sd"])
        moving = self._settled(series, smooth)
        smooth = self._climb(series, moving, ["noise_sd", "accel_sd"])
        walk_sd = start.walk_sd or moving.noise_sd ** (1 / 3) * moving.accel_sd ** (2 / 3)
        still = moving._replace(accel_sd=0, walk_sd=walk_sd, rate_sd=0)
        wandering = self._climb(series, still, ["noise_sd", "walk_sd"])
        mixed = smooth.trial._replace(accel_sd=smooth.trial.accel_sd / 2, walk_sd=walk_sd / 2)
        both = self._climb(series, mixed, ["noise_sd", *_MOTIONS])
        best = wandering if wandering.likelihood > smooth.likelihood + clear else smooth
        return both if both.likelihood > best.likelihood + 2 * clear else best

    def _noisier(self, thinned: Series, best: Fitted, first: Fitted, stride: int) -> Fitted | None:
        """The fit to a thinned series, if it clearly shows more noise."""
        wider = self._best_motion(thinned, best.trial, stride)
        most = 4 * first.score.spread * first.trial.noise_sd  # more would be jumps, and not noise
        if not 1.1 * best.trial.noise_sd < wider.trial.noise_sd < most:
            return None
        held = wider.trial._replace(noise_sd=best.trial.noise_sd)
        gain = wider.likelihood - self._climb(thinned, held, wider.motions).likelihood
        return wider if gain > _CLEAR_GAIN else None

    def _misses_motion(self, series: Series, trial: Trial) -> bool:
        """Whether what the trial calls noise has momentum, as a swing too quick for it has.

        A step of noise, averaged or not, is no more likely to go on the same way than to turn back.
        """
        steps = np.diff(series.x)
        expected = self._scorer.forecast(series, trial).rate[1:] * series.dt[1:]
        ways = np.sign(steps - expected)[steps != 0]  # a coarse sensor's repeats go neither way
        return bool(np.sum(ways[1:] * ways[:-1]) > _MOMENTUM * ways.size)

    def _liveliest(self, series: Series, best: Fitted, stride: int) -> Trial:
        """The most motion that fits nearly as well as the likeliest. Too little costs far more."""

        def scaled(factor: float) -> Trial:
            sds = {name: getattr(best.trial, name) * factor for name in best.motions}
            return self._bounded(best.trial._replace(**sds))

        tried = [self._tried(series, scaled(1.0))]
        for power in range(1, 60):
            tried.append(self._tried(series, scaled(1.25**power)))
            threshold = _likeliest(tried).likelihood - 2 * stride
            if tried[-1].likelihood < threshold - 20:
                break
        return next(each.trial for each in reversed(tried) if each.likelihood >= threshold)

    def _steadiest(self, series: Series, trial: Trial, least: float) -> Trial:
        """With `least` times the noise, or up to twice, if that clearly keeps OK more often.

        The likelihood takes a noisy spell for outliers, and the tracker then fails in each one.
        """

        def ok_share(each: Trial) -> float:  # a forecast that is too wide says NO_DATA
            status = self._scorer.forecast(series, each).status
            return float(np.mean((status == Status.OK) | (status == Status.NO_DATA)))

        factors = [least, *(by for by in (1.2, 1.4, 1.7, 2) if by > least)]
        trials = [trial._replace(noise_sd=trial.noise_sd * by) for by in factors]
        shares = list(map(ok_share, trials))
        threshold = max(shares) - max(_CLEAR_SHARE, 3 / len(series.x), (1 - max(shares)) / 5)
        return next(each for each, share in zip(trials, shares, strict=True) if share >= threshold)


def _likeliest(tried: Sequence[Fitted]) -> Fitted:
    return max(tried, key=lambda each: each.likelihood)
