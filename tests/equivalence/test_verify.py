import ast
import hashlib
import re
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sensors import LIDAR, LOAD_CELL, PAPER, VARIETY
from support import cluttergen, need, run

from cluttergen import CluttergenError, Estimator, Status, generate, verify
from cluttergen.codegen.generation import open_module
from cluttergen.equivalence.checking import draw_suite
from cluttergen.equivalence.suite import Suite
from cluttergen.host import program
from cluttergen.kernels import kernel_for
from cluttergen.kernels.kernel import Finding
from cluttergen.kernels.window.verifying import drawing
from cluttergen.kernels.window.verifying.close_calls import NAMES
from cluttergen.kernels.window.verifying.estimates import Estimates
from cluttergen.kernels.window.verifying.judging import Window
from cluttergen.version import VERSION

ANNEALED = LIDAR.replace(start="paper", refine=False, tolerance=1e-3)
SPECS = VARIETY | {
    "load-cell-paper": LOAD_CELL.replace(start="paper", tolerance=1e-3),
    "cut-short": ANNEALED.replace(max_iterations=3),
    "no-simd": LIDAR.replace(simd="none", precision="float64", n=32),
}


def failures(found):
    return [f"{build.lanes}: {build.failure}" for build in found.builds if build.failure]


def alter(folder, spec, old, new):
    generate(spec, folder)
    source = folder / f"{spec.name}.c"
    assert old in source.read_text()
    source.write_text(source.read_text().replace(old, new))


@pytest.mark.parametrize("spec", SPECS.values(), ids=SPECS)
def test_generated_c_matches_the_reference(tmp_path, spec):
    generate(spec, tmp_path)
    found = verify(tmp_path, windows=300)
    assert failures(found) == []
    assert {"scalar", Estimator(spec).lanes} <= {build.lanes for build in found.builds}
    for build in found.builds:
        assert build.windows == 300
        assert max(build.mean_error, build.variance_error) <= found.bound
        assert sum(build.close_calls.values()) < 30


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_the_largest_window(tmp_path, precision):
    generate(LIDAR.replace(n=4096, precision=precision), tmp_path)
    assert failures(verify(tmp_path, windows=40)) == []


@pytest.mark.slow
@pytest.mark.parametrize("flags", ["-O0", "-Os", "-O3", "-O2 -ffast-math"])
@pytest.mark.parametrize("cc", ["gcc", "clang"])
@pytest.mark.parametrize("name", ["lidar", "paper-long", "per-reading-f64-long"])
def test_right_under_flags_that_we_did_not_choose(tmp_path, monkeypatch, name, cc, flags):
    need(cc)
    monkeypatch.setenv("CC", cc)
    generate(VARIETY[name], tmp_path)
    assert failures(verify(tmp_path, windows=150, flags=flags.split())) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "old", "new"),
    [
        (LIDAR, "0.240225301f", "0.250225301f"),
        (PAPER.replace(precision="float64"), "0.0096181291076068885", "0.0096182291076068885"),
        (LIDAR, "(p->d_term + 1.0f)", "(1.0f - p->d_term)"),
        (ANNEALED, "twice_v = 2.0f * v_new", "twice_v = v_new"),
        (LIDAR, ".weight = 0.3f", ".weight = 0.31f"),
        (LIDAR, "> (1.0f / 19.0f)", "> 1.0f"),
        (LIDAR, "stream->next = slot + 1U", "stream->next = slot + 2U"),
        (LIDAR, "*elbo = total;", "*elbo = total + 0.5f;"),
    ],
    ids=["exp", "exp64", "sign", "annealing", "model", "verdict", "stream", "elbo"],
)
def test_verify_catches_a_change(tmp_path, spec, old, new):
    alter(tmp_path, spec, old, new)
    assert not verify(tmp_path)


def test_a_change_to_one_set_of_lanes_is_found_there_alone(tmp_path):
    alter(tmp_path, LIDAR, "0.24021469f", "0.26021469f")
    assert [build.lanes for build in verify(tmp_path).builds if build.failure] == ["integer"]


def test_the_command_prints_the_worst_error_or_the_shrunk_input(tmp_path):
    generate(LIDAR, tmp_path / "c")
    done = cluttergen("verify", "c", "--windows", 50, cwd=tmp_path)
    assert done.returncode == 0 and "worst error" in done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["c"]

    alter(tmp_path / "c", LIDAR.replace(simd="none"), "q->offset += move", "q->offset -= move")
    done = cluttergen("verify", tmp_path / "c")
    assert done.returncode == 1 and "shrunk input" in done.stdout
    readings = ast.literal_eval(re.search(r"readings: (.*)", done.stdout)[1].replace("nan", "None"))
    assert sum(reading is not None for reading in readings) <= 4


