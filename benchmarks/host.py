"""Times the generated C on this machine, beside the plain baseline and std::nth_element.

python benchmarks/host.py     # rewrites the host's tables in RESULTS.md
"""

import platform
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pages import fill, markdown
from workload import ECHO, HERE, SPEC, plain_model, windows

from cluttergen import Estimator, Spec, compiler, generate, reference

FLAGS = ["-O2", "-march=native"]
READINGS = 200_000  # in each run: too many for a branch predictor to learn
PAPER = SPEC.replace(start="paper", refine=False, max_iterations=20, tolerance=0)


class Timing(NamedTuple):
    """Nanoseconds per window."""

    plain: float
    nth_element: float
    single: float
    batch: float
    lanes: str


def measure(spec: Spec, flags: Sequence[str] = ()) -> Timing:
    """Build everything with the same flags, and time it in one process."""
    fixed = spec.tolerance == 0
    baseline = plain_model(0, spec.max_iterations, spec) if fixed else plain_model(spec=spec)
    count = READINGS // spec.n
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        generate(spec, folder)
        windows(spec.n, count, spec).astype(np.float32).tofile(folder / "windows")
        sources = [
            HERE / "timing.c",
            HERE / "plain.c",
            HERE / "nth_element.cpp",
            folder / "bench.c",
        ]
        macros = [f"-DBASELINE_N={spec.n}", f"-DPLAIN_MODEL={baseline}", f"-I{folder}"]
        command = [*compiler.host_compiler(), *FLAGS, *flags, *macros, *map(str, sources), "-lm"]
        subprocess.run([*command, "-o", folder / "timing"], check=True)
        output = subprocess.check_output([folder / "timing", folder / "windows", str(count)])
    *times, lanes = output.decode().split()
    return Timing(*map(float, times), lanes)


def _table(timings: dict[str, Timing]) -> str:
    def row(label: str, t: Timing) -> list[str]:
        cells = [f"{ns:,.0f} ({ns / t.nth_element:.2f})" for ns in (t.single, t.batch, t.plain)]
        return [label, f"{t.nth_element:,.0f}", *cells]

    header = ["case", "`nth_element`", "`_estimate`", "`_estimate_batch`", "plain"]
    return markdown(header, [row(label, t) for label, t in timings.items()])


def default_table() -> str:
    """The default solver at three sizes and two weights, and then one change at a time."""
    timings = {
        f"n {n}, w {weight}": measure(SPEC.replace(n=n, weight=weight))
        for weight in (0.3, 0.7)
        for n in (20, 100, 1500)
    }
    timings["n 20, float64"] = measure(SPEC.replace(precision="float64"))
    timings["n 20, `-DNAME_SCALAR`"] = measure(SPEC, ["-DBENCH_SCALAR"])
    timings["n 20, one near term"] = measure(ECHO)
    timings["n 20, the paper's start, 20 iterations"] = measure(PAPER)
    return _table(timings)


def python_line() -> str:
    """The batch call from Python against the NumPy reference."""

    def seconds(work: Callable[[], object]) -> float:
        began = time.process_time()
        work()
        return time.process_time() - began

    batch, estimator, model = windows(20, 10_000).astype(np.float32), Estimator(SPEC), SPEC.model()
    slow = seconds(lambda: [reference.estimate(model, window) for window in batch])
    fast = min(seconds(lambda: estimator.estimate_batch(batch)) for _ in range(5))
    return (
        f"On 10,000 windows, `Estimator.estimate_batch` takes {fast * 1e3:.1f} ms, and a loop over "
        f"the NumPy reference takes {slow / fast:,.0f}x as long."
    )


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    version = subprocess.check_output([*compiler.host_compiler(), "--version"], text=True)
    return (
        f"Processor: {found[1] if found else platform.processor()} ({platform.machine()}). "
        f"Compiler: {version.splitlines()[0]}. C library: {' '.join(platform.libc_ver())}."
    )


def write_tables() -> None:
    fill({"machine": machine(), "host": default_table(), "python": python_line()})


if __name__ == "__main__":
    write_tables()
