"""Errors of a window beside the usual filters, and of `fit`. Rewrites their tables in RESULTS.md.

python benchmarks/accuracy.py [DATA]

DATA is the folder of real logs, by default ../shared/data. Without it their tables are left alone.
"""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from accuracy_rivals import RIVALS
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pages import fill, folder_of_logs, markdown

from cluttergen import Estimator, Spec, Status, fit, load_spec
from cluttergen.logs.reading import read_log
from cluttergen.reference.model import Array

SD, RANGE, WINDOWS, FITS = 5.0, (0, 4000), 20_000, 20
GROSS = 3  # noise sd


class Case(NamedTuple):
    """A row of a table."""

    title: str
    parts: list[tuple[Spec, Array]]  # a spec, and the windows that it is scored on
    truth: Array | float
    sd: float  # of the noise


class Sensor(NamedTuple):
    """A simulated sensor with noise sd 5 on 0 to 4000, and what its spec says of it."""

    title: str
    n: int
    weight: float
    outliers: str = "uniform"
    spec_sd: float = SD
    spec_weight: float | None = None


SENSORS = [
    Sensor("no outliers", 16, 0, spec_weight=0.01),
    Sensor("10% uniform", 16, 0.1),
    Sensor("30% uniform", 5, 0.3),
    Sensor("30% uniform", 16, 0.3),
    Sensor("50% uniform", 20, 0.5),
    Sensor("70% uniform", 64, 0.7),
    Sensor("30% uniform, spec's sd halved", 16, 0.3, spec_sd=SD / 2),
    Sensor("30% uniform, spec's sd doubled", 16, 0.3, spec_sd=SD * 2),
    Sensor("30% uniform, spec's weight 0.05", 16, 0.3, spec_weight=0.05),
    Sensor("20% long by 2 to 6 sd", 16, 0.2, "near"),
    Sensor("30% on an echo 20 sd away", 16, 0.3, "echo"),
    Sensor("Student's t noise, 3 d.f.", 16, 1, "heavy", spec_weight=0.05),
    Sensor("level moves 10 sd in a window", 16, 1, "moving", spec_weight=0.05),
]

# The share of outliers, and how to draw them in place of good readings. Units are noise sd.
NEAR_NOISES = {
    "30% in a long tail, of mean 8 sd": (0.3, lambda rng, x: x + rng.exponential(8, x.shape)),
    "30% short by 2 to 6 sd": (0.3, lambda rng, x: x - rng.uniform(2, 6, x.shape)),
    "35% on an echo 20 sd late": (0.35, lambda rng, x: x + 20),
    "30% on an echo 6 sd early": (0.3, lambda rng, x: x - 6),
    "35% in fades of 8 ± 5 sd": (0.35, lambda rng, x: x - np.abs(rng.normal(8, 5, x.shape))),
    "Student's t noise, 3 d.f.": (1, lambda rng, x: rng.standard_t(3, x.shape)),
}


class RealLog(NamedTuple):
    title: str
    file: str
    column: str
    range: tuple[float, float]
    sizes: tuple[int, ...]
    truth: float | None = None  # None: the mean of the readings within 3 robust sd of the median


LOGS = [
    RealLog("UWB", "uwb_nlos_38m.csv", "Distance", (30, 46), (5, 8, 16, 32), 38.010),
    RealLog("BMP180", "bmp180_pressure.csv", "Pressure", (30_000, 110_000), (5, 16)),
    RealLog("VL53L0X", "vl53l0x_static.csv", "d", (0, 2000), (5, 16)),
    RealLog("Newcomb", "newcomb.csv", "dat", (-100, 100), (5, 16)),
]


def fitted(x: Array, range: tuple[float, float]) -> Spec:
    """With no compiler to be found, `fit` writes the same spec and saves the time of its trial."""
    with mock.patch.dict(os.environ, CC="no-such-compiler"):
        return fit(x, range=range).spec


def percent(flags: NDArray[np.bool_]) -> str:
    if flags.size == 0:
        return "-"
    share = 100 * flags.mean()
    return "0" if share == 0 else "<0.1%" if share < 0.1 else f"{share:.1f}%"


def rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def compared(case: Case) -> tuple[list[str], list[str]]:
    """The cells of a row of errors, and those of a row about the verdict."""
    _, parts, truth, sd = case
    ours = np.concatenate([Estimator(spec).estimate_batch(part) for spec, part in parts])
    windows = np.concatenate([part for _, part in parts])
    errors = [(x - truth) / sd for x in (ours["mean"], *(f(windows) for f in RIVALS.values()))]
    sizes = [f"{rms(e):.2f}" if rms(e) < 10 else f"{rms(e):.0f}" for e in errors]
    least = min(sizes, key=float)
    cells = [
        f"{f'**{size}**' if size == least else size} ({percent(np.abs(e) > GROSS)})"
        for size, e in zip(sizes, errors, strict=True)
    ]
    ok = ours["status"] == Status.OK
    kept = errors[0][ok]
    covered = np.abs(kept) * sd < 1.96 * np.sqrt(ours["variance"][ok])
    return cells, [
        percent(~ok),
        f"{rms(kept):.2f}",
        percent(np.abs(kept) > GROSS),
        percent(covered),
    ]


