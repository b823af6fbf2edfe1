"""The numbers behind Figures 1-9 and Wicklin's densities."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from gammagn import Ziggurat, gammagn, ggd, multivariate_gammagn

from ._simulation import PAPER_LAYERS

SAMPLE_SIZE = 1000
SHAPES = (1.01, 2.0, 4.0, 50.0)
# Figure number: (γ, ρ).
SURFACES = {4: (1.01, 0.5), 5: (2, 0.5), 6: (4, 0.5), 7: (50, 0.5), 8: (4, 0.1), 9: (4, 0.8)}


@dataclass(frozen=True)
class Layers:
    """A Ziggurat and the density that it covers."""

    ziggurat: Ziggurat
    grid: np.ndarray
    density: np.ndarray


@dataclass(frozen=True)
class CheckedDraws:
    """Sorted draws beside their distribution, with the Kolmogorov-Smirnov test."""

    gamma: float
    draws: np.ndarray
    quantiles: np.ndarray
    grid: np.ndarray
    density: np.ndarray
    kernel_estimate: np.ndarray
    statistic: float
    pvalue: float


@dataclass(frozen=True)
class Surface:
    """A bivariate density on a grid."""

    gamma: float
    rho: float
    x: np.ndarray
    y: np.ndarray
    density: np.ndarray


def layers() -> Layers:
    """Return the ten layers of Figure 1."""
    ziggurat = Ziggurat(2, layers=10)
    grid = np.linspace(0, 1.3 * ziggurat.x[0], 400)
    return Layers(ziggurat, grid, gammagn.pdf(grid, ziggurat.gamma))


def sample(gamma: float, rng: np.random.Generator) -> CheckedDraws:
    """Return one panel of Figures 2 and 3."""
    dist = gammagn(gamma)
    draws = np.sort(Ziggurat(gamma, PAPER_LAYERS).sample(SAMPLE_SIZE, rng))
    quantiles = dist.ppf((np.arange(SAMPLE_SIZE) + 0.5) / SAMPLE_SIZE)
    grid = np.linspace(-1, 1, 601) * (dist.isf(1e-3) + 0.6)
    kernel = stats.gaussian_kde(draws, bw_method=0.6 * SAMPLE_SIZE**-0.2)(grid)
    test = stats.kstest(draws, dist.cdf)
    return CheckedDraws(
        gamma, draws, quantiles, grid, dist.pdf(grid), kernel, test.statistic, test.pvalue
    )


def surface(gamma: float, rho: float) -> Surface:
    """Return the density of one of Figures 4-9."""
    dist = multivariate_gammagn(shape=[[1, rho], [rho, 1]], gamma=gamma)
    # A grid along the contours draws the cliff at γ = 1.01, and the cusp at γ = 50, unbroken.
    if gamma < 1.1:
        radii = np.r_[
            np.linspace(0, 0.9, 8), np.linspace(0.96, 1.08, 25), np.linspace(1.15, 1.6, 6)
        ]
    else:
        radii = np.linspace(0, 4, 41)
    radius, angle = np.meshgrid(radii, np.linspace(0, 2 * np.pi, 73))
    x, y = radius * np.cos(angle), radius * np.cos(angle - np.arccos(rho))
    return Surface(gamma, rho, x, y, dist.pdf(np.stack([x, y], axis=-1)))


def wicklin_densities() -> tuple[np.ndarray, dict[float, np.ndarray]]:
    """Return a grid and, by exponent, Wicklin's four densities of unit variance."""
    grid = np.linspace(-3, 3, 1201)
    return grid, {alpha: ggd.pdf(grid, alpha) for alpha in (0.5, 1, 2, 5)}
