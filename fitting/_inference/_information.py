"""Expected information in one observation, in the working coordinates of `_model`."""

import numpy as np
from scipy import special

from gammagn._estimation import Estimate, Sample, cell_scores
from gammagn._shape import c_to_gamma
from gammagn.theory import fisher_information

from .._series import Array
from ._model import law
from ._resample import grid_origin, typical_steps

_STEP_CLASSES = 12
_TAILS = special.expit(np.linspace(-22, 0, 500))


def information(sample: Sample, fitted: Estimate) -> Array:
    """Return the information of an exact observation, or the mean over the sample's steps."""
    if not sample.steps.size:
        exact = fisher_information(c_to_gamma(fitted.c), xi=fitted.xi, shape="beta")
        slopes = np.array([-1 / fitted.c, fitted.xi, 1, 1])
        return exact * np.outer(slopes, slopes)
    family, shapes = law(fitted.c, fitted.xi)
    quantiles = np.r_[family.ppf(_TAILS, *shapes), family.isf(_TAILS, *shapes)]
    origin = (grid_origin(sample) - fitted.loc) / fitted.scale
    steps, counts = np.unique(typical_steps(sample, _STEP_CLASSES), return_counts=True)
    parts = [_of_cells(fitted, _edges(quantiles, origin, step / fitted.scale)) for step in steps]
    return np.average(parts, axis=0, weights=counts)


def _edges(quantiles: Array, origin: float, step: float) -> Array:
    """Return edges of the grid's cells: all those near loc, and those nearest to the quantiles.

    Where cells are finer than the quantiles, merging them loses about 1e-4 of the information.
    """
    if step < 1e-9:
        return np.unique(quantiles)
    near_loc = round(-origin / step) + np.arange(-40, 41)
    cells = np.r_[
        np.floor((quantiles - origin) / step - 0.5), np.ceil((quantiles - origin) / step - 0.5)
    ]
    return origin + step * (np.unique(np.r_[cells, near_loc]) + 0.5)


def _of_cells(fitted: Estimate, edges: Array) -> Array:
    widths = np.diff(edges)
    rows = cell_scores(edges[:-1] + widths / 2, widths, fitted.c, fitted.xi, 0.0, 1.0)
    possible = rows[0] > -100
    scores = rows[1:, possible]
    return (scores * np.exp(rows[0, possible]) * widths[possible]) @ scores.T
