"""The vector window's C keeps the promises of the scalar one's."""

import re

import numpy as np
import pytest
from codegen import test_c_hygiene as hygiene
from codegen import test_library as library
from emulated import need_target
from sensors import Native
from support import ROOT, run
from vectors import OPTIONS, PLANE, SPACE, VECTORS, models

from cluttergen import Status, generate, verify
from cluttergen.kernels import kernel_for
from cluttergen.reference.vector.model import usable
from cluttergen.spec.precision import PRECISIONS

every_spec = pytest.mark.parametrize("spec", VECTORS.values(), ids=VECTORS)


@pytest.mark.parametrize("name", [name for name in VECTORS if name not in ("plane", "space")])
def test_it_matches_the_reference_and_passes_its_self_test(name, tmp_path):
    """Those two are verified on a target, and by the mutation tests."""
    spec = VECTORS[name]
    generate(spec, tmp_path, self_test=True)
    found = verify(tmp_path, windows=50, flags=["-ffast-math"] * (spec.axes == 3))
    assert found.passed, found.builds[0].failure
    assert not found.weak


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "spec"), [("atmega328p", PLANE), ("cortex-m0", SPACE.replace(**OPTIONS))]
)
def test_it_matches_on_a_target(target, spec, tmp_path):
    need_target(target)
    generate(spec, tmp_path, self_test=target != "atmega328p")
    found = verify(tmp_path, target=target, windows=10, flags=["-Os"])
    assert found.passed, found.builds[0].failure


def test_only_the_model_and_names_are_in_an_avr_s_ram(tmp_path):
    built = hygiene.compile_object(SPACE, tmp_path, *hygiene.CROSS["avr"].split(), "-Os")
    table = hygiene.run_tool("avr-size", "-A", built).stdout
    model = 4 * len(kernel_for(SPACE).interface.model_numbers)
    names = sum(len(text) + 1 for text in [*(each.label for each in Status), "unknown", "scalar"])
    switch = 2 * len(Status)
    assert (
        model
        < sum(map(int, re.findall(r"^\.rodata\S* +(\d+)", table, re.M)))
        <= model + names + switch
    )


@every_spec
def test_host_compilers_give_no_warning_and_a_clean_object(spec, tmp_path):
    for command in (["gcc", "-O0"], ["clang", "-O0"]):
        hygiene.check_object(spec, hygiene.compile_object(spec, tmp_path, *command))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plane-options", "paper-space"])
@pytest.mark.parametrize("cross", ["m4f", "m0", "clang-m0", "rv32", "avr"])
def test_cross_compilers_give_no_warning_and_a_clean_object(cross, name, tmp_path):
    spec = VECTORS[name]
    for level in ("-Os", "-O2") if cross.endswith("m0") else ("-Os",):  # the M0 invites memcpy
        built = hygiene.compile_object(spec, tmp_path, *hygiene.CROSS[cross].split(), level)
        hygiene.check_object(spec, built)


def test_arduino_builds_the_sketch(tmp_path):
    library.test_arduino_builds_the_library_s_sketch(VECTORS["plane-options"], True, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plane-options", "paper-space"])
def test_misra_finds_only_the_documented_deviations(name, tmp_path):
    spec = VECTORS[name]
    generate(spec, tmp_path, self_test=True)
    page = (ROOT / "docs/safety.md").read_text()
    deviations = {f"misra-c2012-{rule}" for rule in re.findall(r"^\| (\d+\.\d+) ", page, re.M)}
    found = hygiene.misra_rules(tmp_path / f"{spec.name}.c")
    assert "misra-c2012-19.2" in found, "the add-on did not run"
    assert {rule: line for rule, line in found.items() if rule not in deviations} == {}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("result->covariance[0][1] = xy", "result->covariance[0][1] = -xy"),
        ("- p->anchor[2]) * s->to_sd[2]", "- p->anchor[2]) * s->to_sd[1]"),
        ("total->lost, doubt, &V", "total->lost, 0.0f * doubt, &V"),
        ("? FIX_MISFIT", "? FIX_OK"),
    ],
)
def test_the_self_test_fails_when_the_c_is_damaged(old, new, tmp_path):
    generate(SPACE, tmp_path, self_test=True)
    text = (tmp_path / "fix.c").read_text()
    assert text.count(old) == 1
    main = "int main(void) { return fix_self_test() < 2; }"
    (tmp_path / "fix.c").write_text(text.replace(old, new) + main)
    run("cc", tmp_path / "fix.c", "-o", tmp_path / "main")
    run(tmp_path / "main")


