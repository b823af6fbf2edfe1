"""Every entry point checks order, repeats, alignment and the period by the same rules."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import fitting
from fitting._series import as_record, as_returns
from gammagn import ggd

DAYS = pd.bdate_range("2015-01-01", periods=400, name="date")


@pytest.fixture
def returns():
    return pd.Series(stats.gennorm.rvs(1.3, scale=0.01, size=400, random_state=0), DAYS, name="r")


def history(data):
    return as_returns(data, None, 100, "a test")


@pytest.mark.parametrize(
    ("container", "remedy", "follow"),
    [
        (lambda x: x, r"returns.sort_index\(\)", lambda x: x.sort_index()),
        (lambda x: x.to_frame(), r"returns.sort_index\(\)", lambda x: x.sort_index()),
        (lambda x: x.reset_index(), r"sort_values\('date'\)", lambda x: x.sort_values("date")),
        (lambda x: pl.from_pandas(x.reset_index()), r"sort\('date'\)", lambda x: x.sort("date")),
    ],
    ids=["Series", "DataFrame", "a column of dates", "polars"],
)
def test_the_remedy_for_disorder_works_in_each_container(returns, container, remedy, follow):
    backwards = container(returns[::-1])
    with pytest.raises(ValueError, match=f"order of time.*{remedy}"):
        history(backwards)
    assert_array_equal(history(follow(backwards)).values, returns)


@pytest.mark.parametrize("writing", [lambda days: days, lambda days: days.strftime("%d.%m.%Y")])
def test_overlapping_downloads(returns, writing):
    twice = pd.concat([returns, returns[-20:]]).sort_index()
    twice.index = writing(twice.index)
    for call in (fitting.fit_garch, fitting.backtest):
        with pytest.raises(ValueError, match=r"20 of the 420 values repeat.*duplicated"):
            call(twice)
    with pytest.warns(RuntimeWarning, match="20 of the 420 values repeat"):
        fitting.fit(twice)
    assert_array_equal(history(twice[~twice.index.duplicated(keep="last")]).values, returns)


@pytest.mark.parametrize(
    "stack",
    [
        lambda frame: frame.stack(),
        lambda frame: frame.unstack(),
        lambda frame: frame.set_axis([10107, 14593], axis=1).stack(),
        lambda frame: pd.concat([frame["A"], frame["B"]]),
    ],
    ids=["by date", "by stock", "numbered stocks", "end to end"],
)
def test_stacked_stocks(returns, stack):
    stacked = stack(pd.DataFrame({"A": returns, "B": 3 * returns[::-1].to_numpy()}))
    with pytest.raises(ValueError, match="several stocks are stacked"):
        history(stacked)
    assert "several stocks are stacked" in as_record(stacked).warnings[0]


def test_stacked_series_without_dates(returns):
    frame = pd.DataFrame({"A": returns.to_numpy(), "B": -returns.to_numpy()})
    for stacked in (frame.stack(), pd.concat([frame["A"], frame["B"]])):
        assert "several series are stacked" in history(stacked).warnings[0]


def test_one_stock_under_two_levels_is_one_history(returns):
    hours = pd.MultiIndex.from_product([DAYS[:50], range(8)], names=["date", "hour"])
    for index in (pd.MultiIndex.from_product([["A"], DAYS]), hours):
        assert history(returns.set_axis(index)).values.size == 400
    assert history(returns.set_axis(hours)).period.unit == "bar"


MONTHS = pd.date_range("1990-01-31", periods=400, freq="ME")


@pytest.mark.parametrize(
    ("index", "unit"),
    [
        (DAYS, "day"),
        (DAYS.strftime("%m/%d/%Y"), "day"),
        (DAYS.strftime("%Y%m%d").astype(int), "day"),
        (pd.date_range("1990-01-05", periods=400, freq="W"), "week"),
        (pd.date_range("1990-01-05", periods=400, freq="2W"), "period"),
        (MONTHS, "month"),
        (MONTHS.to_period(), "month"),
        (MONTHS.strftime("%Y%m").astype(int), "month"),
        (pd.date_range("1900-03-31", periods=400, freq="QE"), "quarter"),
        (pd.date_range("2020-01-01", periods=400, freq="h", tz="Europe/Rome"), "bar"),
        (pd.RangeIndex(400), "period"),
    ],
)
def test_the_period(returns, index, unit):
    record = history(returns.set_axis(index))
    assert record.period.unit == unit
    assert record.period.may_be_daily == (unit == "day" or isinstance(index, pd.RangeIndex))
    assert ["time of day is ignored" in text for text in record.warnings] == [True] * (
        unit == "bar"
    )


def test_a_local_step_follows_the_dates_of_shuffled_rows(ticked_returns):
    ordered = pd.Series(ticked_returns(), pd.bdate_range("2000-01-03", periods=2499))
    shuffled = ordered.sample(frac=1, random_state=0)
    steps = pd.Series(as_record(shuffled, step="auto").step, shuffled.index)
    assert_array_equal(steps.sort_index(), as_record(ordered, step="auto").step)


FITS = {
    "ggd": lambda x, **options: ggd.fit(x, **options)[0],
    "fitting": lambda x, **options: fitting.fit(x, **options).beta,
}


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("option", ["weights", "step"])
@pytest.mark.parametrize("index", [DAYS, pd.RangeIndex(400)], ids=["dated", "numbered"])
def test_both_fits_align_by_label(returns, fit, option, index):
    fit, x = FITS[fit], returns.set_axis(index)
    other = 1.0 + 3 * (x.abs() > 0.02) if option == "weights" else x.abs() / 2
    wanted = fit(x.to_numpy(), **{option: other.to_numpy()})
    assert fit(x, **{option: other.sort_values()}) == pytest.approx(wanted, rel=1e-6)
    with pytest.raises(ValueError, match=f"index of {option} lacks 5 "):
        fit(x, **{option: other[5:]})


def test_weights_follow_the_labels_of_a_table(returns):
    table = pd.DataFrame({"A": returns, "B": returns**3})
    weights = 1.0 + (table > 0)
    wanted = ggd.fit(table.to_numpy(), weights=weights.to_numpy(), axis=0, method="ratio")
    assert_allclose(
        ggd.fit(table, weights=weights.iloc[::-1, ::-1], axis=0, method="ratio"), wanted
    )


def test_renumbered_rows_never_meet_the_wrong_observations(returns):
    own = pd.Series(np.arange(400.0))[100:]
    for data in (returns.to_numpy(), returns.reset_index(drop=True)):
        record = history(data)
        assert_array_equal(record.aligned(own, "own")[100:], own)
        with pytest.raises(ValueError, match="300 rows numbered from 0"):
            record.aligned(own.reset_index(drop=True), "own")
    with pytest.warns(RuntimeWarning, match="first 400 were used"):
        record.aligned(pd.Series(np.arange(500.0)), "own")
    with pytest.raises(ValueError, match="repeats the label"):
        history(returns).aligned(pd.concat([returns, returns[:1]]), "own")


HOURS = pd.DatetimeIndex([day + pd.Timedelta(hours=h) for day in DAYS[:50] for h in range(9, 17)])
WEEKS = pd.date_range("2001-01-01", periods=400, freq="W-MON").isocalendar()
QUARTERS = pd.period_range("1900Q1", periods=400, freq="Q")
LEVELS = {
    "year, month": ([MONTHS.year, MONTHS.month], ["year", "month"], "month"),
    "as groupby names them": ([MONTHS.year, MONTHS.month], ["Date", "Date"], "month"),
    "year, quarter": ([QUARTERS.year, QUARTERS.quarter], ["year", "quarter"], "quarter"),
    "year, week": ([WEEKS.year, WEEKS.week], ["year", "week"], "week"),
    "year, month, day": ([DAYS.year, DAYS.month, DAYS.day], ["year", "month", "day"], "day"),
    "year, date": ([DAYS.year, DAYS], ["year", "date"], "day"),
    "date, hour": ([HOURS.date, HOURS.hour], ["date", "hour"], "bar"),
    "date, time": ([HOURS.date, HOURS.time], None, "bar"),
    "date, text": ([HOURS.normalize(), HOURS.strftime("%H:%M")], None, "bar"),
    "date, number": ([HOURS.normalize(), HOURS.hour * 10_000 + 3000], ["date", "time"], "bar"),
}


@pytest.mark.parametrize("case", LEVELS)
def test_a_date_in_several_levels_is_one_date(returns, case):
    levels, names, unit = LEVELS[case]
    x = returns.set_axis(pd.MultiIndex.from_arrays(levels, names=names))
    shuffled = x.sample(frac=1, random_state=0)
    assert history(x).period.unit == unit
    assert_array_equal(history(x).aligned(shuffled, "own"), x)
    with pytest.raises(ValueError, match="order of time"):
        history(x[::-1])
    prices = np.exp(x.cumsum()).sample(frac=1, random_state=0)
    assert_allclose(fitting.log_returns(prices), x[1:], atol=1e-12)


def test_weights_of_stacked_stocks_follow_both_levels(returns):
    stacked = pd.DataFrame({"A": returns, "B": -returns}).stack()
    assert_array_equal(as_record(stacked).aligned(stacked[::-1], "own"), stacked)


def test_first_days_of_months_are_months_although_the_day_could_come_first(returns):
    index = pd.date_range("1990", periods=400, freq="MS").strftime("%m/%d/%Y")
    assert history(returns.set_axis(index)).period.unit == "month"


@pytest.mark.parametrize("index", [DAYS - DAYS[0], pd.interval_range(DAYS[0], periods=400)])
def test_elapsed_times_and_intervals_have_an_order(returns, index):
    with pytest.raises(ValueError, match="order of time"):
        history(returns.set_axis(index)[::-1])


@pytest.mark.parametrize("labels", [MONTHS.strftime("%b-%y"), DAYS.strftime("day %j of %Y")])
def test_text_that_counts_down_is_doubted_everywhere(returns, labels):
    x = returns.set_axis(labels)
    assert not history(x).warnings
    assert "iloc[::-1]" in history(x[::-1]).warnings[0]
    with pytest.warns(UserWarning, match="every sign is reversed"):
        fitting.log_returns(np.exp(x.cumsum())[::-1])
    fitting.read_returns(x.reset_index(name="Return").rename(columns={"date": "When"}))
    with pytest.warns(UserWarning, match="its numbers fall"):
        fitting.read_returns(x[::-1].rename_axis("When").reset_index())


def as_xarray(x):
    pytest.importorskip("xarray")
    return x.to_xarray()


CONTAINERS = {
    "Arrow": lambda x: pytest.importorskip("pyarrow").Table.from_pandas(x.reset_index()),
    "xarray": as_xarray,
    "time second": lambda x: as_xarray(x).expand_dims(stock=["r"]),
    "time beside": lambda x: as_xarray(x).assign_coords(i=("date", range(400))).swap_dims(date="i"),
}


@pytest.mark.parametrize("kind", CONTAINERS)
def test_other_libraries_keep_their_dates(returns, kind):
    backwards = CONTAINERS[kind](np.exp(returns.cumsum())[::-1])
    assert_allclose(fitting.log_returns(backwards).ravel(), returns[1:], atol=1e-12)
    gains = fitting.portfolio_returns(backwards, {"r": 1})
    assert_allclose(gains, np.expm1(returns[1:]), atol=1e-12)
    with pytest.raises(ValueError, match="order of time"):
        history(CONTAINERS[kind](returns[::-1]))


def test_a_portfolio_finds_a_column_of_dates(returns):
    prices = np.exp(returns.cumsum())[::-1].reset_index()
    gains = fitting.portfolio_returns(prices, {"r": 1})
    assert gains.index.equals(DAYS[1:])
    assert_allclose(gains, np.expm1(returns[1:]), atol=1e-12)


@pytest.mark.parametrize("fit", FITS)
def test_weights_of_xarray_are_aligned_by_label(returns, fit):
    weights = 1.0 + 3 * (returns.abs() > 0.02)
    found = FITS[fit](as_xarray(returns), weights=as_xarray(weights.sort_values()))
    assert found == pytest.approx(FITS[fit](returns, weights=weights), rel=1e-6)


def test_many_fits_take_a_column_of_dates_for_labels(returns):
    weights = 1.0 + 3 * (returns.abs() > 0.02)
    data, other = (pl.from_pandas(x.reset_index()) for x in (returns, weights.sort_values()))
    fits = fitting.fit_many(data, weights=other, progress=False)
    assert fits["r"].beta == pytest.approx(fitting.fit(returns, weights=weights).beta, rel=1e-6)
