import os
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from hypothesis import settings
from scipy import stats

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_prices():
    """The folder of vendor price files, which may not be redistributed with the project."""
    if folder := os.environ.get("GAMMAGN_TEST_PRICES"):
        return Path(folder)
    beside_the_checkout = Path(__file__).resolve().parents[2] / "shared" / "prices"
    if not beside_the_checkout.is_dir():
        pytest.skip("set GAMMAGN_TEST_PRICES to a folder of real prices to run this test")
    return beside_the_checkout


@pytest.fixture(scope="session")
def ticked_returns():
    """Make the log returns of a stock whose price is rounded to a tick of 0.01."""

    def make(beta=1.2, price=2, seed=0, days=2500):
        x = stats.gennorm.rvs(beta, scale=0.01, size=days, random_state=np.random.default_rng(seed))
        return np.diff(np.log(np.round(price * np.exp(np.cumsum(x - x.mean())), 2)))

    return make
