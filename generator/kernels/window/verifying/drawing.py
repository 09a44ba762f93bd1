"""Random windows, realistic and hard, and the models to estimate them under."""

import math
from typing import Any

import numpy as np
from numpy.random import RandomState
from numpy.typing import ArrayLike

from cluttergen.kernels import other_models
from cluttergen.kernels.other_models import ByAxis, clutter_within, draw_value, pick, span
from cluttergen.kernels.window.lanes import has_integer_lanes
from cluttergen.kernels.window.sensor import Sensor, sensor_of
from cluttergen.kernels.window.verifying.judging import Window
from cluttergen.reference.model import Array, Model
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

SHAPES = (
    *("model", "model", "heavy clutter", "near clutter", "all clutter"),
    *("two values", "quantised", "all equal", "too noisy", "drifting"),
)


def changed(spec: Spec, by_axis: ByAxis | None = None, **changes: Any) -> Spec:
    """The spec for a run-time model, or `spec` itself if its C does not promise to take that."""
    return _if_taken(spec, other_models.changed(spec, by_axis, **changes))


def in_other_units(spec: Spec, scale: ArrayLike, shift: ArrayLike) -> Spec:
    """The same, for other_models.in_other_units."""
    return _if_taken(spec, other_models.in_other_units(spec, scale, shift))


def _if_taken(spec: Spec, other: Spec) -> Spec:
    return spec if has_integer_lanes(spec) and not has_integer_lanes(other) else other


def with_dense_clutter(spec: Spec, half_width: float) -> Spec:
    """Clutter within that many noise sd of the prior's mean, which leaves readings in doubt."""
    if spec.axes > 1:  # each further axis thins the clutter out, so it must come closer
        half_width = 3 * (half_width / 3) ** (1 / spec.axes)

    def dense(_: int, axis: Spec) -> dict[str, Any]:
        changes = clutter_within(half_width, axis)
        if spec.kind == "gaussian":
            del changes["range"]
        return changes

    return changed(spec, dense)


def run_time_spec(rng: RandomState, spec: Spec) -> Spec:
    """A model that firmware could build from the default one. Its axes differ from each other."""

    def prior(_: int, axis: Spec) -> dict[str, Any]:
        sd = axis.noise_sd
        return {"prior_sd": pick(rng, [axis.prior_sd] * 2 + [1e5 * sd, 2 * sd, sd / 20])}

    if rng.rand() < 0.3:
        spec = with_dense_clutter(spec, pick(rng, [6, 15, 50]))
    spec = changed(spec, weight=pick(rng, [spec.weight, 0.0, 1e-4, 0.5, 0.9]))
    spec = changed(spec, prior)
    spec = changed(spec, tolerance=pick(rng, [spec.tolerance] * 2 + [0.0, 1e-3, 1e-12, 0.5]))
    if spec.shared_sd and rng.rand() < 0.6:  # or it would hide errors in the rest of the variance
        spec = changed(spec, lambda _, axis: {"shared_sd": pick(rng, [0, axis.noise_sd / 5])})
    if len(spec.near) > 1 and rng.rand() < 0.2:
        spec = changed(spec, near=spec.near[:-1])
    wide, axes = spec.precision == "float64", range(spec.axes)
    scale = [10.0 ** (rng.randint(-90, 91) if wide else rng.randint(-12, 11)) for _ in axes]
    shift = [pick(rng, [0, 2e4, -1e6, 1e12 if wide else 3e6]) for _ in axes]
    # Settle for part of the move where the spec's own numbers leave no room for all of it.
    parts: list[tuple[ArrayLike, ArrayLike]] = [(scale, shift), (scale, 0), (1, shift)]
    moves = (in_other_units(spec, *move) for move in parts)
    return next((moved for moved in moves if moved is not spec), spec)


def hasty_spec(rng: RandomState, spec: Spec) -> Spec:
    """Mostly a model that stops after one iteration, so that a wrong start shows in the answer."""
    if rng.rand() < 0.5:
        spec = with_dense_clutter(spec, pick(rng, [15, 30, 100]))
    spec = changed(spec, tolerance=pick(rng, [spec.tolerance, 1.0, 1.0]))
    return in_other_units(spec, pick(rng, [1, 1e-3, 1e3]), 0)


def draw_point(rng: RandomState, sensor: Sensor) -> Array:
    """A value on each axis."""
    return np.array([draw_value(rng, model) for model in sensor.models])


def draw_heading(rng: RandomState, sensor: Sensor) -> Array:
    """A step of one noise sd, along any line. The caller chooses its sign."""
    way = rng.normal(size=sensor.axes) if sensor.axes > 1 else np.ones(1)
    return np.asarray(sensor.noise_sd * way / np.linalg.norm(way))


