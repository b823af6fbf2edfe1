"""The method of moments, which matches one moment for each free parameter.

The kurtosis gives c, the skewness xi, the variance the scale and the mean loc. SciPy would use the
first raw moments instead, but the third says nothing of a symmetric distribution's shape.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import optimize

from .._shape import log_radial_moment
from ._estimate import C_MAX, C_MIN, Estimate, Start
from ._model import Model
from ._sample import Sample

_RANGES = np.array([(math.log(C_MIN), math.log(C_MAX)), (-9.0, 9.0)])  # Of log c and log xi
_MATCHED = 1e-8  # The sum of the squared misses in skewness and log kurtosis that counts as none


def estimate(sample: Sample, model: Model) -> Estimate:
    """Return the distribution that has the sample's moments, or the nearest to that."""
    shares, reach = sample.frequencies() / sample.n, sample.x[-1] - sample.x[0]
    mean = float(shares @ sample.x)
    z = (sample.x - mean) / reach
    weighted_squares = shares * z * z
    variance, third, fourth = (
        weighted_squares.sum(),
        weighted_squares @ z,
        weighted_squares @ (z * z),
    )
    c, xi, miss = _shapes(third / variance**1.5, fourth / variance**2, model)

    unit_mean, unit_variance, _, _ = _moments(c, xi)
    stretch = 1.0 if model.unit_variance else math.exp(log_radial_moment(2, c) / 2)
    scale = model.scale or float(reach * math.sqrt(variance / unit_variance) / stretch)
    loc = mean - scale * stretch * unit_mean if model.loc is None else model.loc
    result = model.result(Start(c, loc, c, loc, scale, xi, math.nan, None), miss <= _MATCHED)
    if result.converged:
        return result
    note = "No distribution of this family has the sample's moments; this is the nearest."
    return replace(result, warnings=(note,))


def _shapes(skewness: float, kurtosis: float, model: Model) -> tuple[float, float, float]:
    """Return the c and xi that come nearest to these moments, and the sum of the squared misses."""
    point, free = np.log([model.c or 0.5, model.xi or 1.0]), model.free[:2]
    limits = _RANGES.tolist()

    def shapes() -> tuple[float, float]:
        c, xi = (math.exp(min(max(point[k], low), high)) for k, (low, high) in enumerate(limits))
        return model.c or c, model.xi or xi

    def misses(moving: np.ndarray) -> np.ndarray:
        point[free] = moving - 1
        _, _, fitted_skewness, fitted_kurtosis = _moments(*shapes())
        return np.array([math.log(fitted_kurtosis / kurtosis), fitted_skewness - skewness])[free]

    if not free.any():
        return *shapes(), 0.0
    # MINPACK sizes its first step and its differences by the start, which is therefore not 0.
    found = optimize.leastsq(misses, point[free] + 1, full_output=True, xtol=1e-12, factor=1)[0]
    miss = float(np.sum(misses(found) ** 2))
    return *shapes(), miss


def _moments(c: float, xi: float) -> tuple[float, float, float, float]:
    """Return the mean, variance, skewness and kurtosis, where the variance is 1 at xi = 1.

    These are the formulas of `Family._stats` for single numbers, at a twentieth of their cost.
    """
    logs = [math.lgamma(1 + k * c) - math.log(k) for k in range(1, 6)]  # log Γ(kc) + log c
    m1, m3, m4 = (math.exp(logs[k] - logs[0] - k / 2 * (logs[2] - logs[0])) for k in (1, 3, 4))
    d = xi - 1 / xi
    mean, second = m1 * d, 1 + d**2
    third, fourth = m3 * d * (2 + d**2), m4 * (1 + 3 * d**2 + d**4)
    variance = second - mean**2
    central3 = third - 3 * mean * second + 2 * mean**3
    central4 = fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4
    return mean, variance, central3 / variance**1.5, central4 / variance**2
