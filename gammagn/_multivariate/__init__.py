"""The elliptical distribution in any number of dimensions: equation (1) of the paper."""

from ._fit import estimate_elliptical
from ._generic import multivariate_gammagn
from ._radial import log_norm, mass

__all__ = ["estimate_elliptical", "log_norm", "mass", "multivariate_gammagn"]
