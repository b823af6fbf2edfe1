"""The log-likelihood of a GARCH model with two-piece innovations, and its scores.

An innovation z, of mean 0 and variance 1, is (u - mean)/deviation, where u has the two-piece
distribution with loc 0 and scale 1. The variances and their derivatives come from `_equation`.
"""

import math
from typing import Any

import numpy as np

from gammagn._jit import at_least, at_most, kernel, log_ratio, mapped, moderate_exp, summed
from gammagn._kernels import log_cell, mean_and_deviation, shape_of

from ._equation import LOG_C, LOG_XI, MU, OMEGA, SIZE, fill_variances

# The rows of the work array, which has one column more than the series. The first SIZE rows take
# each day's scores.
VARIANCE, _GAIN, _U, _POWER, _BY_U, _BY_SPREAD, ROWS = range(SIZE, SIZE + 7)
# The step in log c and log xi for central differences of the moments. It is near the cube root of
# the machine epsilon, which balances truncation against rounding at an error of about 1e-10.
_STEP = 1e-5

_logs = mapped(log_ratio)
_gains = mapped(lambda log_variance, deviation: deviation * moderate_exp(-0.5 * log_variance))
_two_piece_values = mapped(lambda y, gain, mu, mean: mean + (y - mu) * gain)
# The cap of e^300 leaves room to square a score without overflow.
_powers = mapped(lambda log, beta: moderate_exp(at_most(at_least(beta * log, -700.0), 300.0)))
_products = mapped(lambda a, b: a * b)


def _stretch_and_square(u: Any, xi: Any, inverse: Any, smoothing: Any) -> tuple[Any, Any]:
    stretch = np.where(u < 0, xi * xi, inverse * inverse)
    return stretch, at_least(stretch * u * u + smoothing * smoothing, 1e-300)


_log_radii = mapped(lambda *arguments: 0.5 * log_ratio(_stretch_and_square(*arguments)[1]))


@mapped
def _scores_of_u(power: Any, u: Any, xi: Any, inverse: Any, smoothing: Any) -> Any:
    stretch, square = _stretch_and_square(u, xi, inverse, smoothing)
    return -power * stretch * u / square


_scores_of_c = mapped(lambda power, log, c, at_peak: at_peak + power * (log - c))
_scores_of_xi = mapped(lambda by_u, u, at_peak: at_peak - by_u * abs(u))
_scores_of_spread = mapped(lambda by_u, u, mean: 1 + by_u * (u - mean))
_chained = mapped(lambda direct, by_u, u_by, by_v, v_by: direct + by_u * u_by + by_v * v_by)
_scores_of_variance = mapped(lambda by_spread, gain, factor: by_spread * gain * gain * factor)
_scores_of_mu = mapped(lambda through_variance, by_u, gain: through_variance - by_u * gain)
_total = summed(lambda terms: [terms])


@kernel
def log_likelihood(
    y: np.ndarray,
    squares: np.ndarray,
    steps: np.ndarray,
    theta: np.ndarray,
    smoothing: float,
    work: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """Return the log-likelihood, and fill `gradient`, and the scores and variances in `work`.

    A return with a positive step counts as the probability of its cell. For the others, `smoothing`
    rounds off the peak of the density: the radius r becomes √(r² + smoothing²).
    """
    n, c, xi = y.size, math.exp(theta[LOG_C]), math.exp(theta[LOG_XI])
    mean, deviation = mean_and_deviation(c, xi)
    shape = shape_of(c)
    peak = -shape.log_area[0] - math.log(xi + 1 / xi)
    peak_by_c = (shape.log_area[1] - shape.log_area[2]) / math.log(shape.c[2] / shape.c[1])

    # With gain = deviation/s, u = mean + gain (y - mu) and power = r^β, a day's log-likelihood is
    # log(gain) + peak - c power. `by_spread` is its derivative by log(gain).
    variances, gain, u = work[VARIANCE], work[_GAIN, :n], work[_U, :n]
    power, by_u, by_spread = work[_POWER, :n], work[_BY_U, :n], work[_BY_SPREAD, :n]
    by_c, by_xi = work[LOG_C, :n], work[LOG_XI, :n]
    fill_variances(y, squares, theta, variances, work)
    _logs(u, (variances,))
    _gains(gain, (u, deviation))
    log_gains = n * math.log(deviation) - _total(0, n, (u,))[0] / 2
    _two_piece_values(u, (y, gain, theta[MU], mean))
    _log_radii(by_c, (u, xi, 1 / xi, smoothing))
    _powers(power, (by_c, 1 / c))
    _scores_of_c(by_c, (power, by_c, c, peak_by_c))
    _scores_of_u(by_u, (power, u, xi, 1 / xi, smoothing))
    _scores_of_xi(by_xi, (by_u, u, -math.tanh(theta[LOG_XI])))
    _scores_of_spread(by_spread, (by_u, u, mean))
    for t in range(n):
        if steps[t] > 0:
            value, by_u[t], by_size, by_c[t], by_xi[t] = log_cell(
                u[t], steps[t] * gain[t], xi, shape
            )
            power[t], by_spread[t] = (peak - value) / c, 1 + by_size - by_u[t] * mean

    # The shapes also act through the mean and the deviation, and the rest through the variance.
    for k in range(LOG_C, OMEGA):
        along_c, along_xi = math.exp(_STEP * (k == LOG_C)), math.exp(_STEP * (k == LOG_XI))
        low = mean_and_deviation(c / along_c, xi / along_xi)
        high = mean_and_deviation(c * along_c, xi * along_xi)
        mean_by, deviation_by = (high[0] - low[0]) / (2 * _STEP), (high[1] - low[1]) / (2 * _STEP)
        _chained(work[k, :n], (work[k], by_u, mean_by, by_spread, deviation_by / deviation))
    _scores_of_variance(u, (by_spread, gain, -0.5 / (deviation * deviation)))
    for k in range(SIZE):
        if k == MU or k >= OMEGA:
            _products(work[k, :n], (work[k], u))
    _scores_of_mu(work[MU, :n], (work[MU], by_u, gain))
    for k in range(SIZE):
        gradient[k] = _total(0, n, (work[k],))[0]
    return log_gains + n * peak - c * _total(0, n, (power,))[0]
