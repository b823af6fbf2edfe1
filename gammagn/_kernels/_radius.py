"""The distribution of |Z|: the regularized incomplete gamma functions P and Q at (c, c |z|^β).

The functions take s = log|z|. Near the uniform distribution the power t = c |z|^β underflows, so
SciPy's functions of t fail, while t^c = c^c |z| stays an ordinary number. DLMF is the NIST Digital
Library of Mathematical Functions.
"""

import math

import numpy as np

from .._jit import kernel

_EPS = 2.0**-53
# ζ(k)/k from k = 26 down to 2, for the series of log Γ(1 + c) (DLMF 5.7.3)
_LOG_GAMMA_SERIES = np.array([
    0.03846153903467519, 0.04000000119214014, 0.04166666915034121, 0.04347826605304026,
    0.04545455629320467, 0.04761907033014223, 0.05000004769810169, 0.05263167937961666,
    0.055555767627403614, 0.05882397865868458, 0.06250095514121304, 0.06666870588242046,
    0.07143294629536134, 0.0769325164113522, 0.083353840546109, 0.09095401714582904,
    0.10009945751278179, 0.11133426586956469, 0.12550966952474304, 0.14404989676884614,
    0.16955717699740822, 0.207385551028674, 0.27058080842778454, 0.40068563438653143,
    0.8224670334241132,
])  # fmt: skip


@kernel
def _log_gamma_1p(c: float) -> float:
    """Return log Γ(1 + c), keeping the digits of a small c that 1 + c would lose."""
    if c > 0.2:
        return math.lgamma(1 + c)
    series = 0.0
    for coefficient in _LOG_GAMMA_SERIES:
        series = coefficient - c * series
    return c * (c * series - np.euler_gamma)


@kernel
def log_half_area(c: float) -> float:
    """Return the log of c^(-c) Γ(1 + c), the area under exp(-c z^β) for z > 0."""
    if c > 1e4:  # Stirling's series, without the two large terms that cancel.
        return 0.5 * math.log(2 * math.pi * c) - c + 1 / (12 * c)
    return _log_gamma_1p(c) - c * math.log(c)


@kernel
def log_unit_variance_stretch(c: float) -> float:
    """Return log(1/(σ √3)) for the standard deviation σ. It vanishes at the uniform end."""
    return c * math.log(c) - 0.5 * (_log_gamma_1p(3 * c) - _log_gamma_1p(c))


@kernel
def power(s: float, c: float) -> float:
    """Return t = c |z|^β."""
    return c * math.exp(s / c)


@kernel
def inside_outside(s: float, c: float, log_area: float) -> tuple[float, float, float]:
    """Return P(|Z| < e^s), P(|Z| > e^s) and the log of the latter, each to relative accuracy."""
    t = power(s, c)
    lead = s - log_area  # log of t^c / Γ(1 + c)
    if t == np.inf:
        return 1.0, 0.0, -np.inf
    if c > 1e4 and abs(s) < 0.1 * c:
        return _near_huge_mean(s / c, c)
    if t > max(2.0, c + 1):
        log_q = lead - t + math.log(c * _continued_fraction(t, c))
        q = math.exp(log_q)
        return 1 - q, q, log_q
    if c <= 1:  # DLMF 8.7.1. Q is about c here, so it cannot come from 1 - P.
        rest = math.exp(lead) * c * _alternating_series(t, c)
        p, q = math.exp(lead) + rest, -math.expm1(lead) - rest
    else:
        p = math.exp(lead - t) * _rising_series(t, c)
        q = 1 - p
    return p, q, math.log(q) if q < 0.5 else math.log1p(-p)


@kernel
def _alternating_series(t: float, c: float) -> float:
    """Return the sum of (-t)^n / (n! (c + n)) from n = 1."""
    total, term, n = 0.0, 1.0, 0
    while abs(term) > _EPS * abs(total):
        n += 1
        term *= -t / n
        total += term / (c + n)
    return total


