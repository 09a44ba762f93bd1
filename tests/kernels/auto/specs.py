"""Auto trackers that between them take every branch of the templates."""

import functools

import numpy as np
import pytest

from cluttergen import Spec, Tracker

PRECISIONS = ("float32", "float64", "int32")
OPTIONS = {"range": (0, 36000), "wraps": True, "error_codes": (7, 900), "stuck_after": 6}
BARE = {precision: Spec(auto=True, name="tank", precision=precision) for precision in PRECISIONS}
VARIETY = {
    **BARE,
    **{f"{precision}-options": spec.replace(**OPTIONS) for precision, spec in BARE.items()},
    "float32-range": BARE["float32"].replace(range=(-50, 4000), confirm=5),
    "int32-codes": BARE["int32"].replace(error_codes=(-1,)),
}
every_precision = pytest.mark.parametrize("spec", BARE.values(), ids=BARE)

built = functools.cache(Tracker)


def track(spec, readings, dt=1):
    """From a fresh start. Integer readings are rounded."""
    tracker = built(spec)
    tracker.reset()
    return tracker.update_batch(np.round(readings) if spec.precision == "int32" else readings, dt)
