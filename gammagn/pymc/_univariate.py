"""The univariate distributions for PyMC. The symmetric one is the skewed one with xi = 1."""

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.dist_math import check_icdf_value, check_parameters
from pymc.distributions.distribution import Continuous, SymbolicRandomVariable
from pymc.distributions.shape_utils import implicit_size_from_params, rv_size_is_none
from pymc.pytensorf import normalize_rng_param
from pytensor.tensor.random.basic import UniformRV
from pytensor.tensor.random.utils import normalize_size_param

from . import _graphs
from ._parameters import as_float, drawable_exponent, exponent, positive, refusing


def _checked(graph: Any, sigma: Any, beta: Any, xi: Any, *, is_log: bool = True) -> Any:
    return check_parameters(
        graph,
        sigma > 0,
        (beta > 0) & (beta < np.inf),
        xi > 0,
        msg="sigma > 0, 0 < beta < inf (gamma > 1 or gamma < 0), xi > 0",
        can_be_replaced_by_ninf=is_log,
    )


def _radius(z: Any, xi: Any) -> Any:
    # Unlike abs, this keeps a slope at z = 0, which the gradient of the CDF needs.
    return pt.switch(z < 0, -z * xi, z / xi)


def _logp(value: Any, mu: Any, sigma: Any, beta: Any, xi: Any = 1) -> Any:
    xi = as_float(xi)
    log_constant = _graphs.log_normaliser(1 / beta) + pt.log(sigma * (xi + 1 / xi) / 2)
    log_kernel = -_graphs.power(_radius((value - mu) / sigma, xi), beta) / beta
    return _checked(log_kernel - log_constant, sigma, beta, xi)


def _logcdf(value: Any, mu: Any, sigma: Any, beta: Any, xi: Any = 1) -> Any:
    xi = as_float(xi)
    # An open end of pm.Truncated arrives as an infinity, which would make the gradient NaN.
    infinite = pt.isinf(value)
    z = (pt.switch(infinite, mu, value) - mu) / sigma
    log_tail = _graphs.log_tail(_radius(z, xi), beta)
    left = log_tail - pt.log1p(xi**2)
    right = pt.log1p(-pt.exp(log_tail) / (1 + xi**-2))
    limit = pt.switch(value < 0, -np.inf, 0)
    return _checked(pt.switch(infinite, limit, pt.switch(z < 0, left, right)), sigma, beta, xi)


def _logccdf(value: Any, mu: Any, sigma: Any, beta: Any, xi: Any = 1) -> Any:
    return _logcdf(-value, -mu, sigma, beta, 1 / as_float(xi))


def _icdf(value: Any, mu: Any, sigma: Any, beta: Any, xi: Any = 1) -> Any:
    xi = as_float(xi)
    left = value * (1 + xi**2) < 1
    tail = pt.switch(left, value * (1 + xi**2), (1 - value) * (1 + xi**-2))
    z = pt.switch(left, -1 / xi, xi) * _graphs.tail_radius(pt.minimum(tail, 1), beta)
    return _checked(check_icdf_value(mu + sigma * z, value), sigma, beta, xi, is_log=False)


def _support_point(rv: Any, size: Any, mu: Any, *others: Any) -> Any:
    return pt.broadcast_arrays(mu, *others)[0] if rv_size_is_none(size) else pt.full(size, mu)


class _TwoPieceRV(SymbolicRandomVariable):
    @classmethod
    def rv_op(cls, *params: Any, size: Any = None, rng: Any = None) -> Any:
        params = tuple(map(as_float, params))
        mu, sigma, beta, *skew = params
        # Zero is allowed, as by pm.Normal: a draw from a vague prior can underflow.
        sigma = refusing(sigma, sigma < 0, "sigma cannot be negative")
        xi = refusing(skew[0], skew[0] <= 0, "xi must be positive") if skew else as_float(1)
        rng, size = normalize_rng_param(rng), normalize_size_param(size)
        if rv_size_is_none(size):
            size = implicit_size_from_params(*params, ndims_params=cls.ndims_params)

        next_rng, envelope = _graphs.draw_envelope(rng, size, drawable_exponent(beta))
        next_rng, position = _graphs.draw(UniformRV(), next_rng, size, -1 / xi, xi)
        inputs = [rng, size, *params]
        return cls(inputs=inputs, outputs=[next_rng, mu + sigma * position * envelope])(*inputs)


