"""The numbers that the C and the reference take from a spec's fields."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeVar

from cluttergen.errors import CluttergenError
from cluttergen.reference import Model, Solver
from cluttergen.reference.auto import ARITHMETIC
from cluttergen.reference.model import NearTerm
from cluttergen.spec.key import AUTO, TRACKER, WINDOW
from cluttergen.spec.keys import BY_FIELD, KEYS, Fields
from cluttergen.spec.limits import Extremes, widest_range
from cluttergen.spec.precision import PRECISIONS

Reference = TypeVar("Reference")
_MOTION = [key.field for key in KEYS if key.path.startswith("motion.")]


class Settings(Fields):
    """The fields of a Spec, before any check."""

    @property
    def is_tracker(self) -> bool:
        """Whether the spec has a [motion] table, or [auto]."""
        return kernel_of(self) != WINDOW

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest reading that is not missing, as the C holds them."""
        ends = self.range or widest_range(self.noise_sd, extremes_of(self))
        low, high = map(PRECISIONS[self.precision].round, ends)
        return low, high

    def model(self) -> Model:
        """The reference's model, with the very numbers that the C holds."""
        if self.auto:
            raise CluttergenError("[auto] learns its model as it goes; give a spec with numbers")
        if self.axes > 1:
            raise CluttergenError(
                f"sensor.axes is {self.axes}, and this needs a spec with one axis; "
                "in Python, take each of spec.per_axis"
            )
        low, high = self.bounds
        return for_reference(Model, held(self) | {"low": low, "high": high})

    def solver(self) -> Solver:
        """The reference's solver, with the tolerance that the C uses."""
        return for_reference(Solver, held(self))


def kernel_of(spec: Fields) -> frozenset[str]:
    """Which of key.py's kernels the spec is for."""
    if spec.auto:
        return AUTO
    return TRACKER if any(getattr(spec, field) is not None for field in _MOTION) else WINDOW


def extremes_of(spec: Fields) -> Extremes:
    """What the spec's C accepts."""
    p = PRECISIONS[spec.precision]
    if spec.auto:
        found = Extremes(spec.precision, 0, 0, 0, float(ARITHMETIC[spec.precision].reach))
    else:
        found = Extremes(spec.precision, p.min_noise_sd, p.max_noise_sd, p.min_sd, p.max_magnitude)
    if spec.precision == "float32":
        return found._replace(cure=f'{found.cure}, or use precision "float64"')
    return found


def held(spec: Fields) -> dict[str, Any]:
    """The fields that are not None, with the numbers of the C's model rounded as it holds them."""
    precision = PRECISIONS[spec.precision]
    rounded = int if spec.precision == "int32" else precision.round

    def nearest(value: Any) -> Any:
        if isinstance(value, NearTerm):
            return NearTerm(*map(nearest, value))
        if isinstance(value, tuple):
            return tuple(map(nearest, value))
        return rounded(value) if isinstance(value, float) else value

    tolerance = spec.tolerance and max(spec.tolerance, precision.min_tolerance)
    return {
        field: nearest(value) if BY_FIELD[field].in_model else value
        for field, value in (vars(spec) | {"tolerance": tolerance}).items()
        if value is not None
    }


def for_reference(kind: type[Reference], numbers: Mapping[str, Any]) -> Reference:
    """One of the reference's dataclasses, from the numbers that it has a field for."""
    names = (each.name for each in dataclasses.fields(kind))  # type: ignore[arg-type]
    return kind(**{name: numbers[name] for name in names if name in numbers})
