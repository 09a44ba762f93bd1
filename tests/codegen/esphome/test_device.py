"""The components in real ESPHome: built for its host platform, and fed faulty sensors."""

import os
import re
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, need, need_esphome, run

from cluttergen import Estimator, Status, Tracker, generate, load_spec

pytestmark = pytest.mark.slow

EXAMPLE = ROOT / "firmware_examples/esphome"
DOCS = (ROOT / "docs/esphome.md").read_text()
# With the name of one of ESPHome's own components, and the options that the ready ones lack.
OWN = load_spec(
    name="sensor",
    n=12,
    precision="float64",
    noise_sd=2,
    range=(0, 1000),
    weight=0.1,
    error_codes=[500],
    near=[(0.4, 40, 10)],
    shared_sd=1,
)
VANE = load_spec(
    auto=True, name="vane", precision="float64", range=(0, 360), wraps=True, error_codes=[90]
)
SILENT, TICKS = -1, 400
# The still sensor: the first tick of each part, and the true value.
PARTS = {
    "spikes": (0, 1500),
    "step": (50, 600),
    "errors": (100, None),
    "back": (150, 600),
    "frozen": (180, 777),
    "thawed": (240, 900),
    "scattered": (260, None),
    "calm": (300, 900),
    "silent": (320, None),
    "moved": (370, 2500),
}


def ticks(part):
    starts = [start for start, _ in PARTS.values()] + [TICKS]
    return slice(*starts[list(PARTS).index(part) :][:2])


def scenes():
    rng = np.random.default_rng(0)

    def spiked(truth, sd, share, top):
        readings = rng.normal(truth, sd)
        return np.where(rng.random(TICKS) < share, rng.uniform(0, top, TICKS), readings)

    truth = np.zeros(TICKS)
    for part, (_, value) in PARTS.items():
        truth[ticks(part)] = value or 0
    still = spiked(truth, 5, 0.25, 4000)
    still[ticks("errors")] = [np.nan, 1234, 8190, 1234, np.inf] * 10
    still[ticks("frozen")] = 777
    still[ticks("scattered")] = rng.normal(900, 60, 40)
    still[ticks("silent")] = SILENT
    moving = spiked(300 + 8.0 * np.arange(TICKS), 5, 0.2, 4000)  # 80 a second
    moving[rng.random(TICKS) < 0.3] = SILENT
    moving[340:] = np.nan
    echo = rng.random(TICKS) < 0.4
    own = np.where(echo, rng.normal(240, 10, TICKS), rng.normal(200, 2, TICKS))
    own[200:] = 500
    changed = np.where(echo, rng.normal(600, 10, TICKS), 500)
    return {"still": still, "moving": moving, "own": own, "changed": changed}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("esphome")
    shutil.copytree(EXAMPLE / "components", folder / "ready")
    for spec in (OWN, VANE):
        generate(spec, folder / "mine", esphome=True, self_test=True)
    for name in ("device.yaml", "scene.h", "clock.cpp"):
        shutil.copy(Path(__file__).with_name(name), folder)
    return folder


@pytest.fixture(scope="module")
def play(folder):
    """Builds the device once. Each call starts it, with readings for some of its sensors."""
    need("g++", "gcc")
    run(need_esphome(), "compile", "--only-generate", "device.yaml", cwd=folder)
    build = folder / ".esphome/build/device"
    sources = sorted(build.glob("src/**/*.c*"))
    objects = [folder / f"{number}.o" for number in range(len(sources))]
    # Precompiling the headers that every source needs saves most of the time.
    cpp = ["g++", "-std=gnu++20", "-DUSE_HOST", "-DESPHOME_LOG_LEVEL=5", "-Isrc"]
    (build / "common.h").write_text('#include "esphome/core/application.h"\n')
    run(*cpp, "common.h", cwd=build)
    for source, output in zip(sources, objects, strict=True):
        command = ["gcc", "-O2"] if source.suffix == ".c" else [*cpp, "-include", "common.h"]
        strict = ["-Wall", "-Wextra", "-Werror", "-Wno-unused-parameter"]
        ours = source.parent.name.startswith("cluttergen")
        run(*command, *strict * ours, "-c", source, "-o", output, cwd=build)
    wraps = "-Wl,--wrap=clock_gettime,--wrap=nanosleep,--wrap=select"
    run("g++", *objects, "clock.cpp", wraps, "-o", "program", cwd=folder)

    def play(oversleep_us=0, memory=None, **scenes):
        with tempfile.TemporaryDirectory(dir=folder) as here:
            for name, readings in scenes.items():
                np.savetxt(Path(here, name), readings, "%.2f")
            env = os.environ | {
                "ESPHOME_PREFDIR": str(memory or here),
                "OVERSLEEP_US": str(oversleep_us),
            }
            return Device(run(folder / "program", cwd=here, env=env).stdout)

    return play