@kernel
def _rising_series(t: float, c: float) -> float:
    """Return the sum of t^n / ((c + 1) ... (c + n)) from n = 0 (DLMF 8.7.1)."""
    total, term, n = 1.0, 1.0, 0
    while term > _EPS * total:
        n += 1
        term *= t / (c + n)
        total += term
    return total


@kernel
def _continued_fraction(t: float, c: float) -> float:
    """Return Γ(c, t) e^t / t^c by Legendre's fraction, summed as a series (Gautschi, 1979)."""
    denominator = t + 1 - c
    total, term, ratio, n = 1.0, 1.0, 0.0, 0
    while abs(term) > _EPS * total:
        n += 1
        a = n * (n - c) / denominator / (denominator + 2) * (1 + ratio)
        denominator += 2
        ratio = a / (1 - a)
        term *= ratio
        total += term
    return total / (t + 1 - c)


@kernel
def _near_huge_mean(u: float, c: float) -> tuple[float, float, float]:
    """Temme's expansion (DLMF 8.12) at t = c e^u, where the other forms need √c terms."""
    half_square, term = 0.0, u
    for n in range(2, 14):  # e^u - 1 - u
        term *= u / n
        half_square += term
    eta = math.copysign(math.sqrt(2 * half_square), u)
    c0 = -1 / 3 + eta * (1 / 12 + eta * (-2 / 135 + eta * (1 / 864 + eta / 2835)))
    c1 = -1 / 540 + eta * (-1 / 288 + eta / 378)
    rest = math.exp(-c * half_square) / math.sqrt(2 * math.pi * c) * (c0 + c1 / c)
    y = eta * math.sqrt(c / 2)
    q = 0.5 * math.erfc(y) + rest
    return 0.5 * math.erfc(-y) - rest, q, math.log(q)


@kernel
def log_radius(p: float, q: float, c: float, log_area: float) -> float:
    """Invert `inside_outside`: return the s at which it gives `p` and `q`, which sum to 1.

    The log of either probability is concave in s, so Newton's method on the smaller one converges
    monotonically. Halley's correction is applied once it is small.
    """
    if p == 0 or q == 0:
        return -np.inf if p == 0 else np.inf
    upper = q < p
    target = math.log(min(p, q))
    s = _first_guess(upper, target, c, log_area)
    for _ in range(200):
        inside, _, log_outside = inside_outside(s, c, log_area)
        t = power(s, c)
        value = log_outside if upper else math.log(inside)
        log_density = s - t - log_area if c < 1e8 else _log_density_huge(s, c)
        slope = (-1 if upper else 1) * math.exp(log_density - value)
        step = (target - value) / slope
        correction = 0.5 * step * (1 - t / c - slope)
        s += step / (1 + correction) if abs(correction) < 0.5 else step
        if not abs(target - value) > 1e-6:  # The step just taken cubed this error.
            break
    return s


@kernel
def _log_density_huge(s: float, c: float) -> float:
    """Return the log density of log|Z| in its normal limit, where the exact form cancels."""
    return -0.5 * (s * s / c + math.log(2 * math.pi * c))


@kernel
def _first_guess(upper: bool, target: float, c: float, log_area: float) -> float:
    """Start `log_radius` from an asymptotic form. The start affects only the number of steps."""
    if c > 30:  # log|Z| is close to normal with variance c.
        return (1 if upper else -1) * min(math.sqrt(-2 * c * (target + 0.69)), 2 * c)
    flat = log_area + (math.log1p(-math.exp(target)) if upper else target)  # Exact as t → 0.
    if not upper or (c <= 1 and power(flat, c) < 0.3):
        return flat
    if c > 1:
        t = c + math.sqrt(-2 * c * (target + 0.69)) - (target + 0.69) / 1.5
    else:
        t = max(-target - math.lgamma(c), 0.0)
        t = max(t - (1 - c) * math.log1p(t), 0.4)
    return c * math.log(t / c)
