"""Random sequences, realistic and hard."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import RandomState

from cluttergen.kernels.other_models import (
    changed,
    clutter_within,
    draw_value,
    in_other_units,
    pick,
    span,
)
from cluttergen.kernels.tracker.running import axes_of, middle, natural_step
from cluttergen.kernels.tracker.verifying.sequence import Call, Sequence
from cluttergen.reference.model import Array, Model
from cluttergen.reference.tracker import simulate_path, simulate_readings
from cluttergen.reference.tracker.simulation import wrapped
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

EPISODES = (
    *("steady", "steady", "jump", "small jump", "burst", "bursts", "stale", "echo", "missing"),
    *("clutter", "too noisy", "fast", "frozen", "gap", "odd readings", "odd calls"),
)


class _Story:
    """A value, and what happens to it and to its sensor, episode by episode."""

    def __init__(self, rng: RandomState, spec: Spec) -> None:
        self.rng, self.spec, self.axes = rng, spec, axes_of(spec)
        models = [axis.model for axis in self.axes]
        self.sd = np.array([model.noise_sd for model in models])
        self.low, self.high = np.transpose([span(model) for model in models])
        self.confirm = self.axes[0].motion.confirm
        self.value = np.array([draw_value(rng, model) for model in models])
        if spec.wraps and rng.rand() < 0.5:
            self.value = self.low + 2 * self.sd  # by the seam
        self.step = natural_step(spec) * pick(rng, [0.25, 1, 1, 4])
        self.irregular = rng.rand() < 0.4
        self.quantum = self.sd * pick(rng, [0, 0, 0, 1, 3])
        weight = spec.weight * pick(rng, [0, 0.5, 1])
        self.sensor = [replace(a, model=replace(a.model, weight=weight)) for a in self.axes]

    def episode(self, kind: str) -> Iterator[Call]:
        rng = self.rng
        count = rng.randint(3, 20) + min(self.confirm, 20)
        if kind in ("stale", "echo", "bursts", "missing", "clutter", "frozen"):
            count += pick(rng, [0, 25])
        dt = self.step * (rng.exponential(1, count) if self.irregular else np.ones(count))
        if kind == "gap":
            dt[0] *= pick(rng, [10, 30, 100, 1e4])
        x = self._readings(kind, dt)
        volume = math.prod(np.clip(self.high - self.low, 1e-90, 1e90).tolist())
        density = rng.choice([0.3, 1, 1, 1, 5], count) / min(max(volume, 1e-30), 1e30)
        if kind == "odd readings":
            for row in x[::2]:
                a = rng.randint(len(row))
                row[a] = pick(rng, self._odd_readings(self.axes[a].model))
            density[1::4] = rng.choice([0, -1, np.nan, np.inf, 1e30], len(density[1::4]))
        for step, reading, own in zip(dt, x.tolist(), density, strict=True):
            yield Call("update", step, reading, own)
            if rng.rand() < 0.05:
                yield Call("predict", self.step * pick(rng, [0, 1, 5, 50]))
            if kind == "odd calls" and rng.rand() < 0.3:
                odd = pick(rng, [0, -0.0, -step, np.nan, np.inf, -np.inf, 1e30, 1e37])
                function = pick(rng, ["update"] * 5 + ["predict"] * 3 + ["reset"])
                yield Call(function, odd, reading, own)

    def _some_axes(self) -> Array:
        """1 for one axis at least, and 0 for the others."""
        chosen = self.rng.rand(len(self.axes))
        return np.asarray((chosen < 0.5) | (chosen == chosen.min()), float)

    def _readings(self, kind: str, dt: Array) -> Array:
        rng, elsewhere = self.rng, np.asarray(self.rng.uniform(self.low, self.high))
        if kind == "jump":
            self.value = elsewhere
        elif kind == "small jump":
            self.value = self.value + self.sd * rng.uniform(-12, 12) * self._some_axes()
        rates = self.sd / self.step * pick(rng, [-2, 8, 40]) * self._some_axes() * (kind == "fast")
        pairs = zip(self.axes, rates, strict=True)
        path = self.value + np.transpose([simulate_path(a.motion, dt, rng, r) for a, r in pairs])
        inside = self.spec.wraps or np.all((self.low < path[-1]) & (path[-1] < self.high))
        self.value = path[-1] if inside else elsewhere
        x = self._spoiled(kind, simulate_readings(self.sensor, path, rng)[0], path, elsewhere)
        return wrapped(
            self.axes, np.round(x / self.quantum) * self.quantum if self.quantum[0] else x
        )

    def _spoiled(self, kind: str, x: Array, path: Array, elsewhere: Array) -> Array:
        rng, sd, place = self.rng, self.sd, np.arange(len(x))[:, None]
        chosen = rng.rand(len(x), 1) < pick(rng, [0.3, 0.4, 0.7])
        away = pick(rng, [elsewhere - path[0], sd * rng.uniform(-15, 15)]) * self._some_axes()
        length = max(self.confirm + rng.randint(-2, 3), 1)
        frozen = np.where(self._some_axes(), path[0] + away * pick(rng, [0, 1]), x)
        spoiled: dict[str, Array] = {
            "burst": x + away * (place < length),
            "bursts": x + away * (place % (length + rng.randint(1, 6)) < length),
            "echo": x + away * chosen,
            "stale": np.where(chosen, path[0], x + away * pick(rng, [0, 1]) + place * sd / 4),
            "missing": np.where(place < len(x) - 3, np.nan, x),
            "clutter": rng.uniform(self.low, self.high, x.shape),
            "too noisy": rng.normal(path, sd * pick(rng, [2, 4, 10])),
            "frozen": np.where(rng.rand(len(x), 1) < 0.1, np.nan, frozen),
        }
        return spoiled.get(kind, x)

    def _odd_readings(self, model: Model) -> list[float]:
        real = PRECISIONS[self.spec.precision].dtype
        ends, huge = [model.low, model.high], float(np.finfo(real).max)
        beyond = np.nextafter(np.array(ends, real), np.array([-np.inf, np.inf], real)).tolist()
        ends += [x for x in beyond if abs(x) > 1e-30]  # a subnormal number may be flushed to 0
        return [np.nan, np.inf, -np.inf, huge, -huge, 0.0, -0.0, *ends, *model.error_codes]


def _as_held(spec: Spec, calls: list[Call]) -> tuple[Call, ...]:
    """With the very numbers that the C is given."""
    rows = [(call.dt, call.density, *(call.reading or [0] * spec.axes)) for call in calls]
    with np.errstate(over="ignore"):
        held = np.array(rows).astype(spec.precision).tolist()
    pairs = zip(calls, held, strict=True)
    return tuple(Call(call.function, dt, x, density) for call, (dt, density, *x) in pairs)


def with_clutter_within(spec: Spec, half_width: float) -> Spec:
    return changed(spec, lambda _, axis: clutter_within(half_width, axis))


def run_time_spec(rng: RandomState, spec: Spec) -> Spec:
    """Other clutter, motion and units."""

    def motion(_: int, axis: Spec) -> dict[str, float]:
        return {
            "accel_sd": axis.noise_sd * pick(rng, [0, 0.01, 0.3]),
            "walk_sd": axis.noise_sd * pick(rng, [0, 0, 0.3]),
            "rate_sd": axis.noise_sd * pick(rng, [0, 0.2, 0.2, 3]),
        }

    if rng.rand() < 0.5:
        spec = with_clutter_within(spec, pick(rng, [8, 30, 100, 400, 5000]))
    spec = changed(spec, weight=pick(rng, [spec.weight, 0.0, 0.02, 0.3, 0.55, 0.8]))
    stuck_after = spec.stuck_after and pick(rng, [spec.stuck_after, 2, 6])
    confirm = pick(rng, [1, 2, 3, 4, 5, 5, 5, 7, 40])
    spec = changed(spec, motion, confirm=confirm, stuck_after=stuck_after)
    wide = spec.precision == "float64"
    scale = 10.0 ** (rng.randint(-80, 81) if wide else rng.randint(-9, 7))
    shift = 0 if spec.wraps else pick(rng, [0, 0, 2e4, -1e9 if wide else -3e5])
    return in_other_units(spec, scale, shift, pick(rng, [1, 1, 1e-2, 1e3]))


def draw_sequence(rng: RandomState, spec: Spec) -> Sequence:
    """A few episodes, under the spec's own model or another."""
    if rng.rand() < 0.6:
        spec = run_time_spec(rng, spec)
    story = _Story(rng, spec)
    kinds = [*["steady"] * (rng.rand() < 0.7), *(pick(rng, EPISODES) for _ in range(2))]
    return Sequence(spec, _as_held(spec, [call for kind in kinds for call in story.episode(kind)]))


