"""Every univariate estimator, its diagnosis, and SciPy's `fit` arguments."""

from ._estimate import C_MAX, C_MIN, Estimate
from ._likeliest import estimate, maximum
from ._model import Model
from ._sample import Sample, observe

__all__ = ["C_MAX", "C_MIN", "Estimate", "Model", "Sample", "estimate", "maximum", "observe"]
