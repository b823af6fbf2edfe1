"""The commands and their options. Each imports its work when run, so `--help` answers at once."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ._options import Horizon, Json, Level, Plot, Refresh, Seed, option, with_source
from ._output import check_plot, say
from ._parsing import parse_holdings, parse_limits, parse_size, parse_step

if TYPE_CHECKING:
    from ._inputs import Source

app = typer.Typer(
    help=(
        "Fit and sample the gamma-order generalized normal distribution, also known as the "
        "exponential power or generalized error distribution, and forecast risk with it."
    ),
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_BETA = "2 is the normal, 1 is Laplace, and smaller values have heavier tails."
_GAMMA = "gamma = beta/(beta - 1), which is above 1, below 0, or inf."


class _Errors(StrEnum):
    auto = "auto"
    expected = "expected"
    sandwich = "sandwich"
    bootstrap = "bootstrap"


class _Tail(StrEnum):
    gpd = "gpd"
    model = "model"


def _examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  gammagn {line}" for line in lines)


def _show_version(asked: bool) -> None:
    if asked:
        from gammagn import __version__

        say(f"gammagn {__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, option("--version", "Print the version.", callback=_show_version, is_eager=True)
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
        "fit readings.txt --returns --step 1 --censor -7,7",
    )
)
@with_source
def fit(
    source: "Source",
    beta: Annotated[float | None, option(f"Fix the tail exponent: {_BETA}", metavar="X")] = None,
    gamma: Annotated[
        float | None, option(f"Fix the shape by its order instead: {_GAMMA}", metavar="X")
    ] = None,
    loc: Annotated[float | None, option("Fix the location.", metavar="X")] = None,
    scale: Annotated[
        float | None, option("Fix the scale, which is not the standard deviation.", metavar="X")
    ] = None,
    skew: Annotated[
        bool, option("--skew", "Fit the skewed distribution, and test for symmetry.")
    ] = False,
    paper_range: Annotated[
        bool, option("--paper-range", "Allow no heavier tails than Laplace's, as the paper does.")
    ] = False,
    step: Annotated[
        str | None,
        option(
            "The values are rounded to multiples of H. 'auto' finds the spacing, and 0 treats the "
            "values as exact.",
            metavar="H",
        ),
    ] = None,
    censor: Annotated[
        str | None,
        option(
            "Values beyond these limits were recorded as the limit, as by a saturated sensor. "
            "A limit may be -inf or inf.",
            metavar="LOW,HIGH",
        ),
    ] = None,
    truncate: Annotated[
        str | None,
        option(
            "Values beyond these limits were not recorded at all. A limit may be -inf or inf.",
            metavar="LOW,HIGH",
        ),
    ] = None,
    errors: Annotated[_Errors, option("How the standard errors are computed.")] = _Errors.auto,
    resamples: Annotated[
        int,
        option("Bootstrap samples for each goodness-of-fit test. 0 skips the tests.", metavar="N"),
    ] = 199,
    joint: Annotated[
        bool, option("--joint", "Fit one multivariate distribution to all the series.")
    ] = False,
    weights: Annotated[
        str | None,
        option(
            "With --joint, each series' weight in the portfolio. Default: equal.", metavar="W,W"
        ),
    ] = None,
    level: Level = 0.99,
    horizon: Horizon = 10,
    seed: Seed = 0,
    json: Json = False,
    plot: Plot = None,
) -> int:
    """Fit the distribution, and compare it with the normal, Laplace and Student's t.

    Prices are turned into log returns, to which --step, --censor and --truncate then refer. The
    values are treated as independent, so the risk figures are those of an average period. For the
    periods just ahead, use `gammagn risk`.
    """
    from . import _fit, _fit_joint
    from ._loss_table import LossRequest

    limits = {"censor": parse_limits(censor, "--censor")}
    limits["truncate"] = parse_limits(truncate, "--truncate")
    if weights is not None and not joint:
        raise ValueError("--weights describes a portfolio; add --joint")
    if weights is not None and "," not in weights:
        raise ValueError("--weights takes a number for each series with commas between, as 0.6,0.4")
    losses = LossRequest(level, horizon, seed)
    if joint:
        unset = loc, scale, step, censor, truncate
        if skew or paper_range or errors != "auto" or any(value is not None for value in unset):
            raise ValueError(
                "of the model's options, --joint takes only --gamma or --beta; drop the others"
            )
        return _fit_joint.run(source, gamma, beta, weights, losses, json, plot)
    model = {"gamma": gamma, "beta": beta, "loc": loc, "scale": scale}
    method = {"skew": skew, "paper_range": paper_range, "cov_type": errors.value}
    request = _fit.FitRequest(model | method, parse_step(step), limits, resamples, losses)
    return _fit.run(source, request, json, plot)


@app.command(
    epilog=_examples(
        "risk --example",
        "risk prices.csv --range --level 0.975 --horizon 5 --plot risk.png",
        "risk --ticker AAPL --ticker MSFT --holdings AAPL=10000,MSFT=-4000",
        "risk many.csv --refit 20 --json",
    )
)
@with_source
def risk(
    source: "Source",
    level: Level = 0.99,
    horizon: Horizon = 10,
    tail: Annotated[
        _Tail,
        option(
            "Take the tails from a generalized Pareto distribution fitted to the standardized "
            "residuals (gpd), or from the model's own distribution, which is often too light."
        ),
    ] = _Tail.gpd,
    use_range: Annotated[
        bool, option("--range", "Also use the high and low prices to forecast volatility.")
    ] = False,
    holdings: Annotated[
        list[str] | None,
        option(
            "Analyse a portfolio, in money: the amount held in each series, negative if short.",
            metavar="NAME=AMOUNT,...",
        ),
    ] = None,
    weights: Annotated[
        str | None,
        option("Analyse the sum of the series' returns, with these weights.", metavar="W,W"),
    ] = None,
    window: Annotated[
        int | None,
        option(
            "Returns in each fit of the backtest. Default: 1,000, or half of a shorter series.",
            metavar="N",
        ),
    ] = None,
    refit: Annotated[
        int, option("Refit the backtest's models after every N returns.", metavar="N", min=1)
    ] = 1,
    seed: Seed = 0,
    workers: Annotated[
        int | None,
        option(
            "Processes to share several series among. Default: all cores, if the job is long.",
            metavar="N",
            min=1,
        ),
    ] = None,
    json: Json = False,
    plot: Plot = None,
) -> int:
    """Forecast the value at risk, and backtest the forecasts.

    A GARCH model follows the volatility, and gives the value at risk (VaR) and the expected
    shortfall (ES) of the periods just ahead. The backtest shows how its forecasts would have fared
    in the past, beside those of two simpler methods.
    """
    from . import _risk
    from ._loss_table import LossRequest

    check_plot(plot)
    amounts = parse_holdings(",".join(holdings)) if holdings else None
    request = _risk.RiskRequest(LossRequest(level, horizon, seed), tail.value, window, refit)
    series = _risk.load(source, use_range, weights, amounts)
    return _risk.run(series, request, workers, json, plot)


@app.command(epilog=_examples("study", "study --prices my_prices --plot figure10.png"))
def study(
    prices: Annotated[
        Path | None,
        option("Read <ticker>.csv from this folder instead of downloading.", metavar="DIR"),
    ] = None,
    adjusted: Annotated[
        bool,
        option("--adjusted", "Use closes adjusted for dividends. Table 5 uses unadjusted ones."),
    ] = False,
    refresh: Refresh = False,
    json: Json = False,
    plot: Annotated[
        Path | None, option("Where to save Figure 10. Default: figure10.png.", metavar="FILE")
    ] = None,
) -> int:
    """Reproduce the paper's study of four stocks.

    This is Table 5 and Figure 10 of Kitsos, Oliveira and Nyamsi (2025).
    """
    from . import _study

    return _study.run(prices, adjusted, refresh, json, plot)


@app.command(epilog=_examples("paper", "paper --output results"))
def paper(
    output: Annotated[
        Path, option("--output", "-o", "The folder to write into.", metavar="DIR")
    ] = Path("paper"),
) -> None:
    """Reproduce the paper's other tables and figures.

    These are Tables 1-4, Figures 1-9 and the simulation study of Kitsos, Oliveira and Nyamsi
    (2025). No connection is needed.
    """
    from . import _paper

    _paper.run(output)


@app.command(
    epilog=_examples(
        "sample --beta 1.3 --size 5 --seed 0",
        "sample --gamma -2.8 --scale 0.02 --size 1e9 --output draws.npy",
    )
)
def sample(
    size: Annotated[
        str, option("--size", "-n", "The number of draws, such as 1000 or 1e9.", metavar="N")
    ],
    beta: Annotated[float | None, option(f"The tail exponent: {_BETA}", metavar="X")] = None,
    gamma: Annotated[
        float | None, option(f"The order, in place of --beta: {_GAMMA}", metavar="X")
    ] = None,
    loc: Annotated[float, option("The location.", metavar="X")] = 0.0,
    scale: Annotated[
        float, option("The scale, which is not the standard deviation.", metavar="X")
    ] = 1.0,
    xi: Annotated[
        float,
        option(
            "The skewness parameter: 1 is symmetric, and above 1 the right tail is longer.",
            metavar="X",
        ),
    ] = 1.0,
    seed: Annotated[
        int | None,
        option("The random seed. Default: a fresh one.", metavar="N", min=0, max=2**32 - 1),
    ] = None,
    workers: Annotated[
        int, option("The number of threads. The draws do not depend on it.", metavar="N")
    ] = 1,
    output: Annotated[
        Path | None, option("--output", "-o", "Write to this .csv or .npy file.", metavar="FILE")
    ] = None,
) -> None:
    """Draw random numbers from the distribution.

    They go to standard output, one on each line, or to a file. Memory use does not grow with their
    number.
    """
    if gamma is None and beta is None:
        raise typer.BadParameter("give the shape with --beta or --gamma.")
    from . import _sample

    _sample.run(gamma, beta, xi, loc, scale, parse_size(size), seed, workers, output)


@app.command("compile", epilog=_examples("compile"))
def compile_all() -> None:
    """Compile the numerical code ahead of its first use.

    The code is kept on disk, so that no later command or program waits for the compiler. This is
    useful when building a container image.
    """
    from . import _compile

    _compile.run()
