"""The variance equation as the kernels need it: its recursion, derivatives and constraints.

This is the GJR-GARCH(1,1) of Glosten, Jagannathan and Runkle (1993), with a term for a realized
measure x as in Engle's (2002) GARCH-X:

    s(t)² = omega + (arch + leverage [e(t-1) < 0]) e(t-1)² + garch s(t-1)² + realized x(t-1)²

The returns y are standardized to mean 0 and variance 1, and the squares x² to mean 1. This file and
`fitting._risk._equation` hold everything that depends on the form of the equation.
"""

from typing import Any

import numpy as np

from gammagn._jit import inlined, kernel

# The places in the parameter vector `theta`. Any equation's coefficients follow the first three.
MU, LOG_C, LOG_XI, OMEGA, ARCH, LEVERAGE, GARCH, REALIZED = range(8)
SIZE = 8
CONSTRAINTS = 3
# A shock then has a half-life of 7,000 days, which no history can tell from a permanent one.
MAX_PERSISTENCE = 0.9999
ON_BOUND = 1e-7  # A search that a bound stops ends within rounding of it, and far closer than this.


def next_variance(theta: Any, variance: Any, shock: Any, square: Any) -> Any:
    """Return the variance of the day after one with this shock and squared realized measure.

    This is the only recursion. Fits compile it, and simulations apply it to arrays of paths.
    """
    news = (theta[ARCH] + theta[LEVERAGE] * (shock < 0)) * shock * shock
    return theta[OMEGA] + theta[REALIZED] * square + news + theta[GARCH] * variance


_next_variance = inlined(next_variance)


@kernel
def fill_variances(
    y: np.ndarray, squares: np.ndarray, theta: np.ndarray, variances: np.ndarray, by: np.ndarray
) -> None:
    """Fill the variance of each day and of the next, and the rows of `by` with their derivatives.

    As in Fiorentini, Calzolari and Panattoni (1996), the recursion starts from the mean squared
    shock. The shock before the first day counts as negative with probability 1/2.
    """
    mu, arch, leverage, garch = theta[MU], theta[ARCH], theta[LEVERAGE], theta[GARCH]
    coefficients = (mu, 0.0, 0.0, theta[OMEGA], arch, leverage, garch, theta[REALIZED])
    start, carried = 1 + mu * mu, arch + leverage / 2 + garch
    variance = theta[OMEGA] + theta[REALIZED] + carried * start
    by_mu, by_omega, by_realized = 2 * mu * carried, 1.0, 1.0
    by_arch, by_leverage, by_garch = start, start / 2, start
    for t in range(y.size):
        variances[t], by[MU, t], by[OMEGA, t], by[ARCH, t] = variance, by_mu, by_omega, by_arch
        by[LEVERAGE, t], by[GARCH, t], by[REALIZED, t] = by_leverage, by_garch, by_realized
        shock = y[t] - mu
        fall = (shock - abs(shock)) / 2
        by_mu = garch * by_mu - 2 * (arch * shock + leverage * fall)
        by_omega = garch * by_omega + 1
        by_arch = garch * by_arch + shock * shock
        by_leverage = garch * by_leverage + fall * fall
        by_garch = garch * by_garch + variance
        by_realized = garch * by_realized + squares[t]
        variance = _next_variance(coefficients, variance, shock, squares[t])
    variances[y.size] = variance


@kernel
def constrain(
    theta: np.ndarray, downside: tuple[float, float, float], normals: np.ndarray, slack: np.ndarray
) -> None:
    """Move `theta` inside the constraints, and describe them there as normals @ step <= slack.

    The variance must stay positive after a fall. It must also be stationary, both with the true
    share E[z²; z < 0] of the variance that falls carry, and with the customary share of 1/2.
    `downside` holds the true share and its derivatives by log c and log xi. The realized measure
    is given from outside, so stationarity puts no limit on its coefficient.
    """
    share, share_by_c, share_by_xi = downside
    theta[LEVERAGE] = max(theta[LEVERAGE], 0.0 - theta[ARCH])
    persistence = theta[ARCH] + theta[GARCH] + max(theta[LEVERAGE] * share, theta[LEVERAGE] / 2)
    if persistence > MAX_PERSISTENCE:
        for i in range(ARCH, GARCH + 1):
            theta[i] *= MAX_PERSISTENCE / persistence

    normals[0, ARCH] = normals[0, LEVERAGE] = -1.0
    slack[0] = theta[ARCH] + theta[LEVERAGE]
    for k in range(1, CONSTRAINTS):
        weight = share if k == 1 else 0.5
        normals[k, ARCH], normals[k, LEVERAGE], normals[k, GARCH] = 1.0, weight, 1.0
        slack[k] = MAX_PERSISTENCE - theta[ARCH] - weight * theta[LEVERAGE] - theta[GARCH]
    normals[1, LOG_C] = theta[LEVERAGE] * share_by_c
    normals[1, LOG_XI] = theta[LEVERAGE] * share_by_xi
