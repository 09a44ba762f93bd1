"""Null pointers, and models on either side of each limit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cluttergen.kernels.interface import REAL
from cluttergen.kernels.kernel import Case, Check, Finding
from cluttergen.kernels.script import DEFAULT_MODEL, GARBAGE, Script
from cluttergen.kernels.tracker import api
from cluttergen.kernels.tracker.running import arithmetic_of, axes_of, flat
from cluttergen.kernels.tracker.verifying.models import changed, rescaled, with_clutter_within
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.reference.tracker import Tracker
from cluttergen.spec import Spec
from cluttergen.spec.checks import MAX_NEAR_RATIO, MIN_NEAR_RATIO
from cluttergen.spec.circle import MIN_TURN
from cluttergen.spec.motion import MAX_CONFIRM
from cluttergen.spec.precision import MAX_RATIO, MIN_RATIO, PRECISIONS

Numbers = Mapping[str, float]


class _Expectations:
    """Calls on a tracker that has had no reading, whose answers are known without the reference."""

    def __init__(self, script: Script, spec: Spec) -> None:
        self.script, self._bound = script, PRECISIONS[spec.precision].bound
        # With several axes, a null reading is a missing one.
        self._missing = [None if spec.axes > 1 else np.nan, *[1.0] * (spec.kind == "per_reading")]
        self._prior = flat(Tracker(axes_of(spec), arithmetic_of(spec)).predict(-1))[:-1]
        # A wider prior is lost at the first call.
        self._keeps_prior = all(axis.model.prior_sd <= axis.span for axis in axes_of(spec))
        self._wanted: list[tuple[str, slice, list[float]]] = []

    def returns(self, status: Status, function: str, *arguments: str | float | None) -> str:
        """Make a call that must return `status`."""
        place = self.script.call(function, *arguments)
        call = f"{function}({', '.join('NULL' if a is None else str(a) for a in arguments)})"
        self._wanted.append((f"{call} returned", slice(place, place + 1), [status]))
        return call

    def answers(self, status: Status, tracker: str | None, result: str | None = "result") -> None:
        """Both functions must give the status, and the default model's prior in any result."""
        for function, inputs in ("tracker_update", self._missing), ("tracker_predict", []):
            self.script.fill("result")
            call = self.returns(status, function, tracker, *inputs, 0.0, result)
            if result:
                self._wanted.append(
                    (f"{call} gave", self.script.get(result), [*self._prior, status])
                )

    def is_fresh(self) -> None:
        """The tracker must have the default model's numbers, and no reading."""
        if self._keeps_prior:
            self.answers(Status.NO_DATA, "tracker")

    def check(self, replies: Array) -> list[Finding]:
        for what, place, wanted in self._wanted:
            if not np.allclose(replies[place], wanted, self._bound, 0):
                fault = f"{what} {replies[place].tolist()}, and not {list(map(float, wanted))}"
                return [Finding(fault, counted=False)]
        return [Finding(counted=False)]


@dataclass(frozen=True)
class ModelLimit(Case):
    """A model that the C must take, or must refuse."""

    spec: Spec
    numbers: Numbers
    is_valid: bool

    def drive(self, script: Script) -> Check:
        expect = _Expectations(script, self.spec)
        script.set("model", list(self.numbers.values()))
        script.call("tracker_init", "tracker", DEFAULT_MODEL)
        status = Status.OK if self.is_valid else Status.BAD_ARGUMENT
        expect.returns(status, "tracker_init", "tracker", "model")
        if not self.is_valid:
            script.call("tracker_reset", "tracker")
            expect.answers(status, "tracker")
        return expect.check

    def describe(self) -> str:
        return "model: " + ", ".join(f"{name} {value!r}" for name, value in self.numbers.items())


@dataclass(frozen=True)
class NullPointers(Case):
    """Each pointer of each function as NULL, and a tracker that was never started."""

    spec: Spec

    def drive(self, script: Script) -> Check:
        expect, bad = _Expectations(script, self.spec), Status.BAD_ARGUMENT
        expect.returns(bad, "tracker_init", None, DEFAULT_MODEL)
        script.call("tracker_reset", None)
        expect.answers(bad, None)
        expect.answers(bad, None, None)
        script.fill("tracker", 0)  # as a static one is before `init`
        script.call("tracker_reset", "tracker")
        expect.answers(bad, "tracker")
        # At run time, 0 turns stuck_after off.
        numbers = script.interface.model_numbers
        script.set("model", [x * (name != "stuck_after") for name, x in numbers.items()])
        expect.returns(Status.OK, "tracker_init", "tracker", "model")
        expect.answers(bad, "tracker", None)
        expect.is_fresh()
        expect.returns(bad, "tracker_init", "tracker", None)
        expect.answers(bad, "tracker")
        return expect.check

    def describe(self) -> str:
        return "null pointers, and a tracker that was never started"


