from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fitting._paper._tables import compare_tables, verdict

EXACT = Path(__file__).parents[2] / "gammagn" / "multivariate" / "reference" / "paper_tables.csv"


@pytest.fixture(scope="module")
def cells():
    return compare_tables()


def test_every_cell_matches_mpmath(cells):
    both = cells.merge(pd.read_csv(EXACT), on=["table", "gamma", "x"], validate="one_to_one")
    assert len(both) == 168
    assert_allclose(both["computed"], both["exact"], rtol=1e-10)


def test_table_one_is_reproduced_as_printed(cells):
    assert cells.query("table == 1")["verdict"].tolist() == ["match"] * 42


def test_the_cells_that_differ(cells):
    counts = {
        "match": 155,
        "rounded to 4 decimals": 7,
        "last digit": 3,
        "differs": 2,
        "misprint": 1,
    }
    assert cells["verdict"].value_counts().to_dict() == counts
    far = cells.query("verdict == 'differs'")
    assert far[["table", "gamma", "x"]].to_numpy().tolist() == [[4, 1.8, -3], [4, 2, -3]]


@pytest.mark.parametrize(
    ("printed", "computed", "expected"),
    [
        ("0.1587", 0.15866, "match"),
        ("0.1587", 0.15864, "last digit"),
        ("0.1587", 0.16, "differs"),
        ("2.1000e-3", 0.00212, "rounded to 4 decimals"),
        ("<1e-6", 1e-7, "match"),
        ("<1e-6", 1e-5, "differs"),
        (">0.999999", 0.9999, "differs"),
        (">0.999999e-3", 0.001, "misprint"),
    ],
)
def test_verdicts(printed, computed, expected):
    assert verdict(printed, computed) == expected
