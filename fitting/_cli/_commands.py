"""The commands and their options. Each imports its work when run, so `--help` answers at once."""

import inspect
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ._output import progress, say

if TYPE_CHECKING:
    from ._inputs import Source

app = typer.Typer(
    help="The gamma-order generalized normal distribution: fit it, sample it, and check its paper.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  gammagn {line}" for line in lines)


def _option(*names_then_help: str, **settings: Any) -> Any:
    return typer.Option(*names_then_help[:-1], help=names_then_help[-1], **settings)


class _Errors(StrEnum):
    auto = "auto"
    expected = "expected"
    sandwich = "sandwich"
    bootstrap = "bootstrap"


class _BadRows(StrEnum):
    refuse = "raise"
    drop = "drop"


_Json = Annotated[bool, _option("--json", "Print strict JSON, and nothing else.")]
_Plot = Annotated[Path | None, _option("Save a figure (png, pdf, svg or jpg).", metavar="FILE")]
_Refresh = Annotated[bool, _option("--refresh", "Download even what the cache holds.")]


def _source(
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="CSV, xlsx, xls, ods or Parquet files.", metavar="FILE"),
    ] = None,
    ticker: Annotated[
        list[str] | None, _option("Download this symbol; repeatable.", metavar="SYMBOL")
    ] = None,
    example: Annotated[bool, _option("--example", "Use Google's prices of 2004-2008.")] = False,
    start: Annotated[str | None, _option("The first day to use.", metavar="YYYY-MM-DD")] = None,
    end: Annotated[str | None, _option("The day after the last.", metavar="YYYY-MM-DD")] = None,
    unadjusted: Annotated[bool, _option("--unadjusted", "Download plain closes.")] = False,
    refresh: _Refresh = False,
    returns: Annotated[bool, _option("--returns", "Files hold returns or other values.")] = False,
    column: Annotated[
        list[str] | None, _option("The column to read; repeatable.", metavar="NAME")
    ] = None,
    dayfirst: Annotated[
        bool | None, _option("--dayfirst/--monthfirst", "How to read 01/02.")
    ] = None,
    decimal: Annotated[str | None, _option("The decimal mark, '.' or ','.")] = None,
    encoding: Annotated[str | None, _option("A file's code page, such as cp932.")] = None,
    sheet: Annotated[str | None, _option("A workbook's sheet, or a file in a zip.")] = None,
    table: Annotated[
        str | None, _option("Which of stacked tables: a number, a title or 'all'.", metavar="N")
    ] = None,
    missing: Annotated[
        list[str] | None, _option("A code for no value, as -999; repeatable.", metavar="CODE")
    ] = None,
    bad_rows: Annotated[
        _BadRows | None, _option("Refuse a file's bad rows, as by default, or drop them.")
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
            "dayfirst": dayfirst,
            "decimal": decimal,
            "encoding": encoding,
            "sheet": sheet,
            "table": table,
            "missing": missing or None,
            "bad_rows": bad_rows and bad_rows.value,
        },
    )


def _with_source(command: Callable[..., int]) -> Callable[..., int]:
    """Give a command the options of `_source` in place of its first parameter, a `Source`."""
    shared = inspect.signature(_source).parameters
    _, *own = inspect.signature(command).parameters.values()

    def run(**options: Any) -> int:
        source = _source(**{name: options.pop(name) for name in shared})
        return command(source, **options)

    # Typer reads a command's name, help and options from these.
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__signature__ = inspect.Signature([*shared.values(), *own])  # type: ignore[attr-defined]
    run.__annotations__ = {option.name: option.annotation for option in (*shared.values(), *own)}
    return run


