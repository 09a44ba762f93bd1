"""Specs with 2 or 3 axes. Each axis is checked as a spec of its own."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from cluttergen.errors import CluttergenError
from cluttergen.spec.checks import check_limits
from cluttergen.spec.keys import BY_FIELD, KEYS, PER_AXIS
from cluttergen.spec.settings import Settings

OneAxis = TypeVar("OneAxis")


def _lists(spec: Settings) -> dict[str, tuple[Any, ...]]:
    values = {field: getattr(spec, field) for field in PER_AXIS}
    return {field: value for field, value in values.items() if BY_FIELD[field].is_list(value)}


def check(spec: Settings) -> None:
    """Refuse a list of the wrong length, and an option that does not carry over to several axes."""
    check_limits(spec, ["axes"])
    for field, entries in _lists(spec).items():
        if len(entries) != spec.axes:
            raise CluttergenError(
                f"{BY_FIELD[field].path} has {len(entries)} entries, and sensor.axes is "
                f"{spec.axes}; give one entry or one for each axis, or set sensor.axes (--axes)"
            )
    one_axis_only = {
        "sensor.wraps": spec.wraps,
        "clutter.near": spec.near,
        'solver.start = "paper"': spec.start == "paper",
    }
    for option, given in one_axis_only.items():
        if given and spec.axes > 1:
            raise CluttergenError(
                f"{option} is for one axis only, and sensor.axes is {spec.axes}; remove it, or "
                "give each axis a spec of its own"
            )


def split(spec: Settings, copy: Callable[..., OneAxis]) -> tuple[OneAxis, ...]:
    """Each axis alone. `copy` takes the fields to change, and its errors gain the axis's number."""
    lists, each = _lists(spec), []
    for k in range(spec.axes):
        try:
            each.append(copy(axes=1, **{field: entries[k] for field, entries in lists.items()}))
        except CluttergenError as error:
            if not any(BY_FIELD[field].path in str(error) for field in lists):
                raise
            raise CluttergenError(f"axis {k + 1}: {error}") from error
    return tuple(each)


def defaults(spec: Settings, each: Sequence[Settings]) -> dict[str, Any]:
    """What the axes filled in for themselves: one entry where they agree, or else a tuple."""
    filled: dict[str, Any] = {"n": each[0].n}
    for key in KEYS:
        entries: Any = tuple(getattr(axis, key.field) for axis in each)
        is_off = key.per_axis and not any(map(key.is_on, entries))  # as a list of zeros is
        if getattr(spec, key.field) is None or is_off:
            filled[key.field] = entries if len(set(entries)) > 1 else entries[0]
    return filled
