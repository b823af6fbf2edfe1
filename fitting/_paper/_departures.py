"""The evidence for the places where this library does not follow the paper."""

import numpy as np
import pandas as pd
from scipy import stats

from gammagn import Ziggurat, gammagn, multivariate_gammagn
from gammagn.theory import inverse_density

from ._simulation import DRAWS, PAPER_LAYERS, uniform_scores

_GAMMAS = (2.0, 4.0, 50.0)
_PAPER_TAIL = 1e-4


def stack_height(gamma: float, cutoff: float) -> float:
    """Return where recursion (7) ends from this cut-off, as a share of the density's peak."""
    peak, x, y = gammagn.pdf(0, gamma), cutoff, gammagn.pdf(cutoff, gamma)
    area = x * y + gammagn.sf(cutoff, gamma)
    for _ in range(PAPER_LAYERS - 2):
        y += area / x
        _, x = inverse_density(y, gamma)
    return (y + area / x) / peak


def cutoffs() -> pd.DataFrame:
    """Return the paper's cut-off beside the solved one, and the height that each stack reaches."""
    rows = []
    for gamma in _GAMMAS:
        paper, solved = gammagn.isf(_PAPER_TAIL, gamma), Ziggurat(gamma, PAPER_LAYERS).cutoff
        rows.append((gamma, paper, stack_height(gamma, paper), solved, stack_height(gamma, solved)))
    columns = ["gamma", "paper_cutoff", "paper_height", "solved_cutoff", "solved_height"]
    return pd.DataFrame(rows, columns=columns)


def bivariate_checks(rng: np.random.Generator) -> pd.DataFrame:
    """Return a coordinate's variance beside the univariate one, and two tests of the radius.

    One test is of radial draws, the other of independent coordinates.
    """
    rows = []
    for gamma in _GAMMAS:
        dist = multivariate_gammagn([0, 0], gamma=gamma)
        samples = dist.rvs(DRAWS, rng), gammagn.rvs(gamma, size=(DRAWS, 2), random_state=rng)
        radial, independent = (
            stats.kstest(uniform_scores(dist, x)["radius"], "uniform", method="asymp").pvalue
            for x in samples
        )
        rows.append((gamma, dist.cov()[0, 0], gammagn.var(gamma), radial, independent))
    columns = ["gamma", "coordinate_variance", "univariate_variance", "radial_p", "independent_p"]
    return pd.DataFrame(rows, columns=columns)
