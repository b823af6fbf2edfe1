from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="session")
def reference():
    """Read a file that reference/generate.py wrote with mpmath."""
    folder = Path(__file__).parent / "reference"
    return lambda name: np.loadtxt(folder / f"{name}.csv", delimiter=",", skiprows=1)


@pytest.fixture(scope="session")
def parameters():
    """Make a centre and a full shape matrix in any dimension."""

    def make(dim):
        rng = np.random.default_rng(dim)
        factor = rng.normal(size=(dim, 2 * dim))
        return rng.normal(size=dim), factor @ factor.T / (2 * dim)

    return make
