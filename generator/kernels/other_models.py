"""Models that firmware could build from the default one, as specs, and values to try them on."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.random import RandomState
from numpy.typing import ArrayLike

from cluttergen.errors import CluttergenError
from cluttergen.reference.model import Model
from cluttergen.spec import Spec
from cluttergen.spec.circle import PRIOR
from cluttergen.spec.keys import BY_FIELD, PER_AXIS
from cluttergen.spec.precision import PRECISIONS

T = TypeVar("T")
ByAxis = Callable[[int, Spec], Mapping[str, Any]]  # the changes for each numbered axis


def pick(rng: RandomState, choices: Sequence[T]) -> T:
    return choices[rng.randint(len(choices))]


def changed(spec: Spec, by_axis: ByAxis | None = None, **changes: Any) -> Spec:
    """With these changes, or `spec` itself if they are refused."""
    if by_axis:
        each = [by_axis(k, axis) for k, axis in enumerate(spec.per_axis)]
        changes |= {field: [one[field] for one in each] for field in each[0]}
    try:
        return spec.replace(**{k: v for k, v in changes.items() if not (spec.wraps and k in PRIOR)})
    except CluttergenError:
        return spec


def in_other_units(spec: Spec, scale: ArrayLike, shift: ArrayLike = 0, time: float = 1) -> Spec:
    """The same sensor where x becomes (x + shift noise sd) * scale, and dt becomes dt * time.

    The scale and the shift are for all axes, or for each.
    """
    axes = spec.per_axis
    scales, shifts = (np.broadcast_to(each, spec.axes).tolist() for each in (scale, shift))

    def place(k: int, x: ArrayLike) -> Any:
        return ((np.asarray(x) + shifts[k] * axes[k].noise_sd) * scales[k]).tolist()

    def moved(k: int, axis: Spec) -> dict[str, Any]:
        given = {BY_FIELD[field]: getattr(axis, field) for field in PER_AXIS}
        return {
            key.field: place(k, x) if key.units == "place" else x * scales[k] / time**key.per_time
            for key, x in given.items()
            if x is not None
        }

    held = PRECISIONS[spec.precision].round
    codes = [held(place(j % spec.axes, x)) for j, x in enumerate(spec.error_codes)]
    near = [(term.weight, term.offset * scales[0], term.sd * scales[0]) for term in spec.near]
    return changed(spec, moved, error_codes=codes, near=near)


def clutter_within(half_width: float, axis: Spec) -> dict[str, Any]:
    """The changes that put outliers within that many noise sd of the prior's mean."""
    centre, reach = axis.prior_mean, half_width * axis.noise_sd
    if axis.kind == "gaussian":
        ends = centre - 4 * reach, centre + 4 * reach
        return {"range": ends, "clutter_mean": centre, "clutter_sd": reach / 2, "prior_sd": reach}
    return {"range": (centre - reach, centre + reach), "prior_sd": reach}


def span(model: Model) -> tuple[float, float]:
    """Where values and outliers are drawn from."""
    if model.kind == "uniform":
        return model.low, model.high
    reach = 2 * min(model.prior_sd, 30 * model.noise_sd) + 5 * model.noise_sd
    return model.prior_mean - reach, model.prior_mean + reach


def draw_value(rng: RandomState, model: Model) -> float:
    """Anywhere, or inside a prior that may be far narrower than the range, or on the seam."""
    low, high = span(model)
    if model.wraps and rng.rand() < 0.5:
        return float(model.in_range(low + model.noise_sd * pick(rng, [0, rng.normal(0, 3)])))
    likely = model.prior_mean + model.prior_sd * rng.uniform(-1, 1)
    return likely if rng.rand() < 0.6 and low < likely < high else rng.uniform(low, high)
