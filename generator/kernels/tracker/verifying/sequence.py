"""A sequence of calls on one tracker, and the judging of the C's answers to it."""

from collections import abc
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cluttergen.kernels.interface import Interface
from cluttergen.kernels.kernel import Case, Check, Finding
from cluttergen.kernels.script import DEFAULT_MODEL, Script
from cluttergen.kernels.tracker import api
from cluttergen.kernels.tracker.running import axes_of, call_update, error_units, flat
from cluttergen.kernels.tracker.verifying.close_calls import NAMES, Flipping
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.reference.tracker import Axis, Tracker
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

_STATE_SLACK = 30  # times the bound: evidence is a long product of exponentials
_MOST_FLIPS = 8  # of the latest close calls, to try at each mismatch
_SHAKES = 12  # replays with disturbed rounding, to find how far it can move a number
_REAL_FIELDS = ("variance_limit", "misfit", "evidence")  # the state's other fields are counts


class Call(NamedTuple):
    function: str  # update, predict or reset
    dt: float = 0.0
    reading: abc.Sequence[float] = ()  # a number for each axis
    density: float = 1.0

    def __str__(self) -> str:
        reading = self.reading[0] if len(self.reading) == 1 else self.reading
        shown = {"update": (reading, self.dt), "predict": (self.dt,), "reset": ()}
        return f"{self.function}({', '.join(map(repr, shown[self.function]))})"


class _Answers(NamedTuple):
    results: Array  # a row for each call but `reset`
    state: dict[str, float]


def _state_of(tracker: Tracker) -> dict[str, float]:
    """What decides later answers, by its place in the C. So a fault need not show at once."""
    state = {k: getattr(tracker, k) for k in ("unconfirmed", "missing", "unexplained", "misfit")}
    for a, limit in enumerate(tracker.variance_limits):
        axis = f"axis[{a}]" if len(tracker.axes) > 1 else "axis"
        state[f"{axis}.variance_limit"] = limit
    for i, track in enumerate(tracker.tracks):
        names = "evidence", "share", "run", "returns"
        state |= {f"tracks[{i}].{name}": getattr(track, name) for name in names}
    return state


