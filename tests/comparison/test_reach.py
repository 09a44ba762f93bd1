"""The accuracy that the default solver must keep, in generated float32 C, on the paper's model."""

import json
from functools import cache

import numpy as np
import pytest
from support import real_data

from cluttergen.comparison.study import DEFAULT, study
from cluttergen.comparison.windows import simulated
from cluttergen.host import Estimator
from cluttergen.reference import exact, pose
from cluttergen.reference.methods import METHODS, ep
from cluttergen.spec import load_spec

pytestmark = pytest.mark.slow

WINDOWS = 1000


@cache
def scores(n):
    windows = simulated(load_spec(None, n=n, precision="float32"), WINDOWS, seed=0)
    assert len(windows) == WINDOWS
    return study(windows, {name: METHODS[name] for name in ("ep", "best_gaussian")}).scores


@pytest.mark.parametrize("n", [5, 10, 20, 100])
def test_never_fails(n):
    assert scores(n)[DEFAULT].failures == {}


@pytest.mark.parametrize("n", [10, 20, 100])
def test_is_no_worse_than_ep_in_nine_windows_of_ten(n):
    assert scores(n)["ep"].default_no_worse >= 0.9


@pytest.mark.parametrize(("n", "margin"), [(5, 0.15), (10, 0.15), (20, 0.05), (100, 0.05)])
def test_median_kl_is_near_the_best_gaussians(n, margin):
    assert scores(n)[DEFAULT].median_kl <= (1 + margin) * scores(n)["best_gaussian"].median_kl


@pytest.mark.parametrize("n", [5, 10, 20, 100])
def test_the_best_gaussian_is_a_fair_yardstick(n):
    assert scores(n)["best_gaussian"].failures == {}
    assert scores(n)["best_gaussian"].median_kl <= scores(n)[DEFAULT].median_kl


def test_beats_ep_on_the_papers_figure_3():
    readings = json.loads(real_data("paper_figures.json").read_text())[0]["x"]
    spec = load_spec(None, n=20, precision="float32")
    posterior = exact.posterior(pose(spec.model(), readings))
    ours, theirs = Estimator(spec).estimate(readings), ep(posterior.problem)
    assert theirs.failure is None
    assert posterior.kl(ours.mean, ours.variance) < posterior.kl(theirs.mean, theirs.variance)


def test_elbo_of_the_c_is_close_to_quadrature():
    windows = simulated(load_spec(None, n=20, precision="float32"), WINDOWS, seed=0)
    estimator, errors = Estimator(windows.spec), []
    for i, readings in enumerate(windows.readings):
        found = estimator.estimate(readings)
        expected = exact.elbo(windows.problem(i), found.mean, found.variance)
        errors.append(abs(estimator.explain(readings).elbo - expected))
    assert np.median(errors) < 0.02
