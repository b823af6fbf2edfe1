"""`gammagn study`: Table 5 as printed, recomputed and by maximum likelihood."""

import warnings
from pathlib import Path

from gammagn._problem import worded

from .._paper import Study, study
from .._reporting import progress_bar
from ._output import check_plot, complain, figure, number, say, show_json, show_table
from ._words import STUDY

SECTIONS = {
    "printed": "Table 5 as printed",
    "reproduced": "By the authors' recipe",
    "mle": "Maximum likelihood",
    "gamma_test": "Test of the printed gamma",
}
LABELS = {
    "loglik": "log-likelihood",
    "nobs": "returns",
    "beta_low": "beta, 95% from",
    "beta_high": "beta, 95% to",
    "statistic": "likelihood ratio",
    "pvalue": "p-value",
}


def run(
    prices: Path | None, adjusted: bool, refresh: bool, as_json: bool, plot: Path | None
) -> int:
    """Print the study and draw its figure; return 1 if any stock's prices are missing."""
    check_plot(plot)
    with (
        progress_bar("Running the study") as update,
        warnings.catch_warnings(action="ignore"),  # The result keeps the warnings.
    ):
        result = study(prices, adjusted, refresh=refresh, progress=update)

    if as_json:
        show_json(result.to_list())
    else:
        _show(result)
        plot = plot or Path("figure10.png")
    if plot and len(result.errors) < len(result.stocks):
        with figure(plot, 2, 2) as axes:
            result.plot(axes)
        if not as_json:
            say(f"Figure 10 is in {plot}.")
    for stock in result.stocks:
        for text in stock.warnings:
            complain("warning", f"{stock.name}: {worded(text, STUDY)}")
        if stock.error:
            complain("error", f"{stock.name} was left out: {worded(stock.error, STUDY)}")
    return int(bool(result.errors))


def _show(result: Study) -> None:
    frame = result.to_frame()
    rows: list[tuple[str, ...] | None] = []
    for source, part in frame.groupby(level=0, sort=False):
        rows += [None, (SECTIONS[source],)]
        for (_, quantity), values in part.iterrows():
            label = (
                "its standard error" if quantity.endswith("_se") else LABELS.get(quantity, quantity)
            )
            spec = ".3f" if quantity == "loglik" else ".4f" if source == "printed" else ".4g"
            if quantity != "df":
                rows.append((f"· {label}", *(number(value, spec) for value in values)))
    say(f"Daily log returns of {'adjusted' if result.adjusted else 'unadjusted'} closes", "bold")
    show_table(("", *frame.columns), rows[1:])
    for stock in result.stocks:
        for note in stock.notes:
            say(f"{stock.name}: {worded(note, STUDY)}")
