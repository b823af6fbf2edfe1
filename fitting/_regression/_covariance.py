"""Covariances of the estimates, found for orthogonal regressors and scale 1 and converted back."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import lapack
from statsmodels.base.model import LikelihoodModelResults

from gammagn._labels import aligned

from . import _calibration, _likelihood
from ._departures import Departures
from ._newton import resolution
from ._widening import find_departures, widened

AUTO, CALIBRATED = "auto", "calibrated"
MODEL_BASED = (AUTO, CALIBRATED, "nonrobust")
BY_ROW = ("groups", "time")  # The options of a sandwich that have one entry for each row
_DESCRIPTIONS = {
    AUTO: "Standard errors assume independent errors.",
    CALIBRATED: "Standard errors assume independent errors with the fitted distribution.",
}


class StandardizedFit:
    """A fit in those units.

    `factors` are the QR factors of the regressors, `free` is the number of parameters, and `bound`
    is the limit that the shape ran to, if any.
    """

    def __init__(
        self,
        factors: tuple[np.ndarray, np.ndarray],
        resid: np.ndarray,
        scale: float,
        beta: float,
        free: int,
        bound: str | None,
    ) -> None:
        self.basis, triangle = factors
        self.n, self.k = self.basis.shape
        if np.mean(on_the_fit := abs(resid) < resolution(resid)) > 0.5:
            # Otherwise their rounding errors would set the bandwidth, and the standard errors.
            resid = np.where(on_the_fit, 0.0, resid)
        self.design, self.z = self.basis * np.sqrt(self.n), resid / scale
        self.scale, self.beta, self.free, self.bound = scale, beta, free, bound
        self.change = lapack.dtrtri(triangle)[0] * np.sqrt(self.n) * scale

    @property
    def is_least_squares(self) -> bool:
        """Whether the shape is fixed at the normal, where the default errors are those of OLS."""
        return self.beta == 2 and self.free == self.k + 1

    def results(
        self, cov_type: str, cov_kwds: dict[str, Any], intercept: int | None = None
    ) -> tuple[Any, Departures]:
        """Return statsmodels' results that hold the covariance, and what "auto" has found.

        `intercept` is the place of the constant among the regressors, if they have one.
        """
        departures = Departures()
        if cov_type not in MODEL_BASED and not self.bound:
            fit = self._sandwich(cov_type, cov_kwds)
        else:
            fit = LikelihoodModelResults(None, np.zeros(self.free), cov_type="nonrobust")
            fit.cov_params_default = self._inverse_information()
        covariance = fit.cov_params_default
        if cov_type not in _DESCRIPTIONS:
            self._blank_irregular(covariance)
            return fit, departures

        fit.cov_type, fit.cov_kwds = cov_type, {"description": _DESCRIPTIONS[cov_type]}
        if self.bound == "spike":
            return fit, departures
        variance = self._calibrate(covariance)
        coefficients = variance * np.eye(self.k)
        if cov_type == AUTO and np.isfinite(variance):
            if not self.bound:
                slopes = self.change[np.arange(self.k) != intercept]
                departures = find_departures(self.basis, slopes, self.z, self.beta)
            if self.is_least_squares:  # Its variance holds for any distribution and any leverage.
                departures = departures._replace(other_distribution=False)
            else:
                coefficients = widened(variance, self.basis, self.z, self.beta, departures)
        covariance[: self.k, : self.k] = coefficients / self.n
        return fit, departures

    def inverse_outer_product(self) -> np.ndarray:
        """Return the inverse of the scores' outer product, with the sandwich's smoothing."""
        if self.bound:
            return self._inverse_information()
        rows = _likelihood.sandwich_parts(self.design, self.z, self.beta)[0][:, : self.free]
        return self._blank_irregular(np.linalg.inv(rows.T @ rows))

    def in_data_units(self, covariance: np.ndarray) -> np.ndarray:
        """Return a covariance in the units of the data."""
        change = np.eye(self.free)
        change[: self.k, : self.k], change[self.k, self.k] = self.change, self.scale
        return transformed(change, covariance, change)

    def _blank_irregular(self, covariance: np.ndarray) -> np.ndarray:
        if self.beta <= 0.5:
            # The estimates converge faster than 1/√n and are not asymptotically normal.
            covariance[: self.k, : self.k] = np.nan
        return covariance

    def _inverse_information(self) -> np.ndarray:
        """Invert the two blocks apart, as that of the coefficients may be infinite."""
        k, free = self.k, self.free
        if self.bound:
            return np.full((free, free), np.nan)
        information = _likelihood.information(self.design, 1.0, self.beta)[:free, :free]
        covariance = np.diag(1 / information.diagonal())
        covariance[k:, k:] = np.linalg.inv(information[k:, k:])
        return covariance

    def _calibrate(self, covariance: np.ndarray) -> float:
        """Correct the entries of the scale and β, and return n times a coefficient's variance."""
        k, c, scale = self.k, 1 / self.beta, 1.0
        if self.free == k + 2:
            c, scale = _calibration.corrected_shape(self.z, c, k)
            # The estimates stay those of maximum likelihood, so their bias counts as error.
            bias = np.array([1 - scale, self.beta - 1 / c])
            covariance[k:, k:] += np.outer(bias, bias)
        elif c > 0.5:
            scale = _calibration.central_scale(self.z, c)
        variance = scale**2 * _calibration.resolved_variance(c, self.n, k)
        if self.bound:
            return variance
        return max(variance, _calibration.huber_variance(self.z, self.beta))

    def _sandwich(self, cov_type: str, cov_kwds: dict[str, Any]) -> Any:
        """Have statsmodels form the covariance from our smoothed scores and curvature."""
        n, k, free = self.n, self.k, self.free
        if cov_type.lower() in ("cluster-crv3", "cluster-jk"):
            raise ValueError(f"cov_type {cov_type!r} is for least squares only. Use 'cluster'.")
        for key in {"cluster": ["groups"], "hac-groupsum": ["time"]}.get(cov_type.lower(), []):
            if key in cov_kwds and n not in np.shape(cov_kwds[key]):
                raise ValueError(
                    f"cov_kwds[{key!r}] has shape {np.shape(cov_kwds[key])}, but the model has {n} "
                    "rows. If it has dropped rows with missing values, pass a Series with the "
                    "data's index, or leave out the same rows."
                )
        rows, hessian = _likelihood.sandwich_parts(self.design, self.z, self.beta)
        # For likelihood models statsmodels makes HC1 to HC3 equal HC0. These factors match its OLS.
        room = abs(1 - np.sum(self.basis**2, axis=1, keepdims=True))
        if cov_type.upper() in ("HC2", "HC3") and room.min() < 1e-12:
            raise ValueError(
                f"{cov_type} is undefined: row {room.argmin()} has leverage 1, as when a dummy "
                "marks it alone. Use cov_type='HC1'."
            )
        rows /= {"HC1": (1 - k / n) ** 0.5, "HC2": room**0.5, "HC3": room}.get(cov_type.upper(), 1)
        parts = SimpleNamespace(
            score_obs=lambda _: rows[:, :free], hessian=lambda _: hessian[:free, :free]
        )
        return LikelihoodModelResults(parts, np.zeros(free), cov_type=cov_type, cov_kwds=cov_kwds)


def transformed(left: np.ndarray, covariance: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return left @ covariance @ right.T, where an unknown entry spoils only what depends on it."""
    unknown = np.isnan(covariance)
    product = left @ np.where(unknown, 0, covariance) @ right.T
    return np.where((left != 0) @ unknown @ (right != 0).T, np.nan, product)


def matched_to_rows(cov_kwds: dict[str, Any], index: pd.Index | None) -> dict[str, Any]:
    """Return a sandwich's options, with the groups and times in the order of the model's rows."""
    options = dict(cov_kwds)
    for key in BY_ROW:
        name, labels = f"cov_kwds[{key!r}]", options.get(key)
        if labels is None:
            continue
        if index is not None:
            labels = aligned(labels, index, len(index), name)
        if np.ma.is_masked(labels) or pd.isna(np.asarray(labels)).any():
            raise ValueError(f"{name} has missing values; drop those rows from the model.")
        options[key] = np.asarray(labels) if hasattr(labels, "shape") else labels
    return options
