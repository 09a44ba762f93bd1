"""Between Python's numbers and those of the integer auto tracker."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cluttergen.errors import CluttergenError
from cluttergen.reference.auto import ARITHMETIC

_INT32 = np.iinfo(np.int32)
_USUAL = np.dtype(
    [(name, float) for name in ("mean", "variance", "rate", "rate_variance", "signal")]
    + [("status", np.uint32)]
)


def to_counts(name: str, values: ArrayLike) -> NDArray[np.int32]:
    """NaN and infinities become NAME_MISSING. What is too large stays too large."""
    x = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
    finite = np.isfinite(x)
    for number in x[finite & (x != np.round(x))][:1]:
        raise CluttergenError(
            f"int32 takes whole numbers, and {name} has {number:.15g}; give the sensor's own "
            'counts, or scale and round them, or use precision "float32"'
        )
    held = np.where(finite, np.clip(x, _INT32.min, _INT32.max), _INT32.min)
    return np.require(held, np.int32, ["C", "A"])


def usual_fields(results: NDArray[Any]) -> NDArray[np.void]:
    """The C's results with the fields that a float tracker's have, in counts and ticks."""
    usual, one = np.empty(len(results), _USUAL), ARITHMETIC["int32"].one
    known, interval = results["interval"] > 0, one * np.maximum(results["interval"], 1.0)
    for name in ("mean", "signal", "status"):
        usual[name] = results[name]
    usual["variance"] = (results["sd"] / one) ** 2
    usual["rate"] = known * results["rate"] / interval
    usual["rate_variance"] = np.where(known, results["rate_sd"] / interval, _INT32.max) ** 2
    return usual
