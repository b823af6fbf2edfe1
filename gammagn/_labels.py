"""The names that pandas and polars give to coordinates. We go by position, and warn of a clash."""

import sys
import warnings
from collections.abc import Hashable
from typing import Any

Labels = tuple[Hashable, ...] | None


def column_labels(data: Any) -> Labels:
    """Return the labels of the last axis: a frame's columns, or a Series' index."""
    if hasattr(type(data), "get_columns"):
        return tuple(data.columns)
    return tuple(data.axes[-1]) if hasattr(type(data), "iloc") else None


def row_labels(data: Any) -> Labels:
    """Return the index of a pandas frame."""
    return tuple(data.index) if hasattr(type(data), "iloc") and data.ndim == 2 else None


def agreed(*named: tuple[str, Labels]) -> Labels:
    """Return the first labels that there are, and warn of any others that contradict them.

    Labels with nothing in common are taken for another naming of the same coordinates. So is a
    default index, unless the others are its numbers in another order.
    """
    given = [(name, labels) for name, labels in named if labels is not None]
    given.sort(key=lambda pair: is_default(pair[1]))
    if not given:
        return None
    (owner, ours), *others = given
    for name, theirs in others:
        if theirs == ours or len(theirs) != len(ours) or set(theirs).isdisjoint(ours):
            continue
        if set(theirs) == set(ours) or not is_default(theirs):
            at = next(i for i, label in enumerate(ours) if label != theirs[i])
            warnings.warn(
                f"The labels of {name} differ from those of {owner}: position {at} holds "
                f"{theirs[at]!r}, not {ours[at]!r}. Values are matched by position, so put both in "
                "one order, or pass NumPy arrays if the positions are right.",
                stacklevel=_depth_of_caller(),
            )
    return ours


def is_default(labels: tuple[Hashable, ...]) -> bool:
    """Tell whether these are the numbers that pandas gives to what has no names."""
    return labels == tuple(range(len(labels)))


def _depth_of_caller() -> int:
    """Return the `stacklevel` of the first frame that is neither ours nor a host library's."""
    frame, depth = sys._getframe(1), 1
    inside = ("gammagn", "fitting", "statsmodels", "pymc")
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in inside:
        frame, depth = frame.f_back, depth + 1
    return depth
