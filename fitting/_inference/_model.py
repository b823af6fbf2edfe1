"""Which parameters a fit leaves free, and the law that an estimate stands for."""

import math
from numbers import Real
from typing import Any

from gammagn import gammagn, skew_gammagn
from gammagn._estimation import C_MAX, Estimate, Model
from gammagn._shape import c_to_gamma, checked_c

# Uncertainty is worked out in the coordinates (log c, log xi, loc / fitted scale, log scale),
# which are free of units and close to normal. These are their positions.
SHAPE, XI, LOC, SCALE = range(4)
NAMES = ("gamma", "xi", "loc", "scale")
# The usual rule of thumb: models within 2 of each other in AIC are about equally good.
CLEAR_AIC_GAP = 2.0


def checked_model(
    gamma: float | None,
    xi: float | None,
    loc: float | None,
    scale: float | None,
    skew: bool,
    paper_range: bool,
) -> Model:
    """Build the model that the options of `fit` describe."""
    for name, value in zip(NAMES, (gamma, xi, loc, scale), strict=True):
        if value is not None and not isinstance(value, Real):
            raise TypeError(f"{name} must be one number, or None to estimate it, got {value!r}")
    for name, value in (("xi", xi), ("scale", scale)):
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite, got {value}")
    if loc is not None and not math.isfinite(loc):
        raise ValueError(f"loc must be finite, got {loc}")
    c = None if gamma is None else checked_c(gamma)
    if paper_range and c is not None and c > 1:
        raise ValueError(f"gamma = {gamma} is outside the paper's range gamma > 1; drop one option")
    return Model(c, 1.0 if xi is None and not skew else xi, loc, scale, 1 if paper_range else C_MAX)


def distribution(c: float, xi: float) -> tuple[Any, tuple[float, ...]]:
    """Return the distribution and its shapes, unfrozen because freezing costs as much as a fit."""
    gamma = float(c_to_gamma(c))
    return (gammagn, (gamma,)) if xi == 1 else (skew_gammagn, (gamma, xi))


def has_maximum(fitted: Estimate) -> bool:
    """Whether the likelihood reached is a maximum, and so can be compared with another."""
    return fitted.bound != "spike"


def information_criteria(loglik: float, free: int, nobs: float) -> tuple[float, float]:
    """Return AIC and BIC."""
    return 2 * free - 2 * loglik, free * math.log(nobs) - 2 * loglik


law = distribution
