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
