"""`fit` lists an error code on strong evidence, and never a true reading."""

import numpy as np
import pytest
from fitting.made_up_logs import LEVELS, T, said, simulated, sprinkled

from cluttergen import Status, fit, run

pytestmark = pytest.mark.usefixtures("unchecked")


@pytest.mark.parametrize(
    "shares", [{0: 0.05}, {8190: 0.6}, {1234.5: 0.01}, {2222: 0.45}, {8190: 0.1, 8191: 0.05}]
)
@pytest.mark.parametrize("decimals", [0, 6])
def test_error_codes_are_found_and_are_not_clutter(shares, decimals):
    x = simulated().round(decimals)
    for code, share in shares.items():
        x = sprinkled(x, code, share)
    result = fit(x)
    assert result.spec.error_codes == tuple(shares)
    assert result.spec.noise_sd == pytest.approx(5, rel=0.1)
    assert result.spec.weight == pytest.approx(0.1, abs=0.03)
    assert "likely an error code" in result.toml


def test_code_beside_a_constant_reading():
    spec = fit(sprinkled([75] * 300, 0, 0.1)).spec
    assert (spec.error_codes, spec.noise_sd) == ((0,), 0.5)


@pytest.mark.parametrize("level", [0, 255, 1000])
def test_signal_on_a_likely_code_is_no_code(level):
    x = np.random.default_rng(0).normal(level, 0.7, 1000).round()
    assert fit(x).spec.error_codes == ()


def two_groups(count, seed=0):
    """An ultrasonic sensor that flickers between two steps, and at times locks a cycle early."""
    return np.random.default_rng(seed).choice([50.0, 50.02, 49.1], count, p=[0.33, 0.45, 0.22])


@pytest.mark.parametrize("count", [40, 2000])
def test_the_values_of_a_quantised_sensor_are_no_codes(count):
    result = fit(two_groups(count), range=(2, 400))
    assert result.spec.error_codes == ()
    assert "49.1 is far from the level" in result.toml  # suggested, in a comment
    estimates = run(result.spec, two_groups(160, seed=1))
    assert (estimates.status == Status.OK).mean() >= 0.9
    np.testing.assert_allclose(estimates.mean[estimates.status == Status.OK], 50.01, atol=0.01)


TANKS = {
    "drains and refills through 255": (215 + 80 * np.abs(T / 700 % 2 - 1)).round(),
    "rests at a few depths": np.repeat([120.0, 85, 97, 140, 255, 133, 61, 0], 250),
    "is mostly full": np.minimum(60 + T / 10, 110).round(),
    "is read in inches": (40 + 8 * np.sin(T / 300)).round() * 2.54,
}


@pytest.mark.parametrize("weight", [0, 0.1])
@pytest.mark.parametrize("tank", TANKS)
def test_the_depths_of_a_tank_are_no_codes(tank, weight):
    rng = np.random.default_rng(0)
    x = np.where(rng.random(T.size) < weight, rng.integers(20, 400, T.size), TANKS[tank])
    assert fit(x).spec.error_codes == ()


def test_dropouts_of_a_coarse_sensor_are_codes():
    x = (16 * (20 + T / 1000)).round() / 16
    assert fit(sprinkled(sprinkled(x, 85, 0.02), 127, 0.03) * 1.0).spec.error_codes == (85,)


def test_a_scale_that_rests_at_exactly_zero_keeps_its_zero_and_its_noise():
    result = fit(np.where(T // 400 % 2, simulated(weight=0).round(), 0))
    assert result.spec.error_codes == ()
    assert result.spec.noise_sd == pytest.approx(5, rel=0.1)
    assert "the level may have rested there" in said(result)


def test_a_long_run_of_a_register_limit_is_a_code():
    x = np.where((T > 500) & (T < 900), 65535, simulated().round())
    assert fit(x).spec.error_codes == (65535,)


def test_a_value_that_the_level_passes_through_is_only_suggested():
    result = fit(sprinkled(simulated(LEVELS["ramp"], weight=0), 1234.5, 0.3))
    assert result.spec.error_codes == ()
    assert "the level passes through it" in result.toml.replace("\n# ", " ")
    assert result.spec.noise_sd == pytest.approx(5, rel=0.1)
    assert result.spec.weight == pytest.approx(0.3, abs=0.03)


def test_a_few_common_values_side_by_side_are_a_reflection_and_no_codes():
    x = simulated(weight=0)[:600].round()
    x[::5] = np.resize([1693, 1700, 1707], 120)
    result = fit(x)
    assert result.spec.error_codes == ()
    assert "values beside it are as common" in said(result)


def test_a_value_that_repeats_among_little_signal_is_only_suggested():
    result = fit(sprinkled(simulated(weight=0.85)[:600].round(), 1234, 0.3))
    assert result.spec.error_codes == ()
    assert "the other readings show little signal" in said(result)


def test_outliers_that_were_logged_several_times_over_are_no_codes():
    assert fit(np.repeat(simulated()[:300], 6)).spec.error_codes == ()


@pytest.mark.parametrize(("powers", "timed"), [([240], True), ([120, 240, 360], False)])
def test_the_zero_of_a_motor_that_reports_on_change_is_no_code(powers, timed):
    rng = np.random.default_rng(0)
    spells = (rng.normal(rng.choice(powers), 2, rng.integers(20, 40)) for _ in range(30))
    x = np.concatenate([[*spell.round(1), 0] for spell in spells])
    time = np.cumsum(np.where(np.roll(x, 1) == 0, 3600, 5))
    result = fit(x, time=time if timed else None, track=True, range=(0, 2000))
    assert result.spec.error_codes == ()
    assert "the level may have rested there" in said(result)
