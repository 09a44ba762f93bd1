"""Which lanes a compiler chooses, and the C for a spec that names its core."""

import re

import pytest
from emulated import generated, need_target
from sensors import LIDAR, VARIETY
from support import ROOT, cluttergen, need, run

from cluttergen import CluttergenError, Estimator, report, verify
from cluttergen.codegen.conditionals import settle
from cluttergen.codegen.plain import without_lanes
from cluttergen.codegen.rendering import render
from cluttergen.spec.cores import CORES
from cluttergen.targets import find_target

ARM, RISCV = "arm-none-eabi-gcc -mthumb", "riscv64-unknown-elf-gcc --specs=picolibc.specs"
# Compilers that cannot be installed here are stood in for by their macros alone.
BARE = "gcc -undef -w -nostdinc -I. -DFLT_RADIX=2 -DFLT_MANT_DIG=24"
IAR = f"{BARE} -D__ICCARM__=1"


def preprocessed(command, folder):
    need(command[0])
    return run(*command, "-E", "-P", "lidar.c", cwd=folder).stdout


def chosen_lanes(command, folder):
    return re.search(r'lidar_lanes\(void\)\s*{\s*return "(\w+)"', preprocessed(command, folder))[1]


@pytest.mark.parametrize(
    ("command", "lanes"),
    [
        (f"{RISCV} -march=rv32imc_zfinx -mabi=ilp32", "scalar"),
        ("xtensa-lx106-elf-gcc -ffreestanding", "integer"),
        (f"{BARE} -D__XTENSA__", "scalar"),
        (f"{ARM} -mcpu=cortex-m55 -mfloat-abi=hard -mbig-endian", "scalar"),
        (f"{ARM} -mcpu=cortex-m55+nomve.fp -mfloat-abi=hard", "scalar"),
        (f"{ARM} -mcpu=cortex-m4 -mfloat-abi=soft", "integer"),
        (f"{ARM} -mcpu=cortex-m4 -mfloat-abi=softfp", "scalar"),
        (IAR, "integer"),
        (f"{IAR} -D__ARMVFP__=4", "scalar"),
        (f"{IAR} -D__ARMVFP__=4 -D__arm__ -D__ARM_FEATURE_MVE=0", "scalar"),
        (f"{IAR} -D__ARMVFP__=5 -D__ARM_FEATURE_MVE=3 -D__ARM_BIG_ENDIAN=0", "helium"),
        (f"{BARE} -D__arm__ -D__TARGET_FPU_VFP", "scalar"),
    ],
)
def test_a_compilers_macros_choose_the_lanes(command, lanes, tmp_path):
    for header in ("float", "limits", "stddef", "stdint", "stdbool", "arm_mve"):
        (tmp_path / f"{header}.h").touch()
    assert chosen_lanes(command.split(), generated(tmp_path)) == lanes
    if not command.startswith(BARE):
        run(*command.split(), "-Os", "-Wall", "-Wundef", "-Werror", "-c", "lidar.c", cwd=tmp_path)


@pytest.mark.parametrize("core", sorted({core for core in CORES.values() if core.target}))
def test_a_named_core_gets_the_very_code_that_its_compiler_would_choose(core, tmp_path):
    target = find_target(core.target)
    command = [f"{target.toolchain}gcc", *target.flags]
    assert chosen_lanes(command, generated(tmp_path / "all")) == core.lanes
    # Scalar cores get the C of simd = "none", which is written as plain arithmetic.
    plain = generated(tmp_path / "plain", simd="none" if core.lanes == "scalar" else "auto")
    own = generated(tmp_path / "own", core=core.target)
    # Settling only drops the braces of an `else` whose `if` the preprocessor took out.
    own, plain = (settle(preprocessed(command, folder), []).split() for folder in (own, plain))
    assert own == plain


@pytest.mark.parametrize("name", ["cortex-m0plus", "cortex-m55", "arm64", "x86-64-v3"])
def test_a_named_core_gets_no_other_lanes(name):
    files = render(LIDAR.replace(core=name))
    assert re.findall(r'#define LANES_NAME "(\w+)"', files["lidar.c"]) == [CORES[name].lanes]
    assert f'compiled in: "{CORES[name].lanes}".' in files["lidar.h"]
    assert not re.search(r"#if.*LANES|_SCALAR|_INTEGER", files["lidar.c"])


