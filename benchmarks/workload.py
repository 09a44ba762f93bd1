"""The simulated sensor that every speed figure is measured on."""

from pathlib import Path

import numpy as np

from cluttergen import load_spec
from cluttergen.reference import simulate
from cluttergen.reference.model import Array
from cluttergen.spec import Spec

HERE = Path(__file__).resolve().parent
SPEC = Spec.from_dict(
    {
        "name": "bench",
        "n": 20,
        "precision": "float32",
        "sensor": {"noise_sd": 5.0, "range": [0, 4000]},
        "clutter": {"weight": 0.3, "kind": "uniform"},
        "prior": {"mean": 2000, "sd": 2000},
    }
)
ECHO = SPEC.replace(weight=0.1, near=[(0.2, 50, 7.5)])
TRACKER = load_spec(name="bench", noise_sd=5, range=(0, 4000), weight=0.3, accel_sd=0.05)


def with_axes(axes: int, high: float = 4000) -> Spec:
    """A window of 20 readings with 2 or 3 axes."""
    return load_spec(axes=axes, noise_sd=(5, 3, 8)[:axes], range=(0, high), n=20, weight=0.3)


def windows(n: int, count: int, spec: Spec = SPEC) -> Array:
    """The same `count` windows of n readings every time."""
    return simulate(spec.model(), n, count, np.random.default_rng(n))[1]


def plain_model(tolerance: float = 1e-3, max_iterations: int = 30, spec: Spec = SPEC) -> str:
    """The C initialiser of the baseline's `plain_model` for this sensor."""
    m = spec.model()
    numbers = (m.noise_sd, m.weight, m.low, m.high, m.prior_mean, m.prior_sd, float(tolerance))
    return "{" + ", ".join(f"{number!r}f" for number in numbers) + f", {max_iterations}}}"
