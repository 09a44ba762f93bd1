"""`fit --track`, end to end: from a log to a spec, and through `run` on other logs."""

import re
import shlex

import numpy as np
import pytest
from fitting.made_up_logs import near_noise, rms, said, sprinkled
from numpy.lib.stride_tricks import sliding_window_view
from support import cluttergen, real_data

from cluttergen import CluttergenError, Status, fit, load_spec, run

RANGE = (0, 4000)
SWAY = 2000 + 300 * np.sin(np.arange(1500) / 150)
OTHER = 1000 + 200 * np.cos(np.arange(3000) / 130)


def scored(spec, noise):
    """The RMS error in noise sd, the coverage and the share of OK, along another path."""
    result = run(spec, OTHER + 5 * noise)
    errors, sd = (result.mean - OTHER)[30:], result.sd[30:]
    ok = np.mean(result.status == Status.OK)
    return rms(errors) / 5, np.mean(np.abs(errors) < 1.96 * sd), ok


@pytest.mark.slow
@pytest.mark.parametrize("fitted", range(4))
def test_a_spec_from_any_real_walk_tracks_all_four(fitted):
    paths = [real_data(f"uwb_walk_{k}.csv") for k in range(1, 5)]
    found = fit(paths[fitted], column="distance", time="time", track=True)
    spec = found.spec
    assert "does better" not in said(found)
    results = [run(spec, path, column="distance", time="time") for path in paths]
    walks = [np.loadtxt(path, delimiter=",", skiprows=1) for path in paths]
    truth = np.concatenate(walks)[:, 2]

    def gross_errors_of_median(length):
        padded = (np.pad(walk[:, 1], (length - 1, 0), "edge") for walk in walks)
        medians = [np.median(sliding_window_view(x, length), axis=1) for x in padded]
        return np.sum(np.abs(np.concatenate(medians) - truth) > 1)

    errors = np.abs(np.concatenate([result.mean for result in results]) - truth)
    assert np.sum(errors > 1) <= min(map(gross_errors_of_median, range(3, 16))) / 5
    assert np.median(errors) <= 0.05
    assert np.mean(np.concatenate([result.status for result in results]) == Status.OK) >= 0.97


@pytest.mark.parametrize("kind", ["long tail", "early echo"])
def test_near_clutter_is_found_about_a_moving_value(kind):
    rng = np.random.default_rng(0)
    result = fit(SWAY + 5 * near_noise(kind, rng, SWAY.size), range=RANGE, track=True)
    assert result.spec.near
    assert "near terms cost time: with one, an update" in said(result)
    error, covered, ok = scored(result.spec, near_noise(kind, rng, OTHER.size))
    assert (error < 0.55, covered > 0.9, ok > 0.97) == (True, True, True)


def test_correlated_noise_becomes_shared_error():
    noise = np.random.default_rng(0).normal(0, 0.75**0.5, SWAY.size + OTHER.size)
    for i in range(1, noise.size):
        noise[i] += 0.5 * noise[i - 1]
    spec = fit(SWAY + 5 * noise[: SWAY.size], range=RANGE, track=True).spec
    assert scored(spec, noise[SWAY.size :])[1] > 0.9


def test_the_command_writes_a_checked_tracker_with_its_codes_and_a_plot(tmp_path):
    log, spec, plot = (tmp_path / name for name in ("sway.csv", "sway.toml", "sway.png"))
    x = sprinkled(np.random.default_rng(0).normal(SWAY, 5).round(1), 0, 0.1)
    time = np.arange(x.size) % 1000 / 10  # with a reboot
    np.savetxt(log, np.column_stack([time, x]), "%.1f", ",", header="t,mm", comments="")
    done = cluttergen(
        "fit", "--track", "--range", *RANGE, log, "--time", "t", "-o", spec, "--plot", plot
    )
    assert done.returncode == 0
    fitted = load_spec(spec)
    assert (fitted.accel_sd > 0, fitted.error_codes) == (True, (0,))
    assert (fitted.near, fitted.shared_sd) == ((), 0)
    assert fitted.noise_sd == pytest.approx(5, rel=0.1)
    assert re.search(r"# accel sd .*\n(# .*\n)*accel_sd = ", spec.read_text())
    assert plot.read_bytes().startswith(b"\x89PNG")
    figures = r"each: ([\d.]+).*running median, of \d+, has ([\d.]+) and the auto tracker [\d.]+"
    ours, median = map(float, re.search(figures, done.stderr).groups())
    assert ours < median < 5
    assert "warning: the auto" not in done.stderr
    assert "hardly moves" not in done.stderr


def test_a_tracker_that_cannot_follow_its_log_says_so_first():
    x = np.repeat(np.random.default_rng(0).uniform(0, 4000, 100), 7)
    result = fit(np.random.default_rng(1).normal(x, 5), range=RANGE, track=True)
    assert result.notes[0].startswith("warning: "), said(result)


