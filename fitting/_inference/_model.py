"""Which parameters a fit leaves free, and the distribution that an estimate stands for."""

import math
from numbers import Real
from typing import Any

from gammagn import gammagn, skew_gammagn
from gammagn._estimation import C_MAX, Estimate, Model
from gammagn._shape import c_to_gamma

from .._arguments import checked_shape

# Uncertainty is worked out in the coordinates (log c, log xi, loc / fitted scale, log scale),
# which are free of units and close to normal. These are their positions.
SHAPE, XI, LOC, SCALE = range(4)
NAMES = ("gamma", "xi", "loc", "scale")
# Models within 2 of each other in AIC are about equally good (Burnham and Anderson, 2002).
CLEAR_AIC_GAP = 2.0


def checked_model(
    gamma: float | None,
    beta: float | None,
    xi: float | None,
    loc: float | None,
    scale: float | None,
    skew: bool,
    paper_range: bool,
) -> Model:
    """Build the model that the options of `fit` describe."""
    c = checked_shape(gamma, beta)
    for name, value in (("xi", xi), ("loc", loc), ("scale", scale)):
        if value is not None and not isinstance(value, Real):
            raise TypeError(f"{name} must be one number, or None to estimate it, got {value!r}")
    for name, value in (("xi", xi), ("scale", scale)):
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite, got {value}")
    if loc is not None and not math.isfinite(loc):
        raise ValueError(f"loc must be finite, got {loc}")
    if paper_range and c is not None and c > 1:
        raise ValueError(
            f"{named_shape(gamma, beta)} is outside the paper's range gamma > 1, which is "
            "beta > 1; drop one of the two options"
        )
    return Model(c, 1.0 if xi is None and not skew else xi, loc, scale, 1 if paper_range else C_MAX)


def named_shape(gamma: float | None, beta: float | None) -> str:
    """Return the shape as the caller gave it, for a message."""
    return f"gamma = {gamma}" if beta is None else f"beta = {beta}"


def distribution(c: float, xi: float) -> tuple[Any, tuple[float, ...]]:
    """Return the distribution and its shapes, unfrozen because freezing costs as much as a fit."""
    gamma = float(c_to_gamma(c))
    return (gammagn, (gamma,)) if xi == 1 else (skew_gammagn, (gamma, xi))


def has_maximum(fitted: Estimate) -> bool:
    """Whether the likelihood reached is a maximum, and so can be compared with another."""
    return not fitted.is_degenerate


def information_criteria(loglik: float, free: int, nobs: float) -> tuple[float, float]:
    """Return AIC and BIC."""
    return 2 * free - 2 * loglik, free * math.log(nobs) - 2 * loglik
