"""The auto tracker's C against its reference, under each compiler and emulator, and its budgets."""

import re

import numpy as np
import pytest
from codegen.test_c_hygiene import CROSS, check_object, compile_object, misra_rules
from elftools.elf.elffile import ELFFile
from emulated import need_target
from hypothesis import given
from hypothesis import strategies as st
from kernels.auto.specs import BARE, VARIETY, every_precision, track
from kernels.tracker.test_c import assert_verified
from support import ROOT, need

from cluttergen import generate, report, verify
from cluttergen.kernels.auto.sequence import Ties
from cluttergen.reference.auto import ARITHMETIC, AutoTracker, Sensor
from cluttergen.targets import TARGETS

every_spec = pytest.mark.parametrize("spec", VARIETY.values(), ids=VARIETY)
spells = st.tuples(st.integers(-(10**7), 10**7), st.integers(1, 12), st.sampled_from([0, 1, 300]))


@every_precision
@given(st.lists(spells, min_size=1, max_size=10), st.integers(0, 999), st.booleans())
def test_a_whole_sequence_gives_the_reference_s_results(spec, parts, seed, even):
    """`verify` takes one step at a time. Here the two run apart, up to the first tie."""
    rng, whole = np.random.default_rng(seed), spec.precision == "int32"
    x = np.concatenate([rng.normal(level, sd, count) for level, count, sd in parts]).round()
    dt = np.ones(x.size, int) if even else rng.integers(0, 2000, x.size)
    ties = Ties(0 if whole else 1e-4)
    reference = AutoTracker(Sensor(), ARITHMETIC[spec.precision], ties)
    for reading, step, found in zip(x.tolist(), dt.tolist(), track(spec, x, dt), strict=True):
        wanted = reference.update(int(reading) if whole else reading, step)
        if ties.found:
            break
        bound = 0 if whole else 1e-3 * wanted.sd + 2 * np.spacing(abs(found["mean"]))
        assert abs(float(found["mean"]) - wanted.mean) <= bound
        assert (found["status"], found["signal"]) == (wanted.status, wanted.taken)


@every_spec
def test_the_c_and_its_self_test_match_the_reference(spec, tmp_path):
    generate(spec, tmp_path, self_test=True)
    assert_verified(verify(tmp_path, windows=30))


@pytest.mark.parametrize(
    ("cc", "name", "flags"),
    [
        ("gcc", "float32-options", "-Ofast"),
        ("clang", "float32", "-Ofast"),
        ("gcc", "int32-options", "-O0 -fsanitize=address,undefined -fno-sanitize-recover=all"),
    ],
)
def test_it_matches_under_other_flags(cc, name, flags, tmp_path, monkeypatch):
    need(cc)
    monkeypatch.setenv("CC", cc)
    generate(VARIETY[name], tmp_path, self_test=True)
    assert_verified(verify(tmp_path, windows=20, flags=flags.split()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "name"),
    [
        *((target, "int32-options") for target in TARGETS),
        *((target, "float32") for target in ("cortex-m4f", "cortex-m0", "atmega328p")),
    ],
)
def test_it_matches_on_the_targets(target, name, tmp_path):
    need_target(target)
    generate(VARIETY[name], tmp_path, self_test=True)
    assert_verified(verify(tmp_path, target=target, windows=8))


@pytest.mark.parametrize(
    ("precision", "right", "wrong"),
    [
        ("float32", "0.015625f", "0.0157f"),
        ("float32", "t->misses >= needed) ||", "t->misses > needed) ||"),
        ("int32", "* f) + (ONE / 2U))", "* f) + (ONE / 2U) - 1U)"),
    ],
)
def test_verify_and_its_shrinking_find_a_fault(precision, right, wrong, tmp_path):
    generate(BARE[precision], tmp_path)
    text = (tmp_path / "tank.c").read_text()
    assert right in text
    (tmp_path / "tank.c").write_text(text.replace(right, wrong))
    (build,) = verify(tmp_path, windows=10).builds
    assert "should be" in build.failure
    assert build.failure.count("\n") < 20


@every_precision
def test_the_self_test_finds_a_fault(spec, tmp_path):
    generate(spec, tmp_path, self_test=True)
    source = tmp_path / "tank.c"
    source.write_text(source.read_text().replace("2000, 20,", "2000, 21,"))  # only its readings
    assert "self_test" in verify(tmp_path, windows=1).builds[0].failure


@every_spec
def test_compilers_give_no_warning_and_a_clean_object(spec, tmp_path):
    crosses = ["clang-m0", "m4f" if spec.precision == "float64" else "avr"]
    builds = [["gcc", "-O0"], ["gcc", "-O2"], *([*CROSS[each].split(), "-Os"] for each in crosses)]
    for command in builds:
        check_object(spec, compile_object(spec, tmp_path, *command))


@pytest.mark.parametrize("cross", ["m0", "avr"])
def test_the_integer_tracker_needs_no_floating_point_and_no_division(cross, tmp_path):
    path = compile_object(VARIETY["int32-options"], tmp_path, *CROSS[cross].split(), "-Os")
    with path.open("rb") as file:
        symbols = ELFFile(file).get_section_by_name(".symtab").iter_symbols()
        helpers = [symbol.name for symbol in symbols if symbol["st_shndx"] == "SHN_UNDEF"]
    assert not re.search(r"sf|df|aeabi_[fd]|2f|2d|div", " ".join(helpers))
    assert not re.search("float|double", (tmp_path / "tank.c").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["float32", "float64-options", "int32-options"])
def test_misra_finds_only_the_documented_deviations(name, tmp_path):
    generate(VARIETY[name], tmp_path, self_test=True)
    page = (ROOT / "docs/safety.md").read_text()
    deviations = {f"misra-c2012-{rule}" for rule in re.findall(r"^\| (\d+\.\d+) ", page, re.M)}
    found = misra_rules(tmp_path / "tank.c")
    assert "misra-c2012-8.7" in found, "the add-on did not run"
    assert {rule: line for rule, line in found.items() if rule not in deviations} == {}


@pytest.mark.parametrize(
    ("precision", "target", "mean", "worst", "flash"),
    [("float32", "cortex-m4f", 250, 600, 2500), ("int32", "cortex-m0", 800, 2000, 3000)],
)
def test_the_budgets(precision, target, mean, worst, flash, tmp_path):
    need_target(target)
    generate(BARE[precision], tmp_path)
    (found,) = report(tmp_path, target=target).targets
    assert found.typical.instructions <= mean
    assert found.limit.instructions <= worst
    assert found.flash <= flash
    assert found.state <= 160
