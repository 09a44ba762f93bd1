"""`fit`: what it recovers from simulated and real logs, what it says, and the spec it writes."""

import re

import numpy as np
import pytest
from fitting.made_up_logs import LEVELS, T, said, simulated, sprinkled
from support import cluttergen, real_data

from cluttergen import CluttergenError, Status, fit, load_spec, run

pytestmark = pytest.mark.usefixtures("unchecked")


@pytest.mark.parametrize("weight", [0, 0.3, 0.6])
@pytest.mark.parametrize("level", LEVELS)
def test_recovers_the_noise_and_the_weight(level, weight):
    range_ = (0, 4000) if weight != 0.3 else None
    result = fit(simulated(LEVELS[level], weight, seed=len(level)), range=range_)
    assert result.spec.noise_sd == pytest.approx(5, rel=0.1)
    assert result.spec.weight == pytest.approx(weight, abs=0.05)
    assert result.spec.weight > 0
    assert (result.spec.error_codes, result.spec.near) == ((), ())
    assert "cost time" not in result.toml
    assert result.sd_inflation == 1 or level == "stepping a little"  # which is a wander


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e9, 0), (1e-3, 1e9), (-1, 0)])
def test_any_scale_and_offset(scale, offset):
    spec = fit(simulated()[:500] * scale + offset).spec
    assert spec.noise_sd == pytest.approx(5 * abs(scale), rel=0.1)
    assert offset == 0 or spec.precision == "float64"


@pytest.mark.parametrize(
    ("x", "sd"),
    [
        ([75] * 200, 0.5),
        ([0] * 200, 0.5),
        ([23.5] * 200, 0.05),
        ([1 / 3] * 200, 1.67e-7),
        (simulated(T * 0.0, sd=0).round(), 0.5),
        (sprinkled([75] * 200, 76, 0.5), 0.5),
        (sprinkled([75] * 200, 76, 0.03), 0.5),
        (sprinkled([0] * 200, 1, 0.3), 0.5),
        (sprinkled([512] * 200, 516, 0.3), 2),
        (sprinkled([23.5] * 200, 23.5625, 0.3), 0.03125),
        (2.54 * np.random.default_rng(0).normal(1, 0.4, 600).round(), 1.27),
        (np.repeat([100, 200, 300], 100), 0.5),
        (simulated(sd=0).round(), 0.5),
        (simulated(sd=0, weight=0.6).round(), 0.5),
    ],
)
def test_coarse_readings_never_give_a_zero_sd(x, sd):
    spec = fit(x).spec
    assert spec.noise_sd == pytest.approx(sd, rel=0.05)
    assert spec.error_codes == ()


@pytest.mark.parametrize("count", [10, 20, 40])
def test_short_clean_log_is_not_taken_for_clutter(count):
    for seed in range(8):
        x = np.random.default_rng(seed).normal(100, 2, count)
        spec = fit(x).spec
        assert spec.noise_sd == pytest.approx(x.std(ddof=1), rel=0.35)
        assert spec.weight < 0.25


def test_one_freak_does_not_hide_the_near_outliers():
    rng = np.random.default_rng(0)
    x = np.append(rng.normal(38, 0.05, 500) + 0.6 * (rng.random(500) < 0.25), 60_000)
    assert fit(x).spec.noise_sd == pytest.approx(0.05, rel=0.2)


def test_a_wide_range_does_not_turn_a_short_log_s_close_outliers_into_noise():
    for seed in range(3, 6):
        rng = np.random.default_rng(seed)
        x = np.where(rng.random(25) < 0.3, rng.uniform(-40, 40, 25), rng.normal(0, 5, 25))
        assert fit(1500 + x, range=(0, 65535)).spec.noise_sd < 1.1 * fit(1500 + x).spec.noise_sd


