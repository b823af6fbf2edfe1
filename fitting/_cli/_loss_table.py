"""The table of value at risk and expected shortfall, which `fit` and `risk` both print."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from .._inference import FEWEST_TAIL_PATHS, tail_probability
from .._risk import shows_clustering
from .._series import Period
from ._output import number, say, show_table

PATHS = 10**6
NO_FIGURES = "there are no risk figures, because the fit did not converge"
_COLUMNS = {"value_at_risk": "value at risk", "expected_shortfall": "expected shortfall"}

LossRows = list[dict[str, Any]]


@dataclass(frozen=True)
class LossRequest:
    """The level and horizon that were asked for, and the seed of the simulation."""

    level: float
    horizon: int
    seed: int

    def __post_init__(self) -> None:
        if tail_probability(self.level) * PATHS < FEWEST_TAIL_PATHS - 0.5 and self.horizon > 1:
            raise ValueError(
                f"--level {self.level} is too far in the tail to simulate with {PATHS:,} paths; "
                "add --horizon 1, which needs no simulation"
            )

    def rows(self, figures: Callable[..., Any]) -> LossRows:
        """Return the JSON of one period and of the horizon.

        `figures(level, horizon, paths, rng)` is the library's function, and gives a named tuple.
        """
        methods = {self.horizon: "simulated", 1: "exact"}
        return [
            {"level": self.level, "horizon": horizon, "method": method}
            | figures(self.level, horizon, PATHS, self.seed)._asdict()
            for horizon, method in sorted(methods.items())
        ]


def show_losses(rows: LossRows, period: Period) -> None:
    """Print the figures, each with its percentage of the holding if it has one."""

    def cells(row: dict[str, Any]) -> Iterator[str]:
        yield f"{row['horizon']}-{period.unit}" + ", simulated" * (row["horizon"] > 1)
        for key in _COLUMNS:
            share = row.get(f"{key}_percent")
            yield amount(row[key]) + ("" if share is None else f" ({percent(share)})")

    title = f"{100 * rows[0]['level']:g}% loss"
    show_table((title, *_COLUMNS.values()), [list(cells(row)) for row in rows])
    if rows[0]["value_at_risk"] < 0:
        say("A negative loss is a gain.")


def amount(value: float | None) -> str:
    """Format a loss or a volatility to four digits, and one that may be money with no exponent."""
    is_large_sum = value is not None and 1000 <= abs(value) < 1e18
    return number(value, ",.0f" if is_large_sum else ".4g")


def percent(value: float) -> str:
    """Format a percentage to two decimals, or a small one to two digits."""
    return number(value, ".2f" if abs(value) >= 0.1 else ".2g") + "%"


def show_independent_losses(rows: LossRows, period: Period) -> None:
    """Print the figures of a fit that treats the returns as independent."""
    if not rows:
        return say(f"{NO_FIGURES.capitalize()}.")
    show_losses(rows, period)
    if rows[0]["value_at_risk"] < 0:
        say("These figures are meant for returns, and not for prices or their ratios.")
    if len(rows) > 1:
        say(
            f"The {rows[1]['horizon']}-{period.unit} figures come from {PATHS:,} sums of "
            "independent draws from the fitted distribution."
        )


def clustering_notes(returns: Any, period: Period, flags: str = "") -> list[str]:
    """Return the sentence that goes beside those figures, if the returns call for it."""
    if not shows_clustering(returns):
        return []
    return [
        "These returns show volatility clustering, so the risk figures are too low in a turbulent "
        f"spell and too high in a calm one. For the next {period.plural}, use "
        f"`gammagn risk{flags}`."
    ]
