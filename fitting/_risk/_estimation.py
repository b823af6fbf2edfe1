"""The likelihood of one series, and the search for its maximum, afresh or from an earlier one."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._series import Array
from ._forecast import Forecast
from ._innovations import Semiparametric, TwoPiece
from ._kernels import LOG_C, LOG_XI, MU, OMEGA, ON_BOUND, ROWS, SIZE, VARIANCE, maximize
from ._specification import Specification

_START = [0, -0.3, 0]  # The sample mean, β = 1.35 and no skew
# For β ≤ 1 the density's peak puts a kink in the likelihood at every return, on which a
# quasi-Newton search stalls, and up to about β = 1.15 it nearly does. So the search maximizes a
# smoothed likelihood, and `GarchLikelihood.refine` then removes the smoothing in stages.
_SMOOTHING, _LESS_SMOOTHING, _KINKED = 0.01, (1e-3, 1e-4, 1e-6, 1e-9), -math.log(1.15)
# A search stops when the Newton decrement predicts a gain g below its tolerance, which leaves it
# √(2g) standard errors from the maximum: 0.13 to rank the starts, 0.014 for a refit, and 5e-6 for
# the estimates that are printed. One that ends 0.14 away has not converged.
_TO_RANK, _TO_FORECAST, _TO_PRINT, _NOT_CONVERGED = 8e-3, 1e-4, 1e-11, 1e-2
_ITERATIONS = 200
# One unusual day can move the gap between two local maxima by a few units of log-likelihood.
_WITHIN_REACH = 5.0


class Observations(NamedTuple):
    """The days with trading: their returns, their steps (0 if exact), and any realized measures."""

    returns: Array
    steps: Array
    measures: Array | None

    def select(self, days: Any) -> "Observations":
        """Return the days that a slice or a mask picks."""
        return Observations._make(None if field is None else field[days] for field in self)


class Scaling(NamedTuple):
    """What gives the returns mean 0 and variance 1, and the squared measures mean 1."""

    centre: float
    unit: float
    measure_unit: float = 1.0

    @classmethod
    def of(cls, observations: Observations) -> "Scaling":
        """Return the scaling of returns that are not all equal."""
        returns, _, measures = observations
        centre = float(returns.sum()) / returns.size
        deviations = returns - centre
        unit = _root_mean_square(deviations)
        if measures is None:
            return cls(centre, unit)
        known = ~np.isnan(measures)
        ratio = _root_mean_square(measures[known]) / _root_mean_square(deviations[known])
        return cls(centre, unit, unit * ratio)

    def standardize(self, returns: Array, measures: Array | None) -> tuple[Array, Array]:
        """Return the standardized returns and squared measures.

        A missing square is replaced by the day's squared return, which has the same mean.
        """
        y = (returns - self.centre) / self.unit
        if measures is None:
            return y, np.zeros(y.size)
        return y, np.where(np.isnan(measures), y, measures / self.measure_unit) ** 2


def _root_mean_square(values: Array) -> float:
    """Return it without overflow or underflow, in whatever units the values are."""
    largest = float(np.abs(values).max())
    relative = values / largest
    return largest * math.sqrt(np.square(relative).sum() / values.size)


class GarchEstimate(NamedTuple):
    """Where a search ended, with the log-likelihood and the variances of the standardized data.

    `variances` has one for each day and one for the day after the last. `downside` is E[z²; z < 0].
    """

    specification: Specification
    scaling: Scaling
    theta: Array
    innovations: TwoPiece
    downside: float
    loglik: float
    converged: bool
    variances: Array

    @property
    def mu(self) -> float:
        """The mean return."""
        return self.scaling.centre + self.scaling.unit * float(self.theta[MU])

    @property
    def coefficient_units(self) -> Array:
        """What turns the equation's coefficients into those for the data as given."""
        return self.specification.equation.units(self.scaling.unit, self.scaling.measure_unit)

    @property
    def on_bounds(self) -> np.ndarray:
        """Whether each free parameter is at its lower end, and whether it is at its upper end."""
        is_near = np.abs(self.specification.bounds - self.theta) < ON_BOUND
        return is_near & self.specification.free

    @property
    def is_interior_optimum(self) -> bool:
        """Whether this is a local maximum, with beta and xi inside their ranges."""
        bounds, theta = self.specification.bounds, self.theta
        for k in (LOG_C, LOG_XI):  # A refit asks this several times, so it avoids `on_bounds`.
            low, high = bounds[0, k], bounds[1, k]
            if low < high and min(theta[k] - low, high - theta[k]) < ON_BOUND:
                return False
        return self.converged

    @property
    def is_degenerate(self) -> bool:
        """Whether the density has collapsed onto a point, so that it gives no risk figures."""
        return bool(self.on_bounds[1, LOG_C]) or not math.isfinite(self.loglik)


