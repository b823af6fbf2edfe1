"""The Monte Carlo study: goodness of fit, rejection rates, and the error of the estimates."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, stats

from gammagn import Ziggurat, gammagn, multivariate_gammagn
from gammagn._multivariate import estimate_elliptical, log_norm, mass
from gammagn._sampling import measured_rejection_rate
from gammagn._shape import c_to_gamma, checked_c

# The four orders of the paper's Figure 3, and one heavier than Laplace.
GAMMAS = (1.01, 2.0, 4.0, 50.0, -1.0)
# At γ = 1.01 most samples of this size are fitted best by the uniform limit, a bound.
FITTED_GAMMAS = (1.25, *GAMMAS[1:])
SCALES = (0.01, 1.0, 100.0)
PAPER_LAYERS = 256
DRAWS = 20_000
PROPOSALS = 2_000_000
OBSERVATIONS = 1000
# By dimension; a multivariate fit costs several univariate ones.
REPLICATIONS = {1: 100, 2: 20, 10: 20}
_RHO = 0.5


def _distribution(gamma: float, scale: float, dim: int) -> Any:
    """Return the distribution centred on `scale`, with the paper's correlation throughout."""
    correlation = _RHO + (1 - _RHO) * np.eye(dim)
    return multivariate_gammagn(np.full(dim, scale), scale**2 * correlation, gamma)


def _draw(dist: Any, size: int, rng: np.random.Generator) -> np.ndarray:
    if dist.dim > 1:
        return dist.rvs(size, rng)
    sampler = Ziggurat(dist.gamma, PAPER_LAYERS)
    return sampler.sample((size, 1), rng, dist.loc[0], math.sqrt(dist.shape[0, 0]))


def uniform_scores(dist: Any, x: np.ndarray) -> dict[str, np.ndarray]:
    """Return functions of the rows that are independent and uniform if they follow `dist`."""
    if dist.dim == 1:
        return {"value": gammagn.cdf(x[:, 0], dist.gamma, dist.loc[0], math.sqrt(dist.shape[0, 0]))}
    z = linalg.solve_triangular(dist._cholesky, (x - dist.loc).T, lower=True).T
    log_radius = log_norm(z)
    # The angle to the diagonal involves every coordinate.
    cosine = z.sum(axis=1) * np.exp(-log_radius) / math.sqrt(dist.dim)
    half = (dist.dim - 1) / 2
    return {
        "radius": mass(np.full(len(z), -np.inf), log_radius, dist._c, dist.dim),
        "direction": stats.beta.cdf((1 + cosine) / 2, half, half),
    }


def goodness_of_fit(rng: np.random.Generator) -> pd.DataFrame:
    """Return Kolmogorov-Smirnov tests of the samplers, across shapes, scales and dimensions."""
    rows = []
    for gamma, scale, dim in itertools.product(GAMMAS, SCALES, (1, 2, 10, 100)):
        dist = _distribution(gamma, scale, dim)
        for name, scores in uniform_scores(dist, _draw(dist, DRAWS, rng)).items():
            test = stats.kstest(scores, "uniform", method="asymp")
            rows.append((gamma, scale, dim, name, DRAWS, test.statistic, test.pvalue))
    return pd.DataFrame(rows, columns=["gamma", "scale", "dim", "tested", "draws", "D", "p"])


def rejection_rates(rng: np.random.Generator) -> pd.DataFrame:
    """Return the share of proposals rejected, as counted and as the table's areas predict."""
    rows = []
    gammas = (1.01, 1.2, 1.8, 2.0, 2.2, 4.0, 50.0, math.inf, -3.0, -1.0)
    for gamma, layers in itertools.product(gammas, (128, PAPER_LAYERS, 1024)):
        measured = measured_rejection_rate(checked_c(gamma), layers, PROPOSALS, rng)
        rows.append((gamma, layers, PROPOSALS, measured, Ziggurat(gamma, layers).rejection_rate))
    return pd.DataFrame(rows, columns=["gamma", "layers", "proposals", "measured", "predicted"])


def estimation_errors(gamma: float, rng: np.random.Generator) -> pd.DataFrame:
    """Return the bias and root mean square error of maximum likelihood at one γ.

    The order is judged by c = (γ - 1)/γ, since γ itself jumps at Laplace. The error of `loc` is
    that of its first coordinate, in units of the scale. The error of the scale is that of its
    logarithm, the scale being |shape|^(1/(2 dim)).
    """
    return pd.DataFrame(
        _summarise(_distribution(gamma, scale, dim), scale, replications, rng)
        for (dim, replications), scale in itertools.product(REPLICATIONS.items(), SCALES)
    )


def _summarise(dist: Any, scale: float, count: int, rng: np.random.Generator) -> dict[str, Any]:
    errors = pd.DataFrame(_errors(dist, scale, count, rng), columns=["c", "loc", "scale", "warned"])
    row = {"gamma": dist.gamma, "scale": scale, "dim": dist.dim, "observations": OBSERVATIONS}
    row |= {"replications": count, "warned": errors.pop("warned").sum()}
    row["median_gamma"] = c_to_gamma(dist._c + errors["c"].median())
    for name, error in errors.items():
        row[f"{name}_bias"], row[f"{name}_bias_se"] = error.mean(), error.sem()
        row[f"{name}_rmse"] = math.sqrt((error**2).mean())
    return row


def _errors(
    dist: Any, scale: float, count: int, rng: np.random.Generator
) -> Iterator[tuple[float, float, float, bool]]:
    for _ in range(count):
        x = _draw(dist, OBSERVATIONS, rng)
        loc, shape, gamma, messages = estimate_elliptical(x, None, None, None)
        log_ratio = np.linalg.slogdet(shape)[1] - np.linalg.slogdet(dist.shape)[1]
        yield (
            checked_c(gamma) - dist._c,
            (loc[0] - dist.loc[0]) / scale,
            log_ratio / (2 * dist.dim),
            bool(messages),
        )


def pooled_over_scales(estimates: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each γ and dimension; the scales have equal numbers of replications."""
    groups = estimates.groupby(["gamma", "dim"], sort=False)
    pooled = groups[["replications", "warned"]].sum()
    for name in ("c", "loc", "scale"):
        pooled[f"{name}_bias"] = groups[f"{name}_bias"].mean()
        pooled[f"{name}_rmse"] = groups[f"{name}_rmse"].agg(lambda v: math.sqrt((v**2).mean()))
    return pooled.reset_index()