@pytest.mark.parametrize("spec", VARIETY.values(), ids=VARIETY)
def test_a_scalar_core_gets_plain_arithmetic(spec):
    files = render(spec.replace(name="m", core="esp32"))
    assert 'compiled in: "scalar".' in files["m.h"] and 'return "scalar";' in files["m.c"]
    words = "lane|vector|block|padd|total_|_scalar|_integer|no_?inline"
    assert re.findall(words, files["m.c"].replace("m_lanes(", ""), re.I) == []


@pytest.mark.parametrize(
    ("lanes", "plain"),
    [
        ("lane_mul_add(a, lane_splat(k), c)", "c + (a * k)"),
        ("lane_mul(lane_mul(a, b), lane_mul(c, d))", "a * b * (c * d)"),
        ("lane_sub(lane_sub(a, b), lane_add(c, d))", "a - b - (c + d)"),
        ("lane_mul(lane_add(a, b), lane_splat(c / d))", "(a + b) * (c / d)"),
        ("1.0f / lane_mul(a, b) + f(lane_sub(a, b))", "1.0f / (a * b) + f(a - b)"),
        ("lane_max(lane_load(&p[i + 1U]), -lane_splat(-k))", "real_max(p[i + 1U], -(-k))"),
        ("lane_if_less(lane_add(a, b), c, a, b)", "((a + b) < c) ? a : b"),
    ],
)
def test_plain_arithmetic_keeps_the_order_of_operations_and_no_other_brackets(lanes, plain):
    operations = (ROOT / "c_runtime/lanes_scalar.h").read_text()
    assert without_lanes(f"{operations}x = {lanes};\n").endswith(f"\nx = {plain};\n")


def test_every_name_is_a_target_or_says_what_to_do_instead():
    for name, core in CORES.items():
        if core.target:
            assert find_target(name).name == find_target(name.upper()).name == core.target
        else:
            with pytest.raises(CluttergenError, match=f"no emulated.*{name}.*{core.lanes}"):
                find_target(name)


@pytest.mark.parametrize("name", ["cortex-m3", "cortex-m23", "cortex-m33"])
def test_the_targets_outside_the_main_table_run_and_are_reported(name, tmp_path):
    need_target(name)
    (build,) = verify(generated(tmp_path, core=name), target=name, windows=20).builds
    assert (build.failure, build.lanes) == (None, CORES[name].lanes)
    (found,) = report(tmp_path).targets
    assert found.target == name and found.typical.instructions > 1000


def test_helium_alone_is_verified_on_its_target_and_still_runs_here(tmp_path):
    need_target("cortex-m55")
    found = verify(generated(tmp_path, core="cortex-m55"), windows=10)
    assert found.passed and found.target == "cortex-m55" and not found.not_built
    with pytest.raises(CluttergenError, match="generated for cortex-m55, but the compiler's flags"):
        verify(tmp_path, target="cortex-m4", windows=1)
    estimate = Estimator(LIDAR.replace(core="cortex-m55")).estimate([1000] * 20)
    assert estimate.mean == pytest.approx(1000, abs=0.01)


def test_a_spec_that_rules_out_its_cores_lanes_is_scalar():
    files = render(LIDAR.replace(core="cortex-m55", precision="float64"))
    assert 'return "scalar";' in files["lidar.c"] and "LANES" not in files["lidar.c"]


def test_check_notices_another_core_and_an_unknown_one_is_refused(tmp_path):
    assert cluttergen("generate", "--core", "rp2040", "-o", tmp_path).returncode == 0
    assert cluttergen("generate", "--core", "esp32", "-o", tmp_path, "--check").returncode == 1
    refused = cluttergen("generate", "--core", "z80", "-o", tmp_path)
    assert refused.returncode == 2 and "cortex-m0plus" in refused.stderr


def test_the_manual_lists_every_name():
    manual = (ROOT / "docs/targets.md").read_text().partition("## Cores")[2]
    assert [name for name in CORES if f"`{name}`" not in manual] == []


def test_settling_leaves_what_only_the_compiler_knows():
    source = """#define A 4U\n#define FLAG
#if A > 1U\nwide\n#ifdef OTHER\nx\n#else\ny\n#endif\n#else\n#if B\nz\n#endif\n#endif
#ifndef FLAG\nw\n#endif\n#if (A > 9U) && defined(OTHER)\nv\n#else\nu\n#endif
#if (A > 9U) || C\nt\n#endif\n"""
    open_ended = "#if C\n#define LATE\n#endif\n#ifdef LATE\ns\n#endif\n"
    assert settle(source + open_ended, ["A", "FLAG", "LATE"]) == (
        "#define A 4U\n#define FLAG\nwide\n#ifdef OTHER\nx\n#else\ny\n#endif\nu\n#if C\nt\n#endif\n"
        + open_ended
    )
