"""The limits on a model's numbers, and the numbers that follow from others.

A spec and an ESPHome filter's YAML are both checked by this code. Each component holds a copy of
it, so it imports only the standard library.
"""

import struct
from collections.abc import Mapping
from typing import Any, NamedTuple

# Ratios to the noise sd. Within them, no square or product in the C overflows or vanishes.
MIN_RATIO = 1e-6
MAX_RATIO = 1e15
# The same for a near term's sd, and for its offset.
MIN_NEAR_RATIO = 0.1
MAX_NEAR_RATIO = 1e4
MIN_TURN = 6  # noise sd. Distances go the short way round, so noise must seldom reach half a turn
MAX_OUTLIER_WEIGHT = 0.999  # with near terms: a share of the readings must be left for the signal
_MARGIN = 0.001  # keeps a number on the right side of the C's own, rounded, comparison
_UNBOUNDED = 1e12  # with no range, a reading this many noise sd from 0 is missing


class Extremes(NamedTuple):
    """What the C accepts in one precision."""

    precision: str
    min_noise_sd: float
    max_noise_sd: float
    min_sd: float  # its square is a normal number
    max_magnitude: float
    cure: str = "change the units"

    def held(self, value: float) -> float:
        """The nearest number that the C can hold."""
        if self.precision == "float32":
            return float(struct.unpack("f", struct.pack("f", value))[0])
        return float(value)


class Limit(NamedTuple):
    """The values of one key. Each end is a number, or the name of one of the `scales`."""

    low: float | str
    high: float | str
    or_zero: bool = False
    unit: str = ""
    cure: str = ""  # by default that of the Extremes

    def ends(self, named: Mapping[str, float]) -> tuple[float, float]:
        low, high = (named[end] if isinstance(end, str) else end for end in self[:2])
        return low, high


NEAR_LIMITS = {
    "weight": Limit(1e-6, 1),
    "offset": Limit("-near_most", "near_most"),
    "sd": Limit("near_least", "near_most"),
}


class BadNumber(ValueError):
    """`rule` reads on from the key's name."""

    def __init__(self, key: str, rule: str) -> None:
        super().__init__(key + rule)
        self.key, self.rule = key, rule


def scales(extremes: Extremes, noise_sd: float | None, margin: float = 0) -> dict[str, float]:
    """The numbers that a Limit can name. An auto tracker has no noise sd."""
    named = {k: getattr(extremes, k) for k in ("min_noise_sd", "max_noise_sd", "min_sd")}
    limit, least = extremes.max_magnitude, extremes.min_sd
    if noise_sd is not None:
        limit = min(MAX_RATIO * noise_sd * (1 - margin), limit)
        least = max(MIN_RATIO * noise_sd * (1 + margin), least)
        most = MAX_NEAR_RATIO * noise_sd
        named |= {"near_least": MIN_NEAR_RATIO * noise_sd, "near_most": most, "-near_most": -most}
    return named | {"limit": limit, "-limit": -limit, "least": least}


def check(numbers: Mapping[str, Any], limits: Mapping[str, Limit], extremes: Extremes) -> None:
    """Raise BadNumber for the first key at fault. One that is absent or None is passed over."""
    noise_sd = numbers.get("noise_sd")
    named = scales(extremes, noise_sd, _MARGIN)

    def between(key: str, value: float, limit: Limit, part: str = "") -> None:
        low, high = limit.ends(named)
        if low <= value <= high or (limit.or_zero and value == 0):
            return
        rule = f"{part} is {value!r}; it must be from {low:g} to {high:g} {limit.unit}".rstrip()
        rule += f" for {extremes.precision}" if isinstance(limit.high, str) else ""
        rule += ", or 0" if limit.or_zero else ""
        if limit.high in extremes._fields:
            rule += f"; {limit.cure or extremes.cure}" if value > 0 else ""
        elif isinstance(limit.high, str) and noise_sd:
            rule += " with this noise_sd"
        raise BadNumber(key, rule)

    for key, limit in limits.items():
        if key == "range" and numbers.get(key):  # before the prior, which may follow from it
            for end in numbers[key]:
                between(key, end, limit)
            _check_range(numbers, named["least"], extremes)
        elif numbers.get(key) is not None:
            between(key, numbers[key], limit)
    for term in numbers.get("near") or ():
        for name, limit in NEAR_LIMITS.items():
            between("near", term[name], limit, f".{name}")
    if numbers.get("weight") is not None:
        _check_weights(numbers["weight"], [t["weight"] for t in numbers.get("near", ())], extremes)
    if numbers.get("wraps") and not numbers.get("range"):
        raise BadNumber("wraps", " needs a range that is one whole turn, such as [0, 360]")


def _check_weights(weight: float, near: list[float], extremes: Extremes) -> None:
    if not 0 <= weight < 1:
        rule = "it is the share of readings that are outliers, so it must be at least 0 and below 1"
        raise BadNumber("weight", f" is {weight!r}; {rule}")
    if extremes.held(weight) == 1:
        raise BadNumber("weight", f" is {weight!r}, too near 1 for {extremes.precision}; lower it")
    if near and (total := weight + sum(near)) > MAX_OUTLIER_WEIGHT:
        rule = "they are shares of all readings, so leave some for the signal"
        raise BadNumber("weight", f" and the weights of the near terms add up to {total:g}; {rule}")


def _check_range(numbers: Mapping[str, Any], least: float, extremes: Extremes) -> None:
    (low, high), noise_sd = numbers["range"], numbers.get("noise_sd")
    if low >= high:
        raise BadNumber("range", f" is [{low!r}, {high!r}]; put the low end first")
    if (width := extremes.held(high) - extremes.held(low)) < least or width == 0:
        rule = f" is too narrow for {extremes.precision}; widen it, or {extremes.cure}"
        raise BadNumber("range", rule)
    if noise_sd and numbers.get("wraps") and high - low < MIN_TURN * noise_sd:
        rule = f"it must be at most 1/{MIN_TURN} of a range that wraps"
        raise BadNumber("noise_sd", f" is {noise_sd!r}; {rule}. Give both in the same units")


def widest_range(noise_sd: float | None, extremes: Extremes) -> tuple[float, float]:
    """The readings that are not missing where no range is given."""
    reach = extremes.max_magnitude
    reach = reach if noise_sd is None else min(_UNBOUNDED * noise_sd, reach)
    return -reach, reach


def default_rate_sd(noise_sd: float, accel_sd: float) -> float:
    """Ten times the rate that builds up while the value drifts by one noise sd.

    It means the same in any unit of time, and is 0 for a value without momentum.
    """
    return float(f"{10 * max(noise_sd, 0) ** (1 / 3) * max(accel_sd, 0) ** (2 / 3):.2g}")


def default_prior(low: float, high: float) -> dict[str, float]:
    """The middle of the range, and half of its width."""
    return {"prior_mean": low / 2 + high / 2, "prior_sd": high / 2 - low / 2}


def derived(numbers: Mapping[str, Any], extremes: Extremes) -> dict[str, float]:
    """The defaults that follow from these numbers."""
    found = default_prior(*numbers["range"]) if numbers.get("range") else {}
    if numbers.get("accel_sd") is not None:
        rate_sd = default_rate_sd(numbers["noise_sd"], numbers["accel_sd"])
        found["rate_sd"] = min(rate_sd, extremes.max_noise_sd)
    return found
