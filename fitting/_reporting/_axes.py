"""What every plot shares: its colours, its axes, its title and its legend."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

# The paper's colours: data in blue, the fit in solid red, the normal in dashed black.
DATA: dict[str, Any] = {"color": "tab:blue"}
FIT: dict[str, Any] = {"color": "tab:red"}
NORMAL: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.1}
MAXIMUM: dict[str, Any] = {"color": "tab:green", "linestyle": "-.", "linewidth": 1.3}
PANEL = (5.5, 4.0)


def one_axes(ax: Any) -> Axes:
    """Return the caller's axes, or those of a new figure."""
    if ax is None:
        return _new_axes(1)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, got {type(ax).__name__}")
    return ax


def four_axes(axes: Any) -> Any:
    """Return the caller's four axes as an array, or those of a new figure."""
    if axes is None:
        return _new_axes(2)
    axes = np.asarray(axes, dtype=object)
    if axes.size != 4 or not all(isinstance(ax, Axes) for ax in axes.flat):
        raise ValueError(f"this plot needs four axes, as from subplots(2, 2), got {axes.size}")
    return axes


def set_title(ax: Axes, subject: str, name: object) -> None:
    """Title the axes. A name such as "US$ in A$" is text, not mathematics."""
    title = subject if name is None else f"{subject}: {name}"
    title = "".join(char if char.isprintable() else " " for char in title)
    ax.set_title(title, parse_math=False, usetex=False)


def finish(ax: Axes, legend: Any) -> None:
    """Thin the ticks and place the legend."""
    ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    ax.legend(loc=legend, frameon=False, fontsize="small")


def _new_axes(side: int) -> Any:
    # pyplot picks a window system, which a caller who brings axes may not want.
    import matplotlib.pyplot as plt

    size = PANEL[0] * side, PANEL[1] * side
    return plt.subplots(side, side, figsize=size, layout="constrained")[1]
