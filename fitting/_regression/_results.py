"""What a fitted regression reports: covariances, the summary and predictions."""

import textwrap
import warnings
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import linalg, stats
from statsmodels.base.model import GenericLikelihoodModelResults, LikelihoodModelResults
from statsmodels.regression._prediction import PredictionResults

from gammagn import gammagn
from gammagn._shape import beta_to_gamma

from . import _likelihood
from ._solver import Solution

# Below this the score of a coefficient has no fourth moment, and intervals cover too seldom.
_RELIABLE_BETA = 0.75


def _diagnose(solution: Solution, beta: float) -> tuple[str, ...]:
    """Return a sentence for each reason to distrust the fit."""
    if solution.law.bound == "spike":
        return (
            "The likelihood has no maximum: it grows without limit as beta falls, because the fit "
            f"passes exactly through {np.sum(solution.resid == 0)} of {len(solution.resid)} "
            "observations. Fix the shape with gamma= or beta=.",
        )
    if solution.law.bound:
        return (
            f"The errors look uniform, or {len(solution.resid)} observations are too few to show "
            "their tails: beta ran to its upper bound, where the fit is minimax and has no "
            "standard errors. Fix the shape with gamma= or beta=.",
        )
    notes = []
    if not solution.converged:
        notes.append("The search stopped before it reached a maximum. Raise maxiter.")
    if beta < _RELIABLE_BETA:
        notes.append(
            f"Below beta = {_RELIABLE_BETA} the coefficients' standard errors are unreliable, and "
            "at 0.5 or below they are NaN. Use the results' bootstrap()."
        )
    return tuple(notes)


def _inverse_information(design: np.ndarray, beta: float, free: int) -> np.ndarray:
    """Invert the two blocks apart, as that of the coefficients may be infinite."""
    k = design.shape[1]
    information = _likelihood.information(design, 1.0, beta)[:free, :free]
    coefficients = np.diag(1 / np.diag(information)[:k])
    return linalg.block_diag(coefficients, np.linalg.inv(information[k:, k:]))


def _sandwich(
    design: np.ndarray, z: np.ndarray, beta: float, free: int, cov_type: str, cov_kwds: dict
) -> Any:
    """Return results whose covariance statsmodels has formed from our smoothed curvature."""
    n, k = design.shape
    if cov_type.lower() in ("cluster-crv3", "cluster-jk"):
        raise ValueError(f"cov_type {cov_type!r} is for least squares only. Use 'cluster'.")
    rows, hessian = _likelihood.sandwich_parts(design, z, 1.0, beta)
    # For likelihood models statsmodels makes HC1 to HC3 equal HC0. These factors match its OLS.
    room = abs(1 - np.sum(design**2, axis=1, keepdims=True) / n)
    if cov_type.upper() in ("HC2", "HC3") and room.min() < 1e-12:
        raise ValueError(
            f"{cov_type} is undefined: row {room.argmin()} has leverage 1, as when a dummy marks "
            "it alone. Use cov_type='HC1'."
        )
    rows /= {"HC1": (1 - k / n) ** 0.5, "HC2": room**0.5, "HC3": room}.get(cov_type.upper(), 1)
    parts = SimpleNamespace(
        score_obs=lambda _: rows[:, :free], hessian=lambda _: hessian[:free, :free]
    )
    return LikelihoodModelResults(parts, np.zeros(free), cov_type=cov_type, cov_kwds=cov_kwds)


class Prediction(PredictionResults):
    """Predicted means, with intervals for the mean and for a new observation."""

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
        if not 0 < alpha < 1:
            raise ValueError(f"alpha must lie between 0 and 1 (0.05 for 95%), got {alpha}.")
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
    """

    def __init__(
        self,
        model: Any,
        params: np.ndarray,
        solution: Solution,
        basis: np.ndarray,
        triangle: np.ndarray,
        cov_type: str,
        cov_kwds: dict[str, Any],
        use_t: bool,
    ) -> None:
        _, scale, beta = model._split(params)
        (n, k), free = basis.shape, len(params)

        # Covariances are found for orthogonal regressors and scale 1, and then carried back.
        design = basis * np.sqrt(n)
        if solution.law.bound or cov_type == "nonrobust":
            unit_cov = np.full((free, free), np.nan)
            if not solution.law.bound:
                unit_cov = _inverse_information(design, beta, free)
            fit = LikelihoodModelResults(model, params, unit_cov, cov_type="nonrobust")
        else:
            fit = _sandwich(design, solution.resid / scale, beta, free, cov_type, cov_kwds)
        unit_cov = fit.cov_params()
        self._unit_change = linalg.solve_triangular(triangle, np.eye(k)) * np.sqrt(n) * scale
        change = linalg.block_diag(self._unit_change, scale, 1.0)[:free, :free]
        covariance = change @ unit_cov @ change.T
        if beta <= 0.5:
            # The estimates converge faster than 1/√n and are not asymptotically normal.
            covariance[:k, :k] = unit_cov[:k, :k] = np.nan
        self._unit_cov = unit_cov[:k, :k]

        fit.model, fit.params, fit.use_t = model, params, use_t
        fit.normalized_cov_params = fit.cov_params_default = covariance
        super().__init__(model, fit)
        self.k_constant = model.k_constant
        self._error_scale, self.beta, self.gamma = scale, float(beta), float(beta_to_gamma(beta))
        self.converged = solution.converged
        self.mle_retvals = {"converged": self.converged, "iterations": solution.iterations}
        self.warnings = _diagnose(solution, beta)
        self.fittedvalues = model.predict(self.params)
        self.resid = model.endog - self.fittedvalues
        self._data_attr += ["fittedvalues", "resid"]

    @property
    def dist(self) -> Any:
        """The law of the errors."""
        return gammagn(self.gamma, 0.0, self._error_scale)

    def get_prediction(
        self, exog: Any = None, transform: bool = True, row_labels: Any = None
    ) -> Prediction:
        """Return predictions whose `summary_frame` and `conf_int` give intervals, as for OLS."""
        labels = self.model.data.row_labels
        if exog is None:
            exog = self.model.exog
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
        for _ in range(nrep):
            rows = rng.integers(len(model.endog), size=len(model.endog))
            with suppress(ValueError), warnings.catch_warnings(action="ignore"):
                refit = type(model)(model.endog[rows], model.exog[rows], beta=model.beta).fit()
                if refit.converged:
                    found.append(refit.params)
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
        if self.beta <= 1:
            notes.append(
                "At beta <= 1 the likelihood has a corner at every observation. The default "
                "standard errors tend to be too small: prefer cov_type='HC1' or bootstrap()."
            )
        summary.add_extra_txt([textwrap.fill(note, 78) for note in notes])
        return summary
