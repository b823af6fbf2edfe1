import numpy as np
import pytest

from fitting._prices import example_prices, read_returns

RETURNS = [0.015, -0.02, 0.0]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("0.015\n-0.02\n0\n", "acme"),
        ("0,015\n-0,02\n0,0\n", "acme"),
        ("1.5e-2\n\n-2E-2\n0\n", "acme"),
        ("1.5%\n(2%)\n0%\n", "acme"),
        ("NaN\n0.015\n0.02-\n0\n", "acme"),
        ("# from the laboratory\n0.015\n−0.02\n0\n", "acme"),
        (",0\n0,0.015\n1,-0.02\n2,0\n", "acme"),
        ("x\n0,015\n-0,02\n0,0\n", "x"),
        ("x\n1,5 %\n-2 %\n0 %\n", "x"),
        ("data\n0.015\n-0.02\n0\nSource: a survey\n", "data"),
        ('"x"\n"1" 0.015\n"2" -0.02\n"3" 0\n', "x"),
        ("id,x\n1,0.015\n2,-0.02\n3,0\n", "x"),
        ("Survey\n\nname,x\na,0.015\nb,-0.02\nc,0\nTotal,-0.005\n", "x"),
        ("Date,x\n2024-01-04,0\n2024-01-03,-0.02\n2024-01-02,0.015\n", "x"),
        ("Date,x\n2024-01-02,0.015\n2024-01-02,-0.02\n2024-01-02,0\n", "x"),
        ("Date,x\n01/02/2024,0.015\n01/03/2024,-0.02\n01/04/2024,0\n", "x"),
        (
            "Date,Close,Return\n2024-01-01,9,\n2024-01-02,9,0.015\n"
            "2024-01-03,8,-0.02\n2024-01-04,8,0\n",
            "acme",
        ),
    ],
)
def test_one_series(write, text, name):
    assert read_returns(write(text)).to_dict("list") == {name: RETURNS}


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_what_numpy_saves(tmp_path, separator):
    values = np.random.default_rng(0).normal(size=(20, 2))
    np.savetxt(tmp_path / "x.txt", values, delimiter=separator)
    frame = read_returns(tmp_path / "x.txt")
    assert list(frame) == ["column 1", "column 2"]
    np.testing.assert_array_equal(frame, values)
    np.testing.assert_array_equal(read_returns(tmp_path / "x.txt", "2"), values[:, 1:])


def test_columns_of_unequal_length(write):
    frame = read_returns(write("a,b\n1.5,-1\n2.5,\n3.5,\n"))
    assert frame.count().to_dict() == {"a": 3, "b": 1}
    assert frame.index.tolist() == [2, 3, 4]


def test_a_ticker_column_parts_the_series(write):
    frame = read_returns(write("Ticker,Return\nA,0.1\nB,-0.2\nA,0.3\nB,-0.4\n"))
    assert {name: x.dropna().tolist() for name, x in frame.items()} == {
        "A": [0.1, 0.3],
        "B": [-0.2, -0.4],
    }


def test_one_number_or_two(write):
    path = write("1,5\n7,25\n")
    with pytest.raises(ValueError, match=r"ambiguous.*decimal="):
        read_returns(path)
    assert read_returns(path, decimal=",").to_numpy().tolist() == [[1.5], [7.25]]
    assert read_returns(path, decimal=".").to_numpy().tolist() == [[1, 5], [7, 25]]


@pytest.mark.parametrize("row", [2, 3, 5])
@pytest.mark.parametrize("cell", ["about 0.5", "inf", "#REF!"])
def test_a_bad_cell(write, row, cell):
    lines = ["x", "0.1", "0.2", "0.3"]
    lines.insert(row - 1, cell)
    with pytest.raises(ValueError, match=f"row {row}, column 'x'.*not a number"):
        read_returns(write("\n".join(lines)))


def test_example_prices_are_googles_first_years():
    frame = example_prices()
    assert frame["GOOG"]["2004-08-19"] == 100.34  # its first close
    assert frame.index.is_monotonic_increasing
    assert "Google" in frame.attrs["notes"][0]


def test_identifiers_and_factors_are_not_fitted(write):
    rows = [
        f"{code},A{code},2024-01-0{day},{day / 100},5200" for code in (1, 2) for day in range(1, 7)
    ]
    frame = read_returns(write("\n".join(["PERMNO,TICKER,date,RET,Outstanding", *rows])))
    assert frame.shape == (6, 2)
    path = write("\n".join(["PERMNO,TICKER,date,gain,Outstanding", *rows]))
    with pytest.raises(ValueError, match="column= with one of 'gain', 'Outstanding'"):
        read_returns(path)
    assert read_returns(path, "gain").equals(frame)
