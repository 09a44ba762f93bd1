"""The auto tracker, step for step as the C has it."""

from ..choices import EXACT, Choices
from ..status import Status
from . import bank, rules
from .arithmetic import Arithmetic, Number
from .result import Result
from .state import Sensor, State

_MOST = 0xFFFF  # of a 16-bit counter


class AutoTracker:
    """`choices` decides each comparison that rounding could change."""

    def __init__(self, sensor: Sensor, arithmetic: Arithmetic, choices: Choices = EXACT) -> None:
        self.sensor, self.arithmetic, self.choices = sensor, arithmetic, choices
        self.state = State()

    def update(self, reading: Number, dt: Number = 1) -> Result:
        """Take a reading, `dt` after the last call. NaN is missing."""
        self.advance(reading, dt)
        return self.result(reading)

    def advance(self, reading: Number, dt: Number) -> None:
        t = self.state
        elapsed = min(t.waited + dt, self.arithmetic.reach)
        if not self.is_reading(reading):
            t.waited, t.interval = elapsed, t.interval or elapsed
        elif t.started:
            self._observe(reading, elapsed)
        else:
            self.state = State(started=1, pending=rules.NOISELESS, anchor=reading, last=reading)
            self.state.least = self.arithmetic.to_offset(self.arithmetic.reach)

    def is_reading(self, x: Number) -> bool:
        reach = self.arithmetic.reach
        low, high = self.sensor.range or (-reach, reach)
        return low <= x <= high and x not in self.sensor.error_codes

    # Readings and offsets.

    def _difference(self, x: Number, origin: Number, expected: Number = 0) -> Number:
        """x - origin as an offset. For an angle, the one that is nearest to `expected`."""
        a, difference = self.arithmetic, x - origin
        if self.sensor.wraps:
            whole = a.to_reading(a.limited(expected))
            difference = self._short_way(self._short_way(difference) - whole) + whole
        return a.to_offset(difference)

    def _short_way(self, angle: Number) -> Number:
        assert self.sensor.range
        turn = self.sensor.range[1] - self.sensor.range[0]
        if self.choices.exceeds("half a turn", abs(angle), self.arithmetic.divided(turn, 2)):
            return angle - turn if angle > 0 else angle + turn
        return angle

    def _reading_at(self, offset: Number) -> Number:
        """The reading at an offset from the anchor."""
        a = self.arithmetic
        x = self.state.anchor + a.to_reading(offset)
        if not self.sensor.range:
            return x
        low, high = self.sensor.range
        if self.sensor.wraps:
            x += (high - low) * self.choices.exceeds("the seam", low, x)
            x -= (high - low) * self.choices.exceeds("the seam", x, high)
        return max(low, min(x, high))

    # What has been learned.

    def gate(self, travel: Number) -> Number:
        t, a = self.state, self.arithmetic
        slack = a.divided(abs(travel) + rules.GATE_HALF_STEPS * t.step, 2)
        return a.limited(rules.GATE * a.limited(t.scatter) + slack)

    def _needed_if_agreeing(self) -> int:
        """The agreeing misses that make a jump."""
        return self.sensor.confirm + min(
            self.state.patience // rules.PATIENCE_UNIT, rules.MAX_EXTRA
        )

    def _needed_if_scattered(self) -> int:
        """The same for those that only roughly agree, as outliers do by chance."""
        extra = min(self.state.outliers // rules.OUTLIERS_PER_EXTRA, rules.MAX_EXTRA)
        return max(self._needed_if_agreeing(), self.sensor.confirm + extra)

    def _learn_false_run(self, misses: int, agreeing: int) -> None:
        t, confirm = self.state, self.sensor.confirm
        t.outliers = min(t.outliers + misses * rules.OUTLIER_UNIT, _MOST)
        if agreeing >= confirm and agreeing + 1 >= self._needed_if_agreeing():
            enough = min(agreeing + 1 - confirm, rules.MAX_EXTRA)
            most = (enough + 1) * rules.PATIENCE_UNIT - 1
            t.patience = min(t.patience + rules.PATIENCE_GAIN, most)

    # One reading.

    def _count_intervals(self, elapsed: Number) -> Number:
        """Learn the usual interval, and give the time that has elapsed in units of it."""
        t, a = self.state, self.arithmetic
        if elapsed == t.interval:
            return a.one
        if not elapsed:
            return 0
        old = t.interval or elapsed
        longest = min(elapsed, rules.LONGEST * old)
        change = a.divided(abs(longest - old), rules.INTERVAL_MEMORY)
        change = max(change, min(a.tiny, abs(longest - old)))
        t.interval = old + change if longest > old else old - change
        stretch = a.ratio(t.interval, old)
        for f in t.filters:
            f.rate = a.times(f.rate, stretch)
        t.rate = a.times(t.rate, stretch)
        t.ahead = a.ratio(t.ahead, stretch)
        return a.ratio(elapsed, t.interval)

    def _observe(self, x: Number, elapsed: Number) -> None:
        t, a, exceeds = self.state, self.arithmetic, self.choices.exceeds
        intervals = self._count_intervals(elapsed)
        t.waited, t.ahead = 0, min(t.ahead + intervals, a.fraction(rules.COAST))
        travel = a.times(t.rate, t.ahead)
        predicted, gate = a.limited(t.mean) + travel, self.gate(travel)
        moved = self._difference(x, t.anchor, predicted)
        t.deviation = abs(moved - predicted)
        before = t.change
        self._note_change(x)
        self._fade()
        if t.probation and self._is_back(x):
            self._take_back(x)
        elif exceeds("the gate", t.deviation, gate):
            self._miss(x, predicted, gate, before, intervals)
        elif self._has_settled():
            self._settle(x, before)
        else:
            self._take(x, moved)

    def _note_change(self, x: Number) -> None:
        t, a = self.state, self.arithmetic
        t.change, t.last = abs(self._difference(x, t.last)), x
        t.repeats = 0 if t.change else min(t.repeats + 1, _MOST)
        calm = self.choices.exceeds(
            "calm", a.divided(t.scatter, rules.CALM_RATIO), t.change + t.step
        )
        t.calm = min(t.calm + 1, rules.CALM) if calm else 0

    def _fade(self) -> None:
        t = self.state
        t.outliers -= t.outliers // rules.OUTLIER_MEMORY
        t.patience = max(t.patience - 1, 0)
        if t.probation == 1:  # the jump was real
            t.patience = max(t.patience - rules.PATIENCE_UNIT, 0)
            t.outliers = max(t.outliers - rules.JUMP_COST, 0)
        t.probation = max(t.probation - 1, 0)

    def _restart(self, x: Number) -> None:
        t = self.state
        t.anchor, t.mean, t.rate, t.ahead, t.deviation, t.misses, t.agreeing = x, 0, 0, 0, 0, 0, 0
        for f in t.filters:
            f.level = f.rate = 0

    def _is_within_steps(self, size: Number) -> bool:
        """Whether the gate would let a change in, if the least one were the sensor's step."""
        reach = self.arithmetic.divided(rules.GATE_HALF_STEPS * self.state.least, 2)
        return self.choices.exceeds("a step", reach, size)

    def _count_sighting(self) -> None:
        t = self.state
        if self._is_within_steps(t.deviation):
            t.sightings = min(t.sightings + 1, rules.SIGHTINGS)
            t.step = t.least if t.sightings == rules.SIGHTINGS else t.step

    def _take(self, x: Number, moved: Number) -> None:
        t, a = self.state, self.arithmetic
        bank.correct(t, a, moved, t.scatter + t.step)
        bank.blend(t, a)
        t.scatter -= a.divided(t.scatter, rules.SCATTER_MEMORY)
        t.scatter += a.divided(t.deviation, rules.SCATTER_MEMORY)
        if t.misses and self._is_within_steps(t.change):
            t.flickers = min(t.flickers + 1, rules.FLICKERS)
        elif t.misses:  # just after a jump the scatter is a guess, and misses may be mere noise
            self._learn_false_run(0 if t.probation else t.misses, t.agreeing)
        elif t.change:
            t.step = t.least = min(t.change, t.least + a.divided(t.least, rules.STEP_CREEP))
        t.anchor, t.ahead, t.misses, t.agreeing, t.pending = x, 0, 0, 0, max(t.pending - 1, 0)

    def _has_settled(self) -> bool:
        t = self.state
        if t.calm >= rules.CALM or t.repeats >= rules.SETTLED:
            return True
        fine = self.arithmetic.divided(t.step, rules.COARSE)
        return t.repeats >= rules.SETTLED_COARSE and self.choices.exceeds("coarse", fine, t.scatter)

    def _settle(self, x: Number, before: Number) -> None:
        """The readings agree far better than the scatter, so what it came from is over."""
        t = self.state
        if t.calm >= rules.CALM or t.repeats >= rules.FLAT:
            t.sightings = t.flickers = t.step = 0
            for f in t.filters:
                f.error = 0
        t.scatter, t.pending = max(t.change, before), 0
        self._restart(x)

    def _is_back(self, x: Number) -> bool:
        t, exceeds = self.state, self.choices.exceeds
        distance = abs(self._difference(x, t.former))
        nearer = exceeds("back", self.arithmetic.divided(t.deviation, rules.RETURN_RATIO), distance)
        return nearer and not exceeds("back", distance, rules.RETURN_GATES * t.former_gate)

    def _take_back(self, x: Number) -> None:
        t = self.state
        since = max(rules.PROBATION - t.probation, 0)
        if not self._is_within_steps(t.deviation):
            self._learn_false_run(
                self._needed_if_agreeing() + since, t.jump_run and t.jump_run + since
            )
        self._count_sighting()
        t.scatter = self.arithmetic.times(t.former_gate, self.arithmetic.fraction(rules.PER_GATE))
        t.probation, t.pending = 0, 0 if t.scatter + t.step else rules.PENDING
        self._restart(x)

    def _miss(
        self, x: Number, predicted: Number, gate: Number, before: Number, intervals: Number
    ) -> None:
        t, a, exceeds = self.state, self.arithmetic, self.choices.exceeds
        t.misses += 1
        if t.change:
            if exceeds("a step", t.least - a.divided(t.least, rules.LEAD), t.change):
                t.sightings = t.flickers = 0
            t.least, t.step = min(t.least, t.change), min(t.step, t.change)
            if t.misses > 2:
                self._count_sighting()
        spread = max(t.change, before) if t.misses > 2 else t.change
        slack = gate + a.divided(t.deviation, rules.AGREEMENT)
        agree = t.misses == 1 or not exceeds("agreement", spread, slack)
        roughly = not exceeds("agreement", spread, t.deviation - a.divided(t.deviation, rules.LEAD))
        near = exceeds("a near miss", rules.NEAR * gate, t.deviation)
        t.agreeing = (
            t.misses if agree and not near and not self._is_within_steps(t.deviation) else 0
        )
        if near:
            t.scatter += a.divided(gate, rules.NEAR_GROWTH)
        loose = self._needed_if_scattered() + (0 if roughly else rules.OVERDUE)
        confirmed = t.misses >= (self._needed_if_agreeing() if agree else loose)
        if confirmed or exceeds("a gap", intervals, a.fraction(rules.GAP), 0):
            t.former, t.former_gate, t.jump_run = self._reading_at(predicted), gate, t.agreeing
            # A value that was never confirmed and has no gate is nothing to go back to.
            t.probation = rules.PROBATION + 1 if gate or not t.pending else 0
            t.scatter = max(t.scatter, spread) if confirmed else t.scatter
            self._count_sighting()
            t.pending = rules.PENDING if t.scatter + t.step else rules.NOISELESS
            self._restart(x)

    # The result.

    def value(self) -> Number | None:
        """What NAME_filter returned for the last reading. None is NAME_MISSING."""
        waited = self.arithmetic.divided(self.state.waited, rules.SILENCE)
        has_lapsed = self.choices.exceeds("silence", waited, self.state.interval, 0)
        return None if has_lapsed else self.predict(0).mean

    def result(self, reading: Number) -> Result:
        """That of the last reading."""
        return self.predict(0)._replace(taken=self.is_reading(reading) and not self.state.misses)

    def predict(self, dt: Number) -> Result:
        """The estimate `dt` after the last update."""
        t, a = self.state, self.arithmetic
        if not t.started:
            return Result(Status.NO_DATA)
        waited = min(t.waited + dt, a.reach)
        ahead = t.ahead + (a.ratio(waited, t.interval) if waited and t.interval else 0)
        ahead = min(ahead, a.fraction(rules.COAST))
        status = self._judge(waited)
        quickness = len(rules.BANK) - 1 if t.probation else bank.best(t)
        gain = a.fraction(rules.SLOWEST_SD + quickness * rules.SD_PER_FILTER)
        sd = a.times(t.scatter, gain)
        sd += a.times(a.times(a.times(sd, gain), gain), ahead)
        sd += a.divided(a.limited(t.least if t.flickers else t.step), rules.STEP_SD)
        if status != Status.OK or self._is_flicker():  # the last reading may be the truth
            sd = max(sd, a.divided(t.deviation, 2))
        mean = self._reading_at(a.limited(t.mean) + a.times(t.rate, ahead))
        return Result(status, mean, sd, a.limited(t.rate), a.times(sd, gain), t.interval)

    def _judge(self, waited: Number) -> Status:
        t, a, exceeds = self.state, self.arithmetic, self.choices.exceeds
        gate = self.gate(a.limited(t.rate))
        if waited and not exceeds("stale", t.interval, a.divided(waited, rules.STALE), 0):
            return Status.NO_DATA
        if self.sensor.stuck_after and t.repeats + 1 >= self.sensor.stuck_after:
            return Status.STUCK
        if t.pending:
            return Status.NOT_CONVERGED
        if self._is_chaos():
            return Status.NO_SIGNAL
        if not t.misses:
            clear = not exceeds("doubt", t.deviation, a.divided(gate, 2))
            return Status.OK if clear else Status.AMBIGUOUS
        is_early = (
            2 * t.agreeing < self._needed_if_agreeing()
            and 2 * t.misses < self._needed_if_scattered()
        )
        if t.misses > 1 and not t.agreeing and not is_early:
            return Status.NO_SIGNAL
        if self._is_flicker():
            return Status.OK
        is_far = not exceeds("doubt", rules.NEAR * gate, t.deviation)
        is_outlier = is_far and is_early and t.outliers >= rules.TRUSTED
        return Status.OK if is_outlier else Status.AMBIGUOUS

    def _is_flicker(self) -> bool:
        t = self.state
        return t.misses == 1 and t.flickers >= rules.FLICKERS and self._is_within_steps(t.deviation)

    def _is_chaos(self) -> bool:
        if not self.sensor.range:
            return False
        a, (low, high) = self.arithmetic, self.sensor.range
        width = a.to_offset(a.divided(high - low, rules.CHAOS))
        return self.choices.exceeds("chaos", self.state.scatter, width)
