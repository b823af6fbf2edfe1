"""Covariances of the estimates, found for orthogonal regressors and scale 1 and carried back."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg
from statsmodels.base.model import LikelihoodModelResults

from . import _calibration, _likelihood

CALIBRATED = "calibrated"
# The options of a sandwich that have one entry a row.
BY_ROW = ("groups", "time")


class Standardised:
    """A fit in those units. `bound` is the limit that the shape ran to, if any."""

    def __init__(
        self,
        factors: tuple[np.ndarray, np.ndarray],
        resid: np.ndarray,
        scale: float,
        beta: float,
        free: int,
        bound: str | None,
    ) -> None:
        basis, triangle = factors
        self.n, self.k = basis.shape
        self.design, self.z = basis * np.sqrt(self.n), resid / scale
        self.scale, self.beta, self.free, self.bound = scale, beta, free, bound
        self.change = linalg.solve_triangular(triangle, np.eye(self.k)) * np.sqrt(self.n) * scale

    def results(self, cov_type: str, cov_kwds: dict[str, Any]) -> Any:
        """Return statsmodels' results that hold the covariance and describe it."""
        if cov_type not in (CALIBRATED, "nonrobust") and not self.bound:
            fit = self._sandwich(cov_type, cov_kwds)
        else:
            fit = LikelihoodModelResults(None, np.zeros(self.free), cov_type="nonrobust")
            fit.cov_params_default = self._inverse_information()
        if cov_type == CALIBRATED:
            description = "Standard errors assume independent errors with one law."
            fit.cov_type, fit.cov_kwds = cov_type, {"description": description}
            self._calibrate(fit.cov_params_default)
        else:
            self._blank_irregular(fit.cov_params_default)
        return fit

    def inverse_outer_product(self) -> np.ndarray:
        """Return the inverse of the scores' outer product, with the sandwich's smoothing."""
        if self.bound:
            return self._inverse_information()
        rows = _likelihood.sandwich_parts(self.design, self.z, 1.0, self.beta)[0][:, : self.free]
        return self._blank_irregular(np.linalg.inv(rows.T @ rows))

    def carried_back(self, covariance: np.ndarray) -> np.ndarray:
        """Return a covariance in the units of the data."""
        change = linalg.block_diag(self.change, self.scale, 1.0)[: self.free, : self.free]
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
        coefficients = np.diag(1 / np.diag(information)[:k])
        return linalg.block_diag(coefficients, np.linalg.inv(information[k:, k:]))

    def _calibrate(self, covariance: np.ndarray) -> None:
        if self.bound == "spike":
            return
        n, k, c, scale = self.n, self.k, 1 / self.beta, 1.0
        if self.free == k + 2:
            c, scale = _calibration.corrected_law(self.z, c, k)
            # The estimates stay those of maximum likelihood, so their bias counts as error.
            bias = np.array([1 - scale, self.beta - 1 / c])
            covariance[k:, k:] += np.outer(bias, bias)
        elif c > 0.5:
            scale = _calibration.central_scale(self.z, c)
        variance = scale**2 * _calibration.resolved_variance(c, n, k)
        if not self.bound:
            variance = max(variance, _calibration.observed_variance(self.z, self.beta))
        covariance[:k, :k] = np.eye(k) * variance / n

    def _sandwich(self, cov_type: str, cov_kwds: dict[str, Any]) -> Any:
        """Have statsmodels form the covariance from our smoothed curvature."""
        n, k, free = self.n, self.k, self.free
        if cov_type.lower() in ("cluster-crv3", "cluster-jk"):
            raise ValueError(f"cov_type {cov_type!r} is for least squares only. Use 'cluster'.")
        rows, hessian = _likelihood.sandwich_parts(self.design, self.z, 1.0, self.beta)
        # For likelihood models statsmodels makes HC1 to HC3 equal HC0. These factors match its OLS.
        room = abs(1 - np.sum(self.design**2, axis=1, keepdims=True) / n)
        if cov_type.upper() in ("HC2", "HC3") and room.min() < 1e-12:
            raise ValueError(
                f"{cov_type} is undefined: row {room.argmin()} has leverage 1, as when a dummy "
                "marks it alone. Use cov_type='HC1'."
            )
        rows /= {"HC1": (1 - k / n) ** 0.5, "HC2": room**0.5, "HC3": room}.get(cov_type.upper(), 1)
        parts = SimpleNamespace(
            score_obs=lambda _: rows[:, :free], hessian=lambda _: hessian[:free, :free]
        )
        by_row = {key: _row_labels(key, cov_kwds.get(key)) for key in BY_ROW if key in cov_kwds}
        options = cov_kwds | by_row
        return LikelihoodModelResults(parts, np.zeros(free), cov_type=cov_type, cov_kwds=options)


def transformed(left: np.ndarray, covariance: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return left @ covariance @ right.T, where an unknown entry spoils only what depends on it."""
    unknown = np.isnan(covariance)
    product = left @ np.where(unknown, 0, covariance) @ right.T
    return np.where((left != 0) @ unknown @ (right != 0).T, np.nan, product)


def _row_labels(name: str, labels: Any) -> Any:
    if labels is not None and (np.ma.is_masked(labels) or pd.isna(np.asarray(labels)).any()):
        raise ValueError(f"cov_kwds[{name!r}] has missing values; drop those rows from the model.")
    return np.asarray(labels) if hasattr(labels, "shape") else labels
