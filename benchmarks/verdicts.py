"""How often a window is OK, and how often that is wrong. Rewrites its tables in RESULTS.md.

python benchmarks/verdicts.py
"""

import numpy as np
from pages import fill, markdown
from scipy.signal import lfilter
from scipy.stats import chi2
from workload import SPEC, with_axes

from cluttergen import Estimator, Spec, Status
from cluttergen.reference import simulate
from cluttergen.reference.model import Array
from cluttergen.reference.vector.model import simulate as simulate_axes

COUNT = 100_000
COUNT_WITH_AXES = 20_000
FIGURES = [
    "OK",
    "MISFIT",
    "of the OK, off by over 3 noise sd",
    "of the OK, inside the 95% interval",
]


def score(spec: Spec, truth: Array, windows: Array) -> list[str]:
    results = Estimator(spec).estimate_batch(windows)
    ok = results["status"] == Status.OK
    error = np.abs(results["mean"] - truth)[ok]
    covered = error < 1.96 * np.sqrt(results["variance"][ok])
    return [
        f"{ok.mean():.1%}",
        f"{np.mean(results['status'] == Status.MISFIT):.2%}",
        f"{np.mean(error > 3 * spec.noise_sd):.2%}" if ok.any() else "",
        f"{covered.mean():.1%}" if ok.any() else "",
    ]


def true_model(rng: np.random.Generator) -> str:
    rows = []
    for n, weight in [(5, 0.2), (16, 0.3), (20, 0.3), (20, 0.5), (20, 0.7), (64, 0.8)]:
        spec = SPEC.replace(n=n, weight=weight)
        garbage = Estimator(spec).estimate_batch(rng.uniform(0, 4000, (COUNT, n)))
        fooled = f"{np.mean(garbage['status'] == Status.OK):.2%}"
        figures = score(spec, *simulate(spec.model(), n, COUNT, rng))
        rows.append([f"{n}, {weight}", *figures, fooled])
    return markdown(["n, w", *FIGURES, "all-clutter windows called OK"], rows)


def wrong_model(rng: np.random.Generator) -> str:
    spec = SPEC.replace(n=16)
    n, sd = spec.n, spec.noise_sd
    truth, noise = rng.uniform(200, 3000, COUNT), rng.normal(0, sd, (COUNT, n))
    clutter = rng.uniform(0, 4000, (COUNT, n))
    is_clutter = rng.random((COUNT, n)) < SPEC.weight

    def cluttered(error: Array) -> Array:
        return np.where(is_clutter, clutter, truth[:, None] + error)

    def echo(count: int) -> Array:
        return truth[:, None] + noise + np.where(np.arange(n) < count, 500.0, 0.0)

    ramp = np.linspace(-sd, 0, n)  # the truth is the level at the last reading
    correlated = lfilter([0.6], [1, -0.8], rng.normal(0, sd, (COUNT, 3 * n)))[:, -n:]
    faults = {
        "the level drifts 2 noise sd in a window": cluttered(noise + 2 * ramp),
        "the level drifts 10 noise sd": cluttered(noise + 10 * ramp),
        "the level drifts 15 noise sd": cluttered(noise + 15 * ramp),
        "noise has correlation 0.8 from one reading to the next": cluttered(correlated),
        "noise is twice the spec's": cluttered(2 * noise),
        "4 times": cluttered(4 * noise),
        "8 times": cluttered(8 * noise),
        "two outliers are 12 noise sd away": cluttered(noise + 12 * sd * (np.arange(n) < 2)),
        "6 of 16 readings are one echo": echo(6),
        "8 of 16": echo(8),
        "10 of 16": echo(10),
    }
    rows = [[fault, *score(spec, truth, windows)] for fault, windows in faults.items()]
    return markdown(["fault", *FIGURES], rows)


def ellipses(spec: Spec) -> str:
    """The share that is OK, and of those, the share whose 95% ellipse holds the truth."""
    models = [axis.model() for axis in spec.per_axis]
    truth, windows = simulate_axes(models, spec.n, COUNT_WITH_AXES, np.random.default_rng(0))
    results = Estimator(spec).estimate_batch(windows)
    ok = results["status"] == Status.OK
    error, precision = (results["mean"] - truth)[ok], np.linalg.inv(results["covariance"][ok])
    inside = np.einsum("ij,ijk,ik->i", error, precision, error) < chi2.ppf(0.95, spec.axes)
    return f"{ok.mean():.1%} ({inside.mean():.1%})"


def several_axes() -> str:
    columns = {f"{a} axes, 0 to {high}": with_axes(a, high) for high in (4000, 500) for a in (2, 3)}
    rows = [
        [f"{n}, {w}", *(ellipses(spec.replace(n=n, weight=w)) for spec in columns.values())]
        for n, w in [(16, 0.3), (16, 0.6), (16, 0.7), (20, 0.7)]
    ]
    return markdown(["n, weight", *columns], rows)


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    one_axis = {"true model": true_model(generator), "wrong model": wrong_model(generator)}
    fill({**one_axis, "axes verdicts": several_axes()})