class Device:
    """What was published. A tick is the number of the sensor's last reading at the time."""

    def __init__(self, output):
        self.events, self.warnings = defaultdict(list), defaultdict(list)
        for name, text in re.findall(r"\[W\].*'(\w+)' has no value: (.*)", output):
            self.warnings[name].append(text)
        for line in output.splitlines():
            if line.startswith("@ "):
                _, what, ms, value = line.split()
                tick = len(self.events[what.partition(".")[0] + ".in"]) - (".in" not in what)
                self.events[what].append((tick, int(ms), value))

    def numbers(self, what):
        """Ticks, times and values."""
        ticks, ms, values = np.array(self.events[what], float).T
        return ticks.astype(int), ms, values

    def during(self, what, span):
        return [value for tick, _, value in self.events[what] if span.start <= tick < span.stop]


def check_still(device):
    tick, ms, value = device.numbers("still")
    good = np.isfinite(value)
    for part, (start, truth) in PARTS.items():
        settled = value[(tick >= start + 9) & (tick < ticks(part).stop) & good]
        if truth and part != "frozen":
            assert len(settled) >= 0.8 * (ticks(part).stop - start - 9), part
            assert np.abs(settled - truth).max() < 10, part
    statuses = {part: device.during("still.status", ticks(part)) for part in PARTS}
    assert "ambiguous" in statuses["step"] and "misfit" in statuses["scattered"]
    last = [statuses[part][-1] for part in ("errors", "frozen", "silent", "moved")]
    assert last == ["no_data", "stuck", "no_data", "ok"]

    assert device.during("still.status", slice(100, 103)) == ["no_data"]

    # A value goes out for each reading whose status is OK, unless the reading is missing.
    status = ["ok"] * TICKS
    for start, _, text in device.events["still.status"]:
        status[start:] = [text] * (TICKS - start)
    readings = device.numbers("still.in")[2]
    expected = [t for t, x in enumerate(readings) if status[t] == "ok" and 0 <= x <= 4000]
    expected = [t for t in expected if readings[t] != 1234]
    assert tick[good].tolist() == expected

    # NaN goes out every 3 s from the last value, whether the sensor lies or says nothing.
    gaps = np.flatnonzero(~good)
    assert {"errors", "frozen", "silent"} <= {
        part for part in PARTS for t in tick[gaps] if t in range(TICKS)[ticks(part)]
    }
    waited = (ms[gaps] - ms[gaps - 1]) % 2**32
    assert ((waited >= 3000) & (waited < 3050)).all()
    assert ms[gaps[0]] < ms[gaps[0] - 1], "the first wait should span the clock's wrap"
    assert np.abs(value[tick >= 370] - 2500).max() < 20, "nothing from before the silence"

    # The values and sd are those of the same model and window size in Python.
    spec = load_spec(n=9, noise_sd=5, range=(0, 4000), weight=0.3)
    sd = device.numbers("still.sd")[2]
    assert (np.isfinite(sd) == good).all()
    early = (tick >= 8) & (tick < 100) & good
    found = Estimator(spec).estimate_batch([readings[t - 8 : t + 1] for t in tick[early]])
    assert value[early] == pytest.approx(found["mean"], abs=0.01)
    assert sd[early] == pytest.approx(np.sqrt(found["variance"]), rel=1e-3)


