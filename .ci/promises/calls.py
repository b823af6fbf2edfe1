"""Calls that the check repeats from release 0.2.0 on, as text evaluated among these names.

Each comes with the sort of its result, which decides the questions that are asked of it.
"""

import json

import numpy as np
import pandas as pd

import fitting
import inputs
from gammagn import gammagn, ggd, multivariate_gammagn, skew_gammagn  # noqa: F401
from program import run

daily = inputs.clustered(1)
gappy = daily.mask(np.arange(daily.size) % 50 == 7)
# A cheap stock quoted in cents, and a stock whose price is carried over on every sixth day.
rounded = np.log(inputs.prices(daily, start=2).round(2)).diff().dropna()
stale = daily.mask(np.arange(daily.size) % 6 == 3, 0.0)
own = (1.6 * daily.ewm(alpha=0.06).std().shift()).iloc[50:]

sample = 100 * inputs.returns(7) + 0.5
integers = np.round(2 * sample)
levels, counts = np.unique(integers, return_counts=True)
table = (100 * inputs.returns(8, df=12, size=1200) + 0.5).reshape(2, 3, 200)
design = np.column_stack([np.ones(400), np.linspace(-1, 1, 400) ** 3])
skewed = np.random.default_rng(10).gamma(2, size=400)
trivariate = multivariate_gammagn([0, 1, 2], np.eye(3) + 0.5, 4)

_SCHEDULE = "0.95, 400, 50"

# The results of these calls are both compared afresh and pickled.
RESULTS = (
    ("GARCH", "fitting.fit_garch(daily)"),
    ("GARCH", "fitting.fit_garch(100 * daily.to_numpy(), False, False, 2, None)"),
    ("GARCH", "fitting.fit_garch(gappy, skew=False)"),
    ("GARCH", "fitting.fit_garch(rounded)"),
    ("GARCH", "fitting.fit_garch(stale)"),
    ("GARCH", "fitting.fit_garch(daily.round(3), step=0.001)"),
    ("backtest", f"fitting.backtest(daily, {_SCHEDULE}, 'garch')"),
    ("backtest", f"fitting.backtest(daily, {_SCHEDULE}, 'independent')"),
    ("backtest", "fitting.backtest(gappy, model='historical')"),
    ("backtest", "fitting.backtest(daily, 0.95, value_at_risk=own, expected_shortfall=1.3 * own)"),
    ("backtest", "fitting.backtest(daily.to_numpy(), value_at_risk=0.03)"),
    ("fit", "fitting.fit(integers, step=1)"),
    ("fit", "fitting.fit(rounded, step='auto', resamples=19)"),
    ("fit", "fitting.fit(levels, step=1, weights=counts, skew=True)"),
    ("fit", "fitting.fit(sample, weights=1 + np.arange(400) % 3)"),
    ("marginal", "trivariate.marginal([2, 0])"),
)

# A stored result keeps its figures even where a fresh one is free to treat the data better.
STORED_ONLY = (
    ("GARCH", "fitting.fit_garch(inputs.returns(9))"),
    ("GARCH", "fitting.fit_garch(daily * np.geomspace(1, 30, daily.size))"),
    ("backtest", f"fitting.backtest(rounded, {_SCHEDULE})"),
    ("backtest", f"fitting.backtest(stale, {_SCHEDULE})"),
    ("backtest", "fitting.backtest(stale, 0.95, value_at_risk=own)"),
)

_RISK = "gammagn risk --window 400 --refit 100"

# These are only compared afresh.
FIGURES = (
    ("estimates", "ggd.fit(integers, step=1)"),
    ("estimates", "gammagn.fit(integers / 4, step='auto')"),
    ("estimates", "skew_gammagn.fit(integers, step=np.ones(400))"),
    ("estimates", "ggd.fit(levels, weights=counts, step=1)"),
    ("estimates", "gammagn.fit(sample, weights=1 + np.arange(400) % 3)"),
    ("estimates", "ggd.fit(table, axis=-1)"),
    ("estimates", "ggd.fit(table, axis=(0, 2), workers=2)"),
    ("estimates", "ggd.fit(np.round(2 * table[0].T), axis=0, step=1)"),
    ("estimates", "ggd.fit(table, axis=-1, floc=0, method='ratio')"),
    ("estimates", "skew_gammagn.fit(sample, method='ratio')"),
    ("regression", "fitting.GammaGNRegression(skewed + design @ [1, 2], design).fit()"),
    ("risk", f"{_RISK} acme.csv --level 0.95 --horizon 2 --seed 3 --plot risk.png"),
    ("risk", f"{_RISK} both.csv --weights 0.6,0.4 --horizon 1 --workers 1"),
    ("risk", f"{_RISK} returns.csv --returns --column B --start 2021-03-01 --horizon 1"),
)


def are_released():
    """Tell whether the tree that is running has these features."""
    return hasattr(fitting, "fit_garch")


def write_files():
    """Write the files that the commands read."""
    returns = pd.DataFrame({"A": daily, "B": inputs.clustered(2)})
    returns.to_csv("returns.csv")
    inputs.prices(returns).to_csv("both.csv")
    inputs.prices(daily).rename("Close").to_csv("acme.csv")


def with_option(call, option):
    """Return a call or a command with one more option."""
    if call.startswith("gammagn "):
        return f"{call} {option}"
    return f"{call[:-1]}{'' if call.endswith('()') else ', '}{option})"


def evaluate(call):
    """Return the result of a call, or the JSON object that a command prints for its series."""
    if call.startswith("gammagn "):
        return json.loads(run(*call.split()[1:], "--json"))[0]
    return eval(call)
