"""From a log's readings and times to a tracker's settings, with the reasons in sentences."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cluttergen.errors import CluttergenError
from cluttergen.fitting.choices import MIN_WEIGHT, assumed_range, choose_precision, rounded
from cluttergen.fitting.findings import coarse_noise, noise_warnings
from cluttergen.fitting.mixture import MAX_WEIGHT
from cluttergen.fitting.motion.scoring import Scorer, Trial
from cluttergen.fitting.motion.search import (
    ROUNDS,
    WIDE_SAMPLE,
    Found,
    Search,
    rough_noise,
    usual_rate,
)
from cluttergen.fitting.motion.series import RESTART, Series
from cluttergen.fitting.motion.smoothing import agreeing_runs, smooth
from cluttergen.fitting.repeats import is_undithered, resolution, without_holds
from cluttergen.progress import progress_bar
from cluttergen.reference.model import Array, log_normal
from cluttergen.spec.keys import CONFIRM

MIN_READINGS = 20  # fewer cannot tell motion from noise
_SMALLEST, _LARGEST = 1e-60, 1e90  # of an sd or a reading, so that squares stay within a double
_FLOOR_IN_LEVELS = 1e-11  # a smaller noise sd is lost in the rounding of a double
_FLOOR_IN_ROUGH = 1e-4  # of rough_noise, which even dense outliers do not raise so far
_TAIL = 0.05  # share of readings, at either end, that may be freaks beyond the other outliers
_LEAST_SPAN = 30  # noise sd, or the outliers of a steady value could stand in for its noise
_EM_STEPS = 3  # for the weight about the smoothed path, which starts near its best
_UNKNOWN = 100  # times the usual variance, where the path rests on no neighbour
_ENDS = 0.001  # share of the path that may have followed outliers, at either end of its span
_LONG_RUN = 0.98  # quantile of the runs of outliers that confirm outlasts
_REACH = 1e12  # in noise sd: a reading beyond it can only be an outlier
_RUN_MARGIN = 3  # of confirm over the log's runs of outliers, since another log has longer ones
_QUICK_CONFIRM = 3  # where the value jumps and outliers come singly; two can agree by chance
_JUMPS_PER_RUN = 4  # following a run is wrong yet OK, which is as bad as this many late jumps


@dataclass(frozen=True)
class MotionFit:
    """The arrays have a number for each reading of the log."""

    settings: dict[str, Any]  # Spec's fields
    findings: dict[str, list[str]]  # by the field that they explain
    path: Array  # the value, as the other readings show it
    residuals: Array  # NaN where a reading is missing
    signal: Array  # the probability that a reading is no outlier
    residual_sd: float  # of good readings: the noise, and the path's own error


def _span(x: Array, tail: float) -> float:
    """Of all but a share at either end."""
    return float(np.ptp(np.quantile(x, [tail, 1 - tail])))


def _series(readings: Array, dt: Array, places: NDArray[np.intp]) -> tuple[Series, float]:
    """In units of the typical step, which is returned too. Where time goes back, it restarts."""
    series = Series(readings, np.where(dt >= 0, np.minimum(dt, RESTART), RESTART)).only(places)
    if (step := series.step) == 0:
        raise CluttergenError(
            "time does not advance in this log; check the column of --time, or leave it out"
        )
    return Series(series.x, np.where(series.dt < RESTART, series.dt / step, RESTART)), step


def _noise_findings(sd: float, found: Found, step: float) -> list[str]:
    if is_undithered(sd, step):
        return [coarse_noise(sd, step)]
    sentence = f"noise sd {sd:g}, about a moving value"
    if found.stride > 1:
        sentence += (
            f". From one reading to the next it seems only {found.quick_sd:.2g}, as when a sensor "
            f"averages its own readings, so it was measured over {found.stride} and widened"
        )
    return [sentence]


def _motion_findings(settings: dict[str, Any]) -> dict[str, list[str]]:
    accel_sd, walk_sd = settings["accel_sd"], settings["walk_sd"]
    found: dict[str, list[str]] = {"accel_sd": [], "walk_sd": [], "rate_sd": []}
    if accel_sd:
        found["accel_sd"].append(
            f"accel sd {accel_sd:g}: the value has momentum, and its rate changes by about that "
            "much in one unit of time; raise it if the estimate lags in turns"
        )
        found["rate_sd"].append(f"rate sd {settings['rate_sd']:g} covers the rates in this log")
    if walk_sd:
        found["walk_sd"].append(
            f"walk sd {walk_sd:g}: the value {'also ' * bool(accel_sd)}wanders by about that much "
            "in one unit of time" + ", and has no momentum" * (not accel_sd)
        )
    return found


def _confirm(lengths: NDArray[np.intp], jumps: int) -> tuple[int, list[str]]:
    """Longer than the runs of outliers, but for those too rare to make every real jump wait."""
    kept = np.sort(lengths)[::-1][jumps // _JUMPS_PER_RUN :]
    longest = int(np.quantile(kept, _LONG_RUN, method="higher")) if kept.size else 1
    confirm = _QUICK_CONFIRM if jumps and not kept.size else max(longest + _RUN_MARGIN, CONFIRM)
    seen = f"come in runs of up to {longest} that agree" if longest > 1 else "come singly"
    if rare := int(np.sum(lengths > longest)):
        seen += f", but for {rare:,} longer run{'s' * (rare > 1)}"
    if jumps:
        seen += f", and the value makes {jumps:,} jump{'s' * (jumps > 1)}"
    return confirm, [f"confirm {confirm}: outliers {seen}. A real jump takes {confirm} readings"]


def _in_log_time(trial: Trial, step: float) -> dict[str, float]:
    return {
        "noise_sd": rounded(trial.noise_sd),
        "weight": rounded(trial.weight, 2),
        "accel_sd": rounded(trial.accel_sd / step**1.5, 2),
        "walk_sd": rounded(trial.walk_sd / step**0.5, 2),
        "rate_sd": rounded(trial.rate_sd / step, 2),
    }


def fit_motion(
    readings: Array, dt: Array, *, range: tuple[float, float] | None = None, progress: bool = False
) -> MotionFit:
    """`readings` are NaN where missing. `dt` is the time before each, negative after a restart."""
    low, high = range or (-_LARGEST, _LARGEST)
    places = np.flatnonzero((readings >= low) & (readings <= high))
    if len(places) < MIN_READINGS:
        raise CluttergenError(
            f"{len(places)} usable readings are too few to show how a value moves; "
            f"log a few hundred, and at least {MIN_READINGS}"
        )
    series, step = _series(readings, dt, places)
    fresh = np.flatnonzero(np.isfinite(without_holds(series.x)))
    sample = series.sample(*WIDE_SAMPLE).x
    quantum, level = resolution(sample), float(np.median(np.abs(sample)))
    rough = rough_noise(sample)
    floor = max(quantum / 2, _FLOOR_IN_LEVELS * level, _FLOOR_IN_ROUGH * rough, _SMALLEST)
    span = max(_span(sample, _TAIL) / (1 - 2 * _TAIL), _LEAST_SPAN * max(rough, floor))
    scorer = Scorer(min(_REACH * floor, _LARGEST), span)

    with progress_bar("fitting", ROUNDS + 1, "steps", progress) as advance:
        found = Search(scorer, floor, advance).run(series.only(fresh))
        smoothed = smooth(scorer, series, found.trial)
    density = span * np.exp(log_normal(series.x, smoothed.path, smoothed.variance))  # type: ignore[arg-type]
    weight = found.trial.weight
    for _ in np.arange(_EM_STEPS):
        signal = (1 - weight) * density / (weight + (1 - weight) * density)
        weight = float(np.clip(1 - signal.mean(), MIN_WEIGHT, MAX_WEIGHT))
    trial = found.trial._replace(weight=weight, rate_sd=usual_rate(smoothed.rates, found.trial))
    confirm, why_confirm = _confirm(agreeing_runs(series, smoothed, trial), smoothed.jumps)

    is_known = smoothed.variance < _UNKNOWN * np.median(smoothed.variance)
    path = np.interp(np.arange(len(readings)), places[is_known], smoothed.path[is_known])
    residuals, signals = np.full((2, len(readings)), [[np.nan], [0]])
    residuals[places[is_known]] = (series.x - smoothed.path)[is_known]
    signals[places] = signal
    # A value that has moved this far in the log may move as far again.
    furthest = float(np.quantile(np.abs(path), 1 - _ENDS)) + _span(path, _ENDS)
    usual = float(np.median(smoothed.variance))
    estimate_sd = min(np.sqrt(2 * max(usual - trial.noise_sd**2, 0)), trial.noise_sd)
    settings: dict[str, Any] = _in_log_time(trial, step) | {
        "confirm": confirm,
        "range": range or assumed_range(furthest, trial.noise_sd),
        "precision": choose_precision(furthest, estimate_sd),
    }
    findings = {
        "noise_sd": _noise_findings(settings["noise_sd"], found, quantum)
        + noise_warnings(float(signal.sum()), len(fresh) < len(places)),
        "weight": [],
        **_motion_findings(settings),
        "confirm": why_confirm,
    }
    return MotionFit(settings, findings, path, residuals, signals, usual**0.5)
