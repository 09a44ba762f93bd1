"""What each type of number can hold, and how its numbers are written in C."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Precision:
    """A C type for readings, and the models that the generated C accepts in it."""

    dtype: type[Any]
    c_type: str
    suffix: str
    min_noise_sd: float
    max_noise_sd: float
    min_sd: float  # of the prior: its square is a normal number
    max_magnitude: float
    min_tolerance: float  # below it, rounding could keep the loop from ever stopping
    bound: float  # on the difference between the C and the reference

    def round(self, value: float) -> float:
        """The nearest number of this type."""
        with np.errstate(over="ignore"):
            return float(self.dtype(value))

    def literal(self, value: float) -> str:
        """The shortest decimal C literal that reads back as the nearest number of this type."""
        held = self.dtype(value)
        if held == 0 or 1e-4 <= abs(value) < 1e9:
            return np.format_float_positional(held, trim="0") + self.suffix
        return np.format_float_scientific(held, trim="0", exp_digits=1) + self.suffix


class _Whole(Precision):
    """For the auto tracker alone, which has no noise sd to set limits by."""

    def literal(self, value: float) -> str:
        return str(int(value))


PRECISIONS = {
    "float32": Precision(np.float32, "float", "f", 1e-15, 1e12, 1e-18, 1e16, 1e-4, 1e-3),
    "float64": Precision(np.float64, "double", "", 1e-100, 1e96, 1e-106, 1e100, 1e-11, 1e-9),
    "int32": _Whole(np.int32, "int32_t", "", 0, 0, 0, 0, 0, 0),
}
