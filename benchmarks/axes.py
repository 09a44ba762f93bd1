"""Rewrite the tables of docs/axes.md: python benchmarks/axes.py"""

import tempfile

import numpy as np
from pages import fill, markdown
from scipy.stats import chi2

from cluttergen import Estimator, Spec, Status, generate, load_spec, report
from cluttergen.reference.vector.model import simulate

WINDOWS = 20_000
BUILDS = [("cortex-m4f", "-O2"), ("cortex-m4f", "-Os"), ("cortex-m0", "-O2"), ("atmega328p", "-Os")]


def sensor(axes: int, high: float, n: int, weight: float) -> Spec:
    return load_spec(axes=axes, noise_sd=(5, 3, 8)[:axes], range=(0, high), n=n, weight=weight)


def verdicts(spec: Spec) -> str:
    """The share that is OK, and of those, the share whose 95% ellipse holds the truth."""
    models = [axis.model() for axis in spec.per_axis]
    truth, windows = simulate(models, spec.n, WINDOWS, np.random.default_rng(0))
    results = Estimator(spec).estimate_batch(windows)
    ok = results["status"] == Status.OK
    error, precision = (results["mean"] - truth)[ok], np.linalg.inv(results["covariance"][ok])
    inside = np.einsum("ij,ijk,ik->i", error, precision, error) < chi2.ppf(0.95, spec.axes)
    return f"{ok.mean():.1%} ({inside.mean():.1%})"


def costs(axes: int) -> list[list[str]]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        generate(sensor(axes, 4000, 20, 0.3), folder)
        for target, level in BUILDS:
            (found,) = report(folder, target=target, flags=[level]).targets
            figures = found.typical.instructions, found.limit.instructions, found.flash, found.stack
            rows.append([target, f"`{level}`", str(axes), *(f"{x:,.0f}" for x in figures)])
    return rows


def main() -> None:
    columns = [(2, 4000), (3, 4000), (2, 500), (3, 500)]
    rows = [
        [f"{n}, {weight}", *(verdicts(sensor(*column, n, weight)) for column in columns)]
        for n, weight in [(16, 0.3), (16, 0.6), (16, 0.7), (20, 0.7)]
    ]
    header = ["n, weight", *(f"{axes} axes, 0 to {high}" for axes, high in columns)]
    cost_header = ["core", "flags", "axes", "instructions", "every iteration", "flash", "stack"]
    cost = markdown(cost_header, costs(2) + costs(3))
    fill("axes.md", {"verdicts": markdown(header, rows), "cost": cost})


if __name__ == "__main__":
    main()