def test_c_that_does_not_compile_is_an_error(tmp_path):
    alter(tmp_path, LIDAR, "static bool prepare", "static boool prepare")
    with pytest.raises(CluttergenError, match="boool"):
        verify(tmp_path)


def test_an_empty_folder_is_an_error(tmp_path):
    with pytest.raises(CluttergenError, match="cluttergen generate"):
        verify(tmp_path)


@pytest.mark.parametrize(("other", "close"), [(3000.0, True), (3500.0, False)])
def test_the_other_mode_passes_by_name_and_only_in_a_tie(tmp_path, other, close):
    spec = LIDAR.replace(n=4)
    alter(tmp_path, spec, "(w->x[j] > best)", "(w->x[j] < best)")
    if not close:
        alter(
            tmp_path,
            spec,
            "- (d * prior_factor * d)",
            "+ (d * prior_factor * d)",
        )
    case = Estimates(spec, [Window(spec, np.array([1000.0, 1000.0, other, other]))])
    suite = Suite(kernel_for(spec), [case], None)
    with suite.build(open_module(tmp_path), ["-DLIDAR_SCALAR"]) as built:
        (finding,) = suite.run(built).findings
    assert (finding.fault is None) == close
    assert finding.close_calls == ({NAMES["mode"]} if close else set())


def wrap(folder, spec, function, body):
    """Put `body` in the place of a public function, which it can call as `real_one`."""
    generate(spec, folder)
    interface, source = kernel_for(spec).interface, folder / "lidar.c"
    (found,) = (each for each in interface.functions if each.name == function)
    prototype = interface.prototype(found)
    head = prototype.partition("(")[0] + "("
    text, renamed = source.read_text(), head.replace(f"lidar_{function}", "real_one")
    assert text.count(head) == 1
    source.write_text(f"{text.replace(head, renamed)}\n{prototype} {{ {body} }}\n")


STATUS_BECOMES = """
    real_one(model, readings, result);
    if (result && result->status == LIDAR_%s) result->status = LIDAR_OK;
    return result ? result->status : LIDAR_BAD_ARGUMENT;"""
