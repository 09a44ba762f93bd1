"""Runs three simulated sensors through the generated C, beside a median."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cluttergen import Estimator, Status, Tracker, load_spec
from cluttergen.reference.model import Array
from cluttergen.tables import format_table

HERE = Path(__file__).parent


def with_no_numbers(rng: np.random.Generator) -> None:
    count = 1000
    truth = np.interp(np.arange(count), [0, 200, 400, 600, 601, count], [5, 5, 9, 9, 7, 7]) * 100
    readings = rng.normal(truth, 1).round()
    outliers = rng.random(count) < 0.05
    readings[outliers] = rng.uniform(0, 4000, outliers.sum()).round()
    found = Tracker().update_batch(readings)
    first = 300 + int(np.argmax(outliers[300:]))
    print("\nThe auto tracker, told nothing, on a simulated tank with 5% outliers:\n")
    beside_a_median(truth, readings, found, 5, [0, *range(first - 1, first + 2), *range(600, 606)])


def beside_a_median(
    truth: Array, readings: Array, found: NDArray[np.void], width: int, shown: list[int]
) -> None:
    median = np.array(
        [np.median(readings[max(0, k - width + 1) : k + 1]) for k in range(truth.size)]
    )
    columns = truth, readings, median, found["mean"], np.sqrt(found["variance"])
    rows = [
        [f"reading {k}", Status(found["status"][k]).label, *(f"{x[k]:.1f}" for x in columns)]
        for k in shown
    ]
    header = ["", "status", "truth", "reading", f"median of {width}", "estimate", "sd"]
    print(format_table(header, rows, labels=2))
    ok = found["status"] == Status.OK
    errors = [np.mean(np.abs(x - truth)[ok]) for x in (found["mean"], median)]
    print(f"\n{ok.mean():.1%} of {truth.size} were OK. On those, the mean error is", end=" ")
    print("{:.1f}, and the median's is {:.1f}.".format(*errors))


def still_value(rng: np.random.Generator) -> None:
    spec = load_spec(HERE / "lidar.toml")
    model, estimator = spec.model(), Estimator(spec)
    scenes = [("clean", 0.0)] * 2 + [("30% outliers", 0.3)] * 3 + [("60% outliers", 0.6)] * 3
    rows = []
    for scene, share in [*scenes, ("only outliers", 1.0)]:
        truth = rng.uniform(model.low, model.high)
        window = rng.normal(truth, model.noise_sd, spec.n)
        outliers = rng.permutation(spec.n)[: round(share * spec.n)]
        window[outliers] = rng.uniform(model.low, model.high, len(outliers))
        e = estimator.estimate(window)
        figures = truth, window.mean(), np.median(window), e.mean, e.sd
        rows.append([scene, e.status.label, *(f"{x:.1f}" for x in figures)])
    print(f"\nA simulated value that holds still, in windows of {spec.n}:\n")
    print(format_table(["", "status", "truth", "mean", "median", "estimate", "sd"], rows, labels=2))


def moving_value(rng: np.random.Generator) -> None:
    spec = load_spec(HERE / "altimeter.toml")
    model, count = spec.model(), 600
    truth = 2000 - 1500 * np.cos(np.arange(count) / 100)
    readings = rng.normal(truth, model.noise_sd)
    outliers = rng.random(count) < model.weight
    readings[outliers] = rng.uniform(model.low, model.high, outliers.sum())
    found = Tracker(spec).update_batch(readings)
    print("\nThe tuned tracker on a simulated value that moves, with 30% outliers:\n")
    beside_a_median(truth, readings, found, 9, [0, *range(100, 108)])


if __name__ == "__main__":
    generator = np.random.default_rng(2)
    with_no_numbers(generator)
    moving_value(generator)
    still_value(generator)
