"""How far an OK can be trusted, on simulated windows."""

import numpy as np
import pytest
from sensors import LIDAR, PAPER, Native

from cluttergen import Estimator, Status
from cluttergen.reference import simulate

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("n", "weight", "least_ok"),
    [(5, 0.2, 0.97), (20, 0.3, 0.97), (20, 0.5, 0.97), (20, 0.7, 0.90), (64, 0.8, 0.97)],
)
def test_ok_is_common_and_rarely_wrong(n, weight, least_ok):
    spec = LIDAR.replace(n=n, weight=weight)
    truth, windows = simulate(spec.model(), n, 50_000, np.random.default_rng(1))
    results = Estimator(spec).estimate_batch(windows)
    ok = results["status"] == Status.OK
    error = np.abs(results["mean"] - truth)[ok]
    assert ok.mean() >= least_ok
    assert np.mean(error > 3 * spec.noise_sd) <= 0.003
    assert 0.93 <= np.mean(error < 1.96 * np.sqrt(results["variance"][ok])) <= 0.97


def test_a_sensor_that_gives_only_clutter_is_not_believed():
    garbage = np.random.default_rng(2).uniform(0, 4000, (20_000, 20))
    assert np.mean(Estimator(LIDAR).estimate_batch(garbage)["status"] == Status.NO_SIGNAL) > 0.998


def test_weak_signal_in_a_long_window_is_still_signal():
    rng = np.random.default_rng(3)
    shape = (50, 1000)
    windows = np.where(
        rng.random(shape) < 0.5, rng.normal(0, 10**0.5, shape), rng.normal(0, 1, shape)
    )
    assert (Estimator(PAPER.replace(n=1000)).estimate_batch(windows)["status"] == Status.OK).all()


def test_the_iteration_limit_is_reported():
    window = simulate(LIDAR.model(), 20, 1, np.random.default_rng(4))[1][0]
    found = Estimator(LIDAR.replace(start="paper", max_iterations=2)).estimate(window)
    assert (found.status, found.iterations) == (Status.NOT_CONVERGED, 2)


def test_a_prior_that_the_readings_contradict_is_not_ok():
    found = Estimator(LIDAR.replace(prior_mean=1000, prior_sd=1)).estimate([1040] * 20)
    assert found.status is not Status.OK


def test_the_c_names_each_status_as_python_does():
    c = Native(LIDAR)
    names = [c.ffi.string(c.status_name(value)).decode() for value in range(len(Status) + 1)]
    assert names == [status.label for status in Status] + ["unknown"]
