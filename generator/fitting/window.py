"""Fitting the spec of a window estimator."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cluttergen.fitting import choices, findings
from cluttergen.fitting.axis import AxisFit, Draft, joint_findings, joint_spec
from cluttergen.fitting.codes import Baseline
from cluttergen.fitting.level import STEADY
from cluttergen.fitting.mixture import Mixture
from cluttergen.fitting.movement import Movement, movement, travels
from cluttergen.fitting.near import is_distinct
from cluttergen.fitting.noise import Noise, fit_noise
from cluttergen.fitting.repeats import is_undithered, resolution, without_holds
from cluttergen.fitting.sample import Sample
from cluttergen.fitting.shared import Wander, rounding_error, wander
from cluttergen.fitting.sifting import Sifted, sift
from cluttergen.fitting.window_check import check_windows
from cluttergen.progress import progress_bar
from cluttergen.reference.model import Array
from cluttergen.spec.keys import MAX_N

STRETCH = 2000  # readings in each of the stretches that are taken from a long log
_COMMON_TAIL = 0.05  # share of readings
_WIDEST_SCATTER = 0.1  # of a turn, or the noise would fill the circle
_TARGET_SLACK = 1.1  # a miss of --target-sd by less is not worth a warning


def _sift(sample: Sample, near_terms: bool, advance: Callable[[int], object]) -> Sifted[Noise]:
    def fit(x: Array) -> tuple[Noise, Baseline]:
        step, burst = resolution(np.where(np.isnan(x), x, sample.raw)), sample.log.burst
        # Half a step is the sd of a level midway between two steps, which a log may never show.
        noise = fit_noise(
            without_holds(x), step / 2, sample.range_width, burst, near_terms, advance
        )
        width, count = noise.mixture.width, noise.count
        return noise, Baseline(
            noise.sd, step, width, count, noise.level, noise.good, noise.anchored
        )

    return sift(sample, fit)


def _present_share(sifted: Sifted[Noise]) -> float:
    return sifted.fit.count / sifted.fit.level.size / (1 - sifted.stray_share)


def _choose_n(axes: Sequence[Sifted[Noise]], target_sd: float | None) -> int:
    def for_axis(sifted: Sifted[Noise]) -> int:
        mixture = choices.with_more_clutter(sifted.fit.mixture, sifted.stray_share)
        present = _present_share(sifted)
        reading_sd = mixture.reading_sd() / math.sqrt(present)
        return choices.choose_n(reading_sd, present * mixture.signal_share, target_sd)

    return max(map(for_axis, axes))


def _with_tails_as_noise(mixture: Mixture) -> Mixture:
    """In a noisy spell, a narrow signal would make rivals of any few readings that agree."""
    tails = [term for term in mixture.near if term.offset == 0 and term.weight > _COMMON_TAIL]
    weight, _, sd = np.array([mixture.terms[0], *tails]).T
    pooled = math.sqrt(np.average(sd**2, weights=weight))
    others = (term._replace(sd=max(term.sd, pooled)) for term in mixture.near if term not in tails)
    return replace(mixture, sd=pooled, near=tuple(t for t in others if is_distinct(t, pooled)))


def _widened(mixture: Mixture, scatter_sd: float) -> Mixture:
    """The mixture about a window's mean level, when the level itself scatters about that."""
    sd = math.hypot(mixture.sd, scatter_sd)
    near = (term._replace(sd=math.hypot(term.sd, scatter_sd)) for term in mixture.near)
    return replace(mixture, sd=sd, near=tuple(term for term in near if is_distinct(term, sd)))


