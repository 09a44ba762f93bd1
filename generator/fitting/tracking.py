"""Fitting the spec of a tracker: the motion, and what its residuals add to it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cluttergen.errors import CluttergenError
from cluttergen.fitting import choices, findings
from cluttergen.fitting.axis import AxisFit, Draft, joint_findings, joint_spec
from cluttergen.fitting.codes import Baseline
from cluttergen.fitting.mixture import MIN_WIDTH, Mixture
from cluttergen.fitting.motion import MotionFit, fit_motion
from cluttergen.fitting.motion.fitter import MIN_READINGS
from cluttergen.fitting.repeats import resolution
from cluttergen.fitting.sample import Sample
from cluttergen.fitting.shared import correlated_error, rounding_error
from cluttergen.fitting.sifting import sift
from cluttergen.fitting.tracking_check import check_tracker, hardly_moves
from cluttergen.fitting.tracking_near import with_near_terms
from cluttergen.reference.model import Array
from cluttergen.spec import Spec, timing

STRETCH = 10_000  # readings in each of the stretches that are taken from a long log
_SUREST = 0.01  # noise sd: the least sd that an estimate is taken to have
_LEARNED = ("noise_sd", "weight", "accel_sd", "walk_sd", "rate_sd", "confirm")


def _axis_fit(sample: Sample, progress: bool) -> AxisFit:
    dt = sample.intervals()

    def fit(x: Array) -> tuple[MotionFit, Baseline]:
        motion = fit_motion(x, dt, range=None if sample.turn else sample.range, progress=progress)
        sd, good = motion.settings["noise_sd"], motion.signal > 0.5
        step = resolution(np.where(np.isnan(x), x, sample.raw))
        width = sample.range_width or max(float(np.nanmax(x) - np.nanmin(x)), MIN_WIDTH * sd)
        anchored = good & np.isfinite(motion.residuals)
        count = int(np.isfinite(x).sum())
        return motion, Baseline(sd, step, width, count, motion.path, good, anchored)

    sifted = sift(sample, fit, MIN_READINGS)
    motion, rest = sifted.fit, sifted.baseline
    mixture = Mixture(motion.residual_sd, motion.settings["weight"], rest.clutter_width)
    causes = rounding_error(rest) | correlated_error(motion.residuals, rest, motion.residual_sd)
    settings: dict[str, Any] = motion.settings | {
        "weight": choices.rounded(choices.with_more_clutter(mixture, sifted.stray_share).weight),
        "range": sample.range or motion.settings["range"],
        "shared_sd": choices.shared_sd(causes),
    }
    if sample.turn:  # the C keeps the value within one turn, however many the log made
        estimate_sd = math.sqrt(max(motion.residual_sd**2 - rest.sd**2, (_SUREST * rest.sd) ** 2))
        settings["precision"] = choices.choose_precision(
            max(map(abs, settings["range"])), estimate_sd
        )
    found = motion.findings | {
        "near": [],
        "range": findings.range(sample, settings["range"]),
        "shared_sd": findings.shared(settings["shared_sd"], causes),
    }
    shown = mixture, rest.step, motion.path, motion.residuals, motion.signal
    return AxisFit(sample, settings, found, sifted.codes, *shown)


def _time_settings(sample: Sample) -> dict[str, Any]:
    if sample.log.times is None:
        return {"time_unit": "reading"}
    unit = timing.unit_named(sample.log.time_label)
    return {"time_unit": unit, "usual_dt": timing.usual_step(sample.intervals())}


def _early_spec(spec: Spec, sample: Sample, progress: bool) -> Spec | None:
    """With the noise and the motion of the log's first half alone, if it shows any motion."""
    try:
        early = _axis_fit(sample.first(len(sample.x) // 2), progress)
        return (
            None
            if hardly_moves(early)
            else spec.replace(**{k: early.settings[k] for k in _LEARNED})
        )
    except CluttergenError:
        return None


def fit_tracker(samples: Sequence[Sample], name: str, progress: bool) -> Draft:
    fits = [_axis_fit(sample, progress) for sample in samples]
    if len(fits) == 1:
        fits = [with_near_terms(fits[0])]
    spec = joint_spec(fits, name=name, **_time_settings(samples[0]))
    found = joint_findings(fits, spec, findings.TRACKER_NEAR_COST) | findings.time(spec)
    early = _early_spec(spec, samples[0], progress) if samples[0].suits_auto else None
    return Draft(spec, fits, found, check_tracker(spec, early, fits))
