"""Three tracks compete for the readings: a holder, which gives the estimate, and two challengers.

rules.py has the constants. The C in templates/tracker/ follows this file step for step.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model import Array
from ..status import Status
from . import rules
from .belief import Arithmetic, Axis, Belief, Posterior
from .track import Match, Track, clutter_density

_MAX_RUN = 255  # of an 8-bit counter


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
        self.weight = max(self.model.weight, rules.MIN_WEIGHT)
        memory = min(max(rules.MEMORY * self.confirm, rules.MIN_MEMORY), rules.MAX_MEMORY)
        self.gain = rules.FULL_SHARE // memory
        self.reset()

    def reset(self) -> None:
        """Forget every reading."""
        self.tracks = [Track([axis.prior() for axis in self.axes]) for _ in range(3)]
        self.variance_limits = [rules.LIMIT_RATIO * axis.noise_variance for axis in self.axes]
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
        signal, doubt, routine = 0.0, None, False
        if present and not stuck:
            p_c = clutter_density(self.axes, x, density)
            self._fade_shares()
            held = self.holder.weigh(self.axes, x, p_c, self.arithmetic)
            routine = self._is_routine(held)
            signal, doubt = self._take_routine(x, held) if routine else self._contest(x, p_c, held)
        else:
            self.missing = min(self.missing + 1, rules.COASTING_LIMIT)
        if not routine:
            self.status = Status.STUCK if stuck else self._judge(present)
        return self._estimate(self.holder, self.status, signal, doubt)

    def predict(self, dt: float) -> TrackEstimate | VectorTrackEstimate:
        """The estimate `dt` after the last update. Nothing changes."""
        if not 0 <= dt < math.inf:
            return self._estimate(self.holder, Status.BAD_ARGUMENT)
        ahead = self.holder.copy()
        ahead.idle = dt
        ahead.advance(self.axes, self.arithmetic)
        expired = self.status == Status.OK and self._is_outdated(ahead)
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

    def _fade_shares(self) -> None:
        """The holder's is rounded up, so it never fades to empty."""
        for track in self.tracks:
            up = rules.FULL_SHARE - 1 if track is self.holder else 0
            track.share = (track.share * (rules.FULL_SHARE - self.gain) + up) // rules.FULL_SHARE

    def _is_routine(self, held: Match) -> bool:
        """Whether _take_routine() would do just what _contest() does, and the verdict would stay.

        So a close call can go the long way, where it is counted. Near terms have no short way.
        """
        may_exceed = self.arithmetic.may_exceed
        return (
            not self.model.near
            and held.likelihood > rules.ROUTINE_LIKELIHOOD
            and not may_exceed(held.distance, rules.USUAL.of(len(self.axes)))
            and self.status == Status.OK
            and self.misfit <= 1
            and not any(map(may_exceed, held.variances, self.variance_limits))
            and (not held.repeats or self.holder.run >= rules.REPLAY_RUN)
        )

    def _take_routine(self, x: list[float], held: Match) -> tuple[float, list[float]]:
        holder, total, doubt = self.holder, held.likelihood + self.weight, self._doubt(held)
        holder.evidence = min(holder.evidence * total, rules.MAX_EVIDENCE)
        self._learn_variance_limits(held.variances)
        self.missing = self.unexplained = 0
        self._end_runs(forget=True)
        self._correct(holder, held, self.weight)
        self._credit(holder, x, held)
        return held.signal / total, doubt

    def _contest(
        self, x: list[float], p_c: list[float], held: Match
    ) -> tuple[float, list[float] | None]:
        """Give any reading to the tracks. Returns pi, and the doubt if the holder stays."""
        holder = self.holder
        taken = self._exceeds("match", held.likelihood, self.weight)
        close = taken and self._exceeds("match", rules.CLOSE.of(len(x)), held.distance)
        rival, best = None, held
        if not close or (holder.run == 0 and self._is_uncertain(held.variances)):
            rival, best = self._best_challenger(x, p_c, held, close)
        if rival and holder.run == 0:  # a coasting holder must not swallow a run of outliers
            held, taken = held._replace(likelihood=0.0, signal=0.0), False
        # A jump or a stale value is no sign of wider noise.
        if taken or not rival or not (rival.run or best.repeats):
            self._update_misfit(held)

        doubt = self._doubt(held)
        self._update_evidence(holder, held.likelihood)
        leapt = held.likelihood > 0 and self._correct(holder, held, self.weight)
        if taken:
            self._confirm(held, leapt)
            self._credit(holder, x, held)
        else:
            holder.run = 0
        if rival:
            rival.returns = min(rival.returns + (rival.run == 0), rules.RECURRING)
            self._correct(rival, best, 0.0)  # whole, which keeps it from spreading over clutter
            self._credit(rival, x, best)
        elif close:  # a stale value must not hide the true one
            self._end_runs(forget=holder.run > rules.REPLAY_RUN or not held.repeats)
        else:
            rival = self._start_challenger(x)
            best = held._replace(likelihood=1 - self.weight, signal=1 - self.weight)
        if rival and self._takes_over(rival):
            return best.signal / (best.likelihood + self.weight), None
        return held.signal / (held.likelihood + self.weight), doubt

    def _doubt(self, held: Match) -> list[float]:
        """The vector whose outer product the doubt about a reading adds to the covariance."""
        sd = math.sqrt(held.likelihood * self.weight) / (held.likelihood + self.weight)
        pairs = zip(self.holder.beliefs, held.posteriors, strict=True)
        return [sd * belief.variance * posterior.scaled_error for belief, posterior in pairs]

    def _end_runs(self, forget: bool) -> None:
        for track in self.tracks[1:]:
            track.run, track.evidence = 0, 0.0 if forget else track.evidence

    def _is_uncertain(self, variances: Sequence[float]) -> bool:
        pairs = zip(variances, self.variance_limits, strict=True)
        return any(self._exceeds("limit", *pair) for pair in pairs)

    def _update_evidence(self, track: Track, likelihood: float) -> None:
        evidence = track.evidence * max(likelihood + self.weight, rules.MIN_LIKELIHOOD)
        track.evidence = min(max(evidence, 1), rules.MAX_EVIDENCE)

    def _best_challenger(
        self, x: list[float], p_c: list[float], held: Match, close: bool
    ) -> tuple[Track | None, Match]:
        """The one that explains the reading best, if it does so better than the holder."""
        rival, best, bar = None, held, max(held.likelihood, self.weight)
        for track in self.tracks[1:]:
            if track.share <= self.gain // rules.FADED or (close and track.run == 0):
                continue
            support = 0.0
            if not track.is_far(self.axes, x, self.arithmetic):
                track.advance(self.axes, self.arithmetic)
                match = track.weigh(self.axes, x, p_c, self.arithmetic)
                if self._exceeds("match", match.likelihood, bar):
                    rival, best, bar = track, match, match.likelihood
                # Its evidence grows only by what the holder does not explain.
                unexplained = match.likelihood / max(held.likelihood, 1)
                support = 1 - self.weight if track.is_replayed(match) else unexplained
            if track.evidence > 1 or rival is track:
                self._update_evidence(track, support)
        return rival, best

    def _update_misfit(self, held: Match) -> None:
        """A CUSUM of the odds that the noise is wider than the model says."""
        axes = len(self.axes)
        if self.misfit > 1 or self._exceeds("match", held.distance, rules.USUAL.of(axes)):
            fall = (1 + held.distance / rules.STUDENT_SCALE) ** rules.STUDENT_POWER[axes]
            student = rules.STUDENT_PEAK.of(axes) * held.peak / fall
            step = min((rules.MISFIT_LEAK + student) / (1 + held.likelihood), rules.MAX_MISFIT_STEP)
            self.misfit = min(max(self.misfit * step, 1), rules.MISFIT_CEILING)

    def _correct(self, track: Track, match: Match, clutter: float) -> bool:
        """Mix "it is good" with "it is clutter", by pi and 1 - pi. Returns whether it leapt."""
        total, leapt = match.likelihood + clutter, False
        weights = match.likelihood / total, clutter / total
        for a, (axis, belief) in enumerate(zip(self.axes, track.beliefs, strict=True)):
            posterior = match.posteriors[a].mixed(Posterior(), *weights, belief.variance)
            shift = axis.correct(belief, posterior, self.arithmetic)
            leap = rules.LEAP * self.variance_limits[a]
            leapt |= clutter > 0 and self._exceeds("leap", shift**2, leap)
        return leapt

    def _learn_variance_limits(self, variances: Sequence[float]) -> None:
        """Each is LIMIT_RATIO times a running mean of V."""
        for a, limit in enumerate(self.variance_limits):
            news = (
                rules.LIMIT_GAIN * rules.LIMIT_RATIO * min(variances[a], rules.LIMIT_CLIP * limit)
            )
            self.variance_limits[a] = (1 - rules.LIMIT_GAIN) * limit + news

    def _confirm(self, held: Match, leapt: bool) -> None:
        """A leap, which a holder can make after a gap, needs as many readings as a jump does."""
        if self.unconfirmed:
            self.variance_limits = [rules.LIMIT_RATIO * variance for variance in held.variances]
            self.unconfirmed -= not leapt
        else:
            self._learn_variance_limits(held.variances)
            self.unconfirmed = self.confirm - 1 if leapt else 0
        self.missing = self.unexplained = 0

    def _credit(self, track: Track, x: list[float], match: Match) -> None:
        """Count a reading as the track's own."""
        for belief, each, step in zip(track.beliefs, x, match.steps, strict=True):
            belief.anchor, belief.offset = each, belief.offset - step
        track.share += self.gain // rules.REPLAY_DISCOUNT if track.is_replayed(match) else self.gain
        track.run = min(track.run + 1, _MAX_RUN)

    def _rank(self, track: Track) -> int:
        """By share, but one that is on a run comes first."""
        running = track.run >= rules.MIN_RUN and self._exceeds(
            "rank", track.evidence, rules.RUN_EVIDENCE
        )
        return track.share + rules.FULL_SHARE * running

    def _start_challenger(self, x: list[float]) -> Track:
        """In the weaker one's place. Its rate may be 0, or the holder's, or what rate_sd allows."""
        self.unexplained = (self.unexplained + 1) % rules.SEARCH_PERIOD
        beliefs = []
        for axis, each, held in zip(self.axes, x, self.holder.beliefs, strict=True):
            variance = axis.motion.rate_sd**2 + held.rate * held.rate * (not self.unconfirmed)
            variance *= rules.SEARCH_GROWTH ** max(self.unexplained - rules.SEARCH_AFTER, 0)
            variance = min(variance, rules.RATE_HEADROOM * self.arithmetic.max_rate_sd**2)
            beliefs.append(Belief(each, axis.noise_variance, variance))
        place = 2 if self._rank(self.tracks[1]) > self._rank(self.tracks[2]) else 1
        self.tracks[place] = Track(beliefs, evidence=1.0, share=self.gain, run=1)
        return self.tracks[place]

    def _is_contender(self, evidence: float) -> bool:
        """Whether a challenger with this evidence makes a jump about as likely as not."""
        return self._exceeds("contest", evidence * rules.EVIDENCE_NEEDED, self.holder.evidence)

    def _has_jumped(self, rival: Track, recurring: bool) -> bool:
        return (
            rival.run >= self.confirm + rules.RECURRING_EXTRA * recurring
            and self._exceeds("contest", rival.evidence, rules.JUMP_EVIDENCE)
            and self._is_contender(rival.evidence)
        )

    def _outnumbers(self, rival: Track) -> bool:
        return 2 * rival.share > rules.MAJORITY_HALVES * self.holder.share

    def _may_replace(self, rival: Track) -> bool:
        """Against a sound holder, a majority of a few readings is not enough."""
        is_proven = rival.run >= rules.MIN_RUN and rival.share >= rules.PROVEN_SHARE
        return self.unconfirmed > 0 or self.holder.share == 0 or is_proven

    def _takes_over(self, rival: Track) -> bool:
        """Makes the rival the holder if it has earned that. The old holder becomes a challenger."""
        holder, recurring = self.holder, rival.returns >= rules.RECURRING
        jump = self._has_jumped(rival, recurring)
        if not (jump or (self._outnumbers(rival) and self._may_replace(rival))):
            return False
        holder.run, holder.evidence, holder.returns = 0, 0.0, int(recurring or not jump)
        self.tracks[1 if rival is self.tracks[1] else 2], self.tracks[0] = holder, rival
        self.unconfirmed = max(self.confirm - rival.run, 0)
        self.missing = 0
        return True

    # The verdict.

    def _is_outdated(self, track: Track) -> bool:
        uncertain = self._is_uncertain([belief.variance for belief in track.beliefs])
        return uncertain or track.share == 0 or self.missing >= rules.COASTING_LIMIT

    def _is_tied(self, track: Track) -> bool:
        """Whether a challenger that keeps coming back has about as many readings as the holder."""
        return track.returns > 0 and 8 * track.share > rules.TIE_EIGHTHS * self.holder.share

    def _judge(self, present: bool) -> Status:
        holder, challengers = self.holder, self.tracks[1:]
        outdated, strongest = (
            self._is_outdated(holder),
            max(track.evidence for track in challengers),
        )
        if outdated and not present:
            return Status.NO_DATA
        if self._exceeds("verdict", self.misfit, rules.MISFIT_ODDS):
            return Status.MISFIT
        if self._exceeds("verdict", rules.EVIDENCE_NEEDED, max(holder.evidence, strongest)):
            return Status.NO_SIGNAL
        if any(map(self._is_tied, challengers)) or self._is_contender(strongest):
            return Status.AMBIGUOUS
        if outdated:
            return Status.NO_SIGNAL
        return Status.NOT_CONVERGED if self.unconfirmed else Status.OK
