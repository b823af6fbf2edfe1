"""The compiled variance equation and likelihood of the GARCH model, and their maximization."""

from ._equation import LOG_C, LOG_XI, MU, OMEGA, ON_BOUND, SIZE
from ._likelihood import ROWS, VARIANCE
from ._maximize import maximize

__all__ = [
    "LOG_C",
    "LOG_XI",
    "MU",
    "OMEGA",
    "ON_BOUND",
    "ROWS",
    "SIZE",
    "VARIANCE",
    "maximize",
]