def tour(spec: Spec) -> Sequence:
    """One fixed sequence that meets every status, and runs each counter to its limit."""
    near = [(1e-3, term.offset, term.sd) for term in spec.near]
    spec = changed(spec, weight=0.1, near=near, confirm=5, stuck_after=6 * bool(spec.stuck_after))
    spec = with_clutter_within(spec, 400)
    axes, dt = axes_of(spec), natural_step(spec) / 8
    wobble = [0.7 * math.sin(k) for k in range(300)]
    offsets = [
        *[math.nan, *wobble, *(90 + x for x in wobble[:20]), *[90] * 10],
        *[90, 91, *[math.nan] * 300, 90],
    ]
    density = 1 / math.prod(min(max(800 * axis.model.noise_sd, 1e-10), 1e10) for axis in axes)
    readings = [[middle(axis) + axis.model.noise_sd * x for axis in axes] for x in offsets]
    sds = np.array([axis.model.noise_sd for axis in axes])
    noisy = readings[-1] + sds * RandomState(0).normal(0, 3.5, (60, len(axes)))
    readings += noisy.tolist()
    calls = [Call("update", dt, reading, density) for reading in readings]
    calls += [
        Call("predict", dt),
        Call("update", -dt),
        calls[0],
        Call("reset"),
        Call("predict", dt),
    ]
    return Sequence(spec, _as_held(spec, calls), counted=False)
