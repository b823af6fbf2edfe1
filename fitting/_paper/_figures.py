"""Draw the figures from numbers computed elsewhere."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import PercentFormatter

from gammagn import gamma_to_beta

from ._curves import CheckedDraws, Layers, Surface


def _figure(width: float, height: float, title: str) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(title)
    return figure


def draw_layers(layers: Layers) -> Figure:
    """Draw Figure 1."""
    z = layers.ziggurat
    x, y = z.x, z.y
    figure = _figure(6.4, 4, f"Figure 1. {z.layers} layers of equal area, γ = {z.gamma:g}")
    ax = figure.subplots()
    for i in range(z.layers):
        # The base strip's part beyond the cut-off is the tail itself.
        parts = [
            (0, x[i + 1], "#c6dbef", "accepted at once"),
            (x[i + 1], x[max(i, 1)], "#fdd9a0", "wedge test"),
        ]
        for left, right, colour, label in parts:
            box = Rectangle((left, y[i]), right - left, y[i + 1] - y[i])
            box.set(facecolor=colour, edgecolor="0.35", linewidth=0.6, label=label * (i == 0))
            ax.add_patch(box)
    tail = np.append(z.cutoff, layers.grid[layers.grid > z.cutoff])
    heights = np.interp(tail, layers.grid, layers.density)
    ax.fill_between(tail, heights, color="#a1d99b", label=f"tail, beyond {z.cutoff:.3f}")
    ax.plot(layers.grid, layers.density, color="tab:red", label="density")
    ax.set(xlabel="x", ylabel="density", xlim=(0, layers.grid[-1]), ylim=(0, 1.05 * y[-1]))
    ax.legend(frameon=False)
    return figure


def _histogram(ax: Any, sample: CheckedDraws) -> None:
    ax.hist(sample.draws, bins="fd", density=True, color="0.85", edgecolor="white", label="draws")
    ax.plot(sample.grid, sample.density, color="tab:red", label="density")
    ax.set(xlabel="x", ylabel="density", xlim=(sample.grid[0], sample.grid[-1]))


def _test_label(sample: CheckedDraws) -> str:
    return f"D = {sample.statistic:.4f}, p = {sample.pvalue:.2f}"


def draw_gaussian_check(sample: CheckedDraws) -> Figure:
    """Draw Figure 2."""
    title = f"Figure 2. {len(sample.draws):,} draws at γ = 2; Kolmogorov-Smirnov "
    figure = _figure(8, 3.6, title + _test_label(sample))
    left, right = figure.subplots(1, 2)
    _histogram(left, sample)
    left.legend(frameon=False)
    right.axline((0, 0), slope=1, color="tab:red", linewidth=1)
    right.plot(sample.quantiles, sample.draws, ".", color="tab:blue", markersize=3)
    right.set(xlabel="normal quantile", ylabel="sample quantile")
    return figure


def draw_shapes(samples: list[CheckedDraws]) -> Figure:
    """Draw Figure 3."""
    figure = _figure(8, 5.6, f"Figure 3. {len(samples[0].draws):,} draws at each order")
    for ax, sample in zip(figure.subplots(2, 2).flat, samples, strict=True):
        _histogram(ax, sample)
        ax.plot(
            sample.grid, sample.kernel_estimate, "--", color="tab:blue", label="kernel estimate"
        )
        ax.set_title(f"γ = {sample.gamma:g}: {_test_label(sample)}", fontsize="medium")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    return figure


def draw_surface(number: int, surface: Surface) -> Figure:
    """Draw one of Figures 4-9, with its contours beside it."""
    figure = _figure(8, 3.8, f"Figure {number}. γ = {surface.gamma:g}, ρ = {surface.rho:g}")
    columns = figure.add_gridspec(1, 2, width_ratios=[3, 2])
    solid: Any = figure.add_subplot(columns[0], projection="3d")
    grids = surface.x, surface.y, surface.density
    solid.plot_surface(*grids, cmap="viridis", rstride=1, cstride=1, lw=0, antialiased=False)
    solid.set(xlabel="x", ylabel="y", zlabel="density")
    solid.locator_params(nbins=4)
    flat = figure.add_subplot(columns[1])
    flat.contour(*grids, levels=surface.density.max() * np.linspace(0.05, 0.95, 7), linewidths=1)
    flat.set(xlabel="x", ylabel="y", aspect="equal")
    return figure


def draw_wicklin(grid: np.ndarray, densities: dict[float, np.ndarray]) -> Figure:
    """Draw Wicklin's four densities."""
    figure = _figure(6.4, 4, "Wicklin's generalized Gaussian densities: mean 0, variance 1")
    ax = figure.subplots()
    for alpha, density in densities.items():
        ax.plot(grid, density, label=f"α = {alpha:g}")
    ax.set(xlabel="x", ylabel="density", xlim=(grid[0], grid[-1]), ylim=(0, None))
    ax.legend(frameon=False)
    return figure


def draw_simulation(tests: pd.DataFrame, rates: pd.DataFrame, pooled: pd.DataFrame) -> Figure:
    """Draw the three parts of the Monte Carlo study."""
    figure = _figure(10, 3.6, "Monte Carlo study")
    fit, rejection, error = figure.subplots(1, 3)

    fit.axline((0, 0), slope=1, color="tab:red", linewidth=1)
    fit.plot((np.arange(len(tests)) + 0.5) / len(tests), np.sort(tests["p"]), ".", markersize=4)
    fit.set(xlabel="uniform quantile", ylabel="p-value", title=f"{len(tests)} tests of the draws")

    for layers, rows in rates.groupby("layers"):
        c = 1 / gamma_to_beta(rows["gamma"])
        (line,) = rejection.plot(c, rows["predicted"], linewidth=1, label=f"{layers} layers")
        rejection.plot(c, rows["measured"], ".", color=line.get_color())
    rejection.plot([0, 1], [0.02, 0.02], "k--", linewidth=1, label="paper's bound at 256")
    rejection.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    rejection.set(title="Rejections (dots are counted)", ylim=(0, 1.4 * rates["measured"].max()))
    rejection.locator_params(axis="y", nbins=6, steps=[1, 2, 10])

    for dim, rows in pooled.groupby("dim"):
        error.plot(1 / gamma_to_beta(rows["gamma"]), rows["c_rmse"], ".-", label=f"dimension {dim}")
    error.set(title="Root mean square error of c", ylim=(0, None))
    for ax in (rejection, error):
        ax.set_xlabel("c = (γ − 1)/γ")
        ax.legend(frameon=False, fontsize="small", loc="upper left")
    return figure
