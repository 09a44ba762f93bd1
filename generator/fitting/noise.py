"""The noise and the clutter of a log, by maximum likelihood about its moving level."""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from cluttergen.fitting import near
from cluttergen.fitting.choices import MIN_WEIGHT
from cluttergen.fitting.level import (
    MOVING,
    RESTING,
    SMOOTHERS,
    STEADY,
    LevelPrior,
    Path,
    Smoother,
    by_bursts,
    trace,
    unbroken,
    with_small_steps,
)
from cluttergen.fitting.mixture import CONVERGED, MIN_WIDTH, Mixture, refitted
from cluttergen.reference.model import Array

_BLOCK = 16  # readings, within which a level hardly moves
_MAX_BLOCKS = 100  # bounds the time of the first guess
_ISOLATED = 9  # a level with more variance than this, in noise variances, rests on no neighbour
_ANCHORED = 0.45  # and one with less than this rests on three or more
_ITERATIONS, _SCREENING_ITERATIONS = 60, 8  # of EM: to fit, and to choose among levels
_FIRST_VARIANCE = 0.25  # of a traced level, in noise variances
_GRID_WEIGHTS, _MAX_GRID_SDS = (MIN_WEIGHT, 0.2, 0.5, 0.8), 60  # of the first guess
_FINE = 0.95  # share of pairs of readings that differ, if the step hides none of the noise
_CLOSEST_PAIRS = 0.01  # quantile of their gaps, which is then below the noise sd
_RETRACES, _SETTLED = 3, 0.1  # a level is traced again unless the sd has moved by less than this
_STAIRS = 2  # a path with more steps than this may be a ramp
_LEAST_SMOOTHED = 4  # a smoother's reaches in a log, or it is no different from a straight line
_GATE = 3  # noise sd, within which a reading counts for a new path
_NOISY_BLOCK = 0.3  # the signal's share of a block, below which its noise is the heavy tails
_SPELLS = 0.1  # share of such blocks, which chance does not give
_MAX_GROWTH = 1.5  # of the noise sd, when the clutter is widened to the sensor's range
_MARGIN = 4.0  # log likelihood that a step, or any less simple fit, must gain
_ECHO_RUN = 10  # a lead of this many readings for an echo does not yet make it a step
_HEAVY = 0.3  # a clutter weight above which close clutter may be the noise itself
_CLOSE = 100  # noise sd, across all of such clutter
_SHORT_LOG = 120  # readings at which the span is doubled
_FREAK = 30  # times the span of all but the two furthest readings on either side
_FEWEST_TO_TRIM = 50  # readings; in a shorter log those may be all of the clutter


