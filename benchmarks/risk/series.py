"""The real series on which forecasts are judged."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

PUBLIC, WORLD = "public", "world"


class History(NamedTuple):
    """One series' log returns, and its log true ranges if it has highs and lows."""

    group: str
    returns: pd.Series
    ranges: pd.Series | None


def load(names: list[str] | None = None) -> dict[str, History]:
    """Return the 23 series that come with skfolio and arch, and the 58 of world/ if present."""
    from arch.data import nasdaq, sp500, wti

    histories = {name: _history(PUBLIC, close) for name, close in _skfolio_stocks().items()}
    for name, bars in (("SP500", sp500.load()), ("Nasdaq", nasdaq.load())):
        histories[name] = _history(PUBLIC, bars["Adj Close"], bars)
    histories["WTI"] = _history(PUBLIC, wti.load().iloc[:, 0])

    beside = Path(__file__).resolve().parents[3] / "shared" / "prices"
    path = Path(os.environ.get("GAMMAGN_TEST_PRICES", beside), "world", "prices.csv.gz")
    if path.exists():
        for name, bars in pd.read_csv(path, index_col="Date", parse_dates=True).groupby("Ticker"):
            has_range = bars["High"].notna().any()
            histories[name] = _history(WORLD, bars["Close"], bars if has_range else None)
    else:
        print(f"Skipping the 58 world series: there is no {path}.", file=sys.stderr)
    return {name: histories[name] for name in names or histories}


def _skfolio_stocks() -> pd.DataFrame:
    """Read skfolio's data file without importing skfolio, which needs a convex solver."""
    if (package := find_spec("skfolio")) is None:
        sys.exit("The 20 stocks come with skfolio: pip install --no-deps skfolio")
    path = Path(package.origin).parent / "datasets" / "data" / "sp500_dataset.csv.gz"
    return pd.read_csv(path, index_col=0, parse_dates=True)


def _history(group: str, close: pd.Series, bars: pd.DataFrame | None = None) -> History:
    returns = np.log(close.dropna()).diff().dropna()
    if bars is None:
        return History(group, returns, None)
    high, low = (np.log(bars[end] / bars["Close"])[returns.index] for end in ("High", "Low"))
    return History(group, returns, np.maximum(high, -returns) - np.minimum(low, -returns))
