"""The risk figures that `gammagn fit` gives, and the request that `gammagn risk` shares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._inference._risk import FEWEST_TAIL_PATHS, tail_probability, worst_losses
from .._risk._clustering import shows_clustering
from ._output import number, say, show_table

PATHS = 10**6


@dataclass(frozen=True)
class Request:
    """The level and horizon that were asked for."""

    level: float
    horizon: int
    seed: int

    def __post_init__(self) -> None:
        if tail_probability(self.level) * PATHS < FEWEST_TAIL_PATHS - 0.5 and self.horizon > 1:
            raise ValueError(
                f"--level {self.level} is too far out to simulate with {PATHS:,} paths; "
                "add --horizon 1, whose figures are exact"
            )

    def figures(self, law: Any, shortfall: Callable[[float], float]) -> list[dict[str, Any]]:
        """Return the exact figures for one period, and simulated ones for the horizon."""
        tail = tail_probability(self.level)
        rows = [(1, "exact", -law.ppf(tail), shortfall(self.level))]
        if self.horizon > 1:
            losses = worst_losses(law, tail, self.horizon, PATHS, self.seed)
            rows.append((self.horizon, "simulated", losses.min(), losses.mean()))
        keys = "horizon", "method", "value_at_risk", "expected_shortfall"
        return [{"level": self.level, **dict(zip(keys, row, strict=True))} for row in rows]


def show(figures: list[dict[str, Any]], period: str) -> None:
    """Print risk figures as a table."""
    if not figures:
        return say("There are no risk figures, because the search found no proper maximum.")
    rows = [
        (
            f"{row['horizon']}-{period}, {row['method']}",
            number(row["value_at_risk"], ".4g"),
            number(row["expected_shortfall"], ".4g"),
        )
        for row in figures
    ]
    show_table(
        (f"{100 * figures[0]['level']:g}% loss", "value at risk", "expected shortfall"), rows
    )
    if figures[0]["value_at_risk"] < 0:
        say("A negative loss is a gain. These figures suit returns, not prices or their ratios.")
    if len(figures) > 1:
        say(
            f"Simulated from {PATHS:,} sums of independent draws from the fitted law, "
            "which ignores volatility clustering."
        )


def clustering_notes(returns: Any, options: str = "") -> list[str]:
    """Return the sentence that goes beside the risk figures, if the returns call for it."""
    if not shows_clustering(np.asarray(returns)):
        return []
    return [
        "These returns show volatility clustering, so the risk figures are too low in a turbulent "
        f"spell and too high in a calm one. For the next days, use `gammagn risk{options}`."
    ]


def period_of(index: Any) -> str:
    """Return "day" for daily data, and "period" for any other."""
    if index.dtype.kind != "M" or len(index) < 2:
        return "period"
    return "day" if index.to_series().diff().median().total_seconds() == 86400 else "period"
