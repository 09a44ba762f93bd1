"""The tracker's C under each compiler, checker and emulator, and its budgets."""

import re

import pytest
from codegen import test_library
from codegen.test_c_hygiene import CROSS, check_object, compile_object, misra_rules
from emulated import need_target
from kernels.tracker.trackers import COMPASS, DRONE, LIDAR, TAG, VARIETY
from support import ROOT, need

from cluttergen import generate, report, verify
from cluttergen.targets import TARGETS

every_spec = pytest.mark.parametrize("spec", VARIETY.values(), ids=VARIETY)


def assert_verified(found):
    for build in found.builds:
        assert build.failure is None, build.failure
        assert not build.not_reached


@every_spec
def test_the_c_and_its_self_test_match_the_reference(spec, tmp_path):
    generate(spec, tmp_path, self_test=True)
    assert (tmp_path / f"{spec.name}.c").read_text().count("static bool passes_") == 3
    assert_verified(verify(tmp_path, windows=15))


@pytest.mark.parametrize(
    ("cc", "flags"),
    [
        ("gcc", "-Ofast"),
        ("clang", "-Ofast"),
        ("gcc", "-O0 -fsanitize=address,undefined -fno-sanitize-recover=all"),
    ],
)
def test_it_matches_under_other_flags(cc, flags, tmp_path, monkeypatch):
    need(cc)
    monkeypatch.setenv("CC", cc)
    generate(VARIETY["options" if cc == "gcc" else "tag"], tmp_path, self_test=True)
    assert_verified(verify(tmp_path, windows=5, flags=flags.split()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "name"), [*((target, "lidar") for target in TARGETS), ("atmega328p", "tag")]
)
def test_it_matches_on_every_target(target, name, tmp_path):
    need_target(target)
    generate(VARIETY[name], tmp_path, self_test=True)
    assert_verified(verify(tmp_path, target=target, windows=4))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("(0.5f * q_dt2)", "(0.4f * q_dt2)"),
        ("k->run >= (needed +", "k->run > (needed +"),
        ("ahead.share = tracker->tracks[0].share", "ahead.share = 0U"),
    ],
)
def test_verify_and_its_shrinking_find_a_fault(right, wrong, tmp_path):
    generate(LIDAR, tmp_path)
    text = (tmp_path / "lidar.c").read_text()
    assert right in text
    (tmp_path / "lidar.c").write_text(text.replace(right, wrong))
    (build,) = verify(tmp_path, windows=30).builds
    assert "reference" in build.failure
    assert build.failure.count("update(") < 45


def test_the_self_test_finds_a_fault(tmp_path):
    generate(LIDAR, tmp_path, self_test=True)
    source = tmp_path / "lidar.c"
    source.write_text(source.read_text().replace("0.125f;", "0.25f;"))  # only its readings change
    assert "self_test" in verify(tmp_path, windows=1).builds[0].failure


@every_spec
def test_compilers_give_no_warning_and_a_clean_object(spec, tmp_path):
    crosses = ["clang-m0", "avr" if spec.precision == "float32" else "m4f"]
    builds = [["gcc", "-O0"], *([*CROSS[cross].split(), "-O2"] for cross in crosses)]
    if spec is LIDAR:
        builds += [[*command.split(), "-Os"] for command in [CROSS["m4f"], CROSS["rv32"], "clang"]]
    for command in builds:
        check_object(spec, compile_object(spec, tmp_path, *command))


@pytest.mark.slow
@every_spec
def test_misra_finds_only_the_documented_deviations(spec, tmp_path):
    generate(spec, tmp_path, self_test=True)
    page = (ROOT / "docs/safety.md").read_text()
    deviations = {f"misra-c2012-{rule}" for rule in re.findall(r"^\| (\d+\.\d+) ", page, re.M)}
    found = misra_rules(tmp_path / f"{spec.name}.c")
    assert "misra-c2012-19.2" in found, "the add-on did not run"
    assert {rule: line for rule, line in found.items() if rule not in deviations} == {}


@pytest.mark.parametrize("name", ["track", "tracker", "max"])
def test_a_name_like_those_inside_the_c_does_not_clash(name, tmp_path):
    spec = LIDAR.replace(name=name)
    check_object(spec, compile_object(spec, tmp_path, "gcc"))


@pytest.mark.parametrize("name", ["lidar", "per-reading-axes"])
def test_arduino_builds_the_sketch(name, tmp_path):
    test_library.test_arduino_builds_the_library_s_sketch(VARIETY[name], name == "lidar", tmp_path)


def test_a_spec_without_the_options_has_none_of_their_code(tmp_path):
    generate(LIDAR, tmp_path)
    text = (tmp_path / "lidar.c").read_text() + (tmp_path / "lidar.h").read_text()
    assert not re.search("near_term|shared_sd|stuck_after|AXES|shortest", text)


def cost(spec, target, folder):
    need_target(target)
    generate(spec, folder)
    return report(folder, target=target, flags=["-O2"]).targets[0]


@pytest.mark.parametrize(
    ("target", "instructions", "flash"),
    [("cortex-m4f", 400, 4096), ("cortex-m0", 10_000, 8704), ("atmega328p", 11_000, 11_776)],
)
def test_the_budgets_of_one_axis(target, instructions, flash, tmp_path):
    found = cost(LIDAR, target, tmp_path)
    assert found.typical.instructions <= instructions
    assert found.limit.instructions <= 4 * instructions
    assert found.flash <= flash
    assert found.state <= 160
    assert found.stack <= 384


@pytest.mark.parametrize(("spec", "instructions"), [(COMPASS, 600), (TAG, 800), (DRONE, 1100)])
def test_the_budgets_of_angles_and_axes_on_the_m4f(spec, instructions, tmp_path):
    assert cost(spec, "cortex-m4f", tmp_path).typical.instructions <= instructions
