"""The limits at which a record's values were censored or truncated."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import stats

from gammagn._estimation import (
    CENSOR,
    LEFT,
    NO_LIMITS,
    RIGHT,
    TRUNCATE,
    Sample,
    checked_limits,
    is_censored,
    observe,
    unpack_censored,
)

from ._containers import Array


@dataclass(frozen=True, eq=False)
class Censoring:
    """The options `censor` and `truncate`, each None or (low, high).

    Where the data came as `CensoredData`, `kinds` and `widths` say how each value was censored.
    They are kept in its place, so that no saved result depends on how SciPy stores that class.
    """

    censor: tuple[float, float] | None = None
    truncate: tuple[float, float] | None = None
    kinds: Array | None = None
    widths: Array | None = None

    @classmethod
    def checked(cls, censor: Any, truncate: Any) -> Self:
        """Check the two options."""
        low_high = checked_limits(censor, CENSOR), checked_limits(truncate, TRUNCATE)
        censor, truncate = (None if pair == NO_LIMITS else pair for pair in low_high)
        return cls(censor, truncate)

    @property
    def applies(self) -> bool:
        """Whether there is any limit."""
        return bool(self.censor or self.truncate) or self.kinds is not None

    def unpack(self, data: Any, weights: Any, step: Any) -> tuple[Any, Self]:
        """Return `CensoredData` as one number for each observation, and any other data as it is."""
        if not isinstance(data, stats.CensoredData):
            return data, self
        if is_censored(data) and (weights is not None or np.ndim(step)):
            observe(data, weights, step)  # It explains why neither can be matched to the values.
        values, widths, kinds = unpack_censored(data)
        return values, replace(self, kinds=kinds, widths=widths) if is_censored(data) else self

    def finite(self, values: Array) -> Array:
        """Put an infinite value on the censoring limit that it lies beyond, if there is one."""
        if self.censor is None:
            return values
        return np.where(np.isinf(values), values.clip(*self.censor), values)

    def observe(self, values: Array, weights: Array | None, step: Any) -> Sample:
        """Return the sample as the estimators take it."""
        data: Any = values
        if self.kinds is not None and self.widths is not None:
            low = np.where(self.kinds == LEFT, -np.inf, values - self.widths / 2)
            high = np.where(self.kinds == RIGHT, np.inf, values + self.widths / 2)
            data = stats.CensoredData(interval=np.column_stack([low, high]))
        return observe(data, weights, step, self.censor, self.truncate)


COMPLETE = Censoring()
