"""What the window's templates need to know of a spec."""

import math
from typing import Any

from cluttergen.kernels.constants import real_defines
from cluttergen.kernels.lane_sets import names_in_file
from cluttergen.kernels.window.lanes import has_integer_lanes, lane_sets
from cluttergen.reference.window import rules
from cluttergen.spec import Spec
from cluttergen.spec.limits import MAX_RATIO
from cluttergen.spec.precision import PRECISIONS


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
    if spec.n < rules.MIN_SHORTCUT_N:
        return None
    if spec.near:
        suits = is_usual and len(spec.near) == 1 and not spec.wraps
        return "group" if suits and spec.n <= rules.MAX_ECHO_N else None
    if spec.n > rules.MAX_ALL_PAIRS:
        suits = (spec.kind == "uniform" or spec.start == "paper") and not spec.wraps
        return "cells" if suits else None
    return "group" if is_usual else None


def _has_first_order(spec: Spec) -> bool:
    """It skips work for one reading at a time, which gains nothing in vectors."""
    has_one_lane = bool({"scalar", "integer"} & set(names_in_file(spec, lane_sets(spec))))
    is_usual = (spec.precision, spec.kind, spec.start) == ("float32", "uniform", "mode")
    return has_one_lane and is_usual and not (spec.near and spec.wraps)


def _shortcut_limits(spec: Spec) -> dict[str, float]:
    """Those that depend on the spec."""
    rivals = spec.n * (len(spec.near) + 1)
    return {
        "decisive": round(math.log(rules.ODDS_NEEDED * rivals) + rules.LEAD_SLACK, 1),
        "max_narrowing": round(math.log(MAX_RATIO * spec.n**0.5) + rules.NARROWING_SLACK),
        "cells": min(rules.MAX_CELLS, spec.n - 2),  # with one at either end, they fill w->score
        "arrived": rules.ARRIVAL * PRECISIONS[spec.precision].bound,
    }


def common_context(spec: Spec) -> dict[str, Any]:
    """What a window's templates need with any number of axes."""
    uniform = spec.kind == "uniform"
    return {
        "n": spec.n,
        "uniform": uniform,
        "per_reading": spec.kind == "per_reading",
        "rules": rules,
        "constants": real_defines(rules, spec),
        # Those of reading i.
        "max_gain": "s->max_gain" if uniform else "w->max_gain[i]",
        "log_odds": "s->log_odds" if uniform else "w->log_odds[i]",
    }


def context(spec: Spec) -> dict[str, Any]:
    """See Kernel.context."""
    is_long = spec.n > rules.MAX_ALL_PAIRS
    uniform = spec.kind == "uniform"
    is_sorted = is_long or bool(spec.near)
    return common_context(spec) | {
        "paper": spec.start == "paper",
        "long": is_long,
        "sorted": is_sorted,
        "shortcut": _shortcut(spec),
        "has_reach": bool(spec.near) and uniform and not spec.wraps,
        "limits": _shortcut_limits(spec),
        "first_order": _has_first_order(spec),
        "grouped": not is_sorted,
        "integer": has_integer_lanes(spec),
        "max_gain_lanes": "lane_splat(s->max_gain)" if uniform else "lane_load(&w->max_gain[i])",
        "log_odds_lanes": "lane_splat(s->log_odds)" if uniform else "lane_load(&w->log_odds[i])",
        "quadrature": _quadrature(),
        "signal_weight": lambda s: f"{s}signal_weight" if spec.near else "1.0f - model->weight",
    }
