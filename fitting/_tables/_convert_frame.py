"""A data frame as a grid. Its numbers and dates are passed on as they are, not by way of text."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ._group_cells import text_of
from ._read_in_bulk import Body
from ._split_rows import HEAD_ROWS, Grid, Row


class FrameGrid(Grid):
    """The index and the columns of a frame. Its rows are numbered from 0, as `iloc` has them."""

    def __init__(self, frame: pd.DataFrame) -> None:
        index, names = frame.index, frame.columns
        levels = [] if isinstance(index, pd.RangeIndex) else range(index.nlevels)
        labels = [index.get_level_values(level) for level in levels]
        self._columns = [pd.Series(_timestamps(column)) for column in labels]
        self._columns += [pd.Series(_timestamps(column)) for _, column in frame.items()]
        self._length = len(frame)
        self.names = [*(label.name for label in labels), *names.tolist()]

        corner = [_text(label.name) for label in labels]
        header = [list(map(_text, names.get_level_values(k))) for k in range(names.nlevels)]
        if names.nlevels > 1 and labels:
            # This is the layout of `to_csv`: each level under its name, and then the index's names.
            pairs = zip(names.names, header, strict=True)
            header = [[_text(name), *[""] * (len(labels) - 1), *row] for name, row in pairs]
            header.append(corner)
        else:
            header[0] = [*corner, *header[0]]
        self.header_rows = len(header)
        super().__init__(self._rows(header))

    def _rows(self, header: list[list[str]]) -> Iterator[Row]:
        yield from map(Row, range(-len(header), 0), header)
        for start, end in ((0, HEAD_ROWS), (HEAD_ROWS, self._length)):
            columns = [_texts(column.iloc[start:end]) for column in self._columns]
            yield from map(Row, range(start, end), map(list, zip(*columns, strict=True)))

    def last_rows(self) -> list[Row]:
        """Return no rows, as a frame has no footer."""
        return []

    def body(self, first: int, numbers: Sequence[int], texts: Sequence[int], date: Any) -> Body:
        """Return some columns, from row `first` on."""
        columns: dict[int, Any] = {}
        for index in {*numbers, *texts}:
            column = self._columns[index].iloc[first:]
            if index == date and column.dtype.kind == "M" and not column.hasnans:
                columns[index] = pd.DatetimeIndex(column)
            elif index not in texts and column.dtype.kind in "iuf":
                columns[index] = column.to_numpy(float, na_value=np.nan, copy=True)
            else:
                columns[index] = _texts(column)
        return Body(np.arange(first, self._length), columns, None)


def _timestamps(column: pd.Series | pd.Index) -> Any:
    is_period = isinstance(column.dtype, pd.PeriodDtype)
    return column.array.to_timestamp() if is_period else column.array


def _texts(column: pd.Series) -> np.ndarray:
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):  # The cells are lists or the like.
        return np.full(len(column), "", object)
    # A missing value has the code -1, which selects the empty text at the end.
    return np.array([*map(_text, values), ""], object)[codes]


def _text(value: object) -> str:
    if isinstance(value, bytes):  # pandas leaves the text of a SAS file undecoded.
        return value.decode(errors="replace")
    if isinstance(value, Real | Decimal) and not isinstance(value, int):
        return text_of(int(value) if isinstance(value, np.integer) else float(value))
    return "" if value is None else text_of(value)