def check_moving(device):
    taken, taken_ms, readings = device.numbers("moving.in")
    answered = readings != SILENT
    taken, taken_ms, readings = taken[answered], taken_ms[answered], readings[answered]
    assert (np.diff(taken_ms) < 0).sum() == 1, "the clock should wrap once"
    spec = load_spec(noise_sd=5, range=(0, 4000), weight=0.2, accel_sd=20)
    seconds = np.diff(taken_ms, prepend=taken_ms[0]) % 2**32 / 1000
    found = Tracker(spec).update_batch(readings, seconds)
    ok = (found["status"] == Status.OK) & np.isfinite(readings)

    tick, _, value = device.numbers("moving")
    rate = device.numbers("moving.rate")[2]
    seen = tick < 340
    assert np.isnan([value[-1], rate[-1]]).all() and np.isnan(value[~seen]).all()
    assert tick[seen].tolist() == taken[ok].tolist()
    assert value[seen] == pytest.approx(found["mean"][ok], abs=0.1)
    assert rate[seen] == pytest.approx(found["rate"][ok], abs=0.5)
    assert seen.sum() > 0.9 * np.isfinite(readings).sum()
    assert np.abs(value - (300 + 8 * tick))[seen].max() < 25
    assert np.median(rate[seen]) == pytest.approx(80, abs=3)


def check_own(device):
    tick, _, value = device.numbers("own")
    assert len(value) > 170 and tick.max() < 200, "500 is the spec's error code"
    assert np.median(value) == pytest.approx(200, abs=0.5)
    value = device.numbers("changed")[2]
    assert len(value) > 370 and np.abs(value[OWN.n :] - 500).max() < 2


def steady(count, sd=5):
    return np.random.default_rng(1).normal(2000, sd, count)


def check_nan_gets_past_a_throttle(play):
    for dead in (np.nan, SILENT):
        tick, _, value = play(throttled=[*steady(100), *[dead] * 200]).numbers("throttled")
        assert np.isfinite(value[tick < 100]).all() and np.isnan(value[-1])


def check_missing_readings_give_no_value(play):
    for missing in (np.nan, np.inf, 85, 4001):
        readings = [*steady(30), *[missing] * 40]
        device = play(window=readings, tracker=readings)
        assert [device.numbers(name)[0].max() for name in ("window", "tracker")] == [29, 29]


def check_slow_sensors(play):
    # Readings come each minute, then each half hour, with nothing in the YAML to say so.
    slowing = np.where((np.arange(700) < 20) | (np.arange(700) % 30 == 0), steady(700), SILENT)
    slow = {"slow_tracker": steady(70), "impatient": steady(70), "jumpy": steady(70, sd=50)}
    device = play(2_000_000, slow_window=[*steady(60), *[SILENT] * 70], slowing=slowing, **slow)
    for name, first, last in (("slow_window", 2, 60), ("slow_tracker", 4, 60)):
        values = np.array(device.during(name, slice(first, last - 1)), float)
        assert len(values) == last - 1 - first and np.abs(values - 2000).max() < 20, name
    values = np.array(device.during("slowing", slice(420, 630)), float)
    assert len(values) == 7 and np.isfinite(values).all()

    tick, ms, value = device.numbers("slow_window")
    dead = np.flatnonzero(tick >= 59)
    assert np.isnan(value[dead[1:]]).all()
    assert (ms[dead[1]] - ms[dead[0]]) / 60e3 == pytest.approx(25, abs=0.5), "five readings"

    # A timeout in the YAML is kept to, but does not stop the values.
    values = np.array(device.during("impatient", slice(2, 60)), float)
    assert np.isfinite(values[::2]).all() and np.isnan(values[1::2]).all()
    assert "raise `timeout`" in device.warnings["impatient"][-1]
    assert not device.warnings["slow_tracker"]
    assert "`accel_sd`, which is per second" in device.warnings["jumpy"][-1]


