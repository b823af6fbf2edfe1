"""Linear regression with γ-GN errors, as a statsmodels model."""

from ._model import GammaGNRegression
from ._results import GammaGNRegressionResults, Prediction

__all__ = ["GammaGNRegression", "GammaGNRegressionResults", "Prediction"]