def _show_version(asked: bool) -> None:
    if asked:
        from gammagn import __version__

        say(f"gammagn {__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, _option("--version", "Print the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Hold the options that come before a command."""


@app.command(
    epilog=_examples(
        "fit --example",
        "fit prices.csv --skew --plot fit.png",
        "fit --ticker 7203.T --ticker ^GSPC --start 2022-01-01 --json",
        "fit a.csv b.csv --joint --weights 0.6,0.4",
        "fit residuals.txt --returns",
    )
)
@_with_source
def fit(
    source: "Source",
    gamma: Annotated[float | None, _option("Hold gamma at this value.")] = None,
    loc: Annotated[float | None, _option("Hold loc at this value.")] = None,
    scale: Annotated[
        float | None, _option("Hold scale, which is not the std dev, at this value.")
    ] = None,
    skew: Annotated[bool, _option("--skew", "Fit the skewed law and test symmetry.")] = False,
    paper_range: Annotated[bool, _option("--paper-range", "Keep to gamma > 1.")] = False,
    step: Annotated[
        str | None,
        _option("Values are rounded to this spacing; auto finds it, 0 is exact.", metavar="H"),
    ] = None,
    errors: Annotated[_Errors, _option("The source of the standard errors.")] = _Errors.auto,
    resamples: Annotated[int, _option("For goodness-of-fit p-values; 0 skips them.")] = 199,
    joint: Annotated[bool, _option("--joint", "Fit the series as one vector.")] = False,
    weights: Annotated[str | None, _option("Portfolio weights for --joint, as 0.6,0.4.")] = None,
    level: Annotated[float, _option("The confidence level of the risk figures.")] = 0.99,
    horizon: Annotated[
        int, _option("Periods of the simulated risk figures.", metavar="N", min=1)
    ] = 10,
    seed: Annotated[int, _option("The seed of every simulation.", metavar="N", min=0)] = 0,
    json: _Json = False,
    plot: _Plot = None,
) -> int:
    """Fit returns, compare models and give the value at risk."""
    from . import _fit, _joint, _risk

    if weights is not None and not joint:
        raise ValueError("--weights describes a portfolio; add --joint")
    if weights is not None and "," not in weights:
        raise ValueError("--weights takes a number for each series with commas between, as 0.6,0.4")
    if joint and (skew or paper_range or errors != "auto" or (loc, scale, step) != (None,) * 3):
        raise ValueError("of the model's options, --joint takes only --gamma; drop the others")
    risk = _risk.Request(level, horizon, seed)
    if joint:
        return _joint.run(source, gamma, weights, risk, json, plot)
    model: dict[str, Any] = {
        "gamma": gamma,
        "loc": loc,
        "scale": scale,
        "skew": skew,
        "paper_range": paper_range,
    }
    model["cov_type"] = errors.value
    return _fit.run(source, model, step, resamples, risk, json, plot)


@app.command(
    epilog=_examples(
        "risk --example",
        "risk prices.csv --level 0.975 --horizon 5 --plot risk.png",
        "risk --ticker 7203.T --ticker ^GSPC --weights 0.6,0.4",
        "risk many.csv --refit 20 --json",
    )
)
@_with_source
def risk(
    source: "Source",
    level: Annotated[float, _option("The confidence level.")] = 0.99,
    horizon: Annotated[int, _option("Days of the simulated figures.", metavar="N", min=1)] = 10,
    window: Annotated[
        int | None, _option("Days in each fit of the backtest; 1000, or half.", metavar="N")
    ] = None,
    refit: Annotated[int, _option("Days between the backtest's fits.", metavar="N", min=1)] = 1,
    weights: Annotated[
        str | None, _option("Combine the series in a portfolio, as 0.6,0.4.")
    ] = None,
    seed: Annotated[int, _option("The seed of the simulation.", metavar="N", min=0)] = 0,
    workers: Annotated[
        int | None, _option("Processes; by default all cores for a long job.", metavar="N", min=1)
    ] = None,
    json: _Json = False,
    plot: _Plot = None,
) -> int:
    """Give the next days' value at risk from a GARCH model, and backtest it."""
    from . import _forecast, _risk

    request = _risk.Request(level, horizon, seed)
    return _forecast.run(source, request, window, refit, weights, workers, json, plot)


@app.command(epilog=_examples("study", "study --prices my_prices --plot figure10.png"))
def study(
    prices: Annotated[
        Path | None, _option("Read <ticker>.csv from here, not from Yahoo.", metavar="DIR")
    ] = None,
    adjusted: Annotated[bool, _option("--adjusted", "Use dividend-adjusted closes.")] = False,
    refresh: _Refresh = False,
    json: _Json = False,
    plot: Annotated[
        Path | None, _option("Where to save Figure 10, by default figure10.png.", metavar="FILE")
    ] = None,
) -> int:
    """Reproduce the paper's Table 5 and Figure 10."""
    from . import _study

    return _study.run(prices, adjusted, refresh, json, plot)


@app.command(epilog=_examples("paper", "paper --output results"))
def paper(
    output: Annotated[
        Path, _option("--output", "-o", "The folder to write into.", metavar="DIR")
    ] = Path("paper"),
) -> None:
    """Recompute the paper's Tables 1-4, Figures 1-9 and simulation study, offline."""
    from .._paper._reproduce import reproduce, summary

    with progress("Starting") as update:
        written = reproduce(output, update)
    for finding in summary(output):
        say(finding)
    say(f"Wrote {len(written)} files; start with {written[0]}.")


@app.command(
    epilog=_examples(
        "sample --gamma 4 --size 5 --seed 0",
        "sample --gamma -2.8 --scale 0.02 --size 1e9 --output draws.npy",
    )
)
def sample(
    gamma: Annotated[float, _option("Above 1, below 0, or inf.")],
    size: Annotated[str, _option("--size", "-n", "How many draws, as 1000 or 1e9.", metavar="N")],
    loc: Annotated[float, _option("The centre.")] = 0.0,
    scale: Annotated[float, _option("The scale; not the standard deviation.")] = 1.0,
    xi: Annotated[float, _option("The skewness parameter; 1 is symmetric.")] = 1.0,
    seed: Annotated[int | None, _option("By default a fresh one.", min=0, max=2**32 - 1)] = None,
    workers: Annotated[int, _option("Threads; the draws do not depend on it.")] = 1,
    output: Annotated[
        Path | None, _option("--output", "-o", "A .csv or .npy file.", metavar="FILE")
    ] = None,
) -> None:
    """Write draws to a file or to standard output, one a line, in bounded memory."""
    from . import _sample

    _sample.run(gamma, xi, loc, scale, size, seed, workers, output)


@app.command("compile", epilog=_examples("compile"))
def compile_all() -> None:
    """Fill the cache of compiled code, as when building an image."""
    from . import _compile

    _compile.run()
