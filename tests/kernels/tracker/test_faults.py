"""What sensors and callers do wrong, and what the tracker must make of it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kernels.tracker.trackers import LIDAR, VARIETY, fresh, is_ok, read, track

from cluttergen import Status, Tracker

GROSS = 3 * LIDAR.noise_sd
every_confirm = pytest.mark.parametrize("confirm", [2, 3, 5, 8, 30])
every_weight = pytest.mark.parametrize("weight", [0.01, 0.3, 0.6])


def near(results, value):
    return np.abs(results["mean"] - value) < GROSS


def steady(value, count, rng, step=0):
    """Noisy, or from a sensor so coarse that it repeats exactly."""
    return (
        np.full(count, float(value))
        if step
        else rng.normal(value, 5, count).clip(value - 10, value + 10)
    )


@every_confirm
@every_weight
def test_a_bad_first_reading_is_never_ok_and_is_dropped(confirm, weight):
    x = [3000, *steady(1000, 40, np.random.default_rng(0))]
    results = track(x, confirm=confirm, weight=weight)
    assert near(results[confirm:], 1000).all()
    assert not is_ok(results[:confirm]).any()
    assert is_ok(results[confirm + 2 :]).all()


@every_confirm
@every_weight
@pytest.mark.parametrize("step", [0, 10], ids=["noisy", "quantised"])
@pytest.mark.parametrize("size", [40, -700])
def test_a_real_jump_is_followed_within_confirm_and_two(confirm, weight, step, size):
    rng = np.random.default_rng(1)
    x = [*steady(1000, 150, rng, step), *steady(1000 + size, 50, rng, step)]
    results = track(x, confirm=confirm, weight=weight)[150:]
    assert near(results[confirm + 1 :], 1000 + size).all()
    assert is_ok(results[confirm + 1 :]).all()
    assert not (is_ok(results) & ~near(results, 1000 + size))[2:].any()


@every_confirm
@every_weight
@pytest.mark.parametrize("step", [0, 10], ids=["noisy", "quantised"])
@pytest.mark.parametrize("size", [50, -700])
def test_fewer_than_confirm_outliers_that_agree_are_not_followed(confirm, weight, step, size):
    rng = np.random.default_rng(2)
    burst = [*steady(1000 + size, confirm - 1, rng, step), *steady(1000, 3 * confirm, rng, step)]
    results = track([*steady(1000, 150, rng, step), *burst * 8], confirm=confirm, weight=weight)
    assert near(results, 1000).all()


def test_a_holder_that_a_long_glitch_deposed_soon_comes_back():
    x = [1000] * 100 + [2000] * 6 + [1000] * 10
    results = track(x + np.random.default_rng(3).normal(0, 5, len(x)))
    assert near(results[105], 2000)
    assert near(results[107:], 1000).all()


@pytest.mark.parametrize("weight", [0.02, 0.3])
@pytest.mark.parametrize("clutter", [0, 0.1])
@pytest.mark.parametrize("motion", [(0.05, 0), (0.3, 0), (1, 0), (3, 0), (0, 300)])
def test_a_replayed_stale_value_is_seldom_ok(motion, clutter, weight):
    rng, (rate, jump), since = np.random.default_rng(4), motion, np.arange(-100, 500)
    truth, wrong, ok = 1000 + (since >= 0) * (rate * since + jump), [], []
    for _ in range(25):
        stale = (since >= 0) & (rng.random(600) < 0.4)
        results = track(
            np.where(stale, 1001, read(LIDAR, truth, rng, weight=clutter)), weight=weight
        )
        wrong.append(~near(results, truth)[100:])
        ok.append(is_ok(results)[100:])
    assert np.mean(np.logical_and(wrong, ok)) <= 0.03
    assert np.mean(ok) >= 0.6


@every_weight
@pytest.mark.parametrize("back_at", [1000, 3000])
@pytest.mark.parametrize("length", [60, 5000])
@pytest.mark.parametrize("status", [Status.NO_DATA, Status.NO_SIGNAL])
def test_without_signal_it_coasts_then_says_so_then_recovers(status, length, back_at, weight):
    rng = np.random.default_rng(5)
    gap = np.full(length, np.nan) if status == Status.NO_DATA else rng.uniform(0, 4000, length)
    x = [*steady(1000, 100, rng), *gap, *steady(back_at, 60, rng)]
    _, during, after = np.split(track(x, weight=weight), [100, 100 + length])
    assert is_ok(during[: 10 if status == Status.NO_DATA else 1]).all()
    assert (np.diff(during["variance"][: length if status == Status.NO_DATA else 10]) >= 0).all()
    assert during["variance"][9] > during["variance"][0]
    assert not is_ok(during[40:]).any()
    assert np.mean(during["status"][40:] == status) > 0.9
    assert near(after[7:], back_at).all()
    assert is_ok(after[12:]).all()
    assert near(after[is_ok(after)], back_at).all()


def test_outliers_right_after_a_long_gap_are_not_ok():
    rng = np.random.default_rng(6)
    x, dt = [*steady(1000, 50, rng), *steady(1300, 4, rng), *steady(1000, 20, rng)], np.ones(74)
    dt[50] = 400
    results = track(x, dt, weight=0.01)
    assert near(results[is_ok(results)], 1000).all()
    assert is_ok(results[-10:]).all()


@pytest.mark.parametrize("rate", [0.2, 2, 200])
def test_a_scale_that_fills_and_stops_has_no_steady_lag(rate):
    rng, truth = np.random.default_rng(7), 500 + rate * np.clip(np.arange(-200, 2000), 0, 1000)
    x = np.where(rng.random(2200) < 0.1, rng.uniform(0, 3e5, 2200), rng.normal(truth, 5))
    results = track(x, range=(0, 3e5), weight=0.1)
    for part, speed in (slice(300, 1200), rate), (slice(1300, None), 0):
        assert abs(np.mean((results["mean"] - truth)[part])) < 0.5
        assert np.mean(results["rate"][part]) == pytest.approx(speed, abs=0.02)
        assert is_ok(results[part]).mean() > 0.98


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_a_counter_in_the_millions_has_no_steady_lag(precision):
    rng, truth = np.random.default_rng(8), 5e6 + 37.3 * np.arange(20000)
    like = LIDAR.replace(precision=precision)
    results = track(rng.normal(truth, 5), like=like, range=(0, 1e7), accel_sd=0.001, rate_sd=50)
    assert abs(np.mean((results["mean"] - truth)[200:])) < 0.1
    assert is_ok(results[10:]).mean() > 0.99


@pytest.mark.parametrize("dt", [-1e-30, -1, np.nan, np.inf, -np.inf])
def test_a_bad_dt_leaves_the_state_as_it_was(dt):
    x = read(LIDAR, np.full(60, 1000), np.random.default_rng(9))
    plain, upset = track(x), track(np.insert(x, 30, 1234), np.insert(np.ones(60), 30, dt))
    assert upset[30]["status"] == Status.BAD_ARGUMENT
    assert upset[30]["mean"] == plain[29]["mean"]
    assert np.array_equal(np.delete(upset, 30), plain)


def test_with_no_time_between_readings_it_averages_them():
    x = steady(1000, 400, np.random.default_rng(10))
    last = track(x, 0.0, weight=0)[-1]
    assert (last["mean"], last["variance"]) == pytest.approx((x.mean(), 25 / 400), rel=1e-4)
    assert last["status"] == Status.OK


@pytest.mark.parametrize("dt", [1e6, 1e20, 3e38])
def test_after_a_huge_dt_it_starts_again(dt):
    results = track([1000] * 20 + [3000] * 10, [1] * 20 + [dt] + [1] * 9)[20:]
    assert near(results, 3000).all()
    assert list(is_ok(results)) == [False] * 4 + [True] * 6


def test_a_frozen_sensor_is_stuck_only_if_the_spec_asks():
    x = [*steady(1000, 30, np.random.default_rng(11)), *[1001] * 4, np.nan, *[1001] * 8, 1003]
    assert is_ok(track(x)[10:]).all()
    results = track(x, like=LIDAR.replace(stuck_after=6))[30:]
    assert list(results["status"]) == [Status.OK] * 6 + [Status.STUCK] * 7 + [Status.OK]
    assert (np.diff(results["variance"][5:13]) > 0).all()


def assert_sound(results):
    for field in results.dtype.names:
        assert np.isfinite(results[field]).all(), field
    variance = (
        results["variance"]
        if results["mean"].ndim == 1
        else results["covariance"].diagonal(0, 1, 2)
    )
    assert (variance > 0).all()
    assert (results["rate_variance"] >= 0).all()
    assert ((results["signal"] >= 0) & (results["signal"] <= 1.000001)).all()


@pytest.mark.parametrize("flags", [[], ["-ffast-math"]], ids=["plain", "fast-math"])
@pytest.mark.parametrize("name", ["lidar", "options", "gaussian-f64", "compass", "tag"])
def test_any_bit_pattern_gives_finite_answers(name, flags):
    spec, rng, count = VARIETY[name], np.random.default_rng(12), 200_000
    real, shape = np.dtype(spec.precision), (count, spec.axes)

    def mixed(sane):
        bits = np.frombuffer(rng.bytes(sane.size * real.itemsize), real).reshape(sane.shape)
        chance = rng.choice([0, 0.05, 0.9], count // 50).repeat(50)
        return np.where((chance > rng.random(sane.shape).T).T, bits, sane.astype(real))

    x = mixed(rng.normal(spec.prior_mean, spec.noise_sd, shape).squeeze())
    densities = mixed(np.full(count, 0.01)) if spec.kind == "per_reading" else None
    results = Tracker(spec, flags=flags).update_batch(x, dt := mixed(np.ones(count)), densities)
    assert_sound(results)
    with np.errstate(invalid="ignore"):
        assert np.array_equal(
            results["status"] == Status.BAD_ARGUMENT, ~((dt >= 0) & np.isfinite(dt))
        )
    assert is_ok(results).mean() > 0.2


@pytest.mark.parametrize("flags", [[], ["-ffast-math"]], ids=["plain", "fast-math"])
def test_the_most_extreme_models_give_finite_answers(flags):
    rng, tracker = np.random.default_rng(13), Tracker(LIDAR, flags=flags)
    for _ in range(300):
        sd = rng.choice([2e-15, 1.0, 9e11])
        reach = min(sd * rng.choice([1, 1e3, 9e14]), 9e15)
        motion = {
            key: rng.choice([0, 2e-18, sd, 9e11]) for key in ("accel_sd", "walk_sd", "rate_sd")
        }
        weight = rng.choice([0, 0.5, 0.999999])
        ends = {"range": (-reach, reach), "prior_mean": 0, "prior_sd": reach}
        tracker.retune(LIDAR.replace(noise_sd=sd, weight=weight, **ends, **motion))
        x = rng.normal(0, rng.choice([0, sd, 30 * sd, reach], 20).repeat(20))
        assert_sound(tracker.update_batch(x, 10 ** rng.uniform(-40, 38, 40).repeat(10)))


_EPISODES = st.lists(
    st.tuples(
        st.sampled_from([np.nan, 0, 500, 1990, 2000, 2020, 4000]),
        st.sampled_from([0, 5, 40, 2000]),  # sd
        st.sampled_from([0, -3, 50]),  # rate
        st.sampled_from([0, 1e-3, 1, 30, 1e30]),  # dt
        st.integers(1, 60),
    ),
    max_size=8,
)


@settings(max_examples=300)
@given(_EPISODES, st.booleans(), st.sampled_from([0, 10]), st.sampled_from([0, 0.02, 0.3]))
def test_it_never_locks_up(episodes, shuffled, step, weight):
    rng, tracker = np.random.default_rng(14), fresh(LIDAR.replace(weight=weight))
    past = [
        (rng.normal(at + rate * i, sd), dt) for at, sd, rate, dt, n in episodes for i in range(n)
    ]
    past = np.reshape(past, (-1, 2))
    tracker.update_batch(*(rng.permutation(past) if shuffled else past).T)
    results = tracker.update_batch(steady(2000, 80, rng, step))
    assert near(results[20:], 2000).all()
    assert is_ok(results[50:]).all()


@pytest.mark.slow
def test_a_hundred_million_updates_in_float32_do_not_drift():
    rng, count = np.random.default_rng(15), 1_000_000
    truth = 2000 + 1500 * np.sin(2 * np.pi * np.arange(count) / 5000)
    x, tracker = read(LIDAR, truth, rng, weight=0.1).astype(np.float32), fresh(LIDAR)
    errors = []
    for lap in range(100):
        results = tracker.update_batch(x)
        assert results["variance"].min() > 0 < results["rate_variance"].min()
        if lap in (1, 99):
            assert_sound(results)
            errors.append(np.std(results["mean"] - truth))
    state = tracker._state.tracks[0].belief
    assert state.variance * state.rate_variance > state.covariance**2
    assert errors[1] == pytest.approx(errors[0], rel=1e-3)
    assert errors[1] < 0.5 * LIDAR.noise_sd


def test_a_value_that_never_moves_keeps_an_honest_variance():
    x = np.random.default_rng(16).normal(1000, 5, 5_000_000)
    last = track(x, accel_sd=0, rate_sd=0)[-1]
    assert last["variance"] > 0.5e-6 * 25
    assert abs(last["mean"] - 1000) < 4 * np.sqrt(last["variance"])


@pytest.mark.parametrize("noise_sd", [0.1, 1, 5])
def test_the_variance_includes_the_rounding_of_a_large_value(noise_sd):
    rng, covered = np.random.default_rng(0), []
    for truth in 2e7 + np.linspace(0, 2, 9):  # float32 has steps of 2 here
        x = rng.normal(truth, noise_sd, 3000)
        results = track(x, range=(0, 4e7), noise_sd=noise_sd, accel_sd=0, walk_sd=1e-4, weight=0.01)
        errors = np.abs(results["mean"].astype(float) - truth)
        covered.append(np.mean((errors < 1.96 * np.sqrt(results["variance"]))[is_ok(results)]))
    assert min(covered) > 0.9


@pytest.mark.parametrize(("start", "rate"), [(1000, -3), (3000, 3)])
def test_the_mean_stays_in_range_and_its_variance_covers_a_value_that_leaves(start, rate):
    truth = start + rate * np.arange(400.0)
    results = track(np.random.default_rng(0).normal(truth, 5), accel_sd=0.001, rate_sd=3)
    assert np.all((results["mean"] >= 0) & (results["mean"] <= 4000))
    beyond = is_ok(results) & (np.abs(truth - 2000) > 2020)
    assert beyond.any()
    assert np.all((np.abs(results["mean"] - truth) < 1.96 * np.sqrt(results["variance"]))[beyond])
