import tomllib

import pytest
from sensors import LIDAR, VARIETY
from support import ROOT, cluttergen

from cluttergen import CluttergenError, Spec, load_spec

GOOD = (ROOT / "docs/lidar.toml").read_text()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("noise_sd", "noise_std", "did you mean 'sensor.noise_sd'"),
        ("[sensor]", "[sensors]", "did you mean 'sensor'"),
        ("n = 20", "n = 20\nweight = 0.1", "did you mean 'clutter.weight'"),
        ("n = 20", "n = 20\nsolver = 3", "solver must be a table"),
        ("n = 20", 'n = "20"', "n must be a whole number"),
        ("n = 20", "n = 20.5", "n must be a whole number"),
        ("n = 20", "n = true", "n must be a whole number"),
        ("n = 20", "n = 0", "n is 0; it must be from 1 to 4096"),
        ("n = 20", "n = 4097", "n is 4097"),
        ("n = 20", "format = 2", "upgrade cluttergen"),
        ("n = 20", 'precision = "half"', 'precision must be one of "float32", "float64"'),
        ("n = 20", "n = ", "not valid TOML"),
        ("0.3", "1", "clutter.weight is 1.0"),
        ("0.3", "-0.1", "clutter.weight"),
        ("0.3", "0.999999999", "too near 1 for float32"),
        ("0.3", "1e-60", "too near 0 for float32"),
        ("0.3", "nan", "clutter.weight must be a finite number"),
        ("0.3", "1" + "0" * 400, "clutter.weight must be a finite number"),
        ("0.3", '0.3\nkind = "gaussian"', "Gaussian clutter needs clutter.mean"),
        ("0.3", '0.3\nkind = "uniform"\nsd = 1', "clutter.sd is for"),
        ("0.3", "0.3\n[prior]\nsd = 0", "prior.sd is 0.0"),
        ("0.3", "0.3\n[prior]\nmean = 1e39", "prior.mean is 1e\\+39"),
        ("0.3", "0.3\n[solver]\ntolerance = -1", "solver.tolerance"),
        ("0.3", "0.3\n[solver]\nmax_iterations = 0", "solver.max_iterations"),
        ("0.3", '0.3\n[solver]\nrefine = "yes"', "solver.refine must be true or false"),
        ("5.0", "0", "sensor.noise_sd is 0.0"),
        ("5.0", "1e-50", "sensor.noise_sd .* float32.*float64"),
        ("5.0", "1e39", "sensor.noise_sd .* float32"),
        ("noise_sd = 5.0", "", "sensor.noise_sd is missing"),
        ("range = [0, 4000]", "", "sensor.range is missing"),
        ("[0, 4000]", "[4000, 0]", "low end first"),
        ("[0, 4000]", "[0, 1e39]", "sensor.range is 1e\\+39"),
        ("[0, 4000]", "[0, inf]", "sensor.range must be two finite numbers"),
        ("[0, 4000]", "[0]", "sensor.range must be two"),
        ("[0, 4000]", "[1e9, 1000000001]", "too narrow for float32"),
        ("[0, 4000]", "[0, 1e8]\nerror_codes = [16777217]", "float32 cannot hold"),
        ("[0, 4000]", "[0, 4000]\nerror_codes = [1e39]", "float32 cannot hold"),
        ("[0, 4000]", "[0, 4000]\nerror_codes = 0", "must be a list"),
        *[
            ('"lidar"', name, "name ")
            for name in ['"2d"', '"a b"', '"_x"', '"a__b"', '"é"', '"../x"', '"x\\n"', '""', "5"]
        ],
        ('"lidar"', '"int"', "keyword"),
        ('"lidar"', '"stdint"', "system header"),
    ],
)
def test_a_bad_spec_is_refused_by_name(tmp_path, old, new, words):
    assert old in GOOD
    (tmp_path / "spec.toml").write_text(GOOD.replace(old, new), encoding="utf-8")
    with pytest.raises(CluttergenError, match=words):
        load_spec(tmp_path / "spec.toml")


def test_a_refusal_changes_no_file_and_shows_no_traceback(tmp_path):
    done = cluttergen("generate", ROOT / "docs/lidar.toml", "--weight", 1, "-o", tmp_path / "out")
    assert done.returncode == 2
    assert "clutter.weight" in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("path", ["absent.toml", "."])
def test_an_unreadable_spec_is_named(tmp_path, path):
    with pytest.raises(CluttergenError, match="give the path of a TOML spec"):
        load_spec(tmp_path / path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_spec_saved_on_windows_opens(tmp_path, encoding):
    text = GOOD.replace("# mm", "# °C").replace("\n", "\r\n")
    (tmp_path / "spec.toml").write_bytes(text.encode(encoding))
    assert load_spec(tmp_path / "spec.toml") == LIDAR


@pytest.mark.parametrize("spec", VARIETY.values(), ids=VARIETY)
def test_a_written_spec_reads_back_the_same(spec):
    assert Spec.from_dict(tomllib.loads(spec.to_toml())) == spec


def test_a_format_1_file_opens_whole():
    assert vars(load_spec(ROOT / "tests/releases/0.1.0/every_key.toml")) == {
        "name": "probe",
        "n": 12,
        "precision": "float64",
        "noise_sd": 0.25,
        "range": (-55, 125),
        "error_codes": (85, -0.5),
        "weight": 0.1,
        "kind": "gaussian",
        "clutter_mean": 30,
        "clutter_sd": 40,
        "prior_mean": 20,
        "prior_sd": 15,
        "start": "paper",
        "refine": False,
        "max_iterations": 50,
        "tolerance": 1e-4,
        "simd": "none",
        **{"near": (), "shared_sd": 0, "stuck_after": 0, "axes": 1, "wraps": False},
        **{"auto": False, "time_unit": None, "usual_dt": None},
        **dict.fromkeys(["accel_sd", "walk_sd", "rate_sd", "confirm", "core"]),
    }


def test_the_prior_covers_the_range_that_a_flag_gives():
    spec = load_spec(ROOT / "docs/lidar.toml", range=(-100, 300), n=7)
    assert (spec.n, spec.prior_mean, spec.prior_sd) == (7, 100, 200)


def test_an_unknown_override_names_the_nearest():
    with pytest.raises(CluttergenError, match="did you mean 'noise_sd'"):
        load_spec(noise=1)
