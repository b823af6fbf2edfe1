"""Which columns to read."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from gammagn._problem import Problem, Term

from .._tables import Column, Table, folded, is_date, is_number, listed, quoted
from ._classify_headings import Kind, kind_of, may_be_ticker, meaning, without_stray_letters
from ._judge_values import (
    are_returns,
    are_unlike_prices,
    is_erratic,
    is_long,
    is_nearly_constant,
    is_one_stock,
)

Wanted = str | Sequence[str] | None
READ_RETURNS = "read returns with ", Term("fitting.read_returns")


def numeric_columns(table: Table) -> list[Column]:
    """Return the columns that start with numbers, or that may have numbers in later rows."""
    columns = []
    for column in table.candidates:
        cells = table.cells(column)
        if column in table.keys or (table.layout.header and not column.name and not cells):
            continue
        numeric = any(map(is_number, cells)) or kind_of(column) in (
            Kind.ADJUSTED,
            Kind.CLOSE,
            Kind.RETURN,
        )
        if (numeric or not cells) and not _counts_rows(column, cells):
            columns.append(column)
    return columns


def _counts_rows(column: Column, cells: list[str]) -> bool:
    if (column.name and kind_of(column) != Kind.COUNTER) or len(cells) < 2:
        return False
    if not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    steps = {int(after) - int(before) for before, after in pairwise(cells)}
    # A short or unnamed column 100, 101, 102 could be the prices themselves.
    return steps in ({1}, {-1}) and (column.index == 0 or (bool(column.name) and len(cells) > 9))


def price_choices(table: Table) -> list[list[Column]]:
    """Return for each stock the columns that could give its prices, the best first."""
    columns = numeric_columns(table)
    if table.layout.header and any(column.name for column in columns):
        columns = [column for column in columns if column.name]
    if not columns:
        raise ValueError(
            f"no column holds numbers among {listed(c.label for c in table.layout.columns)}; "
            "a price is a plain number, with a currency sign at most"
        )
    fields = _fields(table, columns)
    prices = sorted((c for c in fields if kind_of(c) <= Kind.LAST), key=kind_of)
    if any(not column.series for column in prices):
        prices = [column for column in prices if not column.series]
    if prices:
        stocks: dict[str, list[Column]] = {c.series: [] for c in columns if c in prices}
        for column in prices:
            stocks[column.series].append(column)
        for best, *others in stocks.values():
            if rivals := [column for column in others if kind_of(column) == kind_of(best)]:
                raise _unclear([best, *rivals])
        # Beside a ticker column, Strike Price and Offer Price are not two stocks.
        if len(stocks) > 1 and table.key:
            raise _unclear(prices)
        if rivals := _rivals(table, [best for best, *_ in stocks.values()], columns, fields):
            raise _unclear(list(dict.fromkeys([*rivals, *prices])))
        return list(stocks.values())
    return [[column] for column in _stocks(table, columns, fields)]


def _rivals(
    table: Table, prices: list[Column], columns: list[Column], fields: list[Column]
) -> list[Column]:
    """Return other columns that may be the price, if the chosen column's heading is ambiguous.

    The word in "Fair Price" need not name a stock, and a "Value" beside some price is a turnover.
    """
    unknown = [
        column for column in columns if column not in fields and kind_of(column) > Kind.OTHER
    ]
    if all(folded(price.name) == "value" for price in prices):
        return [column for column in unknown if re.search("price|close|prc", folded(column.name))]
    if not all(meaning(price.name)[1] for price in prices):
        return []
    if any(_names_a_stock(price, prices, fields) for price in prices):
        # "CPI Adj Price" looks like a stock's, but a derived column stands after its source.
        unknown = [c for c in unknown if len(prices) == 1 and c.index < prices[0].index]
    elif len(prices) > 1 and any(kind_of(c).is_other_price and not c.series for c in fields):
        return prices  # A plain "Open" shows that the table is about one stock.
    return [
        c for c in unknown if (values := table.numbers(c)).size and not are_unlike_prices(values)
    ]


def _names_a_stock(price: Column, prices: list[Column], fields: list[Column]) -> bool:
    """Tell whether the word beside a price is a stock: if it has other prices, or is a symbol."""
    siblings = [c for c in fields if c.series == price.series and kind_of(c) <= Kind.OTHER_PRICE]
    is_symbol = price.series == price.series.upper() and not price.name.isupper()
    return len(siblings) > 1 or (is_symbol and (len(prices) > 1 or kind_of(price) < Kind.LAST))


def _stocks(table: Table, columns: list[Column], fields: list[Column]) -> list[Column]:
    """Return the columns of a table that names no close, if it is plain that each is a stock."""
    values = {column: table.numbers(column) for column in columns}
    filled = [column for column in columns if values[column].size]
    if all(kind_of(c) == Kind.RETURN for c in filled or columns):
        if all(is_erratic(values[c]) or (abs(values[c]) < 1).all() for c in filled):
            raise _holds_returns(columns)
        raise _unclear(columns)  # A total return index holds levels.
    unknown = [column for column in columns if column not in fields]
    filled = [column for column in filled if column in unknown]
    odd = [column for column in filled if are_unlike_prices(values[column])]
    returns = [column for column in odd if are_returns(values[column])]
    # A risk-free rate beside returns looks like a price, but is smaller than they are.
    largest = max(filled, key=lambda column: abs(values[column]).max(), default=None)
    mostly = largest in returns and 2 * len(returns) > len(filled)
    if mostly and all(kind_of(column) == Kind.RETURN for column in fields):
        raise _holds_returns(returns)
    # Among many stocks, one that hardly trades is still a stock.
    doubtful = len(filled) > 1 and 5 * len(odd) >= len(filled)
    # pandas numbers the columns of a table that has no header.
    is_numbered = all(column.name == str(column.index) for column in table.layout.columns)
    lacks_header = is_numbered or not (unknown and unknown[0].name)
    several = len(filled) > 1 and bool(
        fields or lacks_header or is_long(table) or is_one_stock(table, filled)
    )
    lone_code = bool(odd) and table.key is not None and is_nearly_constant(values[odd[0]])
    other_prices = any(kind_of(column).is_other_price for column in fields)
    if doubtful or several or lone_code or other_prices or not unknown:
        raise _unclear(sorted(columns, key=lambda column: column in odd))
    return [
        column
        for column in unknown
        if column not in odd or is_nearly_constant(values[column]) or len(filled) == 1
    ]


def _holds_returns(columns: list[Column]) -> ValueError:
    cause = f"it holds returns ({listed(_labels(columns))}), not prices"
    return ValueError(Problem(cause, READ_RETURNS))


def no_dates(table: Table, named: list[Column]) -> ValueError:
    """Return the error for prices with no dates."""
    columns = named or numeric_columns(table)
    cause = "no column holds dates such as 2024-01-31 or 31/01/2024"
    if columns and all(are_returns(table.numbers(column)) for column in columns):
        return ValueError(Problem(f"{cause}, and the values look like returns", READ_RETURNS))
    if cell := _month_without_century(table):
        return ValueError(
            f"the number in {quoted(cell)} could be a year or a day; write each date with a "
            "four-digit year, as in Jan 2024 or 2024-01-31"
        )
    remedy = "add one, or if they are plain numbers, head their column Date"
    if not named:
        with suppress(ValueError):
            columns = [best for best, *_ in price_choices(table)]
    if columns and table.key is None:
        remedy += (
            ". Prices without dates, if they are oldest first, become returns in Python by "
            f"fitting.log_returns({table.pandas_call(columns)})"
        )
    return ValueError(f"{cause}; {remedy}")


def _month_without_century(table: Table) -> str | None:
    """Return the first cell of a column such as Jan-24, which is how spreadsheets show months."""
    for column in table.candidates:
        cells = table.cells(column)
        found = [re.fullmatch(r"\s*([^\W\d_]+)\W{1,2}\d\d\s*", cell) for cell in cells]
        if cells and all(match and is_date(f"{match[1]} 2024") for match in found):
            return cells[0]
    return None


def _fields(table: Table, columns: list[Column]) -> list[Column]:
    """Return the columns named after a quantity, not after a stock like LOW or T. Rowe Price."""
    known = without_stray_letters([column for column in columns if kind_of(column) <= Kind.OTHER])
    if table.key:
        return known
    if len(known) == 1 and kind_of(known[0]).is_other_price and len(columns) > 2:
        return []
    unmistakable = any(not meaning(c.name)[1] and not may_be_ticker(c) for c in known)
    unmistakable |= {*"ohlc"} <= {column.name for column in known}
    stocks = [column.series for column in known if column.series]
    convincing = unmistakable or 2 * len(known) > len(columns) or len(set(stocks)) < len(stocks)
    return known if convincing else []


def _unclear(columns: list[Column]) -> ValueError:
    return ask_for_column("it is not clear which column holds the closing prices", columns)


def ask_for_column(cause: str, columns: list[Column]) -> ValueError:
    """Return an error that lists the columns to choose from."""
    choices = f" with one of {listed(_labels(columns))}"
    return ValueError(Problem(cause, ["pass ", Term("column="), choices]))


def _labels(columns: list[Column]) -> list[str]:
    labels = [column.label for column in columns]
    return [
        column.label if labels.count(column.label) == 1 else f"column {column.index + 1}"
        for column in columns
    ]


def requested(table: Table, wanted: str) -> list[list[Column]]:
    """Return the choices for a column, a kind of price or a stock that the user has named."""
    columns, key = table.candidates, folded(wanted)
    kind, stock = meaning(wanted)
    # A file's only "Price" or "Último" is its close.
    kinds = (
        {Kind.ADJUSTED: [kind], Kind.CLOSE: [kind, Kind.LAST]}.get(kind, []) if not stock else []
    )
    fields = _fields(table, numeric_columns(table))
    for found in (
        [c for c in columns if wanted.strip() in (c.name, c.label)],
        [c for c in columns if key and key in (folded(c.name), folded(c.label))],
        *([c for c in fields if kind_of(c) == kind] for kind in kinds),
        [
            c
            for c in fields
            if c.series and folded(c.name) in (key + folded(c.series), folded(c.series) + key)
        ],
        [c for c in columns if key in (f"column{c.index + 1}", str(c.index + 1))],
    ):
        if len({column.series for column in found}) < len(found):
            raise ask_for_column(f"{quoted(wanted)} fits more than one column", found)
        if found:
            return [[column] for column in found]
    named = [c for c in fields if key and folded(c.series) == key and kind_of(c) <= Kind.LAST]
    return [sorted(named, key=kind_of)] if named else []


def bar_choices(table: Table, prices: list[Column]) -> list[list[list[Column]]]:
    """Return the choices for the highs, the lows and the closes that go with these prices.

    Highs and lows are seldom adjusted, so an unadjusted close comes before an adjusted one.
    """
    fields = _fields(table, numeric_columns(table))
    highs, lows, closes = [], [], []
    for price in {price.series: price for price in prices}.values():
        own = sorted((column for column in fields if column.series == price.series), key=kind_of)
        high, low = ([c for c in own if kind_of(c) == kind] for kind in (Kind.HIGH, Kind.LOW))
        unadjusted = [c for c in own if kind_of(c) in (Kind.CLOSE, Kind.LAST)]
        if high and low:
            highs.append(high)
            lows.append(low)
            closes.append([*unadjusted, price] if kind_of(price) == Kind.ADJUSTED else [price])
    if not highs:
        raise ValueError(
            f"there is no high and low among {listed(c.label for c in table.candidates)}; "
            "export them with the close, under the headings High and Low"
        )
    return [highs, lows, closes]


def no_such_column(table: Table, wanted: str, stocks: Sequence[str] = ()) -> ValueError:
    """Return the error for a name that fits nothing."""
    cause = f"there is no column {quoted(wanted)}"
    if stocks:
        cause += f", nor such a stock among {listed(stocks)}"
    return ask_for_column(cause, numeric_columns(table) or table.candidates)


def value_choices(table: Table) -> list[list[Column]]:
    """Return every column of measurements, or only the returns beside prices or tickers."""
    columns = numeric_columns(table)
    if not columns:
        # If the only column runs 1, 2, 3, it is data, not row numbers.
        columns = [c for c in table.candidates if any(map(is_number, table.cells(c)))]
    if not columns:
        raise ValueError("no column holds numbers; the file needs one")
    returns = [column for column in columns if kind_of(column) == Kind.RETURN]
    if returns and (table.key or any(kind_of(column) <= Kind.LAST for column in columns)):
        columns = returns
    elif len(columns) > 1 and table.layout.date is not None and is_long(table):
        constant = [column for column in columns if is_nearly_constant(table.numbers(column))]
        if constant or (table.key and any(kind_of(column) <= Kind.OTHER for column in columns)):
            ordered = sorted(columns, key=lambda column: column in constant)
            raise ask_for_column("it is not clear which columns hold the returns", ordered)
    return [[column] for column in columns]
