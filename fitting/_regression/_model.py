"""The model: its data, its likelihood and `fit`."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from statsmodels.base.model import GenericLikelihoodModel, LikelihoodResultsWrapper

from gammagn import gammagn
from gammagn._shape import beta_to_gamma, checked_c

from . import _likelihood
from ._results import GammaGNRegressionResults
from ._solver import solve

_ROUNDING = 16 * np.finfo(float).eps


class GammaGNRegression(GenericLikelihoodModel):
    """Linear regression with γ-GN errors, by maximum likelihood.

    At γ = 2 this is least squares, and at γ = inf median regression. The parameters are the
    coefficients, then ``scale`` and, unless the shape is fixed, the exponent ``beta``. If a
    regressor has one of those names, the parameter is ``error_scale`` or ``error_beta``.

    Parameters
    ----------
    endog : array_like
        The response.
    exog : array_like, optional
        The regressors, to which no intercept is added. The default is an intercept alone.
    gamma, beta : float, optional
        Give one to fix the shape. By default it is estimated, on either side of Laplace.
    missing : {"none", "drop", "raise"}
        Whether to drop rows that hold NaN, as `from_formula` does, or to refuse them.
    **kwargs
        Passed to `statsmodels.base.model.GenericLikelihoodModel`.

    Examples
    --------
    >>> import fitting, statsmodels.api as sm
    >>> data = sm.datasets.engel.load_pandas().data
    >>> model = fitting.GammaGNRegression.from_formula("foodexp ~ income", data, gamma=float("inf"))
    >>> model.fit().params.round(3)
    Intercept    81.482
    income        0.560
    scale        74.723
    dtype: float64
    """

    endog: np.ndarray
    exog: np.ndarray
    df_resid: float

    def __init__(
        self,
        endog: ArrayLike,
        exog: ArrayLike | None = None,
        *,
        gamma: float | None = None,
        beta: float | None = None,
        missing: str = "none",
        **kwargs: Any,
    ) -> None:
        self.beta = _fixed_beta(gamma, beta)
        unknown = set(kwargs) - {"hasconst", "formula", "missing_idx", "design_info", "model_spec"}
        if unknown:
            raise TypeError(f"GammaGNRegression does not take the argument {min(unknown)!r}.")
        if exog is None:
            exog = np.ones((len(np.atleast_1d(endog)), 1))
        super().__init__(endog, exog, missing=missing, **kwargs)
        # The parent copies the formula's design onto the model, where it cannot be pickled.
        for name in ("design_info", "model_spec"):
            self.__dict__.pop(name, None)
        extras = ["scale", "beta"] if self.beta is None else ["scale"]
        self._set_extra_params_names(
            [f"error_{name}" if name in self.exog_names else name for name in extras]
        )
        if self.df_resid < 1:
            raise ValueError(
                f"{self.nparams} parameters need more than {len(self.endog)} observations."
            )

    def initialize(self) -> None:
        """Check the data and count the degrees of freedom. statsmodels calls this."""
        self.endog, self.exog = self.endog.astype(float), self.exog.astype(float)
        if self.endog.ndim != 1:
            raise ValueError(f"endog must be one column, got shape {self.endog.shape}.")
        wrong = np.sum(~np.isfinite(self.endog) | ~np.isfinite(self.exog).all(axis=1))
        if wrong:
            raise ValueError(
                f"{wrong} of {len(self.endog)} rows hold NaN or infinity. Remove them; "
                "missing='drop' removes those with NaN."
            )
        # The inherited count takes a numerical rank, which badly scaled regressors lower.
        n, k = self.exog.shape
        self.df_model, self.df_resid = float(k - self.k_constant), float(n - k)

    def _get_init_kwds(self) -> dict[str, Any]:
        # statsmodels rebuilds a model from clean arrays, to which a formula no longer applies.
        return {"beta": self.beta}

    def predict(self, params: ArrayLike, exog: ArrayLike | None = None) -> np.ndarray:
        """Return the linear predictor, which is the conditional mean, median and mode."""
        coefficients = self._split(params)[0]
        exog = self.exog if exog is None else np.asarray(exog, dtype=float)
        if np.shape(exog)[-1] != len(coefficients):
            raise ValueError(
                f"exog must have the model's {len(coefficients)} columns, any intercept among "
                f"them, got shape {np.shape(exog)}."
            )
        return exog @ coefficients

    def loglikeobs(self, params: ArrayLike) -> np.ndarray:
        """Return the log-density of each observation."""
        _, scale, beta = self._split(params)
        return gammagn.logpdf(self._resid(params), beta_to_gamma(beta), 0.0, scale)

    def score_obs(self, params: ArrayLike) -> np.ndarray:
        """Return the gradient of each log-density. A zero residual pulls on no coefficient."""
        return _likelihood.scores(*self._standardised(params))[:, : self.nparams]

    def score(self, params: ArrayLike) -> np.ndarray:
        """Return the gradient of the log-likelihood."""
        return self.score_obs(params).sum(axis=0)

    def hessian(self, params: ArrayLike) -> np.ndarray:
        """Return the second derivatives, which are too erratic for inference when β < 2."""
        return _likelihood.hessian(*self._standardised(params))[: self.nparams, : self.nparams]

    def information(self, params: ArrayLike) -> np.ndarray:
        """Return the expected information, from which the default standard errors come."""
        _, scale, beta = self._split(params)
        return _likelihood.information(self.exog, scale, beta)[: self.nparams, : self.nparams]

    def fit(
        self,
        start_params: ArrayLike | None = None,
        method: str | None = None,
        maxiter: int = 100,
        *,
        disp: bool = False,
        cov_type: str = "nonrobust",
        cov_kwds: dict[str, Any] | None = None,
        use_t: bool = False,
    ) -> Any:
        """Maximise the likelihood.

        Parameters
        ----------
        start_params : array_like, optional
            Its coefficients are one more start, beside least squares and median regression.
        method, disp
            Accepted because statsmodels passes them. They have no effect: the model has its own
            optimiser, as general ones stall at the corners of this likelihood.
        maxiter : int
            The most times that the shape and the coefficients are refitted in turn.
        cov_type : str
            "nonrobust" inverts the expected information. "HC0" to "HC3", "HAC", "cluster",
            "hac-panel" and "hac-groupsum" are statsmodels' sandwich covariances.
        cov_kwds : dict, optional
            Options of the sandwich, such as ``maxlags`` or ``groups``.
        use_t : bool
            Whether tests and intervals use Student's t rather than the normal.

        Returns
        -------
        results
            statsmodels' likelihood results, and also `beta`, `gamma`, `dist` (the law of the
            errors), `resid`, `fittedvalues`, `converged` and `warnings`.

        Warns
        -----
        RuntimeWarning
            If there is no interior maximum, or β is too low to trust the standard errors.
        """
        if maxiter < 1:
            raise ValueError(f"maxiter must be at least 1, got {maxiter}.")
        basis, triangle = self._orthogonalise()

        def regress(target: np.ndarray) -> np.ndarray:
            first = linalg.solve_triangular(triangle, basis.T @ target)
            # One refinement puts the residuals of interpolated points within rounding of zero.
            return first + linalg.solve_triangular(triangle, basis.T @ (target - self.exog @ first))

        starts = [self._resid_of(regress(self.endog))]
        if not starts[0].any():
            raise ValueError("The regressors fit endog exactly, so there are no errors to model.")
        if start_params is not None:
            starts.append(self._resid(start_params))
        solution = solve(basis, starts, None if self.beta is None else 1 / self.beta, maxiter)
        shapes = [solution.law.scale, 1 / solution.law.c][: self.k_extra]
        params = np.append(regress(self.endog - solution.resid), shapes)

        results = GammaGNRegressionResults(
            self, params, solution, basis, triangle, cov_type, cov_kwds or {}, use_t
        )
        for note in results.warnings:
            warnings.warn(note, RuntimeWarning, stacklevel=2)
        return LikelihoodResultsWrapper(results)

    def _split(self, params: ArrayLike) -> tuple[np.ndarray, float, float]:
        """Return the coefficients, the scale and β."""
        params = np.asarray(params, dtype=float)
        if params.shape != (self.nparams,):
            raise ValueError(f"params must be {self.exog_names}, got shape {params.shape}.")
        k = self.nparams - self.k_extra
        return params[:k], params[k], self.beta or params[-1]

    def _resid(self, params: ArrayLike) -> np.ndarray:
        return self._resid_of(self._split(params)[0])

    def _resid_of(self, coefficients: np.ndarray) -> np.ndarray:
        resid = self.endog - self.exog @ coefficients
        # For β < 1 the fit passes through points, and a power would magnify their rounding error.
        size = np.median(abs(self.endog)) + abs(self.exog) @ abs(coefficients)
        return np.where(abs(resid) <= _ROUNDING * size, 0.0, resid)

    def _standardised(self, params: ArrayLike) -> tuple[np.ndarray, np.ndarray, float, float]:
        _, scale, beta = self._split(params)
        return self.exog, self._resid(params) / scale, scale, beta

    def _orthogonalise(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the QR factors of the regressors, or name one that the others determine."""
        basis, triangle = linalg.qr(self.exog, mode="economic")
        redundant = abs(np.diag(triangle)) <= 1e-13 * abs(triangle).max(axis=0)
        if redundant.any():
            name = self.exog_names[redundant.argmax()]
            raise ValueError(
                f"The regressor {name!r} is a linear combination of those before it. Remove it."
            )
        return basis, triangle


def _fixed_beta(gamma: float | None, beta: float | None) -> float | None:
    if gamma is not None and beta is not None:
        raise ValueError(f"Give gamma or beta, not both, got gamma={gamma} and beta={beta}.")
    if gamma is not None:
        return 1 / checked_c(gamma)
    if beta is not None and (np.ndim(beta) or not 0 < beta < np.inf):
        raise ValueError(f"beta must be one positive finite number, got {beta}.")
    return None if beta is None else float(beta)
