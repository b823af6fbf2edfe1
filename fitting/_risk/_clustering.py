"""Whether large returns follow large ones."""

import numpy as np
from scipy import special, stats

from .._series import Array

# Ten lags are customary, and the chi-squared approximation wants about ten returns for each.
_LAGS, _FEWEST, _SIGNIFICANCE = 10, 100, 0.01


def shows_clustering(returns: Array) -> bool:
    """Apply Ljung and Box's (1978) test to the ranks of |returns|, which outliers cannot sway."""
    n = returns.size
    if n < _FEWEST:
        return False
    ranks = stats.rankdata(np.abs(returns - np.median(returns))) - (n + 1) / 2
    if not ranks.any():
        return False
    lags = np.arange(1, _LAGS + 1)
    correlations = np.array([ranks[lag:] @ ranks[:-lag] for lag in lags]) / (ranks @ ranks)
    statistic = n * (n + 2) * np.sum(correlations**2 / (n - lags))
    return bool(correlations.sum() > 0 and special.chdtrc(_LAGS, statistic) < _SIGNIFICANCE)
