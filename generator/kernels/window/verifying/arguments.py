"""Null pointers, and models on either side of each limit."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cluttergen.kernels.interface import REAL
from cluttergen.kernels.kernel import Case, Check, Finding
from cluttergen.kernels.script import DEFAULT_MODEL, GARBAGE, Script
from cluttergen.kernels.window.api import interface, model_numbers
from cluttergen.kernels.window.sensor import sensor_of
from cluttergen.kernels.window.verifying import drawing
from cluttergen.kernels.window.verifying.calls import push, put_readings
from cluttergen.reference import Status
from cluttergen.reference.model import Array
from cluttergen.spec import Spec
from cluttergen.spec.checks import MAX_NEAR_RATIO, MIN_NEAR_RATIO
from cluttergen.spec.circle import MIN_TURN
from cluttergen.spec.precision import MAX_RATIO, MIN_RATIO, PRECISIONS

Numbers = Mapping[str, float]


class _Expectations:
    """Calls whose answers are known without the reference."""

    def __init__(self, script: Script, spec: Spec) -> None:
        self.script = script
        self._sensor, nothing = sensor_of(spec), np.full((spec.n, spec.axes), np.nan)
        densities = nothing[:, 0] if spec.kind == "per_reading" else None
        self.arrays = put_readings(script, nothing, densities)
        self._bound = PRECISIONS[spec.precision].bound
        self._tests: list[tuple[str, Callable[[Array], bool]]] = []
        self._statuses: set[Status] = set()

    def returns(self, status: Status, function: str, *arguments: str | float | None) -> None:
        """Make a call that must return `status`."""
        place = self.script.call(function, *arguments)
        self._call = f"{function}({', '.join('NULL' if a is None else str(a) for a in arguments)})"
        self._statuses.add(status)
        self._expect(f"return {status.label}", lambda replies: replies[place] == status)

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
        wanted = np.tile(one, count)
        self._expect(
            f"give the prior, as {one.tolist()}",
            lambda replies: np.allclose(replies[place], wanted, self._bound, 0),
        )
        self.leaves("results", self.script.get("results", count + 1), skip=len(wanted))

    def leaves(self, variable: str, place: slice | None = None, skip: int = 0) -> None:
        """The last call must have left a variable as `fill` made it."""
        after = place or self.script.get(variable)
        self.script.fill(variable)
        filled = self.script.get(variable)
        self._expect(
            f"write no more of `{variable}`",
            lambda r: np.array_equal(r[after][skip:], r[filled][skip : after.stop - after.start]),
        )

    def writes(self, variable: str) -> None:
        """The last call must have changed a variable's first number."""
        after = self.script.get(variable, 1)
        self.script.fill(variable)
        filled = self.script.get(variable, 1)
        self._expect(f"write `{variable}`", lambda r: r[after][0] != r[filled][0])

    def check(self, replies: Array) -> list[Finding]:
        fault = next((what for what, holds in self._tests if not holds(replies)), None)
        return [Finding(fault, statuses=set() if fault else self._statuses, counted=False)]

    def _expect(self, what: str, holds: Callable[[Array], bool]) -> None:
        self._tests.append((f"{self._call} should {what}, and did not", holds))


@dataclass(frozen=True)
class ModelLimit(Case):
    """A model that the C must take, or must refuse. The window is empty."""

    spec: Spec
    numbers: Numbers
    is_valid: bool

    def drive(self, script: Script) -> Check:
        expect = _Expectations(script, self.spec)
        script.set("model", list(self.numbers.values()))
        if self.is_valid:
            expect.gives_prior(self.numbers, Status.NO_DATA, "estimate", "model", *expect.arrays)
        else:
            default = script.interface.model_numbers
            for function in ("estimate", "estimate_batch"):
                expect.gives_prior(default, Status.BAD_ARGUMENT, function, "model", *expect.arrays)
        return expect.check

    def describe(self) -> str:
        numbers = ", ".join(f"{name} {value!r}" for name, value in self.numbers.items())
        return f"model: {numbers}\nreadings: all missing"


