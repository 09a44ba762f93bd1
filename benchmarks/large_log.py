"""Time and peak memory of `cluttergen run` on long logs, on Linux. Rewrites them in RESULTS.md.

python benchmarks/large_log.py
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from pages import fill, markdown

from cluttergen import Estimator, Tracker, load_spec

SPEC = load_spec(n=16, noise_sd=5, weight=0.3, range=(0, 4000))
TRACKER = load_spec(noise_sd=5, weight=0.3, range=(0, 4000), accel_sd=0.05, rate_sd=1)
BLOCK = 100_000
CASES = [
    ("one number a line", "{x:.1f}\n", []),
    ("the same, `--step 1`", "{x:.1f}\n", ["--step", "1"]),
    ("CSV of three columns", "{i},{x:.1f},-61\n", ["--column", "2"]),
    ("serial monitor", "14:02:11.532 -> Distance: {x:.1f} mm\n", []),
    ("JSON Lines", '{{"t": {i}, "d": {x:.1f}}}\n', ["--column", "d"]),
    ("a tracker, with `--time`", "{i},{x:.1f}\n", ["--column", "2", "--time", "1"]),
]


def write_log(path: Path, line: str, count: int, start: str = "", end: str = "") -> None:
    rng = np.random.default_rng(0)
    x = np.where(rng.random(BLOCK) < 0.3, rng.uniform(0, 4000, BLOCK), rng.normal(1000, 5, BLOCK))
    block = "".join(line.format(i=i, x=value) for i, value in enumerate(x))
    with path.open("w") as file:
        file.write(start)
        for _ in range(count // BLOCK):
            file.write(block)
        file.write(end)


def measure(*arguments: str | Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    command = [sys.executable, "-m", "cluttergen", "run", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        notes = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(notes.decode())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    Estimator(SPEC)  # so that the compiler is not timed
    Tracker(TRACKER)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        spec, log = Path(folder, "spec.toml"), Path(folder, "log")
        for title, line, options in CASES:
            spec.write_text((TRACKER if "--time" in options else SPEC).to_toml())
            write_log(log, line, 10**7)
            seconds, megabytes = measure(spec, log, *options)
            rows.append([title, f"{seconds:.1f} s", f"{megabytes:.0f} MB"])
        spec.write_text(TRACKER.to_toml())
        write_log(log, '{{"t": {i}, "level": {x:.1f}, "rssi": -61}}, ', 2_400_000, "[", "{}]")
        seconds, megabytes = measure(spec, log, "--column", "level")
        title = f"a tracker, on a JSON list of 2.4 million ({log.stat().st_size / 1e6:.0f} MB)"
        rows.append([title, f"{seconds:.1f} s", f"{megabytes:.0f} MB"])
    fill({"long logs": markdown(["log", "CPU time", "peak memory"], rows)})


if __name__ == "__main__":
    main()
