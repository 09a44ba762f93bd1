"""Faulty sensors: each known case, then its whole kind."""

import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sensors import LOAD_CELL, THERMOMETER, VARIETY

from cluttergen import Estimator, Status, reference

CODED = THERMOMETER.replace(error_codes=(85,))
built = functools.cache(lambda spec, *flags: Estimator(spec, flags=flags))


@pytest.fixture(params=["reference", "native", "SCALAR", "INTEGER", "-ffast-math"], scope="module")
def solve(request):
    def solver(spec, window):
        if request.param == "reference":
            return reference.estimate(spec.model(), window, spec.solver())
        macro = [f"-D{spec.name.upper()}_{request.param}"] * request.param.isupper()
        return built(spec, *macro, *[request.param] * request.param.startswith("-")).estimate(
            window
        )

    return solver


def test_a_disconnected_thermometers_code_is_not_data(solve):
    found = solve(THERMOMETER, [-127, 21.5, -127, -127, 21.5, -127, -127, 21.5])
    assert found.status is Status.OK
    assert (found.mean, found.inliers) == pytest.approx((21.5, 3), abs=0.01)


def test_a_window_of_error_codes_is_no_data(solve):
    found = solve(CODED, [85] * 8)
    assert (found.status, found.mean, found.sd, found.inliers) == (Status.NO_DATA, 35, 90, 0)


@given(st.integers(-55 * 16, 125 * 16).map(lambda k: k / 16) | st.just(21.5))
def test_zero_spread_is_fine(solve, value):
    found = solve(THERMOMETER, [value] * 8)
    assert found.status is Status.OK
    assert (found.mean, found.sd) == pytest.approx((value, 0.0354), abs=2e-4)


def test_four_near_20_and_four_near_30_are_ambiguous(solve):
    window = [20.0, 30.1, 20.1, 29.9, 19.9, 30.0, 20.05, 30.05]
    assert solve(THERMOMETER, window).status is Status.AMBIGUOUS


@given(st.floats(-50, 60), st.floats(1, 60), st.permutations(range(8)))
def test_any_two_like_groups_are_ambiguous(solve, low, gap, order):
    group = np.array([0, 0.08, -0.1, 0.03])
    window = np.concatenate([low + group, low + gap - group])[order]
    assert solve(THERMOMETER, window).status is Status.AMBIGUOUS


@pytest.mark.parametrize("n", [8, 20, 64])
def test_two_groups_of_one_size_are_ambiguous_whatever_their_scatter(n):
    windows = np.random.default_rng(n).normal([20, 30] * (n // 2), 0.1, (10_000, n))
    statuses = built(THERMOMETER.replace(n=n)).estimate_batch(windows)["status"]
    assert np.mean(statuses == Status.AMBIGUOUS) > 0.99


@pytest.mark.parametrize("n", [20, 1000])
@pytest.mark.parametrize("weight", [0, 1e-6])
def test_the_tail_of_clean_signal_is_no_rival(n, weight):
    windows = np.random.default_rng(n).normal(20, 0.1, (100_000 // n, n))
    statuses = built(THERMOMETER.replace(n=n, weight=weight)).estimate_batch(windows)["status"]
    assert (statuses == Status.OK).all()


@pytest.mark.slow
@pytest.mark.parametrize("n", [34, 64, 1000])
@pytest.mark.parametrize("start", ["mode", "paper"])
def test_two_like_groups_in_a_long_window_are_not_ok(solve, n, start):
    group = np.random.default_rng(n).normal(0, 0.1, n // 2)
    spec = THERMOMETER.replace(n=n, start=start)
    assert solve(spec, np.concatenate([20 + group, 30 + group])).status is not Status.OK


@given(st.lists(st.floats(10, 22), min_size=8, max_size=8), st.permutations(range(8)))
def test_scattered_values_are_not_ok(solve, gaps, order):
    assert solve(THERMOMETER, (np.cumsum(gaps) - 60)[order]).status is not Status.OK


def test_a_load_cells_bit_errors_are_ignored(solve):
    found = solve(LOAD_CELL, [8388607, 2175010, 2174960, 4194303, 2175050, 0, 2174990, 1048575])
    assert found.status is Status.OK and found.mean == pytest.approx(2175002.5, abs=0.5)


@pytest.mark.parametrize("spec", VARIETY.values(), ids=VARIETY)
def test_a_missing_reading_has_no_effect_wherever_it_is(spec):
    model, rng, estimator = spec.model(), np.random.default_rng(5), built(spec)
    rest = reference.simulate(model, spec.n - 1, 1, rng)[1][0].astype(spec.precision)
    densities = np.full(spec.n, 1e-3) if spec.kind == "per_reading" else None
    largest = np.finfo(spec.precision).max
    beyond = np.nextafter(*np.array([[model.low, model.high], [-np.inf, np.inf]], spec.precision))
    faults = [np.nan, -np.nan, np.inf, -np.inf, 1e30, -1e30, largest, -largest, *beyond]
    answers = {
        estimator.estimate(np.insert(rest, place, fault), densities)
        for fault in [*faults, *spec.error_codes]
        for place in (0, spec.n // 2, spec.n - 1)
    }
    assert len(answers) == 1


def test_the_answer_is_that_of_a_shorter_window(solve):
    good = [21.4, 21.6, 60.0, 21.5, 21.55]
    assert solve(CODED, [np.nan, *good, 85, 1e30]) == solve(CODED.replace(n=5), good)


def test_the_ends_of_the_range_are_data_and_both_zeros_are_one_code(solve):
    assert solve(THERMOMETER, [-55] * 8).status is solve(THERMOMETER, [125] * 8).status is Status.OK
    zero = THERMOMETER.replace(error_codes=(0,))
    assert solve(zero, [0.0, -0.0] * 4).status is Status.NO_DATA
