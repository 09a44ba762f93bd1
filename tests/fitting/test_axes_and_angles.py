"""`fit --columns` and `fit --wraps`, for windows and trackers."""

import numpy as np
import pytest
from fitting.made_up_logs import rms, said
from numpy.lib.stride_tricks import sliding_window_view
from support import cluttergen, real_data

from cluttergen import CluttergenError, Status, fit, load_spec, run
from cluttergen.fitting.angles import unwrapped
from cluttergen.reference.model import shortest

CIRCLE = {"range": (0, 360), "wraps": True}


def fixes(level, count, sd=(1, 4), weight=0.2, seed=0):
    rng = np.random.default_rng(seed)
    good = rng.normal(level, sd, (count, len(sd)))
    return np.where(rng.random((count, 1)) < weight, rng.uniform(0, 1000, good.shape), good)


def angles(truth, weight=0.2, seed=0):
    rng = np.random.default_rng(seed)
    clutter = rng.random(truth.size) < weight
    return np.where(clutter, rng.uniform(0, 360, truth.size), rng.normal(truth, 2)).round(1) % 360


def test_each_axis_gets_its_own_noise_and_range(tmp_path):
    log, spec, plot = (tmp_path / name for name in ("xy.csv", "xy.toml", "xy.svg"))
    np.savetxt(log, fixes((300, 700), 600), "%.2f", ",", header="east,north", comments="")
    flags = "--columns", "east", "north", "--range", 0, 1000, -50, 1000, "-o", spec, "--plot", plot
    done = cluttergen("fit", log, *flags)
    fitted = load_spec(spec)
    assert fitted.noise_sd == pytest.approx((1, 4), rel=0.1)
    assert fitted.range == ((0, 1000), (-50, 1000))
    assert fitted.weight == pytest.approx(0.2, abs=0.04)
    assert "north: noise sd" in done.stderr
    assert "check: RMS error" in done.stderr
    assert "north: noise sd" in plot.read_text()
    result = run(fitted, fixes((800, 100), 1600, seed=1))
    assert np.mean(result.status == Status.OK) > 0.97
    assert np.mean(np.abs(result.mean - (800, 100)) < 1.96 * result.sd) > 0.9


@pytest.mark.usefixtures("unchecked")
@pytest.mark.parametrize(("level", "codes"), [((300, 700), (0,)), ((300, 0), ())])
def test_a_code_is_listed_only_if_no_axis_truly_reads_it(level, codes):
    x = fixes(level, 600, weight=0).round()
    x[::13] = 0
    assert fit(x).spec.error_codes == codes


@pytest.mark.usefixtures("unchecked")
def test_latitude_and_longitude_get_float64_and_advice():
    result = fit(fixes((48.8584, 122.2945), 200, (2e-5, 3e-5), 0).round(7))
    assert result.spec.precision == "float64"
    assert "subtract an origin such as 48.858 and 122.29" in said(result)
    assert "latitude" not in said(fit(fixes((48, 122), 200, weight=0)))


def test_real_positions_are_tracked_better_than_by_any_running_median():
    path = real_data("uwb_positions.csv")
    options = {"columns": ["x", "y"], "time": "time"}
    result = run(fit(path, track=True, **options).spec, path, **options)
    table = np.loadtxt(path, delimiter=",", skiprows=1)

    def error(estimates):
        return rms(np.linalg.norm(estimates - table[:, 3:], axis=1))

    def running_median(length):
        padded = np.pad(table[:, 1:3], ((length - 1, 0), (0, 0)), "edge")
        return np.median(sliding_window_view(padded, length, axis=0), axis=2)

    assert error(result.mean) < min(error(running_median(length)) for length in range(1, 32))


@pytest.mark.parametrize(("rate", "weight"), [(0, 0.5), (0.5, 0.3), (-7, 0.2), (50, 0.1)])
def test_unwrapping_keeps_good_readings_together(rate, weight):
    truth = 359 + rate * np.arange(600.0)
    x = angles(truth, weight)
    good = np.abs(shortest(x - truth, 360)) < 6
    turns = np.round((unwrapped(x, 360) - truth)[good] / 360)
    assert np.count_nonzero(np.diff(turns)) <= 2


def test_unwrapping_adds_no_turn_where_most_readings_are_outliers():
    truth = 359 + 0.5 * np.arange(600)
    for seed in range(40):
        x = angles(truth, 0.55, seed)
        good = np.abs(shortest(x - truth, 360)) < 6
        assert np.ptp(np.round((unwrapped(x, 360) - truth)[good] / 360)) == 0


def test_a_compass_on_the_seam_is_fitted_as_anywhere_else(tmp_path):
    on_seam = fit(angles(np.zeros(600)), **CIRCLE, plot=tmp_path / "seam.png")
    assert (on_seam.spec.wraps, on_seam.spec.near, on_seam.spec.error_codes) == (True, (), ())
    assert on_seam.spec.noise_sd == pytest.approx(2, rel=0.1)
    assert on_seam.spec.weight == pytest.approx(0.2, abs=0.05)
    assert "warning" not in said(on_seam)
    result = run(on_seam.spec, angles(np.full(800, 359.5), seed=1))
    assert rms(shortest(result.mean - 359.5, 360)) < 0.8


def test_a_tracker_is_fitted_to_many_turns():
    truth = 3 * np.arange(1500) + 200 * np.sin(np.arange(1500) / 100)
    fitted = fit(angles(truth), **CIRCLE, track=True)
    assert fitted.spec.precision == "float32"
    assert "warning" not in said(fitted)
    result = run(fitted.spec, angles(truth, seed=1))
    assert np.mean(result.status == Status.OK) > 0.97
    assert rms(shortest(result.mean - truth, 360)[20:]) < 1.5


def test_angles_that_fill_the_circle_are_refused():
    with pytest.raises(CluttergenError, match="no usable spec"):
        fit(angles(np.zeros(40), weight=1), **CIRCLE)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": 1, "wraps": True}, "--range 0 360"),
        ({"columns": [1, 2], **CIRCLE}, "one axis only"),
        ({"columns": [1, 2, 3, 4]}, "up to 3"),
        ({"columns": [1, 2, 3], "range": [(0, 1000)] * 2}, "2 pairs, and 3 columns"),
    ],
)
def test_bad_option_is_refused(options, message, tmp_path):
    np.savetxt(tmp_path / "log.csv", fixes(500, 50, (1, 1, 1, 1)), "%.2f", ",")
    with pytest.raises(CluttergenError, match=message):
        fit(tmp_path / "log.csv", **options)
