"""Derivatives of the log-likelihood in (coefficients, scale, β), at the errors z = r/scale."""

import numpy as np
from scipy import linalg, special

from gammagn._shape import beta_to_gamma
from gammagn.theory import fisher_information


def _powers(z: np.ndarray, beta: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return |z|^β, the influence sign(z) |z|^(β-1) and log|z|, each taken as 0 at z = 0."""
    nonzero = np.where(z == 0, 1.0, z)
    power = abs(z) ** beta
    return power, power / nonzero, np.log(abs(nonzero))


def _normaliser_slope(c: float) -> float:
    """Return the derivative in c of `log_normaliser`."""
    return special.digamma(1 + c) - np.log(c) - 1


def scores(exog: np.ndarray, z: np.ndarray, scale: float, beta: float) -> np.ndarray:
    """Return the gradient of each observation's log-density, one to a row."""
    c = 1 / beta
    power, influence, log_z = _powers(z, beta)
    by_beta = c * power * (c - log_z) + c**2 * _normaliser_slope(c)
    return np.column_stack([exog * influence[:, None] / scale, (power - 1) / scale, by_beta])


def hessian(exog: np.ndarray, z: np.ndarray, scale: float, beta: float) -> np.ndarray:
    """Return the second derivatives, leaving out the infinite curvature of a zero residual."""
    c = 1 / beta
    power, influence, log_z = _powers(z, beta)
    curvature = (beta - 1) * np.where(z == 0, beta == 2, np.exp((beta - 2) * log_z))
    normaliser = 2 * c**3 * _normaliser_slope(c) + c**4 * special.polygamma(1, 1 + c) - c**3
    mixed = exog.T @ np.column_stack([-beta * influence / scale**2, influence * log_z / scale])
    scale_scale = np.sum(1 - (beta + 1) * power) / scale**2
    scale_beta = power @ log_z / scale
    beta_beta = -np.sum(c * power * ((log_z - c) ** 2 + c**2) + normaliser)
    return np.block(
        [
            [-(exog.T * curvature) @ exog / scale**2, mixed],
            [mixed.T, np.array([[scale_scale, scale_beta], [scale_beta, beta_beta]])],
        ]
    )


def information(exog: np.ndarray, scale: float, beta: float) -> np.ndarray:
    """Return the expected information. That of the coefficients is infinite for β ≤ 1/2."""
    single = fisher_information(beta_to_gamma(beta), scale, shape="beta")
    gram = exog.T @ exog
    coefficients = gram * np.where(gram == 0, 0, single[1, 1])
    return linalg.block_diag(coefficients, len(exog) * single[np.ix_([2, 0], [2, 0])])


def sandwich_parts(
    exog: np.ndarray, z: np.ndarray, scale: float, beta: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the scores and the Hessian from which robust covariances are built.

    Below β = 2 the observed curvature is ruled by the few smallest residuals, and at β = 1 it is
    zero. Second differences over a width that shrinks as n^(-1/3) replace it: they are exact at
    β = 2, and Powell's kernel estimate for median regression at β = 1.
    """
    rows, matrix = scores(exog, z, scale, beta), hessian(exog, z, scale, beta)
    if beta < 2:
        k = exog.shape[1]
        width = 4 * np.median(abs(z[z != 0])) * len(z) ** (-1 / 3)
        below, at, above = (abs(z + shift) ** beta / beta for shift in (-width, 0, width))
        curvature = (below - 2 * at + above) / width**2
        # Far out the differences are lost to rounding, and the derivative is as good.
        far = abs(z) > 1e3 * width
        curvature[far] = (beta - 1) * abs(z[far]) ** (beta - 2)
        matrix[:k, :k] = -(exog.T * curvature) @ exog / scale**2
        if beta < 1:
            # The influence is unbounded near zero, so it is smoothed in the same way.
            rows[~far, :k] = (exog * (above - below)[:, None])[~far] / (2 * width * scale)
    return rows, matrix
