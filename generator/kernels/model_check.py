"""The C's conditions on a model that is built at run time. They follow from the keys' limits."""

from typing import NamedTuple

import numpy as np

from cluttergen.kernels.model import model_keys
from cluttergen.spec import Spec, limits
from cluttergen.spec.key import Key
from cluttergen.spec.keys import MAX_COUNT
from cluttergen.spec.precision import PRECISIONS
from cluttergen.spec.settings import extremes_of

# These are a little wider than a spec's, so that rounding cannot make its own model invalid.
_SLACK = 0.01
MIN_TURN = round((1 - _SLACK) * limits.MIN_TURN, 6)
MIN_NEAR_RATIO = round((1 - _SLACK) * limits.MIN_NEAR_RATIO, 6)
MAX_NEAR_RATIO = round((1 + _SLACK) * limits.MAX_NEAR_RATIO)
MIN_SIGNAL_WEIGHT = round(0.9 * (1 - limits.MAX_OUTLIER_WEIGHT), 6)
_LOCALS = ("limit", "-limit", "least")  # the ends that are variables in the C


class Conditions(NamedTuple):
    """Each is C, with a line for each part."""

    noise_sd: str
    limit: tuple[str, str]  # the two numbers whose lesser is `limit`
    least: tuple[str, str]  # the two whose greater is `least`
    scaled: str  # on one axis's other numbers, once those two variables are set
    common: str  # on the numbers that all axes share, but for near terms


def _count(key: Key, limit: limits.Limit) -> str:
    x, (low, high) = f"model->{key.field}", limit.ends({})
    inside = f"({x} >= {low}U)" + (f" && ({x} <= {high}U)" if high < MAX_COUNT else "")
    if not limit.or_zero:
        return inside
    return f"(({x} == 0U) || {f'({inside})' if high < MAX_COUNT else inside})"


def count_conditions(spec: Spec) -> list[str]:
    """On the model's whole numbers."""
    keys = (key for key in model_keys(spec) if key.type == "integer")
    return [_count(key, key.limit) for key in keys if key.limit]


def conditions(spec: Spec, within: str, index: str = "") -> Conditions:
    """`within` names the C's function for a pointer and two ends. `index` picks the axis."""
    precision, extremes = PRECISIONS[spec.precision], extremes_of(spec)
    real, named = precision.literal, limits.scales(extremes, None)
    noise_sd = f"model->noise_sd{index}"

    def between(field: str, limit: limits.Limit) -> str:
        numbers = zip(limit[:2], limit.ends(named), strict=True)
        low, high = (end if end in _LOCALS else real(number) for end, number in numbers)
        return f"{within}(&model->{field}, {real(0) if limit.or_zero else low}, {high})"

    below_one = float(np.nextafter(precision.dtype(1), precision.dtype(0)))
    scaled, common = [], [between("weight", limits.Limit(0, below_one))]
    for key in model_keys(spec):
        if key.limit and key.type == "pair":
            width = f"({real(MIN_TURN)} * {noise_sd})" if spec.wraps else "least"
            scaled += [between(end + index, key.limit) for end in ("low", "high")]
            scaled.append(f"((model->high{index} - model->low{index}) >= {width})")
        elif key.limit and key.per_axis:
            scaled.append(between(key.field + index, key.limit))
        elif key.limit and key.type == "number":
            common.append(between(key.field, key.limit))
    return Conditions(
        noise_sd=scaled[0],
        limit=(f"{noise_sd} * {real(limits.MAX_RATIO)}", real(extremes.max_magnitude)),
        least=(f"{noise_sd} * {real(limits.MIN_RATIO)}", real(extremes.min_sd)),
        scaled=" &&\n".join(scaled[1:]),
        common=" &&\n".join(common + count_conditions(spec)),
    )
