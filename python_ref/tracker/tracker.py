"""Three tracks compete for the readings: a holder, which gives the estimate, and two challengers.

docs/tracker.md explains the rules. The C in templates/tracker/ follows this file step for step.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model import Array
from ..status import Status
from .belief import Arithmetic, Axis, Belief, Posterior
from .track import MIN_WEIGHT, Match, Track, clutter_density

# By the number of axes: the squared distance, in sd, that holds 98.8% of good readings.
# Within it, the challengers are not asked.
CLOSE = {1: 6.25, 2: 8.75, 3: 11.0}

# Evidence is a likelihood ratio against a sensor that gives clutter only.
EVIDENCE_NEEDED = 1e4
MAX_EVIDENCE = 4e6  # 400 times more, so the model's own readings lose OK in at most 1 of 400
JUMP_EVIDENCE = 20.0  # the least with which a challenger's run counts
MIN_LIKELIHOOD = 0.08  # outliers come in runs, so two in a row are never enough to lose OK

# Shares are whole numbers, and fade with a time constant of MEMORY * confirm readings.
FULL_SHARE = 32768
MEMORY, MIN_MEMORY, MAX_MEMORY = 4, 20, 128
RECURRING = 2  # returns that mark a challenger as an echo or a stale value
REPLAY_RUN = 3  # the longest run of the holder's in which an exact repeat may be a stale value

SEARCH_AFTER = 8  # new challengers since the holder took a reading, before faster rates are tried
SEARCH_PERIOD = 16
MAX_MISSING = 32  # readings since the holder last took one
WIDE = 2.0  # the most that the value's variance may be for OK, in units of the usual V
LEAP = 24.0  # a squared move that is too long to believe from one reading, in units of that

MISFIT_ODDS = 1e3
MAX_MISFIT = 1e6
MAX_MISFIT_STEP = 8.0  # so it takes at least four readings
MISFIT_LEAK = 0.7  # what a reading that is far beyond any noise leaves of the odds
# The rival noise is Student's t with a scale of 4 sd: PEAK / (1 + distance / 16)^POWER times the
# Gaussian's peak. By the number of axes:
WIDE_PEAK = {1: 0.2, 2: 0.125, 3: 0.025}
WIDE_POWER = {1: 1, 2: 2, 3: 2}


class TrackEstimate(NamedTuple):
    """What a tracker knows after a reading."""

    mean: float
    variance: float
    rate: float  # per unit of time
    rate_variance: float
    signal: float  # the probability that the reading was signal
    status: Status

    @property
    def sd(self) -> float:
        return math.sqrt(self.variance)


class VectorTrackEstimate(NamedTuple):
    """The same with 2 or 3 axes."""

    mean: Array
    covariance: Array
    rate: Array
    rate_variance: Array
    signal: float
    status: Status

    @property
    def sd(self) -> Array:
        return np.sqrt(np.diag(self.covariance))


class Tracker:
    """The state of the C's NAME_tracker, and its functions."""

    def __init__(self, axes: Sequence[Axis], arithmetic: Arithmetic | None = None) -> None:
        self.axes, self.arithmetic = axes, arithmetic or Arithmetic()
        self.model, self.confirm = axes[0].model, axes[0].motion.confirm
        self.weight = max(self.model.weight, MIN_WEIGHT)
        self.gain = FULL_SHARE // min(max(MEMORY * self.confirm, MIN_MEMORY), MAX_MEMORY)
        self.reset()

    def reset(self) -> None:
        """Forget every reading."""
        self.tracks = [Track([axis.prior() for axis in self.axes]) for _ in range(3)]
        self.wide = [WIDE * axis.noise_variance for axis in self.axes]  # WIDE times the usual V
        self.misfit = 1.0  # odds of wider noise
        self.unconfirmed = self.confirm  # readings that the holder must still take
        self.missing = self.unexplained = self.repeats = 0
        self.last: Sequence[float] = ()
        self.status = Status.NO_DATA

    @property
    def holder(self) -> Track:
        return self.tracks[0]

    def update(
        self, reading: float | Sequence[float], dt: float = 1.0, density: float = 0.0
    ) -> TrackEstimate | VectorTrackEstimate:
        """Take a reading, `dt` after the one before."""
        if not 0 <= dt < math.inf:
            return self._estimate(self.holder, Status.BAD_ARGUMENT)
        for track in self.tracks:
            track.idle += dt
        self.holder.advance(self.axes, self.arithmetic)
        x = [reading] if isinstance(reading, float | int) else list(reading)
        present = 0 <= density < math.inf and all(
            axis.model.low <= each <= axis.model.high and each not in axis.model.error_codes
            for axis, each in zip(self.axes, x, strict=True)
        )
        if present and self.model.stuck_after:
            self.repeats = min(self.repeats + 1, self.model.stuck_after) if x == self.last else 1
            self.last = x
        stuck = 0 < self.model.stuck_after <= self.repeats
        signal, doubt = 0.0, None
        if present and not stuck:
            signal, doubt = self._take(x, clutter_density(self.axes, x, density))
        else:
            self.missing = min(self.missing + 1, MAX_MISSING)
        self.status = Status.STUCK if stuck else self._judge(present)
        return self._estimate(self.holder, self.status, signal, doubt)

    def predict(self, dt: float) -> TrackEstimate | VectorTrackEstimate:
        """The estimate `dt` after the last update. Nothing changes."""
        if not 0 <= dt < math.inf:
            return self._estimate(self.holder, Status.BAD_ARGUMENT)
        ahead = self.holder.copy()
        ahead.idle = dt
        ahead.advance(self.axes, self.arithmetic)
        expired = self.status == Status.OK and self._is_stale(ahead)
        return self._estimate(ahead, Status.NO_DATA if expired else self.status)

    def _exceeds(self, name: str, value: float, limit: float) -> bool:
        return self.arithmetic.exceeds(name, value, limit, limit)

    def _estimate(
        self, track: Track, status: Status, signal: float = 0.0, doubt: list[float] | None = None
    ) -> TrackEstimate | VectorTrackEstimate:
        rows = [
            (*axis.reported(b, self.arithmetic), b.rate, b.rate_variance)
            for axis, b in zip(self.axes, track.beliefs, strict=True)
        ]
        if len(rows) == 1:
            return TrackEstimate(*rows[0], signal, status)
        mean, variance, rate, rate_variance = np.array(rows).T
        covariance = np.outer(doubt, doubt) if doubt else np.diag(variance)
        np.fill_diagonal(covariance, variance)
        return VectorTrackEstimate(mean, covariance, rate, rate_variance, signal, status)

    # One reading.

    def _take(self, x: list[float], p_c: list[float]) -> tuple[float, list[float] | None]:
        """Returns pi, and the vector whose outer product the doubt adds to the covariance."""
        holder, challengers = self.holder, self.tracks[1:]
        for track in self.tracks:  # the holder's share is rounded up, so it never fades to empty
            track.share = (track.share * (FULL_SHARE - self.gain) + 32767 * (track is holder)) >> 15
        held = holder.weigh(self.axes, x, p_c, self.arithmetic)
        taken = self._exceeds("match", held.likelihood, self.weight)
        close = taken and self._exceeds("match", CLOSE[len(x)], held.distance)
        rival, best = None, held
        if not close or (holder.run == 0 and self._is_wide(held.variances)):
            rival, best = self._best_challenger(x, p_c, held, close)
        if rival and holder.run == 0:  # a coasting holder must not swallow a run of outliers
            held, taken = held._replace(likelihood=0.0, signal=0.0), False
        # A jump or a stale value is no sign of wide noise.
        if taken or not rival or not (rival.run or best.repeats):
            self._score_misfit(held)

        total = held.likelihood + self.weight
        doubt = [
            math.sqrt(held.likelihood * self.weight) / total * belief.variance * posterior.pull
            for belief, posterior in zip(holder.beliefs, held.posteriors, strict=True)
        ]
        self._score(holder, held.likelihood)
        leapt = held.likelihood > 0 and self._correct(holder, held, self.weight)
        if taken:
            self._confirm(held, leapt)
            self._credit(holder, x, held)
        else:
            holder.run = 0
        if rival:
            rival.returns = min(rival.returns + (rival.run == 0), RECURRING)
            self._correct(rival, best, 0.0)  # whole, which keeps it from spreading over clutter
            self._credit(rival, x, best)
        elif close:
            for track in challengers:
                track.run = 0
                track.evidence *= held.repeats and holder.run <= REPLAY_RUN
        else:
            rival = self._start_challenger(x)
            best = held._replace(likelihood=1 - self.weight, signal=1 - self.weight)
        if rival and self._takes_over(rival):
            return best.signal / (best.likelihood + self.weight), None
        return held.signal / total, doubt

    def _is_wide(self, variances: Sequence[float]) -> bool:
        return any(self._exceeds("wide", *pair) for pair in zip(variances, self.wide, strict=True))

    def _score(self, track: Track, likelihood: float) -> None:
        evidence = track.evidence * max(likelihood + self.weight, MIN_LIKELIHOOD)
        track.evidence = min(max(evidence, 1), MAX_EVIDENCE)

    def _best_challenger(
        self, x: list[float], p_c: list[float], held: Match, close: bool
    ) -> tuple[Track | None, Match]:
        """The one that explains the reading best, if it does so better than the holder."""
        rival, best, bar = None, held, max(held.likelihood, self.weight)
        for track in self.tracks[1:]:
            if track.share <= self.gain // 8 or (close and track.run == 0):
                continue
            step = 0.0
            if not track.is_far(self.axes, x, self.arithmetic):
                track.advance(self.axes, self.arithmetic)
                match = track.weigh(self.axes, x, p_c, self.arithmetic)
                if self._exceeds("match", match.likelihood, bar):
                    rival, best, bar = track, match, match.likelihood
                # Its evidence grows only by what the holder does not explain.
                replayed = match.repeats and track.run == 0
                step = 1 - self.weight if replayed else match.likelihood / max(held.likelihood, 1)
            if track.evidence > 1 or rival is track:
                self._score(track, step)
        return rival, best

    def _score_misfit(self, held: Match) -> None:
        """A CUSUM of the odds that the noise is wider than the model says."""
        axes = len(self.axes)
        if self.misfit > 1 or self._exceeds("match", held.distance, axes + 2):
            wide = WIDE_PEAK[axes] * held.peak / (1 + held.distance / 16) ** WIDE_POWER[axes]
            step = min((MISFIT_LEAK + wide) / (1 + held.likelihood), MAX_MISFIT_STEP)
            self.misfit = min(max(self.misfit * step, 1), MAX_MISFIT)

    def _correct(self, track: Track, match: Match, clutter: float) -> bool:
        """Mix "it is good" with "it is clutter", by pi and 1 - pi. Returns whether it leapt."""
        total, leapt = match.likelihood + clutter, False
        weights = match.likelihood / total, clutter / total
        for a, (axis, belief) in enumerate(zip(self.axes, track.beliefs, strict=True)):
            posterior = match.posteriors[a].mixed(Posterior(), *weights, belief.variance)
            shift = axis.correct(belief, posterior, self.arithmetic)
            leapt |= clutter > 0 and self._exceeds("leap", shift**2, LEAP * self.wide[a])
        return leapt

    def _confirm(self, held: Match, leapt: bool) -> None:
        """A leap, which a holder can make after a gap, needs as many readings as a jump does."""
        if self.unconfirmed:
            self.wide = [WIDE * variance for variance in held.variances]
            self.unconfirmed -= not leapt
        else:
            pairs = zip(held.variances, self.wide, strict=True)
            self.wide = [15 / 16 * wide + WIDE / 16 * min(v, 2 * wide) for v, wide in pairs]
            self.unconfirmed = (self.confirm - 1) * leapt
        self.missing = self.unexplained = 0

    def _credit(self, track: Track, x: list[float], match: Match) -> None:
        """Count a reading as the track's own."""
        for belief, each, step in zip(track.beliefs, x, match.steps, strict=True):
            belief.anchor, belief.offset = each, belief.offset - step
        track.share += self.gain // 4 if match.repeats and track.run == 0 else self.gain
        track.run = min(track.run + 1, 255)

    def _rank(self, track: Track) -> int:
        running = track.run >= 2 and self._exceeds("rank", track.evidence, 2)
        return track.share + FULL_SHARE * running

    def _start_challenger(self, x: list[float]) -> Track:
        """In the weaker one's place. Its rate may be 0, or the holder's, or what rate_sd allows."""
        self.unexplained = (self.unexplained + 1) % SEARCH_PERIOD
        beliefs = []
        for axis, each, held in zip(self.axes, x, self.holder.beliefs, strict=True):
            variance = axis.motion.rate_sd**2 + held.rate * held.rate * (not self.unconfirmed)
            variance *= 8 ** max(self.unexplained - SEARCH_AFTER, 0)
            variance = min(variance, self.arithmetic.max_rate_sd**2 / 4)
            beliefs.append(Belief(each, axis.noise_variance, variance))
        place = 2 if self._rank(self.tracks[1]) > self._rank(self.tracks[2]) else 1
        self.tracks[place] = Track(beliefs, evidence=1.0, share=self.gain, run=1)
        return self.tracks[place]

    def _contests(self, evidence: float) -> bool:
        """Whether a challenger with this evidence makes a jump about as likely as not."""
        return self._exceeds("contest", evidence * EVIDENCE_NEEDED, self.holder.evidence)

    def _takes_over(self, rival: Track) -> bool:
        """Makes the rival the holder if it has earned that. The old holder becomes a challenger."""
        holder, recurring = self.holder, rival.returns >= RECURRING
        jump = (
            rival.run >= self.confirm + 2 * recurring
            and self._exceeds("contest", rival.evidence, JUMP_EVIDENCE)
            and self._contests(rival.evidence)
        )
        seasoned = rival.run >= 2 and rival.share >= FULL_SHARE // 4
        outnumbers = 2 * rival.share > 3 * holder.share
        if not (jump or (outnumbers and (seasoned or self.unconfirmed or holder.share == 0))):
            return False
        holder.run, holder.evidence, holder.returns = 0, 0.0, int(recurring or not jump)
        self.tracks[1 if rival is self.tracks[1] else 2], self.tracks[0] = holder, rival
        self.unconfirmed = max(self.confirm - rival.run, 0)
        self.missing = 0
        return True

    # The verdict.

    def _is_stale(self, track: Track) -> bool:
        wide = self._is_wide([belief.variance for belief in track.beliefs])
        return wide or track.share == 0 or self.missing >= MAX_MISSING

    def _judge(self, present: bool) -> Status:
        holder, challengers = self.holder, self.tracks[1:]
        stale, strongest = self._is_stale(holder), max(track.evidence for track in challengers)
        level = any(track.returns and 8 * track.share > 7 * holder.share for track in challengers)
        if stale and not present:
            return Status.NO_DATA
        if self._exceeds("verdict", self.misfit, MISFIT_ODDS):
            return Status.MISFIT
        if self._exceeds("verdict", EVIDENCE_NEEDED, max(holder.evidence, strongest)):
            return Status.NO_SIGNAL
        if level or self._contests(strongest):
            return Status.AMBIGUOUS
        if stale:
            return Status.NO_SIGNAL
        return Status.NOT_CONVERGED if self.unconfirmed else Status.OK
