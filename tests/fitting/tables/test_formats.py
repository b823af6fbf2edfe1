"""Archives and Parquet."""

import bz2
import gzip
import lzma
import sys
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from fitting import read_prices, read_returns

TEXT = b"Date,Close\n2024-01-02,1.5\n2024-01-03,2.5\n"


@pytest.fixture
def archive(tmp_path):
    def archive(members):
        with zipfile.ZipFile(tmp_path / "acme.zip", "w", zipfile.ZIP_DEFLATED) as file:
            for name, data in members.items():
                file.writestr(name, data)
        return tmp_path / "acme.zip"

    return archive


@pytest.mark.parametrize(
    ("name", "packer"),
    [("7203.T.csv.gz", gzip), ("7203.T.GZ", gzip), ("7203.T.csv.bz2", bz2), ("7203.T.xz", lzma)],
)
def test_a_packed_file(tmp_path, name, packer):
    (tmp_path / name).write_bytes(packer.compress(TEXT.decode().encode("utf-16")))
    assert read_prices(tmp_path / name).to_dict("list") == {"7203.T": [1.5, 2.5]}


def test_the_one_table_in_a_zip(archive, workbook):
    litter = {"README.txt": "Prices", "__MACOSX/._a.csv": "x", "data/": "", "terms.pdf": "%PDF"}
    book = workbook(A=[line.split(",") for line in TEXT.decode().split()]).read_bytes()
    for name, data in {"data/a.csv": TEXT, "a.csv.gz": gzip.compress(TEXT), "a.xlsx": book}.items():
        frame = read_prices(archive({**litter, name: data}))
        assert frame.to_dict("list") == {"acme": [1.5, 2.5]}


def test_several_tables_in_a_zip(archive, workbook):
    rows = [line.split(",") for line in TEXT.decode().split()]
    book = workbook(A=rows, B=[*rows, ["2024-01-04", 3]]).read_bytes()
    path = archive({"us/A.csv": TEXT, "us/B.csv": TEXT.replace(b"2.5", b"2"), "C.xlsx": book})
    with pytest.raises(ValueError, match=r"sheet= with one of 'us/A\.csv', 'us/B\.csv'"):
        read_prices(path)
    for name in ("us/B.csv", "b.csv", "B"):
        assert read_prices(path, sheet=name).to_dict("list") == {"B": [1.5, 2]}
    with pytest.raises(ValueError, match=r"'C\.xlsx/A', 'C\.xlsx/B' each hold a table"):
        read_prices(path, sheet="C.xlsx")
    assert len(read_prices(path, sheet="C.xlsx/B")) == 3


def test_the_limit_counts_unpacked_bytes(tmp_path, archive, monkeypatch):
    monkeypatch.setattr("fitting._tables._load_bytes.MAX_BYTES", 10**6)
    large = TEXT + b"\n" * 10**6
    (tmp_path / "a.gz").write_bytes(gzip.compress(large))
    (tmp_path / "b.gz").write_bytes(gzip.compress(gzip.compress(large)))
    for path in (tmp_path / "a.gz", tmp_path / "b.gz", archive({"a.csv": large})):
        with pytest.raises(ValueError, match="unpacked file is over the size limit of 1 MB"):
            read_prices(path)
    (tmp_path / "a.gz").write_bytes(gzip.compress(large[:200_000] + b"2024-01-04,3"))
    for path in (tmp_path / "a.gz", archive({"a.csv": large[:200_000] + b"2024-01-04,3"})):
        assert read_prices(path).iloc[:, 0].tolist() == [1.5, 2.5, 3]


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize("index_name", ["Date", None])
def test_parquet(tmp_path, zone, index_name):
    pytest.importorskip("pyarrow")
    days = pd.bdate_range("2024-01-02", periods=50, name=index_name)
    prices = pd.DataFrame(100 + np.random.default_rng(0).random((50, 2)), days, ["7203", "a, b"])
    prices.iloc[3, 0] = np.nan
    prices.tz_localize(zone).to_parquet(tmp_path / "a.parquet")
    frame = read_prices(tmp_path / "a.parquet")
    assert (frame.index.tolist(), list(frame)) == (days.tolist(), ["7203", "a, b"])
    np.testing.assert_array_equal(frame, prices)


def test_parquet_of_other_shapes(tmp_path):
    pytest.importorskip("pyarrow")
    path, days = tmp_path / "a.parquet", pd.date_range("2024-01-02", periods=2)
    long = {"date": [*days.date] * 2, "ticker": pd.Categorical([*"AABB"]), "tags": [[1]] * 4}
    pd.DataFrame({**long, "close": [1.5, 2, 3, 4]}).to_parquet(path)
    assert read_prices(path).to_dict("list") == {"A": [1.5, 2], "B": [3, 4]}
    columns = pd.MultiIndex.from_product([["Close", "Open"], ["A", "B"]])
    pd.DataFrame([[1.5, 3, 9, 9], [2, 4, 9, 9]], days, columns).to_parquet(path)
    assert read_prices(path).to_dict("list") == {"A": [1.5, 2], "B": [3, 4]}
    pd.DataFrame({"0": [0.5, -1.0], "7203": [1e-9, 2.0]}).to_parquet(path)
    assert read_returns(path).to_dict("list") == {"0": [0.5, -1], "7203": [1e-9, 2]}


def test_parquet_counts_unpacked_too(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    pd.DataFrame({"x": np.zeros(10**6)}).to_parquet(tmp_path / "a.parquet")
    monkeypatch.setattr("fitting._tables._load_bytes.MAX_BYTES", 10**6)
    with pytest.raises(ValueError, match="unpacked file is over the size limit"):
        read_returns(tmp_path / "a.parquet")


def test_parquet_without_pyarrow(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match="pip install pyarrow"):
        read_prices(write(b"PAR1"))


def test_reading_in_threads_leaves_the_warning_filters_alone(tmp_path, workbook, monkeypatch):
    index = pd.date_range("2000-01-01", periods=30_000, freq="min", name="Date")
    pd.DataFrame({"Close": 100.5}, index).to_csv(tmp_path / "a.csv")
    book = workbook(A=[["Date", "Close"], *([time, 1.5] for time in index[:300])])
    paths = [tmp_path / "a.csv", book] * 4
    callers, enter = set(), warnings.catch_warnings.__enter__

    def watched(self):
        callers.add(sys._getframe(1).f_globals["__name__"].partition(".")[0])
        return enter(self)

    monkeypatch.setattr(warnings.catch_warnings, "__enter__", watched)
    with ThreadPoolExecutor(4) as pool:
        assert [len(frame) for frame in pool.map(read_prices, paths)] == [30_000, 300] * 4
    assert "fitting" not in callers
