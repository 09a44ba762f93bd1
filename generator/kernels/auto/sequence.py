"""A sequence of calls, checked one step at a time.

After each call the probe gives back the whole state, and the reference takes its next step from
there. So rounding cannot build up, and every field is checked, not only the result.
"""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cluttergen.kernels.interface import Interface, Slot
from cluttergen.kernels.kernel import Case, Check, Finding
from cluttergen.kernels.model import model_values
from cluttergen.kernels.script import Script
from cluttergen.reference import Status
from cluttergen.reference.auto import ARITHMETIC, AutoTracker, Sensor, State
from cluttergen.reference.auto.arithmetic import Floats, Number
from cluttergen.reference.auto.result import Result, fields
from cluttergen.reference.auto.state import Filter
from cluttergen.reference.choices import Choices
from cluttergen.reference.model import Array
from cluttergen.spec import Spec
from cluttergen.spec.auto import sensor_of

ROUNDINGS = 64  # of the step's largest offset: the bound on any field, and the width of a tie
_MOST_TIES = 4  # that are taken both ways in one step
_NAMES = [field.name for field in dataclasses.fields(State)][:-1]
_OFFSETS = {"mean", "rate", "level", "error", "scatter", "least", "step", "change", "deviation"}
_OFFSETS |= {"former", "former_gate", "sd"}


class Call(NamedTuple):
    function: str  # filter, tracker_update, tracker_predict or tracker_reset
    reading: Number = 0
    dt: Number = 1

    def arguments(self) -> list[Any]:
        reading = [self.reading] * (self.function in ("filter", "tracker_update"))
        return reading + [self.dt, "result"] * self.function.endswith(("update", "predict"))


class Ties(Choices):
    """Notes each comparison that rounding could decide, and reverses those in `flips`."""

    def __init__(self, closeness: float, size: float = 0, flips: Sequence[int] = ()) -> None:
        self._closeness, self._size, self._flips = closeness, size, flips
        self.found: list[str] = []

    def exceeds(self, name: str, value: float, limit: float, scale: float = 1.0) -> bool:
        size = max(abs(value), abs(limit), scale * self._size)
        if (value or limit) and abs(value - limit) < self._closeness * size:
            self.found.append(name)
            return (value > limit) != (len(self.found) - 1 in self._flips)
        return value > limit


def set_model(script: Script, spec: Spec, sensor: Sensor) -> list[Number]:
    """Put a model in the probe's variable. Returns its numbers."""
    numbers = np.hstack(list(model_values(spec, vars(sensor)).values())).tolist()
    script.set("model", numbers)
    return list(numbers)


@dataclass(frozen=True)
class Run(Case):
    """Calls on a tracker that is filled with a byte, and then given a model if there is one."""

    spec: Spec
    calls: Sequence[Call]
    sensor: Sensor | None = None
    byte: int = 0
    counted: bool = True

    def drive(self, script: Script) -> Check:
        script.fill("tracker", self.byte)
        if self.sensor:
            set_model(script, self.spec, self.sensor)
            script.call("tracker_init", "tracker", "model")
        places = []
        for call in self.calls:
            if has_result := "result" in call.arguments():
                script.fill("result")
            returned = script.call(call.function, "tracker", *call.arguments())
            result = script.get("result") if has_result else slice(0)
            places.append((returned, result, script.get("tracker")))

        def check(replies: Array) -> list[Finding]:
            judge = _Judge(self.spec, script.interface, self.sensor or sensor_of(self.spec))
            for k, (call, (returned, result, state)) in enumerate(
                zip(self.calls, places, strict=True)
            ):
                if fault := judge.step(call, replies[returned], replies[result], replies[state]):
                    judge.finding.fault = f"after call {k + 1}, {fault}"
                    break
            judge.finding.counted = self.counted
            return [judge.finding]

        return check

    def describe(self) -> str:
        start = f"init with {self.sensor}" if self.sensor else f"bytes of {self.byte:#04x}"
        calls = (f"{c.function}({', '.join(map(str, c.arguments()))})" for c in self.calls)
        return "\n".join([start, *calls])

    def simpler(self) -> Iterator[Case]:
        size = len(self.calls) // 2
        while size:
            for start in reversed(range(1, len(self.calls), size)):
                calls = [*self.calls[:start], *self.calls[start + size :]]
                yield dataclasses.replace(self, calls=calls)
            size //= 2