def draw_readings(rng: RandomState, sensor: Sensor, value: Array, n: int, shape: str) -> Array:
    """A row for each reading."""
    model, sd, size = sensor.models[0], sensor.noise_sd, (n, sensor.axes)
    signal = rng.normal(value, sd, size)
    if model.near:
        weights, offsets, sds = np.transpose(model.near)
        term = np.searchsorted(np.cumsum(weights), rng.rand(*size) * (1 - model.weight))
        signal = rng.normal(value + np.append(offsets, 0)[term], np.append(sds, sd)[term])
    if model.kind == "gaussian":
        clutter = rng.normal(sensor.column("clutter_mean"), sensor.column("clutter_sd"), size)
    else:
        low, high = np.transpose([span(each) for each in sensor.models])
        clutter = rng.uniform(low, high, size)
    weight = {"heavy clutter": 0.75, "all clutter": 1.0, "all equal": 0}.get(shape, model.weight)
    if shape == "two values":
        signal[::2] += draw_heading(rng, sensor) * pick(rng, [3, -6, 8, 40])
    elif shape == "quantised":
        step = sd * pick(rng, [0.5, 1, 3])
        signal = np.round(signal / step) * step
    elif shape == "all equal":
        signal[:] = value
    elif shape == "near clutter":
        clutter = rng.normal(value, 5 * sd / sensor.axes**0.5, size)
    elif shape == "too noisy":
        signal = rng.normal(value, sd * pick(rng, [2, 4, 10, 50]), size)
    elif shape == "drifting":
        signal += np.outer(np.linspace(0, pick(rng, [5, -15, 40]), n), draw_heading(rng, sensor))
    return model.in_range(np.where(rng.rand(n, 1) < weight, clutter, signal))


def draw_densities(rng: RandomState, spec: Spec, count: int) -> Array | None:
    if spec.kind != "per_reading":
        return None
    volume = math.prod(high - low for low, high in map(span, sensor_of(spec).models))
    densities: Array = 10 ** rng.uniform(-2, 1, count) / volume
    if count and rng.rand() < 0.5:
        densities[rng.randint(count)] = pick(rng, [0, -1, np.nan, np.inf, 1e30])
    return densities


def _odd_number(rng: RandomState, spec: Spec, model: Model, value: float) -> float:
    real = PRECISIONS[spec.precision].dtype
    ends = [model.low, model.high]
    just_outside = np.nextafter(np.array(ends, real), np.array([-np.inf, np.inf], real)).tolist()
    return pick(
        rng,
        [
            value + model.noise_sd * rng.randint(-80, 81) / 10,
            pick(rng, [np.nan, np.inf, -np.inf, 1e30, float(np.finfo(real).max), 0.0, -0.0, 1e-40]),
            pick(rng, [*ends, *just_outside, *model.error_codes * 2]),
        ],
    )


def _odd_reading(rng: RandomState, sensor: Sensor, value: Array) -> Array:
    """The value, but for one axis."""
    reading, k = value.copy(), rng.randint(sensor.axes)
    reading[k] = _odd_number(rng, sensor.spec, sensor.models[k], value[k])
    return reading


def padded(readings: Array, n: int) -> Array:
    """With missing readings at the end, to make n."""
    return np.vstack([readings, np.full((n - len(readings), readings.shape[1]), np.nan)])


def draw_window(rng: RandomState, spec: Spec) -> Window:
    """Simulated readings, a few odd ones, and NaN for the rest."""
    sensor, n = sensor_of(spec), spec.n
    value = draw_point(rng, sensor)
    odd = [_odd_reading(rng, sensor, value) for _ in range(min(n, pick(rng, [0, 0, 1, 3, 8])))]
    count = round((n - len(odd)) * pick(rng, [0, 0.1, 0.3, 0.6, 1, 1, 1, 1, 1, 1]))
    simulated = draw_readings(rng, sensor, value, count, pick(rng, SHAPES))
    readings = padded(np.vstack([*odd, simulated]), n)
    if rng.rand() < 0.7:
        rng.shuffle(readings)
    return Window(spec, readings, draw_densities(rng, spec, n))


def draw_core(rng: RandomState, spec: Spec) -> Window:
    """A core of good readings, with the others a few to a hundred noise sd away.

    Counts and gaps decide the shortcut and MISFIT, and uniform clutter seldom comes this near.
    """
    sensor, n = sensor_of(spec), spec.n
    value, heading = draw_point(rng, sensor), draw_heading(rng, sensor) * pick(rng, [-1, 1])
    readings = rng.normal(value, sensor.noise_sd * pick(rng, [0.3, 1, 1, 1.5]), (n, spec.axes))
    others = min(pick(rng, [1, 2, 3, rng.randint(n // 2 + 1), *[round(n * 0.45)] * 2]), n - 1)
    near, far = pick(rng, [(2, 5), (3, 6), (4, 7), (5, 9), (7, 12), (3, 30), (10, 64), (20, 120)])
    sides = np.where(rng.rand(others) < pick(rng, [0, 0.5]), -1, 1)
    readings[:others] += np.outer(sides * rng.uniform(near, far, others), heading)
    rng.shuffle(readings)
    if n > 4 and rng.rand() < 0.5:  # the shortcut starts from the last two: put them off centre
        readings[-2:] = value - heading * rng.uniform(1.5, 3, (2, 1))
        readings[0] = value + heading * rng.uniform(2.5, 4)
    return Window(spec, sensor.models[0].in_range(readings), draw_densities(rng, spec, n))
