"""Linear regression with γ-GN errors, as a statsmodels model."""

from ._model import GammaGNRegression

__all__ = ["GammaGNRegression"]
