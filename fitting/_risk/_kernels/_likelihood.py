"""The likelihood of GJR-GARCH(1,1) with two-piece errors, and its gradient.

The series has mean 0 and variance 1. An error z of mean 0 and variance 1 is (u - mean)/deviation,
where u follows the standard two-piece law.
"""

import math
from typing import Any

import numpy as np

from gammagn._jit import at_least, at_most, kernel, log_ratio, mapped, moderate_exp, summed
from gammagn._kernels import inside_outside, log_cell, log_half_area, shape_of

MU, OMEGA, ARCH, LEVERAGE, GARCH, LOG_C, LOG_XI = range(7)
SIZE = 7
# A work array has one column more than the series. Its first rows take each day's scores.
VARIANCE, _GAIN, _U, _POWER, _BY_U, _BY_SPREAD, ROWS = range(SIZE, SIZE + 7)
_NUDGE = 1e-5  # In log c and log xi, for the derivatives of the gamma functions.


@kernel
def standardisation(log_c: float, log_xi: float) -> tuple[float, float, float]:
    """Return the mean and the deviation of u, and E[z²; z < 0], the variance due to falls."""
    c, xi = math.exp(log_c), math.exp(abs(log_xi))  # The longer tail is on the right, for now.
    area, area2, area3 = log_half_area(c), log_half_area(2 * c), log_half_area(3 * c)
    first = math.exp(area2 - area + 2 * c * math.log(2)) / 2
    second = math.exp(area3 - area + 3 * c * math.log(3)) / 3
    mean = first * (xi - 1 / xi)
    variance = second * (xi * xi - 1 + 1 / (xi * xi)) - mean * mean
    above = 0.5
    if mean > 0:
        # Weighted by |u|^k, a power of |u| has the same law with c multiplied by k + 1.
        s = math.log(mean / xi)
        tail = inside_outside(s, c, area)[1]
        tail1 = inside_outside(2 * (s - c * math.log(2)), 2 * c, area2)[1]
        tail2 = inside_outside(3 * (s - c * math.log(3)), 3 * c, area3)[1]
        above = xi * xi * second * tail2 - 2 * mean * xi * first * tail1 + mean * mean * tail
        above *= xi * xi / (1 + xi * xi) / variance
    return math.copysign(mean, log_xi), math.sqrt(variance), above if log_xi < 0 else 1 - above


@kernel
def slopes(theta: np.ndarray, index: int) -> tuple[float, float, float]:
    """Return the derivatives of `standardisation` by the parameter at `index`."""
    along_c, along_xi = _NUDGE * (index == LOG_C), _NUDGE * (index == LOG_XI)
    low = standardisation(theta[LOG_C] - along_c, theta[LOG_XI] - along_xi)
    high = standardisation(theta[LOG_C] + along_c, theta[LOG_XI] + along_xi)
    span = 2 * _NUDGE
    return (high[0] - low[0]) / span, (high[1] - low[1]) / span, (high[2] - low[2]) / span


_logs = mapped(log_ratio)
_gains = mapped(lambda log_variance, deviation: deviation * moderate_exp(-0.5 * log_variance))
_errors = mapped(lambda y, gain, mu, mean: mean + (y - mu) * gain)
_powers = mapped(lambda log, beta: moderate_exp(at_most(at_least(beta * log, -700.0), 300.0)))
_products = mapped(lambda a, b: a * b)


def _stretch_and_square(u: Any, xi: Any, inverse: Any, blur: Any) -> tuple[Any, Any]:
    stretch = np.where(u < 0, xi * xi, inverse * inverse)
    return stretch, at_least(stretch * u * u + blur * blur, 1e-300)


_log_radii = mapped(lambda *law: 0.5 * log_ratio(_stretch_and_square(*law)[1]))


@mapped
def _slopes_in_u(power: Any, u: Any, xi: Any, inverse: Any, blur: Any) -> Any:
    stretch, square = _stretch_and_square(u, xi, inverse, blur)
    return -power * stretch * u / square


_slopes_in_c = mapped(lambda power, log, c, at_peak: at_peak + power * (log - c))
_slopes_in_xi = mapped(lambda by_u, u, at_peak: at_peak - by_u * abs(u))
_slopes_in_spread = mapped(lambda by_u, u, mean: 1 + by_u * (u - mean))
_chained = mapped(lambda direct, by_u, u_by, by_v, v_by: direct + by_u * u_by + by_v * v_by)
_slopes_in_variance = mapped(lambda by_spread, gain, factor: by_spread * gain * gain * factor)
_slopes_in_mu = mapped(lambda by_variance, by_u, gain: by_variance - by_u * gain)
_total = summed(lambda terms: [terms])


