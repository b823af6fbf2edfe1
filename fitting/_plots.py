"""Plots of a fit and of the study. They only present what the results hold."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, ScalarFormatter
from scipy import stats

from ._inference import FitResult
from ._inference._likelihood import critical_drop
from ._inference._sample import Array

if TYPE_CHECKING:
    from ._study import Study

# The paper's colours: data in blue, the fit in solid red, the normal in dashed black.
DATA: dict[str, Any] = {"color": "tab:blue"}
FIT: dict[str, Any] = {"color": "tab:red"}
NORMAL: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.1}
MAXIMUM: dict[str, Any] = {"color": "tab:green", "linestyle": "-.", "linewidth": 1.3}
PANEL = (5.5, 4.0)
MOST_POINTS = 2000


def plot_fit(result: FitResult, kind: str, ax: Any) -> Any:
    """Draw one kind of plot on `ax`, or all four on an array of axes."""
    if kind == "all":
        axes = _four_axes(ax)
        for draw, panel in zip(KINDS.values(), axes.flat, strict=True):
            draw(result, panel)
        return axes
    if not isinstance(kind, str):
        raise TypeError(f"kind must be text, got {type(kind).__name__}; pass axes as ax=...")
    if kind not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(KINDS)} or all, got {kind!r}")
    if ax is None:
        ax = _new_axes(1)
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, got {type(ax).__name__}")
    KINDS[kind](result, ax)
    return ax


def plot_study(study: "Study", axes: Any) -> Any:
    """Draw the paper's Figure 10, with the maximum-likelihood law added."""
    axes = _four_axes(axes)
    for letter, stock, ax in zip("abcd", study.stocks, axes.flat, strict=True):
        ax.set_title(f"({letter}) {stock.name} ({stock.ticker})")
        if stock.mle is None or stock.reproduced is None:
            ax.text(0.5, 0.5, "no prices", ha="center", va="center", transform=ax.transAxes)
            ax.set(xticks=[], yticks=[])
            continue
        mle = stock.mle
        curves = [
            (stock.reproduced.dist, f"paper, γ = {stock.printed.gamma:g}", FIT),
            (mle.dist, f"maximum, γ = {_gamma(mle)}", MAXIMUM),
        ]
        _overlay(ax, mle.data, mle.params["loc"], curves)
        ax.set_xlabel("daily log return")
    return axes


def plot_portfolio(returns: Array, law: Any, ax: Axes) -> None:
    """Draw a portfolio's returns against the law that a joint fit gives them."""
    _overlay(ax, returns, law.mean(), [(law, "joint fit", FIT)])
    ax.set(title="Portfolio", xlabel="return")


def _density(result: FitResult, ax: Axes) -> None:
    _overlay(ax, result.data, result.params["loc"], [(result.dist, _fit_label(result), FIT)])
    _title(ax, result, "Density")


def _overlay(
    ax: Axes, x: Array, peak: float, curves: list[tuple[Any, str, dict[str, Any]]]
) -> None:
    # One crash would squeeze the body into a sliver; the tails have a plot of their own.
    low, high = np.quantile(x, [0.01, 0.99])
    if low == high:
        low, high = x.min(), x.max()
    margin = 0.25 * (high - low)
    grid = np.union1d(np.linspace(low - margin, high + margin, 401), peak)
    kernel = _kernel_estimate(x, grid)
    ax.plot(grid, kernel, label="kernel estimate", **DATA)
    for law, label, style in curves:
        ax.plot(grid, law.pdf(grid), label=label, **style)
    ax.plot(grid, _normal(x).pdf(grid), label="normal", **NORMAL)
    # A cusp can be far taller than anything that the data show.
    ax.set(xlim=(grid[0], grid[-1]), ylim=(0, min(ax.get_ylim()[1], 3 * kernel.max())))
    ax.set(xlabel="value", ylabel="density")
    _finish(ax, "upper left")


def _kernel_estimate(x: Array, grid: Array) -> Array:
    # Silverman's robust rule, as in R's density(); SciPy's own rules blur a heavy-tailed peak.
    spread = min(x.std(ddof=1), stats.iqr(x) / 1.34) or x.std(ddof=1)
    bandwidth = 0.9 * spread * x.size**-0.2
    points = _evenly_spaced_quantiles(x, 10 * MOST_POINTS)
    return stats.gaussian_kde(points, bandwidth / points.std(ddof=1))(grid)


def _evenly_spaced_quantiles(x: Array, most: int) -> Array:
    if x.size <= most:
        return x
    return np.sort(x)[((np.arange(most) + 0.5) * x.size / most).astype(int)]


