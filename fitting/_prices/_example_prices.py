"""Real prices that need no connection."""

import numpy as np
import pandas as pd

from ._join_series import joined


def example_prices() -> pd.DataFrame:
    """Return Google's daily prices of 2004-2008, in the form of `read_prices`.

    Examples
    --------
    >>> example_prices().shape
    (1047, 1)
    """
    from matplotlib import cbook

    path = cbook.get_sample_data("goog.npz", asfileobj=False)
    with np.load(path) as archive:
        table = archive["price_data"]
    prices = pd.Series(table["adj_close"], index=pd.DatetimeIndex(table["date"]))
    note = (
        f"Example data: Google's adjusted daily closes from {prices.index[0]:%Y-%m-%d} to "
        f"{prices.index[-1]:%Y-%m-%d}, from the sample file goog.npz that ships with matplotlib."
    )
    return joined(
        {"GOOG": prices},
        source="matplotlib's goog.npz",
        columns={"GOOG": "adj_close"},
        dropped_rows=0,
        notes=[note],
    )
