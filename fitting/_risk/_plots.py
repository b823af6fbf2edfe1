"""Plots of returns through time, with their volatility or their forecasts."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from gammagn._shape import c_to_gamma

from .._inference._model import law
from .._inference._plots import Fit, plot_fit
from .._reporting._axes import DATA, FIT, NORMAL, four_axes, one_axes, set_title
from .._series import Array, as_dates
from ._model import Process

_WIDE = (10.0, 4.0)
_OF_ERRORS = ("density", "tails", "qq")


def plot_garch(
    returns: pd.Series,
    volatility: Array,
    long_run: float,
    errors: Array,
    process: Process,
    kind: str,
    ax: Any,
) -> Any:
    """Draw one kind of plot on `ax`, or all four on an array of axes."""
    if not isinstance(kind, str):
        raise TypeError(f"kind must be text, got {type(kind).__name__}; pass axes as ax=...")
    if kind == "all":
        axes = four_axes(ax)
        for each, panel in zip(("volatility", *_OF_ERRORS), axes.flat, strict=True):
            plot_garch(returns, volatility, long_run, errors, process, each, panel)
        return axes
    if kind == "volatility":
        return _volatility(returns, volatility, long_run, _wide_axes(ax))
    if kind not in _OF_ERRORS:
        raise ValueError(f"kind must be volatility, {', '.join(_OF_ERRORS)} or all, got {kind!r}")
    family, shapes = law(process.c, process.xi)
    loc, scale = -process.mean / process.deviation, 1 / process.deviation
    params = {"gamma": float(c_to_gamma(process.c)), "loc": loc}
    params |= {} if process.xi == 1 else {"xi": process.xi}
    name = "errors" if returns.name is None else f"errors of {returns.name}"
    no_profile: Any = None
    fit = Fit(
        name,
        errors,
        family(*shapes, loc, scale),
        params,
        1 / process.c,
        False,
        no_profile,
        no_profile,
    )
    return plot_fit(fit, kind, ax)


def _volatility(returns: pd.Series, volatility: Array, long_run: float, ax: Axes) -> Axes:
    days = _days(ax, returns.index)
    ax.vlines(days, 0, returns.abs(), linewidth=0.6, alpha=0.45, label="size of return", **DATA)
    ax.plot(days, volatility, linewidth=1.2, label="volatility", **FIT)
    if not math.isnan(long_run):
        ax.axhline(long_run, label="long-run level", **NORMAL)
    ax.set_ylim(0, 1.15 * max(returns.abs().max(), volatility.max()))
    return _finish(ax, "standard deviation", "Volatility", returns.name)


def plot_backtest(forecasts: pd.DataFrame, level: float, model: str, name: object, ax: Any) -> Axes:
    """Draw returns, the line that they should seldom cross, and the days on which they did."""
    ax = _wide_axes(ax)
    days, returns = _days(ax, forecasts.index), forecasts["returns"].to_numpy()
    breach, line = forecasts["breach"].to_numpy(), -forecasts["value_at_risk"].to_numpy()
    ax.plot(days, returns, linewidth=0.5, alpha=0.6, label="return", **DATA)
    ax.plot(days, line, color="black", linewidth=1, label=f"{100 * level:g}% value at risk")
    count = f"breaches: {breach.sum()} ({round(breach.size * (1 - level), 9):.1f} expected)"
    ax.plot(days[breach], returns[breach], "o", markersize=4, label=count, **FIT)
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.1 * (high - low))  # Room for the legend
    return _finish(ax, "return", f"Backtest of {model}", name)


def _wide_axes(ax: Any) -> Axes:
    axes = one_axes(ax)
    if ax is None:
        axes.figure.set_size_inches(_WIDE)  # type: ignore[union-attr]
    return axes


def _days(ax: Axes, index: pd.Index) -> Any:
    """Return places along the axis: dates or numbers as they are, and other labels by position."""
    if (dates := as_dates(index)) is None:
        ax.set_xlabel("day")
        return index.to_numpy() if index.dtype.kind in "iuf" else np.arange(len(index))
    locator = AutoDateLocator(minticks=3, maxticks=9)
    ax.xaxis.set(
        major_locator=locator, major_formatter=ConciseDateFormatter(locator, show_offset=False)
    )
    return dates.tz_localize(None).to_numpy()


def _finish(ax: Axes, ylabel: str, subject: str, name: object) -> Axes:
    ax.margins(x=0.01)
    ax.set_ylabel(ylabel)
    set_title(ax, subject, name)
    ax.legend(loc="upper left", ncols=3, frameon=False, fontsize="small", columnspacing=1)
    return ax
