"""The [auto] table."""

import tomllib

import pytest

from cluttergen import CluttergenError, Estimator, Spec, compare, load_spec


def parse(text):
    return Spec.from_dict(tomllib.loads(text))


def test_one_line_is_a_whole_spec():
    assert parse("[auto]") == Spec(auto=True) == load_spec(auto=True)
    assert parse("[auto]").confirm == 3


@pytest.mark.parametrize("precision", ["float32", "float64", "int32"])
def test_every_key_survives_writing_and_reading(precision):
    spec = parse(
        f'name = "vane"\nprecision = "{precision}"\n[auto]\nconfirm = 4\n'
        "[sensor]\nrange = [0, 360]\nwraps = true\nerror_codes = [7]\nstuck_after = 9"
    )
    assert parse(spec.to_toml()) == spec != spec.replace(confirm=5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[auto]\n[sensor]\nnoise_sd = 2", "noise_sd is for the tuned tracker.*learns the noise"),
        ("[auto]\n[sensor]\naxes = 2", "axes is for the tuned tracker.*one number"),
        ("[auto]\n[clutter]\nweight = 0.1", "clutter.weight is for the tuned tracker"),
        ("n = 20\n[auto]", "n is for a window"),
        ("[auto]\n[motion]", "keep one of them"),
        ("[auto]\nrange = [0, 1]", r"it goes under \[sensor\]"),
        ("[auto]\nconfim = 3", "did you mean 'auto.confirm'"),
        ("[auto]\nconfirm = 0", "auto.confirm is 0"),
        ("auto = true", r"write the line \[auto\]"),
        ("[auto]\n[sensor]\nwraps = true", "sensor.wraps needs a range"),
        ("[auto]\n[sensor]\nrange = [2, 1]", "low end first"),
        ("[auto]\n[sensor]\nrange = [0, 1e38]", "for float32"),
        ('precision = "int32"\n[auto]\n[sensor]\nrange = [0, 1.5]', "whole numbers"),
        ('precision = "int32"', "for the auto tracker only"),
    ],
)
def test_what_it_cannot_use_is_refused_with_the_cure(text, message):
    with pytest.raises(CluttergenError, match=message):
        parse(text)


@pytest.mark.parametrize("use", [Estimator, compare])
def test_what_is_for_windows_says_so(use):
    with pytest.raises(CluttergenError, match="is a tracker"):
        use(Spec(auto=True))
