"""The unit of time: its keys, and what the header, the sketch, `run` and `--esphome` do with it."""

import re
import shlex

import numpy as np
import pytest
from support import cluttergen

from cluttergen import CluttergenError, generate, load_spec, run
from cluttergen.spec.timing import seconds_warnings, unit_named

SPEC = load_spec(noise_sd=2, weight=0.2, range=(0, 4000), accel_sd=0.1, rate_sd=10, confirm=5)


def test_the_keys_are_off_unless_given_and_come_back_from_a_file(tmp_path):
    assert not re.search("time_unit|usual_dt", SPEC.to_toml())
    timed, path = SPEC.replace(time_unit="ms", usual_dt=250), tmp_path / "spec.toml"
    path.write_text(timed.to_toml())
    assert load_spec(path) == timed


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"time_unit": "days"}, 'must be one of .*"ms"'),
        ({"usual_dt": 0}, "motion.usual_dt is 0"),
        ({"time_unit": "s", "auto": True}, "time_unit is for the tuned tracker"),
        ({"usual_dt": 1, "n": 8}, "n is for a window"),
    ],
)
def test_senseless_keys_are_refused(keys, message):
    with pytest.raises(CluttergenError, match=message):
        load_spec(**keys)


@pytest.mark.parametrize(
    ("unit", "headings"),
    [
        ("ms", ["ms", "millis", "time_ms", "uptimeMs", "Time [mS]"]),
        ("s", ["t (s)", "Seconds", "elapsed_sec"]),
        ("us", ["micros()", "t/\u00b5s"]),
        (None, ["t", "timestamp", "status", "reading", "min_sec", "ticks_10ms", ""]),
    ],
)
def test_a_heading_names_its_unit_or_none(unit, headings):
    assert {unit_named(heading) for heading in headings} == {unit}


@pytest.mark.parametrize(
    ("unit", "usual", "heading", "step", "warned"),
    [
        ("ms", 1000, "t", 1, True),
        ("ms", 1000, "t", 500, False),
        ("ms", 10, "seconds", 10, True),
        ("ms", 1000, None, 1, True),
        ("s", 1, None, 1, False),
        ("s", 0.5, None, 1, True),
        ("s", 1, "seconds", 60, True),
        ("reading", None, "t", 0.1, True),
        ("reading", None, None, 1, False),
        (None, 0.1, "millis", 100, True),
        (None, None, "millis", 100, False),
    ],
)
def test_run_warns_where_time_clearly_differs(unit, usual, heading, step, warned, tmp_path):
    log = tmp_path / "log.csv"
    rows = np.column_stack([step * np.arange(30), np.random.default_rng(0).normal(500, 2, 30)])
    np.savetxt(log, rows, "%.2f", ",", header=f"{heading or 't'},mm", comments="")
    notes = run(SPEC.replace(time_unit=unit, usual_dt=usual), log, column="mm", time=heading).notes
    assert any(note.startswith("warning: the spec's time") for note in notes) == warned


@pytest.mark.parametrize(
    ("unit", "usual", "header", "dt", "delay"),
    [
        (None, None, None, "(now - lastMillis) / 1000;", 50),
        ("s", 2, "seconds, in steps of about 2.", "(now - lastMillis) / 1000;", 2000),
        ("ms", 20, "milliseconds, in", "(now - lastMillis);", 20),
        ("us", 5000, "microseconds, in", "(now - lastMillis) * 1000;", 5),
        ("reading", None, "counts readings.", "dt = 1.0f;", 50),
        (None, 250, "an unnamed unit, in steps of about 250.", "dt = 250.0f;", 50),
    ],
)
def test_the_header_and_the_sketch_follow_the_spec(unit, usual, header, dt, delay, tmp_path):
    generate(SPEC.replace(name="tag", time_unit=unit, usual_dt=usual), tmp_path, library=True)
    text = next(tmp_path.rglob("tag.h")).read_text()
    assert header in text if header else "dt that counts" not in text
    sketch = next(tmp_path.rglob("*.ino")).read_text()
    assert dt in sketch and f"delay({delay});" in sketch
    assert ("warning" in sketch) == bool(usual and not unit)


@pytest.mark.parametrize(
    ("unit", "usual", "warned"),
    [("s", 600, 0), (None, 0.1, 0), (None, None, 0), (None, 100, 1), ("reading", None, 1)],
)
def test_esphome_wants_seconds(unit, usual, warned):
    assert len(seconds_warnings(SPEC.replace(time_unit=unit, usual_dt=usual))) == warned


def test_the_flags_that_esphome_advises_give_the_same_tracker_in_seconds(tmp_path):
    in_ms = SPEC.replace(accel_sd=1e-4, walk_sd=0.01, rate_sd=0.01, time_unit="ms", usual_dt=500)
    (path := tmp_path / "ms.toml").write_text(in_ms.to_toml())
    command = "generate", path, "--esphome", "-o", tmp_path / "out"
    flags = re.search("warning: .*milliseconds.* pass (.*)", cluttergen(*command).stderr)[1]
    assert "warning" not in cluttergen(*command, *shlex.split(flags)).stderr
    in_seconds = load_spec(next((tmp_path / "out").rglob("*.toml"))).replace(name=SPEC.name)
    x, time = np.random.default_rng(0).normal(500, 2, 50), np.arange(50) / 2
    expected = run(in_ms, x, time=1000 * time).sd
    np.testing.assert_allclose(run(in_seconds, x, time=time).sd, expected, rtol=0.01)
