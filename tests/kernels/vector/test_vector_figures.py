"""What the vector window says of good windows and of faulty ones, and what that costs."""

import functools

import numpy as np
import pytest
from emulated import need_target
from scipy.stats import chi2
from vectors import PLANE, SPACE, models

from cluttergen import CluttergenError, Estimator, Status, generate, report
from cluttergen.reference.vector.model import simulate

pytestmark = pytest.mark.slow

COUNT = 10_000
both = pytest.mark.parametrize("spec", [PLANE, SPACE], ids=["plane", "space"])
estimator = functools.cache(Estimator)


def share(status, spec, windows):
    return np.mean(estimator(spec).estimate_batch(windows)["status"] == status)


@both
@pytest.mark.parametrize(
    ("n", "weight", "least"), [(16, 0.3, 0.995), (16, 0.6, 0.97), (16, 0.7, 0.95), (20, 0.7, 0.95)]
)
def test_most_windows_are_ok_and_their_intervals_cover(spec, n, weight, least):
    spec = spec.replace(n=n, weight=weight)
    truth, windows = simulate(models(spec), n, COUNT, np.random.default_rng(n))
    results = estimator(spec).estimate_batch(windows)
    ok = results["status"] == Status.OK
    assert ok.mean() >= least and np.mean(results["status"] == Status.MISFIT) < 0.005
    error, covariance = (results["mean"] - truth)[ok], results["covariance"][ok].astype(float)
    on_each_axis = (error**2 < 1.96**2 * np.einsum("ijj->ij", covariance)).mean(axis=0)
    squared = np.einsum("ij,ijk,ik->i", error, np.linalg.inv(covariance), error)
    for coverage in (*on_each_axis, np.mean(squared < chi2.ppf(0.95, spec.axes))):
        assert 0.93 <= coverage <= 0.97
    assert np.mean(squared > 30) < 0.001


@both
def test_too_much_noise_or_drift_on_any_one_axis_is_seldom_ok(spec):
    spec, rng = spec.replace(n=16, weight=0.3), np.random.default_rng(0)
    good = 1000 + spec.noise_sd * rng.normal(0, 1, (COUNT, 16, spec.axes))
    for k, sd in enumerate(spec.noise_sd):
        noisy, drifting = good.copy(), good.copy()
        noisy[..., k] = rng.normal(1000, 8 * sd, (COUNT, 16))
        drifting[..., k] += sd * np.linspace(0, 15, 16)
        assert share(Status.OK, spec, noisy) <= 0.05
        assert share(Status.OK, spec, drifting) <= 0.1
    good[:, :2, 0] += spec.noise_sd[0] * np.array([12, -12])
    assert share(Status.OK, spec, good) > 0.999


@both
def test_two_equal_groups_are_ambiguous_and_clutter_is_no_signal(spec):
    rng = np.random.default_rng(1)
    groups = 1000 + spec.noise_sd * rng.normal(0, 1, (COUNT, 20, spec.axes))
    groups[:, ::2, -1] += 300
    assert share(Status.AMBIGUOUS, spec, groups) > 0.98
    clutter = simulate(models(spec.replace(weight=0.999999)), 20, COUNT, rng)[1]
    assert share(Status.NO_SIGNAL, spec, clutter) > 0.999


@both
def test_a_reading_that_is_bad_on_one_axis_counts_on_none(spec):
    window = 1000 + spec.noise_sd * np.random.default_rng(2).normal(0, 1, (20, spec.axes))
    window[:3, 0] += spec.noise_sd[0]
    window[:3, -1] = np.nan, -600, 1400
    found = estimator(spec).estimate(window)
    assert found.status == Status.OK
    assert found.mean == pytest.approx(window[3:].mean(axis=0), abs=0.01)
    assert found.sd == pytest.approx(np.array(spec.noise_sd) / 17**0.5, rel=0.01)
    assert estimator(spec).explain(window).signal.round().tolist() == [0] * 3 + [1] * 17


def test_readings_in_doubt_along_a_diagonal_correlate_the_axes():
    spec = PLANE.replace(noise_sd=1, range=(-8, 8), prior_mean=0, prior_sd=8, n=8)
    window = np.array([[0, 0]] * 6 + [[2.1, 2.1], [-2.1, -2.1]])
    for sign in (1, -1):
        found = estimator(spec).estimate(window * [1, sign])
        assert sign * found.covariance[0, 1] / found.sd.prod() > 0.1


def test_shared_error_adds_to_each_axis_s_variance():
    window = np.full((20, 2), 1000.0)
    plain, shared = (
        estimator(spec).estimate(window) for spec in (PLANE, PLANE.replace(shared_sd=(2, 0)))
    )
    assert shared.covariance - plain.covariance == pytest.approx(np.diag([4, 0]), abs=1e-5)


@pytest.mark.parametrize("shape", [(20,), (40,), (2, 20), (20, 3), (1, 20, 2)])
def test_a_window_of_another_shape_is_refused(shape):
    with pytest.raises(CluttergenError, match=r"needs \(20, 2\)"):
        estimator(PLANE).estimate(np.zeros(shape))


@pytest.mark.parametrize(
    ("spec", "instructions", "flash", "stack"),
    [(PLANE, 6800, 5120, 608), (SPACE, 9100, 5888, 768)],
    ids=["plane", "space"],
)
def test_the_cortex_m4f_budgets(spec, instructions, flash, stack, tmp_path):
    need_target("cortex-m4f")
    generate(spec, tmp_path)
    (fast,) = report(tmp_path, target="cortex-m4f", flags=["-O2"]).targets
    (small,) = report(tmp_path, target="cortex-m4f").targets
    assert fast.typical.instructions <= instructions
    assert small.flash <= flash and small.stack <= stack
