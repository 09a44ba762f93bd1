"""`generate --esphome`, as far as it can be checked without ESPHome."""

import runpy
import shlex
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sensors import LIDAR, PAPER
from support import ROOT, cluttergen, need, run

from cluttergen import CluttergenError, Spec, generate, load_spec, verify
from cluttergen.kernels import kernel_for

BASE = {"noise_sd": 5, "range": (0, 4000), "weight": 0.3}
OPTIONS = {"near": [(0.2, 20, 7.5)], "shared_sd": 2, "stuck_after": 50}
SPECS = {
    "window": BASE,
    "float64": BASE | OPTIONS | {"precision": "float64", "prior_mean": 100, "prior_sd": 50},
    "no range": {key: getattr(PAPER, key) for key in ("noise_sd", "weight", "prior_sd")}
    | {"clutter_mean": 0, "clutter_sd": 3, "prior_mean": 0},
    "angle": BASE | {"wraps": True},
    "tracker": BASE | OPTIONS | {"accel_sd": 2},
}
AWKWARD = [0, -1, 1e-40, 1e-17, 1e-7, 0.99999999, 1e13, 1e17, 1e39, 1e200, float("nan")]
NUMBER = st.one_of(st.floats(0.01, 0.9), st.floats(1, 1e5), st.sampled_from(AWKWARD))
FORMS = {
    "range": st.tuples(st.sampled_from([0, -5, 1e9]), NUMBER),
    "confirm": st.integers(-1, 102),
    "stuck_after": st.sampled_from([-1, 0, 1, 2, 65535, 65536]),
    "near": st.tuples(st.fixed_dictionaries(dict.fromkeys(["weight", "offset", "sd"], NUMBER))),
}


def has_integer_lanes(spec: Spec):
    return "integer" in [each.name for each in kernel_for(spec).lane_sets]


@pytest.mark.parametrize("name", SPECS)
def test_the_yaml_is_held_to_the_rules_of_a_spec_and_gives_its_numbers(name, tmp_path):
    spec = load_spec(**SPECS[name])
    generate(spec, tmp_path, esphome=True)
    model = runpy.run_path(tmp_path / "cluttergen_sensor/model.py")
    keys = [key for key in model["SPEC"] if not (spec.wraps and "prior" in key)]
    outcomes = set()

    @settings(max_examples=300)
    @given(st.data())
    def check(data):
        chosen = data.draw(st.lists(st.sampled_from(keys), max_size=3, unique=True))
        config = {key: data.draw(FORMS.get(key, NUMBER), key) for key in chosen}
        try:
            changed = load_spec(**SPECS[name] | config)
        except CluttergenError:
            changed = None
        if changed and has_integer_lanes(changed) >= has_integer_lanes(spec):
            expected = kernel_for(changed).interface.model_numbers
            expected.pop("tolerance", None)
            off = {key: 0 for key in ("shared_sd", "stuck_after") if config.get(key) == 0}
            assert model["fields"](config) == expected | off
            outcomes.add("taken")
        elif not 0 < config.get("weight", 1) < 1e-30:  # which the C takes, but a spec does not
            with pytest.raises(model["BadNumber"]):
                model["fields"](config)
            outcomes.add("refused")

    check()
    assert outcomes == {"taken", "refused"}


def test_numbers_beyond_the_integer_lanes_are_refused_only_where_the_c_has_them(tmp_path):
    def fields(spec):
        generate(spec, tmp_path, esphome=True)
        return runpy.run_path(tmp_path / "cluttergen_lidar/model.py")["fields"]

    assert has_integer_lanes(LIDAR.replace(noise_sd=27400))
    assert not has_integer_lanes(LIDAR.replace(noise_sd=27600))
    assert fields(LIDAR)({"noise_sd": 27400})["noise_sd"] == 27400
    with pytest.raises(ValueError, match="too large to tell good readings"):
        fields(LIDAR)({"noise_sd": 27600})
    assert fields(LIDAR.replace(core="esp32"))({"noise_sd": 27600})["noise_sd"] == 27600


def test_the_ready_components_are_current():
    need("make")
    generator = f"CLUTTERGEN={shlex.quote(sys.executable)} -m cluttergen"
    # `make sample` brings them up to date.
    run("make", "-C", ROOT / "firmware_examples/esphome", generator, "FLAGS=--check")


def test_a_component_says_how_to_use_it_and_can_be_verified(tmp_path):
    done = cluttergen("generate", ROOT / "docs/lidar.toml", "--esphome", "-o", "my", cwd=tmp_path)
    assert "source: my" in done.stdout and "- cluttergen_lidar" in done.stdout
    assert verify(tmp_path / "my/cluttergen_lidar", windows=5).passed
    assert verify(tmp_path / "my", windows=5).passed


@pytest.mark.parametrize(
    "keys", [{}, {"range": (0, 9), "stuck_after": 5}, {"range": (0, 9), "wraps": True}]
)
def test_an_auto_filter_has_its_spec_s_numbers_even_if_generated_again(keys, tmp_path):
    generate(load_spec(auto=True, **keys), tmp_path, esphome=True)
    folder = tmp_path / "cluttergen_sensor"
    assert not generate(folder / "cluttergen_sensor.toml", tmp_path, esphome=True)
    fields = runpy.run_path(folder / "model.py")["fields"]({})
    assert fields["stuck_after"] == keys.get("stuck_after", 0)
    assert fields.get("wraps", 0) == keys.get("wraps", 0)
    assert fields["high"] == 9 if keys else fields["high"] > 1e33


def test_the_ready_auto_filter_can_be_verified_and_int32_is_refused(tmp_path):
    assert verify(ROOT / "firmware_examples/esphome/components/cluttergen", windows=5).passed
    with pytest.raises(CluttergenError, match="--precision float32"):
        generate(load_spec(auto=True, precision="int32"), tmp_path, esphome=True)


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"kind": "per_reading"}, {}, "does not take clutter.kind"),
        ({"axes": 2}, {}, "does not take sensor.axes"),
        ({"name": "x" * 22}, {}, "at most 21 characters"),
        ({}, {"library": True}, "--library or --esphome"),
        ({}, {"require": ["accel_sd"]}, "--require accel_sd.*noise_sd"),
        ({}, {"require": ["noise_sd"], "esphome": False}, "--require is for --esphome"),
    ],
)
def test_what_a_filter_cannot_do_is_refused_by_name(changes, options, words, tmp_path):
    with pytest.raises(CluttergenError, match=words):
        generate(LIDAR.replace(**changes), tmp_path, **{"esphome": True} | options)
    assert not list(tmp_path.iterdir())
