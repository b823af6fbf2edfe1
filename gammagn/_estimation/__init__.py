"""Every univariate estimator, its diagnosis, and SciPy's `fit` arguments."""

from ._ascent import ascend
from ._diagnosis import Rounded
from ._estimate import C_MAX, C_MIN, Estimate
from ._exact import side_sums
from ._likeliest import estimate, maximum
from ._model import Model
from ._rounded import cell_scores
from ._sample import Sample, checked_steps, checked_weights, evenly_ranked, observe
from ._steps import auto_step, is_auto, is_rounded, local_steps
from ._ties import WORTH_NAMING, Tie

__all__ = [
    "C_MAX",
    "C_MIN",
    "WORTH_NAMING",
    "Estimate",
    "Model",
    "Rounded",
    "Sample",
    "Tie",
    "ascend",
    "auto_step",
    "cell_scores",
    "checked_steps",
    "checked_weights",
    "estimate",
    "evenly_ranked",
    "is_auto",
    "is_rounded",
    "local_steps",
    "maximum",
    "observe",
    "side_sums",
]
