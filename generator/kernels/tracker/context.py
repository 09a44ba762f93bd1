"""What the templates in templates/tracker need: above all, the reference's constants as C."""

import re
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cluttergen.kernels.constants import Define, real_defines
from cluttergen.kernels.interface import Interface
from cluttergen.kernels.tracker import running
from cluttergen.reference.tracker import rules
from cluttergen.spec import Spec
from cluttergen.spec.keys import TIME_UNITS
from cluttergen.version import VERSION

_SKETCH_MS = 50  # between the sketch's readings, if the spec does not say
_MAX_DELAY_MS = 2**31 - 1


def _layout(spec: Spec, interface: Interface) -> int:
    """A hash of all that gives a saved state its meaning, but for the model's numbers."""
    slots = [interface.slots(struct) for struct in ("@_tracker", "@_model")]
    return zlib.crc32(repr((VERSION, spec.precision, spec.kind, slots)).encode())


def _constants(spec: Spec, interface: Interface) -> dict[str, list[Define]]:
    precision, arithmetic = interface.precision, running.arithmetic_of(spec)
    limits = [
        ("MAX_RATE_VARIANCE", arithmetic.max_rate_sd**2, "a track is lost at it, before overflow"),
        ("MARGIN", arithmetic.margin, f"{running.MARGIN_ROUNDINGS} times the rounding error"),
        ("ROUNDING", arithmetic.rounding, "the sd of rounding a number, over its size"),
    ]
    if spec.kind == "per_reading":
        # With one axis, peak_of() multiplies its scale by up to 1 / noise_sd before it limits it.
        tiny = float(np.finfo(precision.dtype).tiny)
        least = tiny if spec.axes > 1 else 1e-6 / precision.max_magnitude
        limits.append(("MIN_DENSITY", least, "of clutter, so that likelihoods stay finite"))
    of_type = [Define(name, precision.literal(value), reason) for name, value, reason in limits]
    return real_defines(rules, spec) | {f"The limits of a {precision.c_type}.": of_type}


def _each_axis(indices: list[str], operator: str = "", *, caller: Callable[[], str]) -> str:
    """For `{% call each_axis() %}`: the block's C once for each axis, with its index for `[a]`.

    With an operator, the block is one line, and the copies of its value or condition are joined.
    """
    if not operator:
        return "".join(caller().replace("[a]", index) for index in indices)
    line = re.fullmatch(r"(.*?(?:return | = |if \())(.*)(;\n|\) \{\n)", caller())
    assert line, caller()
    head, value, tail = line.groups()
    joint = f" {operator}\n" + " " * len(head)
    return head + joint.join(value.replace("[a]", index) for index in indices) + tail


def _sketch_times(spec: Spec) -> dict[str, Any]:
    """The spec's unit of time, and the sketch's delay, in milliseconds."""
    seconds = TIME_UNITS[spec.time_unit].seconds if spec.time_unit else None
    delay = round(1000 * seconds * spec.usual_dt) if seconds and spec.usual_dt else _SKETCH_MS
    return {"unit_ms": 1000 * (seconds or 1), "delay_ms": min(max(delay, 1), _MAX_DELAY_MS)}


def context(spec: Spec, interface: Interface) -> dict[str, Any]:
    """See Kernel.context."""
    vector, fields = spec.axes > 1, list(interface.initializers)
    indices = [f"[{a}]" for a in range(spec.axes)] if vector else [""]
    return (
        _sketch_times(spec)
        | {
            "constants": _constants(spec, interface),
            "student_power": rules.STUDENT_POWER[spec.axes],
            "vector": vector,
            "indices": indices,
            "each_axis": partial(_each_axis, indices),
            "per_axis": "OUTLINED" if vector else "static inline",
            "gated": not (spec.wraps or spec.near),  # is_far() knows no circle or echo
            "per_reading": spec.kind == "per_reading",
            "layout": _layout(spec, interface),
            "after_confirm": fields[fields.index("confirm") + 1 :],
        }
    )
