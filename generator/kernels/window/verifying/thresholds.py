"""Windows on either side of the solver's thresholds, where a wrong constant shows.

Random windows seldom come near a threshold. So each family here varies a window or its model by one
number, from 0 to 1, and bisection on the reference finds where its answer changes.
"""

import itertools
from collections.abc import Callable, Hashable

import numpy as np
from numpy.random import RandomState

from cluttergen.kernels.other_models import pick
from cluttergen.kernels.window.sensor import sensor_of
from cluttergen.kernels.window.verifying import drawing
from cluttergen.kernels.window.verifying.drawing import changed
from cluttergen.kernels.window.verifying.judging import Window
from cluttergen.reference import Status
from cluttergen.spec import Spec

Family = Callable[[float], Window]

_HALVINGS = 7
_MOST_READINGS = 64  # the rest are missing, which keeps the search quick
_TRIES = 300  # for a status that no other window has


def _family(rng: RandomState, spec: Spec, kind: str) -> Family:
    sensor = sensor_of(spec)
    sd = sensor.noise_sd
    most = min(spec.n, _MOST_READINGS)
    count = pick(rng, [most, most, rng.randint(1, most + 1)])
    value = drawing.draw_point(rng, sensor)
    heading = drawing.draw_heading(rng, sensor) * pick(rng, [-1, 1])
    mixed = drawing.draw_readings(rng, sensor, value, count, pick(rng, drawing.SHAPES))
    noise = rng.normal(0, sd * pick(rng, [0.1, 0.5, 1]), (count, spec.axes))
    rank = rng.permutation(count)[:, None]
    second = rank < count * pick(rng, [0.5, 0.5, 0.45, 0.3])
    halo = rng.normal(0, sd * pick(rng, [6, 15, 40]), (count, spec.axes))
    densities = drawing.draw_densities(rng, spec, spec.n)

    def window(t: float) -> Window:
        varied, x = spec, mixed
        if kind == "gap":
            x = value + noise + second * heading * 14 * t
        elif kind == "rival's scatter":
            x = value + noise * np.where(second, 40**t / 4, 1) + second * heading * 25
        elif kind == "straggler":  # this and the next end the shortcut past the search
            x = value + noise + (np.arange(count) == 0)[:, None] * heading * (2 + 7 * t)
        elif kind == "rival's size":
            x = value + noise + (rank < count * (0.2 + 0.4 * t)) * heading * 30
        elif kind == "halo":  # a tight majority, or not quite one, among readings that scatter
            x = value + noise + (rank < count * (0.25 + 0.4 * t)) * halo
        elif kind == "halo's width":
            x = value + noise + second * halo * 30**t / 5
        elif kind == "scatter":
            x = value + (mixed - value) * 100**t / 4
        elif kind == "weight":
            varied = changed(spec, weight=1 / (1 + np.exp(16 * (1 - t) ** 2 - 4)))
        elif kind == "prior":
            varied = changed(spec, prior_mean=value + heading * 60 * t**2, prior_sd=3 * sd)
        else:
            varied = changed(spec, tolerance=1e-4**t)
        return Window(varied, drawing.padded(sensor.models[0].in_range(x), spec.n), densities)

    return window


def _status(window: Window) -> Hashable:
    return window.expected.status


def _steps(window: Window) -> Hashable:
    return window.expected.iterations, len(window.expected.trace)


def pair(rng: RandomState, spec: Spec) -> list[Window]:
    """Two windows that are nearly alike, and differ in status, or else in the steps taken."""
    kinds = ["gap", "gap", "rival's scatter", "rival's size", "straggler", "scatter", "scatter"]
    kinds += ["halo", "halo", "halo's width", "weight", "prior", "tolerance"]
    family = _family(rng, spec, pick(rng, kinds))
    points = [(t, family(t)) for t in (0, 1 / 3, 2 / 3, 1)]
    for outcome in (_status, _steps):
        spans = [(a, b) for a, b in itertools.pairwise(points) if outcome(a[1]) != outcome(b[1])]
        if spans:
            low, high = pick(rng, spans)
            for _ in range(_HALVINGS):
                t = (low[0] + high[0]) / 2
                middle = t, family(t)
                low, high = (
                    (middle, high) if outcome(middle[1]) == outcome(low[1]) else (low, middle)
                )
            return [low[1], high[1]]
    return [points[1][1], points[2][1]]


def _slowest(family: Family) -> Window:
    """Close in on where the loop takes longest: where one mode is about to become two."""
    centre, reach = 0.5, 0.4
    for _ in range(4):
        windows = {t: family(t) for t in np.linspace(centre - reach, centre + reach, 5).tolist()}
        centre, reach = max(windows, key=lambda t: windows[t].expected.iterations), reach / 3
    return windows[centre]


def with_status(rng: RandomState, spec: Spec, wanted: Status) -> list[Window]:
    """A window with that status, if a bounded search finds one."""
    slow = wanted == Status.NOT_CONVERGED
    for _ in range(_TRIES // 15 if slow else _TRIES):
        varied = drawing.run_time_spec(rng, spec)
        if slow:
            dense = drawing.with_dense_clutter(spec, pick(rng, [6, 15]))
            window = _slowest(_family(rng, changed(dense, tolerance=1e-12), "gap"))
        else:
            window = _family(rng, varied, pick(rng, ["gap", "scatter", "weight"]))(rng.rand())
        if window.expected.status == wanted:
            return [window]
    return []
