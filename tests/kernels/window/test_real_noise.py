"""Near clutter and shared error, on simulated windows through the generated C."""

import numpy as np
import pytest
from sensors import ECHO, LIDAR, TAILS, Native, numbers

from cluttergen import Estimator, Status, reference
from cluttergen.codegen.rendering import render
from cluttergen.reference import exact, simulate

pytestmark = pytest.mark.slow

COUNT = 4000
SD = LIDAR.noise_sd

# Each draws errors in noise sd that are not from the model. The terms are a rough fit to them.
ONE_SIDED = {
    "tail": (lambda rng, shape: rng.exponential(6, shape), [(0.2, 3.3, 2.2), (0.09, 11, 6.5)]),
    "echo": (lambda rng, shape: np.full(shape, 10.0), [(0.33, 10, 1)]),
    "close echo": (lambda rng, shape: np.full(shape, 4.0), [(0.33, 4, 1)]),
    "fade": (lambda rng, shape: rng.uniform(3, 30, shape), [(0.33, 16.5, 7.9)]),
}


def errors_and_coverage(n, terms, noise, rng):
    """RMS errors of the C and of the median, and the C's coverage and share of OK."""
    spec = LIDAR.replace(n=n, weight=0.01, near=[(a, b * SD, sd * SD) for a, b, sd in terms])
    truth = rng.uniform(500, 3500, COUNT)
    windows = truth[:, None] + SD * noise
    results = Estimator(spec).estimate_batch(windows)
    error = results["mean"] - truth
    rms = [np.sqrt(np.mean(e**2)) for e in (error, np.median(windows, axis=1) - truth)]
    covered = np.abs(error) < 1.96 * np.sqrt(results["variance"])
    return *rms, covered.mean(), np.mean(results["status"] == Status.OK)


@pytest.mark.parametrize(("n", "side"), [(12, 1), (16, -1)])
@pytest.mark.parametrize("kind", ONE_SIDED)
def test_one_sided_noise_has_far_less_error_than_under_a_median(kind, n, side):
    rng, (draw, terms) = np.random.default_rng(n), ONE_SIDED[kind]
    shape = COUNT, n
    noise = rng.normal(0, 1, shape) + side * draw(rng, shape) * (rng.random(shape) < 0.33)
    mirrored = [(a, side * b, sd) for a, b, sd in terms]
    ours, median, coverage, ok = errors_and_coverage(n, mirrored, noise, rng)
    assert ours <= 0.6 * median and coverage >= 0.9 and ok >= 0.95


@pytest.mark.parametrize("n", [12, 16])
def test_symmetric_tails_are_no_worse_than_under_a_median(n):
    rng = np.random.default_rng(n)
    noise = rng.standard_t(3, (COUNT, n)) / 0.9
    ours, median, coverage, ok = errors_and_coverage(n, [(0.25, 0, 2.3), (0.02, 0, 7)], noise, rng)
    assert ours <= median and coverage >= 0.9 and ok >= 0.95


def test_an_echo_may_outnumber_the_signal():
    found = Estimator(ECHO).estimate([1000, 1003, 997, 1001, *np.linspace(1054, 1066, 8)])
    assert found.status is Status.OK and found.mean == pytest.approx(1000, abs=1)
    assert found.inliers == pytest.approx(4, abs=0.05)


def test_readings_that_could_as_well_be_all_echoes_are_ambiguous():
    spec = ECHO.replace(near=[(0.47, 60, 5)])
    assert Estimator(spec).estimate(np.linspace(995, 1005, 12)).status is Status.AMBIGUOUS


@pytest.mark.parametrize("spec", [ECHO, TAILS], ids=["echo", "tails"])
def test_the_estimate_is_close_to_the_exact_posterior(spec):
    model, estimator = spec.model(), Estimator(spec)
    kl, elbo_error = [], []
    for window in simulate(model, spec.n, 15, np.random.default_rng(0))[1].astype(np.float32):
        posterior, found = (
            exact.posterior(reference.pose(model, window)),
            estimator.estimate(window),
        )
        kl.append(posterior.kl(found.mean, found.variance))
        elbo_error.append(estimator.explain(window).elbo - (posterior.log_evidence - kl[-1]))
    assert np.median(kl) < 0.005 and np.median(np.abs(elbo_error)) < 0.01


def test_a_spec_without_the_options_has_none_of_their_code():
    text = "".join(render(LIDAR).values())
    assert not any(word in text for word in ("near_term", "component", "shared_sd", "repeats"))


def test_fields_left_at_zero_turn_the_options_off():
    full, plain = Native(LIDAR.replace(near=TAILS.near, shared_sd=3, stuck_after=2)), Native(LIDAR)
    model = full.model(near_terms=[(0, 0, 0)] * 3, shared_sd=0, stuck_after=0)
    for window in simulate(LIDAR.model(), LIDAR.n, 20, np.random.default_rng(0))[1]:
        found, expected = full.solve(model, window), plain.solve(plain.model(), window)
        assert found.status == expected.status
        assert (found.mean, found.variance) == pytest.approx(numbers(expected)[:2], rel=0.01)


@pytest.mark.parametrize("term", [(0.96, 60, 6), (-0.1, 60, 6), (0.3, 1e6, 6), (0.3, 60, 0.1)])
def test_a_senseless_near_term_is_refused(term):
    c = Native(ECHO)
    assert c.solve(c.model(near_terms=[term]), [1000] * ECHO.n).status == Status.BAD_ARGUMENT


def test_shared_error_is_covered_and_changes_nothing_else():
    spec = LIDAR.replace(shared_sd=4)
    truth, windows = simulate(spec.model(), spec.n, COUNT, np.random.default_rng(0))
    found, plain = (Estimator(each).estimate_batch(windows) for each in (spec, LIDAR))
    assert 0.93 < np.mean(np.abs(found["mean"] - truth) < 1.96 * np.sqrt(found["variance"])) < 0.97
    assert found["variance"] == pytest.approx(plain["variance"] + 16, rel=1e-5)
    assert found["mean"] == pytest.approx(plain["mean"], rel=1e-6)
    assert (found["status"] == plain["status"]).all()


@pytest.mark.parametrize("shared_sd", [4, 1e7])
def test_explain_leaves_the_shared_error_out(shared_sd):
    window = simulate(LIDAR.model(), LIDAR.n, 1, np.random.default_rng(0))[1][0]
    found = Estimator(LIDAR.replace(shared_sd=shared_sd)).explain(window)
    assert found.signal == pytest.approx(Estimator(LIDAR).explain(window).signal, abs=0.01)
