"""The options that several commands share, above all those that say where the data comes from."""

import inspect
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ._inputs import Source


def option(*names_then_help: str, **settings: Any) -> Any:
    """Declare an option by its flags, if they differ from its name, and its help text."""
    return typer.Option(*names_then_help[:-1], help=names_then_help[-1], **settings)


class BadRowsChoice(StrEnum):
    """The choices of `--bad-rows`."""

    refuse = "raise"
    drop = "drop"


Json = Annotated[bool, option("--json", "Print the results as strict JSON, in place of tables.")]
Plot = Annotated[
    Path | None, option("Save a figure to this png, pdf, svg or jpg file.", metavar="FILE")
]
Refresh = Annotated[bool, option("--refresh", "Download the prices even if they are cached.")]
Level = Annotated[
    float,
    option(
        "The confidence level of the value at risk (VaR) and the expected shortfall (ES).",
        metavar="P",
    ),
]
Horizon = Annotated[
    int,
    option(
        "Also simulate the loss over this many periods, which are days for daily data. "
        "1 skips the simulation.",
        metavar="N",
        min=1,
    ),
]
Seed = Annotated[int, option("The random seed of the simulations.", metavar="N", min=0)]


def _source(
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Files of prices: CSV, xlsx, xls, ods or Parquet.", metavar="FILE"),
    ] = None,
    ticker: Annotated[
        list[str] | None,
        option("Download this symbol from Yahoo Finance. May be repeated.", metavar="SYMBOL"),
    ] = None,
    example: Annotated[
        bool, option("--example", "Use Google's prices of 2004-2008, which need no connection.")
    ] = False,
    start: Annotated[str | None, option("The first date to use.", metavar="YYYY-MM-DD")] = None,
    end: Annotated[
        str | None, option("Use only the dates before this one.", metavar="YYYY-MM-DD")
    ] = None,
    unadjusted: Annotated[
        bool, option("--unadjusted", "Download closes that are not adjusted for dividends.")
    ] = False,
    refresh: Refresh = False,
    returns: Annotated[
        bool, option("--returns", "The files hold returns or other measurements, not prices.")
    ] = False,
    column: Annotated[
        list[str] | None,
        option("Read only this column or stock of a file. May be repeated.", metavar="NAME"),
    ] = None,
    ticker_column: Annotated[
        str | None, option("The column that says which stock a row belongs to.", metavar="NAME")
    ] = None,
    dayfirst: Annotated[
        bool | None,
        option("--dayfirst/--monthfirst", "Read the date 01/02 as 1 February, or as January 2."),
    ] = None,
    decimal: Annotated[
        str | None, option("The decimal mark in a file: '.' or ','.", metavar="MARK")
    ] = None,
    encoding: Annotated[
        str | None, option("The text encoding of a file, such as cp932.", metavar="NAME")
    ] = None,
    sheet: Annotated[
        str | None, option("The sheet of a workbook, or the file in a zip archive.", metavar="NAME")
    ] = None,
    table: Annotated[
        str | None,
        option(
            "Where a file has several tables, the one to read: its number, its title, or 'all'.",
            metavar="N",
        ),
    ] = None,
    missing: Annotated[
        list[str] | None,
        option("A code that marks a missing value, such as -999. May be repeated.", metavar="CODE"),
    ] = None,
    bad_rows: Annotated[
        BadRowsChoice | None,
        option("Stop at rows that cannot be read (raise, the default), or leave them out (drop)."),
    ] = None,
) -> "Source":
    """Declare where a command's data comes from, and how it is read."""
    from ._inputs import Source

    return Source(
        files or [],
        ticker or [],
        example,
        start,
        end,
        adjusted=not unadjusted,
        refresh=refresh,
        returns=returns,
        reading={
            "column": column or None,
            "ticker_column": ticker_column,
            "dayfirst": dayfirst,
            "decimal": decimal,
            "encoding": encoding,
            "sheet": sheet,
            "table": table,
            "missing": missing or None,
            "bad_rows": bad_rows and bad_rows.value,
        },
    )


def with_source(command: Callable[..., int]) -> Callable[..., int]:
    """Give a command the options of `_source` in place of its first parameter, a `Source`."""
    shared = inspect.signature(_source).parameters
    _, *own = inspect.signature(command).parameters.values()

    def run(**options: Any) -> int:
        source = _source(**{name: options.pop(name) for name in shared})
        return command(source, **options)

    # Typer reads a command's name, help and options from these.
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__signature__ = inspect.Signature([*shared.values(), *own])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*shared.values(), *own)}
    return run
