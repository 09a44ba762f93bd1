"""Sizes and instruction counts that must hold. Both are repeatable, unlike time."""

import importlib

import numpy as np
import pytest
from emulated import generated, need_target
from support import ROOT

from cluttergen import report

pytestmark = pytest.mark.slow


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module("targets")


@pytest.fixture
def instructions(bench):
    """The benchmark's own count, so that the budgets hold the published figures."""

    def count(contender, target, n=20):
        need_target(target)
        return bench.measure(contender, bench.Case(target, n)).instructions

    return count


@pytest.mark.parametrize(("target", "flash"), [("cortex-m4f", 3400), ("atmega328p", 11264)])
def test_flash_and_stack(target, flash, tmp_path):
    need_target(target)
    (found,) = report(generated(tmp_path), target=target).targets
    assert found.flash <= flash
    assert found.stack <= 384


@pytest.mark.parametrize(
    ("target", "most"), [("cortex-m4f", 2800), ("cortex-m55", 3000), ("cortex-m0", 45_000)]
)
def test_instructions(target, most, instructions):
    assert instructions("product", target) <= most


@pytest.mark.parametrize(
    ("option", "target", "most", "flash"),
    [
        ("one near term", "cortex-m4f", 8000, 4750),
        ("one near term", "cortex-m0", 250_000, 9750),
        ("wraps", "cortex-m4f", 4000, 3650),
        ("wraps", "cortex-m0", 70_000, 9100),
    ],
)
def test_an_option_is_no_cliff(option, target, most, flash, bench):
    need_target(target)
    case = bench.Case(target, option=option)
    assert bench.measure("product", case).instructions <= most
    assert bench.flash("product", case._replace(level="-Os")) <= flash


def test_cycles_on_an_avr_with_the_fast_paths(bench):
    need_target("atmega328p")
    assert bench.measure("fast", bench.Case("atmega328p", level="-Os")).cycles <= 180_000


@pytest.mark.parametrize("n", [128, 1024])
def test_a_long_window_takes_linear_time(n, instructions):
    assert instructions("product", "cortex-m4f", n) <= 245 * n


@pytest.mark.parametrize(("target", "n"), [("cortex-m55", 128), ("cortex-m0", 20)])
def test_helium_and_integer_lanes_take_fewer_instructions_than_scalar(target, n, instructions):
    assert instructions("product", target, n) < instructions("scalar", target, n)


@pytest.mark.parametrize("precision", ["float32", "float64"])
@pytest.mark.parametrize("contender", ["product", "plain", "median"])
def test_each_contender_does_the_job_that_is_counted(contender, precision, bench):
    need_target("cortex-m7")
    window = [*range(993, 1008), 5, 300, 2000, 3000, 3900]
    with bench.build(contender, bench.Case("cortex-m7", 20, precision)) as (program, _):
        assert program.run([window])[0, 0] == pytest.approx(1000, abs=1)


@pytest.mark.parametrize("name", ["running_median", "running_hampel"])
def test_a_tracker_s_rivals_do_the_job_that_is_counted(name, bench):
    need_target("cortex-m4f")
    readings = np.random.default_rng(0).standard_cauchy(200).round().astype(np.float32)
    last_five = np.lib.stride_tricks.sliding_window_view(readings, 5)
    median = np.median(last_five, axis=1)
    sd = 1.4826 * np.median(np.abs(last_five - median[:, None]), axis=1)
    passes = (np.abs(readings[4:] - median) <= 3 * sd) & (name == "running_hampel")
    with bench.running_filter(name, "cortex-m4f", "-O2") as program:
        found = program.run(readings[:, None])[4:, 0]
    assert (found == np.where(passes, readings[4:], median)).all()
