"""`run` with a tracker's spec."""

import csv
import io

import numpy as np
import pytest
from support import cluttergen

from cluttergen import CluttergenError, Status, Tracker, load_spec, run
from cluttergen.logs.reading import read_log
from cluttergen.running.drawn import drawn_track
from cluttergen.running.plot import run_figure

SPEC = load_spec(noise_sd=2, weight=0.2, range=(0, 4000), accel_sd=0.1, rate_sd=10, confirm=5)
RNG = np.random.default_rng(0)
TIMES = np.cumsum(RNG.choice([0.25, 0.5, 1], 200))
READINGS = np.where(
    RNG.random(200) < 0.2, RNG.uniform(0, 4000, 200), RNG.normal(500 + 3 * TIMES, 2)
)
READINGS[50] = np.nan


@pytest.mark.parametrize("time", [None, TIMES], ids=["untimed", "timed"])
def test_rows_are_the_trackers_whatever_the_parts(time, monkeypatch):
    monkeypatch.setattr("cluttergen.running.tracking.TrackRun.part_size", 7)
    dt = 1 if time is None else np.diff(time, prepend=time[0])
    result, expected = run(SPEC, READINGS, time=time), Tracker(SPEC).update_batch(READINGS, dt)
    for field in "mean", "rate", "signal", "status":
        np.testing.assert_equal(getattr(result, field), expected[field])
    np.testing.assert_equal(result.sd, np.sqrt(expected["variance"]))
    np.testing.assert_equal(
        [result.index, result.time], [range(200), range(200) if time is None else time]
    )


def test_command_prints_a_row_for_each_reading_in_seconds(tmp_path):
    (spec := tmp_path / "spec.toml").write_text(SPEC.to_toml())
    clock = (86_370 + TIMES) % 86_400  # passes midnight
    text = "".join(
        f"{t // 3600:02.0f}:{t // 60 % 60:02.0f}:{t % 60:06.3f} -> d={x:.2f}\n"
        for t, x in zip(clock, READINGS, strict=True)
    )
    done = cluttergen("run", spec, "-", "--time", "time", input=text)
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert list(rows[0]) == ["index", "time", "mean", "sd", "rate", "signal", "status"]
    assert [float(row["time"]) for row in rows] == (TIMES - TIMES[0]).tolist()
    assert (rows[-1]["index"], rows[-1]["status"]) == ("199", "ok")
    assert float(rows[-1]["rate"]) == pytest.approx(3, abs=0.5)
    assert "200 readings tracked" in done.stderr


def test_tracker_restarts_where_time_goes_back(tmp_path):
    rows = "".join(f"{t},{x}\n" for t, x in zip(TIMES, READINGS, strict=True))
    (log := tmp_path / "log.csv").write_text("t,d\n" + rows * 2)
    result = run(SPEC, log, time="t", plot=tmp_path / "a.svg")
    np.testing.assert_equal(result.mean[:200], result.mean[200:])
    assert "line 202" in result.notes[1]
    assert "restarted 1 time" in result.notes[-1]


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        ([1], {"n": 8}, "one by one"),
        ([1], {"step": 2}, "one by one"),
        ([[1]], {"bursts": True}, "one by one"),
        ([], {}, "no readings"),
        ("log.csv", {"columns": ["x", "y"]}, "sensor.axes = 1"),
    ],
)
def test_what_a_tracker_cannot_take_is_refused(log, options, message):
    with pytest.raises(CluttergenError, match=message):
        run(SPEC, log, **options)


def test_picture_has_the_tracker_beside_a_median_of_past_readings():
    log, result = read_log(READINGS, time=TIMES), run(SPEC, READINGS, time=TIMES)
    axes = run_figure(log, SPEC, drawn_track(log, result)).axes[0]
    labels = axes.get_legend_handles_labels()[1]
    assert labels[:4] == ["running median of 5", "tracker", "95% interval", "not OK"]
    median, tracker = axes.lines
    assert median.get_ydata()[52] == np.median(READINGS[:53][np.isfinite(READINGS[:53])][-5:])
    np.testing.assert_equal(tracker.get_xdata(), TIMES)
    np.testing.assert_equal(np.isnan(tracker.get_ydata()), result.status != Status.OK)


@pytest.mark.parametrize("readings", [[5], [9999] * 9, [5, 6] * 30_000], ids=len)
def test_picture_of_any_log(tmp_path, readings):
    run(SPEC, readings, plot=tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
