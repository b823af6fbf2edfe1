"""Checks of the options that several functions share."""

from numbers import Integral, Real
from typing import Any

from gammagn._problem import Problem, Term
from gammagn._shape import beta_to_gamma, checked_c

GAMMA, BETA = Term("gamma="), Term("beta=")
# Results report γ = β/(β - 1), which a double cannot tell from 1 or from 0 outside this range.
_SMALLEST_BETA, _LARGEST_BETA = 1e-300, 1e15


def checked_count(name: str, value: Any, least: int) -> int:
    """Return `value` if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be an integer of at least {least}, got {value!r}")
    return int(value)


def checked_shape(gamma: Any, beta: Any) -> float | None:
    """Return c = 1/β = 1 - 1/γ from whichever of the two is given, or None if neither is."""
    for name, value in (("gamma", gamma), ("beta", beta)):
        if value is not None and not isinstance(value, Real):
            raise TypeError(f"{name} must be one number, or None to estimate it, got {value!r}")
    if beta is None:
        return None if gamma is None else checked_c(float(gamma))
    if gamma is not None:
        cause = [GAMMA, " and ", BETA, " both fix the shape, since beta = gamma/(gamma - 1)"]
        raise ValueError(Problem(cause, "give only one of them"))
    if not _SMALLEST_BETA <= float(beta) <= _LARGEST_BETA:
        raise ValueError(
            f"beta must be positive and at most {_LARGEST_BETA:g} (2 is the normal, 1 is Laplace, "
            f"and 1000 is nearly uniform), got {beta}"
        )
    return 1 / float(beta)


def checked_gamma(gamma: Any, beta: Any) -> float | None:
    """Return γ from whichever of the two is given, for the distributions, which take only γ."""
    checked_shape(gamma, beta)
    return gamma if beta is None else beta_to_gamma(beta)
