"""Match data by its pandas or polars labels, without importing either library.

Values that belong to observations, such as weights, steps and forecasts, are matched by label. The
coordinates of a multivariate distribution are matched by position, with a warning if their labels
disagree.
"""

import sys
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np

Labels = tuple[Hashable, ...] | None


def aligned(other: Any, index: Any, size: int, name: str, may_lack: Any = False) -> Any:
    """Put the rows of a pandas object in the order of the `size` observations.

    Any other kind of object is returned unchanged.

    `index` holds the observations' labels, or is None if they have none. The result has NaN for an
    observation whose label `other` lacks, which is an error unless `may_lack` is true for it.

    Rows are matched by label. The exception is the default index 0, 1, 2, ... of pandas. If it has
    no label in common with the other index, the rows are matched by position. If matching by label
    and by position would differ and both are plausible, that is an error.
    """
    if not _is_pandas(other) or (index is None and len(other) == size):
        return other
    theirs = other.index
    ours = sys.modules["pandas"].RangeIndex(size) if index is None else index
    if theirs.equals(ours):
        return other
    by_position = "or pass an array with one value for each observation, to match by position"
    found = ours.isin(theirs) if ours.nlevels == theirs.nlevels else np.zeros(size, bool)
    numbered = _is_numbering(ours), _is_numbering(theirs)
    if len(theirs) == size and any(numbered) and not found.any():
        return other
    if len(theirs) <= size and numbered[1] and found.any() and not found.all():
        raise ValueError(
            f"{name} has {len(theirs):,} rows numbered from 0, and the data {size:,} numbered from "
            f"{ours[0]}, so a value could meet the wrong observation; give {name} the data's own "
            f"index, with NaN where it has no value, {by_position}"
        )
    if not theirs.is_unique:
        raise ValueError(
            f"the index of {name} repeats the label {theirs[theirs.duplicated()][0]}; keep one row "
            f"for each label, {by_position}"
        )
    if not found.any() or (~found & ~np.asarray(may_lack)).any():
        lacking = ours[~found & ~np.asarray(may_lack)] if found.any() else ours
        raise ValueError(
            f"the index of {name} lacks {len(lacking):,} of the data's labels, the first of which "
            f"is {lacking[0]}; label each value with the observation that it is for, {by_position}"
        )
    if all(numbered):
        warnings.warn(
            f"Both {name} and the data are numbered from 0, but {name} has {len(theirs):,} rows, "
            f"of which the first {size:,} were used. Pass just the rows that belong to the data.",
            RuntimeWarning,
            stacklevel=_depth_of_caller(),
        )
    return other.reindex(ours)


def matched_to(data: Any, other: Any, name: str, axis: Any = None) -> Any:
    """Return weights or steps `aligned` with the data of a fit, which may be a table."""
    if _has_coordinates(other) and (_has_coordinates(data) or _is_pandas(data)):
        other = other.to_pandas()
    if _has_coordinates(data) and _is_pandas(other):
        data = data.to_pandas()
    if not (_is_pandas(data) and _is_pandas(other)):
        return other
    if other.ndim == 1 or data.ndim == 1:
        labels = data.columns if data.ndim == 2 and axis in (1, -1) else data.index
        return aligned(other, labels, len(labels), name)
    rows = aligned(other, data.index, len(data), name)
    return rows if rows.shape[1] == 1 else aligned(rows.T, data.columns, data.shape[1], name).T


def _is_pandas(data: Any) -> bool:
    return hasattr(type(data), "iloc")


def _has_coordinates(data: Any) -> bool:
    """Tell whether this is a one-dimensional xarray with coordinates."""
    return hasattr(type(data), "xindexes") and np.ndim(data) == 1 and bool(data.xindexes)


def _is_numbering(index: Any) -> bool:
    return index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))


def column_labels(data: Any) -> Labels:
    """Return the labels of the last axis: a frame's columns, or a Series' index."""
    if hasattr(type(data), "get_columns"):
        return tuple(data.columns)
    return tuple(data.axes[-1]) if _is_pandas(data) else None


def row_labels(data: Any) -> Labels:
    """Return the index of a pandas frame."""
    return tuple(data.index) if _is_pandas(data) and data.ndim == 2 else None


def agreed(*named: tuple[str, Labels]) -> Labels:
    """Return the first set of labels that is given, and warn if another set contradicts it.

    Two sets with nothing in common are taken as different names for the same coordinates. A default
    index contradicts only a set that consists of the same numbers in another order.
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
    """Tell whether these are the default labels of pandas: 0, 1, 2 and so on."""
    return labels == tuple(range(len(labels)))


def _depth_of_caller() -> int:
    """Return the `stacklevel` of the first frame that is neither ours nor a host library's."""
    frame, depth = sys._getframe(1), 1
    inside = ("gammagn", "fitting", "statsmodels", "pymc")
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in inside:
        frame, depth = frame.f_back, depth + 1
    return depth
