"""What a run has met so far, as notes: readings that the C takes as missing, and statuses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cluttergen.logs.log import Log
from cluttergen.reference import Status
from cluttergen.spec import Spec

Flags = NDArray[np.bool_]


def as_the_c_sees(spec: Spec, values: Any) -> NDArray[Any]:
    with np.errstate(over="ignore"):  # float64 holds every int32, and NaN too
        return np.asarray(values, np.float32 if spec.precision == "float32" else np.float64)


def _faults(spec: Spec, log: Log) -> Flags:
    """A row each for the readings that are absent, error codes, out of range, or lack a density."""
    x = as_the_c_sees(spec, log.readings).reshape(-1, spec.axes)
    low, high = as_the_c_sees(spec, [axis.bounds for axis in spec.per_axis]).T
    absent = ~np.isfinite(x).all(axis=1)
    coded = np.isin(x, as_the_c_sees(spec, spec.error_codes)).any(axis=1)
    outside = ((x < low) | (x > high)).any(axis=1) & ~coded
    density = as_the_c_sees(spec, 0 if log.densities is None else log.densities)
    return np.array([absent, coded, outside, ~((density >= 0) & (density < np.inf)) & ~absent])


def usable_readings(spec: Spec, log: Log) -> Flags:
    return np.asarray(~_faults(spec, log).any(axis=0))


class Tally:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self.readings = 0
        self._faults = np.zeros(4, np.int64)
        self._spacing = np.zeros(spec.axes)
        self._change = np.inf  # a usual one, which stands for the noise where the spec has none
        self.statuses = np.zeros(len(Status), np.int64)

    def add(self, log: Log, status: NDArray[np.uint8]) -> None:
        faults = _faults(self._spec, log)
        self.readings += len(log.readings)
        self._faults += np.count_nonzero(faults, axis=1)
        self.statuses += np.bincount(status, minlength=len(Status))
        if (kept := np.flatnonzero(~faults.any(axis=0))).size:
            sample = as_the_c_sees(self._spec, log.readings[kept[:: kept.size // 1000 + 1]])
            typical = np.median(np.abs(sample), axis=0)
            self._spacing = np.maximum(self._spacing, np.spacing(typical))
            changes = np.abs(np.diff(log.readings[kept[:1000]], axis=0))
            if changes.any():
                self._change = float(np.median(changes[changes > 0]))

    def status_counts(self) -> str:
        return ", ".join(f"{self.statuses[s]:,} {s.label}" for s in Status if self.statuses[s])

    def notes(self) -> list[str]:
        spec, (_, coded, outside, no_density), notes = self._spec, self._faults.tolist(), []
        if coded:
            notes.append(f"{coded:,} readings are error codes, and count as missing")
        if outside:
            ranges = " and ".join("{:g} to {:g}".format(*axis.bounds) for axis in spec.per_axis)
            notes.append(
                "warning: " * (outside > self.readings / 2)
                + f"{outside:,} readings are outside the range, {ranges}, and count as missing"
            )
        if no_density:
            notes.append(
                f"{no_density:,} readings have no density, or a negative one, and count as missing"
            )
        noise = [axis.noise_sd or self._change / 2 for axis in spec.per_axis]  # or it is learned
        coarse = self._spacing > np.array(noise) / np.sqrt(spec.n)
        if coarse.any():
            cure = 'use precision = "float64", or ' * (spec.precision == "float32")
            notes.append(
                f"warning: {spec.precision} holds these readings in steps of "
                f"{self._spacing[coarse].max():.2g}, which is more than the estimate's sd; "
                f"{cure}subtract an offset"
            )
        if spec.is_paper_model:
            notes.append(
                "using the paper's test model; `cluttergen fit` makes a spec for your sensor"
            )
        return notes
