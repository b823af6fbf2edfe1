"""Write 0.2.0.pickle. Run it with release 0.2.0 on the path.

Arrays and tables are written as plain lists, so that the file opens under any NumPy and pandas.
Every object of the release itself is pickled as usual.
"""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import fitting


class Portable(pickle.Pickler):
    def reducer_override(self, value):
        if isinstance(value, np.ndarray):
            return np.array, (value.tolist(), value.dtype.str)
        if isinstance(value, np.generic):
            return type(value.item()), (value.item(),)
        if isinstance(value, pd.DatetimeIndex):
            return pd.DatetimeIndex, (value.strftime("%Y-%m-%d").tolist(),)
        if isinstance(value, pd.Index):
            return pd.Index, (value.tolist(),)
        if isinstance(value, pd.DataFrame):
            return pd.DataFrame, (value.to_dict("list"), value.index)
        return NotImplemented


def main():
    warnings.simplefilter("ignore")
    returns = fitting.log_returns(fitting.example_prices())["GOOG"]
    awkward = returns.iloc[:230].round(3)
    awkward.iloc[50], awkward.iloc[100:115] = np.nan, 0
    cases = {}
    for name, options in {
        "plain": {"returns": returns.iloc[-260:]},
        "awkward": {"returns": awkward},
    }.items():
        fit = fitting.fit_garch(**options)
        figures = {
            "dict": fitting.fit_garch(**options).to_dict(),  # This one's covariance is not stored.
            "volatility": fit.volatility.tolist(),
            "risk": [
                fit.value_at_risk(),
                fit.expected_shortfall(),
                fit.value_at_risk(0.95, 5, paths=4000),
            ],
            "paths": fit.simulate(4, 5, 7),
        }
        if name == "awkward":
            fit.bse  # noqa: B018 (it stores the covariance)
        cases[name] = fit, figures
    backtest = fitting.backtest(returns.iloc[-400:], 0.95, window=300, refit=10)
    cases["backtest"] = backtest, backtest.to_dict()
    with Path(__file__).with_name("0.2.0.pickle").open("wb") as file:
        Portable(file, 4).dump(cases)


if __name__ == "__main__":
    main()