def check_the_log_names_the_cure(play):
    swinging = 2000 + 300 * np.sin(np.arange(100) / 5)
    causes = {
        r"reads nan\. Check the sensor": [np.nan] * 100,
        "reads 85, an error code.*`error_codes`": [85] * 100,
        "reads 5000, outside 0 to 4000.*`range`": [5000] * 100,
        "keeps reading 700.*`stuck_after: 0`": [700] * 100,
        r"spread by \S+, and `noise_sd` is 5\. Raise it": steady(100, sd=100),
        "If the value moves, (lower `window_size`|raise `accel_sd`)": swinging,
    }
    for words, readings in causes.items():
        warnings = play(window=readings, tracker=readings).warnings
        for name in ("window", "tracker"):
            assert 1 <= len(warnings[name]) <= 3 and re.search(words, warnings[name][0]), name
    warnings = play(window=steady(100), tracker=steady(100), vague=steady(100)).warnings
    assert not warnings["window"] + warnings["tracker"]
    assert "lower `noise_sd`" in warnings["vague"][0]


def spiky(truth, sd=5):
    rng = np.random.default_rng(2)
    readings = rng.normal(truth, sd)
    readings[9::10] = rng.uniform(2500, 4000, len(readings[9::10]))
    return readings.round(2)


def as_in_python(device, name, **keys):
    """The auto tracker's results for the readings that a sensor gave, at the times that it did."""
    _, ms, readings = device.numbers(f"{name}.in")
    seconds = np.diff(ms, prepend=ms[0]) % 2**32 / 1000
    return Tracker(load_spec(auto=True, **keys)).update_batch(readings, seconds)


def check_auto_publishes_as_a_median_does(play):
    truth = np.where(np.arange(200) < 103, 1500.0, 600)
    readings = spiky(truth)
    device = play(bare=readings, sparse=readings, median=readings)
    tick, _, value = device.numbers("bare")
    assert tick.tolist() == list(range(200)) and value[0] == pytest.approx(readings[0])
    assert value == pytest.approx(as_in_python(device, "bare")["mean"], abs=0.5)
    assert np.abs(np.delete(value - truth, [103, 104])).max() < 20
    assert device.numbers("sparse")[0].tolist() == device.numbers("median")[0].tolist()

    tick, _, value = play(2_000_000, hourly=readings[:24]).numbers("hourly")
    assert tick.tolist() == list(range(24)) and np.abs(value - 1500).max() < 20

    # A few NaN are bridged, and a dead sensor is NaN no later than with a median of 5.
    device = play(bare=[np.nan, *steady(20), *[np.nan] * 3, *steady(6), *[np.nan] * 10, 2000])
    value = device.numbers("bare")[2]
    assert len(value) == 41 and np.isnan(value[[0, *range(34, 40)]]).all()
    assert np.abs(value[[*range(1, 33), 40]] - 2000).max() < 20
    assert "Check the sensor" in device.warnings["bare"][0]

    dying = [*steady(30), *[SILENT] * 50]
    device = play(bare=dying, watched=dying, strict=dying)
    assert len(device.events["bare"]) == 30 and np.isnan(device.numbers("watched")[2][-1])
    assert [text for *_, text in device.events["strict.status"]][-2:] == ["ok", "no_data"]


