"""Plots of returns through time with their volatility or forecasts, and of residuals."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from scipy import stats

from gammagn._shape import c_to_gamma

from .._inference._plots import Fit, plot_fit
from .._reporting._axes import DATA, FIT, MAXIMUM, NORMAL, finish, four_axes, one_axes, set_title
from .._series import Array, as_dates
from ._innovations import Semiparametric, TwoPiece

_WIDE = (10.0, 4.0)
_OF_RESIDUALS = ("density", "tails", "qq")


class GarchPlot(NamedTuple):
    """What is drawn of a fit. `forecast` is the distribution that its forecasts use."""

    returns: pd.Series
    volatility: Array
    long_run: float
    residuals: Array
    fitted: TwoPiece
    forecast: TwoPiece | Semiparametric


def plot_garch(fit: GarchPlot, kind: str, ax: Any) -> Any:
    """Draw one kind of plot on `ax`, or all four on an array of axes."""
    if not isinstance(kind, str):
        raise TypeError(f"kind must be text, got {type(kind).__name__}; pass axes as ax=...")
    if kind == "all":
        axes = four_axes(ax)
        for each, panel in zip(("volatility", *_OF_RESIDUALS), axes.flat, strict=True):
            plot_garch(fit, each, panel)
        return axes
    if kind == "volatility":
        return _volatility(fit, _wide_axes(ax))
    if kind not in _OF_RESIDUALS:
        kinds = ", ".join(_OF_RESIDUALS)
        raise ValueError(f"kind must be volatility, {kinds} or all, got {kind!r}")
    c, xi, mean, deviation = fit.fitted
    params = {"gamma": float(c_to_gamma(c)), "loc": -mean / deviation}
    params |= {} if xi == 1 else {"xi": xi}
    name = "residuals" if fit.returns.name is None else f"residuals of {fit.returns.name}"
    no_profile: Any = None
    sample = name, fit.residuals, fit.fitted.frozen(), params, 1 / c
    ax = plot_fit(Fit(*sample, False, no_profile, no_profile), kind, ax)
    if kind == "tails" and isinstance(fit.forecast, Semiparametric):
        _pareto_tails(fit.forecast, ax)
    return ax


def _pareto_tails(innovations: Semiparametric, ax: Axes) -> None:
    losses, gains = innovations.losses, innovations.gains
    label = f"GPD tails, shapes {losses.shape:.2f} and {gains.shape:.2f}"
    for sign, tail, end in ((-1, losses, 0), (1, gains, -1)):
        values = np.linspace(tail.threshold, sign * innovations.ordered[end], 200)
        density = stats.genpareto.pdf(values, tail.shape, tail.threshold, tail.scale)
        density *= innovations.tail_probability
        ax.plot(sign * values, density, label=label if sign < 0 else None, **MAXIMUM)
    finish(ax, "best")


def _volatility(fit: GarchPlot, ax: Axes) -> Axes:
    times, sizes = _times(ax, fit.returns.index), fit.returns.abs()
    ax.vlines(times, 0, sizes, linewidth=0.6, alpha=0.45, label="size of return", **DATA)
    ax.plot(times, fit.volatility, linewidth=1.2, label="volatility", **FIT)
    if not math.isnan(fit.long_run):
        ax.axhline(fit.long_run, label="long-run level", **NORMAL)
    ax.set_ylim(0, 1.15 * max(sizes.max(), fit.volatility.max()))
    return _finish(ax, "standard deviation", "Volatility", fit.returns.name)


def plot_backtest(
    forecasts: pd.DataFrame, level: float, figure: str, model: str, name: object, ax: Any
) -> Axes:
    """Draw the returns, the value at risk under the label `figure`, and its breaches."""
    ax = _wide_axes(ax)
    times, returns = _times(ax, forecasts.index), forecasts["returns"].to_numpy()
    breach, line = forecasts["breach"].to_numpy(), -forecasts["value_at_risk"].to_numpy()
    ax.plot(times, returns, linewidth=0.5, alpha=0.6, label="return", **DATA)
    ax.plot(times, line, color="black", linewidth=1, label=figure)
    count = f"breaches: {breach.sum()} ({round(breach.size * (1 - level), 9):.1f} expected)"
    ax.plot(times[breach], returns[breach], "o", markersize=4, label=count, **FIT)
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.1 * (high - low))  # Room for the legend
    return _finish(ax, "return", f"Backtest of {model}", name)


def _wide_axes(ax: Any) -> Axes:
    axes = one_axes(ax)
    if ax is None:
        axes.figure.set_size_inches(_WIDE)  # type: ignore[union-attr]
    return axes


def _times(ax: Axes, index: pd.Index) -> Any:
    """Return places along the axis: dates or numbers as they are, and other labels by position."""
    if (dates := as_dates(index)) is None:
        ax.set_xlabel("observation")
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
