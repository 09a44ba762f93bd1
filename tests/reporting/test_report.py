"""cluttergen report."""

import dataclasses
import functools
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
import support
import tomlkit
from emulated import generated, high_water, need_target

from cluttergen import report
from cluttergen.codegen.generation import open_module
from cluttergen.errors import CluttergenError
from cluttergen.reference import estimate, simulate
from cluttergen.targets import TARGETS, DoesNotFitError

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def lidar(tmp_path_factory):
    return generated(tmp_path_factory.mktemp("a folder, with spaces"))


@functools.cache
def measured(folder, target, *flags):
    need_target(target)
    (found,) = report(folder, target=target, flags=flags).targets
    return found


@pytest.mark.parametrize("target", TARGETS)
def test_the_stack_is_a_close_bound_on_the_high_water_mark(target, lidar, tmp_path):
    module = open_module(lidar)
    windows = simulate(module.spec.model(), module.spec.n, 8, np.random.default_rng(1))[1]
    used, _ = high_water(
        target,
        tmp_path,
        "lidar_estimate",
        "(model = lidar_default_model, model.tolerance = 0, &model), in, &result",
        windows,
        before='#include "lidar.h"\nlidar_model model; lidar_result result;',
        sources=[module.source],
        flags=["-Os", f"-I{lidar}"],
    )
    assert used <= measured(lidar, target).stack <= used + 64


@pytest.mark.parametrize("target", TARGETS)
def test_the_limit_runs_every_iteration(target, lidar):
    found, spec = measured(lidar, target), open_module(lidar).spec
    assert found.limit.iterations == spec.max_iterations
    assert found.limit.instructions > 3 * found.typical.instructions
    assert found.compiler.startswith(TARGETS[target].toolchain)
    assert {"-Os", *TARGETS[target].flags} <= set(found.flags)
    if target == "atmega328p":
        assert found.typical.instructions < found.typical.cycles < 2 * found.typical.instructions
    else:
        assert found.typical.cycles is None
        assert found.static_ram == 0


def test_typical_iterations_are_the_references_on_the_specs_windows(lidar):
    spec = open_module(lidar).spec
    windows = simulate(spec.model(), spec.n, 32, np.random.default_rng(0))[1]
    expected = np.mean([estimate(spec.model(), x, spec.solver()).iterations for x in windows])
    assert measured(lidar, "cortex-m4f").typical.iterations == pytest.approx(expected, abs=0.04)


def test_flash_agrees_with_a_link_by_hand(lidar, tmp_path):
    found = measured(lidar, "cortex-m0")
    roots = ["-nostartfiles", "-Wl,--gc-sections,-e,lidar_estimate,-u,lidar_default_model"]
    elf = tmp_path / "a.elf"
    compiler = ["arm-none-eabi-gcc", *found.flags, *roots, lidar / "lidar.c", "-o", elf]
    subprocess.run(compiler, check=True)
    size = subprocess.check_output(["arm-none-eabi-size", elf], text=True)
    assert found.flash == pytest.approx(sum(map(int, size.splitlines()[1].split()[:2])), abs=16)


def test_flags_reach_the_compiler(lidar):
    small, slow = measured(lidar, "cortex-m4f"), measured(lidar, "cortex-m4f", "-O0", "-flto")
    assert slow.flags[-2:] == ("-O0", "-flto")
    assert slow.flash > small.flash
    assert slow.typical.instructions > 2 * small.typical.instructions
    assert measured(lidar, "cortex-m0", "-DLIDAR_SCALAR").lanes == "scalar"
    with pytest.raises(CluttergenError, match="must be a list"):
        report(lidar, target="cortex-m4f", flags="-O2")


@pytest.mark.parametrize(
    "changes",
    [
        {"n": 1, "start": "paper", "refine": False},
        {"kind": "per_reading", "precision": "float64"},
        {"kind": "gaussian", "clutter_mean": 2000, "clutter_sd": 900, "name": "harness"},
    ],
)
def test_other_specs_can_be_measured(changes, tmp_path):
    found = measured(generated(tmp_path, **changes), "cortex-m7")
    assert found.limit.iterations == open_module(tmp_path).spec.max_iterations
    assert found.typical.iterations >= 1


def test_the_command_prints_the_same_figures_as_table_and_json(lidar):
    found = measured(lidar, "atmega328p")
    done = support.cluttergen("report", lidar, "--target", "atmega328p", "--json")
    assert json.loads(done.stdout)["targets"] == [json.loads(json.dumps(dataclasses.asdict(found)))]
    text = support.cluttergen("report", lidar, "--target", "atmega328p", "--flags=-g -Wall").stdout
    assert re.search(
        f"atmega328p +{found.lanes} +{found.flash:,} +{found.static_ram} +{found.stack}", text
    )
    assert f"{found.limit.cycles:,.0f}\n" in text
    assert re.search(r"avr-gcc \d.* -mmcu=atmega328p -Os -g -Wall", text)


