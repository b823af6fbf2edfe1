"""The panels of the paper's Figure 10, with the maximum-likelihood distribution added."""

from typing import Any

from matplotlib.axes import Axes

from .._inference._plots import overlay, shape_label
from .._reporting._axes import FIT, MAXIMUM
from .._series import Array


def draw_stock(ax: Axes, returns: Array, printed: Any, maximum: Any) -> None:
    """Draw one stock's returns against two frozen `gammagn` distributions."""
    gamma, loc, _ = maximum.args
    curves = [
        (printed, f"paper\n{shape_label(printed.args[0])}", FIT),
        (maximum, f"maximum likelihood\n{shape_label(gamma)}", MAXIMUM),
    ]
    overlay(ax, returns, loc, curves)
    ax.set_xlabel("daily log return")


def draw_missing(ax: Axes) -> None:
    """Mark the panel of a stock that could not be had."""
    ax.text(0.5, 0.5, "no prices", ha="center", va="center", transform=ax.transAxes)
    ax.set(xticks=[], yticks=[])
