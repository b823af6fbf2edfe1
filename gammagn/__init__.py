"""The gamma-order generalized normal distribution, from uniform through normal to Laplace and on.

The methods of the distribution `gammagn` are also functions of this package.

Examples
--------
>>> import gammagn
>>> x = gammagn.rvs(4, size=100_000, random_state=0)
>>> gamma, loc, scale = gammagn.fit(x)
>>> print(f"{gamma:.0f} {scale:.1f}")
4 1.0
"""

from ._multivariate import multivariate_gammagn
from ._shape import beta_to_gamma, from_gennorm, gamma_to_beta, to_gennorm
from ._univariate import gammagn, ggd, skew_gammagn
from ._ziggurat import Ziggurat

__version__ = "0.3.0"

rvs, fit, fit_loc_scale, nnlf = gammagn.rvs, gammagn.fit, gammagn.fit_loc_scale, gammagn.nnlf
pdf, logpdf, cdf, logcdf = gammagn.pdf, gammagn.logpdf, gammagn.cdf, gammagn.logcdf
sf, logsf, ppf, isf = gammagn.sf, gammagn.logsf, gammagn.ppf, gammagn.isf
mean, median, var, std = gammagn.mean, gammagn.median, gammagn.var, gammagn.std
moment, stats, entropy, expect = gammagn.moment, gammagn.stats, gammagn.entropy, gammagn.expect
interval, support, freeze = gammagn.interval, gammagn.support, gammagn.freeze

__all__ = [
    "Ziggurat",
    "beta_to_gamma",
    "from_gennorm",
    "gamma_to_beta",
    "gammagn",
    "ggd",
    "multivariate_gammagn",
    "skew_gammagn",
    "to_gennorm",
]
