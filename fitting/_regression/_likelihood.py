"""Derivatives of the log-likelihood in (coefficients, scale, β), at the errors z = r/scale."""

import numpy as np
from scipy import special

from gammagn._shape import beta_to_gamma
from gammagn.theory import fisher_information

from .._inference import smoothed_derivatives


def _powers(z: np.ndarray, beta: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return |z|^β, the influence sign(z) |z|^(β-1) and log|z|, each taken as 0 at z = 0."""
    nonzero = np.where(z == 0, 1.0, z)
    power = abs(z) ** beta
    return power, power / nonzero, np.log(abs(nonzero))


def _normalizer_slope(c: float) -> float:
    """Return the derivative in c of `log_normaliser`."""
    return special.digamma(1 + c) - np.log(c) - 1


def scores(exog: np.ndarray, z: np.ndarray, scale: float, beta: float) -> np.ndarray:
    """Return the gradient of each observation's log-density, as a row."""
    c = 1 / beta
    power, influence, log_z = _powers(z, beta)
    by_beta = c * power * (c - log_z) + c**2 * _normalizer_slope(c)
    return np.column_stack([exog * influence[:, None] / scale, (power - 1) / scale, by_beta])


def hessian(exog: np.ndarray, z: np.ndarray, scale: float, beta: float) -> np.ndarray:
    """Return the second derivatives, leaving out the infinite curvature of a zero residual."""
    c = 1 / beta
    power, influence, log_z = _powers(z, beta)
    curvature = (beta - 1) * np.where(z == 0, beta == 2, np.exp((beta - 2) * log_z))
    normalizer = 2 * c**3 * _normalizer_slope(c) + c**4 * special.polygamma(1, 1 + c) - c**3
    mixed = exog.T @ np.column_stack([-beta * influence / scale**2, influence * log_z / scale])
    scale_scale = np.sum(1 - (beta + 1) * power) / scale**2
    scale_beta = power @ log_z / scale
    beta_beta = -np.sum(c * power * ((log_z - c) ** 2 + c**2) + normalizer)
    return np.block(
        [
            [-(exog.T * curvature) @ exog / scale**2, mixed],
            [mixed.T, np.array([[scale_scale, scale_beta], [scale_beta, beta_beta]])],
        ]
    )


def information(exog: np.ndarray, scale: float, beta: float) -> np.ndarray:
    """Return the expected information. That of the coefficients is infinite for β ≤ 1/2."""
    single = fisher_information(beta_to_gamma(beta), scale, shape="beta")
    gram, k = exog.T @ exog, exog.shape[1]
    matrix = np.zeros((k + 2, k + 2))
    matrix[:k, :k] = gram * np.where(gram == 0, 0, single[1, 1])
    matrix[k:, k:] = len(exog) * single[np.ix_([2, 0], [2, 0])]
    return matrix


def loss_derivatives(
    z: np.ndarray, beta: float, *bandwidth: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the influence and the curvature of |z|^β/β, smoothed at the kink if β < 2."""
    if beta < 2:
        return smoothed_derivatives(z, beta, *bandwidth)
    weight = abs(z) ** (beta - 2)
    return weight * z, (beta - 1) * weight


def sandwich_parts(exog: np.ndarray, z: np.ndarray, beta: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the scores and the Hessian from which robust covariances are built, at scale 1."""
    rows, matrix, k = scores(exog, z, 1.0, beta), hessian(exog, z, 1.0, beta), exog.shape[1]
    if beta < 2:
        influence, curvature = smoothed_derivatives(z, beta)
        rows[:, :k], matrix[:k, :k] = exog * influence[:, None], -(exog.T * curvature) @ exog
    return rows, matrix
