"""Every range's strips enclose the density of each of its shapes."""

from itertools import pairwise

import numpy as np
from numpy.testing import assert_allclose

from gammagn._kernels._drawing._strips import _AREAS, _BOUNDS, _STARTS, _TABLE


def test_the_density_lies_between_the_squeeze_and_the_envelope():
    for area, rows, bounds in zip(_AREAS, pairwise(_STARTS), pairwise(_BOUNDS), strict=True):
        edge, width, squeeze = _TABLE[slice(*rows)].T
        assert_allclose(np.r_[0, edge + width][:-1], edge, rtol=1e-15)
        c = np.linspace(*bounds, 5).clip(1e-9)[:, None, None]
        with np.errstate(over="ignore"):
            heights = np.exp(c - c * (edge + width * np.linspace(0, 1, 5)[:, None]) ** (1 / c))
        assert np.all(heights <= area / width * (1 + 1e-10))
        assert np.all(heights >= squeeze * area / width * (1 - 1e-10))
        assert np.all(heights[:, -1, -1] <= 1e-300)
