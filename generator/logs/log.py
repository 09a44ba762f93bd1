"""A log once it has been read."""

import os
from array import array
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cluttergen.reference.model import Array


@dataclass(frozen=True)
class Log:
    name: str
    column: str  # its name, if it has one
    unit: str
    readings: Array  # NaN where one is missing; several columns give a row of each line
    densities: Array | None
    notes: tuple[str, ...]  # what was read, skipped and assumed
    times: Array | None = None  # of each reading; finite, but they may go backwards
    burst: int | None = None  # with --bursts, how many of the readings each row gave
    axes: tuple[str, ...] = ()  # with several columns, their names
    time_label: str = ""  # what may name the unit of the times: "s" for clocks, or else a heading

    @property
    def title(self) -> str:
        return os.path.basename(self.name) + (f", {self.column}" if self.column else "")

    def intervals(self) -> Array:
        """The time before each reading: 1 without times, and negative where they go back."""
        if self.times is None:
            return np.ones(len(self.readings))
        return np.diff(self.times, prepend=self.times[:1])

    def part(self, start: int, stop: int) -> "Log":
        series: Any = {field: values[start:stop] for field, values in self.series().items()}
        return replace(self, **series)

    def series(self) -> dict[str, Array]:
        """The fields that have an element for each reading."""
        fields = {"readings": self.readings, "densities": self.densities, "times": self.times}
        return {field: values for field, values in fields.items() if values is not None}


def joined(parts: Iterable[Log]) -> Log:
    """Grown in place, so that a long log is never held twice."""
    stores: dict[str, array[float]] = defaultdict(lambda: array("d"))
    for part in parts:
        for field, values in part.series().items():
            stores[field].frombytes(values.tobytes())
    whole: Any = {field: np.frombuffer(store) for field, store in stores.items()}
    whole["readings"] = whole["readings"].reshape(-1, *part.readings.shape[1:])
    return replace(part, **whole)
