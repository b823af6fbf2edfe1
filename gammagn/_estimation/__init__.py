"""Every univariate estimator, its diagnosis, and SciPy's `fit` arguments."""

from ._estimate import C_MAX, C_MIN, Estimate
from ._maximum import estimate

__all__ = ["C_MAX", "C_MIN", "Estimate", "estimate"]
