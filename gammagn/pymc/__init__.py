"""The γ-order generalized normal distributions for PyMC, as priors and as likelihoods."""

from .._extras import requires

with requires("pymc"):
    from ._multivariate import MvGammaGN
    from ._univariate import GammaGN, SkewGammaGN

__all__ = ["GammaGN", "MvGammaGN", "SkewGammaGN"]
