"""The result of one fit."""

import math
import warnings
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gammagn import beta_to_gamma, gammagn, skew_gammagn
from gammagn._estimation import Estimate, Model, Sample
from gammagn._shape import c_to_gamma

from .._arguments import checked_count, checked_shape
from .._reporting import strict_json
from .._series import COMPLETE, NO_LOSSES, Array, Record
from . import _likelihood, _risk
from ._censoring import censored_counts, limit_notes
from ._empirical import Window, normal_density, visible
from ._model import LOC, NAMES, SCALE, SHAPE, XI, has_maximum, information_criteria, named_shape
from ._student import student_remark
from ._uncertainty import Uncertainty


class FitResult:
    """A maximum-likelihood fit, as `fitting.fit` returns it.

    Attributes
    ----------
    params, bse : Series
        Estimates and standard errors of gamma, xi (in a skewed fit), loc and scale. A parameter
        that is fixed or on a bound has the standard error NaN.
    beta, beta_se : float
        The exponent β = γ/(γ - 1), which unlike γ is smooth through Laplace, and its error.
    llf, aic, bic : float
        The log-likelihood and the information criteria.
    nobs, nmissing : int
        How many observations were used, and how many missing values were dropped. With
        weights, `nobs` is their sum.
    converged : bool
        Whether the search found a maximum.
    name, data
        The name of the series, if it had one, and the observations used. For `CensoredData`, these
        are the uncensored values, then the left and right limits, then the intervals' middles.
    fixed : tuple of str
        The parameters that were not estimated.
    cov_type : str
        The method behind the standard errors.
    warnings : tuple of str
        Reasons to doubt the fit.

    Examples
    --------
    >>> import fitting, gammagn
    >>> res = fitting.fit(gammagn.rvs(4, scale=0.01, size=5000, random_state=0))
    >>> low, high = res.beta_interval()
    >>> low < res.beta < high
    True
    >>> res.expected_shortfall(0.99) > res.value_at_risk(0.99) > 0
    True
    """

    # Results that were saved by an earlier release may lack these.
    _weights: Array | None = None
    _step: Any = None
    _censoring = COMPLETE

    def __init__(
        self,
        record: Record,
        model: Model,
        fitted: Estimate,
        uncertainty: Uncertainty,
        cov_type: str,
        skew: bool,
    ) -> None:
        """Gather the parts that `fitting.fit` has computed."""
        self._model, self._fitted, self._uncertainty, self._skew = model, fitted, uncertainty, skew
        self._shown = [SHAPE, XI, LOC, SCALE] if skew else [SHAPE, LOC, SCALE]
        self._beta_intervals: dict[float, tuple[float, float]] = {}
        self.name: Hashable = record.name
        self.data: Array = record.values
        self._weights, self._step, self._censoring = record.weights, record.step, record.censoring
        total = record.values.size if record.weights is None else float(record.weights.sum())
        self.nobs = round(total) if total % 1 == 0 else total
        self.nmissing = record.missing
        self.fixed = tuple(NAMES[i] for i in self._shown if not model.free[i])
        self.cov_type = cov_type
        self.converged = bool(fitted.converged)
        self.warnings = (*record.warnings, *fitted.warnings, *uncertainty.warnings)
        self.llf = float(fitted.loglik)
        self.aic, self.bic = information_criteria(self.llf, int(model.free.sum()), self.nobs)
        self.beta = float(1 / fitted.c)
        self.beta_se = self.beta * math.sqrt(uncertainty.cov[SHAPE, SHAPE])

    @property
    def params(self) -> pd.Series:
        """The estimates, in the order that the distribution takes them."""
        return self._params_of(self._fitted)

    @property
    def bse(self) -> pd.Series:
        """The standard errors. That of γ means little near Laplace: use `beta_se` there."""
        return self._labelled(self._slopes() * np.sqrt(np.diag(self._uncertainty.cov)))

    @property
    def dist(self) -> Any:
        """The fitted distribution, frozen as in SciPy."""
        return self._family(*self.params)

    @property
    def starts(self) -> pd.DataFrame:
        """Where each start of the search began and what it reached, one a row."""
        rows = [
            (1 / s.start_c, s.start_loc, 1 / s.c, s.xi, s.loc, s.scale, s.loglik, s.bound)
            for s in self._fitted.starts
        ]
        columns = ["start_beta", "start_loc", "beta", "xi", "loc", "scale", "loglik", "bound"]
        return pd.DataFrame(rows, columns=columns).drop(columns=[] if self._skew else ["xi"])

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Likelihood-ratio tests of the normal, Laplace and, in a skewed fit, symmetry."""
        tests = _likelihood.standard_tests(self._observed(), self._model, self._fitted)
        return pd.DataFrame(tests.values(), list(tests), _likelihood.RatioTest._fields)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done that a reader should know, though it casts no doubt on the fit."""
        notes = []
        if self.nmissing:
            notes.append(f"Missing values dropped: {self.nmissing}.")
        if self._step is not None:
            low, high = (f"{end:.3g}" for end in (np.min(self._step), np.max(self._step)))
            steps = f"a step of {low}" if low == high else f"steps from {low} to {high}"
            notes.append(f"The likelihood is that of rounded values, with {steps}.")
        if self._censoring.applies:
            notes += limit_notes(self._observed())
        if self._censoring.truncate and self._fitted.is_degenerate:
            notes.append(
                "With no interior maximum, the profile intervals and the plots refer to the best "
                "fit with beta of at least 1. The data may still rule out some values."
            )
        if self._uncertainty.location is not None:
            notes.append(
                "For beta < 1 the expected information understates the error of loc, so its "
                "standard error and interval come from the normalized likelihood."
            )
        return tuple(notes)

    def cov_params(self) -> pd.DataFrame:
        """Return the covariance of `params`, with NaN for one that is fixed or on a bound."""
        with np.errstate(invalid="ignore"):
            cov = self._uncertainty.cov * np.outer(self._slopes(), self._slopes())
        return self._labelled(pd.DataFrame(cov, columns=NAMES).iloc[:, self._shown])

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return intervals of confidence 1 - `alpha`, with the ends in columns 0 and 1.

        The interval for γ is that for β, mapped. If it holds Laplace it runs from its first end
        up through infinity to its second, which is negative. With censored or truncated data, the
        default intervals all come from the profile likelihood, and an end may be infinite.
        """
        fitted = self._reference
        low, high = self.beta_interval(alpha)
        offsets = self._offsets(alpha)
        gamma = [
            1.0 if high == math.inf else -math.inf if high == 1 else beta_to_gamma(high),
            -0.0 if low == 0 else beta_to_gamma(low),
        ]
        with np.errstate(over="ignore"):
            xi, scale = fitted.xi * np.exp(offsets[XI]), fitted.scale * np.exp(offsets[SCALE])
        return self._labelled(
            np.array([gamma, xi, fitted.loc + fitted.scale * offsets[LOC], scale])
        )

    def beta_interval(self, alpha: float = 0.05) -> tuple[float, float]:
        """Return the interval for β of confidence 1 - `alpha`.

        It comes from the profile likelihood, unless `cov_type` is "sandwich" or "bootstrap".
        """
        if not 0 < alpha <= 0.5:
            raise ValueError(
                f"alpha must be above 0 and at most 0.5, got {alpha}; 0.05 gives a 95% interval"
            )
        if alpha not in self._beta_intervals:
            if self.cov_type in ("sandwich", "bootstrap"):
                with np.errstate(over="ignore"):
                    high, low = self.beta * np.exp(-self._uncertainty.offsets(alpha)[SHAPE])
                ends = float(max(low, 1) if self._model.c_max == 1 else low), float(high)
            else:
                x = self._observed()
                ends = _likelihood.profile_interval(x, self._model, self._fitted, alpha)
            self._beta_intervals[alpha] = ends
        return self._beta_intervals[alpha]

    def profile(self, beta: ArrayLike) -> Any:
        """Return the highest log-likelihood with the exponent held at each `beta`."""
        beta = np.asarray(beta, dtype=float)
        if (bad := ~((beta > 0) & (beta < np.inf))).any():
            raise ValueError(f"beta must be positive and finite, got {beta[bad][0]}")
        x = self._observed()
        values = [_likelihood.profile(x, self._model, 1 / b) for b in beta.flat]
        return np.reshape(values, beta.shape)[()]

    def lr_test(
        self, gamma: float | None = None, *, beta: float | None = None
    ) -> _likelihood.RatioTest:
        """Test that the order is `gamma`, or the exponent `beta`: (statistic, df, pvalue)."""
        if (c := checked_shape(gamma, beta)) is None:
            raise TypeError("lr_test needs the shape to test, such as beta=2 for the normal")
        if self._model.c is not None:
            raise ValueError(
                "beta or gamma was fixed in this fit; fit with a free shape to test a value of it"
            )
        if c > self._model.c_max:
            raise ValueError(
                f"{named_shape(gamma, beta)} is outside the range that this fit searched, which "
                f"starts at beta = {1 / self._model.c_max:g}"
            )
        null = replace(self._model, c=c)
        return _likelihood.ratio_test(self._observed(), self._model, self._fitted, null)

    def value_at_risk(
        self, level: float = 0.99, horizon: int = 1, *, paths: int = 10**6, rng: Any = 0
    ) -> float:
        """Return the loss that is exceeded with probability 1 - `level`, as a positive number.

        Parameters
        ----------
        level : float
            The confidence level, from 0.5 to below 1.
        horizon : int
            The number of periods. One has a closed form. More are simulated as sums of
            independent returns, which ignores volatility clustering.
        paths : int
            How many sums to simulate.
        rng : int, Generator or None
            The seed of the simulation; None gives a fresh one.

        Returns
        -------
        float
            In the units of the data: a log-return loss L is the fraction 1 - exp(-L) of a holding.
            NaN if the likelihood has no maximum, or if censoring or truncation leaves the
            parameters undetermined.
        """
        tail, horizon = self._risk_request(level, horizon)
        if not self._is_an_estimate:
            return math.nan
        if horizon == 1:
            return float(-self.dist.ppf(tail))
        return float(_risk.worst_losses(self.dist, tail, horizon, paths, rng).min())

    def expected_shortfall(
        self, level: float = 0.99, horizon: int = 1, *, paths: int = 10**6, rng: Any = 0
    ) -> float:
        """Return the mean loss beyond `value_at_risk`, which describes the parameters."""
        tail, horizon = self._risk_request(level, horizon)
        if not self._is_an_estimate:
            return math.nan
        if horizon == 1:
            return _risk.shortfall(self._fitted, tail)
        return float(_risk.worst_losses(self.dist, tail, horizon, paths, rng).mean())

    def summary(self, alpha: float = 0.05) -> Any:
        """Return the estimates, intervals and tests as a statsmodels `Summary`."""
        from .._reporting._summary import overview_of, summarise  # statsmodels loads slowly.

        overview = [
            *overview_of(
                self.name, self.llf, self.nobs, self.aic, self.bic, self.converged, self.cov_type
            ),
            ("Fixed:", ", ".join(self.fixed) or "none"),
        ]
        estimates = self._estimates(alpha)
        remarks = [f"Warning: {text}" for text in self.warnings]
        remarks += [*self._reading_aids(alpha), *self.notes]
        if not self.fixed and (remark := student_remark(self._observed(), self.aic)):
            remarks.append(f"{remark} See fitting.compare.")
        title = f"{'Skewed gamma' if self._skew else 'Gamma'}-order generalized normal fit"
        return summarise(title, overview, estimates, alpha, remarks, self.tests)

    def plot(self, kind: str = "density", ax: Any = None) -> Any:
        """Draw the fit on `ax`, or on a new figure, and return the axes.

        `kind` is "density", "tails" (the density on a log scale), "qq" or "profile". With "all",
        `ax` and the result are arrays of four axes.
        """
        from ._plots import Fit, plot_fit  # Matplotlib is slow to import.

        sample, reference = self._observed(), self._reference
        params = self._params_of(reference)
        points, window = (sample.x, Window()) if kind == "profile" else visible(sample, reference)
        fit = Fit(
            self.name,
            points,
            self._family(*params),
            params.to_dict(),
            1 / reference.c,
            "gamma" not in self.fixed,
            lambda beta: self.profile(beta) - reference.loglik,
            self.beta_interval,
            self._is_an_estimate,
            window,
            None if sample.is_complete else normal_density(sample, window),
            -_likelihood.critical_drop(sample, reference, 0.05),
        )
        return plot_fit(fit, kind, ax)

    def to_dict(self) -> dict[str, Any]:
        """Return the fit as strict JSON data, with None for whatever is not finite."""
        intervals = {name: list(ends) for name, ends in self.conf_int().iterrows()}
        censored = sum(censored_counts(self._observed()).values()) if self._censoring.applies else 0
        return strict_json(
            {
                "name": None if self.name is None else str(self.name),
                "nobs": self.nobs,
                "nmissing": self.nmissing,
                "ncensored": round(censored) if censored % 1 == 0 else censored,
                "censor": self._censoring.censor,
                "truncate": self._censoring.truncate,
                **self.params.to_dict(),
                "beta": self.beta,
                "se": {**self.bse.to_dict(), "beta": self.beta_se},
                "conf_int": {**intervals, "beta": self.beta_interval()},
                "cov_type": self.cov_type,
                "fixed": self.fixed,
                "loglik": self.llf,
                "aic": self.aic,
                "bic": self.bic,
                "tests": self.tests.to_dict("index"),
                "converged": self.converged,
                "warnings": self.warnings,
                "notes": self.notes,
            }
        )

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.5g}" for name, value in self.params.items())
        flag = f", {len(self.warnings)} warning(s)" if self.warnings else ""
        return f"<FitResult beta={self.beta:.5g}, {values}, nobs={self.nobs}{flag}>"

    def _observed(self) -> Sample:
        return self._censoring.observe(self.data, self._weights, self._step)

    def _params_of(self, fitted: Estimate) -> pd.Series:
        return self._labelled([c_to_gamma(fitted.c), fitted.xi, fitted.loc, fitted.scale])

    @property
    def _family(self) -> Any:
        return skew_gammagn if self._skew else gammagn

    @property
    def _is_an_estimate(self) -> bool:
        """Whether there is a maximum, and any limits leave enough of the data to determine it."""
        return has_maximum(self._fitted) and (self.converged or not self._censoring.applies)

    @cached_property
    def _reference(self) -> Estimate:
        """The maximum about which the intervals are formed, and which the plots draw."""
        return _likelihood.reference_maximum(self._observed(), self._model, self._fitted)

    @cached_property
    def _profiled(self) -> dict[float, Array]:
        """The rows of `_offsets` that have been found from the profile likelihood, by alpha."""
        return {}

    def _offsets(self, alpha: float) -> Array:
        """Return each coordinate's interval as a row of two offsets from `_reference`."""
        offsets, model, fitted = self._uncertainty.offsets(alpha), self._model, self._reference
        if not (self._censoring.applies and self.cov_type == "auto" and has_maximum(fitted)):
            return offsets
        if alpha not in self._profiled:
            x, errors = self._observed(), np.sqrt(np.diag(self._uncertainty.cov))
            for i in (XI, SCALE) if self._uncertainty.location else (XI, LOC, SCALE):
                if model.free[i] and not x.is_complete:
                    offsets[i] = _likelihood.profile_offsets(x, model, fitted, i, alpha, errors[i])
            self._profiled[alpha] = offsets
        return self._profiled[alpha]

    def _estimates(self, alpha: float) -> dict[str, tuple[float, float, float, float]]:
        """Return the estimate, standard error and interval of β and of each parameter."""
        intervals, errors = self.conf_int(alpha), self.bse
        values = {"beta": (self.beta, self.beta_se, *self.beta_interval(alpha))}
        for name, estimate in self.params.items():
            values[name] = (estimate, errors[name], *intervals.loc[name])
        return values

    def _reading_aids(self, alpha: float) -> list[str]:
        """Return sentences on what a reader of `_estimates` could take amiss."""
        aids = []
        if self.converged:
            aids.append(f"The fitted distribution's standard deviation is {self.dist.std():.5g}.")
        low, high = self.beta_interval(alpha)
        if low < 1 < high:
            aids.append("The interval for gamma passes through infinity, which is Laplace.")
        return aids

    def _risk_request(self, level: float, horizon: int) -> tuple[float, int]:
        request = _risk.tail_probability(level), checked_count("horizon", horizon, 1)
        if self.data.min() > 0 and self.dist.cdf(0) < 0.01:
            warnings.warn(NO_LOSSES, RuntimeWarning, stacklevel=3)
        return request

    def _slopes(self) -> Array:
        """Return the derivative of each parameter by its working coordinate."""
        fitted = self._fitted
        return np.array([fitted.c * c_to_gamma(fitted.c) ** 2, fitted.xi, *[fitted.scale] * 2])

    def _labelled(self, rows: Any) -> Any:
        table = pd.Series(rows) if np.ndim(rows) == 1 else pd.DataFrame(rows)
        return table.set_axis(NAMES).iloc[self._shown]
