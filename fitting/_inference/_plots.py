"""Plots of a sample against a fitted law."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter
from scipy import stats

from gammagn._estimation import Sample

from .._reporting._axes import DATA, FIT, NORMAL, finish, four_axes, one_axes, set_title
from .._series import Array
from ._likelihood import critical_drop

MOST_POINTS = 2000


class Fit(NamedTuple):
    """A sample and its law, with the profile likelihood of β (0 at the fit) and its intervals."""

    name: object
    x: Array
    law: Any
    params: dict[str, float]
    beta: float
    beta_is_free: bool
    profile: Callable[[Array], Array]
    beta_interval: Callable[[float], tuple[float, float]]
    has_maximum: bool = True


def spread_out(sample: Sample) -> Array:
    """Return values to draw: repeated for their weights, and spread evenly over their cells."""
    if not sample.counts.size:
        return sample.x
    size = min(max(round(sample.n), sample.x.size), 10**6)
    ranks, ends = (np.arange(size) + 0.5) * (sample.n / size), np.cumsum(sample.counts)
    cell = ends.searchsorted(ranks, "right")
    offsets = 0.5 - (ends[cell] - ranks) / sample.counts[cell]
    return sample.x[cell] + (offsets * sample.steps[cell] if sample.steps.size else 0)


def plot_fit(fit: Fit, kind: str, ax: Any) -> Any:
    """Draw one kind of plot on `ax`, or all four on an array of axes."""
    if kind == "all":
        axes = four_axes(ax)
        for draw, panel in zip(KINDS.values(), axes.flat, strict=True):
            draw(fit, panel)
        return axes
    if not isinstance(kind, str):
        raise TypeError(f"kind must be text, got {type(kind).__name__}; pass axes as ax=...")
    if kind not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(KINDS)} or all, got {kind!r}")
    ax = one_axes(ax)
    KINDS[kind](fit, ax)
    return ax


def plot_portfolio(ax: Axes, returns: Array, law: Any) -> None:
    """Draw a portfolio's returns against the law that a joint fit gives them."""
    overlay(ax, returns, law.mean(), [(law, "joint fit", FIT)])
    ax.set(title="Portfolio", xlabel="return")


def _density(fit: Fit, ax: Axes) -> None:
    overlay(ax, fit.x, fit.params["loc"], [(fit.law, _fit_label(fit), FIT)])
    set_title(ax, "Density", fit.name)


def overlay(ax: Axes, x: Array, peak: float, curves: list[tuple[Any, str, dict[str, Any]]]) -> None:
    """Draw the density of `x`, each (law, label, style) of `curves`, and the normal."""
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
    finish(ax, "upper left")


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


def _tails(fit: Fit, ax: Axes) -> None:
    x = fit.x
    # Bins widen away from the centre, so that the far ones still hold observations.
    centre = np.median(x)
    unit = stats.iqr(x) or x.std()
    first, last = np.arcsinh((np.array([x.min(), x.max()]) - centre) / unit)
    edges = centre + unit * np.sinh(np.linspace(first, last, min(60, math.isqrt(x.size)) + 2))
    edges[[0, -1]] = x.min(), x.max()
    heights, _ = np.histogram(x, edges, density=True)
    middles, heights = ((edges[:-1] + edges[1:]) / 2)[heights > 0], heights[heights > 0]

    grid = np.union1d(np.linspace(edges[0], edges[-1], 401), [*edges, fit.params["loc"]])
    limits = heights.min() / 10, heights.max() * 3
    ax.set(yscale="log", ylim=limits, xlabel="value", ylabel="density (log scale)")
    ax.plot(middles, heights, "o", markersize=3.5, label="histogram", zorder=3, **DATA)
    ax.plot(grid, fit.law.pdf(grid), label=_fit_label(fit), **FIT)
    ax.plot(grid, _normal(x).pdf(grid), label="normal", **NORMAL)
    set_title(ax, "Tails", fit.name)
    finish(ax, "best")


def _qq(fit: Fit, ax: Axes) -> None:
    x = np.sort(fit.x)
    ranks = np.arange(x.size)
    if x.size > MOST_POINTS:
        # Thin the middle only: the ends are what the plot is for.
        inward = np.geomspace(1, x.size / 2, MOST_POINTS // 2).astype(int) - 1
        ranks = np.union1d(inward, x.size - 1 - inward)
    law = fit.law
    expected = law.ppf((ranks + 0.5) / x.size)
    band = law.ppf(stats.beta.interval(0.95, ranks + 1, x.size - ranks))
    ax.fill_between(expected, *band, alpha=0.15, linewidth=0, label="95% pointwise band", **FIT)
    ax.plot(expected[[0, -1]], expected[[0, -1]], label=_fit_label(fit), **FIT)
    ax.plot(expected, x[ranks], "o", markersize=3, label="observations", **DATA)
    ax.set(xlabel="fitted quantile", ylabel="observed quantile")
    set_title(ax, "Quantiles", fit.name)
    finish(ax, "upper left")


def _profile(fit: Fit, ax: Axes) -> None:
    # Wide enough to show the normal and Laplace if the data leave them at all plausible.
    low, high = fit.beta_interval(1e-4)
    low = low if low > 0 else fit.beta / 1.5
    high = fit.beta * 1.5 if math.isnan(high) else min(high, 100 * low)
    grid = np.geomspace(low, high, 61)
    ax.plot(grid, fit.profile(grid), label="profile", **FIT)
    if low <= fit.beta <= high:
        label = f"β = {fit.beta:.3g}, γ = {gamma_label(fit.params['gamma'])}"
        ax.plot(fit.beta, 0, "o", label=label, **FIT)
    if fit.beta_is_free:
        ax.axhline(-critical_drop(0.05), label="95% limit", **NORMAL)
    for value, name in ((1, "Laplace"), (2, "normal")):
        if low <= value <= high:
            ax.axvline(value, ymin=0.25, color="grey", linestyle=":")  # Clear of the legend.
            place = ax.get_xaxis_transform()
            ax.text(value, 0.3, name, rotation=90, ha="right", color="grey", transform=place)
    ax.set(xlabel="β = γ/(γ − 1)", ylabel="log-likelihood relative to the fit")
    set_title(ax, "Profile likelihood", fit.name)
    finish(ax, "lower center")
    if high > 10 * low:
        ax.set_xscale("log")
        ax.xaxis.set(major_locator=LogLocator(subs=(1, 3)), major_formatter=ScalarFormatter())
        ax.xaxis.set_minor_formatter(NullFormatter())


KINDS: dict[str, Callable[[Fit, Axes], None]] = {
    "density": _density,
    "tails": _tails,
    "qq": _qq,
    "profile": _profile,
}


def _normal(x: Array) -> Any:
    return stats.norm(x.mean(), x.std(ddof=1))


def gamma_label(gamma: float) -> str:
    """Return γ as a legend shows it."""
    return f"{gamma:.3g}".replace("inf", "∞").replace("-", "−")


def _fit_label(fit: Fit) -> str:
    skew = f", ξ = {fit.params['xi']:.3g}" if "xi" in fit.params else ""
    kind = "fit" if fit.has_maximum else "no estimate"
    return f"{kind}, γ = {gamma_label(fit.params['gamma'])}{skew}"
