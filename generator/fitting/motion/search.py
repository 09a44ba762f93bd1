"""The noise and the motion: maximum likelihood, with the floors that real sensors need."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from cluttergen.fitting.choices import MIN_WEIGHT
from cluttergen.fitting.motion.scoring import Score, Scorer, Trial
from cluttergen.fitting.motion.series import Series
from cluttergen.fitting.movement import has_momentum
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.spec.keys import CONFIRM
from cluttergen.spec.limits import default_rate_sd

STRIDES = (1, 2, 4, 8)
ROUNDS = len(STRIDES) + 1  # of progress
_SAMPLE = (8000, 4)  # readings for the search, and the pieces that they come in
WIDE_SAMPLE = (100_000, 10)  # for the last step, which needs to see rare manoeuvres
_FEWEST = 40  # readings in a thinned series
_CLEAR_GAIN = 5.0  # in log likelihood, for one more parameter
_CLEAR_SHARE = 0.003  # of readings that are OK
_MAX_SPREAD = 3.0  # of an innovation, in noise sd. Beyond it, the log cannot show the noise
_MAX_WIDENING = 1.5  # of correlated noise, whose readings say less than as many independent ones
_MOTIONS = ("accel_sd", "walk_sd")
_SMALL_BENDS, _THEIR_SIZE = 0.15, 0.46  # a quantile of second differences, and its value in sd
_ROUNDING = 1e-13  # relative: a smaller second difference is none
_FASTEST = 0.99  # quantile of the rates, which leaves out those of tracks that followed outliers
_LEAST_RATE = 0.2  # of a spec's default rate_sd, for a log that never moves quickly
_LIVELY = 1.15  # an innovation's sd in noise sd, above which the motion may be averaged noise

# The coarse grid. rough_noise errs only upwards, so most of the noise sds are below it.
_GRID_NOISES = tuple(3.0**k for k in range(-4, 2))
_GRID_MEMORIES = (1, 4, 16, 100)  # readings over which the motion adds up to the noise
_GRID_WEIGHT = 0.2
_CALM_STEPS = 0.25  # quantile of the steps between readings, which outliers leave alone

# The climb, in the logarithms of the sds. The likelihood is sharper in the noise than the motion.
_NOISE_STEP, _MOTION_STEP, _FURTHEST = 0.3, 0.8, 12
_TOLERANCES = {"xatol": 0.1, "fatol": 0.2}  # the motion's sds are written with two digits
_TRIALS_PER_SD = 40
_LEAST_ACCEL, _LEAST_WALK = 1e-8, 1e-4  # noise sd: less would not show in any log
_ACCEL_PER_WALK = 0.1  # where the climb starts, if the last fit had no momentum

_CLEARLY_NOISIER = 1.1  # times the noise so far, which thinned readings must show

_LIVELIER, _MOST_LIVELIER = 1.25, 60  # the motion is raised by this factor, up to so many times
_NEARLY_AS_LIKELY = 2  # log likelihood: the edge of a 95% interval
_HOPELESS = 20  # log likelihood below that, from which more motion will not recover

_WIDENINGS = (1.2, 1.4, 1.7, 2)  # of the noise, to keep a tracker OK through noisy spells
_CLEAR_COUNT, _CLEAR_PART = 3, 0.2  # nor is a gain clear below 3 readings, or this of the failures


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
    bends = bends[bends > _ROUNDING * np.abs(x[1:-1])]
    return float(np.quantile(bends, _SMALL_BENDS)) / _THEIR_SIZE if bends.size > x.size / 2 else 0.0


def usual_rate(rates: Array, trial: Trial) -> float:
    """A rate_sd that covers nearly all of these rates."""
    fastest = float(np.quantile(np.abs(rates), _FASTEST)) if rates.size else 0.0
    least = _LEAST_RATE * default_rate_sd(trial.noise_sd, trial.accel_sd)
    return max(fastest, least) * (trial.accel_sd > 0)


class Search:
    """Times are in typical steps, and the noise sd is at least `floor`."""

    def __init__(self, scorer: Scorer, floor: float, advance: Callable[[int], object]) -> None:
        self._scorer, self._floor, self._advance = scorer, floor, advance

    def run(self, whole: Series) -> Found:
        series = whole.sample(*_SAMPLE)
        best = first = self._best_motion(series, self._rough(series), 1)
        chosen = 1
        # A sensor that averages its own readings looks quiet from one to the next. Its noise shows
        # in readings that are further apart.
        for stride in STRIDES[1:]:
            self._advance(1)
            may_hide_noise = chosen == stride // 2 > 1 or first.score.spread > _LIVELY
            worth_trying = (stride == 2 or may_hide_noise) and len(series.x) >= _FEWEST * stride
            wider = worth_trying and self._noisier(series.thinned(stride), best, stride)
            if wider and not self._misses_motion(series, wider.trial):
                best, chosen = wider, stride
        self._advance(1)
        trial = self._liveliest(whole.sample(*WIDE_SAMPLE).thinned(chosen), best, chosen)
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
        rate_sd = 2 * float(np.quantile(np.abs(np.diff(series.x)), _CALM_STEPS))
        grid = [
            Trial(
                noise_sd, noise_sd / memory**1.5, 0, max(rate_sd, noise_sd), _GRID_WEIGHT, CONFIRM
            )
            for noise_sd in sorted({max(rough * by, self._floor) for by in _GRID_NOISES})
            for memory in _GRID_MEMORIES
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
            sds = np.exp(np.clip(logs, -_FURTHEST, _FURTHEST)) * [
                getattr(start, name) for name in free
            ]
            trial = start._replace(**dict(zip(free, sds.tolist(), strict=True)))
            tried.append(self._tried(series, self._bounded(trial)))
            return -tried[-1].likelihood

        steps = np.diag([_NOISE_STEP if name == "noise_sd" else _MOTION_STEP for name in free])
        simplex = np.vstack([np.zeros(len(free)), steps])
        options = {"initial_simplex": simplex, "maxfev": _TRIALS_PER_SD * len(free), **_TOLERANCES}
        minimize(cost, simplex[0], method="Nelder-Mead", options=options)
        return _likeliest(tried)

    def _bounded(self, trial: Trial) -> Trial:
        noise_sd = max(trial.noise_sd, self._floor)
        accel_sd = trial.accel_sd and max(trial.accel_sd, _LEAST_ACCEL * noise_sd)
        walk_sd = trial.walk_sd and max(trial.walk_sd, _LEAST_WALK * noise_sd)
        return trial._replace(noise_sd=noise_sd, accel_sd=accel_sd, walk_sd=walk_sd)

    def _best_motion(self, series: Series, start: Trial, stride: int) -> Fitted:
        """Momentum, which follows a ramp without lag; wander; or both, if clearly better."""
        sd, clear = start.noise_sd, _CLEAR_GAIN * stride
        accel_sd = start.accel_sd or _ACCEL_PER_WALK * start.walk_sd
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

    def _noisier(self, thinned: Series, best: Fitted, stride: int) -> Fitted | None:
        """The fit to a thinned series, if it clearly shows more noise."""
        wider = self._best_motion(thinned, best.trial, stride)
        if wider.trial.noise_sd <= _CLEARLY_NOISIER * best.trial.noise_sd:
            return None
        held = wider.trial._replace(noise_sd=best.trial.noise_sd)
        gain = wider.likelihood - self._climb(thinned, held, wider.motions).likelihood
        return wider if gain > _CLEAR_GAIN else None

    def _misses_motion(self, series: Series, trial: Trial) -> bool:
        """Whether what the trial calls noise has momentum, as a swing too quick for it has."""
        steps = np.diff(series.x)
        expected = self._scorer.forecast(series, trial).rate[1:] * series.dt[1:]
        return has_momentum(steps, expected)

    def _liveliest(self, series: Series, best: Fitted, stride: int) -> Trial:
        """The most motion that fits nearly as well as the likeliest. Too little costs far more."""

        def scaled(factor: float) -> Trial:
            sds = {name: getattr(best.trial, name) * factor for name in best.motions}
            return self._bounded(best.trial._replace(**sds))

        tried = [self._tried(series, scaled(1.0))]
        for power in range(1, _MOST_LIVELIER):
            tried.append(self._tried(series, scaled(_LIVELIER**power)))
            threshold = _likeliest(tried).likelihood - _NEARLY_AS_LIKELY * stride
            if tried[-1].likelihood < threshold - _HOPELESS:
                break
        return next(each.trial for each in reversed(tried) if each.likelihood >= threshold)

    def _steadiest(self, series: Series, trial: Trial, least: float) -> Trial:
        """With `least` times the noise, or up to twice, if that clearly keeps OK more often.

        The likelihood takes a noisy spell for outliers, and the tracker then fails in each one.
        """

        def ok_share(each: Trial) -> float:  # a forecast that is too wide says NO_DATA
            status = self._scorer.forecast(series, each).status
            return float(np.mean((status == Status.OK) | (status == Status.NO_DATA)))

        factors = [least, *(by for by in _WIDENINGS if by > least)]
        trials = [trial._replace(noise_sd=trial.noise_sd * by) for by in factors]
        shares = list(map(ok_share, trials))
        clear = max(_CLEAR_SHARE, _CLEAR_COUNT / len(series.x), _CLEAR_PART * (1 - max(shares)))
        threshold = max(shares) - clear
        return next(each for each, share in zip(trials, shares, strict=True) if share >= threshold)


def _likeliest(tried: Sequence[Fitted]) -> Fitted:
    return max(tried, key=lambda each: each.likelihood)
