"""The result of a GARCH fit."""

import math
import warnings
from collections.abc import Hashable
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._arguments import checked_count
from .._inference import information_criteria, tail_probability
from .._reporting import strict_json
from .._series import Array, as_dates, label
from . import _diagnosis, _stored
from ._clustering import shows_clustering
from ._covariance import covariance
from ._dataset import Dataset
from ._estimation import GarchEstimate, GarchLikelihood
from ._forecast import Forecast, RiskFigures
from ._innovations import Semiparametric
from ._kernels import LOG_C, LOG_XI, MU, OMEGA, SIZE

_AS_SHOWN = np.array([MU, *range(OMEGA, SIZE), LOG_C, LOG_XI])
# The long-run variance is omega/(1 - persistence), whose 95% interval has no upper end if the
# persistence is within two standard errors of 1. It is then given only if the sample bears it out,
# by a standard deviation within this factor. That is about the spread between a market's decades.
_BORNE_OUT = 1.5


class GarchResult:
    """A GARCH model, as `fitting.fit_garch` returns it.

    Attributes
    ----------
    params, bse : Series
        Estimates and sandwich standard errors of those of mu, omega, arch, leverage, garch,
        realized, beta and xi that were estimated. One on a bound has the standard error NaN.
        `beta` is the tail exponent, and `garch` is the coefficient of the lagged variance.
    volatility, std_resid : Series
        Each day's standard deviation as forecast the day before, and (return - mu)/volatility.
        They have the index of the returns, and NaN where one is missing.
    next_volatility, long_run_volatility : float
        The standard deviation of the day after the last, and the level to which it reverts. That
        level is NaN if the persistence is too near 1 to tell it.
    persistence : float
        The share of a shock to the variance that is expected to last another day.
    llf, aic, bic : float
        The log-likelihood and the information criteria.
    nobs, nmissing : int
        How many returns were used, and how many missing values were dropped.
    converged : bool
        Whether the search found a maximum with beta and xi inside their ranges.
    name
        The name of the series, if it had one.
    warnings, notes : tuple of str
        Reasons to doubt the fit, and what else a reader should know.

    Examples
    --------
    >>> import fitting
    >>> g = fitting.fit_garch(fitting.log_returns(fitting.example_prices()))
    >>> list(g.params.index)
    ['mu', 'omega', 'arch', 'leverage', 'garch', 'beta', 'xi']
    >>> g.simulate(horizon=5, paths=1000, rng=0).shape
    (1000, 5)
    """

    def __init__(
        self, dataset: Dataset, estimate: GarchEstimate, fitted: int | None = None
    ) -> None:
        """Describe an estimate that came from the first `fitted` days with trading, or from all."""
        self._dataset, self._estimate = dataset, estimate
        self.name: Hashable = dataset.record.name
        self.nobs, self.nmissing = estimate.variances.size - 1, dataset.record.missing
        self._fitted = fitted = fitted or self.nobs
        self.converged = estimate.is_interior_optimum
        self.llf = estimate.loglik - self.nobs * math.log(estimate.scaling.unit)
        free = int(estimate.specification.free.sum())
        self.aic, self.bic = information_criteria(self.llf, free, self.nobs)
        forecast = self._forecast()
        self.persistence = self._equation.persistence(forecast.theta, estimate.downside)
        self.next_volatility = forecast.volatility
        self.long_run_volatility = self._long_run_volatility(forecast.theta)
        doubts, notes = _diagnosis.about_jumps(dataset, estimate, forecast, fitted)
        self._notes = (*dataset.notes, *notes)
        self.warnings = (
            *dataset.warnings,
            *doubts,
            *_diagnosis.about_the_estimate(dataset, estimate, fitted),
            *_diagnosis.about_the_forecast(dataset, forecast),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_stored.garch_state(state))

    @property
    def params(self) -> pd.Series:
        """The estimates."""
        return self._labelled(self._in_users_terms(self._estimate.theta))

    @property
    def bse(self) -> pd.Series:
        """The sandwich standard errors."""
        return self._labelled(np.abs(self._jacobian()) * np.sqrt(np.diag(self._covariance)))

    @property
    def volatility(self) -> pd.Series:
        """Each day's standard deviation, as forecast the day before."""
        return self._on_index(self._volatilities(), "volatility")

    @property
    def std_resid(self) -> pd.Series:
        """Each day's standardized residual."""
        return self._on_index(self._residuals(), "std_resid")

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know, though it casts no doubt on the fit."""
        estimate, notes = self._estimate, list(self._notes)
        notes += self._equation.notes_on_bounds(estimate.theta, estimate.on_bounds[0])
        if self._fitted < self.nobs:
            notes.append(f"The parameters and tails come from the first {self._fitted:,} returns.")
        if not shows_clustering(self._dataset.observations.returns):
            notes.append("The returns show no clear clustering, so a constant variance may do.")
        if np.isnan(self._covariance).all():
            notes.append("There are no standard errors: the likelihood has no clear peak here.")
        return tuple(notes)

    def cov_params(self) -> pd.DataFrame:
        """Return the sandwich covariance of `params`, with NaN for one that is on a bound."""
        cov = self._covariance * np.outer(self._jacobian(), self._jacobian())
        return self._labelled(self._labelled(cov).to_numpy().T).set_axis(self.params.index, axis=1)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return intervals of confidence 1 - `alpha`, with the ends in columns 0 and 1.

        Those of omega, beta and xi are symmetric in the logarithm. Those of arch and garch are cut
        off at 0 and 1, and that of realized at 0.
        """
        if not 0 < alpha <= 0.5:
            raise ValueError(
                f"alpha must be above 0 and at most 0.5, got {alpha}; 0.05 gives a 95% interval"
            )
        theta, reach = self._estimate.theta, -special.ndtri(alpha / 2) * np.array([[-1], [1]])
        offsets = reach * np.sqrt(np.diag(self._covariance))
        ends = theta + offsets
        for name, (low, high) in self._equation.RANGES.items():
            k = self._estimate.specification.names.index(name)
            ends[:, k] = ends[:, k].clip(low, high)
        with np.errstate(over="ignore"):
            ends[:, OMEGA] = theta[OMEGA] * np.exp(offsets[:, OMEGA] / theta[OMEGA])
            return self._labelled(np.sort([self._in_users_terms(end) for end in ends], axis=0).T)

    def value_at_risk(
        self, level: float = 0.99, horizon: int = 1, *, paths: int = 10**6, rng: Any = 0
    ) -> float:
        """Return the loss over the next days that is exceeded with probability 1 - `level` (VaR).

        Parameters
        ----------
        level : float
            The confidence level, from 0.5 to below 1.
        horizon : int
            The number of days after the last. One has a closed form. More are simulated, with the
            variance following each path, in memory that does not grow with the horizon.
        paths : int
            How many paths to simulate.
        rng : int, Generator or None
            The seed of the simulation; None gives a fresh one.

        Returns
        -------
        float
            A loss as a positive number, in the units of the returns: a log-return loss L is the
            fraction 1 - exp(-L) of a holding. It is NaN if beta is on its lower bound.
        """
        return self._risk(level, horizon, paths, rng)[0]

    def expected_shortfall(
        self, level: float = 0.99, horizon: int = 1, *, paths: int = 10**6, rng: Any = 0
    ) -> float:
        """Return the mean loss beyond `value_at_risk` (ES), which describes the parameters."""
        return self._risk(level, horizon, paths, rng)[1]

    def simulate(self, horizon: int, paths: int = 10_000, rng: Any = 0) -> Array:
        """Return the returns of the next `horizon` days, with a row a path and a column a day.

        The innovations have the same tails as in `value_at_risk`.
        """
        horizon, paths = checked_count("horizon", horizon, 1), checked_count("paths", paths, 1)
        forecast, out = self._forecast(), np.empty((horizon, paths))
        forecast.innovations.expect_draws(out.size)
        for t, day in enumerate(forecast.days(horizon, paths, np.random.default_rng(rng))):
            out[t] = day
        return out.T

    def append(self, new_returns: Any, realized: Any = None) -> "GarchResult":
        """Return a result that is moved forward over later returns, without fitting again.

        The parameters, their standard errors and the tails stay as they are. The volatility, the
        forecasts, `nobs` and `llf` take in the new days.

        Parameters
        ----------
        new_returns : Series, array_like or float
            The returns that follow the last one, oldest first.
        realized : Series, array_like or float, optional
            Their realized measures, if the model has that term.

        Examples
        --------
        >>> import fitting
        >>> returns = fitting.log_returns(fitting.example_prices())
        >>> g = fitting.fit_garch(returns[:-20])
        >>> later = g.append(returns[-20:])
        >>> later.params.equals(g.params), later.nobs - g.nobs
        (True, 20)
        """
        old = self._estimate
        dataset = self._dataset.extended(new_returns, realized, self._fitted)
        moved = GarchLikelihood(dataset.observations, old.specification, old.scaling).at(old.theta)
        estimate = old._replace(loglik=moved.loglik, variances=moved.variances)
        result = GarchResult(dataset, estimate, self._fitted)
        for message in result.warnings:
            if message not in self.warnings:
                warnings.warn(message, RuntimeWarning, stacklevel=2)
        return result

    def summary(self, alpha: float = 0.05) -> Any:
        """Return the estimates, their intervals and the fitted tail as a statsmodels `Summary`."""
        from .._reporting._summary import overview_of, summarise  # statsmodels loads slowly.

        long_run, specification = self.long_run_volatility, self._estimate.specification
        overview = [
            *overview_of(
                self.name, self.llf, self.nobs, self.aic, self.bic, self.converged, "sandwich"
            ),
            ("Persistence:", f"{self.persistence:.4f}"),
            ("Next volatility:", f"{self.next_volatility:.4g}"),
            ("Long-run level:", "-" if math.isnan(long_run) else f"{long_run:.4g}"),
        ]
        table = pd.concat([self.params, self.bse, self.conf_int(alpha)], axis=1)
        remarks = [
            *(f"Warning: {text}" for text in self.warnings),
            self._equation.BETA_IS_NOT_GARCH,
        ]
        if specification.c is not None:
            remarks.append(f"The shape was held at beta = {1 / specification.c:.5g}.")
        if tail := self._loss_tail():
            remarks.append(
                "The tail of the losses is a generalized Pareto distribution (GPD) with shape "
                "{shape:.3f} and scale {scale:.3f}, fitted to the {exceedances:,} standardized "
                "residuals whose loss exceeds {threshold:.3f}.".format(**tail)
            )
        if math.isnan(long_run):
            remarks.append("The persistence is too near 1 to tell the long-run level.")
        estimates = dict(zip(table.index, table.to_numpy().tolist(), strict=True))
        return summarise(specification.title, overview, estimates, alpha, [*remarks, *self.notes])

    def plot(self, kind: str = "volatility", ax: Any = None) -> Any:
        """Draw the fit on `ax`, or on a new figure, and return the axes.

        `kind` is "volatility", or "density", "tails" or "qq" for the standardized residuals against
        their distribution. With "all", `ax` and the result are arrays of four axes.
        """
        from ._plots import GarchPlot, plot_garch  # Matplotlib is slow to import.

        record = self._dataset.record
        fit = GarchPlot(
            pd.Series(record.values, record.labels, name=self.name),
            self._volatilities(),
            self.long_run_volatility,
            self._residuals()[self._dataset.traded],
            self._estimate.innovations,
            self._forecast().innovations,
        )
        return plot_garch(fit, kind, ax)

    def to_dict(self) -> dict[str, Any]:
        """Return the fit as strict JSON data, with None for whatever is not finite."""
        dates, specification = as_dates(self._dataset.record.labels), self._estimate.specification
        return strict_json(
            {
                "name": None if self.name is None else str(self.name),
                "model": specification.title,
                "nobs": self.nobs,
                "nmissing": self.nmissing,
                "last_day": None if dates is None else label(dates[-1]),
                **self.params.to_dict(),
                "se": self.bse.to_dict(),
                "conf_int": {name: list(ends) for name, ends in self.conf_int().iterrows()},
                "tail": specification.tail,
                "gpd": self._loss_tail(),
                "persistence": self.persistence,
                "volatility": {
                    "last": self._volatilities()[-1],
                    "next": self.next_volatility,
                    "long_run": self.long_run_volatility,
                },
                "loglik": self.llf,
                "aic": self.aic,
                "bic": self.bic,
                "converged": self.converged,
                "warnings": self.warnings,
                "notes": self.notes,
            }
        )

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        flag = f", {len(self.warnings)} warning(s)" if self.warnings else ""
        return f"<GarchResult {values}, nobs={self.nobs}{flag}>"

    @cached_property
    def _covariance(self) -> Array:
        return covariance(self._likelihood(self._fitted), self._estimate)

    def _likelihood(self, days: int) -> GarchLikelihood:
        observations = self._dataset.observations.select(slice(days))
        return GarchLikelihood(observations, self._estimate.specification, self._estimate.scaling)

    def _forecast(self) -> Forecast:
        return self._likelihood(self.nobs).forecast(self._estimate, self._fitted)

    def _risk(self, level: float, horizon: int, paths: int, rng: Any) -> tuple[float, float]:
        request = _checked_request(level, horizon, paths)
        if self._estimate.is_degenerate:
            return math.nan, math.nan
        return self._forecast().risk(*request, rng)

    def _loss_tail(self) -> dict[str, Any] | None:
        innovations = self._forecast().innovations
        return innovations.losses._asdict() if isinstance(innovations, Semiparametric) else None

    @property
    def _equation(self) -> ModuleType:
        return self._estimate.specification.equation

    def _long_run_volatility(self, theta: Array) -> float:
        estimate = self._estimate
        if estimate.on_bounds[0, OMEGA] or self._equation.is_integrated(theta, estimate.downside):
            return math.nan
        ratio = math.sqrt(self._equation.long_run_variance(theta, estimate.downside))
        if not 1 / _BORNE_OUT < ratio < _BORNE_OUT:
            gradient = self._equation.persistence_gradient(estimate.downside)
            variance = gradient @ np.nan_to_num(self._covariance) @ gradient
            if not 0 < 4 * variance < (1 - self.persistence) ** 2:
                return math.nan
        return estimate.scaling.unit * ratio

    def _volatilities(self) -> Array:
        """Return one for each return. A day without trading leaves the forecast as it was."""
        traded, estimate = self._dataset.traded, self._estimate
        return estimate.scaling.unit * np.sqrt(estimate.variances[traded.cumsum() - traded])

    def _residuals(self) -> Array:
        return (self._dataset.record.values - self._estimate.mu) / self._volatilities()

    def _in_users_terms(self, theta: Array) -> Array:
        scaling, shapes = self._estimate.scaling, np.exp([-theta[LOG_C], theta[LOG_XI]])
        mu = scaling.centre + scaling.unit * theta[MU]
        return np.array([mu, *shapes, *theta[OMEGA:] * self._estimate.coefficient_units])

    def _jacobian(self) -> Array:
        """Return the derivative of each of the user's parameters by its own in `theta`."""
        scaling, (c, xi, *_) = self._estimate.scaling, self._estimate.innovations
        return np.array([scaling.unit, -1 / c, xi, *self._estimate.coefficient_units])

    def _labelled(self, rows: Array) -> Any:
        """Return the rows of the free parameters, by name."""
        shown = _AS_SHOWN[self._estimate.specification.free[_AS_SHOWN]]
        table = pd.Series if rows.ndim == 1 else pd.DataFrame
        return table(rows[shown], [self._estimate.specification.names[k] for k in shown])

    def _on_index(self, values: Array, name: str) -> pd.Series:
        record = self._dataset.record
        full = np.full(record.kept.size, np.nan)
        full[record.kept] = values
        return pd.Series(full, record.index, name=name)


def risk_figures(
    fit: GarchResult, level: float, horizon: int = 1, paths: int = 10**6, rng: Any = 0
) -> RiskFigures:
    """Return a fit's value at risk and expected shortfall, also in percent, from one simulation."""
    request = _checked_request(level, horizon, paths)
    if fit._estimate.is_degenerate:
        return RiskFigures(math.nan, math.nan, math.nan, math.nan)
    return fit._forecast().figures(*request, rng)


def _checked_request(level: float, horizon: int, paths: int) -> tuple[float, int, int]:
    """Return the tail probability, the horizon and the number of paths that it needs."""
    tail, horizon = tail_probability(level), checked_count("horizon", horizon, 1)
    return tail, horizon, checked_count("paths", paths, 1) if horizon > 1 else 0
