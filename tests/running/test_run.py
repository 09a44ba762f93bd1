"""`run`: windows, CSV, notes and the picture."""

import csv
import io
import sys

import numpy as np
import pytest
from support import cluttergen, real_data

from cluttergen import CluttergenError, Estimator, Status, load_spec, run
from cluttergen.logs.reading import read_log
from cluttergen.running.drawn import drawn_windows
from cluttergen.running.plot import run_figure

SPEC = load_spec(n=8, noise_sd=5, weight=0.3, range=(0, 4000), error_codes=(0,))


def readings(count):
    rng = np.random.default_rng(count)
    clutter = rng.random(count) < 0.3
    return np.where(clutter, rng.uniform(1, 4000, count), rng.normal(1000, 5, count)).round(2)


@pytest.fixture
def files(tmp_path):
    spec, log = tmp_path / "spec.toml", tmp_path / "log.csv"
    spec.write_text(SPEC.to_toml())
    log.write_text("t,d\n" + "".join(f"{i},{x}\n" for i, x in enumerate(readings(43))))
    return spec, log


def test_uwb_log_gives_the_line_of_sight_distance():
    spec = load_spec(n=89, noise_sd=0.05, weight=0.25, range=(30, 46))
    result = run(spec, real_data("uwb_nlos_38m.csv"), column="Distance")
    assert result.status.tolist() == [Status.OK]
    assert result.mean[0] == pytest.approx(37.988, abs=0.0005)
    assert result.sd[0] == pytest.approx(0.0063, abs=0.00005)


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_pressure_log_keeps_its_offset(precision):
    spec = load_spec(n=64, noise_sd=5, weight=0.02, range=(30000, 110000), precision=precision)
    result = run(spec, real_data("bmp180_pressure.csv"), column="Pressure")
    assert float(result.mean[0]) == pytest.approx(102250.82, abs=0.01)  # its last digit


@pytest.mark.parametrize(("step", "count"), [(None, 5), (1, 36), (3, 12), (20, 2), (10**30, 1)])
def test_each_window_is_the_estimate_of_its_readings(step, count, monkeypatch):
    monkeypatch.setattr("cluttergen.running.windows._READINGS_AT_ONCE", 24)
    x = readings(43)
    result, estimator = run(SPEC, x, step=step), Estimator(SPEC)
    assert result.start.tolist() == [i * (step or 8) for i in range(count)]
    for i, start in enumerate(result.start):
        alone = estimator.estimate(x[start : start + 8])
        assert (result.mean[i], result.status[i]) == (alone.mean, alone.status)
        assert result.sd[i] == pytest.approx(alone.sd, rel=1e-6)


@pytest.mark.parametrize("keyword", ["colum", "axes", "live"])
def test_a_keyword_that_run_does_not_take_is_refused_by_name(keyword):
    with pytest.raises(TypeError, match=f"'{keyword}'; a log's are column, .*density_column"):
        run(SPEC, readings(8), **{keyword: 1})


def test_command_prints_csv_alone_on_standard_output(files):
    spec, log = files
    from_file = cluttergen("run", spec, log)
    assert from_file.returncode == 0
    rows = list(csv.DictReader(io.StringIO(from_file.stdout)))
    assert list(rows[0]) == ["start", "mean", "sd", "inliers", "status"]
    assert [np.float32(row["mean"]) for row in rows] == run(spec, log).mean.tolist()
    assert "left out the last 3 of the readings" in from_file.stderr
    piped = cluttergen("run", spec, "-", "--column", "d", input=log.read_text())
    assert piped.stdout == from_file.stdout


def test_float64_csv_keeps_a_large_offset_and_float32_warns_of_it():
    spec = load_spec(n=8, noise_sd=0.001, weight=0.1, range=(0, 2e9), precision="float64")
    x = 1e9 + np.array([1, 2, 3, 2, 1, 3, 2, 2]) * 0.001
    text = io.StringIO()
    run(spec, x).write_csv(text)
    assert float(text.getvalue().split("\n")[1].split(",")[1]) - 1e9 == pytest.approx(
        2e-3, abs=1e-5
    )
    assert "in steps of 64" in run(spec.replace(precision="float32"), x).notes[0]


