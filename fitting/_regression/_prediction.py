"""Predictions, with intervals for the fitted line and for a new observation."""

from typing import Any

import numpy as np
from scipy import special
from statsmodels.regression._prediction import PredictionResults

from gammagn import gammagn
from gammagn._shape import log_radial_moment


def check_alpha(alpha: float) -> None:
    """Refuse an error rate that is not a probability, such as 95 for 95%."""
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1 (0.05 for 95%), got {alpha}.")


def error_deviation(beta: float, scale: float) -> float:
    """Return the standard deviation of the errors, without the cost of freezing a distribution."""
    with np.errstate(over="ignore"):
        return scale * np.exp(log_radial_moment(2, 1 / beta) / 2)


class Prediction(PredictionResults):
    """Predicted means, with intervals for the mean and for a new observation.

    `GammaGNRegressionResults.get_prediction` makes it. If the errors are skewed, the "mean" is the
    center of their symmetric fit, which differs from their expected value.

    Attributes
    ----------
    predicted_mean, se_mean : ndarray
        The mean of each row, and its standard error.

    Examples
    --------
    >>> import fitting, pandas as pd, statsmodels.api as sm
    >>> data = sm.datasets.engel.load_pandas().data
    >>> model = fitting.GammaGNRegression.from_formula("foodexp ~ income", data, beta=2)
    >>> result = model.fit(cov_type="nonrobust")
    >>> prediction = result.get_prediction(pd.DataFrame({"income": [1000]}))
    >>> prediction.summary_frame()[["mean", "obs_ci_lower", "obs_ci_upper"]].round()
        mean  obs_ci_lower  obs_ci_upper
    0  633.0         407.0         858.0
    """

    def __init__(
        self, mean: np.ndarray, variance: np.ndarray, results: Any, row_labels: Any
    ) -> None:
        self._gamma, self._scale = results.gamma, results._error_scale
        self._nobs, self._rank = results.nobs, len(results._unit_change)
        super().__init__(
            mean,
            variance,
            error_deviation(results.beta, self._scale) ** 2,
            df=getattr(results, "df_resid_inference", results.df_resid),
            dist="t" if results.use_t else "norm",
            row_labels=row_labels,
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_errors" in state:  # Releases 0.1.0 and 0.2.0 stored the frozen distribution.
            state["_gamma"], _, state["_scale"] = state.pop("_errors").args
        self.__dict__.update(state)

    def conf_int(self, obs: bool = False, alpha: float = 0.05) -> np.ndarray:
        """Return the interval for the mean or, with `obs`, for a new observation."""
        check_alpha(alpha)
        if not obs:
            return super().conf_int(alpha=alpha)
        # The two half-widths add in quadrature, which is right when either one dominates. The
        # allowance for an estimated scale is Student's, so at β = 2 this is the OLS interval.
        normal, df = -special.ndtri(alpha / 2), self._nobs - self._rank
        allowance = -special.stdtrit(df, alpha / 2) / normal * np.sqrt(self._nobs / df)
        # Where the mean has no standard error it converges faster than 1/√n, and is taken as known.
        quantile = gammagn.isf(alpha / 2, self._gamma, 0.0, self._scale)
        half = allowance * np.hypot(quantile, normal * np.nan_to_num(self.se))
        return np.column_stack([self.predicted_mean - half, self.predicted_mean + half])
