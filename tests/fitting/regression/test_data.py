import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tools.sm_exceptions import MissingDataError

from fitting import GammaGNRegression

GAP = np.arange(150) % 10 == 3


def polars(frame):
    columns = frame.astype(object).where(frame.notna(), None).to_dict("list")
    return pl.DataFrame(columns, schema_overrides={"count": pl.Int8})


def kinds(table):
    """Return the table with gaps in each column, as each library holds it."""
    gaps = {name: np.roll(GAP, i) for i, name in enumerate(table)}
    nullable = table.convert_dtypes().astype({"count": "Int8"}).mask(pd.DataFrame(gaps))
    narrow = table.astype({"count": "int8"})
    masked = {name: np.ma.array(narrow[name].to_numpy(), mask=gap) for name, gap in gaps.items()}
    plain = table.mask(pd.DataFrame(gaps))
    return {"plain": plain, "nullable": nullable, "polars": polars(nullable), "masked": masked}


@pytest.mark.filterwarnings("ignore:Using dict data structures:DeprecationWarning")
@pytest.mark.parametrize("kind", ["nullable", "polars", "masked"])
def test_a_formula_takes_any_table(table, kind):
    formula, tables = "y ~ x + I(count**2) + group", kinds(table)
    got, expected = (
        GammaGNRegression.from_formula(formula, tables[k], beta=1.5).fit() for k in (kind, "plain")
    )
    assert got.nobs == 90
    pd.testing.assert_series_equal(got.params, expected.params)
    assert_allclose(got.predict(tables[kind]).dropna(), expected.predict(tables["plain"]).dropna())


@pytest.mark.parametrize("kind", ["nullable", "polars", "masked"])
def test_arrays_of_any_kind(table, kind):
    def parts(kind):
        data, names = kinds(table)[kind], ["x", "count"]
        return data["y"], np.ma.column_stack(
            [data[n] for n in names]
        ) if kind == "masked" else data[names]

    got, expected = (
        GammaGNRegression(*parts(k), missing="drop", beta=1.5).fit() for k in (kind, "plain")
    )
    assert got.nobs == 105
    assert_allclose(got.params, expected.params)
    assert kind == "masked" or list(got.params.index) == ["x", "count", "scale"]
    frames = (
        r.get_prediction(parts(k)[1]).summary_frame() for r, k in [(got, kind), (expected, "plain")]
    )
    assert_allclose(*frames)
    for error in (ValueError, MissingDataError):
        with pytest.raises(error, match=r"45 of 150 rows .*masked.*missing='drop'"):
            GammaGNRegression(*parts(kind))


@pytest.mark.parametrize("convert", [lambda t: t.astype({"count": "uint8"}), polars])
def test_small_integers_do_not_wrap_round_and_still_name_levels(table, convert):
    formula = "y ~ I(count**2) + np.log(count) + C(count % 2)"
    got, expected = (
        GammaGNRegression.from_formula(formula, t, beta=2).fit() for t in (convert(table), table)
    )
    pd.testing.assert_series_equal(got.params, expected.params)
    assert "C(count % 2)[T.1]" in got.params
    assert_allclose(got.predict(convert(table)), expected.fittedvalues)


def test_a_polars_enum_keeps_its_order(table):
    data = polars(table).with_columns(pl.col("group").cast(pl.Enum(list("cab"))))
    names = GammaGNRegression.from_formula("y ~ group", data).exog_names
    assert names[1:3] == ["group[T.a]", "group[T.b]"]


def test_a_formula_sees_the_callers_names_and_leaves_the_table_alone(table):
    def double(x):
        return 2 * x

    narrow = table.astype({"count": "int8"})
    model = GammaGNRegression.from_formula("y ~ double(x)", narrow, narrow.x > 0)
    assert_allclose(model.exog[:, 1], double(table.x[table.x > 0]))
    assert narrow["count"].dtype == np.int8


def test_dates_are_no_regressor(table):
    with pytest.raises(TypeError, match=r"column 'day' of exog .*dates"):
        GammaGNRegression(table.y, table[["x"]].assign(day=pd.date_range("2024", periods=150)))


