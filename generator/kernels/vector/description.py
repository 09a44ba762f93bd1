"""The vector window as a kernel. Its interface, cases and self-test are those of any window."""

import itertools
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cluttergen.kernels.kernel import Workload
from cluttergen.kernels.window.context import common_context
from cluttergen.kernels.window.description import WindowKernel
from cluttergen.kernels.window.sensor import sensor_of
from cluttergen.kernels.window.workloads import drive_estimates, inlier_windows

_APART = 8.0  # in noise sd: too far to be one group, and too near for the loop to skip either


class Pair(NamedTuple):
    """An entry above the diagonal of a symmetric matrix."""

    j: int
    k: int

    @property
    def name(self) -> str:
        return "xyz"[self.j] + "xyz"[self.k]


def _entry(j: int, k: int) -> str:
    """The member of a `symmetric` that holds row j of column k."""
    return f"diagonal[{k}]" if j == k else Pair(min(j, k), max(j, k)).name


class VectorKernel(WindowKernel):
    """Estimates a position or a vector from n readings."""

    folder = "vector"

    @property
    def title(self) -> str:
        return f"n {self.spec.n}, {self.spec.axes} axes"

    def workloads(self) -> tuple[Workload, Workload]:
        """Readings that all agree end the search at once, so the limit has two groups too."""
        spec, sensor = self.spec, sensor_of(self.spec)
        agreeing = inlier_windows(spec)[0]
        split = agreeing + np.outer(
            np.arange(spec.n) % 2, _APART * sensor.noise_sd / spec.axes**0.5
        )
        windows = np.array([agreeing, split.clip(sensor.column("low"), sensor.column("high"))])
        note = "every iteration and refinement step, on one group of readings and on two"
        limit = Workload(note, partial(drive_estimates, spec.replace(tolerance=0), windows))
        return super().workloads()[0], limit

    def context(self) -> dict[str, Any]:
        axes = range(self.spec.axes)
        return common_context(self.spec) | {
            "axes": axes,
            "pairs": [Pair(*pair) for pair in itertools.combinations(axes, 2)],
            "entry": _entry,
            "grouped": False,
        }