@dataclass(frozen=True)
class Resuming(Case):
    """A state goes on under the same numbers at another address, and under no others."""

    spec: Spec

    def drive(self, script: Script) -> Check:
        expect, numbers = _Expectations(script, self.spec), script.interface.model_numbers

        def resumes(status: Status, model: str | None = DEFAULT_MODEL) -> None:
            expect.returns(status, "tracker_resume", "tracker", model)

        expect.returns(Status.BAD_ARGUMENT, "tracker_resume", None, DEFAULT_MODEL)
        for byte in 0, GARBAGE, 0xFF:
            script.fill("tracker", byte)
            resumes(Status.NO_DATA)
            expect.is_fresh()
        script.fill("model")  # padding must not count
        script.set("model", list(numbers.values()))
        resumes(Status.OK, "model")
        resumes(Status.OK)
        script.fill("model")  # the tracker must have let go of it
        script.call("tracker_reset", "tracker")
        expect.is_fresh()
        resumes(Status.BAD_ARGUMENT, None)
        expect.answers(Status.BAD_ARGUMENT, "tracker")
        resumes(Status.NO_DATA)
        places = {}
        for name, x in numbers.items():
            script.set("model", list((numbers | {name: x / 2 or 1}).values()))
            script.call("tracker_init", "tracker", DEFAULT_MODEL)
            places[name] = script.call("tracker_resume", "tracker", "model")

        def check(replies: Array) -> list[Finding]:
            for name, place in places.items():
                if replies[place] == Status.OK:
                    return [Finding(f"tracker_resume went on with another {name}", counted=False)]
            return expect.check(replies)

        return check

    def describe(self) -> str:
        return "tracker_resume on zeros and garbage, and with the same and other models"


Limits = Iterator[tuple[dict[str, float], bool]]  # changes to a model, and whether it stays valid


def _axis_limits(axis: Spec) -> Limits:
    p, sd, model = PRECISIONS[axis.precision], axis.noise_sd, axis.model()
    most, least = min(MAX_RATIO * sd, p.max_magnitude), max(MIN_RATIO * sd, p.min_sd)
    for out, valid in ((0.99, True), (1.01, False)):
        far, narrowest = most * out, (MIN_TURN * sd if axis.wraps else least) / out
        yield from (({name: side * far}, valid) for name, side in (("low", -1), ("high", 1)))
        yield {"low": 0.0, "prior_mean": 0.0, "high": narrowest}, valid
        for name in ["clutter_mean", *["prior_mean"] * (not axis.wraps)]:
            yield from (({name: x}, valid) for x in (-far, far))
        for name in "prior_sd", "clutter_sd":
            yield from (({name: x}, valid) for x in (far, least / out))
        yield {"shared_sd": far}, valid
        for name in "accel_sd", "walk_sd", "rate_sd":
            yield {name: p.max_noise_sd * out}, valid
    for name in "shared_sd", "accel_sd", "walk_sd", "rate_sd":
        yield from (({name: x}, x == 0) for x in (-1e-6 * sd, 0.0))
    yield {"low": model.high, "high": model.low}, False
    yield from (({"noise_sd": x}, False) for x in (0, -sd))
    if axis.wraps:
        yield from (
            ({"prior_mean": x}, False)
            for x in (2 * model.low - model.high, 2 * model.high - model.low)
        )


def _common_limits(spec: Spec) -> Limits:
    yield from (({"weight": x}, 0 <= x < 1) for x in (-1e-6, 0, 1, *[0.999999] * (not spec.near)))
    yield from (
        ({"confirm": x}, 0 < x <= MAX_CONFIRM) for x in (0.0, 1.0, MAX_CONFIRM, MAX_CONFIRM + 1.0)
    )
    yield from (({"stuck_after": x}, x != 1) for x in (0.0, 1.0, 2.0))
    for k, term in enumerate(spec.near):
        weight, offset, sd = (f"near_terms[{k}].{name}" for name in term._fields)
        least, most = MIN_NEAR_RATIO * spec.noise_sd, MAX_NEAR_RATIO * spec.noise_sd
        room = spec.model().signal_weight + term.weight
        yield from (({weight: x}, 0 < x < room - 9e-4) for x in (-1e-6, room - 1e-3, room - 8e-4))
        yield {weight: 0, offset: 0, sd: 0}, True
        for out in 1, 1.02:
            yield from (({offset: side * most * out}, out == 1) for side in (-1, 1))
            yield from (({sd: x}, out == 1) for x in (least / out, most * out))


def _limits(spec: Spec) -> Limits:
    yield from _common_limits(spec)
    for a, axis in enumerate(spec.per_axis):
        index = f"[{a}]" * (spec.axes > 1)
        for changes, valid in _axis_limits(axis):
            yield {name + index: value for name, value in changes.items()}, valid


def argument_cases(spec: Spec) -> Iterator[Case]:
    """The limits are tried in three sets of units, as some depend on the noise sd."""
    yield NullPointers(spec)
    yield Resuming(spec)
    p, interface = PRECISIONS[spec.precision], api.interface(spec)
    for slot in interface.slots("@_model"):
        if slot.type == REAL and not slot.path.startswith("error_codes"):
            for value in (np.nan, np.inf, -np.inf):
                yield ModelLimit(spec, interface.model_numbers | {slot.path: value}, False)
    still = dict.fromkeys(("prior_mean", "accel_sd", "walk_sd", "rate_sd"), 0)
    alike = changed(spec, lambda axis: still | {"noise_sd": spec.per_axis[0].noise_sd})
    compact, scaled = with_clutter_within(alike, 20), [spec]
    for end, beyond in ((p.min_noise_sd * 1.01, 0.98), (p.max_noise_sd * 0.99, 1.02)):
        if (moved := rescaled(compact, end / compact.per_axis[0].noise_sd)) is not compact:
            numbers = api.interface(moved).model_numbers
            yield ModelLimit(spec, numbers | {next(iter(numbers)): end * beyond}, False)
            scaled.append(moved)
    for each in scaled:
        numbers = api.interface(each).model_numbers
        for changes, is_valid in _limits(each):
            if changes.keys() <= numbers.keys():
                yield ModelLimit(spec, numbers | changes, is_valid)
