"""Starting and resuming a tracker: with null pointers, senseless models and garbage."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cluttergen.kernels.expectations import Expectations, describe_model
from cluttergen.kernels.kernel import Case, Check, Finding
from cluttergen.kernels.limit_cases import models_at_limits
from cluttergen.kernels.script import DEFAULT_MODEL, GARBAGE, Script
from cluttergen.kernels.tracker import api
from cluttergen.kernels.tracker.running import arithmetic_of, axes_of, flat
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.reference.tracker import Tracker
from cluttergen.spec import Spec

Numbers = Mapping[str, float]


class _FreshTracker(Expectations):
    """Calls on a tracker that has had no reading."""

    def __init__(self, script: Script, spec: Spec) -> None:
        super().__init__(script)
        # With several axes, a null reading is a missing one.
        self._missing = [None if spec.axes > 1 else np.nan, *[1.0] * (spec.kind == "per_reading")]
        self._prior = flat(Tracker(axes_of(spec), arithmetic_of(spec)).predict(-1))[:-1]
        # A wider prior is lost at the first call.
        self._keeps_prior = all(axis.model.prior_sd <= axis.span for axis in axes_of(spec))

    def answers(self, status: Status, tracker: str | None, result: str | None = "result") -> None:
        """Both functions must give the status, and the default model's prior in any result."""
        for function, inputs in ("tracker_update", self._missing), ("tracker_predict", []):
            self.script.fill("result")
            self.returns(status, function, tracker, *inputs, 0.0, result)
            if result:
                self.gives(self.script.get(result), [*self._prior, status])

    def is_fresh(self) -> None:
        """The tracker must have the default model's numbers, and no reading."""
        if self._keeps_prior:
            self.answers(Status.NO_DATA, "tracker")


@dataclass(frozen=True)
class ModelLimit(Case):
    """A model that the C must take, or must refuse."""

    spec: Spec
    numbers: Numbers
    is_valid: bool

    def drive(self, script: Script) -> Check:
        expect = _FreshTracker(script, self.spec)
        script.set("model", list(self.numbers.values()))
        script.call("tracker_init", "tracker", DEFAULT_MODEL)
        status = Status.OK if self.is_valid else Status.BAD_ARGUMENT
        expect.returns(status, "tracker_init", "tracker", "model")
        if not self.is_valid:
            script.call("tracker_reset", "tracker")
            expect.answers(status, "tracker")
        return expect.check

    def describe(self) -> str:
        return describe_model(self.numbers)


@dataclass(frozen=True)
class NullPointers(Case):
    """Each pointer of each function as NULL, and a tracker that was never started."""

    spec: Spec

    def drive(self, script: Script) -> Check:
        expect, bad = _FreshTracker(script, self.spec), Status.BAD_ARGUMENT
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
        expect, numbers = _FreshTracker(script, self.spec), script.interface.model_numbers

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


def cases(spec: Spec) -> Iterator[Case]:
    yield NullPointers(spec)
    yield Resuming(spec)
    models = list(models_at_limits(spec, api.interface))
    if spec.wraps:  # a tracker's first angle must be within the range
        own, (low, high) = api.interface(spec).model_numbers, spec.bounds
        models += [(own | {"prior_mean": x}, False) for x in (2 * low - high, 2 * high - low)]
        models = [(n, valid and n["low"] <= n["prior_mean"] <= n["high"]) for n, valid in models]
    yield from (ModelLimit(spec, *model) for model in models)