def check_auto_options(play):
    readings = spiky(300 + 8.0 * np.arange(200))  # 80 a second
    readings[[50, 70]] = 85, 5000
    angles = np.random.default_rng(3).normal(0, 3, 200) % 360
    device = play(strict=readings, compass=angles, vane=[*angles[:190], *[90] * 10])
    found = as_in_python(device, "strict", confirm=4, range=(0, 4000), error_codes=[85])
    ok = (found["status"] == Status.OK) & ~np.isin(readings, [85, 5000])
    tick, _, value = device.numbers("strict")
    assert tick.tolist() == np.flatnonzero(ok).tolist() and 150 < len(tick) < 195
    assert value == pytest.approx(found["mean"][ok], abs=0.5)
    assert device.numbers("strict.sd")[2] == pytest.approx(found["variance"][ok] ** 0.5, rel=0.05)
    assert np.median(device.numbers("strict.rate")[2]) == pytest.approx(80, abs=3)
    for name in ("compass", "vane"):
        assert np.abs((device.numbers(name)[2][:190] + 180) % 360 - 180).max() < 10
    assert np.isnan(device.numbers("vane")[2][-1]), "90 is the spec's error code"

    causes = {
        "reads 85, an error code": [85] * 60,
        "reads 5000, outside 0 to 4000": [5000] * 60,
        "keeps reading 700.*`stuck_after: 0`": [700] * 60,
        "agree on nothing.*`only_ok`": np.random.default_rng(4).uniform(0, 4000, 100),
    }
    for words, readings in causes.items():
        device = play(strict=[*steady(30), *readings])
        assert np.isnan(device.numbers("strict")[2][-1]), words
        assert len(device.warnings["strict"]) == 1 and re.search(words, *device.warnings["strict"])


def check_a_lone_off_reading_is_not_lost(play):
    on = steady(120)
    on[50:55] = 9000  # a spike, for as long as the heartbeat's period
    device = play(100_000, on_change=[*on, 0, *[SILENT] * 120])
    tick, _, value = device.numbers("on_change")
    assert np.abs(value[:-1] - 2000).max() < 20
    assert value[-1] == 0 and tick[-1] <= 120 + 15, "three periods, and then nothing more"
    assert "- heartbeat: 5s" in DOCS and "- delta: 0" in DOCS


