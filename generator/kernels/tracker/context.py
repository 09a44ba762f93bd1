"""What the templates in templates/tracker need."""

import zlib
from typing import Any

from cluttergen.kernels.interface import Interface
from cluttergen.kernels.tracker import running
from cluttergen.reference.tracker import belief, track, tracker
from cluttergen.spec import Spec
from cluttergen.spec.checks import MAX_NEAR_RATIO, MIN_NEAR_RATIO
from cluttergen.spec.circle import MIN_TURN
from cluttergen.spec.keys import TIME_UNITS
from cluttergen.spec.motion import MAX_CONFIRM
from cluttergen.version import VERSION


def _layout(spec: Spec, interface: Interface) -> int:
    """A hash of all that gives a saved state its meaning, but for the model's numbers."""
    slots = [interface.slots(struct) for struct in ("@_tracker", "@_model")]
    return zlib.crc32(repr((VERSION, spec.precision, spec.kind, slots)).encode())


def context(spec: Spec, interface: Interface) -> dict[str, Any]:
    """See Kernel.context."""
    return {
        "maths": belief,
        "limits": track,
        "rule": tracker,
        "vector": spec.axes > 1,
        "per_axis": "OUTLINED" if spec.axes > 1 else "static inline",
        "shared": any(axis.shared_sd for axis in spec.per_axis),
        "gated": not (spec.wraps or spec.near),
        "per_reading": spec.kind == "per_reading",
        "min_turn": MIN_TURN,
        "max_confirm": MAX_CONFIRM,
        "arithmetic": running.arithmetic_of(spec),
        "near_ratios": (MIN_NEAR_RATIO, MAX_NEAR_RATIO),
        "unit_seconds": TIME_UNITS[unit].seconds if (unit := spec.time_unit) else None,
        "layout": _layout(spec, interface),
    }
