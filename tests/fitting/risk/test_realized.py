import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import fitting
from fitting._risk._equation import without_measure

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
TRUTH = pd.Series({"omega": 4e-6, "arch": 0.04, "garch": 0.7, "realized": 0.1})


@pytest.fixture(scope="module")
def market(seed):
    """Normal returns, and a measure whose square is s² (1.6 + 0.6 z²) times a noise of mean 1."""
    rng, variance, rows = np.random.default_rng(seed), 1e-4, []
    for z, noise in zip(rng.normal(size=4000), rng.gamma(2, 0.5, 4000), strict=True):
        square = variance * (1.6 + 0.6 * z * z) * noise
        rows.append((z * variance**0.5, square**0.5))
        variance = 4e-6 + (0.04 * z * z + 0.7) * variance + 0.1 * square
    table = pd.DataFrame(rows, pd.bdate_range("2001-01-01", periods=4000))
    return table[0], table[1]


def fit(y, x, **options):
    return fitting.fit_garch(y, skew=False, leverage=False, beta=2, realized=x, **options)


def variances(y, x, p):
    e, x = np.asarray(y) - p["mu"], np.asarray(x)
    found = [p["omega"] + (p["arch"] + p["garch"]) * np.mean(e**2) + p["realized"] * np.mean(x**2)]
    for shock, measure in zip(e.tolist(), x.tolist(), strict=True):
        news = p["arch"] * shock**2 + p["realized"] * measure**2
        found.append(p["omega"] + news + p["garch"] * found[-1])
    return np.array(found)


def test_it_maximizes_the_stated_likelihood(market):
    (y, x), g = market, fit(*market)

    def loglik(p):
        return stats.norm.logpdf(y, p["mu"], variances(y, x, dict(p))[:-1] ** 0.5).sum()

    assert list(g.params.index) == ["mu", *TRUTH.index]
    assert g.llf == pytest.approx(loglik(g.params), abs=1e-6)
    for move in np.vstack([np.diag(g.bse), -np.diag(g.bse)]) / 100:
        assert loglik(g.params + move) < g.llf
    assert ((g.params - TRUTH) / g.bse).abs().max() < 4.5
    assert g.next_volatility**2 == pytest.approx(variances(y, x, g.params)[-1])
    assert g.persistence == pytest.approx(0.04 + 0.7 + 0.1 * 2.2, abs=0.04)


def test_later_days_follow_the_projected_equation(market):
    y, x = market
    g = fit(y, x.where(x.index < x.index[-1], 0.15), tail="model")
    squares = np.mean((g.simulate(10, 100_000, 1) - g.params["mu"]) ** 2, axis=0)
    expected = [g.next_volatility**2]
    for _ in range(9):
        expected.append(g.params["omega"] + g.persistence * expected[-1])
    assert_allclose(squares, expected, rtol=0.03)


def test_units_and_order_of_the_measure_do_not_matter(market):
    y, x = (series[:1000] for series in market)
    a, b = fit(y, x), fit(1e6 * y, 100 * market[1][::-1])
    assert b.params["realized"] == pytest.approx(1e8 * a.params["realized"], rel=1e-5)
    assert b.bse["realized"] == pytest.approx(1e8 * a.bse["realized"], rel=1e-3)
    assert b.value_at_risk() == pytest.approx(1e6 * a.value_at_risk(), rel=1e-6)


def test_missing_measures_are_filled_and_counted(market):
    y, x = market
    gaps = x.mask(np.arange(4000) % 100 == 7)
    g = fit(y, gaps)
    assert "missing for 40 of 4,000" in g.notes[0]
    assert g.value_at_risk() == pytest.approx(fit(y, x).value_at_risk(), rel=0.03)
    assert "missing for 1 of" in fit(y, x[:-1]).warnings[0]


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (np.log, ValueError, "negative at position 0 .2001-01-01.*logarithm"),
        (lambda x: x[:500], ValueError, "positive for only 500 of 4,000"),
        (lambda x: 0 * x, ValueError, "positive for only 0"),
        (lambda x: x.to_numpy()[1:], ValueError, "3,999 values"),
        (lambda x: x / 0, ValueError, "infinite"),
        (lambda x: True, TypeError, "read_ranges"),
    ],
)
def test_bad_measures(market, change, error, message):
    with pytest.raises(error, match=message):
        fit(market[0], change(market[1]))


def test_appending_continues_the_recursion(market):
    y, x = market
    g = fit(y[:3000], x)
    later = g.append(y[3000:], x)
    assert_allclose(later.volatility[3000:] ** 2, variances(y, x, g.params)[3000:-1], rtol=1e-9)
    with pytest.raises(ValueError, match="give it for the new returns too"):
        g.append(y[3000:])
    with pytest.raises(ValueError, match="no term for realized"):
        fit(y[:3000], None).append(y[3000:], x)


@pytest.mark.parametrize("horizon", [1, 5])
def test_a_backtest_sees_only_earlier_measures(market, horizon):
    y, x = (series[:1060] for series in market)
    options = {"level": 0.9, "window": 1000, "refit": 7, "horizon": horizon}
    a, b = (
        fitting.backtest(y, realized=each, **options).forecasts["value_at_risk"]
        for each in (x, x.where(np.arange(1060) < 1030, 3 * x))
    )
    assert_array_equal(a[: y.index[1030]], b[: y.index[1030]])
    assert (b[y.index[1031] :] != a[y.index[1031] :]).all()
    fresh = fitting.fit_garch(y[:1000], realized=x).value_at_risk(0.9, horizon, paths=50_000)
    assert a.iloc[0] == pytest.approx(fresh, rel=0.01 if horizon == 1 else 0.15)


def test_a_good_measure_lowers_the_loss(market):
    y, x = market
    plain, informed = (fitting.backtest(y, 0.9, refit=100, realized=each) for each in (None, x))
    assert informed.fz_loss < plain.fz_loss


def test_a_strong_measure_leaves_no_coefficient_negative(rng):
    # Here x² = e², so the measure acts as an arch coefficient of 1.5.
    shocks, theta = rng.normal(size=500), np.array([0, 0, 0, 0.1, 0, 0, 0.1, 1.5])
    later = without_measure(theta, 0.5, shocks, np.ones(500), shocks**2)
    assert_allclose(later[3:], [0.1, 0.9999 * 1.5 / 1.6, 0, 0.9999 * 0.1 / 1.6, 0], atol=1e-12)


def test_nothing_new_to_append_changes_nothing(market):
    y, x = market
    g = fit(y[:500], x)
    assert g.append(y[:0], x).value_at_risk() == g.value_at_risk()
