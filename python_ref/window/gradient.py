"""Section 3 of the paper: the analytical approximation of the ELBO gradient."""

from typing import NamedTuple

import numpy as np

from ..model import MIN_LOG_ODDS, Array, Problem


class Terms(NamedTuple):
    """The E-step's quantities, one of each for every reading."""

    pi: Array
    v_hat: Array
    A: Array
    B: Array
    C: Array
    D: Array


def signal_share(log_odds: Array) -> Array:
    """pi_i: the share of a likelihood factor that is signal."""
    odds = np.exp(log_odds)
    return np.where(log_odds > MIN_LOG_ODDS, odds / (1 + odds), 0.0)


class NearClutter(NamedTuple):
    """The near terms, held at their shares at mu_q.

    To the signal they are more clutter. They also say where mu is, as a Gaussian factor would.
    """

    log_clutter: Array  # ln(w P_c + their densities), at each reading
    slope: float  # of the log of that Gaussian, at mu_q
    precision: float
    doubt: float = 0.0  # about how much precision mu would lose if the shares moved with it


def near_clutter(problem: Problem, mu_q: float, v_g: float | None = None) -> NearClutter:
    """What the near terms add to one iteration."""
    if not problem.near:
        return NearClutter(problem.log_clutter, 0.0, 0.0)
    m = problem.mixture(mu_q, v_g)
    return NearClutter(
        problem.log_clutter + np.log1p(np.exp(m.log_odds[1:]).sum(axis=0)),
        float((m.shares * m.slope)[1:].sum()),
        float((m.shares * m.precision)[1:].sum()),
        float((m.shares * (1 - m.shares) * (m.slope**2 + m.precision))[1:].sum()),
    )


def terms(problem: Problem, mu_q: float, v_q: float, v_g: float | None = None) -> Terms:
    """Approximate each factor about its own point epsilon_i. Annealing passes its own v_g."""
    v_g = v_g or problem.v_g
    u = problem.residuals(mu_q) / (v_g + v_q)
    log_odds = problem.log_peak(v_g) - v_g * u**2 / 2 - near_clutter(problem, mu_q, v_g).log_clutter
    pi = signal_share(log_odds)
    not_pi = 1 / (1 + np.exp(log_odds))  # 1 - pi, without cancellation
    v_hat = v_g / (not_pi * (pi * v_g * u**2 + 1) * v_q + v_g)
    A = np.exp(-(1 - pi**2 * v_hat) * v_q * u**2 / 2)
    B = pi * np.sqrt(v_hat) * A * (v_g + pi * v_hat * v_q) / (v_g + v_q)
    C = pi * np.sqrt(v_hat) * A * v_hat
    D = not_pi * v_hat * (1 + (pi * v_g * u**2 + 1) * v_q / v_g) * B  # (1 - pi v_hat) B, likewise
    return Terms(pi, v_hat, A, B, C, D)


def approximate_gradient(problem: Problem, mu_q: float, v_q: float) -> tuple[float, float]:
    """The approximate derivatives of the ELBO in mu_q and in v_q."""
    t = terms(problem, mu_q, v_q)
    e, v_g, v_p = problem.residuals(mu_q), problem.v_g, problem.v_p
    G_mu = t.B @ e / v_g + problem.to_prior(mu_q) / v_p
    G_v = (-t.C.sum() / v_g + t.D @ e**2 / v_g / (v_g + v_q) + 1 / v_q - 1 / v_p) / 2
    near = near_clutter(problem, mu_q)
    return float(G_mu + near.slope), float(G_v - near.precision / 2)
