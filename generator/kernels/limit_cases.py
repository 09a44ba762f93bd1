"""Models on either side of each limit that a key declares, for `verify` to give to the C."""

from collections.abc import Callable, Iterator

import numpy as np

from cluttergen.kernels.interface import REAL, Interface
from cluttergen.kernels.model import model_keys
from cluttergen.kernels.other_models import changed, clutter_within, in_other_units
from cluttergen.spec import Spec
from cluttergen.spec.key import Key
from cluttergen.spec.keys import MAX_COUNT
from cluttergen.spec.limits import MAX_OUTLIER_WEIGHT, MIN_TURN, NEAR_LIMITS, Limit, scales
from cluttergen.spec.settings import extremes_of

Models = Iterator[tuple[dict[str, float], bool]]  # numbers by their C names, and whether valid

# Factors on a limit. The C gives near terms and turns 1% more than a spec does.
_INSIDE, _OUTSIDE, _OUTSIDE_SLACK = 0.99, 1.01, 1.02
_TINY = 1e-6


def count_limits(spec: Spec) -> Models:
    """Changes to the model's whole numbers."""
    for key in model_keys(spec):
        if key.limit and key.type == "integer":
            low, high = key.limit.ends({})
            for k in sorted({0, low - 1, low, high, min(high + 1, MAX_COUNT)}):
                yield {key.field: k}, low <= k <= high or (k == 0 and key.limit.or_zero)


def _around(limit: Limit, axis: Spec, inside: float, outside: float) -> list[tuple[float, bool]]:
    """Numbers about each end. The C takes any number down to 0 where a key may be 0."""
    low, high = limit.ends(scales(extremes_of(axis), axis.noise_sd))
    if not isinstance(limit.high, str):  # which the C holds exactly
        return [(low, True), (low - _TINY, False), (high, True), (high * 1.001, False)]
    sides = (inside, True), (outside, False)
    tried = [(high * factor, is_valid) for factor, is_valid in sides]
    if low == 0 or limit.or_zero:
        return [*tried, (0, True), (-_TINY * axis.noise_sd, False)]
    return tried + [(low * factor if low < 0 else low / factor, valid) for factor, valid in sides]


def _key_limits(key: Key, axis: Spec) -> Models:
    if key.field == "noise_sd":  # its ends need the other numbers to move too
        yield from (({"noise_sd": x}, False) for x in (0, -axis.noise_sd))
    elif key.limit and key.type != "integer":
        for x, is_valid in _around(key.limit, axis, _INSIDE, _OUTSIDE):
            yield {("low" if x < 0 else "high") if key.type == "pair" else key.field: x}, is_valid
    if key.type == "pair":
        width, outside = scales(extremes_of(axis), axis.noise_sd)["least"], _OUTSIDE
        if axis.wraps:
            width, outside = MIN_TURN * axis.noise_sd, _OUTSIDE_SLACK
        for factor, is_valid in (_INSIDE, True), (outside, False):
            yield {"low": 0, "prior_mean": 0, "high": width / factor}, is_valid
        yield {"low": axis.bounds[1], "high": axis.bounds[0]}, False


def _weight_limits(spec: Spec) -> Models:
    yield from (({"weight": x}, x == 0) for x in (-_TINY, 0, 1))
    if not spec.near:
        yield {"weight": 1 - _TINY}, True
    for k, term in enumerate(spec.near):
        at, room = f"near_terms[{k}].", spec.model().signal_weight + term.weight
        least = 1 - MAX_OUTLIER_WEIGHT
        for x, is_valid in (-_TINY, False), (room - least, True), (room - 0.8 * least, False):
            yield {at + "weight": x}, is_valid
        yield {at + "weight": 1}, False
        yield {at + name: 0 for name in term._fields}, True
        for name in "offset", "sd":
            for x, is_valid in _around(NEAR_LIMITS[name], spec, 1, _OUTSIDE_SLACK):
                yield {at + name: x}, is_valid


def _limits(spec: Spec) -> Models:
    yield from count_limits(spec)
    yield from _weight_limits(spec)
    for key in model_keys(spec):
        for k, axis in enumerate(spec.per_axis if key.per_axis else spec.per_axis[:1]):
            index = f"[{k}]" if key.per_axis and spec.axes > 1 else ""
            for changes, is_valid in _key_limits(key, axis):
                yield {name + index: x for name, x in changes.items()}, is_valid


def _compact(spec: Spec) -> Spec:
    """Every number near the noise sd, so that the model can be moved to either end of its range."""
    sizes = {key.field for key in model_keys(spec) if key.units == "size"} - {"noise_sd"}

    def small(_: int, axis: Spec) -> dict[str, float]:
        return {size: min(getattr(axis, size), axis.noise_sd / 2) for size in sizes}

    return changed(changed(spec, small, prior_mean=0), lambda _, axis: clutter_within(20, axis))


def models_at_limits(spec: Spec, describe: Callable[[Spec], Interface]) -> Models:
    """Whole models. The limits are tried in three sets of units, as some depend on the noise sd."""
    interface, extremes = describe(spec), extremes_of(spec)
    for slot in interface.slots("@_model"):
        if slot.type == REAL and not slot.path.startswith("error_codes"):
            for x in np.nan, np.inf, -np.inf:
                yield interface.model_numbers | {slot.path: x}, False
    compact, specs = _compact(spec), [spec]
    noise_sd = np.array([axis.noise_sd for axis in spec.per_axis])
    for end, beyond in (extremes.min_noise_sd * 1.01, 0.98), (extremes.max_noise_sd * 0.99, 1.02):
        if (moved := in_other_units(compact, end / noise_sd)) is not compact:
            numbers = describe(moved).model_numbers
            for name in (name for name in numbers if name.startswith("noise_sd")):
                yield numbers | {name: end * beyond}, False
            specs.append(moved)
    for each in specs:
        numbers = describe(each).model_numbers
        yield from ((numbers | changes, is_valid) for changes, is_valid in _limits(each))
