"""What a fit refuses in its data and its fixed values."""

import math
from typing import Any

import numpy as np


def sorted_sample(data: Any) -> np.ndarray:
    """Return the data as a sorted array of doubles, or say why it cannot be fitted."""
    if np.ma.isMaskedArray(data):
        data = data.compressed()
    try:
        if np.iscomplexobj(data):
            raise TypeError("it is complex")
        x = np.sort(np.asarray(data, dtype=float), axis=None)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the data must be real numbers: {error}") from None
    if not x.size:
        raise ValueError("the data is empty; there is nothing to fit")
    if not (math.isfinite(x[0]) and math.isfinite(x[-1])):
        raise ValueError(
            f"the data contains non-finite values ({np.sum(~np.isfinite(x))} of {x.size}); drop "
            "them first, as with x[np.isfinite(x)] (a difference of prices starts with a NaN)"
        )
    if x[0] == x[-1]:
        raise ValueError(
            f"the data is constant ({x.size} times {x[0]:g}), so it has no scale or shape; "
            "pass at least two different values"
        )
    if not 1e-305 < float(x[-1]) - float(x[0]) < math.inf:
        raise ValueError("the data's range is beyond double precision; change its units")
    return x


def check_fixed(loc: float | None, scale: float | None, xi: float | None) -> None:
    """Refuse a fixed value outside its parameter's range."""
    if loc is not None and not math.isfinite(loc):
        raise ValueError(f"a fixed loc must be finite, got {loc}")
    for name, value in (("scale", scale), ("xi", xi)):
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"a fixed {name} must be positive and finite, got {value}")
