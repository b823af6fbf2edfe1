"""Linear regression with γ-GN errors, as a statsmodels model."""

from ._model import GammaGNRegression
from ._prediction import Prediction
from ._results import GammaGNRegressionResults

__all__ = ["GammaGNRegression", "GammaGNRegressionResults", "Prediction"]
