"""What the window's templates need to know of a spec."""

import math
from typing import Any

from cluttergen.kernels.lane_sets import names_in_file
from cluttergen.kernels.window.lanes import has_integer_lanes, lane_sets
from cluttergen.reference.window.start import MAX_ALL_PAIRS
from cluttergen.spec import Spec
from cluttergen.spec.limits import MAX_NEAR_RATIO, MIN_NEAR_RATIO, MIN_TURN

_LEAST_FOR_SHORTCUT = 5  # below this n, scoring every pair costs no more
_MOST_FOR_ECHO = 128  # above this n, some reading is often too far out for that shortcut


class Group:
    """The limits within which the shortcut's proof holds, in noise sd. See DESIGN.md."""

    MAX_DRIFT = 0.05  # of mu_q from the group's mean, by the prior or by the loop
    CENTRAL = 0.6  # some member must be this near the mean
    MARGIN = 0.12  # and be supported in full by every member from this much further away
    MAX_SCATTER = 2.0  # the members' mean square about their mean
    SCATTER_PER_HEIGHT = 0.3  # it must also be under this times L
    MAX_SIGNAL_SCATTER = 2.5  # the limit beside an echo: a wider group's start can vary


# A little wider than the spec's, so that rounding cannot make its own model invalid.
_NEAR_LIMITS = {
    "least_sd": round(0.99 * MIN_NEAR_RATIO, 6),
    "most": round(1.01 * MAX_NEAR_RATIO),
    "least_signal": 0.0009,
}


def _quadrature() -> dict[str, list[float]]:
    """Polynomials in the node's number, -2 to 2, through the 5-point Gauss-Hermite rule.

    The rule is in closed form here, so that the output does not depend on NumPy's linear algebra.
    """
    root = math.sqrt(10)
    x1, x2 = math.sqrt(5 - root), math.sqrt(5 + root)
    w0, w1, w2 = 8 / 15, (7 + 2 * root) / 60, (7 - 2 * root) / 60
    cubic, quartic = (x2 - 2 * x1) / 6, (w2 - 4 * w1 + 3 * w0) / 12
    return {"position": [x1 - cubic, cubic], "weight": [w0, w1 - w0 - quartic, quartic]}


def _shortcut(spec: Spec) -> str | None:
    """The template whose bound can spare the search for rivals, if one suits the spec."""
    is_usual = (spec.kind, spec.start) == ("uniform", "mode")
    if spec.n < _LEAST_FOR_SHORTCUT:
        return None
    if spec.near:
        suits = is_usual and len(spec.near) == 1 and not spec.wraps
        return "group" if suits and spec.n <= _MOST_FOR_ECHO else None
    if spec.n > MAX_ALL_PAIRS:
        suits = (spec.kind == "uniform" or spec.start == "paper") and not spec.wraps
        return "cells" if suits else None
    return "group" if is_usual else None


def _has_first_order(spec: Spec) -> bool:
    """It skips work for one reading at a time, which gains nothing in vectors."""
    has_one_lane = bool({"scalar", "integer"} & set(names_in_file(spec, lane_sets(spec))))
    is_usual = (spec.precision, spec.kind, spec.start) == ("float32", "uniform", "mode")
    return has_one_lane and is_usual and not (spec.near and spec.wraps)


def common_context(spec: Spec) -> dict[str, Any]:
    """What a window's templates need with any number of axes."""
    uniform = spec.kind == "uniform"
    return {
        "n": spec.n,
        "uniform": uniform,
        "per_reading": spec.kind == "per_reading",
        "height": lambda i: "s->height" if uniform else f"w->height[{i}]",
        "log_odds": lambda i: "s->log_odds" if uniform else f"w->log_odds[{i}]",
    }


def context(spec: Spec) -> dict[str, Any]:
    """See Kernel.context."""
    is_long = spec.n > MAX_ALL_PAIRS
    is_sorted = is_long or bool(spec.near)
    return common_context(spec) | {
        "paper": spec.start == "paper",
        "long": is_long,
        "sorted": is_sorted,
        "shortcut": _shortcut(spec),
        "has_reach": bool(spec.near) and spec.kind == "uniform" and not spec.wraps,
        "group": Group,
        "first_order": _has_first_order(spec),
        "grouped": bool(lane_sets(spec)) and not is_sorted,
        "integer": has_integer_lanes(spec),
        "quadrature": _quadrature(),
        "least_turn": 0.99 * MIN_TURN,
        "near_limits": _NEAR_LIMITS,
        "signal_weight": lambda s: f"{s}signal_weight" if spec.near else "1.0f - model->weight",
    }
