"""What a fitted regression reports: covariances, the summary and predictions."""

import textwrap
import warnings
from contextlib import suppress
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.base.model import GenericLikelihoodModelResults, LikelihoodResultsWrapper
from statsmodels.regression._prediction import PredictionResults

from gammagn import gammagn
from gammagn._labels import agreed, column_labels
from gammagn._shape import beta_to_gamma

from . import _data, _storage
from ._comparison import LikelihoodRatio, likelihood_ratio
from ._covariance import BY_ROW, CALIBRATED, Standardised, transformed
from ._solver import Solution

# Below this the score of a coefficient has no fourth moment, and large-sample theory is slow.
_RELIABLE_BETA = 0.75


def _diagnose(solution: Solution, beta: float, cov_type: str) -> tuple[str, ...]:
    """Return a sentence for each reason to distrust the fit."""
    if solution.errors.bound == "spike":
        return (
            "The likelihood has no maximum: it grows without limit as beta falls, because the fit "
            f"passes exactly through {np.sum(solution.resid == 0)} of {len(solution.resid)} "
            "observations. Fix the shape with gamma= or beta=.",
        )
    if solution.errors.bound:
        lacking = "the scale and beta have" if cov_type == CALIBRATED else "has"
        return (
            f"The errors look uniform, or {len(solution.resid)} observations are too few to show "
            f"their tails: beta ran to its upper bound, where the fit is minimax and {lacking} no "
            "standard errors. Fix the shape with gamma= or beta=.",
        )
    notes = []
    if not solution.converged:
        notes.append("The search stopped before it reached a maximum. Raise maxiter.")
    if cov_type != CALIBRATED and beta < _RELIABLE_BETA:
        notes.append(
            f"Below beta = {_RELIABLE_BETA} the coefficients' {cov_type} standard errors are "
            "unreliable, and at 0.5 or below they are NaN. Use the default cov_type, or the "
            "results' bootstrap()."
        )
    elif beta <= 0.5:
        notes.append(
            "Below beta = 0.5 the coefficients are far from normal: their standard errors suit 95% "
            "intervals, and understate rarer errors. The results' bootstrap() shows their law."
        )
    return tuple(notes)


