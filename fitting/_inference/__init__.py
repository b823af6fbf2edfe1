"""Maximum-likelihood fits with their uncertainty, risk figures and rival models."""

from ._compare import Comparison, compare
from ._fit import fit
from ._likelihood import RatioTest
from ._many import FitCollection, fit_many
from ._results import FitResult

__all__ = ["Comparison", "FitCollection", "FitResult", "RatioTest", "compare", "fit", "fit_many"]
