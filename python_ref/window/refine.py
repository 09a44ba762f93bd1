"""Refinement: damped Newton steps on the exact ELBO, by Gauss-Hermite quadrature."""

import numpy as np

from ..choices import EXACT, Choices
from ..model import Array, Gaussian, Problem
from . import rules

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


def _nodes(q: Gaussian) -> Array:
    return np.asarray(q.mean + np.sqrt(q.variance) * NODES)


def newton_step(problem: Problem, q: Gaussian, choices: Choices = EXACT) -> tuple[Gaussian, float]:
    """One step in the mean and the sd together. Returns the new q, and the undamped step in sd."""
    sd, mu = np.sqrt(q.variance), _nodes(q)
    first, second = problem.mixture(mu[:, None]).derivatives()

    # The first and minus the second derivative of the log joint at each node, in units of sd.
    slope = sd * (first + problem.to_prior(mu) / problem.v_p)
    curvature = sd**2 * (second + 1 / problem.v_p)

    # The ELBO's gradient g, and minus its Hessian h, held positive definite.
    g_mean, g_sd = WEIGHTS @ slope, WEIGHTS @ (slope * NODES) + 1
    h_mean = max(WEIGHTS @ curvature, rules.MIN_CURVATURE)
    h_sd = max(WEIGHTS @ (curvature * NODES**2) + 1, rules.MIN_CURVATURE)
    h_both = WEIGHTS @ (curvature * NODES)
    most = rules.MAX_CORRELATION * h_mean * h_sd
    if choices.exceeds("refinement", h_both**2, most, 10 * h_mean * h_sd):
        h_both = 0.0

    step = np.linalg.solve([[h_mean, h_both], [h_both, h_sd]], [g_mean, g_sd])
    length = float(np.hypot(*step))
    d_mean, d_sd = (step * rules.MAX_STEP / max(length, rules.MAX_STEP)).tolist()
    return Gaussian(float(q.mean + sd * d_mean), q.variance * (1 + d_sd) ** 2), length


def signal_probabilities(problem: Problem, q: Gaussian) -> Array:
    """Each reading's probability of being signal, averaged over q."""
    return np.asarray(WEIGHTS @ problem.mixture(_nodes(q)[:, None]).shares[0])


def elbo(problem: Problem, q: Gaussian) -> float:
    """The ELBO of q, by the same quadrature."""
    lift = problem.mixture(_nodes(q)[:, None]).lift
    likelihood = WEIGHTS @ (problem.log_clutter + lift).sum(axis=1)
    ratio = q.variance / problem.v_p
    kl_to_prior = (ratio - 1 - np.log(ratio) + problem.to_prior(q.mean) ** 2 / problem.v_p) / 2
    return float(likelihood - kl_to_prior)