def error_tables(name: str, cases: Iterable[Case]) -> dict[str, str]:
    rows = [([case.title, case.parts[0][0].n], *compared(case)) for case in cases]
    verdict = ["not OK", "RMS when OK", "gross when OK", "95% interval covers"]
    return {
        f"{name} errors": markdown([name, "n", "cluttergen", *RIVALS], [a + b for a, b, _ in rows]),
        f"{name} verdicts": markdown([name, "n", *verdict], [a + c for a, _, c in rows]),
    }


def simulated_case(sensor: Sensor) -> Case:
    rng, shape = np.random.default_rng(sensor.n), (WINDOWS, sensor.n)
    truth = rng.uniform(200, 3800, (WINDOWS, 1))
    good = rng.normal(truth, SD, shape)
    outliers = {
        "uniform": rng.uniform(*RANGE, shape),
        "near": good + SD * rng.uniform(2, 6, shape),
        "echo": good + 20 * SD,
        "heavy": truth + SD * rng.standard_t(3, shape),
        "moving": good + SD * np.linspace(-5, 5, sensor.n),
    }[sensor.outliers]
    windows = np.where(rng.random(shape) < sensor.weight, outliers, good)
    weight = sensor.spec_weight or sensor.weight
    spec = load_spec(n=sensor.n, noise_sd=sensor.spec_sd, weight=weight, range=RANGE)
    return Case(sensor.title, [(spec, windows)], truth[:, 0], SD)


def near_noise(kind: str, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    share, outlier = NEAR_NOISES[kind]
    good = rng.normal(size=shape)
    return SD * np.where(rng.random(shape) < share, outlier(rng, good), good)


def fitted_cases(kind: str) -> list[Case]:
    """Specs from logs at one level, scored on other draws at another."""
    rng = np.random.default_rng(1)
    specs = [fitted(900 + near_noise(kind, rng, (2000,)), RANGE) for _ in range(4)]
    return [
        Case(
            kind,
            [
                (spec.replace(n=n), 2500 + near_noise(kind, rng, (WINDOWS // 4, n)))
                for spec in specs
            ],
            2500,
            SD,
        )
        for n in (12, 16)
    ]


def fit_table() -> str:
    t = np.arange(2000)
    levels = {
        "steady": lambda rng: np.full(t.size, 2000.0),
        "steps anywhere, every 200": lambda rng: np.repeat(rng.uniform(200, 3800, 10), 200),
        "steps of 3 sd, every 200": lambda rng: 2000 + 3 * SD * (t // 200 % 2),
        "ramp of 0.1 sd a reading": lambda rng: 1000 + 0.1 * SD * t,
    }
    rows = []
    for title, level in levels.items():
        for weight in 0, 0.3, 0.6:
            errors = []
            for rng in map(np.random.default_rng, range(FITS)):
                good = rng.normal(level(rng), SD)
                x = np.where(rng.random(t.size) < weight, rng.uniform(*RANGE, t.size), good)
                spec = fitted(x, RANGE)
                errors.append((spec.noise_sd / SD - 1, spec.weight - weight))
            sd_error, weight_error = np.abs(errors).max(axis=0)
            rows.append([title, weight, f"{sd_error:.1%}", f"{weight_error:.3f}"])
    return markdown(["level", "w", "worst error in sd", "worst error in w"], rows)


def real_tables(folder: Path) -> dict[str, str]:
    cases, fits = [], []
    for log in LOGS:
        x = read_log(folder / log.file, log.column).readings
        whole, distance = fitted(x, log.range), np.abs(x - np.median(x))
        truth = log.truth or x[distance <= 3 * 1.4826 * np.median(distance)].mean()
        first, second = np.array_split(x, 2)
        held_out = [(fitted(a, log.range), b) for a, b in ((first, second), (second, first))]
        for n in log.sizes:
            parts = [(spec.replace(n=n), sliding_window_view(half, n)) for spec, half in held_out]
            cases.append(Case(log.title, parts, truth, whole.noise_sd))
        near = "; ".join(f"{term.weight:.1%} at {term.offset:+.3g}" for term in whole.near)
        found = [whole.noise_sd, whole.weight, near or "none", whole.shared_sd]
        fits.append([log.title, x.size, "{:g} to {:g}".format(*log.range), f"{truth:.3f}", *found])
    header = ["log", "readings", "range given", "true value", "sd", "w", "near terms", "shared sd"]
    return {"log fits": markdown(header, fits), **error_tables("log", cases)}


def main() -> None:
    folder = folder_of_logs("data")
    tables = {
        **error_tables("sensor", map(simulated_case, SENSORS)),
        **error_tables("noise", (case for kind in NEAR_NOISES for case in fitted_cases(kind))),
        "fits": fit_table(),
    }
    if all((folder / log.file).exists() for log in LOGS):
        tables |= real_tables(folder)
    else:
        print(f"the real logs are not in {folder}; their tables are unchanged", file=sys.stderr)
    fill(tables)


if __name__ == "__main__":
    main()