class GammaGNRV(_TwoPieceRV):
    name = "gammagn"
    extended_signature = "[rng],[size],(),(),()->[rng],()"
    _print_name = ("GammaGN", r"\operatorname{GammaGN}")


class SkewGammaGNRV(_TwoPieceRV):
    name = "skew_gammagn"
    extended_signature = "[rng],[size],(),(),(),()->[rng],()"
    _print_name = ("SkewGammaGN", r"\operatorname{SkewGammaGN}")


class GammaGN(Continuous):
    """The γ-order generalized normal distribution, for PyMC.

    The density is proportional to ``exp(-|z|**beta / beta)``, with ``z = (x - mu) / sigma``.

    Parameters
    ----------
    mu : tensor_like of float, default 0
        The centre.
    sigma : tensor_like of float, default 1
        The `scale` of `gammagn`. It is the standard deviation only for the normal, β = γ = 2.
    gamma : tensor_like of float, optional
        The order: above 1, below 0 or infinite. Give this or `beta`.
    beta : tensor_like of float, optional
        The exponent β = γ/(γ - 1), which is positive. To estimate the shape, put the prior on β.
        It passes smoothly through the Laplace distribution at β = 1, where γ is infinite.

    Examples
    --------
    >>> import pymc as pm
    >>> from gammagn.pymc import GammaGN
    >>> with pm.Model() as model:
    ...     beta = pm.LogNormal("beta", 0.3, 0.5)
    ...     y = GammaGN("y", mu=0, sigma=1, beta=beta, observed=[0.3, -1.2, 4.0])
    >>> model.observed_RVs
    [y]
    """

    rv_type = GammaGNRV
    rv_op = GammaGNRV.rv_op

    @classmethod
    def dist(
        cls, mu: Any = 0, sigma: Any = 1, *, gamma: Any = None, beta: Any = None, **kwargs: Any
    ) -> Any:
        """Return an unnamed variable, such as `pm.Truncated` and `pm.Censored` take."""
        return super().dist(
            [as_float(mu), positive("sigma", sigma), exponent(gamma, beta)], **kwargs
        )

    logp = _logp
    logcdf = _logcdf
    logccdf = _logccdf
    icdf = _icdf
    support_point = _support_point


class SkewGammaGN(Continuous):
    """The two-piece skewed γ-order generalized normal distribution, for PyMC.

    Parameters
    ----------
    mu : tensor_like of float, default 0
        The mode.
    sigma : tensor_like of float, default 1
        The `scale` of `skew_gammagn`, not the standard deviation.
    xi : tensor_like of float
        The skewness parameter, which is positive. The right half is stretched by `xi`, and the
        left half by ``1 / xi``.
    gamma, beta : tensor_like of float, optional
        The order or the exponent, as in `GammaGN`. Give exactly one of them.

    Examples
    --------
    >>> import pymc as pm
    >>> from gammagn.pymc import SkewGammaGN
    >>> with pm.Model(coords={"asset": ["oil", "gas"]}):
    ...     shock = SkewGammaGN("shock", gamma=4, xi=0.8, dims="asset")
    >>> shock.ndim
    1
    """

    rv_type = SkewGammaGNRV
    rv_op = SkewGammaGNRV.rv_op

    @classmethod
    def dist(
        cls,
        mu: Any = 0,
        sigma: Any = 1,
        *,
        xi: Any,
        gamma: Any = None,
        beta: Any = None,
        **kwargs: Any,
    ) -> Any:
        """Return an unnamed variable, such as `pm.Truncated` and `pm.Censored` take."""
        params = [as_float(mu), positive("sigma", sigma), exponent(gamma, beta), positive("xi", xi)]
        return super().dist(params, **kwargs)

    logp = _logp
    logcdf = _logcdf
    logccdf = _logccdf
    icdf = _icdf
    support_point = _support_point
