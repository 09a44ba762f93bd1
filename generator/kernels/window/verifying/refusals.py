"""What a window must refuse: null pointers, senseless models and senseless results."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cluttergen.kernels.expectations import Expectations, describe_model
from cluttergen.kernels.kernel import Case, Check
from cluttergen.kernels.limit_cases import models_at_limits
from cluttergen.kernels.script import DEFAULT_MODEL, GARBAGE, Script
from cluttergen.kernels.window.api import interface
from cluttergen.kernels.window.sensor import sensor_of
from cluttergen.kernels.window.verifying.calls import push, put_readings
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.spec import Spec

Numbers = Mapping[str, float]


class _EmptyWindow(Expectations):
    """Calls on a window whose readings are all missing."""

    def __init__(self, script: Script, spec: Spec) -> None:
        super().__init__(script)
        self._sensor, nothing = sensor_of(spec), np.full((spec.n, spec.axes), np.nan)
        densities = nothing[:, 0] if spec.kind == "per_reading" else None
        self.arrays = put_readings(script, nothing, densities)

    def gives_prior(
        self, prior: Numbers, status: Status, function: str, *arguments: str | None, count: int = 1
    ) -> None:
        """Make a call that must return `status`, with that prior in each of its results."""
        self.script.fill("results")
        batch = [count] * (function == "estimate_batch")
        self.returns(status, function, *arguments, *batch, "results")
        place = self.script.get("results", count)
        mean, sd = ([prior[k] for k in self._sensor.slots(f)] for f in ("prior_mean", "prior_sd"))
        one = np.concatenate([mean, np.diag(sd).ravel() ** 2, [0, 0, status]])
        self.gives(place, np.tile(one, count))
        self.leaves("results", self.script.get("results", count + 1), skip=count * len(one))

    def leaves(self, variable: str, place: slice | None = None, skip: int = 0) -> None:
        """The last call must have left a variable as `fill` made it."""
        after = place or self.script.get(variable)
        self.script.fill(variable)
        filled = self.script.get(variable)
        self.holds(
            f"write no more of `{variable}`",
            lambda r: np.array_equal(r[after][skip:], r[filled][skip : after.stop - after.start]),
        )

    def writes(self, variable: str) -> None:
        """The last call must have changed a variable's first number."""
        after = self.script.get(variable, 1)
        self.script.fill(variable)
        filled = self.script.get(variable, 1)
        self.holds(f"write `{variable}`", lambda r: r[after][0] != r[filled][0])


@dataclass(frozen=True)
class ModelLimit(Case):
    """A model that the C must take, or must refuse. The window is empty."""

    spec: Spec
    numbers: Numbers
    is_valid: bool

    def drive(self, script: Script) -> Check:
        expect = _EmptyWindow(script, self.spec)
        script.set("model", list(self.numbers.values()))
        if self.is_valid:
            expect.gives_prior(self.numbers, Status.NO_DATA, "estimate", "model", *expect.arrays)
        else:
            default = script.interface.model_numbers
            for function in ("estimate", "estimate_batch"):
                expect.gives_prior(default, Status.BAD_ARGUMENT, function, "model", *expect.arrays)
        return expect.check

    def describe(self) -> str:
        return f"{describe_model(self.numbers)}\nreadings: all missing"


@dataclass(frozen=True)
class NullPointers(Case):
    """Each pointer of each function as NULL, and what else `explain` and a stream must refuse."""

    spec: Spec

    def drive(self, script: Script) -> Check:
        expect, bad = _EmptyWindow(script, self.spec), Status.BAD_ARGUMENT
        default, arrays = script.interface.model_numbers, expect.arrays
        sensor = sensor_of(self.spec)
        moved = zip(sensor.slots("prior_mean"), sensor.noise_sd.tolist(), strict=True)
        own = default | {slot: default[slot] / 2 + sd for slot, sd in moved}
        script.set("model", list(own.values()))
        count = min(script.variables["results"].length - 1, 3)
        for arguments in _each_as_null("model", *arrays):
            prior = own if arguments[0] else default
            expect.gives_prior(prior, bad, "estimate", *arguments)
            expect.gives_prior(prior, bad, "estimate_batch", *arguments, count=count)
        expect.returns(bad, "estimate", "model", *arrays, None)
        expect.returns(bad, "estimate_batch", "model", *arrays, 1, None)
        expect.returns(Status.OK, "estimate_batch", "model", *arrays, 0, "results")
        expect.leaves("results")
        self._explain(expect)

        reading, density = np.ones(sensor.axes), [1.0] * (len(arrays) - 1)
        script.call("stream_init", None, "model")
        push(script, "push", None, reading, *density)
        push(script, "push_count", None, reading, *density)
        script.call("stream_reset", None)
        script.call("stream_resume", None, "model")
        expect.gives_prior(default, bad, "stream_estimate", None)
        script.call("stream_init", "stream", "model")
        expect.returns(bad, "stream_estimate", "stream", None)
        script.fill("stream", 0)  # as a static one is before `init`
        push(script, "push", "stream", reading, *density)
        expect.gives_prior(default, bad, "stream_estimate", "stream")
        for byte in (0, GARBAGE):
            script.fill("stream", byte)
            script.call("stream_resume", "stream", "model")
            expect.gives_prior(own, Status.NO_DATA, "stream_estimate", "stream")
        return expect.check

    def _explain(self, expect: _EmptyWindow) -> None:
        script, inputs = expect.script, [DEFAULT_MODEL, *expect.arrays, "results"]
        sensor = sensor_of(self.spec)
        good = np.append(sensor.column("prior_mean"), np.diag(sensor.noise_sd**2))
        calls: list[tuple[Array, list[str | None]]]
        calls = [(q, [*inputs]) for q in _senseless(good, sensor.axes)]
        calls += [(good, arguments) for arguments in _each_as_null(*inputs)]
        script.fill("signal")
        script.fill("elbo")
        for q, arguments in calls:
            script.set("results", q)
            expect.returns(Status.BAD_ARGUMENT, "explain", *arguments, "signal", "elbo")
            expect.leaves("signal")
            expect.leaves("elbo")
        for outputs in _each_as_null("signal", "elbo"):
            expect.returns(Status.OK, "explain", *inputs, *outputs)
            expect.writes(next(filter(None, outputs)))

    def describe(self) -> str:
        return "null pointers and senseless arguments"


def _senseless(good: Array, axes: int) -> Iterator[Array]:
    """A mean and a covariance, with one number spoiled. Only the upper triangle is read."""
    changes = [(k, x) for k in range(axes) for x in (np.nan, -np.inf)]
    for j, k in itertools.combinations_with_replacement(range(axes), 2):
        changes += [(axes * (1 + j) + k, x) for x in (0 if j == k else np.nan, np.inf)]
    for place, x in changes:
        yield np.where(np.arange(len(good)) == place, x, good)


def _each_as_null(*arguments: str | None) -> Iterator[list[str | None]]:
    for null in range(len(arguments)):
        yield [None if k == null else argument for k, argument in enumerate(arguments)]


def cases(spec: Spec) -> Iterator[Case]:
    yield NullPointers(spec)
    yield from (ModelLimit(spec, *model) for model in models_at_limits(spec, interface))
