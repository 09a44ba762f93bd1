"""Near clutter for a tracker: found in the residuals, and kept if the C predicts better with it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cluttergen.fitting import choices, findings, near
from cluttergen.fitting.axis import AxisFit, joint_spec
from cluttergen.fitting.mixture import Mixture
from cluttergen.fitting.tracking_check import hidden_readings, tracked
from cluttergen.host import Tracker
from cluttergen.reference import Status
from cluttergen.reference.model import Array, shortest

_LEAST_GAIN = 0.02  # log likelihood per hidden reading
_MOST_OK_LOST = 0.005  # share of readings
_CORE = 3  # signal sd: a wider tail is outliers, and counts as no wider than this
_CLEARLY_NARROWER = 0.9  # a smaller change of the noise sd is within its own uncertainty


class _Score(NamedTuple):
    log_likelihood: float  # per hidden reading
    ok: float  # share of readings


def _score(fit: AxisFit, clutter_width: float) -> _Score:
    """How well the C foretells readings that it was not given, under the spec's own mixture."""
    spec, sample = joint_spec([fit]), fit.sample
    hidden = hidden_readings(sample)
    results = tracked(Tracker(spec), [sample], hidden)
    judged = hidden & ~np.isin(sample.x, spec.error_codes)
    errors = (sample.x - results["mean"])[judged]
    mixture = Mixture(fit.settings["noise_sd"], spec.weight, clutter_width, spec.near)
    parts = mixture.densities(
        shortest(errors, sample.turn or 0),
        results["variance"][judged].astype(np.float64) / mixture.sd**2,
    )
    log_likelihood = np.log(parts.sum(axis=0) + spec.weight / clutter_width).mean()
    return _Score(float(log_likelihood), float(np.mean(results["status"] == Status.OK)))


def _core_sd(mixture: Mixture) -> float:
    """Of the signal together with its heavy tails."""
    core = [term for term in mixture.terms if term.offset == 0]
    weight, _, sd = np.array(core).T
    return math.sqrt(np.average(np.minimum(sd, _CORE * mixture.sd) ** 2, weights=weight))


def _with_terms(fit: AxisFit, found: near.Candidate, noise_sd: float) -> AxisFit:
    terms = tuple(term for term in found.mixture.near if near.is_distinct(term, noise_sd))
    mixture = choices.with_more_clutter(replace(found.mixture, sd=noise_sd, near=terms), 0.0)
    settings = fit.settings | choices.mixture_settings(mixture, fit.settings["range"])
    sentences = fit.findings | {"near": findings.near(settings["near"], noise_sd, len(terms))}
    if noise_sd != fit.settings["noise_sd"]:
        sentences["noise_sd"] = [
            f"noise sd {settings['noise_sd']:g}, about a moving value, without the near clutter",
            *fit.findings["noise_sd"][1:],
        ]
    residuals: Array = fit.residuals - found.centre
    return replace(
        fit,
        settings=settings,
        findings=sentences,
        mixture=found.mixture,
        level=fit.level + found.centre,
        residuals=residuals,
        signal=found.mixture.densities(residuals)[0] / found.mixture.density(residuals),
    )


def with_near_terms(fit: AxisFit) -> AxisFit:
    """The fit with near terms, or as it is if none earns its place."""
    residuals, noise_sd = fit.residuals[np.isfinite(fit.residuals)], fit.settings["noise_sd"]
    width = near.clutter_width(float(np.ptp(residuals)), noise_sd, fit.sample.range_width)
    start = replace(fit.mixture, width=width)
    found = near.find_near_terms(residuals, start, fit.step / 2)
    if not found.mixture.near:
        return fit
    # The motion's fit sets a floor under the noise that residuals cannot show, so the noise sd
    # shrinks only by as much as close outliers had widened the residuals.
    plain = near.find_near_terms(residuals, start, fit.step / 2, most_terms=0).mixture
    narrowing = _core_sd(found.mixture) / min(plain.sd, fit.mixture.sd)
    if narrowing < _CLEARLY_NARROWER:
        noise_sd = max(noise_sd * narrowing, fit.step / 2)
    rival = _with_terms(fit, found, noise_sd)
    if not rival.settings["near"]:
        return fit
    before, after = _score(fit, width), _score(rival, width)
    is_better = after.log_likelihood > before.log_likelihood + _LEAST_GAIN
    return rival if is_better and after.ok > before.ok - _MOST_OK_LOST else fit
