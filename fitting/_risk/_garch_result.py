"""The result of a GARCH fit."""

import math
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gammagn._kernels import fill_from_table

from .._arguments import checked_count
from .._inference._model import information_criteria, law
from .._inference._risk import tail_probability, worst_losses
from .._reporting import strict_json
from .._series import Array, Cells, Record, as_dates, label
from . import _diagnosis
from ._clustering import shows_clustering
from ._kernels._likelihood import ARCH, GARCH, LOG_C, LOG_XI, OMEGA
from ._model import NAMES, Paths
from ._sandwich import covariance
from ._search import Point, Surface, is_integrated


class GarchResult:
    """A GARCH model, as `fitting.fit_garch` returns it.

    Attributes
    ----------
    params, bse : Series
        Estimates and sandwich standard errors of those of mu, omega, arch, leverage, garch, beta
        and xi that were estimated. One on a bound has the standard error NaN.
    volatility, std_resid : Series
        Each day's standard deviation as forecast the day before, and (return - mu)/volatility.
        They have the index of the returns, and NaN where one is missing.
    next_volatility, long_run_volatility : float
        The standard deviation of the day after the last, and the level to which it reverts. That
        is NaN if a bound leaves it undetermined.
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

    def __init__(self, sample: Record, cells: Cells, surface: Surface, point: Point) -> None:
        """Gather the parts that `fitting.fit_garch` has computed."""
        self._sample, self._cells, self._surface, self._point = sample, cells, surface, point
        self._process = process = surface.process(point)
        self._free = surface.model.free
        low, high = surface.on_bounds(point)
        self._collapsed = bool(high[LOG_C]) or not math.isfinite(point.loglik)
        self.name: Hashable = sample.name
        self.nobs, self.nmissing = surface.y.size, sample.missing
        self.converged = surface.is_sound(point)
        self.llf = point.loglik - self.nobs * math.log(surface.unit)
        self.aic, self.bic = information_criteria(self.llf, int(self._free.sum()), self.nobs)
        self.persistence = process.persistence
        self.next_volatility = process.unit * math.sqrt(point.variances[-1])
        self.long_run_volatility = math.nan
        if not (is_integrated(process) or low[OMEGA]):
            variance = process.omega / (1 - process.persistence)
            self.long_run_volatility = process.unit * math.sqrt(variance)
        self.warnings = (
            *sample.warnings,
            *_diagnosis.of_data(sample, cells),
            *_diagnosis.of_search(surface, point),
        )

    @property
    def params(self) -> pd.Series:
        """The estimates."""
        return self._labelled(self._in_users_terms(self._point.theta))

    @property
    def bse(self) -> pd.Series:
        """The sandwich standard errors."""
        return self._labelled(np.abs(self._slopes()) * np.sqrt(np.diag(self._covariance)))

    @property
    def volatility(self) -> pd.Series:
        """Each day's standard deviation, as forecast the day before."""
        return self._on_index(self._process.unit * np.sqrt(self._variances()), "volatility")

    @property
    def std_resid(self) -> pd.Series:
        """Each day's error z."""
        shocks = (self._sample.values - self._process.mu) / self._process.unit
        return self._on_index(shocks / np.sqrt(self._variances()), "std_resid")

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know, though it casts no doubt on the fit."""
        notes = [f"Missing values dropped: {self.nmissing}."] if self.nmissing else []
        if self._cells.tie and self._cells.tie.size and not self._cells.stale:
            ties = _diagnosis.described(self._cells.tie, self._sample.values)
            notes.append(f"{ties}, and were taken as rounded.")
        notes += _diagnosis.harmless_bounds(self._surface, self._point)
        if not shows_clustering(self._sample.values[self._cells.traded]):
            notes.append("The returns show no clear clustering, so a constant variance may do.")
        if np.isnan(self._covariance).all():
            notes.append("There are no standard errors: the likelihood has no clear peak here.")
        return tuple(notes)

    def cov_params(self) -> pd.DataFrame:
        """Return the sandwich covariance of `params`, with NaN for one that is on a bound."""
        cov = self._covariance * np.outer(self._slopes(), self._slopes())
        return self._labelled(pd.DataFrame(cov, columns=NAMES).loc[:, self._free])

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return intervals of confidence 1 - `alpha`, with the ends in columns 0 and 1.

        Those of omega, beta and xi are symmetric in the logarithm. Those of arch and garch are cut
        off at 0 and 1.
        """
        if not 0 < alpha <= 0.5:
            raise ValueError(
                f"alpha must be above 0 and at most 0.5, got {alpha}; 0.05 gives a 95% interval"
            )
        theta, reach = self._point.theta, -special.ndtri(alpha / 2) * np.array([[-1], [1]])
        offsets = reach * np.sqrt(np.diag(self._covariance))
        ends = theta + offsets
        with np.errstate(over="ignore"):
            ends[:, OMEGA] = theta[OMEGA] * np.exp(offsets[:, OMEGA] / theta[OMEGA])
            ends[:, [ARCH, GARCH]] = ends[:, [ARCH, GARCH]].clip(0, 1)
            return self._labelled(np.sort([self._in_users_terms(end) for end in ends], axis=0).T)

    def value_at_risk(
        self, level: float = 0.99, horizon: int = 1, *, paths: int = 10**6, rng: Any = 0
    ) -> float:
        """Return the loss over the next days that is exceeded with probability 1 - `level`.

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
            A positive number in the units of the returns: a log-return loss L is the fraction
            1 - exp(-L) of a holding. NaN if the law has collapsed onto a spike.
        """
        return self._risk(level, horizon, paths, rng)[0]

    def expected_shortfall(
        self, level: float = 0.99, horizon: int = 1, *, paths: int = 10**6, rng: Any = 0
    ) -> float:
        """Return the mean loss beyond `value_at_risk`, which describes the parameters."""
        return self._risk(level, horizon, paths, rng)[1]

    def simulate(self, horizon: int, paths: int = 10_000, rng: Any = 0) -> Array:
        """Return the returns of the next `horizon` days, a row a path and a column a day."""
        horizon, paths = checked_count("horizon", horizon, 1), checked_count("paths", paths, 1)
        out = np.empty((horizon, paths))
        fill_from_table.expect(out.size)
        for t, day in enumerate(self._paths(horizon).days(paths, np.random.default_rng(rng))):
            out[t] = day
        return out.T

    def summary(self, alpha: float = 0.05) -> Any:
        """Return the estimates and intervals as a statsmodels `Summary`."""
        from .._reporting._summary import overview_of, summarise  # statsmodels loads slowly.

        long_run = self.long_run_volatility
        overview = [
            *overview_of(
                self.name, self.llf, self.nobs, self.aic, self.bic, self.converged, "sandwich"
            ),
            ("Persistence:", f"{self.persistence:.4f}"),
            ("Next volatility:", f"{self.next_volatility:.4g}"),
            ("Long-run level:", "-" if math.isnan(long_run) else f"{long_run:.4g}"),
        ]
        table = pd.concat([self.params, self.bse, self.conf_int(alpha)], axis=1)
        remarks = [*(f"Warning: {text}" for text in self.warnings), *self.notes]
        if (c := self._surface.model.c) is not None:
            remarks.append(f"The shape was held at beta = {1 / c:.5g}.")
        model = self._surface.model
        title = (
            f"{'GJR-' * model.leverage}GARCH(1,1) with {'skewed ' * model.skew}"
            "gamma-order generalized normal errors"
        )
        estimates = dict(zip(table.index, table.to_numpy().tolist(), strict=True))
        return summarise(title, overview, estimates, alpha, remarks)

    def plot(self, kind: str = "volatility", ax: Any = None) -> Any:
        """Draw the fit on `ax`, or on a new figure, and return the axes.

        `kind` is "volatility", or "density", "tails" or "qq" for the errors against their law.
        With "all", `ax` and the result are arrays of four axes.
        """
        from ._plots import plot_garch  # Matplotlib is slow to import.

        kept = self._sample.kept
        returns = pd.Series(self._sample.values, self._sample.index[kept], name=self.name)
        errors = self.std_resid.to_numpy()[kept][self._cells.traded]
        volatility = self.volatility.to_numpy()[kept]
        return plot_garch(
            returns, volatility, self.long_run_volatility, errors, self._process, kind, ax
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the fit as strict JSON data, with None for whatever is not finite."""
        dates = as_dates(self._sample.index[self._sample.kept])
        return strict_json(
            {
                "name": None if self.name is None else str(self.name),
                "nobs": self.nobs,
                "nmissing": self.nmissing,
                "last_day": None if dates is None else label(dates[-1]),
                **self.params.to_dict(),
                "se": self.bse.to_dict(),
                "conf_int": {name: list(ends) for name, ends in self.conf_int().iterrows()},
                "persistence": self.persistence,
                "volatility": {
                    "last": self.volatility.dropna().iloc[-1],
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
        if not self.converged:
            return np.full((len(NAMES), len(NAMES)), np.nan)
        return covariance(self._surface, self._point)

    def _risk(self, level: float, horizon: int, paths: int, rng: Any) -> tuple[float, float]:
        tail, horizon = tail_probability(level), checked_count("horizon", horizon, 1)
        if self._collapsed:
            return math.nan, math.nan
        if horizon == 1:
            value_at_risk, shortfall = self._process.risk(self._point.variances[-1], tail)
            return float(value_at_risk), float(shortfall)
        losses = self._worst_losses(tail, horizon, paths, rng)
        return float(losses.min()), float(losses.mean())

    def _worst_losses(self, tail: float, horizon: int, paths: int, rng: Any) -> Array:
        fill_from_table.expect(checked_count("paths", paths, 1) * horizon)
        return worst_losses(self._paths(horizon), tail, 1, paths, rng)

    def _next_law(self) -> Any:
        """Return the law of the next day's return."""
        process = self._process
        family, shapes = law(process.c, process.xi)
        scale = self.next_volatility / process.deviation
        return family(*shapes, process.mu - scale * process.mean, scale)

    def _paths(self, horizon: int) -> Paths:
        return Paths(self._process, float(self._point.variances[-1]), horizon)

    def _variances(self) -> Array:
        """Return one for each return. A day without trading leaves the forecast as it was."""
        traded = self._cells.traded
        return self._point.variances[traded.cumsum() - traded]

    def _in_users_terms(self, theta: Array) -> Array:
        values, unit = theta.copy(), self._surface.unit
        values[:2] = self._surface.centre + unit * theta[0], unit * unit * theta[OMEGA]
        values[LOG_C:] = np.exp([-theta[LOG_C], theta[LOG_XI]])
        return values

    def _slopes(self) -> Array:
        """Return the derivative of each parameter by the kernel's."""
        process = self._process
        return np.array(
            [process.unit, process.unit * process.unit, 1, 1, 1, -1 / process.c, process.xi]
        )

    def _labelled(self, rows: Any) -> Any:
        table = pd.Series(rows) if np.ndim(rows) == 1 else pd.DataFrame(rows)
        return table.set_axis(NAMES).loc[self._free]

    def _on_index(self, values: Array, name: str) -> pd.Series:
        full = np.full(self._sample.kept.size, np.nan)
        full[self._sample.kept] = values
        return pd.Series(full, self._sample.index, name=name)
