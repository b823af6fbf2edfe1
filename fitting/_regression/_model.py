"""The model: its data, its likelihood and `fit`."""

import warnings
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import blas
from statsmodels.base.model import GenericLikelihoodModel
from statsmodels.tools.sm_exceptions import MissingDataError

from gammagn import gammagn
from gammagn._arrays import as_floats
from gammagn._shape import beta_to_gamma

from .._arguments import checked_shape
from . import _data, _likelihood, _storage
from ._covariance import AUTO, StandardizedFit, matched_to_rows
from ._results import GammaGNRegressionResults, Labelled
from ._solver import Solution, solve

# A residual this small beside the terms that cancel in it is zero to within their rounding.
_ROUNDING = 16 * np.finfo(float).eps


class _MissingRows(MissingDataError, ValueError):
    """An error that can be caught as statsmodels' own for missing data, or as a ValueError."""


class GammaGNRegression(GenericLikelihoodModel):
    """Linear regression with γ-GN errors, by maximum likelihood.

    At β = 2 this is least squares, and at β = 1 median regression. The parameters are the
    coefficients, then ``scale`` and, unless the shape is fixed, the exponent ``beta``. If a
    regressor has one of those names, the parameter is ``error_scale`` or ``error_beta``.

    Parameters
    ----------
    endog : array_like
        The response. This and `exog` may be NumPy, pandas, polars, nullable or masked.
    exog : array_like, optional
        The regressors, to which no intercept is added. The default is an intercept alone.
        If both have a pandas index, the rows are matched by label.
    gamma, beta : float, optional
        Give one of them to fix the shape: the exponent β, or the order γ = β/(β - 1). By default
        it is estimated, on either side of Laplace.
    missing : {"none", "drop", "raise"}
        Whether to drop rows with a missing or masked value, as `from_formula` does, or to refuse
        them.
    **kwargs
        Passed to `statsmodels.base.model.GenericLikelihoodModel`.

    Examples
    --------
    >>> import fitting, statsmodels.api as sm
    >>> data = sm.datasets.engel.load_pandas().data
    >>> model = fitting.GammaGNRegression.from_formula("foodexp ~ income", data, beta=1)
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
        unknown = set(kwargs) - {"hasconst", "formula", "missing_idx", *_storage.DESIGN_NAMES}
        if unknown:
            raise TypeError(f"GammaGNRegression does not take the argument {min(unknown)!r}.")
        exog = _data.matched_to(endog, exog)
        endog = _data.as_numbers(endog, "endog")
        if exog is None:
            exog = np.ones((len(np.atleast_1d(endog)), 1))
        exog = _data.as_numbers(exog, "exog")
        _check_rows(np.asarray(endog), np.asarray(exog), missing)
        super().__init__(endog, exog, missing=missing, **kwargs)
        # The parent copies the formula's design onto the model, where it cannot be pickled.
        for name in _storage.DESIGN_NAMES:
            self.__dict__.pop(name, None)
        extras = ["scale", "beta"] if self.beta is None else ["scale"]
        self._set_extra_params_names(
            [f"error_{name}" if name in self.exog_names else name for name in extras]
        )
        if self.df_resid < 1:
            raise ValueError(
                f"{self.nparams} parameters need more than {len(self.endog)} observations."
            )

    @classmethod
    def from_formula(
        cls,
        formula: Any,
        data: Any,
        subset: Any = None,
        drop_cols: Any = None,
        *args: Any,
        **kwargs: Any,
    ) -> Self:
        """Build the model from a formula and a pandas or polars frame.

        The other arguments are those of statsmodels' `from_formula`, and of this class.
        """
        depth = kwargs.get("eval_env")
        if depth is None or (isinstance(depth, int) and depth >= 0):
            # The formula's names are the caller's, one frame further up than statsmodels expects.
            kwargs["eval_env"] = 2 if depth is None else depth + 1
        return super().from_formula(
            formula, _data.for_formula(data), subset, drop_cols, *args, **kwargs
        )

    def __getstate__(self) -> dict[str, Any]:
        if self.endog is None and getattr(self.data, "frame", None) is None:
            return _storage.state_of(self, round(self.df_resid) + self.nparams)
        return self.__dict__

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        _storage.restore_design(self)

    def initialize(self) -> None:
        """Check the data and count the degrees of freedom. statsmodels calls this."""
        self._need_data()
        self.endog, self.exog = self.endog.astype(float), self.exog.astype(float)
        if self.endog.ndim != 1:
            raise ValueError(f"endog must be one column, got shape {self.endog.shape}.")
        # The inherited count takes a numerical rank, which badly scaled regressors lower.
        n, k = self.exog.shape
        self.df_model, self.df_resid = float(k - self.k_constant), float(n - k)
        self.df_resid -= getattr(self, "k_extra", 0)

    def _get_init_kwds(self) -> dict[str, Any]:
        # statsmodels rebuilds a model from clean arrays, to which a formula no longer applies.
        return {"beta": self.beta}

    def predict(self, params: ArrayLike, exog: ArrayLike | None = None) -> np.ndarray:
        """Return the linear predictor, which is the mean if the errors are symmetric."""
        coefficients = self._split(params)[0]
        if exog is None:
            self._need_data()
        exog = self.exog if exog is None else as_floats(exog, "exog")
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
        """Return the gradient of each log-density. A zero residual adds none to a coefficient."""
        return _likelihood.scores(*self._standardized(params))[:, : self.nparams]

    def score(self, params: ArrayLike) -> np.ndarray:
        """Return the gradient of the log-likelihood."""
        return self.score_obs(params).sum(axis=0)

    def hessian(self, params: ArrayLike) -> np.ndarray:
        """Return the second derivatives, which are too erratic for inference when β < 2."""
        return _likelihood.hessian(*self._standardized(params))[: self.nparams, : self.nparams]

    def hessian_factor(
        self, params: ArrayLike, scale: Any = None, observed: Any = True
    ) -> NoReturn:
        """Refuse: weights of rows cannot describe the Hessian of the scale and the shape."""
        raise NotImplementedError(
            "hessian_factor does not apply: the scale and the shape are parameters too, so the "
            "Hessian is no weighted product of the regressors. Use hessian or information."
        )

    def expandparams(self, params: ArrayLike) -> np.ndarray:
        """Return `params` as they are: a fixed shape is not among them, so none is left out."""
        return as_floats(params, "params")

    def reduceparams(self, params: ArrayLike) -> np.ndarray:
        """Return `params` as they are: a fixed shape is not among them, so none is taken out."""
        return self.expandparams(params)

    def information(self, params: ArrayLike) -> np.ndarray:
        """Return the expected information, whose inverse is the "nonrobust" covariance."""
        self._need_data()
        _, scale, beta = self._split(params)
        return _likelihood.information(self.exog, scale, beta)[: self.nparams, : self.nparams]

    def fit(
        self,
        start_params: ArrayLike | None = None,
        method: str | None = None,
        maxiter: int = 100,
        *,
        disp: bool = False,
        cov_type: str = AUTO,
        cov_kwds: dict[str, Any] | None = None,
        use_t: bool = False,
    ) -> Any:
        """Maximize the likelihood.

        Parameters
        ----------
        start_params : array_like, optional
            Its coefficients are one more start, beside least squares and median regression.
        method, disp
            Accepted because statsmodels passes them. They have no effect: the model has its own
            optimizer, as general ones stall at the kinks of this likelihood.
        maxiter : int
            The most times that the shape and the coefficients are refitted in turn.
        cov_type : str
            "calibrated" corrects the inverse information for the size of the sample, so that
            intervals cover at every shape. "auto" widens that for a coefficient that rests on a few
            rows, and where the residuals show another distribution or an unequal spread.
            "nonrobust" is the inverse information itself. "HC0" to "HC3", "HAC", "cluster",
            "hac-panel" and "hac-groupsum" are statsmodels' sandwiches.
        cov_kwds : dict, optional
            Options of the sandwich, such as ``maxlags`` or ``groups``. A Series of groups or times
            is matched to the rows by label.
        use_t : bool
            Whether tests and intervals use Student's t rather than the normal.

        Returns
        -------
        GammaGNRegressionResults
            In statsmodels' wrapper, which puts the data's labels on its arrays.

        Warns
        -----
        RuntimeWarning
            If there is no interior maximum, or the standard errors cannot be trusted.
        """
        if maxiter < 1:
            raise ValueError(f"maxiter must be at least 1, got {maxiter}.")
        factors = self._factorize()
        options = matched_to_rows(cov_kwds or {}, self.data.row_labels)
        params, solution = self._maximize(factors, start_params, maxiter)
        _, scale, beta = self._split(params)
        bound = solution.errors.bound
        fit = StandardizedFit(factors, solution.resid, scale, beta, self.nparams, bound)
        results = GammaGNRegressionResults(self, params, solution, fit, cov_type, options, use_t)
        for note in results.warnings:
            warnings.warn(note, RuntimeWarning, stacklevel=2)
        return Labelled(results)

    def _maximize(
        self,
        factors: tuple[np.ndarray, np.ndarray],
        start_params: ArrayLike | None = None,
        maxiter: int = 100,
    ) -> tuple[np.ndarray, Solution]:
        basis, triangle = factors

        def regress(target: np.ndarray) -> np.ndarray:
            first = blas.dtrsv(triangle, target @ basis)
            # One refinement puts the residuals of interpolated points within rounding of zero.
            return first + blas.dtrsv(triangle, (target - self.exog @ first) @ basis)

        starts = [self._resid_of(regress(self.endog))]
        if not starts[0].any():
            raise ValueError("The regressors fit endog exactly, so there are no errors to model.")
        if start_params is not None:
            starts.append(self._resid(start_params))
        solution = solve(basis, starts, None if self.beta is None else 1 / self.beta, maxiter)
        shapes = [solution.errors.scale, 1 / solution.errors.c][: self.k_extra]
        return np.append(regress(self.endog - solution.resid), shapes), solution

    def _need_data(self) -> None:
        if self.endog is None:
            raise ValueError(
                "This needs the data, which remove_data has taken away. Fit the model again, or "
                "to predict, pass exog."
            )

    def _split(self, params: ArrayLike) -> tuple[np.ndarray, float, float]:
        """Return the coefficients, the scale and β."""
        params = as_floats(params, "params")
        if params.shape != (self.nparams,):
            raise ValueError(f"params must be {self.exog_names}, got shape {params.shape}.")
        k = self.nparams - self.k_extra
        return params[:k], params[k], self.beta or params[-1]

    def _resid(self, params: ArrayLike) -> np.ndarray:
        return self._resid_of(self._split(params)[0])

    def _resid_of(self, coefficients: np.ndarray) -> np.ndarray:
        self._need_data()
        resid = self.endog - self.exog @ coefficients
        # For β < 1 the fit passes through points, and a power would magnify their rounding error.
        size = np.median(abs(self.endog)) + abs(self.exog) @ abs(coefficients)
        return np.where(abs(resid) <= _ROUNDING * size, 0.0, resid)

    def _standardized(self, params: ArrayLike) -> tuple[np.ndarray, np.ndarray, float, float]:
        _, scale, beta = self._split(params)
        return self.exog, self._resid(params) / scale, scale, beta

    def _factorize(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the QR factors of the regressors, or name one that the others determine."""
        self._need_data()
        basis, triangle = _data.factorize(self.exog)
        if (column := _data.first_dependent(triangle)) is not None:
            if not self.exog[:, column].any():
                raise ValueError(
                    f"The regressor {self.exog_names[column]!r} is zero in every row. Remove it. "
                    "If it is a factor's level that no row has, use the column's "
                    ".cat.remove_unused_categories() after dropping the rows with missing values."
                )
            raise ValueError(
                f"The regressor {self.exog_names[column]!r} is a linear combination of those "
                "before it, to within their rounding. Remove it."
            )
        return basis, triangle


def _check_rows(endog: np.ndarray, exog: np.ndarray, missing: str) -> None:
    if not endog.ndim or not exog.ndim or len(endog) != len(exog) or not len(endog):
        raise ValueError(
            f"endog and exog need one row for each observation, got shapes {endog.shape} and "
            f"{exog.shape}."
        )
    if np.isfinite(endog).all() and np.isfinite(exog).all():
        return
    rows = np.column_stack([endog.reshape(len(endog), -1), exog.reshape(len(exog), -1)])
    wrong = ~np.isfinite(rows).all(axis=1)
    if missing == "drop":
        wrong &= ~np.isnan(rows).any(axis=1)
    if wrong.any():
        raise _MissingRows(
            f"{wrong.sum()} of {len(rows)} rows hold a missing or masked value, NaN or infinity. "
            "Remove them; missing='drop' removes all but those with infinity."
        )


def _fixed_beta(gamma: Any, beta: Any) -> float | None:
    """Return the β that either argument fixes. A given β is kept to its last digit."""
    gamma, beta = (value[()] if isinstance(value, np.ndarray) else value for value in (gamma, beta))
    c = checked_shape(gamma, beta)
    return None if c is None else float(beta or 1 / c)
