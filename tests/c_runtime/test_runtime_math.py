"""The error bounds that c_runtime states for its elementary functions, in every set of lanes."""

import platform

import cffi
import numpy as np
import pytest
from sensors import LIDAR
from support import need, unavailable

from cluttergen import compiler
from cluttergen.codegen.rendering import render
from cluttergen.host import cache
from cluttergen.targets import TargetProgram, find_target

pytestmark = pytest.mark.slow

PROBE = """
#include "lidar.c"
void cluttergen_probe(const real *in, real *out)
{
    out[0] = (real)LANES_NAME[0];
    out[1] = lane_first(lane_exp_minus(lane_splat(-in[0])));
    out[2] = lane_first(signal_share(lane_splat(in[1])));
    out[3] = lane_first(lane_rsqrt(lane_splat(in[2])));
    out[4] = real_log(in[3]);
    out[5] = real_rsqrt(in[3]);
}
"""
BOUNDS = {  # exp, log, rsqrt
    "float32": (2e-5, 3e-7, 5e-6),
    "float64": (3e-14, 1e-15, 5e-16),
}
INTEGER_BOUND = 2e-6


def evaluate(folder, precision, lanes, flags, rows):
    files = render(LIDAR.replace(precision=precision))
    if lanes in ("neon", "helium"):
        need(*{"neon": ["aarch64-linux-gnu-gcc"], "helium": ["arm-none-eabi-gcc"]}[lanes])
        for name, text in (files | {"probe.c": PROBE}).items():
            (folder / name).write_text(text)
        target = find_target({"neon": "aarch64", "helium": "cortex-m55"}[lanes])
        with TargetProgram(target, [folder / "probe.c"], folder, rows.dtype.type, 4, 6, flags) as p:
            return p.run(rows)
    if lanes == "avx2" and platform.machine() != "x86_64":
        pytest.skip("AVX2 needs an x86-64 machine")
    choice = compiler.native_flags() if lanes == "avx2" else [f"-DLIDAR_{lanes.upper()}"]
    source = PROBE.replace('#include "lidar.c"', files["lidar.c"])
    sources = {"probe.c": source.encode(), "lidar.h": files["lidar.h"].encode()}
    ffi = cffi.FFI()
    ffi.cdef("void cluttergen_probe(const void *, void *);")
    library = ffi.dlopen(str(cache.build(sources, ["-O2", *choice, *flags])))
    out = np.zeros((len(rows), 6), rows.dtype)
    for row, result in zip(rows, out, strict=True):
        library.cluttergen_probe(ffi.from_buffer(row), ffi.from_buffer(result))
    return out


@pytest.mark.parametrize("flags", [[], ["-ffast-math"]], ids=["exact", "fast-math"])
@pytest.mark.parametrize(
    ("precision", "lanes"),
    [(precision, lanes) for precision in BOUNDS for lanes in ("scalar", "avx2", "neon")]
    + [("float32", "helium"), ("float32", "integer")],
)
def test_stated_bounds(tmp_path, precision, lanes, flags):
    half, info = 10_000, np.finfo(precision)
    near_one = np.linspace(0.5, 4, half)
    top = 100 if lanes == "integer" else 1e30
    columns = [
        np.concatenate([np.linspace(-80, 0, half), -np.geomspace(1e-9, 1, half)]),
        np.linspace(-60, 39.9, 2 * half),
        np.concatenate([np.geomspace(1, top, half), near_one + 0.5]),
        np.concatenate([np.geomspace(info.tiny * 4.0, info.max / 8.0, half), near_one]),
    ]
    rows = np.ascontiguousarray(np.transpose(columns), precision)
    out = evaluate(tmp_path, precision, lanes, flags, rows).astype(np.longdouble)
    if out[0, 0] != ord(lanes[0]):
        unavailable(f"this machine has no {lanes}")
    x, t, a, y = rows.astype(np.longdouble).T
    exp_bound, log_bound, rsqrt_bound = BOUNDS[precision]

    in_lanes = [np.exp(x), 1 / (1 + np.exp(t)), 1 / np.sqrt(a)]
    for got, exact, bound in zip(
        out.T[1:4], in_lanes, [exp_bound] * 2 + [rsqrt_bound], strict=True
    ):
        if lanes == "integer":
            assert np.abs(got - exact).max() < INTEGER_BOUND
        else:
            assert np.abs(got / exact - 1).max() < bound
    assert (np.abs(out[:, 4] - np.log(y)) / np.maximum(np.abs(np.log(y)), 1)).max() < log_bound
    assert np.abs(out[:, 5] * np.sqrt(y) - 1).max() < rsqrt_bound