def test_a_loss_to_auto_comes_first_with_a_command_that_runs(tmp_path, monkeypatch):
    """Daylight: quiet for most of the log, then too lively for the spec that this gives."""
    monkeypatch.chdir(tmp_path)
    light = 10 ** (1.85 + 2.45 * np.tanh(3 * np.sin(np.arange(600) / 50 - 3)))
    x = np.random.default_rng(0).normal(light, 0.02 * light).round(1)
    rows = (f"{i};{x[i]};{room}\n" for i in range(x.size) for room in ("Bo's $room", "hall"))
    (tmp_path / "-a log.csv").write_text("t (s);lux;room\n" + "".join(rows))
    flags = {"column": "lux", "time": "t (s)", "where": "room=Bo's $room", "separator": ";"}
    result = fit("-a log.csv", **flags, range=(0, 40000), track=True)
    warning, command = result.notes[0].split(". Try: cluttergen ")
    assert warning.startswith("warning: the auto tracker (--auto) does better")
    assert result.toml.startswith("# warning: the auto tracker (--auto)")
    rows = cluttergen(*shlex.split(command)).stdout.splitlines()[1:]
    auto = np.array([float(row.split(",")[2]) for row in rows])
    fitted = run(result.spec, "-a log.csv", **flags).mean
    assert np.abs(fitted - light).mean() > 1.5 * np.abs(auto - light).mean()


def test_a_spec_is_judged_on_readings_that_it_has_not_seen():
    """A gentle swing and then a quick one, whose spec does well on the log as a whole."""
    steps = np.arange(1200)
    truth = 500 + np.where(steps < 600, 20 * np.sin(steps / 95.5), 200 * np.sin((steps - 600) / 20))
    notes = fit(np.random.default_rng(0).normal(truth, 2), range=RANGE, track=True).notes
    assert re.match(r"warning: the auto tracker .* second half.*run --auto LOG$", notes[0])
    steady = fit(np.random.default_rng(0).normal(truth[600:], 2), range=RANGE, track=True).notes
    assert not any("warning" in note for note in steady)
    assert any(note.startswith("check: on the second half") for note in steady)


def test_a_log_that_rests_before_it_moves_is_not_warned_of():
    truth = 500 + 200 * np.sin(np.arange(-700, 500).clip(0) / 20)
    notes = fit(np.random.default_rng(0).normal(truth, 2), range=RANGE, track=True).notes
    assert not any("second half" in note for note in notes)


def test_a_log_that_holds_still_says_so_first_and_names_auto():
    """An idle heater: the spec is as good as auto on its log, and far worse once it heats."""
    rng = np.random.default_rng(6)
    result = fit(rng.normal(22, 0.15, 1000), range=(0, 300), track=True)
    assert re.match("warning: the value hardly moves.*run --auto LOG$", result.notes[0])
    heating = 22 + 188 * (1 - np.exp(-np.arange(600).clip(100) / 300 + 1 / 3))
    x = rng.normal(heating, 0.15)
    fitted, auto = (rms(run(s, x).mean - heating) for s in (result.spec, load_spec(auto=True)))
    assert fitted > 1.5 * auto


def test_an_axis_that_holds_still_is_named_and_auto_is_not():
    x = np.random.default_rng(0).normal(np.column_stack([SWAY[:300], np.full(300, 50)]), 1)
    result = fit(x, range=RANGE, track=True)
    assert result.notes[0].startswith("warning: axis 2: the value hardly moves")
    assert (said(result).count("hardly moves"), "--auto" in said(result)) == (1, False)


@pytest.mark.parametrize("option", [{"n": 8}, {"target_sd": 1}, {"bursts": True}])
def test_options_for_windows_are_refused(option):
    with pytest.raises(CluttergenError, match="is for windows"):
        fit(SWAY, track=True, **option)


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("millis", "{}000", ("ms", 1000)),
        ("t", "{}.5", (None, 1)),
        ("t", "{} min", ("min", 1)),
        ("t_ms", "12:{:02}:00", ("s", 60)),
        (None, "{}", ("reading", None)),
    ],
)
def test_the_spec_records_the_unit_and_the_step_of_its_log(heading, cell, expected, tmp_path):
    x = np.random.default_rng(0).normal(SWAY[:30], 5)
    rows = [f"{heading or 't'},mm", *(f"{cell.format(i)},{x[i]:.1f}" for i in range(30))]
    (log := tmp_path / "log.csv").write_text("\n".join(rows) + "\n")
    spec = fit(log, column="mm", time=heading, range=RANGE, track=True).spec
    assert (spec.time_unit, spec.usual_dt) == expected