def test_without_a_target_those_left_out_are_named(tmp_path, monkeypatch):
    need_target("aarch64")
    need_target("atmega328p")
    which = shutil.which
    monkeypatch.setattr(shutil, "which", lambda t: None if "qemu-system" in t else which(t))
    result = report(generated(tmp_path, precision="float64"))
    assert [found.target for found in result.targets] == ["aarch64"]
    assert result.left_out.keys() == TARGETS.keys() - {"aarch64"}
    assert "apt install" in result.left_out["cortex-m0"]
    assert "--precision float32" in result.left_out["atmega328p"]
    monkeypatch.setattr(shutil, "which", lambda tool: None)
    with pytest.raises(CluttergenError, match=r"no target can be measured:\n.*gcc-arm-none-eabi"):
        report(tmp_path)


def with_emulator(name, folder, script):
    """A target like cortex-m4f, whose QEMU is behind a shell script."""
    path = folder / name
    path.write_text(f'#!/bin/sh\n{script}\nexec qemu-system-arm "$@"\n')
    path.chmod(0o755)
    emulator = [str(path), *TARGETS["cortex-m4f"].emulator[1:]]
    target = dataclasses.asdict(dataclasses.replace(TARGETS["cortex-m4f"], emulator=emulator))
    del target["name"]
    path.with_suffix(".toml").write_text(tomlkit.dumps({name: target}))
    return path.with_suffix(".toml")


def test_a_qemu_without_plugins_still_gives_sizes_and_says_why(lidar, tmp_path):
    refusal = """case "$*" in *-plugin*) echo "qemu: unknown option 'plugin'"; exit 1;; esac"""
    static = with_emulator("static", tmp_path, refusal)
    found, whole = measured(lidar, static), measured(lidar, "cortex-m4f")
    assert (found.flash, found.stack, found.state) == (whole.flash, whole.stack, whole.state)
    assert found.typical is found.limit is whole.not_counted is None
    done = support.cluttergen("report", lidar, "--target", static)
    assert done.returncode == 0 and f"{whole.flash:,}" in done.stdout
    assert re.search("only sizes for static: .*unknown option 'plugin'", done.stdout)
    assert "One call" not in done.stdout


def test_one_failing_target_leaves_the_others_reported(lidar, tmp_path):
    broken = with_emulator("broken", tmp_path, "echo no such CPU; exit 1")
    flash = measured(lidar, "cortex-m4f").flash
    done = support.cluttergen("report", lidar, "--target", broken, "--target", "cortex-m4")
    assert re.search(f"cortex-m4f +scalar +{flash:,}", done.stdout)
    assert "left out broken" in done.stdout
    assert done.returncode == 2 and re.search("error: broken: .*no such CPU", done.stderr, re.S)


def test_a_window_too_large_for_the_target_is_refused(tmp_path):
    with pytest.raises(DoesNotFitError, match="bytes of RAM, and atmega328p has 2,048"):
        measured(generated(tmp_path, n=450), "atmega328p")


def test_a_spec_edited_without_generating_again_is_refused(tmp_path):
    spec = generated(tmp_path) / "lidar.toml"
    spec.write_text(spec.read_text().replace("n = 20\n", "n = 5\n"))
    with pytest.raises(CluttergenError, match="generate"):
        measured(tmp_path, "cortex-m4f")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--target", "z80"], "unknown target 'z80'"),
        (["--flags='"], "cannot read --flags"),
        (["--target", "cortex-m4f", "--flags=-mno-such"], "-mno-such"),
    ],
)
def test_bad_arguments_give_a_message_and_status_2(arguments, message, lidar):
    need_target("cortex-m4f")
    done = support.cluttergen("report", lidar, *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("precision", ["float32", "int32"])
def test_only_a_float_auto_tracker_with_no_fpu_is_pointed_to_int32(precision, tmp_path):
    targets = ["cortex-m0", "cortex-m4f", "rv32imc", "atmega328p"]
    for target in targets:
        need_target(target)
    support.cluttergen("generate", "--auto", "--precision", precision, "-o", tmp_path)
    done = support.cluttergen("report", tmp_path, *(f"--target={each}" for each in targets))
    advised = re.findall(r"^(\S+) has no FPU.*--precision int32", done.stdout, re.MULTILINE)
    assert done.returncode == 0
    assert advised == (["cortex-m0", "rv32imc", "atmega328p"] if precision == "float32" else [])
