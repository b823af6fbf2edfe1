"""The screen of `gammagn risk`, made from one series' JSON object."""

from enum import Enum
from typing import Any

from .._series import Period
from ._loss_table import amount, percent, show_losses
from ._output import number, say, show_table

_TESTS = {
    "kupiec": "p: number of breaches (Kupiec)",
    "independence": "p: independence of breaches",
    "conditional_coverage": "p: both (conditional coverage)",
    "shortfall": "p: size of shortfall (Z2)",
}
_VERDICTS = {True: "passes", False: "fails", None: "undecided"}


class Units(Enum):
    """What the returns are measured in, and the words for that."""

    LOG_RETURNS = "log returns, with the percentage of the holding in brackets"
    MONEY = "money, in the currency of the holdings"
    OF_THE_FILE = "the file's units"
    OF_THE_SUM = "the units of the weighted sum"


def show_risk(data: dict[str, Any], period: Period, units: Units) -> None:
    """Print the model, the risk figures and the backtests, as far as there are any."""
    fit = data["garch"]
    until = f", up to {fit['last_day']}" if fit["last_day"] else ""
    say(f"{data['name']}: {data['nobs']:,} returns{until}", "bold")
    for note in data["notes"]:
        if note not in fit["notes"]:
            say(note)
    with_range = ", using the high-low range" * ("realized" in fit)
    beta = number(fit["beta"], ".3g")
    say(f"Model: {fit['model']}{with_range}. The tail exponent beta is {beta}.")
    for note in fit["notes"]:
        say(note)
    if data["risk"]:
        _show_volatility(fit["volatility"], period, units)
        show_losses(data["risk"], period)
        say(f"Losses are in {units.value}.")
    if data["backtests"]:
        _show_backtests(data["backtests"], period)
        if len(data["risk"]) > 1:
            _show_horizon_backtest(data, period)
    say()


def _show_volatility(volatility: dict[str, Any], period: Period, units: Units) -> None:
    def shown(value: float) -> str:
        is_share = units is Units.LOG_RETURNS
        return percent(100 * value) if is_share else amount(value)

    times = {"last": f"the last {period.unit}", "next": "the next", "long_run": "the long run"}
    known = (key for key in times if volatility[key] is not None)
    say(f"Volatility: {', '.join(f'{shown(volatility[key])} in {times[key]}' for key in known)}.")


def _show_backtests(results: list[dict[str, Any]], period: Period) -> None:
    first = results[0]
    say(
        f"The backtest forecasts each of {period.count(first['nobs'])} from the "
        f"{first['window']:,} before it."
    )
    say(
        "A breach is a loss above the value at risk. The shortfall ratio is the realized shortfall "
        "divided by its forecast."
    )
    rows = {
        f"breaches ({first['expected_breaches']:.1f} expected)": [
            f"{result['breaches']:,} ({result['breach_rate']:.2%})" for result in results
        ],
        "shortfall ratio (95% interval)": [_shortfall_ratio(result) for result in results],
    }
    for test, title in _TESTS.items():
        rows[title] = [number(result["tests"][test]["pvalue"], ".3f") for result in results]
    for key, title in (("quantile_loss", "quantile loss"), ("fz_loss", "FZ0 loss")):
        rows[f"{title} (lower is better)"] = [number(result[key], ".4g") for result in results]
    if first["zone"]:
        rows["Basel zone, last 250"] = [result["zone"] or "-" for result in results]
    rows["value at risk"] = [_VERDICTS[result["passed"]] for result in results]
    rows["expected shortfall"] = [_VERDICTS[result["shortfall_passed"]] for result in results]
    headers = f"1-{period.unit} backtest", "GARCH", *(result["model"] for result in results[1:])
    show_table(headers, [(title, *cells) for title, cells in rows.items()])
    say(f"GARCH, 1-{period.unit}: {first['verdict']}")


def _show_horizon_backtest(data: dict[str, Any], period: Period) -> None:
    horizon = f"{data['risk'][1]['horizon']}-{period.unit}"
    if (result := data["horizon_backtest"]) is None:
        say(f"The {horizon} figures are untested, because the history is too short for a backtest.")
    else:
        ratio = _shortfall_ratio(result)
        say(f"GARCH, {horizon}: {result['verdict']} The shortfall ratio is {ratio}.")


def _shortfall_ratio(result: dict[str, Any]) -> str:
    """Return the realized shortfall over the forecast one, with its 95% interval."""
    low, high = result["shortfall_ratio_interval"]
    interval = "" if None in (low, high) else f" ({low:.2f}-{high:.2f})"
    return number(result["shortfall_ratio"], ".2f") + interval