FAULTS = {
    "a batch swaps two slots": (
        "estimate_batch",
        """lidar_status s = real_one(model, windows, count, results);
        lidar_result r, *p = results;
        if (count > 12) { r = p[11]; p[11] = p[12]; p[12] = r; }
        return s;""",
    ),
    "a batch writes too far": (
        "estimate_batch",
        "if (results) results[count].mean = 0; return real_one(model, windows, count, results);",
    ),
    "reset does nothing": (
        "stream_reset",
        "if (stream && stream->next > LIDAR_N) real_one(stream);",
    ),
    "a part-filled stream is wrong": (
        "stream_push",
        """if (stream && stream->next == 0 && stream->readings[0] == LIDAR_MISSING)
            real_one(stream, reading);
        real_one(stream, reading);""",
    ),
    "counts lose high bits": ("stream_push_count", "real_one(stream, count % 16777216);"),
    "counts lose their sign": ("stream_push_count", "real_one(stream, count & 0x7FFFFFFF);"),
    "counts lose a low bit": ("stream_push_count", "real_one(stream, count & ~1);"),
    "never NOT_CONVERGED": ("estimate", STATUS_BECOMES % "NOT_CONVERGED"),
    "never AMBIGUOUS": ("estimate", STATUS_BECOMES % "AMBIGUOUS"),
    "an iteration too many": (
        "estimate",
        """lidar_status s = real_one(model, readings, result);
        if (s == LIDAR_OK) result->iterations++;
        return s;""",
    ),
    "a wrong status name": ("status_name", 'return status == 2 ? "ambigous" : real_one(status);'),
    "a wrong name of lanes": ("lanes", 'return "scaler";'),
    "a crash": ("stream_reset", "stream->next = 0; real_one(stream);"),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_verify_catches_a_fault_in_any_function(tmp_path, fault):
    wrap(tmp_path, LIDAR.replace(simd="none"), *FAULTS[fault])
    assert not verify(tmp_path, windows=100, flags=["-O0"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("within(&model->weight, 0.0f", "within(&model->weight, -1.0f"),
        ("RIVAL_DISTANCE 3.0f", "RIVAL_DISTANCE 3.3f"),
        ("RIVAL_DISTANCE 3.0f", "RIVAL_DISTANCE 2.7f"),
    ],
)
def test_verify_catches_a_limit_that_has_moved(tmp_path, old, new):
    alter(tmp_path, LIDAR.replace(simd="none"), old, new)
    assert not verify(tmp_path)


def test_c_that_hangs_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(program, "TIMEOUT", 1.0)
    wrap(tmp_path, LIDAR.replace(simd="none"), "stream_reset", "for (;;) { real_one(stream); }")
    assert "hung" in failures(verify(tmp_path, windows=1))[0]


def test_a_self_test_that_fails_is_seen(tmp_path):
    generate(LIDAR, tmp_path, self_test=True)
    source = tmp_path / "lidar.c"
    source.write_text(source.read_text().replace("int failed = 0;", "int failed = 9;"))
    assert "lidar_self_test() is 9.0" in failures(verify(tmp_path, windows=1))[0]


def test_it_reaches_every_status_or_says_which_not(tmp_path):
    generate(LIDAR, tmp_path)
    assert {build.not_reached for build in verify(tmp_path, windows=1).builds} == {()}
    generate(LIDAR.replace(n=1, max_iterations=10_000, simd="none"), tmp_path)
    assert Status.NOT_CONVERGED in verify(tmp_path, windows=1).builds[0].not_reached
    assert "not reached: not_converged" in cluttergen("verify", tmp_path, "--windows", 1).stdout


def test_it_names_the_lanes_that_it_did_not_build(tmp_path):
    generate(LIDAR, tmp_path)
    printed = cluttergen("verify", tmp_path, "--windows", 1).stdout
    assert re.search(r"not built here:.* helium \(use --target cortex-m55\)", printed)
    generate(LIDAR.replace(simd="none"), tmp_path)
    assert verify(tmp_path, windows=1).not_built == {}


@pytest.mark.slow
def test_too_many_close_calls_make_the_check_weak(tmp_path):
    generate(LIDAR.replace(simd="none"), tmp_path)
    assert verify(tmp_path, windows=100).weak is None
    generate(LIDAR.replace(simd="none", prior_mean=1e9, prior_sd=1), tmp_path)
    printed = " ".join(cluttergen("verify", tmp_path, "--windows", 40).stdout.split())
    assert "this check is weak" in printed and "outside sensor.range" in printed


def test_a_seed_draws_the_same_windows_from_any_script(tmp_path):
    generate(LIDAR, tmp_path)
    (tmp_path / "numbers_of_its_own.py").write_text("SOME = [17, 333, 0.25, 4711]")
    script = """
import hashlib, numbers_of_its_own
from cluttergen.codegen.generation import open_module
from cluttergen.equivalence.checking import draw_suite
print(hashlib.sha256(draw_suite(open_module("."), None, 50, 7).rows).hexdigest())"""
    same, other = (draw_suite(open_module(tmp_path), None, 50, seed).rows for seed in (7, -7))
    printed = run(sys.executable, "-c", script, cwd=tmp_path).stdout.strip()
    assert printed == hashlib.sha256(same).hexdigest() != hashlib.sha256(other).hexdigest()


@pytest.mark.parametrize("library", [False, True])
def test_another_versions_folder_says_how_to_generate_it_again(tmp_path, library):
    for path in generate(LIDAR, tmp_path / "my c", library=library, self_test=library):
        path.write_text(path.read_text().replace(VERSION, "0.1.0"))
    done = cluttergen("verify", "my c", cwd=tmp_path)
    assert done.returncode == 2 and "generated by cluttergen 0.1.0" in done.stderr
    run("sh", "-c", f"'{sys.executable}' -m {done.stderr.splitlines()[-1]}", cwd=tmp_path)
    assert generate(LIDAR, tmp_path / "my c", library=library, self_test=library, check=True) == []


@pytest.mark.parametrize("name", ["lidar", "paper-mode", "lidar-f64-long"])
def test_windows_that_hypothesis_picks_match_the_reference(name):
    generated = VARIETY[name]
    estimator = Estimator(generated)
    value = generated.prior_mean
    near = st.floats(-12, 12, width=32).map(lambda z: value + z * generated.noise_sd)
    anywhere = st.floats(*drawing.span(generated.model())) | st.floats(width=32)

    @settings(max_examples=200)
    @given(st.lists(near | anywhere, max_size=generated.n))
    def check(readings):
        window = Window(generated, np.array(readings + [np.nan] * (generated.n - len(readings))))
        finding = Finding()
        window.judge(
            "estimate", np.array(estimator.estimate_batch(window.readings.T)[0].item()), finding
        )
        assert finding.fault is None

    check()