@dataclass(frozen=True)
class NullPointers(Case):
    """Each pointer of each function as NULL, and what else `explain` and a stream must refuse."""

    spec: Spec

    def drive(self, script: Script) -> Check:
        expect, bad = _Expectations(script, self.spec), Status.BAD_ARGUMENT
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

    def _explain(self, expect: _Expectations) -> None:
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


def _axis_limits(spec: Spec) -> Iterator[tuple[dict[str, float], bool]]:
    p, sd = PRECISIONS[spec.precision], spec.noise_sd
    most, least = min(MAX_RATIO * sd, p.max_magnitude), max(MIN_RATIO * sd, p.min_sd)
    farthest = MAX_NEAR_RATIO * sd
    means = ["prior_mean", *["clutter_mean"] * (spec.kind == "gaussian")]
    sds = [name.replace("mean", "sd") for name in means]
    for out, is_valid in ((0.99, True), (1.02, False)):  # the C gives near terms and turns 1% more
        yield {"low": -most * out}, is_valid
        yield {"high": most * out}, is_valid
        yield {"low": 0.0, "high": (MIN_TURN * sd if spec.wraps else least) / out}, is_valid
        yield from (({name: side * most * out}, is_valid) for name in means for side in (-1, 1))
        yield from (({name: x}, is_valid) for name in sds for x in (most * out, least / out))
        if spec.shared_sd:
            yield {"shared_sd": most * out}, is_valid
        for term in (f"near_terms[{k}]." for k in range(len(spec.near))):
            for name, x in ("offset", -farthest), ("offset", farthest), ("sd", farthest):
                yield {term + name: x * out}, is_valid
            yield {term + "sd": MIN_NEAR_RATIO * sd / out}, is_valid
    for term in (f"near_terms[{k}]." for k in range(len(spec.near))):
        yield from (({term + "weight": x}, False) for x in (-1e-6, 1))
        yield {term + "weight": 0, term + "sd": 0}, True
    if spec.shared_sd:
        yield from (({"shared_sd": x}, x == 0) for x in (-sd, 0))
    yield {"low": spec.model().high, "high": spec.model().low}, False
    yield from (({"noise_sd": x}, False) for x in (0, -sd))


def _limits(spec: Spec) -> Iterator[tuple[dict[str, float], bool]]:
    """Changes to the spec's model that are just valid, or just not."""
    for k, axis in enumerate(spec.per_axis):
        for changes, is_valid in _axis_limits(axis):
            yield {sensor_of(spec).slots(field)[k]: x for field, x in changes.items()}, is_valid
    if spec.stuck_after:
        yield from (({"stuck_after": x}, x != 1) for x in (0.0, 1.0, 2.0, 65535.0))
    yield from (({"tolerance": x}, 0 <= x <= 1) for x in (-1e-6, 0, 1, 1.001))
    yield from (({"weight": x}, 0 <= x < 1) for x in (-1e-6, 0, 1, *[0.999999] * (not spec.near)))


def argument_cases(spec: Spec) -> Iterator[Case]:
    """The limits are tried in three sets of units, as some depend on the noise sd."""
    yield NullPointers(spec)
    p = PRECISIONS[spec.precision]
    for slot in interface(spec).slots("@_model"):
        if slot.type == REAL and not slot.path.startswith("error_codes"):
            for value in (np.nan, np.inf, -np.inf):
                yield ModelLimit(spec, model_numbers(spec) | {slot.path: value}, False)
    sensor = sensor_of(spec)
    shared = np.minimum(sensor.column("shared_sd"), sensor.noise_sd)
    # With the sensor's own range, the model could not be moved to either end of the noise's.
    compact = drawing.with_dense_clutter(drawing.changed(spec, prior_mean=0, shared_sd=shared), 20)
    scaled = [spec]
    for end, beyond in ((p.min_noise_sd * 1.01, 0.98), (p.max_noise_sd * 0.99, 1.02)):
        if (moved := drawing.in_other_units(compact, end / sensor.noise_sd, 0)) is not compact:
            for name in sensor.slots("noise_sd"):
                yield ModelLimit(spec, model_numbers(moved) | {name: end * beyond}, False)
            scaled.append(moved)
    for each in scaled:
        for changes, is_valid in _limits(each):
            yield ModelLimit(spec, model_numbers(each) | changes, is_valid)
