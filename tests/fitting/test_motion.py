"""The estimation behind `fit --track`, on logs whose makings are known."""

import numpy as np
import pytest

from cluttergen import CluttergenError, Status, Tracker, load_spec
from cluttergen.fitting.motion import fit_motion
from cluttergen.reference.tracker import Motion, simulate_path

COUNT = 2000
STEPS = np.ones(COUNT)
SWAY = 150 + 40 * np.sin(np.arange(COUNT) / 60)


def spoiled(path, sd, weight, rng):
    clutter = rng.uniform(path.min() - 200 * sd, path.max() + 200 * sd, len(path))
    return np.where(rng.random(len(path)) < weight, clutter, rng.normal(path, sd))


def warnings(fit):
    return " ".join(line for lines in fit.findings.values() for line in lines if "warning" in line)


@pytest.mark.parametrize(("weight", "unit"), [(0.05, 1), (0.3, 1e-3), (0.6, 1e6)])
def test_it_finds_its_own_model_in_any_unit_of_time(weight, unit):
    rng = np.random.default_rng(0)
    dt = rng.exponential(1, COUNT)
    path = simulate_path(Motion(accel_sd=0.05), dt, rng)
    fit = fit_motion(spoiled(path, 5, weight, rng), dt * unit)
    assert fit.settings["noise_sd"] == pytest.approx(5, rel=0.1)
    assert fit.settings["weight"] == pytest.approx(weight, abs=0.03)
    assert 0.04 < fit.settings["accel_sd"] * unit**1.5 < 0.08
    assert fit.settings["walk_sd"] == 0
    assert np.std((fit.path - path)[50:-50]) < 2.5
    assert warnings(fit) == ""


def test_a_level_without_momentum_gets_walk_sd_alone():
    rng = np.random.default_rng(1)
    path = simulate_path(Motion(walk_sd=1), STEPS, rng)
    settings = fit_motion(spoiled(path, 5, 0.2, rng), STEPS).settings
    assert (settings["accel_sd"], settings["rate_sd"]) == (0, 0)
    assert settings["walk_sd"] == pytest.approx(1, rel=0.35)


def test_a_sensor_that_averages_its_own_readings_is_not_taken_for_a_quiet_one():
    noise = np.convolve(
        np.random.default_rng(2).normal(0, 8**0.5, COUNT + 7), np.ones(8) / 8, "valid"
    )
    fit = fit_motion(SWAY + noise, STEPS)
    assert 1 <= fit.settings["noise_sd"] <= 2
    assert "averages its own readings" in fit.findings["noise_sd"][0]


def test_a_coarse_sensor_gets_half_its_step_and_a_clean_log_some_weight():
    fit = fit_motion(np.round(150 + 10 * np.sin(np.arange(COUNT) / 200)), STEPS)
    assert (fit.settings["noise_sd"], fit.settings["weight"]) == (0.5, 0.01)


@pytest.mark.parametrize("seed", range(2))
def test_a_quick_swing_is_not_taken_for_noise(seed):
    rng = np.random.default_rng(seed)
    swing = 90 * np.sin(np.cumsum(rng.normal(0.55, 0.05, 1000)))
    assert fit_motion(spoiled(swing, 8, 0.03, rng), STEPS[:1000]).settings["noise_sd"] < 16


@pytest.mark.parametrize("seed", range(2))
def test_loads_that_switch_are_followed_quickly_though_a_few_are_brief(seed):
    rng = np.random.default_rng(seed)
    holds = rng.permutation([9, 14, *rng.integers(15, 120, 24)])
    x = spoiled(np.repeat(np.resize([300.0, 2300], holds.size), holds), 10, 0.02, rng)
    assert fit_motion(x, np.ones(x.size)).settings["confirm"] == 3


@pytest.mark.parametrize(
    ("run", "jump", "confirm"), [(1, 0, 5), (1, 50, 3), (3, 50, 6), (7, 50, 10)]
)
def test_confirm_outlasts_the_runs_of_outliers_and_is_short_for_jumps(run, jump, confirm):
    place = np.arange(COUNT)
    x = np.random.default_rng(3).normal(SWAY + jump * (place // 450), 1)
    x[(place % 200 >= 120) & (place % 200 < 120 + run)] -= 30
    assert fit_motion(x, STEPS).settings["confirm"] == confirm


def test_a_move_during_a_long_silence_counts_as_a_jump():
    rng = np.random.default_rng(0)
    x = rng.normal(np.repeat(rng.choice([120.0, 240, 360], 40), 20), 2)
    dt = np.where(np.arange(x.size) % 20, 1.0, 2000)
    assert fit_motion(x, dt).settings["confirm"] == 3


def test_the_noise_is_widened_to_stay_ok_through_noisy_spells():
    x = np.random.default_rng(0).normal(SWAY, np.where(np.arange(COUNT) % 500 < 60, 4, 1))
    results = Tracker(load_spec(**fit_motion(x, STEPS).settings)).update_batch(x)
    assert np.mean(results["status"] == Status.OK) > 0.98


@pytest.mark.parametrize(("start", "precision"), [(0, "float32"), (5e6, "float64")])
def test_a_steady_rise_is_followed_without_lag_in_a_precision_that_holds_it(start, precision):
    truth = start + 3.7 * np.minimum(np.arange(COUNT), 1500)
    x = spoiled(truth, 1, 0.05, np.random.default_rng(4))
    spec = load_spec(**fit_motion(x, STEPS).settings)
    assert spec.precision == precision
    results = Tracker(spec).update_batch(x)
    for part in slice(100, 1500), slice(1600, None):
        assert abs(np.mean((results["mean"] - truth)[part])) < 0.15
        assert np.mean(results["status"][part] == Status.OK) > 0.98


def test_missing_readings_and_a_clock_that_restarts_do_not_count_as_motion():
    x, dt = np.random.default_rng(5).normal(np.tile(SWAY[:500], 4), 1), STEPS.copy()
    x[::3], dt[::500] = np.nan, -499
    fit = fit_motion(x, dt)
    assert fit.settings["noise_sd"] == pytest.approx(1, rel=0.1)
    assert fit.settings["confirm"] == 5
    assert np.isfinite(fit.path).all()
    assert np.isnan(fit.residuals[::3]).all()


@pytest.mark.parametrize(
    ("x", "dt", "words"),
    [(SWAY[:19], STEPS[:19], "too few"), (SWAY, 0 * STEPS, "does not advance")],
)
def test_a_log_that_cannot_show_motion_is_refused(x, dt, words):
    with pytest.raises(CluttergenError, match=words):
        fit_motion(x, dt)
