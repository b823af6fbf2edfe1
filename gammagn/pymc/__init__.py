"""The γ-order generalized normal laws as PyMC distributions, for priors and likelihoods."""

from .._extras import requires

with requires("pymc"):
    from ._multivariate import MvGammaGN
    from ._univariate import GammaGN, SkewGammaGN

__all__ = ["GammaGN", "MvGammaGN", "SkewGammaGN"]
