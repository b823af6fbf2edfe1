import numpy as np
import pytest
from scipy import stats


@pytest.fixture(scope="session")
def draw():
    """Samples from SciPy's generator, so that they owe nothing to the code under test."""

    def sample(beta, n=850, seed=0, xi=1.0, loc=0.001, scale=0.02):
        rng = np.random.default_rng(seed)
        size = np.abs(stats.gennorm.rvs(beta, 0, beta ** (1 / beta), n, random_state=rng))
        return loc + scale * size * np.where(rng.random(n) < 1 / (1 + xi**2), -1 / xi, xi)

    return sample