@dataclass(frozen=True)
class _Windows:
    """One axis, as windows of n see it."""

    sample: Sample
    sifted: Sifted[Noise]
    n: int
    mixture: Mixture
    movement: Movement
    wander: Wander | None

    @classmethod
    def of(cls, sample: Sample, sifted: Sifted[Noise], n: int) -> "_Windows":
        noise = sifted.fit
        mixture = choices.with_more_clutter(noise.mixture, sifted.stray_share)
        if noise.has_noisy_spells():
            mixture = _with_tails_as_noise(mixture)
        moves = movement(noise, n, sample.log.burst)
        if moves.drift:
            widest = _WIDEST_SCATTER * sample.turn if sample.turn else math.inf
            mixture = _widened(mixture, min(moves.scatter_sd, widest))
        wanders = None if moves.drift else wander(sample.x, noise, n)
        return cls(sample, sifted, n, mixture, moves, wanders)

    def _independent_sd(self, n: int) -> float:
        """Of the estimate from n readings, without their shared error."""
        return self.mixture.reading_sd() / math.sqrt(n * _present_share(self.sifted))

    def sd_inflation(self) -> float:
        seen = self.wander.seen_sd if self.wander else 0.0
        return math.hypot(1, seen / self._independent_sd(self.n))

    def _shared_errors(self) -> dict[str, float]:
        """The sd of each error that the readings of a window share, by its cause."""
        errors = rounding_error(self.sifted.baseline)
        if self.wander:
            seen = f"by {self.wander.seen_sd:.2g} in this log and perhaps more in the next"
            errors[f"the noise is correlated in time, or the level wanders, {seen}"] = (
                self.wander.sd
            )
        if self.movement.drift:
            errors["a window's mean lags behind the moving level"] = self.movement.lag_sd
        return errors

    def _noise_findings(self, sd: float) -> list[str]:
        noise, rest = self.sifted.fit, self.sifted.baseline
        text = f"noise sd {sd:g}"
        if self.movement.drift:
            text += f": the sensor's own {noise.sd:.3g}, widened by the movement in a window"
        elif noise.has_noisy_spells():
            text += f": {noise.sd:.3g} in quiet spells, widened for those in which it is greater"
        elif is_undithered(rest.sd, rest.step):
            text = findings.coarse_noise(sd, rest.step)
        else:
            level, steps = "steady" if noise.smoother == STEADY else "drifting", noise.path.steps
            text += f", about a {level} level"
            text += f" with {steps} step{'s' * (steps > 1)}" if steps else ""
        is_held = noise.count < int(np.isfinite(self.sifted.x).sum())
        found = [text, *findings.noise_warnings(noise.signal.sum(), is_held)]
        if travels(self.sifted.x, noise) and not self.movement.drift:
            trackers = "--track" + " or `run --auto`" * self.sample.suits_auto
            found.append(f"the value moves in this log; {trackers} would follow it with less lag")
        return found

    def _n_findings(self, shared_sd: float, target_sd: float | None) -> list[str]:
        def promise(n: int) -> float:
            return math.hypot(self._independent_sd(n), shared_sd)

        found = f"n = {self.n} gives an estimate with sd {promise(self.n):.2g}"
        if self.sample.log.burst or self.movement.drift:
            return [found]
        larger = (f"; {n} gives {promise(n):.2g}" for n in (self.n * 4, self.n * 16) if n <= MAX_N)
        found += "".join(larger) + " (--target-sd chooses n)"
        if target_sd is None or promise(self.n) < _TARGET_SLACK * target_sd:
            return [found]
        missed = f"only the independent noise averages down to {target_sd:g}"
        return [found, f"warning: {missed}; shared_sd comes on top of it, whatever n is"]

    def axis_fit(self, target_sd: float | None) -> AxisFit:
        noise, sample, causes = self.sifted.fit, self.sample, self._shared_errors()
        level = float(np.abs(noise.level[noise.signal >= noise.signal.max() / 2]).max())
        range = sample.range or choices.assumed_range(level, self.mixture.sd)
        furthest = max(map(abs, range)) if sample.turn else level
        settings: dict[str, Any] = choices.mixture_settings(self.mixture, range) | {
            "shared_sd": choices.shared_sd(causes),
            "precision": choices.choose_precision(furthest, self._independent_sd(self.n)),
        }
        found = {
            "noise_sd": self._noise_findings(settings["noise_sd"]),
            "weight": [],
            "near": findings.near(settings["near"], self.mixture.sd, len(self.mixture.near)),
            "error_codes": [],
            "range": findings.range(sample, range),
            "shared_sd": findings.shared(settings["shared_sd"], causes),
            "n": self._n_findings(settings["shared_sd"], target_sd),
        }
        shown = noise.mixture, self.sifted.baseline.step, noise.level, noise.residuals, noise.signal
        return AxisFit(sample, settings, found, self.sifted.codes, *shown)


def fit_window(
    samples: Sequence[Sample], name: str, n: int | None, target_sd: float | None, progress: bool
) -> Draft:
    with progress_bar("fitting", None, " trials", progress) as advance:
        sifted = [_sift(sample, len(samples) == 1, advance) for sample in samples]
    n = n or _choose_n(sifted, target_sd)
    axes = [_Windows.of(*pair, n) for pair in zip(samples, sifted, strict=True)]
    fits = [axis.axis_fit(target_sd) for axis in axes]
    spec = joint_spec(fits, name=name, n=n)
    moving_share = max(axis.movement.share for axis in axes)
    check = check_windows(spec, samples, [each.fit for each in sifted], moving_share)
    inflation = max(axis.sd_inflation() for axis in axes)
    found = joint_findings(fits, spec, findings.WINDOW_NEAR_COST)
    return Draft(spec, fits, found, check, inflation)
