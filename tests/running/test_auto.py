"""`run` with the auto tracker."""

import numpy as np
import pytest
from support import cluttergen

from cluttergen import CluttergenError, Spec, Tracker, run
from cluttergen.logs.reading import read_log
from cluttergen.running.drawn import drawn_track
from cluttergen.running.plot import run_figure

TIMES = np.arange(200) / 10
READINGS = np.round(np.random.default_rng(0).normal(1000 + 50 * TIMES, 2))
READINGS[[50, 90]] = 4000, np.nan


def test_it_needs_no_other_flag(tmp_path):
    (tmp_path / "log.csv").write_text("\n".join(["mm", *map(str, READINGS)]))
    done = cluttergen("run", "--auto", tmp_path / "log.csv")
    means = [float(row.split(",")[2]) for row in done.stdout.splitlines()[1:]]
    np.testing.assert_array_equal(np.float32(means), Tracker().update_batch(READINGS)["mean"])
    assert abs(means[50] - 1250) < 10


def test_a_log_alone_names_the_flag():
    done = cluttergen("run", "log.csv")
    assert done.returncode == 2 and "run --auto LOG" in done.stderr


def test_the_picture_has_every_estimate_and_marks_what_was_not_ok():
    spec = Spec(auto=True)
    log, result = read_log(READINGS), run(spec, READINGS)
    axes = run_figure(log, spec, drawn_track(log, result)).axes[0]
    assert 800 < axes.get_ylim()[0] < 1000, "the outlier's wide interval must not set the scale"
    labels = axes.get_legend_handles_labels()[1]
    assert labels == ["running median of 5", "tracker", "95% interval", "not OK"]
    np.testing.assert_array_equal(axes.lines[1].get_ydata(), result.mean)


def test_integers_take_any_unit_of_time_and_only_whole_readings():
    spec = Spec(auto=True, precision="int32")
    assert np.median(run(spec, READINGS, time=TIMES).rate) == pytest.approx(50, rel=0.05)
    with pytest.raises(CluttergenError, match=r"whole numbers.*1000\.5.*float32"):
        run(spec, [1000, 1000.5])


def test_of_several_columns_the_one_named_value_is_read(tmp_path):
    (tmp_path / "log.csv").write_text("truth,value\n5,7.5\n5,7.5\n")
    found = run(Spec(auto=True), tmp_path / "log.csv")
    assert list(found.mean) == [7.5, 7.5] and "column 2 'value'" in found.notes[0]
