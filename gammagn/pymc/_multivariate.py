"""The multivariate distribution for PyMC."""

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_parameters
from pymc.distributions.distribution import Continuous, SymbolicRandomVariable
from pymc.distributions.multivariate import quaddist_matrix
from pymc.distributions.shape_utils import implicit_size_from_params, rv_size_is_none
from pymc.pytensorf import normalize_rng_param
from pytensor.tensor.random.basic import NormalRV, UniformRV
from pytensor.tensor.random.utils import normalize_size_param

from .._arrays import as_floats
from .._labels import agreed, column_labels, row_labels
from . import _graphs
from ._parameters import as_float, drawable_exponent, exponent, is_symbolic, refusing


def _scale_matrix(scale: Any, chol: Any) -> Any:
    if (scale is None) == (chol is None):
        given = "neither" if scale is None else "both"
        raise ValueError(f"Give exactly one of scale and its Cholesky factor chol, got {given}.")
    name, value = ("scale", scale) if chol is None else ("chol", chol)
    matrix = as_float(value)
    shape = matrix.type.shape
    if matrix.ndim < 2 or len(set(shape[-2:]) - {None}) > 1:
        raise ValueError(f"{name} must be a square matrix or a stack of them, got shape {shape}.")
    if not is_symbolic(value):
        numbers = as_floats(value, name)
        _check_definite(numbers if chol is None else numbers @ numbers.mT)
    return matrix if chol is None else quaddist_matrix(chol=matrix)


def _check_definite(scale: np.ndarray) -> None:
    if not np.isfinite(scale).all():
        raise ValueError("The scale matrix must be finite, but it holds NaN or infinity.")
    try:
        np.linalg.cholesky(scale)
    except np.linalg.LinAlgError:
        raise ValueError(
            "The scale matrix must be positive definite, but its least eigenvalue is "
            f"{np.linalg.eigvalsh(scale).min():.3g}."
        ) from None
    spread = np.sqrt(np.diagonal(scale, axis1=-2, axis2=-1))
    if (abs(scale - scale.mT) > 1e-6 * spread[..., None] * spread[..., None, :]).any():
        raise ValueError("The scale matrix must be symmetric. Pass a Cholesky factor as chol.")


class MvGammaGNRV(SymbolicRandomVariable):
    name = "multivariate_gammagn"
    extended_signature = "[rng],[size],(n),(n,n),()->[rng],(n)"
    _print_name = ("MvGammaGN", r"\operatorname{MvGammaGN}")

    @classmethod
    def rv_op(cls, *params: Any, size: Any = None, rng: Any = None) -> Any:
        mu, scale, beta = params = tuple(map(as_float, params))
        rng, size = normalize_rng_param(rng), normalize_size_param(size)
        if rv_size_is_none(size):
            size = implicit_size_from_params(*params, ndims_params=cls.ndims_params)

        dim = scale.shape[-1]
        next_rng, envelope = _graphs.draw_envelope(rng, size, drawable_exponent(beta), dim)
        next_rng, volume = _graphs.draw(UniformRV(), next_rng, size, 0.0, 1.0)
        next_rng, normal = _graphs.draw(NormalRV(), next_rng, (*size, dim), 0.0, 1.0)
        radius = envelope * volume ** (1 / as_float(dim))
        z = normal * (radius / pt.sqrt((normal**2).sum(axis=-1)))[..., None]
        chol = pt.linalg.cholesky(scale)
        wrong = ~(pt.diagonal(chol, axis1=-2, axis2=-1) > 0)
        chol = refusing(chol, wrong, "The scale matrix must be positive definite")
        draws = mu + (chol * z[..., None, :]).sum(axis=-1)
        inputs = [rng, size, *params]
        return cls(inputs=inputs, outputs=[next_rng, draws])(*inputs)


def _logp(value: Any, mu: Any, scale: Any, beta: Any) -> Any:
    chol = pt.linalg.cholesky(scale)
    diagonal = pt.diagonal(chol, axis1=-2, axis2=-1)
    z = pt.linalg.solve_triangular(chol, value - mu, lower=True, b_ndim=1, check_finite=False)
    log_kernel = -_graphs.power((z**2).sum(axis=-1), beta / 2) / beta
    log_constant = _graphs.log_normaliser(1 / beta, scale.shape[-1]) + pt.log(diagonal).sum(axis=-1)
    return check_parameters(
        log_kernel - log_constant,
        diagonal > 0,
        (beta > 0) & (beta < np.inf),
        msg="scale is positive definite, 0 < beta < inf (gamma > 1 or gamma < 0)",
    )


def _support_point(rv: Any, size: Any, mu: Any, scale: Any, beta: Any) -> Any:
    if rv_size_is_none(size):
        return pt.broadcast_arrays(mu, scale[..., 0], beta[..., None])[0]
    return pt.full((*size, mu.shape[-1]), mu)


class MvGammaGN(Continuous):
    """The multivariate γ-order generalized normal distribution, for PyMC.

    The density is proportional to ``exp(-r**beta / beta)``, where `r` is the Mahalanobis
    distance from `mu` under the scale matrix.

    Parameters
    ----------
    mu : tensor_like of float, default 0
        The centre.
    scale : tensor_like of float, optional
        The positive definite matrix that `multivariate_gammagn` calls `shape`. It is the
        covariance only at γ = 2. Give this or `chol`.
    chol : tensor_like of float, optional
        The lower Cholesky factor of `scale`, such as `pm.LKJCholeskyCov` returns.
    gamma, beta : tensor_like of float, optional
        The order or the exponent, as in `GammaGN`. Give exactly one of them.

    Examples
    --------
    >>> import pymc as pm
    >>> from gammagn.pymc import MvGammaGN
    >>> with pm.Model():
    ...     pair = MvGammaGN("pair", mu=[0, 1], scale=[[2, 1], [1, 2]], gamma=4, size=5)
    >>> pair.type.shape
    (5, 2)
    """

    rv_type = MvGammaGNRV
    rv_op = MvGammaGNRV.rv_op

    @classmethod
    def dist(
        cls,
        mu: Any = 0,
        scale: Any = None,
        *,
        chol: Any = None,
        gamma: Any = None,
        beta: Any = None,
        **kwargs: Any,
    ) -> Any:
        """Return an unnamed variable, such as `pm.Mixture` takes."""
        matrix = ("scale", column_labels(scale)), ("chol", row_labels(chol))
        agreed(("mu", column_labels(mu)), *matrix)
        mu, scale = as_float(mu), _scale_matrix(scale, chol)
        lengths = (mu.type.shape[-1] if mu.ndim else 1, scale.type.shape[-1])
        if None not in lengths and lengths[0] not in (1, lengths[1]):
            raise ValueError(
                f"mu has {lengths[0]} coordinates but the scale matrix has {lengths[1]}."
            )
        mu, _ = pt.broadcast_arrays(mu, scale[..., 0])
        return super().dist([mu, scale, exponent(gamma, beta)], **kwargs)

    logp = _logp
    support_point = _support_point