@dataclass(frozen=True)
class Noise:
    """A fitted mixture and level. Arrays have an element for each reading."""

    mixture: Mixture
    path: Path
    smoother: Smoother
    level: Array
    level_variance: Array  # in noise variances
    residuals: Array  # from the level; NaN where a reading is missing
    members: Array  # probability that each term of the mixture, in rows, gave the reading
    log_likelihood: float

    @property
    def sd(self) -> float:
        return self.mixture.sd

    @property
    def signal(self) -> Array:
        """The probability that each reading is good; 0 where it is missing."""
        result: Array = self.members[0]
        return result

    @property
    def good(self) -> NDArray[np.bool_]:
        """The readings that are likely signal, and have neighbours that bear them out."""
        return (self.signal > 0.5) & (self.level_variance <= _ISOLATED)

    @property
    def anchored(self) -> NDArray[np.bool_]:
        """The good readings whose level rests on more readings than would agree by chance."""
        return self.good & (self.level_variance < _ANCHORED)

    @property
    def count(self) -> int:
        return int(np.isfinite(self.residuals).sum())

    def has_noisy_spells(self) -> bool:
        """Whether its heavy tails come many readings at a time, as when a scale is shaken."""
        centred = [term.offset == 0 for term in self.mixture.terms]
        blocks = self.members[centred, : self.level.size // _BLOCK * _BLOCK]
        mass = blocks.reshape(len(blocks), -1, _BLOCK).sum(axis=2)
        return bool(np.sum(mass[0] < _NOISY_BLOCK * mass.sum(axis=0)) > _SPELLS * mass.shape[1])

    def corrected(self, x: Array) -> tuple[Array, Array]:
        """The readings less the offsets of their terms, and their weights; a good one's is 1."""
        return _corrected(x, self.mixture, self.members)


def _corrected(x: Array, mixture: Mixture, members: Array) -> tuple[Array, Array]:
    precision = members * (mixture.sd**2 / mixture.variances())
    weights = precision.sum(axis=0)
    offsets = np.array([term.offset for term in mixture.terms])
    return x - offsets @ precision / np.maximum(weights, 1e-300), weights


def _blocks(x: Array, burst: int | None) -> Array:
    """Short runs of readings from all over the log, in rows. None reaches across two bursts."""
    if burst:
        rows = x.reshape(-1, burst)[:, :_BLOCK]
        usable = np.flatnonzero(np.isfinite(rows).sum(axis=1) > 2)
        if usable.size:
            return np.take(rows, usable[:: math.ceil(usable.size / _MAX_BLOCKS)], axis=0)
    x = x[np.isfinite(x)]
    size = min(_BLOCK, x.size)
    starts = np.linspace(0, x.size - size, min(_MAX_BLOCKS, -(-x.size // size))).astype(int)
    blocks: Array = x[starts[:, None] + np.arange(size)]
    return blocks


def _first_guess(blocks: Array, span: float, least_sd: float) -> Mixture:
    """The best of a grid, with a level of its own for each short block of readings.

    Each reading of a block stands in turn for the level, and predicts the others.
    """
    size = blocks.shape[1]
    gaps = (blocks[:, :, None] - blocks[:, None, :])[:, ~np.eye(size, dtype=bool)]
    gaps = gaps.reshape(len(blocks), size, size - 1)
    is_pair = np.isfinite(gaps)
    nonzero = np.abs(gaps[is_pair & (gaps != 0)])
    is_fine = nonzero.size > _FINE * is_pair.sum()
    low = max(least_sd, np.quantile(nonzero, _CLOSEST_PAIRS) if is_fine else 0)
    high = max(low, span)
    trials = []
    for sd in np.geomspace(low, high, 2 + min(_MAX_GRID_SDS, int(2 * np.log(high / low)))):
        normal = np.exp(-((gaps / sd) ** 2) / 3) / (sd * np.sqrt(3 * np.pi))  # variance 1.5 sd^2
        for weight in _GRID_WEIGHTS:
            each = np.log((1 - weight) * normal + weight / max(span, MIN_WIDTH * sd))
            likelihoods = np.where(np.isnan(blocks), -np.inf, np.nansum(each, axis=2))
            trials.append((logsumexp(likelihoods, axis=1).sum(), float(sd), weight))
    return Mixture(*max(trials)[1:], width=span)


def _span(present: Array) -> float:
    """The width of the clutter: the log's, less a reading or two far beyond the other outliers.

    A short log's is widened, or a few readings that agree by chance would pass for the signal, and
    the rest of the noise for clutter.
    """
    ordered = np.sort(present)
    whole, inner = float(ordered[-1] - ordered[0]), float(ordered[-3] - ordered[2])
    span = inner if present.size > _FEWEST_TO_TRIM and 0 < inner < whole / _FREAK else whole
    return span * (1 + (_SHORT_LOG / present.size) ** 2)


def _evidence(noise: Noise) -> float:
    """The log likelihood, less penalties for steps and near terms."""
    penalty = _MARGIN * noise.path.steps + near.penalty(noise.mixture, noise.count)
    return noise.log_likelihood - penalty


def _simplest(trials: Iterable[Noise]) -> Noise:
    """The best of fits that come simplest first, each having to win by a margin."""
    best, *rest = trials
    for trial in rest:
        if _evidence(trial) > _evidence(best) + _MARGIN:
            best = trial
    return best


@dataclass(frozen=True)
class _Search:
    """Fits of one log, with uniform clutter of one width."""

    x: Array
    least_sd: float
    advance: Callable[[int], object]  # the progress bar
    width: float

    def fit(
        self, path: Path, smoother: Smoother, mixture: Mixture, iterations: int = _ITERATIONS
    ) -> Noise:
        """EM on the mixture and the level together."""
        x, present = self.x, np.isfinite(self.x)
        level, variance = path.level, np.full(x.size, _FIRST_VARIANCE)
        previous = -np.inf
        self.advance(1)
        for _ in range(iterations):
            mixture = replace(mixture, width=max(self.width, MIN_WIDTH * mixture.sd))
            parts = mixture.densities(x - level, variance)
            # A reading with no good neighbour is its own level, and would drive the sd to zero.
            isolated = (variance > _ISOLATED) & present
            parts[:, isolated] = [[term.weight / mixture.width] for term in mixture.terms]
            total = parts.sum(axis=0) + mixture.weight / mixture.width
            members = parts / total
            log_likelihood = float(np.log(total[present]).sum())
            if abs(log_likelihood - previous) < CONVERGED * x.size:
                break
            previous = log_likelihood
            level, variance = smoother.predict(*_corrected(x, mixture, members), path)
            clutter_share = max(1 - members.sum() / present.sum(), 1 / (x.size + 2))
            informative = np.where(variance > _ISOLATED, 0.0, members)
            residuals = np.where(present, x - level, 0.0)
            mixture = refitted(
                mixture, residuals, informative, clutter_share, self.least_sd, variance
            )
        return Noise(mixture, path, smoother, level, variance, x - level, members, log_likelihood)

    def trace(self, mixture: Mixture, prior: LevelPrior) -> Path:
        density = 1 / max(self.width, MIN_WIDTH * mixture.sd)
        return trace(self.x, mixture.sd, max(1 - mixture.signal_share, MIN_WEIGHT), density, prior)

    def best_level(self, paths: list[Path], start: Mixture) -> Noise:
        """Try levels from stiff to flexible."""
        best = _simplest(
            self.fit(path, smoother, start, _SCREENING_ITERATIONS)
            for smoother in SMOOTHERS
            if smoother.reach is None or smoother.reach < self.x.size / _LEAST_SMOOTHED
            for path in paths
        )
        best = self.fit(replace(best.path, level=best.level), best.smoother, best.mixture)
        stepped = with_small_steps(*best.corrected(self.x), best.sd, best.path)
        return _simplest([best, self.fit(stepped, STEADY, best.mixture)])

    def without_near_terms(self, start: Mixture, burst: int | None) -> Noise:
        """The level is traced for a given sd, so trace it again if the sd has moved."""
        for _ in range(_RETRACES):
            paths = [self.trace(start, prior) for prior in (RESTING, MOVING)]
            if paths[0].steps > _STAIRS:
                paths.append(unbroken(self.x))
            if burst:
                paths.append(by_bursts(self.x, burst, start.sd))
            best = self.best_level(paths, start)
            if abs(best.sd / start.sd - 1) < _SETTLED:
                break
            start = best.mixture
        return best

    def _along(self, path: Path, noise: Noise) -> Noise:
        """A fit with its level moved to another path, and its mixture as it is."""
        if path is noise.path:
            return noise
        close = np.where(np.abs(self.x - path.level) < _GATE * noise.sd, 1.0, 0.0)
        level, variance = noise.smoother.predict(self.x, close, path)
        residuals = self.x - level
        return replace(noise, path=path, level=level, level_variance=variance, residuals=residuals)

    def _refit_near_terms(self, noise: Noise) -> Noise:
        usable = np.isfinite(noise.residuals) & (noise.level_variance <= _ISOLATED)
        if not usable.any():
            return noise
        start = replace(noise.mixture, width=self.width)
        found = near.find_near_terms(noise.residuals[usable], start, self.least_sd)
        path = replace(noise.path, level=noise.level + found.centre)
        return self.fit(path, noise.smoother, found.mixture)

    def with_near_terms(self, plain: Noise) -> Noise | None:
        """None unless near terms beat this fit without them.

        A fit that knows of no echo takes a run of echoes for a step, so paths with fewer steps are
        tried beside its own.
        """
        paths = {plain.path.steps: plain.path}
        for prior in (RESTING, MOVING) if plain.path.steps else ():
            path = self.trace(plain.mixture, replace(prior, step_readings=_ECHO_RUN))
            paths.setdefault(path.steps, path)
        best = _simplest(
            self._refit_near_terms(self._along(paths[steps], plain)) for steps in sorted(paths)
        )
        if not best.mixture.near:
            return None
        best = self._refit_near_terms(self.best_level([best.path], best.mixture))
        rival = self.fit(plain.path, plain.smoother, plain.mixture)
        is_sound = near.is_sound(best.mixture, best.count, self.least_sd)
        earned = _evidence(best) > _evidence(rival) and is_sound
        return best if earned and best.mixture.near else None

    def or_all_noise(self, plain: Noise) -> Noise:
        """This fit, or one that calls its clutter noise: flat-topped noise, such as mains hum, has
        the shape of uniform clutter over the span of the log."""
        same = replace(plain.mixture, width=self.width)
        densities = same.density(plain.residuals[np.isfinite(plain.residuals)])
        start = Mixture(float(np.nanstd(plain.residuals)), MIN_WEIGHT, self.width)
        wide = self.best_level([self.trace(start, RESTING)], start)
        kept = replace(plain, log_likelihood=float(np.log(densities).sum()))
        return wide if _evidence(wide) > _evidence(kept) else plain


def fit_noise(
    x: Array,
    least_sd: float,
    range_width: float | None = None,
    burst: int | None = None,
    near_terms: bool = True,
    advance: Callable[[int], object] = lambda _: None,
) -> Noise:
    """Fit readings with NaN where one is missing; there must be five that are not.

    With `burst`, the level may also step after every so many readings.

    Under a wide range, the likeliest fit to outliers that are close by is to call them noise. So
    clutter is first taken as uniform over the span of the log, and near terms are sought from
    there. With none, the fit climbs to the nearest maximum under the sensor's range, unless that
    swallows the outliers.
    """
    present = x[np.isfinite(x)]
    span, search = _span(present), functools.partial(_Search, x, least_sd, advance)
    start = _first_guess(_blocks(x, burst), span, least_sd)
    plain = search(span).without_near_terms(start, burst)
    width = near.clutter_width(span, plain.sd, range_width)
    if near_terms and (found := search(width).with_near_terms(plain)):
        return found
    if plain.mixture.weight > _HEAVY and span < _CLOSE * plain.sd:
        plain = search(width).or_all_noise(plain)
    if range_width is None:
        return plain
    ranged = search(range_width).fit(plain.path, plain.smoother, plain.mixture)
    return ranged if ranged.sd < _MAX_GROWTH * plain.sd else plain
