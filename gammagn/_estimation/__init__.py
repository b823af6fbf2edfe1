"""Every univariate estimator, its diagnosis, and SciPy's `fit` arguments."""

from ._ascent import ascend
from ._classify import Verdict, auto_step, classify_ties
from ._diagnosis import Rounded, percent
from ._estimate import C_MAX, C_MIN, Estimate
from ._exact import side_sums
from ._likeliest import estimate, maximum
from ._model import Model
from ._rounded import cell_scores
from ._sample import Sample, checked_steps, checked_weights, evenly_ranked, observe
from ._steps import is_auto, local_steps, mean_move
from ._ties import WORTH_NAMING, Tie, long_runs

__all__ = [
    "C_MAX",
    "C_MIN",
    "WORTH_NAMING",
    "Estimate",
    "Model",
    "Rounded",
    "Sample",
    "Tie",
    "Verdict",
    "ascend",
    "auto_step",
    "cell_scores",
    "checked_steps",
    "checked_weights",
    "classify_ties",
    "estimate",
    "evenly_ranked",
    "is_auto",
    "local_steps",
    "long_runs",
    "maximum",
    "mean_move",
    "observe",
    "percent",
    "side_sums",
]