class GarchLikelihood:
    """The likelihood of some observations, under their own scaling or that of an earlier fit."""

    def __init__(
        self,
        observations: Observations,
        specification: Specification,
        scaling: Scaling | None = None,
    ) -> None:
        self.specification, self.scaling = specification, scaling or Scaling.of(observations)
        self.y, self.squares = self.scaling.standardize(observations.returns, observations.measures)
        self.steps = observations.steps / self.scaling.unit
        self._work = np.empty((ROWS, self.y.size + 1))

    def fit(self) -> GarchEstimate:
        """Return the maximum-likelihood estimate."""
        return self.refine(self.search()[0])

    def at(self, theta: Array) -> GarchEstimate:
        """Evaluate these parameters without moving them."""
        return self._maximize(theta, 0.0, 0.0, 0)

    def scores(self, theta: Array, smoothing: float) -> Array:
        """Return the derivatives of each day's log-likelihood, with a row a parameter."""
        self._maximize(theta, smoothing, 0.0, 0)
        return self._work[:SIZE, :-1].copy()

    def search(self) -> list[GarchEstimate]:
        """Search the smoothed likelihood from every start. Return its `ranked` maxima."""
        ends: list[GarchEstimate] = []
        for coefficients in self.specification.equation.STARTS:
            # The distribution of the innovations hardly depends on the length of the memory.
            shared = ends[0].theta[:OMEGA] if ends and ends[0].is_interior_optimum else _START
            start = np.concatenate([shared, coefficients])
            ends.append(self._maximize(start, _SMOOTHING, _TO_RANK))
        best, *others = ranked(ends)
        return ranked([self._maximize(best.theta, _SMOOTHING, _TO_FORECAST), *others])

    def resume(self, earlier: GarchEstimate) -> GarchEstimate:
        """Return the maximum of the smoothed likelihood that is nearest to another window's."""
        start, (centre, unit, measure_unit) = earlier.theta.copy(), self.scaling
        start[MU] = (earlier.mu - centre) / unit
        ratios = earlier.scaling.unit / unit, earlier.scaling.measure_unit / measure_unit
        start[OMEGA:] *= self.specification.equation.units(*ratios)
        return self._maximize(start, _SMOOTHING, _TO_FORECAST)

    def refine(self, smoothed: GarchEstimate) -> GarchEstimate:
        """Go from a maximum of the smoothed likelihood to the exact one beside it."""
        theta = smoothed.theta
        if theta[LOG_C] > _KINKED:
            for smoothing in (_SMOOTHING, *_LESS_SMOOTHING):
                theta = self._maximize(theta, smoothing, 1e-9, 40).theta
        end = self._maximize(theta, 0.0, _TO_PRINT, 60)
        # At a kink the gradient does not vanish, so only the smoothed search can tell convergence.
        return end._replace(converged=smoothed.converged and math.isfinite(end.loglik))

    def forecast(self, estimate: GarchEstimate, fitted: int | None = None) -> Forecast:
        """Return the forecast after the last day. What is estimated uses the first `fitted`."""
        days = slice(fitted or self.y.size)
        shocks, variances = self.y[days] - estimate.theta[MU], estimate.variances[days]
        later = self.specification.equation.without_measure(
            estimate.theta, estimate.downside, shocks, variances, self.squares[days]
        )
        innovations: TwoPiece | Semiparametric = estimate.innovations
        if self.specification.tail == "gpd":
            innovations = Semiparametric(np.sort(shocks / np.sqrt(variances)))
        variance = float(estimate.variances[-1])
        return Forecast(
            estimate.mu, self.scaling.unit, variance, later, innovations, self.specification
        )

    def _maximize(
        self, start: Array, smoothing: float, tolerance: float, iterations: int = _ITERATIONS
    ) -> GarchEstimate:
        specification, theta, work = self.specification, start.copy(), self._work
        data, options = (self.y, self.squares, self.steps), (smoothing, tolerance, iterations)
        loglik, gain, mean, deviation, downside = maximize(
            *data, theta, specification.bounds, *options, work
        )
        loglik = loglik if math.isfinite(loglik) else -math.inf
        c, xi = specification.c or math.exp(theta[LOG_C]), math.exp(theta[LOG_XI])
        return GarchEstimate(
            specification,
            self.scaling,
            theta,
            TwoPiece(c, xi, mean, deviation),
            downside,
            loglik,
            loglik > -math.inf and gain < _NOT_CONVERGED,
            work[VARIANCE].copy(),
        )


def ranked(ends: list[GarchEstimate]) -> list[GarchEstimate]:
    """Return the best end of a search, then the other maxima that a few days could make best."""
    if len(ends) < 2:
        return ends
    best, *others = sorted(ends, key=lambda end: (end.is_interior_optimum, end.loglik))[::-1]
    kept, are_distinct = [best], best.specification.equation.are_distinct
    for end in others:
        is_new = all(are_distinct(end.theta, each.theta) for each in kept)
        if is_new and end.loglik > best.loglik - _WITHIN_REACH and end.is_interior_optimum:
            kept.append(end)
    return kept
