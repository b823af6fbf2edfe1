"""Risk that follows volatility: one GARCH model, its forecasts, and backtests of any forecasts."""

from ._backtest import backtest
from ._backtest_result import BacktestResult
from ._garch import fit_garch
from ._garch_result import GarchResult

__all__ = ["BacktestResult", "GarchResult", "backtest", "fit_garch"]