@kernel
def _fill_variances(y: np.ndarray, theta: np.ndarray, work: np.ndarray) -> None:
    """Fill the variances, and put their derivatives where the scores will be."""
    mu, omega, arch, leverage = theta[MU], theta[OMEGA], theta[ARCH], theta[LEVERAGE]
    garch, before = theta[GARCH], 1 + mu * mu
    kept = arch + leverage / 2 + garch
    variance, by_mu, by_omega = omega + kept * before, 2 * mu * kept, 1.0
    by_arch, by_leverage, by_garch = before, before / 2, before
    for t in range(y.size):
        work[VARIANCE, t], work[MU, t], work[OMEGA, t] = variance, by_mu, by_omega
        work[ARCH, t], work[LEVERAGE, t], work[GARCH, t] = by_arch, by_leverage, by_garch
        e = y[t] - mu
        fall = (e - abs(e)) / 2
        by_mu, by_omega = garch * by_mu - 2 * (arch * e + leverage * fall), garch * by_omega + 1
        by_arch, by_leverage = garch * by_arch + e * e, garch * by_leverage + fall * fall
        by_garch = garch * by_garch + variance
        variance = (omega + arch * (e * e) + leverage * (fall * fall)) + garch * variance
    work[VARIANCE, y.size] = variance


@kernel
def log_likelihood(
    y: np.ndarray,
    steps: np.ndarray,
    theta: np.ndarray,
    blur: float,
    work: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """Return the log-likelihood, and fill `gradient`, and the scores and variances in `work`.

    A value with a positive step counts as its cell. For the others, `blur` rounds off the peak of
    the density: the radius r becomes √(r² + blur²).
    """
    n, c, xi = y.size, math.exp(theta[LOG_C]), math.exp(theta[LOG_XI])
    mean, deviation, _ = standardisation(theta[LOG_C], theta[LOG_XI])
    shape = shape_of(c)
    peak = -shape.log_area[0] - math.log(xi + 1 / xi)
    peak_by_c = (shape.log_area[1] - shape.log_area[2]) / math.log(shape.c[2] / shape.c[1])

    # A day's log-likelihood is log gain + peak - c power, where u = mean + gain (y - mu).
    _fill_variances(y, theta, work)
    variances, gain, u = work[VARIANCE], work[_GAIN, :n], work[_U, :n]
    power, by_u, by_spread = work[_POWER, :n], work[_BY_U, :n], work[_BY_SPREAD, :n]
    by_c, by_xi = work[LOG_C, :n], work[LOG_XI, :n]
    _logs(u, (variances,))
    _gains(gain, (u, deviation))
    log_gains = n * math.log(deviation) - _total(0, n, (u,))[0] / 2
    _errors(u, (y, gain, theta[MU], mean))
    _log_radii(by_c, (u, xi, 1 / xi, blur))
    _powers(power, (by_c, 1 / c))
    _slopes_in_c(by_c, (power, by_c, c, peak_by_c))
    _slopes_in_u(by_u, (power, u, xi, 1 / xi, blur))
    _slopes_in_xi(by_xi, (by_u, u, -math.tanh(theta[LOG_XI])))
    _slopes_in_spread(by_spread, (by_u, u, mean))
    for t in range(n):
        if steps[t] > 0:
            value, by_u[t], by_size, by_c[t], by_xi[t] = log_cell(
                u[t], steps[t] * gain[t], xi, shape
            )
            power[t], by_spread[t] = (peak - value) / c, 1 + by_size - by_u[t] * mean

    for k in range(LOG_C, SIZE):
        mean_by, deviation_by, _ = slopes(theta, k)
        _chained(work[k, :n], (work[k], by_u, mean_by, by_spread, deviation_by / deviation))
    _slopes_in_variance(u, (by_spread, gain, -0.5 / (deviation * deviation)))
    for k in range(LOG_C):
        _products(work[k, :n], (work[k], u))
    _slopes_in_mu(work[MU, :n], (work[MU], by_u, gain))
    for k in range(SIZE):
        gradient[k] = _total(0, n, (work[k],))[0]
    return log_gains + n * peak - c * _total(0, n, (power,))[0]
