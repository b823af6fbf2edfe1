"""Plots of a sample against a fitted distribution."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter
from scipy import stats

from gammagn import gamma_to_beta

from .._reporting._axes import DATA, FIT, NORMAL, finish, four_axes, one_axes, set_title
from .._series import Array
from ._empirical import Window

Density = Callable[[Array], Array]

MOST_POINTS = 2000
_WHOLE_LINE = Window()
_SHADE = "0.92"
_SHADE_LABEL: dict[str, Any] = {
    "rotation": 90,
    "ha": "center",
    "va": "top",
    "color": "0.25",
    "size": "small",
    "bbox": {"facecolor": _SHADE, "linewidth": 0, "alpha": 0.8, "pad": 1},
}


class Fit(NamedTuple):
    """A sample and its fit, with the profile likelihood of β (0 at the fit) and its intervals.

    `normal` is the normal density to draw, where one with the moments of `x` will not do.
    `limit` is the height of the profile at the ends of the 95% interval.
    """

    name: object
    x: Array
    dist: Any
    params: dict[str, float]
    beta: float
    beta_is_free: bool
    profile: Callable[[Array], Array]
    beta_interval: Callable[[float], tuple[float, float]]
    is_an_estimate: bool = True
    window: Window = _WHOLE_LINE
    normal: Density | None = None
    limit: float = math.nan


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


def plot_portfolio(ax: Axes, returns: Array, dist: Any) -> None:
    """Draw a portfolio's returns against the distribution that a joint fit gives them."""
    overlay(ax, returns, dist.mean(), [(dist, "joint fit", FIT)])
    ax.set(title="Portfolio", xlabel="return")


def _density(fit: Fit, ax: Axes) -> None:
    curves = [(fit.dist, _fit_label(fit), FIT)]
    overlay(ax, fit.x, fit.params["loc"], curves, fit.window, fit.normal)
    set_title(ax, "Density", fit.name)


def overlay(
    ax: Axes,
    x: Array,
    peak: float,
    curves: list[tuple[Any, str, dict[str, Any]]],
    window: Window = _WHOLE_LINE,
    normal: Density | None = None,
) -> None:
    """Draw the density of `x`, each (distribution, label, style) of `curves`, and the normal."""
    # One crash would squeeze the body into a sliver; the tails have a plot of their own.
    low, high = np.quantile(x, [0.01, 0.99])
    if low == high:
        low, high = x.min(), x.max()
    low, high = low - 0.25 * (high - low), high + 0.25 * (high - low)
    grid = np.union1d(np.linspace(low, high, 401), np.clip([peak, *window.ends], low, high))
    seen = grid[(window.ends[0] <= grid) & (grid <= window.ends[1])]
    kernel = window.share * _kernel_estimate(x, seen, window.ends)
    ax.plot(seen, kernel, label="kernel estimate", **DATA)
    for dist, label, style in curves:
        ax.plot(grid, dist.pdf(grid), label=label, **style)
    ax.plot(grid, (normal or _normal(x))(grid), label="normal", **NORMAL)
    # A cusp can be far taller than anything that the data show.
    ax.set(xlim=(low, high), ylim=(0, min(ax.get_ylim()[1], 3 * kernel.max())))
    ax.set(xlabel="value", ylabel="density")
    _shade_beyond(ax, window, curves[0][0])
    finish(ax, "upper left" if window == _WHOLE_LINE else "best")


def _shade_beyond(ax: Axes, window: Window, dist: Any) -> None:
    """Shade what lies beyond each limit, and say how much the data and the fit put there."""
    (low, high), (left, right) = window.ends, ax.get_xlim()
    within = (dist.cdf(low) - window.cut_below, window.cut_below + window.recorded - dist.cdf(high))
    spans = (left, low), (high, right)
    for span, observed, fitted in zip(spans, window.censored, within, strict=True):
        if span[0] < span[1]:
            text = f"censored: {observed:.1%} (fit {fitted / window.recorded:.1%})"
            ax.axvspan(*span, color=_SHADE, linewidth=0, zorder=0)
            ax.text(
                sum(span) / 2,
                0.78,  # Below a legend in an upper corner
                text if observed else "not recorded",
                transform=ax.get_xaxis_transform(),
                **_SHADE_LABEL,
            )
    ax.set_xlim(left, right)


