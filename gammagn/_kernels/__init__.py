"""The distribution's compiled formulas. They trust their input: their callers validate it."""

from ._drawing._draw import fill_from_table
from ._evaluating._functions import values_for_one_shape
from ._fitting._cells import log_cell, shape_of
from ._fitting._maximum import maximize
from ._moments import mean_and_deviation, partial_moment, standardized_partial_moment
from ._quasi_newton import (
    FINISHED,
    WITH_INFORMATION,
    Search,
    advance,
    begin,
    expected_gain,
    new_search,
)
from ._radius import inside_outside, log_half_area

__all__ = [
    "FINISHED",
    "WITH_INFORMATION",
    "Search",
    "advance",
    "begin",
    "expected_gain",
    "fill_from_table",
    "inside_outside",
    "log_cell",
    "log_half_area",
    "maximize",
    "mean_and_deviation",
    "new_search",
    "partial_moment",
    "shape_of",
    "standardized_partial_moment",
    "values_for_one_shape",
]
