"""Every univariate estimator, its diagnosis, and SciPy's `fit` arguments."""

from ._ascent import ascend
from ._classify import Verdict, auto_step, classify_ties, observe_rounded
from ._diagnosis import Rounded, percent
from ._estimate import C_MAX, C_MIN, Estimate
from ._exact import side_sums
from ._limits import (
    CENSOR,
    INTERVAL,
    LEFT,
    NO_LIMITS,
    RIGHT,
    TRUNCATE,
    checked_limits,
    is_censored,
    unpack_censored,
)
from ._maximum_likelihood import estimate, maximum
from ._model import Model
from ._sample import Sample, checked_steps, checked_weights, evenly_ranked, observe
from ._scores import cell_scores, interval_scores, observation_scores
from ._steps import is_auto, local_steps, mean_move
from ._ties import WORTH_NAMING, Tie, long_runs

__all__ = [
    "CENSOR",
    "C_MAX",
    "C_MIN",
    "INTERVAL",
    "LEFT",
    "NO_LIMITS",
    "RIGHT",
    "TRUNCATE",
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
    "checked_limits",
    "checked_steps",
    "checked_weights",
    "classify_ties",
    "estimate",
    "evenly_ranked",
    "interval_scores",
    "is_auto",
    "is_censored",
    "local_steps",
    "long_runs",
    "maximum",
    "mean_move",
    "observation_scores",
    "observe",
    "observe_rounded",
    "percent",
    "side_sums",
    "unpack_censored",
]
