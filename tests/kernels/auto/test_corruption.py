"""A state whose tag is valid and whose other bytes are anything at all."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kernels.auto.specs import VARIETY

from cluttergen import Status
from cluttergen.host.library import Library

FOLLOWS_WITHIN = 12  # readings, as from any history
OK_WITHIN = 14


@functools.cache
def library(name, flags):
    return Library(VARIETY[name].replace(stuck_after=0), flags)


def corrupted(c, draw, keep_model):
    state, own = c.new("tracker"), c.ffi.buffer
    c.tracker_reset(state)
    size, real = len(own(state)), c.real.itemsize
    odd = [np.array(x, c.real).tobytes() for x in (0, 1, -1, 1e4, -1e4, 2e9)]
    words = st.binary(min_size=real, max_size=real) | st.sampled_from([*odd, b"\xff" * real])
    junk = b"".join(draw(st.lists(words, min_size=size // real, max_size=size // real)))
    end = c.ffi.offsetof("tank_tracker", "model") if keep_model else size
    own(state)[4:end] = junk[4:end]
    return state


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        *(
            (name, ())
            for name in ("float32", "float64", "int32", "float32-options", "int32-options")
        ),
        ("float32", ("-ffast-math", "-nostartfiles")),
    ],
)
@settings(max_examples=150)
@given(st.data(), st.booleans())
def test_results_stay_finite_and_it_follows_a_steady_value(name, flags, data, keep_model):
    c = library(name, flags)
    state, result = corrupted(c, data.draw, keep_model), c.new("result")
    fields = [field for field in c.dtype("result").names if field != "status"]
    for count in range(OK_WITHIN + 1):
        if count:
            c.tracker_update(state, 1234, 1, result)
        else:
            c.tracker_predict(state, 1, result)
        assert all(np.isfinite(getattr(result, field)) for field in fields)
        assert not c.spec.range or 0 <= result.mean <= 36000
        assert count < FOLLOWS_WITHIN or result.mean == 1234
    assert result.status == Status.OK
