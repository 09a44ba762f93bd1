"""What the trials of a window and of a tracker share: statuses, and errors beside a median's."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cluttergen.fitting.choices import rounded
from cluttergen.fitting.findings import percent
from cluttergen.fitting.sample import Sample
from cluttergen.reference import Status
from cluttergen.reference.model import Array, shortest
from cluttergen.spec import Spec

_LEAST_OK = 0.8  # share of the results that have readings
_WORSE = 1.2  # times the median's RMS error
_DOUBTFUL_WEIGHT = 0.8  # beyond it, the signal may be outliers that agree by chance
_NOISE_WIDTH = 8  # sd, from one end of the noise to the other


@dataclass(frozen=True)
class Check:
    """How a spec did on its own log."""

    warnings: Sequence[str] = ()  # what is poor, each with its cure
    figures: Sequence[str] = ()
    advises_auto: bool = False  # the first warning does, and the command should follow it


def not_tried(reason: object) -> str:
    return (
        "warning: the spec was not tried on its log, so its statuses and its error beside a "
        f"median's are unknown: {reason}"
    )


def little_signal(spec: Spec) -> list[str]:
    """Nearly all is clutter, or else the "noise" fills the range."""
    models = [axis.model() for axis in spec.per_axis]
    fills_range = any(_NOISE_WIDTH * each.noise_sd > each.high - each.low for each in models)
    return [
        "warning: there is little signal in this log; check --column, and look at it with --plot"
    ] * (spec.weight > _DOUBTFUL_WEIGHT or fills_range)


def status_shares(status: NDArray[np.intp]) -> str:
    counts = np.bincount(status, minlength=len(Status))
    return ", ".join(
        f"{percent(counts[each] / status.size)} {each.label}" for each in Status if counts[each]
    )


def status_warnings(status: NDArray[np.intp], unit: str, cures: Mapping[Status, str]) -> list[str]:
    """If too few are OK, the commonest of the statuses in `cures`, with its cure."""
    counts = np.bincount(status, minlength=len(Status))
    ok = counts[Status.OK] / max(status.size - counts[Status.NO_DATA], 1)
    if ok >= _LEAST_OK:
        return []
    commonest = max(cures, key=lambda each: counts[each])
    return [
        f"warning: this spec calls only {percent(ok)} of its own log's {unit} ok; most of the "
        f"rest are {commonest.label}: {cures[commonest]}"
    ]


def without_codes(samples: Sequence[Sample], spec: Spec) -> Array:
    """The readings that the C takes as data, with angles unwrapped, and a column for each axis."""
    x = np.column_stack([sample.x for sample in samples])
    return np.where(np.isin(x, spec.error_codes).any(axis=1, keepdims=True), np.nan, x)


def distances(estimates: Array, targets: Array, turn: float | None) -> Array:
    """Between rows, the short way round if they are angles."""
    gaps = estimates.reshape(targets.shape) - targets
    result: Array = np.linalg.norm(shortest(gaps, turn or 0), axis=1)
    return result


def rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


@dataclass(frozen=True)
class Errors:
    """Distances from what was held out."""

    ours: Array
    median: Array
    ok: NDArray[np.bool_]
    overlap: float = 1.0  # how many results rest on the same readings

    def lose_to_median(self, spec: Spec) -> bool:
        """In the results that firmware would act on: by more than chance, and by a margin that
        shows beside the shared error, which both have."""
        if not self.ok.any():
            return False
        ours, median = self.ours[self.ok], self.median[self.ok]
        excess = ours**2 - median**2
        standard_error = excess.std() * np.sqrt(self.overlap / excess.size)
        shared = np.ravel(spec.shared_sd)
        is_worse = math.hypot(rms(ours), *shared) > _WORSE * math.hypot(rms(median), *shared)
        return is_worse and bool(excess.mean() > standard_error)

    def described(self, rival: str) -> str:
        def size(errors: Array) -> str:
            return f"{rounded(rms(errors), 2):g}"

        if self.ok.all() or not self.ok.any():
            return f"{size(self.ours)}, where {rival} has {size(self.median)}"
        return (
            f"{size(self.ours[self.ok])} when ok, where {rival} has {size(self.median[self.ok])}; "
            f"whatever the status, {size(self.ours)} and {size(self.median)}"
        )
