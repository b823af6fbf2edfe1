"""The time of a fit and of a refit, beside the GJR-GARCH fits of arch and scivol."""

import sys
import time
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
import pandas as pd

import fitting

from .report import show
from .rival import WINDOW
from .series import History

REFITS = 200
ARCH = "arch, GJR with GED innovations"


def speed(series: dict[str, History]) -> None:
    """Time the first, the middle and the last window of each series."""
    fits = {ARCH: _arch, "scivol, the same model": _scivol, "one fit, with its VaR": _ours}
    if find_spec("scivol") is None:
        print("Skipping scivol, which is not installed.", file=sys.stderr)
        del fits["scivol, the same model"]
    rows = []
    for _, returns, _ in series.values():
        for start in np.linspace(0, len(returns) - WINDOW - REFITS, 3, dtype=int):
            stretch = returns.iloc[start : start + WINDOW + REFITS]
            row = {job: _seconds(fit, stretch.iloc[:WINDOW]) for job, fit in fits.items()}
            rows.append(row | {"a refit, tails included": _seconds(_refits, stretch) / REFITS})
    times = pd.DataFrame(rows)
    print(f"On {len(times)} windows of {WINDOW:,} returns:\n")
    show(
        {
            "job": job,
            "median time": f"{1e3 * own.median():.2f} ms",
            "times as fast as arch: median": f"{(times[ARCH] / own).median():.1f}",
            "in total": f"{times[ARCH].sum() / own.sum():.1f}",
            "worst": f"{(times[ARCH] / own).min():.1f}",
        }
        for job, own in times.items()
    )


def _seconds(job: Callable[[pd.Series], object], returns: pd.Series) -> float:
    times = []
    for _ in range(2):
        start = time.process_time()
        job(returns)
        times.append(time.process_time() - start)
    return min(times)


def _arch(returns: pd.Series) -> None:
    from arch import arch_model

    arch_model(100 * returns, o=1, dist="ged", rescale=False).fit(disp="off", show_warning=False)


def _scivol(returns: pd.Series) -> None:
    from scivol import GED, GJRGARCH

    (GJRGARCH(1, 1) + GED()).fit(100 * (returns - returns.mean()).to_numpy())


def _ours(returns: pd.Series) -> None:
    fitting.fit_garch(returns).value_at_risk()


def _refits(returns: pd.Series) -> None:
    fitting.backtest(returns, window=WINDOW, progress=False)
