"""Censored likelihoods and matched moments, which a simplex search minimises."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, stats

from ._estimate import C_MAX, C_MIN, Estimate
from ._sample import Sample

Parameters = tuple[float, ...]
Fixed = list[float | None]  # The shapes, loc and scale; None where free.


def parameters_of(family: Any, law: Any, fixed: Fixed) -> Parameters:
    """Return the family's parameters for (c, xi, loc, scale), with the fixed ones as given."""
    c, xi, loc, scale = law
    found = *family._shapes(c, xi), loc, scale
    return tuple(new if old is None else old for old, new in zip(fixed, found, strict=True))


def censored_cost(family: Any, data: stats.CensoredData) -> Callable[[Parameters], float]:
    """Return minus the log-likelihood of censored data."""

    def cost(parameters: Parameters) -> float:
        low, high = data._interval.T
        # An interval's mass is taken in the tail that it lies in, where it keeps its digits.
        upper = low > parameters[-2]
        near = np.where(upper, family.logsf(low, *parameters), family.logcdf(high, *parameters))
        far = np.where(upper, family.logsf(high, *parameters), family.logcdf(low, *parameters))
        return -float(
            family.logpdf(data._uncensored, *parameters).sum()
            + family.logcdf(data._left, *parameters).sum()
            + family.logsf(data._right, *parameters).sum()
            + (near + np.log(-np.expm1(far - near))).sum()
        )

    return cost


def moment_cost(family: Any, sample: Sample, fixed: Fixed) -> Callable[[Parameters], float]:
    """Match one moment for each free parameter. The raw third moment says nothing of the shape."""
    average = partial(np.average, weights=sample.frequencies())
    mean = average(sample.x)
    deviation = math.sqrt(average((sample.x - mean) ** 2))
    z = (sample.x - mean) / deviation
    skewness, kurtosis = average(z**3), average(z**4)
    shape, *xi, loc, scale = (value is None for value in fixed)
    used = np.array([shape, any(xi), loc, scale])

    def cost(parameters: Parameters) -> float:
        m, v, s, k = family.stats(*parameters, moments="mvsk")
        misses = [np.log((k + 3) / kurtosis), s - skewness, (m - mean) / deviation]
        return float(np.sum(np.square([*misses, np.log(v / deviation**2)])[used]))

    return cost


def minimise(
    family: Any, cost: Callable[[Parameters], float], start: Estimate, fixed: Fixed
) -> Estimate:
    """Minimise `cost` in log c, log xi, loc and log scale, where Laplace is no barrier.

    The result's `loglik` is minus the cost.
    """
    free = np.array([value is None for value in fixed])
    skewed = family.numargs == 2
    origin = np.array([math.log(np.clip(start.c, 0.05, 5)), *[math.log(start.xi)] * skewed, 0, 0])
    unit = start.scale

    def law(moving: np.ndarray) -> tuple[float, float, float, float]:
        point = origin.copy()
        point[free] = moving
        c, xi = math.exp(point[0]), math.exp(point[1]) if skewed else 1.0
        return c, xi, start.loc + unit * point[-2], unit * np.exp(point[-1])

    def objective(moving: np.ndarray) -> float:
        value = cost(parameters_of(family, law(moving), fixed))
        return value if math.isfinite(value) else 1e300

    low, high = math.log(C_MIN), math.log(C_MAX)
    bounds = np.array([(low, high), *[(-9.0, 9.0)] * skewed, *[(-np.inf, np.inf)] * 2])[free]
    moving = np.clip(origin[free], *bounds.T)
    with np.errstate(all="ignore"):
        for size in (0.3, 0.02):  # A restart frees a simplex that has collapsed on a cusp.
            simplex = np.vstack([moving, moving + size * np.eye(moving.size)])
            settings = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-9, "maxfev": 4000}
            found = optimize.minimize(
                objective, moving, method="Nelder-Mead", bounds=bounds, options=settings
            )
            moving = found.x

    notes = []
    if free[0] and not math.log(1e-5) < moving[0] < high - 1e-3:
        notes.append(
            f"The fit ended on a bound of the shape (beta = {math.exp(-moving[0]):g}), so it is no "
            "estimate: the data is near uniform or has many ties. Use more data or fix the shape."
        )
    elif not found.success:
        notes.append(f"The fit did not converge ({found.message}) Fix a parameter to help it.")
    c, xi, loc, scale = law(moving)
    return Estimate(c, loc, scale, xi, -found.fun, not notes, None, tuple(notes), ())
