"""Doubts about whether the values are what a fit takes them for."""

from collections.abc import Callable

import numpy as np

from gammagn._problem import Problem, Term

from ._containers import Array
from ._period import Period

FEWEST = 10
# Below this, the 95% interval of β spans more than a factor of four.
_FEW = 50
FEWEST_RETURNS = (
    100  # With fewer, the seven parameters of a GARCH model mostly end on their bounds.
)
FEW_RETURNS = 250
# Independent values reach this lag-one correlation about once in a thousand samples of ten.
_PRICE_LIKE_CORRELATION = 0.7
# A return this many times the median move is doubted. A crash that halves a price is about 50.
_ABSURD = 100

NO_LOSSES = Problem(
    "No observation is a loss, so a risk figure means little.",
    [
        "It takes returns, such as ",
        Term("fitting.log_returns(prices)"),
        ", not prices or their ratios.",
    ],
)
_LIKE_PRICES = (
    "values look like prices, not returns: all are positive and each is close to the one before"
)
_TAKE_RETURNS = Term("pass fitting.log_returns(prices)")


def doubts_about_values(
    values: Array, weights: Array | None, shape_is_free: bool, repeats: Problem | None
) -> list[str]:
    """Return the doubts about a sample of independent values."""
    doubts: list[str] = []
    if repeats:
        cause = [*repeats.cause, ". They were fitted as separate observations."]
        doubts.append(Problem(cause, ["If they are not, ", *repeats.remedy, "."]))
    if weights is None and _look_like_prices(values):
        doubts.append(Problem(f"The {_LIKE_PRICES}.", ["If they are prices, ", _TAKE_RETURNS, "."]))
    n = values.size if weights is None else weights.sum()
    if shape_is_free and n < _FEW:
        doubts.append(
            f"With only {n:.12g} observations the shape is poorly determined and the "
            "intervals are rough. Use more data, or fix gamma."
        )
    return doubts


def doubts_about_returns(period: Period, values: Array, place: Callable[[int], str]) -> list[str]:
    """Return the doubts about a history of returns, and refuse one of prices."""
    if _look_like_prices(values):
        raise ValueError(Problem(f"the {_LIKE_PRICES}", [_TAKE_RETURNS]))
    doubts: list[str] = [NO_LOSSES] if values.size >= FEWEST and values.min() > 0 else []
    sizes = np.abs(values)
    ratio = sizes.max() / np.median(sizes[sizes > 1e-9 * sizes.mean()])  # Zeros are no moves.
    if ratio >= _ABSURD:
        at = int(sizes.argmax())
        doubts.append(
            f"The return {values[at]:.4g} at position {place(at)} is {ratio:.0f} times the median "
            "move, and sways every figure. If it is an error, correct or drop it."
        )
    if period.unit == "bar":
        doubts.append(
            "The returns are intraday bars, and the time of day is ignored: a bar that opens the "
            "market, or spans a night, is treated like any other. Divide each return by the usual "
            "size of returns at its time of day, or use daily returns."
        )
    return doubts


def _look_like_prices(values: Array) -> bool:
    if values.size < FEWEST or values.min() <= 0 or values.min() == values.max():
        return False
    relative = values / values.max()
    correlation = 1 - np.mean(np.diff(relative) ** 2) / (2 * relative.var())
    return bool(correlation > _PRICE_LIKE_CORRELATION)
