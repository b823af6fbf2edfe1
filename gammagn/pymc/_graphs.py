"""The standard distribution as PyTensor graphs, which PyMC can differentiate and compile.

Every branch of a `switch` is evaluated, and one NaN in an unused branch spoils the gradient.
Each branch here is therefore given a harmless argument wherever it is not the chosen one.
"""

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor import config
from pytensor.tensor.random.basic import GammaRV
from scipy import special

# Where log(c r^β) is below this, the density equals its peak to within rounding error, since
# exp(-37) is under half the machine epsilon. The power itself may underflow there.
_LOG_FLAT = -37.0
_NODES, _WEIGHTS = special.roots_laguerre(32)


def log_normaliser(c: Any, dim: Any = 1.0) -> Any:
    """Return the graph of `gammagn._shape.log_normaliser`."""
    dim = pt.cast(dim, config.floatX)
    log_ball = dim / 2 * np.log(np.pi).astype(config.floatX) - pt.gammaln(dim / 2 + 1)
    return log_ball + pt.gammaln(1 + dim * c) - dim * c * pt.log(c)


def power(base: Any, exponent: Any) -> Any:
    """Return base^exponent for base ≥ 0, with zero gradients at a base of zero."""
    zero = pt.eq(base, 0)
    return pt.switch(zero, 0, pt.switch(zero, 1, base) ** exponent)


def log_tail(r: Any, beta: Any) -> Any:
    """Return log P(|Z| > r) = log Q(c, c r^β), with Q the regularized upper incomplete gamma."""
    c = 1 / beta
    zero = pt.eq(r, 0)
    log_t = beta * pt.log(pt.switch(zero, 1, r)) + pt.log(c)
    flat = zero | (log_t < _LOG_FLAT)
    edge = 2 + c + 2 * pt.sqrt(c)
    # A NaN goes to the far branch, since the gradient of `gammainc` would never converge on it.
    middle = ~flat & (log_t < pt.log(edge))
    far = ~flat & ~middle
    log_huge = np.log(np.finfo(config.floatX).max) - 20
    overflow = log_t > log_huge

    mass = pt.switch(
        flat,
        2 * r * pt.exp(pt.minimum(-log_normaliser(c), log_huge)),
        pt.gammainc(pt.switch(middle, c, 1), pt.exp(pt.switch(middle, log_t, _LOG_FLAT))),
    )
    near = pt.log1p(-pt.switch(far, 0, mass))
    beyond = _log_far_tail(c, pt.switch(far & ~overflow, log_t, pt.log(edge)))
    return pt.switch(overflow, -np.inf, pt.switch(far, beyond, near))


def _log_far_tail(c: Any, log_t: Any) -> Any:
    """Return log Q(c, t) for t well above c.

    `gammaincc` underflows from t = 750, and PyMC 5 has only a rough gradient for it in c. Here
    Γ(c, t) = t^(c-1) e^-t ∫ (1 + x/t)^(c-1) e^-x dx is summed by Gauss-Laguerre quadrature.
    """
    ratios = pt.exp(-log_t)[..., None] * _NODES.astype(config.floatX)
    terms = pt.exp((c - 1)[..., None] * pt.log1p(ratios)) * _WEIGHTS.astype(config.floatX)
    return (c - 1) * log_t - pt.exp(log_t) - pt.gammaln(c) + pt.log(terms.sum(axis=-1))


def tail_radius(tail: Any, beta: Any) -> Any:
    """Return the r at which P(|Z| > r) equals `tail`."""
    c = 1 / beta
    log_width = log_normaliser(c) - np.log(2).astype(config.floatX)
    flat = beta * (pt.log1p(-tail) + log_width) + pt.log(c) < _LOG_FLAT
    t = pt.gammainccinv(c, pt.switch(flat, c / (1 + c), tail))
    return pt.switch(flat, (1 - tail) * pt.exp(log_width), (t / c) ** c)


def draw(op: Any, rng: Any, size: Any, *params: Any) -> tuple[Any, Any]:
    """Return the next generator and the draws, in a way that works in both PyMC 5 and 6."""
    next_rng, draws = op.make_node(rng, size, *params).outputs
    return next_rng, draws


def draw_envelope(rng: Any, size: Any, beta: Any, dim: Any = 1) -> tuple[Any, Any]:
    """Draw the radius (G/c)^c, where G ~ Gamma(1 + dim c).

    A point that is uniform in a ball of this random radius has the standard distribution.
    """
    c = 1 / beta
    rng, g = draw(GammaRV(), rng, size, 1 + pt.cast(dim, config.floatX) * c, 1.0)
    return rng, (g / c) ** c
