"""How an estimate accounts for its window."""

import numpy as np
from numpy.typing import ArrayLike

from ..model import Array
from ..window import rules
from ..window.estimator import Explanation
from ..window.gradient import signal_share
from .model import Models, column, log_peak, pose, usable
from .steps import cholesky_columns, sigma_points


def _own_covariance(models: Models, covariance: Array, has_data: bool) -> Array:
    """That of q itself, in noise sd. Where shared error has all but hidden it, a narrow one."""
    noise_sd, prior_sd, shared_sd = (
        column(models, field) for field in ("noise_sd", "prior_sd", "shared_sd")
    )
    variance, narrow = np.diag(covariance), np.minimum(prior_sd, rules.MIN_OWN_SD * noise_sd) ** 2
    rest = np.maximum(variance * (1 - rules.SUM_ROUNDING) - shared_sd**2, narrow)
    sd = np.sqrt(np.where(has_data & (shared_sd > 0), rest, variance))
    most = rules.MAX_RESULT_CORRELATION
    correlation = np.clip(covariance / np.outer(sd, sd), -most, most)
    np.fill_diagonal(correlation, 1)
    return np.asarray(correlation * np.outer(sd / noise_sd, sd / noise_sd))


def explain(
    models: Models,
    readings: ArrayLike,
    mean: Array,
    covariance: Array,
    densities: ArrayLike | None = None,
) -> Explanation:
    """Each reading's probability of being signal, and the ELBO, both averaged at sigma points."""
    x = np.asarray(readings, dtype=np.float64)
    p_c = None if densities is None else np.asarray(densities, dtype=np.float64)
    problem = pose(models, x, p_c).scaled(mean)
    S = _own_covariance(models, covariance, len(problem.x) > 0)
    points, weights = sigma_points(np.zeros_like(mean), S)
    cost = ((problem.x - points[:, None]) ** 2).sum(axis=2) / 2
    signal = np.zeros(len(x))
    signal[usable(models, x, p_c)] = weights @ signal_share(problem.log_odds - cost)

    likelihood = weights @ (log_peak(models) + np.logaddexp(-cost, -problem.log_odds)).sum(axis=1)
    spread = problem.prior_precision * (np.diag(S) + problem.mu_p**2)
    narrowing = np.log(problem.prior_precision * np.diag(cholesky_columns(S)) ** 2)
    return Explanation(signal, float(likelihood - (spread - 1 - narrowing).sum() / 2))