def _kernel_estimate(x: Array, grid: Array, limits: tuple[float, float]) -> Array:
    # Silverman's robust rule, as in R's density(); SciPy's own rules flatten a sharp peak.
    spread = min(x.std(ddof=1), stats.iqr(x) / 1.34) or x.std(ddof=1)
    bandwidth = 0.9 * spread * x.size**-0.2
    points = _evenly_spaced_quantiles(x, 10 * MOST_POINTS)
    estimate = stats.gaussian_kde(points, bandwidth / points.std(ddof=1))
    # What a kernel spills over a limit is reflected back (Silverman, 1986, section 2.10).
    return estimate(grid) + sum(estimate(2 * end - grid) for end in limits if math.isfinite(end))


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
    middles = ((edges[:-1] + edges[1:]) / 2)[heights > 0]
    heights = fit.window.share * heights[heights > 0]

    margins = 0.12 * np.ptp(x) * np.isfinite(fit.window.ends)
    low, high = edges[0] - margins[0], edges[-1] + margins[1]
    grid = np.union1d(np.linspace(low, high, 401), [*edges, np.clip(fit.params["loc"], low, high)])
    limits = heights.min() / 10, heights.max() * 3
    ax.set(yscale="log", ylim=limits, xlabel="value", ylabel="density (log scale)")
    ax.plot(middles, heights, "o", markersize=3.5, label="histogram", zorder=3, **DATA)
    ax.plot(grid, fit.dist.pdf(grid), label=_fit_label(fit), **FIT)
    ax.plot(grid, (fit.normal or _normal(x))(grid), label="normal", **NORMAL)
    _shade_beyond(ax, fit.window, fit.dist)
    set_title(ax, "Tails", fit.name)
    finish(ax, "best")


def _qq(fit: Fit, ax: Axes) -> None:
    x, window = np.sort(fit.x), fit.window
    ranks = np.arange(x.size)
    if x.size > MOST_POINTS:
        # Thin the middle only: the ends are what the plot is for.
        inward = np.geomspace(1, x.size / 2, MOST_POINTS // 2).astype(int) - 1
        ranks = np.union1d(inward, x.size - 1 - inward)

    def quantile(p: Any) -> Array:
        return fit.dist.ppf(window.cut_below + window.recorded * np.asarray(p))

    # Censored values are not drawn, but they count in the ranks of the others.
    n = x.size / (1 - sum(window.censored))
    below = ranks + n * window.censored[0]
    expected = quantile((below + 0.5) / n)
    band = quantile(stats.beta.interval(0.95, below + 1, n - below))
    ax.fill_between(expected, *band, alpha=0.15, linewidth=0, label="95% pointwise band", **FIT)
    ax.plot(expected[[0, -1]], expected[[0, -1]], label=_fit_label(fit), **FIT)
    label = "uncensored observations" if any(window.censored) else "observations"
    ax.plot(expected, x[ranks], "o", markersize=3, label=label, **DATA)
    ax.set(xlabel="fitted quantile", ylabel="observed quantile")
    set_title(ax, "Quantiles", fit.name)
    finish(ax, "upper left")


def _profile(fit: Fit, ax: Axes) -> None:
    # Wide enough to show the normal and Laplace if the data leave them at all plausible.
    low, high = fit.beta_interval(1e-4)
    low = fit.beta / 1.5 if math.isnan(low) else low or min(fit.beta / 1.5, 0.5)
    high = fit.beta * 1.5 if math.isnan(high) else min(high, 100 * max(low, 1))
    grid = np.geomspace(low, high, 61)
    ax.plot(grid, fit.profile(grid), label="profile", **FIT)
    if low <= fit.beta <= high:
        label = shape_label(fit.params["gamma"])
        ax.plot(fit.beta, 0, "o", label=label, **FIT)
    if fit.beta_is_free:
        ax.axhline(fit.limit, label="95% limit", **NORMAL)
    for value, name in ((1, "Laplace"), (2, "normal")):
        if low <= value <= high:
            ax.axvline(value, ymin=0.25, color="grey", linestyle=":")  # Clear of the legend.
            place = ax.get_xaxis_transform()
            ax.text(value, 0.3, name, rotation=90, ha="right", color="grey", transform=place)
    ax.set(
        xlabel="shape β (lower means heavier tails)", ylabel="log-likelihood relative to the fit"
    )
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


def _normal(x: Array) -> Density:
    return stats.norm(x.mean(), x.std(ddof=1)).pdf


def shape_label(gamma: float) -> str:
    """Return a shape as a legend shows it, with β first."""
    order = f"{gamma:.3g}".replace("inf", "∞").replace("-", "−")
    return f"β = {gamma_to_beta(gamma):.3g} (γ = {order})"


def _fit_label(fit: Fit) -> str:
    skew = f", ξ = {fit.params['xi']:.3g}" if "xi" in fit.params else ""
    return f"{'fit' if fit.is_an_estimate else 'no estimate'}, β = {fit.beta:.3g}{skew}"
