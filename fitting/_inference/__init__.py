"""Maximum-likelihood fits with their uncertainty, risk figures and rival models.

`_plots` is imported by name where it is needed, because Matplotlib is slow to load.
"""

from ._compare import Comparison, compare
from ._fit import FEWEST_RESAMPLES, Plan, fit, plan
from ._likelihood import RatioTest
from ._many import FitCollection, completed, fit_many
from ._model import distribution, information_criteria
from ._portfolio import PortfolioFit, fit_portfolio, loss_figures
from ._results import FitResult
from ._risk import FEWEST_TAIL_PATHS, standard_tail, tail_probability, worst_losses
from ._sandwich import radius_bandwidth, sandwich, smoothed_derivatives
from ._student import student_remark

__all__ = [
    "FEWEST_RESAMPLES",
    "FEWEST_TAIL_PATHS",
    "Comparison",
    "FitCollection",
    "FitResult",
    "Plan",
    "PortfolioFit",
    "RatioTest",
    "compare",
    "completed",
    "distribution",
    "fit",
    "fit_many",
    "fit_portfolio",
    "information_criteria",
    "loss_figures",
    "plan",
    "radius_bandwidth",
    "sandwich",
    "smoothed_derivatives",
    "standard_tail",
    "student_remark",
    "tail_probability",
    "worst_losses",
]
