"""The calls that `report` counts."""

from functools import partial

import numpy as np

from cluttergen.kernels.kernel import Workload
from cluttergen.kernels.script import Script
from cluttergen.reference.model import Array
from cluttergen.spec import Spec

READINGS = 1000
OUTLIERS = 0.05
_ADC = (0, 4095)  # the range where the spec has none


def typical_readings(spec: Spec) -> Array:
    """A slow swing over a quarter of the range, with noise of a thousandth of it, and outliers."""
    rng, (low, high) = np.random.default_rng(0), spec.range or _ADC
    x = 0.5 + np.sin(np.arange(READINGS) / 100) / 8 + rng.normal(0, 1e-3, READINGS)
    x = np.where(rng.random(READINGS) < OUTLIERS, rng.random(READINGS), x)
    return _in_range(spec, x, low, high)


def costly_readings(spec: Spec) -> Array:
    """Jumps, false runs, flat spells and missing readings, which take every branch."""
    rng, (low, high) = np.random.default_rng(1), spec.range or _ADC
    lengths = rng.integers(1, 14, READINGS // 7)
    levels, noise = rng.choice([0.2, 0.5, 0.8], lengths.size), rng.choice([0, 1e-3], lengths.size)
    x = _in_range(
        spec, rng.normal(np.repeat(levels, lengths), np.repeat(noise, lengths)), low, high
    )
    return np.where(rng.random(x.size) < 0.2, np.nan, x)


def _in_range(spec: Spec, shares: Array, low: float, high: float) -> Array:
    x = low + shares * (high - low)
    return np.round(x) if spec.precision == "int32" else x


def _drive(readings: Array, script: Script) -> list[None]:
    script.fill("tracker", 0)
    for x in np.nan_to_num(readings, nan=script.interface.named_numbers["MISSING"]).tolist():
        script.call("filter", "tracker", x)
    return [None] * len(readings)


def workloads(spec: Spec) -> tuple[Workload, Workload]:
    """See Kernel.workloads."""
    return (
        Workload(
            f"the mean of {READINGS} simulated readings: a swing, with {OUTLIERS:.0%} outliers",
            partial(_drive, typical_readings(spec)),
        ),
        Workload(
            "the costliest reading among jumps, false runs and missing readings",
            partial(_drive, costly_readings(spec)),
        ),
    )
