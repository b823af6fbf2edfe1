"""Prices that can be read, and still look wrong."""

import numpy as np
import pandas as pd


def suspect_returns(prices: pd.Series) -> list[str]:
    """Name a move that looks like an unadjusted split, and a long gap that counts as one return."""
    if len(prices) < 2:
        return []
    doubts = []
    moves = np.diff(np.log(prices.to_numpy()))
    steps = np.diff(prices.index.to_numpy()) / np.timedelta64(1, "D")
    at = np.argmax(abs(moves))
    if abs(moves[at]) > max(np.log(1.8), 20 * np.median(abs(moves))):
        doubts.append(
            f"The price goes from {prices.iloc[at]:g} to {prices.iloc[at + 1]:g} on "
            f"{prices.index[at + 1]:%Y-%m-%d}. If that is a split or an error, it distorts the "
            "fit: use adjusted prices."
        )
    at = np.argmax(steps)
    if steps[at] > max(30, 10 * np.median(steps)):
        doubts.append(
            f"There are no prices between {prices.index[at]:%Y-%m-%d} and "
            f"{prices.index[at + 1]:%Y-%m-%d}, and that gap counts as one return. Fill it, or "
            "fit one side of it."
        )
    return doubts
