"""Risk that follows volatility: one GARCH model, its forecasts, and backtests of any forecasts.

The form of the variance equation is known only to `_equation.py` and `_kernels/_equation.py`.
"""

from ._backtest import SHORTEST_WINDOW, backtest
from ._backtest_result import FEWEST_EXPECTED, SIGNIFICANCE, BacktestResult
from ._clustering import shows_clustering
from ._garch import fit_garch
from ._garch_result import GarchResult, risk_figures

__all__ = [
    "FEWEST_EXPECTED",
    "SHORTEST_WINDOW",
    "SIGNIFICANCE",
    "BacktestResult",
    "GarchResult",
    "backtest",
    "fit_garch",
    "risk_figures",
    "shows_clustering",
]