def test_small_steps_are_neither_noise_nor_shared_error():
    spec = fit(simulated(2000 + 20 * (T[:600] // 100 % 2))).spec
    assert (spec.noise_sd, spec.shared_sd) == (pytest.approx(5, rel=0.07), 0)


def test_the_sensor_s_own_noise_is_found_on_a_steep_ramp():
    notes = said(fit(simulated(500 + 5.0 * T[:600], weight=0, sd=1)))
    assert float(re.search(r"the sensor's own ([\d.]+)", notes)[1]) == pytest.approx(1, rel=0.1)


def test_quantised_noise_is_measured():
    assert fit(simulated(sd=1.5, weight=0.4).round()).spec.noise_sd == pytest.approx(1.53, rel=0.1)


def test_readings_logged_several_times_over():
    result = fit(np.repeat(simulated()[:500], 4))
    assert result.spec.noise_sd == pytest.approx(5, rel=0.1)
    assert "repeat in runs" in said(result)


def test_assumed_range_lets_the_target_move():
    result = fit(simulated(np.full(300, 75.0), weight=0, sd=2).round())
    assert "is assumed" in said(result)
    moved = run(result.spec, simulated(np.full(64, 60_000.0), weight=0, sd=2))
    assert (moved.status == Status.OK).all()
    np.testing.assert_allclose(moved.mean, 60_000, atol=2)


def test_suggested_n_reaches_the_wanted_sd():
    spec = fit(simulated(weight=0.3), range=(0, 4000), target_sd=1).spec
    result = run(spec, simulated(np.full(40_000, 700.0), weight=0.3, seed=1))
    assert np.std(result.mean) == pytest.approx(1, rel=0.1)


@pytest.mark.parametrize("memory", [0.5, 0.9])
def test_correlated_noise_is_measured(memory):
    x = np.random.default_rng(0).normal(0, 5, 2000)
    for i in range(1, x.size):
        x[i] += memory * x[i - 1]
    result = fit(1000 + x)
    reported = result.spec.noise_sd / 4
    assert result.sd_inflation == pytest.approx(
        x.reshape(-1, 16).mean(1).std() / reported, rel=0.15
    )
    assert "correlated in time" in result.toml


def test_long_log_is_sampled_from_end_to_end():
    x = np.concatenate([simulated(np.full(50_000, 900.0), weight) for weight in (0, 0.4)])
    result = fit(x)
    assert result.spec.weight == pytest.approx(0.2, abs=0.02)
    assert "20,000 of the 100,000" in result.toml


@pytest.mark.parametrize(
    ("name", "options", "sd", "correlated"),
    [
        ("bmp180_pressure.csv", {"column": "Pressure", "range": (30000, 110000)}, 4.6, True),
        ("vl53l0x_static.csv", {}, 2.2, True),
        ("newcomb.csv", {}, 5.0, False),
        ("uwb_nlos_38m.csv", {"column": "Distance", "range": (30, 46)}, 0.04, False),
    ],
)
def test_real_logs(name, options, sd, correlated):
    result = fit(real_data(name), **options)
    assert result.spec.noise_sd == pytest.approx(sd, rel=0.1)
    assert result.spec.error_codes == ()
    assert (result.sd_inflation > 1) == correlated


@pytest.fixture
def log(tmp_path):
    path = tmp_path / 'a "log"\nn = 1 $^$.csv'
    path.write_text("".join(f"{x:.1f}\n" for x in simulated()[:300]))
    return path


def test_generate_accepts_the_spec_as_it_is(log, tmp_path):
    spec, plot = tmp_path / "lidar.toml", tmp_path / "fit.png"
    done = cluttergen("fit", log, "--range", 0, 4000, "--name", "lidar", "-o", spec, "--plot", plot)
    assert (done.returncode, done.stdout) == (0, "")
    assert load_spec(spec) == fit(log, range=(0, 4000), name="lidar").spec
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert cluttergen("generate", spec, "-o", tmp_path / "out").returncode == 0
    piped = cluttergen("fit", "-", "--range", 0, 4000, "--name", "lidar", input=log.read_text())
    assert piped.stdout.endswith(spec.read_text().partition("format =")[2])


def test_no_file_is_replaced_without_force_and_the_log_never(log, tmp_path):
    mine, plot = tmp_path / "mine.toml", tmp_path / "new.png"
    mine.write_text("mine")
    with pytest.raises(CluttergenError, match="--force"):
        fit(log, output=mine, plot=plot)
    assert (mine.read_text(), plot.exists()) == ("mine", False)
    with pytest.raises(CluttergenError, match="the log itself"):
        fit(log, output=log, force=True)
    assert fit(log, output=mine, force=True).toml == mine.read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"range": (5, 1)}, "low one first"),
        ({"range": (0, np.inf)}, "finite"),
        ({"range": (-9, -1)}, "0 readings from -9 to -1"),
        ({"target_sd": 0}, "above 0"),
        ({"target_sd": 1e-3}, "out of reach"),
        ({"target_sd": 1, "n": 8}, "not both"),
        ({"n": 0}, "n is 0"),
        ({"name": "a b"}, "identifier"),
    ],
)
def test_bad_option_is_refused(log, options, message):
    with pytest.raises(CluttergenError, match=message):
        fit(log, **options)


def test_a_sensor_that_starts_late_is_fitted_from_its_first_reading():
    result = fit(np.concatenate([np.full(100_000, np.nan), simulated()[:300]]))
    assert result.spec.noise_sd == pytest.approx(5, rel=0.1)
    assert result.spec.n == 16


def test_the_readers_options_are_passed_on(tmp_path):
    log = tmp_path / "history.txt"
    rows = (f"tank!{x:.1f}\nroof!{x / 10:.2f}\n" for x in simulated(weight=0)[:200])
    log.write_text("sensor!state\n" + "".join(rows))
    spec = fit(log, column="state", where="sensor=roof", format="csv", separator="!").spec
    assert spec.noise_sd == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("keyword", ["colum", "density_column", "axes"])
def test_a_keyword_that_fit_does_not_take_is_refused_by_name(keyword):
    with pytest.raises(TypeError, match=f"'{keyword}'; a log's are column, "):
        fit(simulated(), **{keyword: 1})


def test_each_burst_may_have_a_level_of_its_own():
    levels = np.random.default_rng(1).uniform(200, 3800, 100)
    spec = fit(simulated(np.repeat(levels, 5)).reshape(-1, 5), bursts=True).spec
    assert spec.n == 5
    assert spec.noise_sd == pytest.approx(5, rel=0.1)
    assert spec.weight == pytest.approx(0.1, abs=0.04)


def test_short_log():
    with pytest.raises(CluttergenError, match="needs 8"):
        fit([1, 2, 3])
    assert "uncertain" in said(fit([10.1, 9.8, 10.3, 55, 9.9, 10.0, 10.2, 9.7]))