def extreme_model(rng, c, spec):
    """Each axis at any scale, with each of its numbers anywhere within its limits."""
    p, model = PRECISIONS[spec.precision], c.new("model", c.default_model)

    def between(low, high):
        return float(rng.choice([low, high, np.exp(rng.uniform(np.log(low), np.log(high)))]))

    for k in range(spec.axes):
        sd = model.noise_sd[k] = between(p.min_noise_sd * 1.01, p.max_noise_sd * 0.99)
        least, most = max(sd * 1e-6, p.min_sd) * 1.01, min(sd * 1e15, p.max_magnitude) * 0.99
        model.low[k], model.high[k] = -between(least, most), between(least, most)
        for field in sorted({"prior_mean", "clutter_mean"} & set(dir(model))):
            getattr(model, field)[k] = between(least, most) * rng.integers(-1, 2)
        for field in sorted({"prior_sd", "clutter_sd", "shared_sd"} & set(dir(model))):
            getattr(model, field)[k] = between(least, most)
    model.weight = rng.choice([0, 1e-40, 1e-20, 0.3, 0.9999999])
    model.tolerance = rng.choice([0, 1e-9, 0.05, 1])
    return model


def hostile_window(rng, c, spec, model):
    """Readings from a few tight groups anywhere in range, some with raw bits on an axis."""
    low, high, sd = (np.array(list(each)) for each in (model.low, model.high, model.noise_sd))
    centres = np.array([low, high, 0 * low, rng.uniform(low, high)])[rng.integers(4, size=2)]
    scatter = sd * rng.choice([0, 1, 3, 8]) * rng.normal(0, 1, (spec.n, spec.axes))
    window = (centres[rng.integers(2, size=spec.n)] + scatter).clip(low, high).astype(c.real)
    raw = np.frombuffer(rng.bytes(window.nbytes), c.real).reshape(window.shape)
    return np.where(rng.random(window.shape) < rng.choice([0, 0.1, 1]), raw, window)


@pytest.mark.parametrize("flags", [(), ("-ffast-math",)], ids=["exact", "fast-math"])
@pytest.mark.parametrize("name", ["space", "plane-options", "space-options-f64", "paper-space"])
def test_any_bits_under_any_valid_model_give_a_finite_answer(name, flags):
    spec = VECTORS[name]
    c, rng = Native(spec, flags), np.random.default_rng(0)
    for trial in range(600):
        model = extreme_model(rng, c, spec) if trial % 4 else c.model()
        arrays = [hostile_window(rng, c, spec, model)]
        if spec.kind == "per_reading":
            arrays.append(np.frombuffer(rng.bytes(spec.n * c.real.itemsize), c.real).copy())
        result = c.solve(model, *arrays)
        covariance = np.array([list(row) for row in result.covariance])
        sd = np.sqrt(np.diag(covariance))
        assert result.status != Status.BAD_ARGUMENT
        assert np.isfinite([*result.mean, *sd]).all() and (covariance == covariance.T).all()
        assert np.linalg.eigvalsh(covariance / np.outer(sd, sd)).min() > 0.1
        assert 0 <= result.inliers <= spec.n * 1.001 and result.iterations <= spec.max_iterations

        signal, elbo = np.full(spec.n, -1, c.real), c.new("real")
        assert c.explain(model, *map(c.array, arrays), result, c.array(signal), elbo) == Status.OK
        assert np.isfinite(elbo[0]) and ((signal >= 0) & (signal <= 1)).all()
        if trial % 4 == 0:
            with np.errstate(invalid="ignore"):
                kept = usable(models(spec), *(array.astype(float) for array in arrays))
            assert (result.status == Status.NO_DATA) == (not kept.any())
            assert (signal[~kept] == 0).all()