@dataclass(frozen=True)
class Sequence(Case):
    """`spec` has the numbers of the model, which is the default one or is built at run time."""

    spec: Spec
    calls: tuple[Call, ...]
    counted: bool = True

    def drive(self, script: Script) -> Check:
        numbers = self._interface.model_numbers
        is_default = numbers == script.interface.model_numbers
        if not is_default:
            script.set("model", list(numbers.values()))
        script.fill("tracker")
        model = DEFAULT_MODEL if is_default else "model"
        started = [script.call("tracker_init", "tracker", model)]
        returned, places = [], []
        for k, call in enumerate(self.calls):
            if k == len(self.calls) // 2:  # which must change nothing
                started.append(script.call("tracker_resume", "tracker", model))
            if call.function == "reset":
                script.call("tracker_reset", "tracker")
                continue
            if call.function == "update":
                returned.append(call_update(script, self.spec, call.reading, call.dt, call.density))
            else:
                returned.append(script.call("tracker_predict", "tracker", call.dt, "result"))
            places.append(np.r_[script.get("result")])
        width, paths, state = len(script.interface.slots("@_result")), [], slice(0)
        if not script.variables["tracker"].opaque:
            paths = [slot.path for slot in script.interface.slots("@_tracker")]
            state = script.get("tracker")

        def check(replies: Array) -> list[Finding]:
            results = replies[np.array(places, int).reshape(-1, width)]
            got = _Answers(results, dict(zip(paths, replies[state].tolist(), strict=True)))
            if np.any(replies[started] != Status.OK):
                return [Finding("tracker_init or tracker_resume refused a valid model")]
            if not np.array_equal(replies[returned], got.results[:, -1]):
                return [Finding("a call returned a status that does not fit its result")]
            return [self._judge(got)]

        return check

    def describe(self) -> str:
        numbers = self._interface.model_numbers
        lines = ["model: " + ", ".join(f"{name} {value!r}" for name, value in numbers.items())]
        lines.append("calls: " + ", ".join(map(str, self.calls)))
        if self.spec.kind == "per_reading":
            lines.append(f"densities: {[c.density for c in self.calls if c.function == 'update']}")
        return "\n".join(lines)

    def simpler(self) -> Iterator[Case]:
        count = len(self.calls)
        for size in (count >> shift for shift in range(1, count.bit_length())):
            for end in range(count, 0, -size):
                yield replace(self, calls=self.calls[: max(end - size, 0)] + self.calls[end:])

    @cached_property
    def _interface(self) -> Interface:
        return api.interface(self.spec)

    @cached_property
    def _axes(self) -> list[Axis]:
        return axes_of(self.spec)

    @cached_property
    def _bound(self) -> float:
        return PRECISIONS[self.spec.precision].bound

    @cached_property
    def _exact(self) -> tuple[_Answers, list[list[str]]]:
        return self._replay(Flipping.of(self.spec, self._bound))

    def _replay(self, choices: Flipping) -> tuple[_Answers, list[list[str]]]:
        """The reference's answers, and the close calls up to each result and to the end."""
        tracker, rows, close = Tracker(self._axes, choices), [], []
        for call in self.calls:
            if call.function == "reset":
                tracker.reset()
                continue
            density = call.density if self.spec.kind == "per_reading" else 0.0
            if call.function == "update":
                rows.append(flat(tracker.update(call.reading, call.dt, density)))
            else:
                rows.append(flat(tracker.predict(call.dt)))
            close.append(list(choices.close))
        width = len(self._interface.slots("@_result"))
        answers = _Answers(np.array(rows, float).reshape(-1, width), _state_of(tracker))
        return answers, [*close, choices.close]

    def _state_errors(self, got: _Answers, expected: _Answers) -> dict[str, float]:
        """Counts must be equal. A small core does not give its state."""
        return {
            path: abs(got.state.get(path, value) - value)
            / (_STATE_SLACK * (value or 1) if path.endswith(_REAL_FIELDS) else 1)
            for path, value in expected.state.items()
        }

    def _errors(self, got: _Answers, expected: _Answers) -> Array:
        """A row for each result, and one for the state, in units that the bound applies to."""
        units, rounding = error_units(expected.results, self.spec)
        apart = np.abs(got.results - expected.results)
        if self.spec.wraps:  # both ends of the range are right, and nothing beyond them is
            model, mean = self._axes[0].model, got.results[:, 0]
            nearer = np.minimum(apart[:, 0], np.abs(self._axes[0].span - apart[:, 0]))
            apart[:, 0] = np.where((model.low <= mean) & (mean <= model.high), nearer, np.inf)
        last = np.zeros(apart.shape[1])
        last[-2] = np.max(list(self._state_errors(got, expected).values()))
        rows: Array = np.vstack([np.maximum(apart - rounding, 0) / units, last])
        return np.where(np.isnan(rows), np.inf, rows)

    def _agreement(self, errors: Array, slack: Array | float = 0.0) -> int:
        """How many rows agree before the first that does not."""
        return int(np.argmin(np.append(np.all(errors <= self._bound + slack, axis=1), False)))

    def _judge(self, got: _Answers) -> Finding:
        (expected, close), flips, excuses = self._exact, frozenset[int](), set()
        errors = self._errors(got, expected)
        while (agreed := self._agreement(errors)) < len(errors):
            for flip in sorted(set(range(len(close[agreed]))) - flips)[: -_MOST_FLIPS - 1 : -1]:
                other, others_close = self._replay(
                    Flipping.of(self.spec, self._bound, flips | {flip})
                )
                if self._agreement(others := self._errors(got, other)) > agreed:
                    excuses.add(NAMES[close[agreed][flip]])
                    expected, close, errors, flips = other, others_close, others, flips | {flip}
                    break
            else:
                agreed = self._agreement(errors, self._reach(expected, flips))
                if agreed < len(errors):
                    return Finding(self._fault(got, expected, agreed), counted=self.counted)
                excuses.add(NAMES["unstable"])
                errors = errors[: self._agreement(errors)]
        axes, worst = self.spec.axes, errors.max(axis=0, initial=0).tolist()
        mean_error, variance_error = max(worst[:axes]), max(worst[axes : axes + axes * axes])
        statuses = set(map(Status, expected.results[:, -1].astype(int).tolist()))
        return Finding(None, mean_error, variance_error, excuses, statuses, self.counted)

    def _reach(self, expected: _Answers, flips: frozenset[int]) -> Array:
        """How far rounding alone may move each number."""
        rng = np.random.RandomState(0)
        shaken = (
            self._replay(Flipping.of(self.spec, self._bound, flips, rng))[0] for _ in range(_SHAKES)
        )
        reach: Array = 2 * np.max([self._errors(answers, expected) for answers in shaken], axis=0)
        return reach

    def _fault(self, got: _Answers, expected: _Answers, row: int) -> str:
        if row == len(got.results):
            errors = self._state_errors(got, expected)
            path = list(errors)[np.argmax(list(errors.values()))]
            return (
                f"the tracker ends with {path} {got.state[path]:.9g}; "
                f"the reference's is {expected.state[path]:.9g}"
            )
        answered = [each for each in enumerate(self.calls, 1) if each[1].function != "reset"]
        number, call = answered[row]
        return (
            f"call {number}, {call}, gave {self._show(got.results[row])}\n"
            f"reference gives {self._show(expected.results[row])}"
        )

    def _show(self, result: Array) -> str:
        *numbers, status = result.tolist()
        pairs = zip(self._interface.slots("@_result"), numbers, strict=False)
        label = Status(int(status)).label if status in list(Status) else f"status {status!r}"
        return "".join(f"{slot.path} {number!r}, " for slot, number in pairs) + label
