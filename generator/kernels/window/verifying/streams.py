"""A stream's life: empty, part-filled, full, wrapped around, resumed, reset and filled again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.random import RandomState

from cluttergen.kernels.kernel import Case, Check, Finding
from cluttergen.kernels.other_models import pick
from cluttergen.kernels.script import Script
from cluttergen.kernels.window.sensor import sensor_of
from cluttergen.kernels.window.verifying import drawing
from cluttergen.kernels.window.verifying.calls import describe_model, numbers_for, push, shown
from cluttergen.kernels.window.verifying.judging import Window
from cluttergen.reference.model import Array
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

# Between them these set and clear every bit, and have both signs.
COUNTS = (700, -45_000, 0x55_5555, -0x2A_AAAB, 0x5555_5555, -0x6AAA_AAAB)


class Step(NamedTuple):
    """A call of `stream_<function>`."""

    function: Literal["push", "push_count", "estimate", "reset", "resume"]
    reading: Array | None = None  # to push none is to pass NULL
    density: tuple[float, ...] = ()  # if the spec has them

    def __str__(self) -> str:
        if not self.function.startswith("push"):
            return f"{self.function}()"
        reading = "NULL" if self.reading is None else shown(self.reading)
        return f"{self.function}({', '.join(map(str, [reading, *self.density]))})"


@dataclass(frozen=True)
class StreamSteps(Case):
    """Calls on one stream. Its model is changed after `init`, since it must keep the pointer."""

    generated: Spec
    spec: Spec
    steps: Sequence[Step]

    @cached_property
    def _windows(self) -> list[Window]:
        """What the reference's stream holds at each estimate."""
        windows, ring = [], sensor_of(self.spec).ring()
        held, nothing = PRECISIONS[self.spec.precision].round, np.full(self.spec.axes, np.nan)
        for function, reading, density in self.steps:
            if function == "estimate":
                windows.append(Window(self.spec, *ring.held(), ring.is_stuck))
            elif function == "reset":
                ring.reset()
            elif function != "resume":
                numbers = nothing if reading is None else reading
                ring.push([held(x) for x in numbers.tolist()], *map(held, density))
        return windows

    def drive(self, script: Script) -> Check:
        script.fill("stream")
        script.fill("model")
        script.call("stream_init", "stream", "model")
        script.set("model", list(numbers_for(script, self.spec).values()))
        places = []
        for function, reading, density in self.steps:
            if function == "estimate":
                script.fill("results")
                returned = script.call("stream_estimate", "stream", "results")
                places.append((returned, script.get("results", 1)))
            elif function == "reset":
                script.call("stream_reset", "stream")
            elif function == "resume":
                script.call("stream_resume", "stream", "model")
            else:
                push(script, function, "stream", reading, *density)

        def check(replies: Array) -> list[Finding]:
            finding = Finding(counted=False)
            for k, (window, (returned, result)) in enumerate(
                zip(self._windows, places, strict=True)
            ):
                function = f"stream_estimate, at call {k + 1} of it,"
                window.judge(function, replies[result], finding)
                if not finding.fault and replies[returned] != replies[result][-1]:
                    finding.fault = f"{function} returned another status than that in its result"
                if finding.fault:
                    break
            return [finding]

        return check

    def describe(self) -> str:
        calls = ", ".join(map(str, self.steps))
        return f"{describe_model(self.spec, self.generated)}\nstream: init(), {calls}"

    def simpler(self) -> Iterator[Case]:
        for parts in (2, 4, 16):
            for part in filter(len, np.array_split(np.arange(len(self.steps)), parts)):
                yield replace(self, steps=[*self.steps[: part[0]], *self.steps[part[-1] + 1 :]])


def _pushes(rng: RandomState, spec: Spec, readings: Array, as_counts: bool = False) -> list[Step]:
    """With several axes, one of them is NULL."""
    densities = drawing.draw_densities(rng, spec, len(readings))
    beside = [()] * len(readings) if densities is None else [(x,) for x in densities.tolist()]
    rows = zip(np.round(readings) if as_counts else readings, beside, strict=True)
    steps = [Step("push_count" if as_counts else "push", *row) for row in rows]
    if spec.axes > 1 and len(steps) > 3:
        steps[2] = steps[2]._replace(reading=None)
    return steps


def _life(rng: RandomState, spec: Spec, value: Array) -> list[Step]:
    """Every reading is signal, so that one lost, kept too long or doubled changes the answer."""
    n, steps = spec.n, [Step("estimate")]
    for lengths in ([1, rng.randint(n), n, 1, rng.randint(n)], [n, rng.randint(n) + 1]):
        for length in lengths:
            readings = rng.normal(value, sensor_of(spec).noise_sd, (length, spec.axes))
            readings = sensor_of(spec).models[0].in_range(readings)
            if length > 2:
                k = rng.randint(spec.axes)
                readings[rng.randint(length), k] = pick(rng, [np.nan, np.inf, value[k]])
            steps += [*_pushes(rng, spec, readings), Step("resume"), Step("estimate")]
        steps += [Step("reset"), Step("estimate")]
    return steps


def _freezing(rng: RandomState, spec: Spec, repeats: int, axis: int) -> list[Step]:
    """A sensor that freezes, goes silent, wakes frozen, moves on one axis, freezes and is reset."""
    sensor, look = sensor_of(spec), [Step("estimate")]
    wake = [Step("resume"), *look]
    value, move = drawing.draw_point(rng, sensor), sensor.noise_sd * np.eye(spec.axes)[axis]
    density = (float(1 / sensor.column("prior_sd").prod()),) * (spec.kind == "per_reading")
    frozen, moved, gap = ([Step("push", x, density)] for x in (value, value + move, value * np.nan))
    run = [*moved * 2, *frozen, *gap, *frozen * (repeats - 2), *look, *(frozen + wake) * 2]
    silence = [*gap * spec.n, *look, *frozen, *look]
    return [*run, *silence, *moved, *look, *run, Step("reset"), *frozen, *look]


def _for_counts(spec: Spec, count: int) -> Spec:
    """The spec moved to that level, with the least noise sd that its precision resolves there."""
    sd = max(2, abs(count) * 2.0**-20 * (spec.precision == "float32"))
    moved = drawing.in_other_units(spec, sd / sensor_of(spec).noise_sd, 0)
    mean, low, high = map(sensor_of(moved).column, ("prior_mean", "low", "high"))
    return drawing.in_other_units(moved, 1, (count - mean.clip(low, high)) / sd)


def stream_cases(rng: RandomState, generated: Spec) -> Iterator[Case]:
    """With readings, under two models, and with counts of each size."""
    for spec in (generated, drawing.run_time_spec(rng, generated)):
        value = drawing.draw_point(rng, sensor_of(spec))
        yield StreamSteps(generated, spec, _life(rng, spec, value))
    if generated.stuck_after:
        runs = [(generated.stuck_after, 0), *((2, k) for k in range(generated.axes)), (0, 0)]
        for repeats, axis in runs:
            spec = generated.replace(stuck_after=repeats)
            yield StreamSteps(generated, spec, _freezing(rng, spec, max(repeats, 2), axis))
    for count in COUNTS:
        spec = _for_counts(generated, count)
        noise = rng.normal(0, 1, (min(spec.n, 8), spec.axes))
        readings = count + np.minimum(sensor_of(spec).noise_sd, 1e4) * noise
        yield StreamSteps(generated, spec, [*_pushes(rng, spec, readings, True), Step("estimate")])
