"""The Ziggurat's table: equal-area layers, and the cut-off at which they close.

Heights are relative to the peak, and the recursion runs in t = c x^β = -log(height), which keeps
its digits where x is within rounding of 1 (near uniform) or the heights are tiny (heavy tails).
"""

import math

import numpy as np

from ..._jit import kernel
from .._radius import inside_outside, log_half_area

# A table is one array with these rows. Layer i spans [0, EDGE[i]] × [HEIGHT[i], HEIGHT[i + 1]].
# In a wedge, the density is within SLACK[i] layer heights of the wedge's diagonal.
EDGE, HEIGHT, SLACK, CONSTANTS = range(4)
# The CONSTANTS row starts with these. TAIL is P(|Z| > cut-off).
C, LAYERS, TAIL = range(3)


@kernel
def _inverse_density(t: float, c: float) -> float:
    """Return log x where the density is e^-t of its peak (the paper's Theorem 2)."""
    return c * math.log(t / c)


@kernel
def stack(t: float, c: float, layers: int, table: np.ndarray) -> float:
    """Stack the layers on the cut-off with c x^β = `t` (the paper's equation 7).

    Return how many layers, fractions included, it takes to reach the peak.
    """
    log_area, s = log_half_area(c), _inverse_density(t, c)
    _, tail, log_tail = inside_outside(s, c, log_area)
    x, y = math.exp(s), math.exp(-t)
    area = x * y + math.exp(log_tail + log_area)
    table[EDGE, 0], table[HEIGHT, 0] = area / y, 0.0
    table[CONSTANTS, C], table[CONSTANTS, LAYERS], table[CONSTANTS, TAIL] = c, layers, tail
    for i in range(1, layers):
        table[EDGE, i], table[HEIGHT, i] = x, y
        rise = area / x
        if y + rise >= 1 or i == layers - 1:
            break
        y += rise
        x = math.exp(_inverse_density(-math.log(y), c))
    table[EDGE, layers], table[HEIGHT, layers] = 0.0, 1.0
    return i + (1 - y) / rise


@kernel
def build(c: float, layers: int) -> np.ndarray:
    """Return the table whose top layer ends at the peak.

    It is padded to a power of two with layers of no width, which the sampler skips.
    """
    width = 2
    while width < layers:
        width *= 2
    table = np.zeros((4, width + 1))

    # A secant search on log(layers needed / layers), which is nearly linear in t.
    low, high = 0.0, c + 12 * math.sqrt(c) + 15
    t = min(math.log(layers) * min(1.0, 1 + c) + c + 2 * math.sqrt(c), 0.9 * high)
    previous, previous_error = np.nan, np.nan
    for _ in range(200):
        error = math.log(stack(t, c, layers, table) / layers)
        low, high = (low, t) if error > 0 else (t, high)
        slope = (error - previous_error) / (t - previous) if previous == previous else 1.0
        step = -error / slope
        if error == 0 or (abs(error) < 1e-6 and abs(step) < 2e-16 * t) or high - low < 4e-16 * t:
            break
        previous, previous_error = t, error
        t = t + step if low < t + step < high else (low + high) / 2
    _bound_wedges(table, c, layers)
    return table


@kernel
def _bound_wedges(table: np.ndarray, c: float, layers: int) -> None:
    """Fill in SLACK: a curve's distance from its chord is bounded by the difference in slope.

    The slope is monotone within a layer, except in the one with the inflection, at t = 1 - c.
    """
    x, y = table[EDGE], table[HEIGHT]
    for i in range(layers):
        slack = 1.0
        if 0 < i < layers - 1 and not y[i] <= math.exp(c - 1) <= y[i + 1]:
            run_over_rise = (x[i] - x[i + 1]) / (y[i + 1] - y[i])
            outer = -y[i] * math.log(y[i]) / (c * x[i]) * run_over_rise
            inner = -y[i + 1] * math.log(y[i + 1]) / (c * x[i + 1]) * run_over_rise
            slack = max(abs(outer - 1), abs(inner - 1))
        table[SLACK, i] = slack