def check_one_reading_at_each_wake(play, memory):
    def wake(reading):
        device = play(memory=memory, sleeper=[reading], napper=[reading], bare=[reading])
        return [device.during(name, slice(0, 1)) for name in ("sleeper", "napper", "bare")]

    readings = spiky(np.full(25, 1500.0))
    sleeper, napper, bare = zip(*map(wake, readings), strict=True)
    expected = Tracker().update_batch(readings, 1.0)["mean"]
    assert np.array(sleeper, float).ravel() == pytest.approx(expected, abs=0.01)
    assert np.abs(expected - 1500).max() < 20 < np.abs(np.array(bare, float) - 1500).max()
    assert [len(sent) for sent in napper] == [1, 0] * 12 + [1]
    assert [wake(np.nan)[0] for _ in range(5)][-1] == ["nan"]

    # Each gets the other's state, as if its `range` had been edited. That means a fresh start.
    wake(1500)
    saved = (memory / "device.prefs").read_bytes()  # records of a key, a length and the bytes
    one, other = saved[: len(saved) // 2], saved[len(saved) // 2 :]
    assert one[4] == other[4] == len(one) - 5 <= 4 * 60, "an ESP32 has 64 words for everything"
    (memory / "device.prefs").write_bytes(one[:4] + other[4:] + other[:4] + one[4:])
    assert wake(5000)[:2] == [["5000"], ["nan"]]


def test_every_component_in_one_device(play, tmp_path):
    """One test, since each worker that got a part of it would build the device again."""
    device = play(**scenes())
    check_still(device)
    check_moving(device)
    check_own(device)
    check_nan_gets_past_a_throttle(play)
    check_missing_readings_give_no_value(play)
    check_slow_sensors(play)
    check_the_log_names_the_cure(play)
    check_auto_publishes_as_a_median_does(play)
    check_auto_options(play)
    check_a_lone_off_reading_is_not_lost(play)
    check_one_reading_at_each_wake(play, tmp_path)


def test_bad_numbers_are_refused_when_the_configuration_is_checked(folder):
    numbers = "noise_sd: 5, range: [0, 4000]"
    refusals = {
        "cluttergen_window: {range: [0, 1]}": "'noise_sd' is a required option",
        "cluttergen_window: {noise_sd: -1, range: [0, 1]}": "noise_sd is -1.0; it must be from",
        "cluttergen_window: {noise_sd: 5, range: [9, 1]}": "put the low end first",
        "cluttergen_window: {noise_sd: 5, range: 7}": "range must be two numbers",
        "cluttergen_window: {noise_sd: 50, range: [0, 1]}": "noise_sd is too large to tell",
        f"cluttergen_window: {{{numbers}, weight: 30}}": "weight is 30.0; it is the share of",
        f"cluttergen_window: {{{numbers}, window_size: 16}}": "at most 15",
        f"cluttergen_window: {{{numbers}, timeout: 30d}}": "at most 24d",
        f"cluttergen_window: {{{numbers}, rate: {{name: r}}}}": "[rate] is an invalid option",
        f"cluttergen_tracker: {{{numbers}, accel_sd: .nan}}": "accel_sd is nan",
        f"cluttergen_tracker: {{{numbers}, accel_sd: 1, confirm: 0}}": "confirm is 0",
        "cluttergen_sensor: {weight: 0.7}": "leave some for the signal",
        "cluttergen: {noise_sd: 5}": "[noise_sd] is an invalid option",
        "cluttergen: {wraps: true}": "wraps needs a range",
        "cluttergen: {range: [0, 1e35]}": "range is 1e+35",
        "cluttergen: {range: [1, 1.00000001]}": "range is too narrow",
        "cluttergen: {stuck_after: 1}": "stuck_after is 1",
        "cluttergen: {confirm: 101}": "confirm is 101",
        "cluttergen: {send_first_at: 2}": "send_first_at must be smaller",
        "cluttergen: {restore: true, rate: {name: r}}": "time asleep is not known",
        "cluttergen_vane: {restore: true}": "too large for RTC memory",
        "cluttergen: {restore: true}}, {cluttergen: {restore: true}": "room for one filter",
        "cluttergen: {restore: yes}": "no RTC memory on this chip",
    }
    chips = {"room for one filter": "esp8266: {board: d1_mini}"}
    chips["no RTC memory on this chip"] = "esp32: {variant: esp32c2}"
    head = (folder / "device.yaml").read_text().partition("\nsensor:")[0]
    for k, (text, words) in enumerate(refusals.items()):
        device = head.replace("host:\nmdns:\n  disabled: true", chips.get(words, "host:"))
        sensor = f"{{platform: template, name: s, filters: [{{{text}}}]}}"
        (folder / f"bad{k}.yaml").write_text(f"{device}\nsensor: [{sensor}]\n")
    # `esphome config` on each, in one process, which is quicker.
    script = f"""if True:
        from esphome.__main__ import run_esphome
        from esphome.core import CORE
        for k in range({len(refusals)}):
            CORE.reset()
            print("exit status", run_esphome(["esphome", "config", f"bad{{k}}.yaml"]))
    """
    printed = run(need_esphome().with_name("python"), "-c", script, cwd=folder).stdout
    for words, message in zip(refusals.values(), printed.split("exit status 2")[:-1], strict=True):
        assert words in message


def test_the_examples_configuration_is_valid(folder):
    shutil.copytree(EXAMPLE, folder / "example")
    run(need_esphome(), "config", "tank.yaml", cwd=folder / "example")


def test_the_docs_first_example_installs_from_git(tmp_path):
    need("git")
    clone = tmp_path / "clone"
    shutil.copytree(EXAMPLE, clone / EXAMPLE.relative_to(ROOT))
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "-m", "Components"]):
        run(*git, *command, cwd=clone)
    example = re.sub(
        r"url: \S+", f"url: {clone.as_uri()}", DOCS.split("```")[1].removeprefix("yaml")
    )
    head = "esphome: {name: device}\nesp32: {board: esp32dev}\n"
    sleeping = "          restore: true\ndeep_sleep: {run_duration: 5s, sleep_duration: 10min}\n"
    (tmp_path / "device.yaml").write_text(head + example + sleeping)
    assert "restore: true" in run(need_esphome(), "config", "device.yaml", cwd=tmp_path).stdout
