"""Each observation's log-likelihood and scores, whether it is exact, rounded or censored.

Every function returns five rows: the log-likelihood, and its derivatives by log c, log xi,
loc/scale and log scale. An interval without probability may give NaN.
"""

import numpy as np

from .._kernels._fitting._scores import fill_scores
from ._limits import NO_LIMITS
from ._sample import Sample


def observation_scores(sample: Sample, c: float, xi: float, loc: float, scale: float) -> np.ndarray:
    """Return the rows for each of `sample.x`, with any truncation allowed for."""
    edges, widths, adjustments = edges_and_widths(sample, loc)
    rows = _scores(edges, widths, c, xi, scale)
    rows[0] += adjustments
    if sample.truncate != NO_LIMITS:
        low, high = np.array(sample.truncate)[:, None]
        rows -= interval_scores(low, high, c, xi, loc, scale)
    return rows


def cell_scores(
    x: np.ndarray, steps: np.ndarray, c: float, xi: float, loc: float, scale: float
) -> np.ndarray:
    """Return the rows for the mean density over each cell x ± step/2."""
    return _scores(x - loc - steps / 2, steps, c, xi, scale)


def interval_scores(
    low: np.ndarray, high: np.ndarray, c: float, xi: float, loc: float, scale: float
) -> np.ndarray:
    """Return the rows for each interval's probability, or the density if its ends are equal."""
    edges, widths = anchored(np.asarray(low, float), np.asarray(high, float), loc)
    is_everything = np.isinf(edges)
    rows = _scores(np.where(is_everything, 0.0, edges), widths, c, xi, scale)
    rows[0] += log_lengths(widths)
    rows[:, is_everything] = 0.0
    return rows


def edges_and_widths(sample: Sample, origin: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the sample's intervals as the kernels take them, measured from `origin`.

    The kernels count every finite interval as its mean density, so the third array is what to add
    to each log-likelihood for it to count as it should.
    """
    widths = sample.steps.copy() if sample.steps.size else np.zeros(sample.x.size)
    edges, adjustments = sample.x - origin - widths / 2, np.zeros(sample.x.size)
    if not sample.is_complete:
        low, high = sample.intervals()
        special = ((low <= sample.truncate[0]) | (high >= sample.truncate[1])) & (low < high)
        special |= sample.kinds != 0 if sample.kinds.size else False
        edges[special], widths[special] = anchored(low[special], high[special], origin)
        adjustments[special] = log_lengths(widths[special]) - np.log(sample.divisors()[special])
    return edges, widths, adjustments


def anchored(low: np.ndarray, high: np.ndarray, origin: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the end of each interval that is nearer to `origin`, and the signed way to the other.

    So a distant or infinite end costs the nearer one no digits.
    """
    from_low = np.abs(low - origin) <= np.abs(high - origin)
    return np.where(from_low, low, high) - origin, np.where(from_low, high - low, low - high)


def log_lengths(widths: np.ndarray) -> np.ndarray:
    """Return the log of each finite interval's length, and 0 for a point or a half-line."""
    return np.log(np.where((widths == 0) | np.isinf(widths), 1.0, np.abs(widths)))


def _scores(edges: np.ndarray, widths: np.ndarray, c: float, xi: float, scale: float) -> np.ndarray:
    out = np.empty((5, edges.size))
    fill_scores(edges, np.array(widths, float), float(c), float(xi), 0.0, float(scale), out)
    return out
