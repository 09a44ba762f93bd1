"""From a log's readings and times to a tracker's settings, with the reasons in sentences."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cluttergen.errors import CluttergenError
from cluttergen.fitting.choices import MIN_WEIGHT, assumed_range, choose_precision, rounded
from cluttergen.fitting.findings import noise_warnings
from cluttergen.fitting.motion.scoring import Scorer, Trial
from cluttergen.fitting.motion.search import ROUNDS, Found, Search, rough_noise, usual_rate
from cluttergen.fitting.motion.series import RESTART, Series
from cluttergen.fitting.motion.smoothing import agreeing_runs, smooth
from cluttergen.fitting.repeats import resolution, without_holds
from cluttergen.progress import progress_bar
from cluttergen.reference.model import Array, log_normal
from cluttergen.spec.keys import CONFIRM

MIN_READINGS = 20
_DOUBTFUL_WEIGHT = 0.8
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


def _series(readings: Array, dt: Array, places: NDArray[np.intp]) -> tuple[Series, float]:
    """In units of the typical step, which is returned too. Where time goes back, it restarts."""
    series = Series(readings, np.where(dt >= 0, np.minimum(dt, RESTART), RESTART)).only(places)
    if (step := series.step) == 0:
        raise CluttergenError(
            "time does not advance in this log; check the column of --time, or leave it out"
        )
    return Series(series.x, np.where(series.dt < RESTART, series.dt / step, RESTART)), step


def _noise_findings(sd: float, found: Found, step: float) -> list[str]:
    if sd <= 1.01 * step / 2:
        return [
            f"noise sd {sd:g}: half the step of {step:g} between readings, "
            "which is too coarse to show the noise"
        ]
    sentence = f"noise sd {sd:g}, about a moving value"
    if found.stride > 1:
        sentence += (
            f". From one reading to the next it seems only {found.quick_sd:.2g}, as when a sensor "
            f"averages its own readings, so it was measured over {found.stride} and widened"
        )
    return [sentence]


def _motion_findings(settings: dict[str, Any], path: Array) -> dict[str, list[str]]:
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
    if np.ptp(np.quantile(path, [0.01, 0.99])) < 3 * settings["noise_sd"]:
        found["accel_sd" if accel_sd else "walk_sd"].append(
            "warning: the value hardly moves in this log, so this tracker is slow; "
            "fit a log of the motion that it must follow, or use a window"
        )
    return found


def _weight_findings(weight: float, signal: Array) -> list[str]:
    outliers = int(np.sum(signal < 0.5))
    found = [f"clutter weight {weight:g}: {outliers:,} of {len(signal):,} readings stand out"]
    if weight == MIN_WEIGHT:
        found[0] += f"; {weight:g} is the least that fit writes"
    if weight > _DOUBTFUL_WEIGHT:
        found.append("warning: there is little signal in this log; check the column and the plot")
    return found


def _confirm(lengths: NDArray[np.intp], jumps: int) -> tuple[int, list[str]]:
    """Longer than the runs of outliers, but for those too rare to make every real jump wait."""
    kept = np.sort(lengths)[::-1][jumps // _JUMPS_PER_RUN :]
    longest = int(np.quantile(kept, 0.98, method="higher")) if kept.size else 1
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
    low, high = range or (-1e90, 1e90)
    places = np.flatnonzero((readings >= low) & (readings <= high))
    if len(places) < MIN_READINGS:
        raise CluttergenError(
            f"{len(places)} usable readings are too few to show how a value moves; "
            f"log a few hundred, and at least {MIN_READINGS}"
        )
    series, step = _series(readings, dt, places)
    fresh = np.flatnonzero(np.isfinite(without_holds(series.x)))
    sample = series.sample(100_000, 10).x
    least, most = np.quantile(sample, [0.05, 0.95]).tolist()
    quantum, level = resolution(sample), float(np.median(np.abs(sample)))
    floor = max(quantum / 2, 1e-11 * level, 1e-4 * rough_noise(sample), 1e-60)
    sd = max(rough_noise(sample), floor)
    span = max((most - least) / 0.9, 30 * sd)
    scorer = Scorer(min(_REACH * floor, 1e90), span)

    with progress_bar("fitting", ROUNDS + 1, "steps", progress) as advance:
        found = Search(scorer, floor, advance).run(series.only(fresh))
        smoothed = smooth(scorer, series, found.trial)
    density = span * np.exp(log_normal(series.x, smoothed.path, smoothed.variance))  # type: ignore[arg-type]
    weight = found.trial.weight
    for _ in (0, 1, 2):  # EM
        signal = (1 - weight) * density / (weight + (1 - weight) * density)
        weight = float(np.clip(1 - signal.mean(), MIN_WEIGHT, 0.95))
    trial = found.trial._replace(weight=weight, rate_sd=usual_rate(smoothed.rates, found.trial))
    confirm, why_confirm = _confirm(agreeing_runs(series, smoothed, trial), smoothed.jumps)

    is_known = smoothed.variance < 100 * np.median(smoothed.variance)
    path = np.interp(np.arange(len(readings)), places[is_known], smoothed.path[is_known])
    residuals, signals = np.full((2, len(readings)), [[np.nan], [0]])
    residuals[places[is_known]] = (series.x - smoothed.path)[is_known]
    signals[places] = signal
    # A value that has moved this far in the log may move as far again.
    furthest = float(np.quantile(np.abs(path), 0.999) + np.ptp(np.quantile(path, [0.001, 0.999])))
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
        "weight": _weight_findings(settings["weight"], signal),
        **_motion_findings(settings, path),
        "confirm": why_confirm,
    }
    return MotionFit(settings, findings, path, residuals, signals, usual**0.5)