def test_missing_readings_are_counted_and_keep_their_windows():
    result = run(SPEC, [1000] * 8 + [0, 0, 0, 5000, -1, np.nan, np.inf, 0] + [2000] * 8)
    assert result.status.tolist() == [Status.OK, Status.NO_DATA, Status.OK]
    assert result.notes == (
        "4 readings are error codes, and count as missing",
        "2 readings are outside the range, 0 to 4000, and count as missing",
        "3 windows of 8: 2 ok, 1 no_data",
    )


def test_densities_decide_which_cluster_is_clutter(tmp_path):
    spec, log = SPEC.replace(kind="per_reading"), tmp_path / "log.csv"
    log.write_text("d,p,q\n" + "1000,1e-2,1e-6\n2000,1e-6,1e-2\n" * 4)
    for density, level in ("p", 2000), ("q", 1000):
        result = run(spec, log, column="d", density_column=density, plot=tmp_path / "a.svg")
        assert result.mean[0] == pytest.approx(level, abs=0.1)
    with pytest.raises(CluttergenError, match="--density-column"):
        run(spec, log, column="d")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": 0}, "--step"),
        ({"n": 0}, "n is 0"),
        ({"n": 44}, "has 43; log more, or pass --n 43"),
        ({"density_column": "t"}, "per_reading"),
        ({"plot": "picture.gif"}, "png"),
    ],
)
def test_bad_option_is_refused(files, options, message):
    with pytest.raises(CluttergenError, match=message):
        run(*files, **options)


def test_plot_never_replaces_the_log(files):
    spec, log = files
    log = log.rename(log.with_suffix(".svg"))
    with pytest.raises(CluttergenError, match="the log itself"):
        run(spec, log, plot=log)


def test_missing_matplotlib_gets_a_cure(files, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(CluttergenError, match="pip install matplotlib"):
        run(*files, plot=tmp_path / "a.png")


def test_picture_shades_readings_and_marks_the_window_that_failed():
    x = np.array([1000, 1001, 3000, 999, 1002, 998, 1000, 1003] + [0] * 8, dtype=float)
    log = read_log(x)
    axes = run_figure(log, SPEC, drawn_windows(log, Estimator(SPEC), run(SPEC, x))).axes[0]
    assert axes.get_legend_handles_labels()[1] == ["median", "estimate", "95% interval", "not OK"]
    assert axes.collections[0].get_array().round().tolist() == [1, 1, 0, 1, 1, 1, 1, 1]
    assert axes.patches[0].get_data().values[0] == 1000.5
    band = axes.collections[-1].get_paths()[0].vertices[:, 0]
    assert (band.min(), band.max()) == (7.5, 15.5)


@pytest.mark.parametrize("body", ["1000\n" * 9, "0\n" * 9, "1000\n1001\n" * 30_000], ids=len)
def test_picture_of_any_log_under_any_name(tmp_path, body):
    log, plot = tmp_path / "$x^$.csv", tmp_path / "new" / "run.png"
    log.write_text("$\\frac$ <b>\n" + body)
    run(SPEC, log, step=1, plot=plot)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_mask_hides_readings():
    x = np.ma.masked_equal([1000, 1001, 999] + [2000] * 5, 2000)
    assert run(SPEC, x).mean[0] == pytest.approx(1000, abs=0.01)


def test_each_burst_is_a_window_whatever_the_specs_n(tmp_path):
    log = tmp_path / "bursts.csv"
    log.write_text("a,b,c,d,e\n10.1,10.0,55.0,10.1,10.0\n20.0,20.1,20.0,20.2,3.5\n")
    spec = load_spec(n=8, noise_sd=0.1, weight=0.3, range=(0, 100))
    result = run(spec, log, bursts=True)
    assert result.start.tolist() == [0, 5]
    assert result.mean.tolist() == pytest.approx([10.05, 20.075], abs=0.001)
    for flag in "n", "step":
        with pytest.raises(CluttergenError, match=f"leave out --{flag}"):
            run(spec, log, bursts=True, **{flag: 4})
