"""The promises hold for any bit pattern, and senseless arguments are refused."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sensors import LIDAR, PAPER, VARIETY, Native, numbers
from support import need

from cluttergen import Status, compiler
from cluttergen.codegen.probe import render_probe
from cluttergen.codegen.rendering import render
from cluttergen.host.program import HostProgram
from cluttergen.kernels import kernel_for
from cluttergen.kernels.script import ROW, Script
from cluttergen.kernels.window import api as c_api
from cluttergen.reference.model import usable

native = functools.cache(lambda spec, *flags: Native(spec, flags))
fast_math = pytest.mark.parametrize("flags", [(), ("-ffast-math",)], ids=["exact", "fast-math"])


def any_bits(spec, size):
    """Arrays that mix raw bit patterns, awkward floats and plausible readings."""
    real = np.dtype(spec.precision)
    width = 8 * real.itemsize
    plausible = st.floats(-10, 10).map(lambda z: spec.prior_mean + z * spec.noise_sd)
    floats = (st.floats(width=width) | plausible).map(lambda x: np.array(x, real).tobytes())
    items = floats | st.binary(min_size=real.itemsize, max_size=real.itemsize)
    lists = st.lists(items, min_size=1, max_size=size)
    return lists.map(lambda some: np.resize(np.frombuffer(b"".join(some), real), size))


def check_promises(result, spec):
    assert np.isfinite(result.mean) and 0 < result.variance < np.inf
    assert 0 <= result.inliers <= spec.n * 1.001
    assert result.iterations <= spec.max_iterations


@fast_math
@pytest.mark.parametrize("spec", VARIETY.values(), ids=VARIETY)
@settings(max_examples=150)
@given(data=st.data())
def test_any_readings(spec, flags, data):
    c = native(spec, *flags)
    arrays = [data.draw(any_bits(spec, spec.n)) for _ in range(1 + (spec.kind == "per_reading"))]
    result = c.solve(c.model(), *arrays)
    check_promises(result, spec)
    with np.errstate(invalid="ignore"):
        kept = usable(spec.model(), *(array.astype(float) for array in arrays))
    assert result.status != Status.BAD_ARGUMENT
    assert (result.status == Status.NO_DATA) == (not kept.any())

    signal, elbo = np.full(spec.n, -1, c.real), c.new("real")
    assert c.explain(c.model(), *map(c.array, arrays), result, c.array(signal), elbo) == Status.OK
    assert np.isfinite(elbo[0]) and ((signal >= 0) & (signal <= 1)).all()
    assert (signal[~kept] == 0).all()


@fast_math
@pytest.mark.parametrize("name", ["lidar", "lidar-paper-long", "paper-f64", "paper-mode"])
@settings(max_examples=300)
@given(data=st.data())
def test_any_model(name, flags, data):
    spec = VARIETY[name]
    c, fields = native(spec, *flags), list(c_api.model_numbers(spec))
    changed = data.draw(st.lists(st.sampled_from(fields), min_size=1, max_size=3))
    values = data.draw(any_bits(spec, len(changed))).tolist()
    model = c.model(**dict(zip(changed, values, strict=True)))
    check_promises(c.solve(model, data.draw(any_bits(spec, spec.n))), spec)


@fast_math
@pytest.mark.parametrize("spec", [LIDAR, PAPER.replace(precision="float64")], ids=["f32", "f64"])
def test_a_senseless_model_is_refused(spec, flags):
    c = native(spec, *flags)
    faults = [(field, bad) for field in c_api.model_numbers(spec) for bad in (np.nan, np.inf)]
    faults += [("noise_sd", 0), ("noise_sd", -1), ("weight", 1), ("weight", -0.1), ("prior_sd", 0)]
    faults += [
        ("low", spec.model().high),
        ("low", -np.inf),
        ("tolerance", -1),
        ("prior_mean", 1e30),
    ]
    prior = (spec.prior_mean, spec.prior_sd**2, 0, 0, Status.BAD_ARGUMENT)
    for field, bad in faults:
        assert numbers(c.solve(c.model(**{field: bad}), [1] * spec.n)) == prior, field


def test_null_pointers_are_refused():
    c = native(LIDAR)
    null, model, window = c.ffi.NULL, c.model(prior_mean=7), c.array([1000] * 40)
    results, signal = c.ffi.new("lidar_result[2]"), c.array(np.zeros(20))
    for arguments, prior in [((null, window), 2000), ((model, null), 7)]:
        assert c.estimate_batch(*arguments, 2, results) == Status.BAD_ARGUMENT
        assert numbers(results[1]) == (prior, 4e6, 0, 0, Status.BAD_ARGUMENT)
        assert c.estimate(*arguments, results) == results[0].status == Status.BAD_ARGUMENT
        assert c.explain(*arguments, results, signal, null) == Status.BAD_ARGUMENT
    assert c.estimate(model, window, null) == Status.BAD_ARGUMENT
    assert c.estimate_batch(model, window, 2, null) == Status.BAD_ARGUMENT
    assert c.explain(model, window, null, signal, null) == Status.BAD_ARGUMENT
    assert c.explain(model, window, c.new("result"), signal, null) == Status.BAD_ARGUMENT
    assert c.explain(model, window, c.solve(model, [1000] * 20), null, null) == Status.OK


def wild_rows(spec, count):
    """Probe inputs whose models span all that the C accepts, and a little more."""
    rng, real = np.random.default_rng(0), np.dtype(spec.precision)
    names = list(c_api.model_numbers(spec))
    decades = 15 if real.itemsize == 4 else 100
    sd = 10 ** rng.uniform(-decades, decades - 3, (count, 1))

    def sized(columns):
        return sd * 10 ** (
            rng.uniform(-6.2, 15.2, (count, 1)) + rng.uniform(-1, 0, (count, columns))
        )

    def signed(columns):
        return sized(columns) * rng.choice([-1, 0, 1], (count, columns))

    model = {name: sized(1) if name.endswith(("sd", "high")) else signed(1) for name in names}
    model |= {"noise_sd": sd, "low": -sized(1)}
    model["weight"] = rng.choice([0, 1e-42, 1e-30, 0.3, 0.9999999], (count, 1))
    model["tolerance"] = rng.choice([0, 1e-42, 0.05, 1], (count, 1))
    readings = np.where(
        rng.random((count, spec.n)) < 0.5,
        signed(1) + sd * rng.normal(0, 3, (count, spec.n)),
        signed(spec.n),
    )
    densities = [1 / sized(spec.n)] * (spec.kind == "per_reading")
    rows = np.hstack([rng.random((count, 1)) < 0.9, *model.values(), readings, *densities])
    rows = rows.astype(real)
    garbage = rng.random(rows.shape) < 0.02
    rows[garbage] = np.frombuffer(rng.bytes(garbage.sum() * real.itemsize), real)
    return rows


@pytest.mark.slow
@pytest.mark.parametrize("cc", ["gcc", "clang"])
@pytest.mark.parametrize(
    ("name", "lanes"),
    [("lidar", "INTEGER"), ("lidar-long", "INTEGER"), ("paper-mode", "SCALAR")]
    + [(name, "native") for name in ("lidar", "paper-long", "per-reading-f64-long")],
)
def test_clean_under_sanitizers(monkeypatch, name, lanes, cc):
    need(cc)
    monkeypatch.setenv("CC", cc)
    spec, rows = VARIETY[name], wild_rows(VARIETY[name], 3000)
    kernel = kernel_for(spec)
    script = Script(kernel.interface, kernel.variables(None))
    places = []
    for k, row in enumerate(rows):
        own_model, numbers, *arrays = np.split(row, [1, 1 + len(c_api.model_numbers(spec))])
        arrays = arrays[0].reshape(-1, spec.n)
        model, names = "model" if own_model > 0 else "default_model", ["readings", "densities"]
        script.set("model", numbers)
        for variable, array in zip(names, arrays, strict=False):
            script.set(variable, np.tile(array, 1 if k % 10 else 10))
        inputs = [model, *names[: len(arrays)]]
        script.call("estimate_batch", *inputs, 1 if k % 10 else 10, "results")
        script.call("stream_init", "stream", model)
        for reading in arrays.T[:: 1 + spec.n // 20]:
            script.call("stream_push", "stream", *reading)
        script.call("stream_estimate", "stream", "results")
        script.call("estimate", *inputs, "results")
        explained = script.call("explain", *inputs, "results", "signal", "elbo")
        places.append([script.get("results", 1).start, explained])
        script.get("signal"), script.get("elbo")

    files = render(spec) | {"probe.c": render_probe(spec, script, script.used)}
    choice = compiler.native_flags() if lanes == "native" else [f"-D{spec.name.upper()}_{lanes}"]
    checks = "-fsanitize=address,undefined,float-cast-overflow,float-divide-by-zero"
    flags = ["-O1", checks, "-fno-sanitize-recover=all", "-no-pie", *choice]
    encoded = {name: text.encode() for name, text in files.items()}
    program = HostProgram(encoded, kernel.interface.precision.c_type, ROW, flags)
    out = program.run(script.rows).ravel()

    results, explained = np.transpose(places)
    status = out[results + 4]
    assert np.isfinite(out).all() and (out[results + 1] > 0).all()
    assert {Status.OK, Status.NO_SIGNAL, Status.BAD_ARGUMENT} <= set(status.tolist())
    assert ((out[explained] == Status.OK) | (status == Status.BAD_ARGUMENT)).all(), (
        "explain refused"
    )
