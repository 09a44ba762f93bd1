"""What the user of a running median takes for granted, in each precision."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kernels.auto.specs import BARE, built, every_precision, track

from cluttergen import Status

SD = 20.0  # so that whole counts are no coarser than the noise
seeds = st.integers(0, 2**32 - 1)
signs = st.sampled_from([-1, 1])
far = st.builds(lambda sign, size: sign * SD * 10**size, signs, st.floats(1.5, 6))
noises = st.sampled_from([0, SD])
levels = st.integers(-(2**23), 2**23)


def steady(seed, count, level, sd=SD):
    return level + sd * np.random.default_rng(seed).normal(size=count)


@every_precision
@given(levels, far, seeds, noises)
def test_the_first_reading_comes_out_and_a_bad_one_is_forgotten(spec, level, error, seed, sd):
    first = round(level + error)
    found = track(spec, np.append(first, steady(seed, 8, level, sd)))
    assert found["mean"][0] == np.dtype(spec.precision).type(first)
    assert found["status"][0] != Status.OK
    assert np.all(abs(found["mean"][4:] - level) <= 5 * sd)


@every_precision
@given(levels, st.lists(far, min_size=1, max_size=2), seeds, noises)
def test_one_or_two_far_outliers_never_move_a_settled_signal(spec, level, errors, seed, sd):
    x = steady(seed, 400, level, sd)
    for start in range(60, 400, 10):  # however often they come
        x[start : start + len(errors)] += errors
    assert np.all(abs(track(spec, x)["mean"][50:] - level) <= 4 * sd)


@every_precision
def test_a_dropout_to_the_old_level_does_not_move_a_noiseless_scale(spec):
    x = np.repeat([0, 80, 0, 80], [30, 30, 2, 10])
    assert np.all(track(spec, x)["mean"][32:] == 80)


@every_precision
@given(levels, st.lists(far, min_size=1, max_size=3), seeds, noises)
def test_a_real_step_is_followed_by_its_third_reading(spec, level, steps, seed, sd):
    truth = np.repeat(np.round(level + np.cumsum([0, *steps])), 40)
    found = track(spec, truth + steady(seed, truth.size, 0, sd))
    wrong = abs(found["mean"] - truth) > 5 * sd + 2.0**-22 * abs(truth)
    assert not np.any((wrong & (np.arange(truth.size) % 40 >= 2))[40:])


@every_precision
def test_a_coarse_sensor_s_steps_are_followed_by_their_third_reading_and_then_sooner(spec):
    truth = 100 * np.repeat([0, 1, 2, 3, 4, 5, 4, 5, 4, 3], 20)
    error = abs(track(spec, truth)["mean"] - truth).reshape(-1, 20)
    assert not error[:, 2:].any()
    assert np.all(error[1:4, 0] == 100) and np.all(error[4:, 0] < 60)


@every_precision
def test_where_outliers_are_rare_a_step_is_seldom_ok_at_the_old_value(spec):
    truth = np.repeat(np.arange(300) % 2 * 100 * SD, 40)
    found = track(spec, steady(0, truth.size, truth))
    assert np.sum((found["status"] == Status.OK) & (abs(found["mean"] - truth) > 5 * SD)) <= 3


@every_precision
@pytest.mark.parametrize("sd", [0.2, 0.5, 1, 2])
def test_the_last_digit_s_noise_is_not_taken_for_outliers(spec, sd):
    level = np.repeat([0.3, 200], [100, 3])
    found = np.array([track(spec, steady(seed, 103, level, sd).round()) for seed in range(200)])
    assert np.all(found["mean"][:, -1] > 190)
    assert np.mean(found["status"][:, 20:100] == Status.OK) > 0.9
    assert np.mean(found["status"][:, 100] == Status.OK) < 0.15
    certain = (found["status"] == Status.OK) & (found["variance"] < 1e-4)
    assert np.mean(np.any(certain & (abs(found["mean"] - level) > 0.8), axis=1)) < 0.03


@every_precision
@pytest.mark.parametrize("sd", [1, 2, 4])
def test_noise_that_repeats_the_first_reading_seldom_makes_it_too_sure(spec, sd):
    found = np.array([track(spec, steady(seed, 30, 0.3, sd).round()) for seed in range(300)])
    too_sure = abs(found["mean"] - 0.3) > 4 * np.sqrt(found["variance"]) + 0.5
    assert np.mean(np.any(too_sure & (found["status"] == Status.OK), axis=1)) < 0.05


@every_precision
def test_false_runs_teach_it_to_wait_and_it_forgets_them_in_time(spec):
    runs = np.tile(np.repeat([0, 5000], [26, 4]), 100)
    step = np.repeat([0, 5000], [20, 10])
    moved = track(spec, steady(0, 3030, np.append(runs, step)))["mean"] > 2500
    followed = moved[:3000].reshape(100, 30).any(axis=1)
    # A stray miss just before a run makes it one longer than any yet seen.
    assert followed[0] and followed[2:].sum() <= 2
    assert not moved[3020:3024].any() and moved[3025:].all()
    truth = np.concatenate([runs, np.zeros(12_000), step])
    assert np.all(track(spec, steady(0, truth.size, truth))["mean"][-8:] > 2500)


def histories(reach):
    numbers = st.sampled_from([0.0, 1.0, 1e4, -reach, reach, np.nan]) | st.floats(-reach, reach)
    spells = st.builds(
        lambda seed, count, level, sd, slope: (
            steady(seed, count, level, sd) + slope * np.arange(count)
        ),
        seeds,
        st.integers(1, 40),
        numbers,
        st.sampled_from([0, 1, 1e3, reach / 10]),
        st.sampled_from([0, 0, 3, -500, reach / 100]),
    )
    patient = np.tile(np.repeat([0.0, 9e5, 0.0, 9e5, 0.0, 9e5], [9, 4, 9, 6, 9, 8]), 4)
    return st.lists(spells | st.just(patient), max_size=8).map(lambda each: np.hstack([[], *each]))


@every_precision
@settings(max_examples=400)
@given(st.data(), levels | st.integers(-3000, 3000), st.sampled_from([1, 0, 10**9]))
def test_after_any_history_it_follows_a_steady_value_within_12_readings(spec, data, level, pause):
    history = data.draw(histories(2e9 if spec.precision == "int32" else 1e30))
    dt = np.ones(history.size + 30)
    dt[history.size] = pause
    found = track(spec, np.append(history, np.full(30, level)), dt)[history.size :]
    assert np.all(found["mean"][11:] == level)
    assert found["status"][-1] == Status.OK


@every_precision
@given(seeds, st.sampled_from([1e3, 1e6, 1e9]))
def test_after_chaos_it_follows_a_noisy_value_and_rejects_outliers_again(spec, seed, size):
    chaos, x = np.random.default_rng(seed).uniform(-size, size, 200) * 2, steady(seed, 100, 500, 2)
    x[60] += 2000
    assert np.all(abs(track(spec, np.append(chaos, x))["mean"][211:] - 500) <= 5 * 2)


@every_precision
def test_when_the_noise_grows_30_times_it_adapts_and_is_ok_again(spec):
    for seed in range(100):
        found = track(spec, steady(seed, 500, 0, np.repeat([SD, 30 * SD], [200, 300])))[260:]
        assert np.mean(found["status"] == Status.OK) > 0.9
        assert np.std(found["mean"]) < 0.6 * 30 * SD
        assert np.mean(found["mean"] ** 2 <= 1.96**2 * found["variance"]) > 0.75


@every_precision
def test_a_dead_sensor_is_not_ok(spec):
    def statuses(spec, dead):
        return set(track(spec, np.append(steady(0, 100, 2000), dead))["status"][104:])

    ranged = spec.replace(range=(0, 4000), error_codes=(9,), stuck_after=5)
    assert statuses(spec, np.full(300, np.nan)) == {Status.NO_DATA}
    assert statuses(ranged, np.tile([9, 4001, -1], 100)) == {Status.NO_DATA}
    assert statuses(ranged, np.full(300, 2000)) == {Status.STUCK}
    assert statuses(ranged, np.full(300, 4000)) == {Status.STUCK}
    floating = np.random.default_rng(0).uniform(0, 4000, 1000)
    assert np.mean(track(ranged, floating)["status"] == Status.OK) < 0.05


def lively(seed, count=400):
    """Whole numbers with rests, ramps, jumps and outliers, and uneven times."""
    rng = np.random.default_rng(seed)
    rates = np.repeat(rng.choice([0, 0, 15, -40], count // 20), 20)
    truth = np.cumsum(rates + 900 * (rng.random(count) < 0.02))
    x = steady(seed, count, truth) + (rng.random(count) < 0.05) * rng.uniform(-3000, 3000, count)
    return np.round(x), rng.integers(900, 1100, count)


@every_precision
@given(seeds, signs, st.integers(-30, 30), st.integers(-30, 30))
def test_scaling_and_negating_by_powers_of_two_is_exact(spec, seed, sign, size, pace):
    (x, dt), whole = lively(seed), spec.precision == "int32"
    scale, tick = sign * 2.0 ** (size * (not whole)), 2.0 ** (pace * (not whole))
    plain, scaled = track(spec, x, dt), track(spec, scale * x, tick * dt)
    np.testing.assert_array_equal(scaled["mean"], scale * plain["mean"])
    np.testing.assert_array_equal(scaled["status"], plain["status"])
    np.testing.assert_allclose(scaled["rate"], scale / tick * plain["rate"], rtol=1e-6)
    np.testing.assert_allclose(scaled["variance"][1:], scale**2 * plain["variance"][1:], rtol=1e-5)


@every_precision
@pytest.mark.parametrize(("scale", "tick"), [(3, 7), (1000, 3600), (-77, 1)])
def test_other_units_change_only_what_rounding_decides(spec, scale, tick):
    differences = []
    for x, dt in map(lively, range(20)):
        plain, scaled = track(spec, x, dt), track(spec, scale * x, tick * dt)
        differences += list(abs(scaled["mean"] / scale - plain["mean"]))
    assert np.quantile(differences, 0.99) < (SD / 10 if spec.precision == "int32" else SD / 1000)


@every_precision
@given(seeds, st.sampled_from([0, 2000, -9000]))
def test_an_angle_gives_what_its_unwrapped_series_would(spec, seed, spin):
    (x, _), turn = lively(seed), 2**16
    x = x + np.cumsum(np.minimum(np.arange(x.size), 50)) * spin // 50
    plain, angle = track(spec, x), track(spec.replace(range=(0, turn), wraps=True), x % turn)
    assert np.all((angle["mean"] >= 0) & (angle["mean"] <= turn))
    apart = (angle["mean"] - plain["mean"] + turn / 2) % turn - turn / 2
    assert np.all(abs(apart) <= 2.0**-22 * abs(x).max() + 0.01)
    np.testing.assert_array_equal(angle["signal"], plain["signal"])


@every_precision
@pytest.mark.parametrize("limits", [None, (-5, 1000)])
@given(st.data())
def test_any_bits_give_a_finite_result_within_the_range(spec, limits, data):
    real = np.dtype(spec.precision)
    bits = st.binary(min_size=real.itemsize, max_size=real.itemsize)
    numbers = bits.map(lambda raw: np.frombuffer(raw, real)[0]) | st.integers(-10, 1010)
    calls = np.array(
        data.draw(st.lists(st.tuples(numbers, numbers), min_size=1, max_size=60)), real
    )
    found = track(spec.replace(range=limits), *calls.T)
    for field in "mean", "variance", "rate", "rate_variance":
        assert np.isfinite(found[field]).all()
    assert np.all(found["variance"] > 0)
    assert not limits or np.all((found["mean"] >= limits[0]) & (found["mean"] <= limits[1]))


@pytest.mark.parametrize(("precision", "level", "sd"), [("float32", 2e7, 0.3), ("int32", 0, 0.1)])
def test_the_variance_includes_the_rounding(precision, level, sd):
    truth = level + np.arange(5000) / 200
    found = track(BARE[precision], steady(0, truth.size, truth, sd))
    ok = found["status"] == Status.OK
    assert ok.mean() > 0.9
    assert np.mean(((found["mean"] - truth) ** 2 <= 1.96**2 * found["variance"])[ok]) > 0.9


@every_precision
def test_the_rate_of_a_ramp_at_uneven_times_is_within_its_interval(spec):
    dt = np.random.default_rng(0).integers(500, 1500, 3000)
    found = track(spec, steady(0, dt.size, 0.05 * np.cumsum(dt)), dt)[100:]
    assert np.median(found["rate"]) == pytest.approx(0.05, rel=0.02)
    assert np.mean((found["rate"] - 0.05) ** 2 <= 1.96**2 * found["rate_variance"]) > 0.9


@pytest.mark.slow
@pytest.mark.parametrize("precision", ["float32", "float64", "int32"])
def test_a_hundred_million_updates_leave_it_as_good_as_new(precision):
    spec, block = BARE[precision], lively(0, 100_000)[0]
    later = np.round(steady(1, 3000, np.repeat([0, 4000, 1000], 1000)))
    new, tracker = track(spec, later), built(spec)
    for _ in range(1000):
        tracker.update_batch(block)
    old = tracker.update_batch(later)
    np.testing.assert_allclose(old["mean"][1500:], new["mean"][1500:], atol=SD / 10)
    np.testing.assert_array_equal(old["status"][1500:], new["status"][1500:])
