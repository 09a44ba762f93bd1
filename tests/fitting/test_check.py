"""`fit` tries its spec on the log, and says first where the result is poor."""

import re
import shlex

import numpy as np
import pytest
from fitting.made_up_logs import LEVELS, rms, said, simulated
from support import cluttergen

from cluttergen import Status, fit, load_spec, run
from cluttergen.fitting.noise import fit_noise
from cluttergen.fitting.sample import take_samples
from cluttergen.fitting.window_check import check_windows
from cluttergen.logs.reading import read_log

RAMP = np.random.default_rng(0).normal(10 + 0.1 * np.arange(320), 0.03).round(3)


def test_the_figures_are_those_of_run_against_the_true_level():
    x = simulated(weight=0.3)
    result = fit(x, range=(0, 4000), n=5)
    estimates = run(result.spec, x, step=1)
    ok = estimates.status == Status.OK
    assert f"{ok.mean():.0%} ok" in said(result)
    assert f"{np.mean(estimates.status == Status.NO_SIGNAL):.0%} no_signal" in said(result)
    medians = np.median(np.lib.stride_tricks.sliding_window_view(x, 5), axis=1)
    printed = re.search(r"(\S+) when ok, where a median has (\S+);", said(result)).groups()
    true = rms(estimates.mean[ok] - 1500), rms(medians[ok] - 1500)
    assert list(map(float, printed)) == pytest.approx(true, rel=0.07)
    assert "warning" not in said(result)


def test_a_ramp_is_sent_to_the_tracker_and_is_not_rejected_meanwhile():
    result = fit(RAMP, range=(0, 100))
    assert re.match("warning: windows do not suit.*--track.*run --auto LOG$", result.notes[0])
    assert result.toml.startswith("# warning: windows do not suit")
    estimates = run(result.spec, RAMP)
    assert (estimates.status == Status.OK).all()
    np.testing.assert_allclose(estimates.mean, RAMP.reshape(-1, 16).mean(axis=1), atol=0.05)


def test_the_auto_command_keeps_the_keys_that_the_log_needs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("turn.log", (30 * RAMP + 180) % 360 - 180, "%.2f")
    first = fit("turn.log", range=(-180, 180), wraps=True, name="vane").notes[0]
    for command in first.split("Try: ")[1].split(" && "):
        assert cluttergen(*shlex.split(command)[1:]).returncode == 0
    spec = load_spec("vane_auto/vane.toml")
    assert (spec.auto, spec.wraps, spec.range) == (True, True, (-180, 180))


def test_auto_is_not_advised_for_several_axes():
    assert "--auto" not in said(fit(np.column_stack([RAMP, RAMP[::-1]]), range=(0, 100)))


def test_a_level_that_steps_now_and_then_suits_windows():
    assert "warning" not in said(fit(simulated(LEVELS["stepping"]), range=(0, 4000)))


@pytest.mark.usefixtures("unchecked")
@pytest.mark.parametrize("level", ["steady", "stepping", "ramp", "swaying"])
def test_a_tracker_is_suggested_where_the_value_moves_slowly(level):
    notes = said(fit(simulated(LEVELS[level])))
    assert ("--track" in notes) == ("--auto" in notes) == (level in ("ramp", "swaying"))


@pytest.mark.usefixtures("unchecked")
def test_a_tracker_is_suggested_for_a_swing_so_quick_that_it_passes_for_noise():
    result = fit(simulated(2000 + 50 * np.sin(np.arange(600) / 2), weight=0.03))
    assert "--track or `run --auto`" in said(result)


def test_a_log_of_nothing_but_clutter_says_so_first():
    assert "little signal" in fit(simulated(weight=1)[:300], range=(0, 4000)).notes[0]


def test_a_spec_that_rejects_its_own_log_says_so_first_with_the_cure():
    first = fit(simulated(weight=0.6), range=(0, 4000), n=4).notes[0]
    assert re.match(r"warning: this spec calls only \d+% .* no_signal.*Raise --n", first)


def test_a_spec_that_loses_to_the_median_says_so():
    rng = np.random.default_rng(0)
    x = rng.normal(1500, 5, 2000) + 100 * (rng.random(2000) < 0.1)
    too_wide = load_spec(n=16, noise_sd=60, weight=0.01, range=(0, 4000))
    samples = take_samples(read_log(x), [(0, 4000)], False, 2000)
    check = check_windows(too_wide, samples, [fit_noise(x, 0.01)], 0)
    assert check.warnings[0].startswith("warning: a median does better")


def test_without_a_compiler_the_spec_is_written_and_the_check_is_owned_up_to(tmp_path, monkeypatch):
    log, spec = tmp_path / "ramp.log", tmp_path / "ramp.toml"
    np.savetxt(log, RAMP, "%.3f")
    monkeypatch.setenv("CC", "no-such-compiler")
    done = cluttergen("fit", log, "--range", 0, 100, "-o", spec)
    assert done.returncode == 0
    assert "--track" in done.stderr.splitlines()[0]
    assert re.search("was not tried on its log.*no-such-compiler", done.stderr)
    assert load_spec(spec).n == 16


def test_a_log_shorter_than_a_window_is_not_checked():
    assert "shorter than a window; log more, or pass --n 10" in said(fit(simulated()[:10]))
