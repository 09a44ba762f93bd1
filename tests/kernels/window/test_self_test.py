"""NAME_self_test() passes on sound C for any spec, and fails on damaged C."""

import dataclasses
import re
import subprocess

import numpy as np
import pytest
from emulated import probe
from sensors import LIDAR
from support import cluttergen, need

from cluttergen import Status, generate, load_spec, reference
from cluttergen.codegen.rendering import render
from cluttergen.kernels.window import api as c_api
from cluttergen.kernels.window.self_test import known_answers
from cluttergen.targets import TARGETS
from cluttergen.targets.stack import stack_bound

pytestmark = pytest.mark.slow

SPEC = LIDAR.replace(error_codes=[0, 8190])
STRICT = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Wdouble-promotion -Wvla -Werror"
SPECS = {
    "lidar": SPEC,
    "paper": load_spec(name="lidar", start="paper", refine=False),
    "per reading, float64": SPEC.replace(kind="per_reading", precision="float64"),
    "every option": SPEC.replace(near=[(0.2, 30, 9)], shared_sd=3, stuck_after=2),
    "one reading": SPEC.replace(n=1),
    "longest": SPEC.replace(n=4096),
    "no clutter, one iteration": SPEC.replace(weight=0, max_iterations=1, tolerance=0),
    "all but all clutter": SPEC.replace(weight=0.999, n=33, tolerance=1e-12),
    "coarser than its noise": SPEC.replace(range=(1e9, 2e9), prior_mean=1.5e9, prior_sd=1e9),
    "tiny": load_spec(name="lidar", noise_sd=1e-15, weight=0.3, range=(0, 1e-12)),
    "prior out of range": SPEC.replace(range=(0, 1), prior_mean=100, prior_sd=1),
}


def run_on_host(folder, *flags, compiler="gcc"):
    need(compiler)
    (folder / "main.c").write_text(
        '#include "lidar.h"\nint main(void) { return lidar_self_test(); }\n'
    )
    subprocess.run([compiler, *flags, "main.c", "lidar.c", "-o", "main"], cwd=folder, check=True)
    return subprocess.run([folder / "main"], check=False, timeout=60).returncode


def on_target(target, folder, *flags):
    body, header = "(void)in; out[0] = lidar_self_test();", '#include "lidar.h"'
    return probe(target, folder, body, before=header, sources=[folder / "lidar.c"], flags=flags)


def checks_in(folder):
    return set(map(int, re.findall(r"bool passes_(\d)", (folder / "lidar.c").read_text())))


def damage(folder, pattern, replacement):
    source = folder / "lidar.c"
    text, count = re.subn(pattern, replacement, source.read_text(), count=1)
    assert count == 1, f"the C no longer has {pattern}"
    source.write_text(text)


@pytest.mark.parametrize("spec", SPECS.values(), ids=SPECS)
def test_it_passes_without_a_warning_for_any_spec(spec, tmp_path):
    generate(spec, tmp_path, self_test=True)
    assert {2, 3, 4, 5} <= checks_in(tmp_path)
    assert run_on_host(tmp_path, *STRICT.split()) == 0


@pytest.mark.parametrize(
    "changes",
    [
        {"prior_sd": 1e-5, "max_iterations": 1, "tolerance": 1e-4},
        {"weight": 0.9999999},
        {"range": (0, 1), "prior_mean": 1e6, "prior_sd": 1e-3},
    ],
)
def test_a_check_that_rounding_could_decide_is_left_out(changes, tmp_path):
    spec = SPEC.replace(**changes)
    generate(spec, tmp_path, self_test=True)
    assert checks_in(tmp_path) - {6} == {3, 4, 5}
    assert run_on_host(tmp_path, *STRICT.split()) == 0


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_it_passes_with_fast_math_and_vectors(compiler, tmp_path):
    generate(SPEC.replace(kind="per_reading"), tmp_path, self_test=True)
    flags = [*STRICT.split(), "-O3", "-ffast-math", "-march=native"]
    assert run_on_host(tmp_path, *flags, compiler=compiler) == 0


@pytest.mark.parametrize("target", TARGETS)
def test_it_passes_on_every_target(target, tmp_path):
    generate(SPEC, tmp_path, self_test=True)
    with on_target(target, tmp_path, "-Os", "-ffast-math") as program:
        assert program.run([[0]]).tolist() == [[0]]
        if target in ("cortex-m4f", "atmega328p"):
            own = stack_bound(program.image, "lidar_self_test")
            assert own <= stack_bound(program.image, "lidar_estimate") + 256


@pytest.mark.parametrize(
    ("target", "name"), [("cortex-m7", "per reading, float64"), ("atmega328p", "paper")]
)
def test_it_passes_on_a_target_for_other_specs(target, name, tmp_path):
    generate(SPECS[name], tmp_path, self_test=True)
    with on_target(target, tmp_path) as program:
        assert program.run([[0]]).tolist() == [[0]]


