"""Tables 1-4: each printed cell beside the computed probability, with a verdict."""

import math
from decimal import Decimal

import pandas as pd

from gammagn import gammagn, multivariate_gammagn

from .._resources import data_path

MATCH = "match"
# The tables print a bound in place of a probability this close to 0 or 1.
_NEGLIGIBLE = 1e-6


def compare_tables() -> pd.DataFrame:
    """Return a row a cell: table, gamma, rho (NaN in Table 1), x, printed, computed, verdict."""
    with data_path("cdf_tables.csv").open("rb") as file:
        cells = pd.read_csv(file, dtype={"printed": str})
    cells["computed"] = list(map(_probability, cells["gamma"], cells["rho"], cells["x"]))
    cells["verdict"] = list(map(verdict, cells["printed"], cells["computed"]))
    return cells


def _probability(gamma: float, rho: float, x: float) -> float:
    if math.isnan(rho):
        return gammagn.cdf(x, gamma)
    return multivariate_gammagn.cdf([x, x], shape=[[1, rho], [rho, 1]], gamma=gamma)


def verdict(printed: str, computed: float) -> str:
    """Say how a printed cell stands to the computed value."""
    if printed[0] in "<>":
        bound = float(printed[1:])
        if not math.isclose(min(bound, 1 - bound), _NEGLIGIBLE):
            return "misprint"
        holds = computed < bound if printed[0] == "<" else computed > bound
        return MATCH if holds else "differs"
    value, exact = Decimal(printed), Decimal(computed)
    last_place = Decimal(1).scaleb(int(value.as_tuple().exponent))
    if abs(exact - value) <= last_place / 2:
        return MATCH
    if round(exact, 4) == value:
        return "rounded to 4 decimals"
    return "last digit" if abs(exact - value) < 10 * last_place else "differs"
