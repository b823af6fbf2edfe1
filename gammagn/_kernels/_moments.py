"""Partial moments of the two-piece distribution with loc 0 and scale 1, which is called U here.

Expected shortfall, the GARCH model and the `arch` adapter all take their moments from here. The
two-piece form is that of Fernández and Steel (1998): U is -|Z|/xi with probability 1/(1 + xi²),
and |Z| xi otherwise, where Z is the symmetric variable.
"""

import math

import numpy as np

from .._jit import kernel
from ._radius import inside_outside, log_half_area


@kernel
def partial_moment(order: int, upper: float, c: float, xi: float) -> float:
    """Return E[U^order; U ≤ upper]. An infinite `upper` gives the whole moment.

    With m = order + 1, substituting t = c r^β gives E[|Z|^order; |Z| > r] = E|Z|^order Q(mc, t).
    That Q is the tail of the distribution with shape mc at the radius (r/m^c)^m. `inside_outside`
    takes the log of that radius, and so stays accurate at large β, where t underflows.
    """
    m, log_xi = order + 1.0, math.log(xi)
    log_area = log_half_area(m * c)
    absolute = math.exp(log_area - log_half_area(c) + m * c * math.log(m)) / m
    left = absolute * math.exp(-order * log_xi) / (1 + xi * xi) * (-1 if order % 2 else 1)
    right = absolute * math.exp(order * log_xi) / (1 + 1 / (xi * xi))
    if upper == np.inf:
        return left + right
    log_radius = math.log(abs(upper)) + (log_xi if upper < 0 else -log_xi)
    inside, outside, _ = inside_outside(m * (log_radius - c * math.log(m)), m * c, log_area)
    return left * outside if upper < 0 else left + right * inside


@kernel
def mean_and_deviation(c: float, xi: float) -> tuple[float, float]:
    """Return the mean and the standard deviation of U."""
    mean = partial_moment(1, np.inf, c, xi)
    return mean, math.sqrt(partial_moment(2, np.inf, c, xi) - mean * mean)


@kernel
def standardized_partial_moment(order: int, upper: float, c: float, xi: float) -> float:
    """Return E[z^order; z ≤ upper] for z = (U - mean)/deviation, by the binomial theorem."""
    mean, deviation = mean_and_deviation(c, xi)
    total, coefficient = 0.0, 1.0
    for k in range(order + 1):  # Horner's rule in -mean/deviation
        term = coefficient * partial_moment(k, mean + deviation * upper, c, xi)
        total = term - total * mean / deviation
        coefficient *= (order - k) / (k + 1) / deviation
    return total