def test_it_adds_no_data_to_an_avr_s_ram(tmp_path):
    need("avr-gcc", "avr-size")
    sizes = []
    for self_test in (False, True):
        generate(SPEC, tmp_path, self_test=self_test)
        build = ["avr-gcc", "-mmcu=atmega328p", "-Os", *STRICT.split(), "-c", "lidar.c"]
        subprocess.run(build, cwd=tmp_path, check=True)
        table = subprocess.check_output(["avr-size", "-A", "lidar.o"], cwd=tmp_path, text=True)
        sizes.append(re.findall(r"^(\.(?:rodata|data|bss)\S*) +(\d+)", table, re.MULTILINE))
    assert sizes[0] == sizes[1]
    assert {name[:7] for name, size in sizes[1] if int(size)} == {".rodata"}


def test_it_covers_five_verdicts():
    verdicts = {check.status for check in known_answers(SPECS["every option"])["checks"]}
    assert verdicts == {Status.OK, Status.AMBIGUOUS, Status.NO_SIGNAL, Status.MISFIT, Status.STUCK}


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r"INV_ROOT_2PI 0\.39", "INV_ROOT_2PI 0.41"),
        (r"RSQRT_STEPS \dU", "RSQRT_STEPS 0U"),
        (r"0\.69314718", "0.68314718"),
        (r"(prior_precision = )", r"\g<1>0.0f * "),
        (r"(define mean_of\(s, q\) \(\(q\)->anchor) \+", r"\1 -"),
        (r"(result->variance = q->variance)", r"\1 * 1.01f"),
        (r"(result->inliers = p->inliers)", r"\1 + 0.1f"),
        (r"(?m)^ +refine\(.*\);", ""),
        (r"([=?:] )LIDAR_AMBIGUOUS", r"\1LIDAR_OK"),
        (r"([=?:] )LIDAR_NO_SIGNAL", r"\1LIDAR_OK"),
        (r"([=?:] )LIDAR_MISFIT", r"\1LIDAR_OK"),
        (r"k < 2U", "k < 1U"),
        (r"slot \+ 1U", "slot + 2U"),
    ],
)
def test_it_fails_when_the_c_is_damaged(pattern, replacement, tmp_path):
    generate(SPEC, tmp_path, self_test=True)
    damage(tmp_path, pattern, replacement)
    assert run_on_host(tmp_path) in (2, 3, 4, 5, 6)


def test_a_nan_does_not_pass_under_fast_math(tmp_path):
    generate(SPEC, tmp_path, self_test=True)
    nan = "{ volatile union { uint32_t u; float f; } x = {0x7FC00000U}; result->variance = x.f; }"
    damage(tmp_path, r"result->variance = q->variance.*;", nan)
    assert run_on_host(tmp_path, "-O2", "-ffast-math") == 2


def test_it_sees_a_flipped_bit_in_any_number_of_the_built_default_model(tmp_path):
    generate(SPEC, tmp_path, self_test=True)
    assert run_on_host(tmp_path, "-O2", "-flto") == 0
    program = tmp_path / "main"
    sound = program.read_bytes()
    model = np.array(list(c_api.model_numbers(SPEC).values()), np.float32).tobytes()
    assert sound.count(model) == 1
    for offset in range(0, len(model), 4):
        damaged = bytearray(sound)
        damaged[sound.index(model) + offset] ^= 1
        program.write_bytes(damaged)
        assert subprocess.run([program], check=False).returncode == 1


@pytest.mark.parametrize(
    "name", ["lidar", "paper", "per reading, float64", "no clutter, one iteration"]
)
def test_the_text_does_not_depend_on_the_reference_s_last_digits(name, monkeypatch):
    spec, exact = SPECS[name], reference.estimate
    expected = render(spec, self_test=known_answers(spec))
    for factor in (1 - 1e-15, 1 + 1e-15):

        def nudged(*arguments, factor=factor):
            e = exact(*arguments)
            numbers = {k: getattr(e, k) * factor for k in ("mean", "variance", "inliers")}
            return dataclasses.replace(e, **numbers)

        monkeypatch.setattr(reference, "estimate", nudged)
        assert render(spec, self_test=known_answers(spec)) == expected


def test_the_flag_adds_it_and_check_notices(tmp_path):
    assert cluttergen("generate", "--self-test", "-o", tmp_path).returncode == 0
    assert "int sensor_self_test(void);" in (tmp_path / "sensor.h").read_text()
    assert generate(load_spec(), tmp_path, self_test=True, check=True) == []
    stale = generate(load_spec(), tmp_path, check=True)
    assert {path.name for path in stale} == {"sensor.c", "sensor.h"}
