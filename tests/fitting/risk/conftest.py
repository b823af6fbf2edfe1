"""Set GAMMAGN_TEST_SEED to a number to check that these tests hold on other random data."""

import os

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fitting


def two_piece(beta, xi, size, rng):
    """Draw innovations of mean 0 and variance 1 from SciPy's distributions alone."""
    half = np.abs(stats.gennorm.rvs(beta, size=size, random_state=rng))
    u = np.where(rng.random(size) < 1 / (1 + xi**2), -half / xi, half * xi)
    mean = stats.halfgennorm.mean(beta) * (xi - 1 / xi)
    return (u - mean) / np.sqrt(stats.gennorm.var(beta) * (xi**2 - 1 + xi**-2) - mean**2)


@pytest.fixture(scope="session")
def seed():
    return int(os.environ.get("GAMMAGN_TEST_SEED", "0"))


@pytest.fixture
def rng(seed):
    return np.random.default_rng(seed)


@pytest.fixture(scope="session")
def simulate(seed):
    """Make daily returns of about 1%."""

    def make(days, number=0, beta=1.3, xi=0.9, arch=0.05, leverage=0.08, garch=0.87, omega=4e-6):
        shocks, variance = [], 1e-4
        for z in two_piece(beta, xi, days, np.random.default_rng(1000 * seed + number)):
            shocks.append(e := z * variance**0.5)
            variance = omega + (arch + leverage * (e < 0)) * e * e + garch * variance
        index = pd.bdate_range("2001-01-01", periods=days)
        return pd.Series(3e-4 + np.array(shocks), index, name="sim")

    return make


@pytest.fixture(scope="session")
def on_a_tick():
    """Round the prices behind returns to a cent."""

    def make(returns, price):
        return np.log(np.round(price * np.exp(returns.cumsum()), 2)).diff().dropna()

    return make


@pytest.fixture(scope="session")
def google():
    return fitting.log_returns(fitting.example_prices())["GOOG"]


@pytest.fixture(scope="session")
def rrc(real_prices):
    prices = pd.read_csv(real_prices / "panel" / "stocks.csv.gz", index_col=0, parse_dates=True)
    return np.log(prices["RRC"]).diff().dropna()
