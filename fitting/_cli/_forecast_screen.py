"""The screen of `gammagn risk`, made from one series' JSON object."""

from typing import Any

from .._risk._backtest_result import FEWEST_EXPECTED, SIGNIFICANCE
from ._output import number, say, show_table

_TESTS = {
    "kupiec": "p-value: number (Kupiec)",
    "independence": "p-value: independence",
    "conditional_coverage": "p-value: conditional coverage",
    "shortfall": "p-value: shortfall (Z2)",
}
_VERDICTS = {True: "passes", False: "fails", None: "too short"}


def show(data: dict[str, Any], period: str) -> None:
    """Print the volatility, the risk figures and the backtests, as far as there are any."""
    fit = data["garch"]
    until = f", up to {fit['last_day']}" if fit["last_day"] else ""
    say(f"{data['name']}: {data['nobs']:,} returns{until}", "bold")
    for note in data["notes"]:
        say(note)
    if data["risk"]:
        _show_risk(data, period)
    if data["backtests"]:
        _show_backtests(data, period)
    say()


def _show_risk(data: dict[str, Any], period: str) -> None:
    rows, volatility = data["risk"], data["garch"]["volatility"]
    in_percent = rows[0]["value_at_risk_percent"] is not None
    last, following, long_run = (
        "none" if value is None else number(value, ".2%" if in_percent else ".4g")
        for value in (volatility["last"], volatility["next"], volatility["long_run"])
    )
    say(f"Volatility: {last} on the last {period}, {following} on the next; long-run {long_run}.")
    headers, table = [f"{100 * rows[0]['level']:g}% loss"], []
    for name in ("value at risk", "expected shortfall"):
        headers += [name, "percent"] if in_percent else [name]
    for row in rows:
        cells = [f"{row['horizon']}-{period}, {row['method']}"]
        for key in ("value_at_risk", "expected_shortfall"):
            cells.append(number(row[key], ".4g"))
            cells += [f"{row[f'{key}_percent']:.2f}%"] if in_percent else []
        table.append(cells)
    show_table(headers, table)
    units = "log returns and percent of the holding" if in_percent else "the file's units"
    units = "the units of that sum" if "weights" in data and not in_percent else units
    say(f"Losses are in {units}, from a fit of all returns.")


def _show_backtests(data: dict[str, Any], period: str) -> None:
    results = data["backtests"]
    first = results[0]
    if (recent := data["window_value_at_risk"]) is not None:
        say(
            f"Fitted to the last {first['window']:,} alone, as in the backtest, "
            f"the 1-{period} value at risk is {recent:.4g}."
        )
    rows = [
        (
            f"breaches ({first['expected_breaches']:.1f} expected)",
            *(f"{result['breaches']:,} ({result['breach_rate']:.2%})" for result in results),
        ),
        *(
            (title, *(number(result["tests"][test]["pvalue"], ".3f") for result in results))
            for test, title in _TESTS.items()
        ),
        ("quantile loss", *(number(result["quantile_loss"], ".4g") for result in results)),
        ("Basel zone, last 250", *(result["zone"] or "-" for result in results)),
        ("value at risk", *(_VERDICTS[result["passed"]] for result in results)),
        ("expected shortfall", *map(_shortfall_verdict, results)),
    ]
    title = f"backtest on {first['nobs']:,} {period}s"
    show_table((title, "GARCH", *(result["model"] for result in results[1:])), rows)
    say(f"GARCH: {first['verdict']}")


def _shortfall_verdict(result: dict[str, Any]) -> str:
    pvalue = result["tests"]["shortfall"]["pvalue"]
    if pvalue is None or result["expected_breaches"] < FEWEST_EXPECTED:
        return "-"
    return _VERDICTS[pvalue >= SIGNIFICANCE]
