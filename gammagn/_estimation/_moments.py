"""The method of moments, which matches one moment for each free parameter.

The kurtosis gives c, the skewness xi, the variance the scale and the mean loc. SciPy would use the
first raw moments instead, but the third says nothing of a symmetric distribution's shape.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import optimize

from .._statistics import summary
from ._estimate import C_MAX, C_MIN, Estimate, Start
from ._model import Model
from ._sample import Sample

_RANGES = np.array([(math.log(C_MIN), math.log(C_MAX)), (-9.0, 9.0)])  # Of log c and log xi
# MINPACK sizes its differences and its first step by the point, which is therefore kept far from 0.
_OFFSET = 100.0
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

    standard = summary(c, xi, model.unit_variance, "mv")
    scale = model.scale or float(reach * math.sqrt(variance / standard["v"]))
    loc = float(mean - scale * standard["m"]) if model.loc is None else model.loc
    result = model.result(Start(c, loc, c, loc, scale, xi, math.nan, None), miss <= _MATCHED)
    if result.converged:
        return result
    note = "No distribution of this family has the sample's moments; this is the nearest."
    return replace(result, warnings=(note,))


def _shapes(skewness: float, kurtosis: float, model: Model) -> tuple[float, float, float]:
    """Return the c and xi that come nearest to these moments, and the sum of the squared misses."""
    point, free = np.log([model.c or 0.5, model.xi or 1.0]), model.free[:2]
    if free.all():  # Very heavy tails allow two solutions, and the less skewed one is nearer this.
        point[0] = math.log(max(_shapes(0.0, kurtosis, Model())[0], 0.1))
    limits = _RANGES.tolist()

    def shapes() -> tuple[float, float]:
        c, xi = (math.exp(min(max(point[k], low), high)) for k, (low, high) in enumerate(limits))
        return model.c or c, model.xi or xi

    def misses(moving: np.ndarray) -> np.ndarray:
        point[free] = moving - _OFFSET
        fitted = summary(*shapes(), True, "sk")
        return np.array([math.log((fitted["k"] + 3) / kurtosis), fitted["s"] - skewness])[free]

    if not free.any():
        return *shapes(), 0.0
    start = point[free] + _OFFSET
    found = optimize.leastsq(misses, start, full_output=True, xtol=1e-13, factor=0.5 / _OFFSET)[0]
    miss = float(np.sum(misses(found) ** 2))
    return *shapes(), miss
