"""The sequences that `verify` draws: spells of everything that a sensor does."""

import dataclasses
from math import inf, nan

import numpy as np
from numpy.random import RandomState

from cluttergen.kernels.auto.bad_calls import BadCalls
from cluttergen.kernels.auto.sequence import Call, Run
from cluttergen.kernels.kernel import Case
from cluttergen.kernels.model import missing_constant
from cluttergen.kernels.script import GARBAGE
from cluttergen.reference.auto import ARITHMETIC, Sensor, rules
from cluttergen.reference.auto.arithmetic import Number
from cluttergen.reference.model import Array
from cluttergen.spec import Spec
from cluttergen.spec.auto import sensor_of


def _sensor(rng: RandomState, spec: Spec) -> Sensor | None:
    """Mostly the default."""
    if rng.rand() < 0.7:
        return None
    return dataclasses.replace(
        sensor_of(spec),
        confirm=int(rng.choice([1, 2, 3, 4, 6])),
        stuck_after=int(rng.choice([0, 2, 5])) * bool(spec.stuck_after),
        wraps=spec.wraps and rng.rand() < 0.7,
    )


def _spell(rng: RandomState, value: float, home: float) -> Array:
    """Some readings in units of the noise, going on from `value`."""
    length, far = rng.randint(1, 13), rng.choice([-1, 1]) * 3 * 100 ** rng.rand()
    noise = rng.normal(size=length) * rng.choice([0, 1, 1, 1, 0.03, 10])
    path = [
        np.full(length, value),
        np.full(length, value + far),
        np.full(length, home),
        value + far / 10 * np.arange(length),
        value + far * rng.normal(size=length),
        value + far * (rng.rand(length) < 0.4),
        np.where(rng.rand(length) < 0.7, nan, value),
    ][rng.randint(7)]
    return np.asarray(path + noise)


def _held(spec: Spec, x: Array) -> list[Number]:
    """As the C holds them."""
    with np.errstate(over="ignore"):
        if spec.precision != "int32":
            return list(x.astype(spec.precision).tolist())
    missing = missing_constant(spec).value
    return list(np.clip(np.nan_to_num(x, nan=missing), missing, -missing - 1).astype(int).tolist())


def _readings(rng: RandomState, spec: Spec, units: Array) -> list[Number]:
    """In the sensor's own units, sometimes in coarse steps, and with a few of the worst kind."""
    reach, integer = ARITHMETIC[spec.precision].reach, spec.precision == "int32"
    units = np.round(units / 3) * 3 if rng.rand() < 0.3 else units
    if spec.range:
        low, high = spec.range
        x = rng.rand() * (high - low) + units * (high - low) * 10 ** rng.uniform(-4, -1.5)
        x = low + (x % (high - low) if spec.wraps else x)
    else:
        scale = 10 ** (rng.uniform(0, 6.5) if integer else rng.uniform(-15, 28))
        x = scale * (units + rng.choice([0, 300, -1e5 * (not integer)]))
    worst = [nan, inf, -inf, 0, reach, -reach, 1.1 * reach, *spec.error_codes, *(spec.range or ())]
    return _held(spec, np.where(rng.rand(x.size) < 0.02, rng.choice(worst, x.size), x))


def _times(rng: RandomState, spec: Spec, count: int) -> list[Number]:
    usual = 10 ** (rng.uniform(0, 8) if spec.precision == "int32" else rng.uniform(-9, 9))
    steps = usual * np.exp(rng.normal(size=count) * rng.choice([0, 0.1, 1]))
    odd = rng.choice([0, 3, 12, 40, 1e30 / usual], count, p=[0.3, 0.2, 0.2, 0.25, 0.05])
    return _held(spec, steps * np.where(rng.rand(count) < 0.06, odd, 1))


def _sequence(rng: RandomState, spec: Spec, spells: int) -> Run:
    units = rng.normal(size=rng.randint(1, 12)) * rng.choice([0, 1, 1])
    for _ in range(spells):
        value = units[np.isfinite(units)][-1]
        units = np.append(units, _spell(rng, value, 0))
    readings, share = _readings(rng, spec, units), rng.choice([0, 0, 0.1, 1])
    calls: list[Call] = []
    for x, dt in zip(readings, _times(rng, spec, len(readings)), strict=True):
        calls.append(Call("filter", x) if rng.rand() < share else Call("tracker_update", x, dt))
        if (chance := rng.rand()) < 0.05:
            calls.append(
                Call("tracker_reset") if chance < 0.004 else Call("tracker_predict", 0, dt)
            )
    return Run(spec, calls, _sensor(rng, spec), int(rng.choice([0, GARBAGE, 0xFF])))


def _tour(spec: Spec) -> Run:
    """What takes more readings than a drawn sequence has, and every function."""
    low, high = spec.range or (0, 4096)
    rng, rest = RandomState(0), np.zeros(4)
    false_runs = [np.append(rest, np.full(length, 300)) for length in (3, 3, 3, 4, 5, 6, 7, 8, 9)]
    units = np.concatenate(
        [rest, rest, *false_runs, rest, np.tile([0, 0, 300], 30), np.full(20, 99)]
    )
    units = np.append(units + rng.normal(size=units.size), np.zeros(rules.FLAT + 12))
    units = np.concatenate([units, rng.uniform(-500, 500, 30), np.full(rules.SILENCE + 2, nan)])
    readings = _held(spec, low + (high - low) * (0.5 + units / 1001))
    calls = [Call("tracker_update", x) for x in readings]
    others = [Call("filter", readings[-1]), Call("tracker_predict"), Call("tracker_reset")]
    stuck = dataclasses.replace(sensor_of(spec), stuck_after=min(spec.stuck_after, rules.FLAT))
    return Run(spec, [*calls, *others, others[0]], stuck, counted=False)


def cases(rng: RandomState, spec: Spec, count: int) -> list[Case]:
    """See Kernel.cases."""
    drawn = [_sequence(rng, spec, rng.randint(1, 8)) for _ in range(count)]
    return [*drawn, _tour(spec), BadCalls(spec)]
