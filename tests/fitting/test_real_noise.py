"""Near clutter and shared error, from `fit` on one log to `run` on another."""

import numpy as np
import pytest
from fitting.made_up_logs import LEVELS, near_noise, rms, simulated
from support import real_data

from cluttergen import Status, fit, load_spec, run
from cluttergen.logs.reading import read_log

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("unchecked")]


def covered(estimates, truth):
    return np.mean(np.abs(estimates.mean - truth) < 1.96 * estimates.sd)


@pytest.mark.parametrize(
    ("kind", "n", "most"),
    [
        ("long tail", 12, 0.6),
        ("long tail", 16, 0.6),
        ("2 to 6 sd short", 12, 0.6),
        ("late echo", 16, 0.6),
        ("early echo", 12, 0.6),
        ("two echoes", 16, 0.6),
        ("fades", 16, 0.6),
        ("Student's t", 16, 1.0),
    ],
)
def test_fitted_near_clutter_beats_the_median_at_another_level(kind, n, most):
    rng = np.random.default_rng(0)
    spec = fit(900 + 5 * near_noise(kind, rng, 2000), range=(0, 4000), n=n).spec
    windows = 2500 + 5 * near_noise(kind, rng, (4000, n))
    estimates = run(spec, windows.ravel())
    assert rms(estimates.mean - 2500) <= most * rms(np.median(windows, axis=1) - 2500)
    assert covered(estimates, 2500) >= 0.9
    assert np.mean(estimates.status == Status.OK) >= 0.95


@pytest.mark.parametrize("level", ["stepping", "swaying"])
def test_an_echo_is_found_about_a_level_that_moves(level, tmp_path):
    x = LEVELS[level] + 5 * near_noise("late echo", np.random.default_rng(0), 2000)
    result = fit(x, range=(0, 4000), output=tmp_path / "spec.toml", plot=tmp_path / "fit.svg")
    (echo,) = result.spec.near
    assert "# near terms cost time: with one, a window of 20" in result.toml
    assert echo == pytest.approx((0.35, 100, 5), rel=0.1)
    assert load_spec(tmp_path / "spec.toml") == result.spec
    assert "too high, as from an echo" in result.toml
    assert "its near clutter" in (tmp_path / "fit.svg").read_text()


def test_an_echo_that_merges_with_the_signal_is_split_from_it():
    rng = np.random.default_rng(0)
    spec = fit(rng.normal(1500, 5, 600) + 22 * (rng.random(600) < 0.35)).spec
    assert spec.noise_sd == pytest.approx(5, rel=0.1)
    assert spec.near[0] == pytest.approx((0.35, 22, 5), rel=0.15)


@pytest.mark.parametrize("kind", ["uniform", "Gaussian"])
def test_close_outliers_in_half_of_the_readings_do_not_swallow_the_signal(kind):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        if kind == "uniform":
            x = np.where(rng.random(200) < 0.5, rng.uniform(-60, 60, 200), rng.normal(0, 5, 200))
        else:
            x = rng.normal(0, 5, 600) * np.where(rng.random(600) < 0.6, 5, 1)
        assert fit(1500 + x, range=(0, 65535)).spec.noise_sd < 8


def test_a_stray_reading_does_not_turn_the_others_into_echoes():
    spec = fit(900 + 5 * near_noise("late echo", np.random.default_rng(0), 300)).spec
    window = np.append(np.random.default_rng(1).normal(2500, 5, 15), 2400)
    assert run(spec, window).mean == pytest.approx(2500, abs=5)


@pytest.mark.parametrize("count", [30, 100, 1000])
def test_gaussian_noise_gets_no_near_term_and_no_shared_error(count):
    for seed in range(8):
        x = np.random.default_rng(seed).normal(1500, 5, count)
        spec = fit(x.round() if seed % 2 else x).spec
        assert (spec.near, spec.shared_sd) == ((), 0)


@pytest.mark.parametrize("shape", ["flat", "hum", "skewed"])
def test_noise_of_another_shape_is_not_split_into_signal_and_clutter(shape):
    rng = np.random.default_rng(0)
    noise = {
        "flat": rng.uniform(-1, 1, 1000),
        "hum": np.sin(rng.uniform(0, 2 * np.pi, 1000)) + rng.normal(0, 0.15, 1000),
        "skewed": rng.gamma(10, 1, 1000),
    }[shape]
    spec = fit(100 + noise).spec
    assert spec.near == ()
    assert spec.noise_sd == pytest.approx(noise.std(), rel=0.1)


def test_noise_that_comes_in_spells_is_not_taken_for_outliers():
    sd = np.where(np.arange(3200) // 320 % 3, 5, 40)
    fitted, other = np.random.default_rng(0).normal(1500, sd, (2, sd.size))
    estimates = run(fit(fitted, range=(0, 4000)).spec, other)
    assert np.mean(estimates.status == Status.OK) > 0.95
    assert rms(estimates.mean - 1500) < rms(np.median(other.reshape(-1, 16), axis=1) - 1500)


def test_steps_that_were_converted_and_rounded_are_not_taken_for_echoes():
    for seed in range(8):
        microseconds = np.random.default_rng(seed).normal(1166 + seed, 1.1, 200).round()
        x = (0.01715 * microseconds).round(2)
        spec = fit(x).spec
        assert spec.near == ()
        assert spec.noise_sd == pytest.approx(x.std(), rel=0.2)


@pytest.mark.parametrize("fitted_half", [0, 1])
@pytest.mark.parametrize(
    ("name", "column", "range_"),
    [
        ("bmp180_pressure.csv", "Pressure", (30_000, 110_000)),
        ("vl53l0x_static.csv", "d", (0, 2000)),
    ],
)
def test_shared_error_makes_intervals_cover_on_the_other_half(name, column, range_, fitted_half):
    x = read_log(real_data(name), column).readings
    halves = np.array_split(x, 2)
    spec = fit(halves[fitted_half], range=range_).spec
    distance = np.abs(x - np.median(x))
    truth = x[distance <= 3 * 1.4826 * np.median(distance)].mean()
    assert covered(run(spec, halves[1 - fitted_half]), truth) >= 0.85


def test_rounding_that_noise_does_not_dither_is_shared_error():
    spec = fit(simulated(np.full(300, 1500.3), sd=0.02).round(), range=(0, 4000)).spec
    truth = np.linspace(700, 701, 100)
    assert covered(run(spec, np.repeat(truth, 16).round()), truth) >= 0.95
