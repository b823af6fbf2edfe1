"""What a fitted regression reports: covariances, tests, the summary and predictions.

Stored predictions of earlier releases look for `Prediction` in this module.
"""

import textwrap
import warnings
from contextlib import suppress
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.base.model import GenericLikelihoodModelResults, LikelihoodResultsWrapper

from gammagn import gammagn
from gammagn._labels import agreed, column_labels
from gammagn._shape import beta_to_gamma

from . import _data, _storage
from ._comparison import LikelihoodRatio, likelihood_ratio
from ._covariance import BY_ROW, StandardizedFit, transformed
from ._departures import Departures
from ._diagnosis import remarks_on, warnings_of
from ._newton import resolution
from ._prediction import Prediction, check_alpha, error_deviation
from ._solver import Solution


class GammaGNRegressionResults(GenericLikelihoodModelResults):
    """A fitted `GammaGNRegression`, with all that statsmodels' likelihood results offer.

    Attributes
    ----------
    beta, gamma : float
        The shape of the errors in both forms, whether estimated or fixed.
    dist : frozen `gammagn`
        The distribution of the errors.
    converged : bool
        Whether a maximum was reached.
    warnings : tuple of str
        What `fit` warned of.
    resid, fittedvalues : ndarray or Series
        One entry for each row.

    Examples
    --------
    >>> import fitting, statsmodels.api as sm
    >>> data = sm.datasets.engel.load_pandas().data
    >>> result = fitting.GammaGNRegression.from_formula("foodexp ~ income", data, beta=4 / 3).fit()
    >>> print(f"{result.params['income']:.2f} {result.beta:.2f} {result.converged}")
    0.53 1.33 True
    >>> result.conf_int().shape
    (3, 2)
    """

    model: Any
    cov_kwds: dict[str, Any]
    _widened_for = Departures()  # For results that were stored without it

    def __init__(
        self,
        model: Any,
        params: np.ndarray,
        solution: Solution,
        unit: StandardizedFit,
        cov_type: str,
        cov_kwds: dict[str, Any],
        use_t: bool,
    ) -> None:
        fit, departures = unit.results(cov_type, cov_kwds, model.data.const_idx)
        self._unit_change, self._unit_cov = unit.change, fit.cov_params_default[: unit.k, : unit.k]
        fit.model, fit.params, fit.use_t = model, params, use_t
        fit.cov_params_default = unit.in_data_units(fit.cov_params_default)
        fit.normalized_cov_params = fit.cov_params_default
        super().__init__(model, fit)
        # Far from zero, the rounding of `params` would show in the likelihood's cusps.
        self._cache = {"llf": np.float64(solution.errors.loglik)}
        self.k_constant = model.k_constant
        self._error_scale, self.beta = unit.scale, float(unit.beta)
        self.gamma = float(beta_to_gamma(self.beta))
        self.converged = solution.converged
        self.mle_retvals = {"converged": self.converged, "iterations": solution.iterations}
        self.warnings = warnings_of(solution, unit, cov_type, departures)
        if any(departures) and not unit.is_least_squares:
            self._widened_for = departures
        self.fittedvalues = model.predict(self.params)
        self.resid = model.endog - self.fittedvalues

    @property
    def dist(self) -> Any:
        """The distribution of the errors."""
        return gammagn(self.gamma, 0.0, self._error_scale)

    # statsmodels computes these three under `warnings.catch_warnings`, which is not thread-safe.

    @property
    def bse(self) -> np.ndarray:
        """The standard errors."""
        with np.errstate(invalid="ignore"):
            return np.sqrt(np.diag(self.cov_params()))

    @property
    def tvalues(self) -> np.ndarray:
        """The estimates over their standard errors."""
        return self.params / self.bse

    @property
    def pvalues(self) -> np.ndarray:
        """The two-sided p-values of those."""
        if self.use_t:
            df = getattr(self, "df_resid_inference", self.df_resid)
            return 2 * special.stdtr(df, -abs(self.tvalues))
        return 2 * special.ndtr(-abs(self.tvalues))

    @property
    def covjhj(self) -> np.ndarray:
        """The sandwich covariance, which is that of ``cov_type="HC0"``."""
        unit = self._standardized()
        return unit.in_data_units(unit.results("HC0", {})[0].cov_params_default)

    @property
    def covjac(self) -> np.ndarray:
        """The inverse of the outer product of the sandwich's scores."""
        unit = self._standardized()
        return unit.in_data_units(unit.inverse_outer_product())

    @property
    def bsejhj(self) -> np.ndarray:
        """The standard errors from `covjhj`."""
        return np.sqrt(np.diag(self.covjhj))

    @property
    def bsejac(self) -> np.ndarray:
        """The standard errors from `covjac`."""
        return np.sqrt(np.diag(self.covjac))

    def _standardized(self) -> StandardizedFit:
        model, resid = self.model, self.model._resid(self.params)
        if self.beta < 1:  # The influence of a residual that rounding has moved off zero is huge.
            resid[abs(resid) < resolution(resid)] = 0
        # Only on a bound does the scale have no standard error.
        bound = "either" if np.isnan(self.bse[len(self._unit_change)]) else None
        scale = self._error_scale
        return StandardizedFit(model._factorize(), resid, scale, self.beta, model.nparams, bound)

    def cov_params(
        self,
        r_matrix: Any = None,
        column: Any = None,
        scale: Any = None,
        cov_p: Any = None,
        other: Any = None,
    ) -> Any:
        """Return the covariance of the parameters or of their combinations, as statsmodels does."""
        covariance = super().cov_params(r_matrix, column, scale, cov_p, other)
        if r_matrix is None or not np.isnan(covariance).any():
            return covariance
        sides = map(np.asarray, (r_matrix, r_matrix if other is None else other))
        return transformed(next(sides), np.asarray(super().cov_params(cov_p=cov_p)), next(sides))

    def conf_int(self, alpha: float = 0.05, *args: Any, **kwargs: Any) -> np.ndarray:
        """Return each parameter's interval, which misses it with probability `alpha`."""
        check_alpha(alpha)
        return super().conf_int(alpha, *args, **kwargs)

    def compare_lr_test(self, restricted: Any) -> LikelihoodRatio:
        """Test a nested model against this one, by the ratio of their likelihoods.

        Parameters
        ----------
        restricted : results
            Of a `GammaGNRegression` of the same response on fewer regressors, or with the shape
            fixed, or both. Those of statsmodels' OLS count as β = 2.

        Returns
        -------
        statistic, pvalue : float
            Twice the gain in log-likelihood, and its chi-squared tail.
        df_diff : int
            How many parameters `restricted` lacks.

        Warns
        -----
        InvalidTestWarning
            If the chi-squared distribution does not apply.

        Examples
        --------
        >>> import fitting, statsmodels.api as sm
        >>> data = sm.datasets.engel.load_pandas().data
        >>> result = fitting.GammaGNRegression.from_formula("foodexp ~ income", data).fit()
        >>> normal = sm.OLS.from_formula("foodexp ~ income", data).fit()
        >>> statistic, pvalue, df = result.compare_lr_test(normal)
        >>> print(pvalue < 1e-6, df)
        True 1
        """
        return likelihood_ratio(self, restricted)

    def t_test_pairwise(
        self, term_name: str, method: str = "hs", alpha: float = 0.05, factor_labels: Any = None
    ) -> Any:
        """Compare each pair of a factor's levels, as statsmodels does for a formula's term."""
        if _storage.design_of(self.model) is None:
            raise ValueError(
                "t_test_pairwise reads a factor's levels from a formula. Build the model with "
                "from_formula, or give t_test the contrasts."
            )
        return super().t_test_pairwise(term_name, method, alpha, factor_labels)

    def get_nlfun(self, fun: Any) -> NoReturn:
        """Refuse: statsmodels reserves this name, and has not said what it returns."""
        raise NotImplementedError(
            "get_nlfun is a placeholder in statsmodels. For a function of the parameters, apply it "
            "to the estimates that bootstrap() returns."
        )

    def remove_data(self) -> None:
        """Drop all that has an entry for each row, and keep estimates, tests and predictions.

        The model that made these results keeps its data, and `model` becomes a copy without it.
        """
        if self.model.endog is not None:
            self._cache = {"llf": self.llf, "hessv": self.hessv}
        self.model = _storage.without_data(self.model)
        self.endog = self.exog = self.resid = self.fittedvalues = None
        self.cov_kwds = {key: value for key, value in self.cov_kwds.items() if key not in BY_ROW}

    def _transform_predict_exog(self, exog: Any, transform: bool = True) -> tuple[Any, Any]:
        if exog is None:
            return None, None
        model, k = self.model, len(self._unit_change)
        if transform and hasattr(model, "formula"):
            if _storage.design_of(model) is None:
                raise ValueError(
                    "The formula calls a function that could not be saved or loaded. Pass the "
                    f"columns {model.exog_names[:k]} with transform=False."
                )
            return super()._transform_predict_exog(_data.for_formula(exog), transform)
        exog = _data.as_numbers(exog, "exog")
        one_row = np.ndim(exog) == 1 and k > 1
        if one_row or np.ndim(exog) == 2:
            agreed(("the model", tuple(model.exog_names[:k])), ("exog", column_labels(exog)))
        labels = None
        if isinstance(exog, pd.Series | pd.DataFrame):
            labels = [exog.index.name] if one_row else exog.index
        rows = np.asarray(exog)
        return rows if rows.ndim > 1 else rows.reshape((1, -1) if one_row else (-1, 1)), labels

    def get_prediction(
        self, exog: Any = None, transform: bool = True, row_labels: Any = None
    ) -> Prediction:
        """Return predictions whose `summary_frame` and `conf_int` give intervals, as for OLS."""
        if exog is None:
            self.model._need_data()
            exog, labels = self.model.exog, self.model.data.row_labels
        else:
            exog, labels = self._transform_predict_exog(exog, transform=transform)
        mean = self.model.predict(self.params, exog)
        # Through orthogonal regressors: x' cov x cancels badly when a column has a large offset.
        rows = exog @ self._unit_change
        variance = np.sum(rows @ self._unit_cov * rows, axis=1)
        return Prediction(mean, variance, self, labels if row_labels is None else row_labels)

    def bootstrap(
        self, nrep: int = 100, method: Any = None, disp: Any = 0, store: Any = True, rng: Any = None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Refit `nrep` resamples of the rows; return the estimates' means, deviations and values.

        As in statsmodels, except that a resample with no maximum, or whose regressors are
        dependent, is left out with a warning. `method` and `disp` have no effect.
        """
        model, rng, found = self.model, np.random.default_rng(rng), []
        model._need_data()
        for _ in range(nrep):
            rows = rng.integers(len(model.endog), size=len(model.endog))
            with suppress(ValueError):
                resample = type(model)(model.endog[rows], model.exog[rows], beta=model.beta)
                params, solution = resample._maximize(resample._factorize())
                if solution.converged:
                    found.append(params)
        if len(found) < nrep or nrep < 2:
            message = (
                f"Only {len(found)} of {nrep} resamples could be fitted: repeated rows act as "
                "ties, and a rare dummy can drop out. Fix the shape, or use more data or resamples."
            )
            if len(found) < max(nrep / 2, 2):
                raise ValueError(message)
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        estimates = np.array(found)
        if store:
            self.bootstrap_results = estimates
        return estimates.mean(axis=0), estimates.std(axis=0), estimates

    def summary(
        self, yname: Any = None, xname: Any = None, title: Any = None, alpha: float = 0.05
    ) -> Any:
        """Return statsmodels' table, with notes on the shape and on the standard errors."""
        state = "estimated" if self.model.beta is None else "fixed"
        if title is None:
            title = f"{type(self.model).__name__} Results: beta = {self.beta:.4g} ({state})"
        summary = super().summary(yname, xname, title, alpha)
        deviation = error_deviation(self.beta, self._error_scale)
        notes = [
            f"The shape is {state}: beta = {self.beta:.4g}, gamma = {self.gamma:.4g}. "
            f"The errors have standard deviation {deviation:.4g}.",
            *remarks_on(self.beta, self.cov_type, self._widened_for),
            *self.warnings,
        ]
        summary.add_extra_txt([textwrap.fill(note, 78) for note in notes])
        return summary


class Labelled(LikelihoodResultsWrapper):
    """statsmodels' wrapper, which by itself fails to label rows that have been removed."""

    def __getattribute__(self, name: str) -> Any:
        if name in ("resid", "fittedvalues") and getattr(self._results, name) is None:
            return None
        return super().__getattribute__(name)