def test_clusters_of_any_kind(table):
    model, groups = GammaGNRegression.from_formula("y ~ x", table, beta=2), np.arange(150) // 5

    def errors(groups):
        return model.fit(cov_type="cluster", cov_kwds={"groups": groups}).bse

    for same in (pl.Series(groups), pd.Series(groups, dtype="Int8")):
        assert_allclose(errors(same), errors(groups))
    with pytest.raises(ValueError, match="missing values"):
        errors(np.ma.array(groups, mask=GAP))


def test_series_are_matched_to_the_rows_by_label(table):
    table = table.assign(y=table.y.mask(GAP), firm=np.arange(150) // 5)
    model, complete = GammaGNRegression.from_formula("y ~ x", table, beta=1.5), table.dropna()

    def errors(groups):
        return model.fit(cov_type="cluster", cov_kwds={"groups": groups}).bse

    assert_allclose(errors(table.firm.sample(frac=1, random_state=0)), errors(complete.firm.values))
    with pytest.raises(ValueError, match=r"cov_kwds\['groups'\].*wrong observation"):
        errors(complete.firm.reset_index(drop=True))
    shuffled, ordered = (
        GammaGNRegression(complete.y, rows[["x"]], beta=1.5).fit()
        for rows in (table[::-1], complete)
    )
    pd.testing.assert_series_equal(shuffled.resid, ordered.resid)


def test_columns_in_another_order_warn(table):
    result = GammaGNRegression(table.y, table[["x", "count"]], beta=2).fit()
    assert_allclose(result.predict(table[["x", "count"]].iloc[0]), result.fittedvalues[:1])
    with pytest.warns(UserWarning, match="holds 'count', not 'x'"):
        result.predict(table[["count", "x"]])


@pytest.mark.parametrize("level", [50, 5000, 1e7, 1e10])
@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 1, 0, 2], [1, 2, 3]])
def test_bid_ask_and_spread_are_dependent(level, order):
    rng = np.random.default_rng(0)
    for _ in range(10):
        bid, spread = np.round(level + 9 * rng.normal(size=400), 2), 0.01 * rng.integers(1, 5, 400)
        y, exog = rng.laplace(size=400), np.c_[np.ones(400), bid, bid + spread, spread][:, order]
        with pytest.raises(ValueError, match="linear combination"):
            GammaGNRegression(y, exog).fit()
    assert GammaGNRegression(y, exog[:, :-1], beta=2).fit().params[-1] == pytest.approx(
        y.std(), rel=0.02
    )


@pytest.mark.parametrize("beta", [0.6, 1.3, 6])
def test_a_fit_far_from_zero_is_the_fit_at_zero(beta):
    rng = np.random.default_rng(0)
    x = 1e-3 * rng.normal(size=1000)
    y = 1e9 + x + 1e-3 * stats.gennorm.rvs(beta, size=1000, random_state=rng)
    x += 1e9
    far, near = (GammaGNRegression(y - at, np.c_[np.ones(1000), x - at]).fit() for at in (0, 1e9))
    assert far.converged
    assert np.all(abs(far.params - near.params)[1:] < 0.02 * near.bse[1:])
    assert_allclose(far.bse[1:], near.bse[1:], rtol=0.01)
    assert far.llf == pytest.approx(near.llf, abs=0.1)


def test_groups_that_keep_the_dropped_rows_are_refused_with_a_remedy(table):
    table.loc[3, "x"] = np.nan
    model, groups = GammaGNRegression.from_formula("y ~ x", table), table["count"]
    with pytest.raises(ValueError, match=r"has 149 rows.*pass a Series"):
        model.fit(cov_type="cluster", cov_kwds={"groups": groups.to_numpy()})
    by_label, by_position = (
        model.fit(cov_type="cluster", cov_kwds={"groups": each}).bse
        for each in (groups, groups.drop(3).to_numpy())
    )
    assert by_label.equals(by_position)


def test_a_level_that_no_row_has_is_refused_with_a_remedy(table):
    table["group"] = pd.Categorical(table["group"], list("abcd"))
    with pytest.raises(ValueError, match=r"T\.d.* zero in every row.*remove_unused_categories"):
        GammaGNRegression.from_formula("y ~ group", table).fit()
    table["group"] = table["group"].cat.remove_unused_categories()
    assert GammaGNRegression.from_formula("y ~ group", table).fit().converged