def _check_alpha(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1 (0.05 for 95%), got {alpha}.")


class Prediction(PredictionResults):
    """Predicted means, with intervals for the mean and for a new observation.

    `GammaGNRegressionResults.get_prediction` makes it.

    Attributes
    ----------
    predicted_mean, se_mean : ndarray
        The mean of each row, and its standard error.

    Examples
    --------
    >>> import fitting, pandas as pd, statsmodels.api as sm
    >>> data = sm.datasets.engel.load_pandas().data
    >>> result = fitting.GammaGNRegression.from_formula("foodexp ~ income", data, gamma=2).fit()
    >>> prediction = result.get_prediction(pd.DataFrame({"income": [1000]}))
    >>> prediction.summary_frame()[["mean", "obs_ci_lower", "obs_ci_upper"]].round()
        mean  obs_ci_lower  obs_ci_upper
    0  633.0         407.0         858.0
    """

    def __init__(
        self, mean: np.ndarray, variance: np.ndarray, results: Any, row_labels: Any
    ) -> None:
        self._errors = results.dist
        self._nobs, self._rank = results.nobs, len(results._unit_change)
        super().__init__(
            mean,
            variance,
            self._errors.var(),
            df=getattr(results, "df_resid_inference", results.df_resid),
            dist="t" if results.use_t else "norm",
            row_labels=row_labels,
        )

    def conf_int(self, obs: bool = False, alpha: float = 0.05) -> np.ndarray:
        """Return the interval for the mean or, with `obs`, for a new observation."""
        _check_alpha(alpha)
        if not obs:
            return super().conf_int(alpha=alpha)
        # The two half-widths add in quadrature, which is right when either one dominates. The
        # allowance for an estimated scale is Student's, so at γ = 2 this is the OLS interval.
        normal, df = stats.norm.isf(alpha / 2), self._nobs - self._rank
        allowance = stats.t.isf(alpha / 2, df) / normal * np.sqrt(self._nobs / df)
        # Where the mean has no standard error it converges faster than 1/√n, and is taken as known.
        half = allowance * np.hypot(self._errors.isf(alpha / 2), normal * np.nan_to_num(self.se))
        return np.column_stack([self.predicted_mean - half, self.predicted_mean + half])


class GammaGNRegressionResults(GenericLikelihoodModelResults):
    """A fitted `GammaGNRegression`, with all that statsmodels' likelihood results offer.

    Attributes
    ----------
    beta, gamma : float
        The shape of the errors in both forms, whether estimated or fixed.
    dist : frozen `gammagn`
        The law of the errors.
    converged : bool
        Whether a maximum was reached.
    warnings : tuple of str
        What `fit` warned of.
    resid, fittedvalues : ndarray or Series
        One entry a row.

    Examples
    --------
    >>> import fitting, statsmodels.api as sm
    >>> data = sm.datasets.engel.load_pandas().data
    >>> result = fitting.GammaGNRegression.from_formula("foodexp ~ income", data, gamma=4).fit()
    >>> print(f"{result.params['income']:.2f} {result.beta:.2f} {result.converged}")
    0.53 1.33 True
    >>> result.conf_int().shape
    (3, 2)
    """

    model: Any
    cov_kwds: dict[str, Any]

    def __init__(
        self,
        model: Any,
        params: np.ndarray,
        solution: Solution,
        unit: Standardised,
        cov_type: str,
        cov_kwds: dict[str, Any],
        use_t: bool,
    ) -> None:
        fit = unit.results(cov_type, cov_kwds)
        self._unit_change, self._unit_cov = unit.change, fit.cov_params_default[: unit.k, : unit.k]
        fit.model, fit.params, fit.use_t = model, params, use_t
        fit.cov_params_default = unit.carried_back(fit.cov_params_default)
        fit.normalized_cov_params = fit.cov_params_default
        super().__init__(model, fit)
        # Far from zero, the rounding of `params` would show in the likelihood's cusps.
        self._cache = {"llf": np.float64(solution.errors.loglik)}
        self.k_constant = model.k_constant
        self._error_scale, self.beta = unit.scale, float(unit.beta)
        self.gamma = float(beta_to_gamma(self.beta))
        self.converged = solution.converged
        self.mle_retvals = {"converged": self.converged, "iterations": solution.iterations}
        self.warnings = _diagnose(solution, self.beta, cov_type)
        self.fittedvalues = model.predict(self.params)
        self.resid = model.endog - self.fittedvalues

    @property
    def dist(self) -> Any:
        """The law of the errors."""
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
            return 2 * stats.t.sf(
                abs(self.tvalues), getattr(self, "df_resid_inference", self.df_resid)
            )
        return 2 * stats.norm.sf(abs(self.tvalues))

    @property
    def covjhj(self) -> np.ndarray:
        """The sandwich covariance, which is that of ``cov_type="HC0"``."""
        unit = self._in_units()
        return unit.carried_back(unit.results("HC0", {}).cov_params_default)

    @property
    def covjac(self) -> np.ndarray:
        """The inverse of the outer product of the sandwich's scores."""
        unit = self._in_units()
        return unit.carried_back(unit.inverse_outer_product())

    @property
    def bsejhj(self) -> np.ndarray:
        """The standard errors from `covjhj`."""
        return np.sqrt(np.diag(self.covjhj))

    @property
    def bsejac(self) -> np.ndarray:
        """The standard errors from `covjac`."""
        return np.sqrt(np.diag(self.covjac))

    def _in_units(self) -> Standardised:
        # Only on a bound does the scale have no standard error.
        bound = "either" if np.isnan(self.bse[len(self._unit_change)]) else None
        return self.model._in_units(self.params, self.model._resid(self.params), bound)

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
        _check_alpha(alpha)
        return super().conf_int(alpha, *args, **kwargs)

    def compare_lr_test(self, restricted: Any) -> LikelihoodRatio:
        """Test a nested model against this one, by the ratio of their likelihoods.

        Parameters
        ----------
        restricted : results
            Of a `GammaGNRegression` of the same response on fewer regressors, or with the shape
            fixed, or both. Those of statsmodels' OLS count as γ = 2.

        Returns
        -------
        statistic, pvalue : float
            Twice the gain in log-likelihood, and its chi-squared tail.
        df_diff : int
            How many parameters `restricted` lacks.

        Warns
        -----
        InvalidTestWarning
            If the chi-squared law does not apply.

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
        """Drop all that has an entry a row. Estimates, tests, `summary` and predictions remain.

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
                params, solution = resample._maximise()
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
        summary = super().summary(yname, xname, title, alpha)
        state = "estimated" if self.model.beta is None else "fixed"
        notes = [
            f"The shape is {state}: beta = {self.beta:.4g}, gamma = {self.gamma:.4g}. "
            f"The errors have standard deviation {self.dist.std():.4g}.",
            f"Covariance type: {self.cov_type}.",
            *self.warnings,
        ]
        if self.beta <= 1 and self.cov_type == "nonrobust":
            notes.append(
                "At beta <= 1 the likelihood has a corner at every observation, and nonrobust "
                "standard errors tend to be too small: refit with the default cov_type."
            )
        summary.add_extra_txt([textwrap.fill(note, 78) for note in notes])
        return summary


class Labelled(LikelihoodResultsWrapper):
    """statsmodels' wrapper, which by itself fails to label rows that have been removed."""

    def __getattribute__(self, name: str) -> Any:
        if name in ("resid", "fittedvalues") and getattr(self._results, name) is None:
            return None
        return super().__getattribute__(name)
