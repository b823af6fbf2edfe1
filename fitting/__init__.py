"""From prices to fitted tails: downloads, price files, inference and the paper's study."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._inference import compare, fit, fit_many
    from ._prices import download_prices, log_returns, read_prices
    from ._regression import GammaGNRegression
    from ._study import study

# Names load on first use, so that `gammagn --help` does not wait for pandas and statsmodels.
_HOMES = {
    "GammaGNRegression": "._regression",
    "compare": "._inference",
    "download_prices": "._prices",
    "fit": "._inference",
    "fit_many": "._inference",
    "log_returns": "._prices",
    "read_prices": "._prices",
    "study": "._study",
}

__all__ = [
    "GammaGNRegression",
    "compare",
    "download_prices",
    "fit",
    "fit_many",
    "log_returns",
    "read_prices",
    "study",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fitting' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
