"""Labels that are written once for a block of rows, as in cells that are merged downwards.

pandas writes an index of tickers and dates that way, and a sheet keeps the gaps when it is saved as
CSV or read into a frame. So the pattern is recognized from the cells, not from a workbook's markup.
"""

from typing import Any

import numpy as np
import pandas as pd


def filled_down(labels: dict[int, Any], index: int) -> np.ndarray | None:
    """Fill each gap in a column of labels with the label above, if the gaps are merged cells.

    The gaps count as merged cells if there is more than one, no label is written twice in
    succession, and the filled column together with the others identifies every row. Gaps that are
    errors seldom meet all three conditions.
    """
    column = labels[index]
    if isinstance(column, pd.DatetimeIndex) or np.count_nonzero(is_gap := column == "") < 2:
        return None
    cells, is_gap = np.asarray(column, object), np.asarray(is_gap, bool)
    written = cells[~is_gap]
    if is_gap[0] or (written[1:] == written[:-1]).any():
        return None
    others = pd.DataFrame(
        {i: np.asarray(other, object) for i, other in labels.items() if i != index}
    )
    is_labelled = (others != "").any(axis=1).to_numpy()
    filled = np.where(is_labelled, written[np.cumsum(~is_gap) - 1], cells)
    if np.count_nonzero(is_gap & is_labelled) < 2:
        return None
    return None if others.assign(filled=filled)[is_labelled].duplicated().any() else filled