class _Judge:
    def __init__(self, spec: Spec, interface: Interface, sensor: Sensor) -> None:
        self.finding, self._state, self._sensor = Finding(), State(), sensor
        self._arithmetic = a = ARITHMETIC[spec.precision]
        self._rounding = ROUNDINGS * a.epsilon if isinstance(a, Floats) else 0.0
        self._missing = interface.named_numbers["MISSING"]
        self._state_slots, self._result_slots = map(interface.slots, ("@_tracker", "@_result"))
        self._model = np.hstack(list(model_values(spec, vars(sensor)).values())).tolist()

    def step(self, call: Call, returned: float, result: Array, state: Array) -> str | None:
        """What is wrong with one call's answers, if anything."""
        before, got = self._state, self._read(self._state_slots, state)
        if (model := list(got.values())[-len(self._model) :]) != self._model:
            return f"the tracker's model is {model}, and should be {self._model}"
        self._state = _state_from(got)
        size = max(self._size(before), self._size(self._state))
        answers = self._read(self._result_slots, result) if result.size else {}

        def state_fault(ties: Ties) -> str | None:
            tracker = self._tracker(before, ties)
            if call.function == "tracker_reset":
                tracker.state = State()
            elif call.function != "tracker_predict":
                tracker.advance(call.reading, call.dt)
            return self._differ("tracker.", got, _flat(tracker.state), size)

        def result_fault(ties: Ties) -> str | None:
            tracker = AutoTracker(self._sensor, self._arithmetic, ties)
            tracker.state = self._state
            if call.function == "filter":
                value = tracker.value()
                wanted = self._missing if value is None else value
                return self._differ("the returned ", {"mean": returned}, {"mean": wanted}, size)
            is_update = call.function == "tracker_update"
            found = tracker.result(call.reading) if is_update else tracker.predict(call.dt)
            if returned != answers["status"]:
                return f"it returned {returned:g}, and result.status is {answers['status']}"
            return self._result_fault(answers, found, size)

        fault = self._any_way(state_fault, size)
        if call.function == "tracker_reset":
            return fault
        return fault or self._any_way(result_fault, size)

    def _tracker(self, state: State, ties: Ties) -> AutoTracker:
        tracker = AutoTracker(self._sensor, self._arithmetic, ties)
        tracker.state = dataclasses.replace(
            state, filters=[Filter(**vars(f)) for f in state.filters]
        )
        return tracker

    def _any_way(self, fault_given: Any, size: float) -> str | None:
        """The fault with every tie taken as exact arithmetic does, if no other way is right."""
        if not (fault := fault_given(exact := Ties(self._rounding, size))):
            return None
        ties = range(_MOST_TIES if exact.found else 0)
        for flips in itertools.chain(*(itertools.combinations(ties, n + 1) for n in ties)):
            if not fault_given(other := Ties(self._rounding, size, flips)):
                self.finding.close_calls |= {other.found[k] for k in flips if k < len(other.found)}
                return None
        return str(fault)

    def _read(self, slots: Sequence[Slot], numbers: Array) -> dict[str, Number]:
        """The probe gives every number as the type of a reading."""
        if self._rounding:
            return {slot.path: x for slot, x in zip(slots, numbers.tolist(), strict=True)}
        pairs = zip(slots, numbers.astype(np.int64).tolist(), strict=True)
        return {slot.path: x % 2**32 if slot.type == "uint32_t" else x for slot, x in pairs}

    def _size(self, t: State) -> float:
        """The largest offset that a step from this state works with."""
        offsets = [t.scatter, t.step, t.change, t.deviation, t.mean, 4 * t.rate]
        offsets += [x for f in t.filters for x in (f.level, 4 * f.rate)]
        return float(max(map(abs, [*offsets, *(self._sensor.range or ()) * self._sensor.wraps])))

    def _differ(
        self, prefix: str, got: dict[str, Number], wanted: dict[str, Number], size: float
    ) -> str | None:
        for path, value in wanted.items():
            if got[path] != value:
                is_offset = path.rpartition(".")[2] in _OFFSETS
                bound = self._rounding * (abs(value) + size * is_offset)
                underflow = self._arithmetic.tiny * bool(self._rounding)
                if path in ("anchor", "last") or not abs(got[path] - value) <= bound + underflow:
                    return f"{prefix}{path} is {got[path]!r}, and should be {value!r}"
        return None

    def _result_fault(self, got: dict[str, Number], found: Result, size: float) -> str | None:
        numbers = fields(found, self._sensor, self._arithmetic, self._missing)
        wanted = dict(zip(got, numbers, strict=True))
        if self._rounding and found.mean is not None:  # -ffast-math may round the mean twice
            rounding = 2 * self._rounding / ROUNDINGS * abs(found.mean)
            error = abs(got["mean"] - found.mean) - rounding
            if not error <= self._rounding * size + self._arithmetic.tiny:
                return f"result.mean is {got['mean']!r}, and should be {found.mean!r}"
        if fault := self._differ("result.", got, wanted, size):
            return fault
        if self._rounding and found.mean is not None:
            worst, variance = self.finding, wanted["variance"]
            worst.mean_error = max(worst.mean_error, error / variance**0.5)
            worst.variance_error = max(worst.variance_error, abs(got["variance"] / variance - 1))
        self.finding.statuses.add(Status(found.status))
        return None


def _flat(t: State) -> dict[str, Number]:
    flat = {name: getattr(t, name) for name in _NAMES}
    for k, f in enumerate(t.filters):
        flat |= {f"filters[{k}].{name}": value for name, value in vars(f).items()}
    return flat


def _state_from(flat: dict[str, Number]) -> State:
    t = State(**{name: flat[name] for name in _NAMES})
    for name in ("pending", "misses", "agreeing", "probation", "jump_run", "outliers", "patience"):
        setattr(t, name, int(flat[name]))
    t.filters = [
        Filter(*(flat[f"filters[{k}].{name}"] for name in vars(f))) for k, f in enumerate(t.filters)
    ]
    return t
