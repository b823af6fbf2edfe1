"""Fits with standard errors, regression and risk forecasts, and the prices to make them from."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._moved import install_aliases as _install_aliases

if TYPE_CHECKING:
    from ._inference import Comparison, FitCollection, FitResult, RatioTest, compare, fit, fit_many
    from ._paper._study import Cells, Stock, Study, study
    from ._prices import (
        download_prices,
        download_ranges,
        example_prices,
        log_returns,
        portfolio_returns,
        read_prices,
        read_ranges,
        read_returns,
    )
    from ._regression import GammaGNRegression, GammaGNRegressionResults, Prediction
    from ._risk import BacktestResult, GarchResult, backtest, fit_garch

# Names load on first use, so that `gammagn --help` does not wait for pandas and statsmodels.
_HOMES = {
    "BacktestResult": "._risk",
    "Cells": "._paper._study",
    "Comparison": "._inference",
    "FitCollection": "._inference",
    "FitResult": "._inference",
    "GammaGNRegression": "._regression",
    "GammaGNRegressionResults": "._regression",
    "GarchResult": "._risk",
    "Prediction": "._regression",
    "RatioTest": "._inference",
    "Stock": "._paper._study",
    "Study": "._paper._study",
    "backtest": "._risk",
    "compare": "._inference",
    "download_prices": "._prices",
    "download_ranges": "._prices",
    "example_prices": "._prices",
    "fit": "._inference",
    "fit_garch": "._risk",
    "fit_many": "._inference",
    "log_returns": "._prices",
    "portfolio_returns": "._prices",
    "read_prices": "._prices",
    "read_ranges": "._prices",
    "read_returns": "._prices",
    "study": "._paper._study",
}

__all__ = [
    "BacktestResult",
    "Cells",
    "Comparison",
    "FitCollection",
    "FitResult",
    "GammaGNRegression",
    "GammaGNRegressionResults",
    "GarchResult",
    "Prediction",
    "RatioTest",
    "Stock",
    "Study",
    "backtest",
    "compare",
    "download_prices",
    "download_ranges",
    "example_prices",
    "fit",
    "fit_garch",
    "fit_many",
    "log_returns",
    "portfolio_returns",
    "read_prices",
    "read_ranges",
    "read_returns",
    "study",
]

_install_aliases()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fitting' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