def _tails(result: FitResult, ax: Axes) -> None:
    x = result.data
    # Bins widen away from the centre, so that the far ones still hold observations.
    centre = np.median(x)
    unit = stats.iqr(x) or x.std()
    first, last = np.arcsinh((np.array([x.min(), x.max()]) - centre) / unit)
    edges = centre + unit * np.sinh(np.linspace(first, last, min(60, math.isqrt(x.size)) + 2))
    edges[[0, -1]] = x.min(), x.max()
    heights, _ = np.histogram(x, edges, density=True)
    middles, heights = ((edges[:-1] + edges[1:]) / 2)[heights > 0], heights[heights > 0]

    grid = np.union1d(np.linspace(edges[0], edges[-1], 401), [*edges, result.params["loc"]])
    limits = heights.min() / 10, heights.max() * 3
    ax.set(yscale="log", ylim=limits, xlabel="value", ylabel="density (log scale)")
    ax.plot(middles, heights, "o", markersize=3.5, label="histogram", zorder=3, **DATA)
    ax.plot(grid, result.dist.pdf(grid), label=_fit_label(result), **FIT)
    ax.plot(grid, _normal(x).pdf(grid), label="normal", **NORMAL)
    _title(ax, result, "Tails")
    _finish(ax, "best")


def _qq(result: FitResult, ax: Axes) -> None:
    x = np.sort(result.data)
    ranks = np.arange(x.size)
    if x.size > MOST_POINTS:
        # Thin the middle only: the ends are what the plot is for.
        inward = np.geomspace(1, x.size / 2, MOST_POINTS // 2).astype(int) - 1
        ranks = np.union1d(inward, x.size - 1 - inward)
    law = result.dist
    expected = law.ppf((ranks + 0.5) / x.size)
    band = law.ppf(stats.beta.interval(0.95, ranks + 1, x.size - ranks))
    ax.fill_between(expected, *band, alpha=0.15, linewidth=0, label="95% pointwise band", **FIT)
    ax.plot(expected[[0, -1]], expected[[0, -1]], label=_fit_label(result), **FIT)
    ax.plot(expected, x[ranks], "o", markersize=3, label="observations", **DATA)
    ax.set(xlabel="fitted quantile", ylabel="observed quantile")
    _title(ax, result, "Quantiles")
    _finish(ax, "upper left")


def _profile(result: FitResult, ax: Axes) -> None:
    # Wide enough to show the normal and Laplace if the data leave them at all plausible.
    low, high = result.beta_interval(1e-4)
    low = low if low > 0 else result.beta / 1.5
    high = result.beta * 1.5 if math.isnan(high) else min(high, 100 * low)
    grid = np.geomspace(low, high, 61)
    ax.plot(grid, result.profile(grid) - result.llf, label="profile", **FIT)
    if low <= result.beta <= high:
        ax.plot(result.beta, 0, "o", label=f"β = {result.beta:.3g}, γ = {_gamma(result)}", **FIT)
    if "gamma" not in result.fixed:
        ax.axhline(-critical_drop(0.05), label="95% limit", **NORMAL)
    for value, name in ((1, "Laplace"), (2, "normal")):
        if low <= value <= high:
            ax.axvline(value, ymin=0.25, color="grey", linestyle=":")  # Clear of the legend.
            place = ax.get_xaxis_transform()
            ax.text(value, 0.3, name, rotation=90, ha="right", color="grey", transform=place)
    ax.set(xlabel="β = γ/(γ − 1)", ylabel="log-likelihood relative to the fit")
    _title(ax, result, "Profile likelihood")
    _finish(ax, "lower center")
    if high > 10 * low:
        ax.set_xscale("log")
        ax.xaxis.set(major_locator=LogLocator(subs=(1, 3)), major_formatter=ScalarFormatter())
        ax.xaxis.set_minor_formatter(NullFormatter())


KINDS: dict[str, Callable[[FitResult, Axes], None]] = {
    "density": _density,
    "tails": _tails,
    "qq": _qq,
    "profile": _profile,
}


def _normal(x: Array) -> Any:
    return stats.norm(x.mean(), x.std(ddof=1))


def _gamma(result: FitResult) -> str:
    return f"{result.params['gamma']:.3g}".replace("inf", "∞").replace("-", "−")


def _fit_label(result: FitResult) -> str:
    skew = f", ξ = {result.params['xi']:.3g}" if "xi" in result.params else ""
    return f"fit, γ = {_gamma(result)}{skew}"


def _title(ax: Axes, result: FitResult, subject: str) -> None:
    # A name such as "US$ in A$" is text, not mathematics.
    title = subject if result.name is None else f"{subject}: {result.name}"
    title = "".join(char if char.isprintable() else " " for char in title)
    ax.set_title(title, parse_math=False, usetex=False)


def _finish(ax: Axes, legend: Any) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    ax.legend(loc=legend, frameon=False, fontsize="small")


def _four_axes(axes: Any) -> Any:
    if axes is None:
        return _new_axes(2)
    axes = np.asarray(axes, dtype=object)
    if axes.size != 4 or not all(isinstance(ax, Axes) for ax in axes.flat):
        raise ValueError(f"this plot needs four axes, as from subplots(2, 2), got {axes.size}")
    return axes


def _new_axes(side: int) -> Any:
    # pyplot picks a window system, which a caller who brings axes may not want.
    import matplotlib.pyplot as plt

    size = PANEL[0] * side, PANEL[1] * side
    return plt.subplots(side, side, figsize=size, layout="constrained")[1]
