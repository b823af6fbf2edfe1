"""Made-up data that both sides get alike, drawn by NumPy alone."""

from pathlib import Path

import numpy as np
import pandas as pd

STUDY = ("ELET3.SA", "TRN.MI", "7203.T", "SPM.MI")


def returns(seed, df=6, size=400):
    """Return daily returns from Student's t."""
    return 3e-4 + 0.01 * np.random.default_rng(seed).standard_t(df, size)


def closes(seed):
    """Return daily prices that span the period of the paper's study."""
    days = pd.bdate_range("2021-12-01", "2025-06-10", name="Date")
    return pd.Series(100 * np.exp(returns(seed, size=len(days)).cumsum()), days, name="Close")


def price_folder(name, tickers=STUDY):
    """Write a folder of <ticker>.csv files."""
    Path(name).mkdir(exist_ok=True)
    for seed, ticker in enumerate(tickers):
        closes(seed).to_csv(Path(name, f"{ticker}.csv"))
    return name


def clustered(seed, size=600):
    """Return dated daily returns from a GJR-GARCH model with Student's t innovations."""
    innovations = np.random.default_rng(seed).standard_t(6, size) / np.sqrt(1.5)
    shocks, variance = np.empty(size), 2e-4
    for day, z in enumerate(innovations):
        shocks[day] = np.sqrt(variance) * z
        variance = 1.5e-5 + (0.1 + 0.12 * (z < 0)) * shocks[day] ** 2 + 0.76 * variance
    days = pd.bdate_range("2021-01-04", periods=size, name="Date")
    return pd.Series(6e-4 + shocks, days, name="ACME")


def prices(returns, start=100):
    """Return the prices that have these log returns."""
    return start * np.exp(returns.cumsum())
