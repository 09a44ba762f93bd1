"""The auto tracker's two kinds of number. The steps are the same in both."""

from dataclasses import dataclass
from typing import Any

Number = Any  # a float or an int, as the arithmetic has it


@dataclass(frozen=True)
class Floats:
    """Exact enough to stand for float32 and float64. The limits are those of the C's type."""

    reach: float  # the greatest reading or time; it leaves room for every sum and product
    tiny: float  # added where a divisor could be 0
    epsilon: float  # the most that rounding changes a number by, as a share of it
    min_sd: float  # its square, and that of max_sd, is a normal number
    max_sd: float
    one = 1.0

    def fraction(self, sixtyfourths: int) -> Number:
        return sixtyfourths / 64

    def divided(self, magnitude: Number, divisor: int) -> Number:
        return magnitude / divisor

    def times(self, offset: Number, fraction: Number) -> Number:
        return offset * fraction

    def ratio(self, part: Number, whole: Number) -> Number:
        return part / whole

    def shares(self, weights: list[Number]) -> list[Number]:
        """In proportion to the weights, and adding up to one."""
        return [weight / sum(weights) for weight in weights]

    def limited(self, offset: Number) -> Number:
        """Held to where nothing overflows."""
        return offset

    def to_offset(self, difference: Number) -> Number:
        return difference

    def to_reading(self, offset: Number) -> Number:
        return offset


@dataclass(frozen=True)
class Integers:
    """Offsets are in 64ths of a count, and fractions in 64ths. Rounding is the same either side
    of 0. Python's integers do not overflow, so the C matches this only if its own do not."""

    reach = 2_000_000_000
    limit = 2**26 - 1  # of an offset that is multiplied by a fraction
    farthest = 2**23  # in counts: a greater difference is taken for this
    max_ratio = 16
    max_turn = 2**25  # counts
    tiny = 1
    one = 64

    def fraction(self, sixtyfourths: int) -> Number:
        return sixtyfourths

    def divided(self, magnitude: Number, divisor: int) -> Number:
        return magnitude // divisor

    def times(self, offset: Number, fraction: Number) -> Number:
        return self.to_reading(self.limited(offset) * fraction)

    def ratio(self, part: Number, whole: Number) -> Number:
        return min((128 * part // whole + 1) // 2, 64 * self.max_ratio)

    def shares(self, weights: list[Number]) -> list[Number]:
        shares = [64 * weight // sum(weights) for weight in weights]
        shares[max(k for k, weight in enumerate(weights) if weight)] += 64 - sum(shares)
        return shares

    def limited(self, offset: Number) -> Number:
        return max(-self.limit, min(offset, self.limit))

    def to_offset(self, difference: Number) -> Number:
        return 64 * max(-self.farthest, min(difference, self.farthest))

    def to_reading(self, offset: Number) -> Number:
        return (abs(offset) + 32) // 64 * (-1 if offset < 0 else 1)


Arithmetic = Floats | Integers

ARITHMETIC: dict[str, Arithmetic] = {
    "float32": Floats(2.0**110, 2.0**-120, 2.0**-24, 2.0**-62, 2.0**62),
    "float64": Floats(2.0**1000, 2.0**-1016, 2.0**-53, 2.0**-510, 2.0**510),
    "int32": Integers(),
}
