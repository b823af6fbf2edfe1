"""The reference is this file's own likelihood, built on SciPy, unless a test names another."""

import json
import pickle
import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import fitting
from fitting._risk import _estimation

# A random sample now and then earns a warning; `test_intervals_cover` checks how seldom.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

# One example, not a random sample: which bound a fading series reaches is a matter of chance.
FADING = np.random.default_rng(0).normal(size=1000) * np.exp(-np.arange(1000) / 125)


class Innovations:
    """The distribution of z, from SciPy's `gennorm`."""

    def __init__(self, params):
        self.beta, self.xi = beta, xi = params.get("beta", 2), params.get("xi", 1)
        self.mean = stats.halfgennorm.mean(beta) * (xi - 1 / xi)
        self.deviation = np.sqrt(stats.gennorm.var(beta) * (xi**2 - 1 + xi**-2) - self.mean**2)

    def unfolded(self, z):
        u = self.mean + self.deviation * z
        return np.where(u < 0, u * self.xi, u / self.xi)

    def pdf(self, z):
        height = 2 * self.deviation / (self.xi + 1 / self.xi)
        return height * stats.gennorm.pdf(self.unfolded(z), self.beta)

    def cdf(self, z):
        v, left = self.unfolded(z), 1 / (1 + self.xi**2)
        beyond = 2 * stats.gennorm.sf(np.abs(v), self.beta)
        return np.where(v < 0, left * beyond, 1 - (1 - left) * beyond)


def volatilities(y, p):
    e, leverage = np.asarray(y) - p["mu"], p.get("leverage", 0)
    variances = [p["omega"] + (p["arch"] + leverage / 2 + p["garch"]) * np.mean(e**2)]
    for shock in e.tolist():
        news = (p["arch"] + leverage * (shock < 0)) * shock**2
        variances.append(p["omega"] + news + p["garch"] * variances[-1])
    return np.sqrt(variances)


def loglik(y, p, step=0):
    p = dict(p)
    s, e, innovations = volatilities(y, p)[:-1], np.asarray(y) - p["mu"], Innovations(p)
    if np.any(step):
        return np.log(
            (innovations.cdf((e + step / 2) / s) - innovations.cdf((e - step / 2) / s)) / step
        ).sum()
    return np.log(innovations.pdf(e / s) / s).sum()


@pytest.fixture(scope="module")
def fitted(simulate):
    return fitting.fit_garch(simulate(3000, arch=0.1, garch=0.8), tail="model")


@pytest.mark.parametrize(
    ("options", "params", "llf"),
    [
        ({"gamma": 2, "skew": False}, [-0.00619041, 0.0107613, 0.153134, 0.805974], -1106.60788),
        ({"skew": False}, [0.0016929, 0.0044788, 0.1308347, 0.8592871, 1.149397], -1002.67024),
        ({}, [-0.0095134, 0.0045784, 0.1300713, 0.8584977, 1.161771, 0.939085], -999.62364),
    ],
)
def test_the_mark_and_pound_benchmark(real_prices, options, params, llf):
    # The first row is the published benchmark of Fiorentini, Calzolari and Panattoni (1996). The
    # other two come from a separate implementation in NumPy, and `loglik` confirms all three.
    returns = pd.read_csv(real_prices / "panel" / "dem2gbp.csv")
    g = fitting.fit_garch(returns, leverage=False, **options)
    assert list(g.params.index) == ["mu", "omega", "arch", "garch", "beta", "xi"][: len(params)]
    assert_allclose(g.params, params, rtol=1e-6, atol=3e-7)
    assert g.llf == pytest.approx(llf, abs=1e-5)
    assert loglik(returns.iloc[:, 0], pd.Series(params, g.params.index)) == pytest.approx(
        llf, abs=1e-5
    )
    if "gamma" in options:  # Their sandwich standard errors
        assert_allclose(g.bse, [0.00918935, 0.00649319, 0.0535317, 0.0724614], rtol=1e-5)


def test_arch_finds_the_same_fit_and_errors(simulate):
    arch = pytest.importorskip("arch")
    y = 100 * simulate(3000, beta=1.7, xi=1)
    g = fitting.fit_garch(y, skew=False)
    start = np.mean((y - g.params["mu"]) ** 2)
    theirs = arch.arch_model(y, o=1, dist="ged").fit(disp="off", backcast=start, tol=1e-12)
    assert_allclose(g.params, theirs.params, atol=2e-4)
    assert g.llf == pytest.approx(theirs.loglikelihood, abs=1e-4)
    assert_allclose(g.bse, theirs.std_err, rtol=0.03)
    assert_allclose(g.volatility, theirs.conditional_volatility, rtol=1e-3)


@pytest.mark.parametrize(
    ("beta", "xi", "step"),
    [(0.7, 1.2, 0), (1, 0.9, 0), (1.4, 0.8, 0), (4, 1, 0), (0.8, 1, 0.002), (1.4, 1.2, 0.01)],
)
def test_it_is_a_maximum_of_the_stated_likelihood(simulate, beta, xi, step):
    y = simulate(1200, 1, beta, xi)
    y = np.round(y / step) * step if step else y
    g = fitting.fit_garch(y, step=step)
    assert g.converged
    assert g.llf == pytest.approx(loglik(y, g.params, step), abs=1e-6)
    assert g.aic == pytest.approx(14 - 2 * g.llf)
    truth = pd.Series([3e-4, 4e-6, 0.05, 0.08, 0.87, beta, xi], g.params.index)
    assert g.llf > loglik(y, truth, step)
    assert (abs(g.params - truth) < 4 * g.bse).all()
    for move in np.vstack([np.diag(g.bse), -np.diag(g.bse)]) / 300:
        assert loglik(y, g.params + move, step) < g.llf + 1e-3 * (beta <= 1 and not step)


@pytest.mark.parametrize("beta", [0.8, 1.3])
@pytest.mark.parametrize("unit", [1e-120, 100, 1e120])
def test_units_do_not_matter(simulate, beta, unit):
    y = simulate(800, 2, beta).round(4)
    a, b = fitting.fit_garch(y), fitting.fit_garch(y * unit)
    assert_allclose(b.params / [unit, unit**2, 1, 1, 1, 1, 1], a.params, rtol=1e-4)
    assert_allclose(b.bse / [unit, unit**2, 1, 1, 1, 1, 1], a.bse, rtol=1e-3)
    assert b.llf + len(y) * np.log(unit) == pytest.approx(a.llf, abs=1e-4)
    assert b.value_at_risk() / unit == pytest.approx(a.value_at_risk(), rel=1e-5)


@pytest.mark.parametrize("xi", [0.7, 1.4])
def test_a_lasting_change_gets_a_stationary_fit(simulate, xi):
    with pytest.warns(RuntimeWarning, match="persistence is on its bound"):
        g = fitting.fit_garch(simulate(1000, 3, xi=xi) * np.repeat([1, 8], 500))
    p, innovations = g.params, Innovations(g.params)
    falls = integrate.quad(lambda z: z * z * innovations.pdf(z), -np.inf, 0)[0]
    assert g.persistence == pytest.approx(p["arch"] + falls * p["leverage"] + p["garch"])
    assert max(g.persistence, p["arch"] + p["leverage"] / 2 + p["garch"]) == pytest.approx(0.9999)
    assert g.converged
    assert np.isnan(g.long_run_volatility)


@pytest.mark.parametrize("level", [0.5, 0.9, 0.999])
def test_tomorrow_against_quadrature(simulate, fitted, level):
    p, innovations = fitted.params, Innovations(fitted.params)
    y = simulate(3000, arch=0.1, garch=0.8)
    s = volatilities(y, p)
    assert_allclose([*fitted.volatility, fitted.next_volatility], s, rtol=1e-10)
    assert_allclose(fitted.std_resid, (y - p["mu"]) / s[:-1], atol=1e-10)
    z = optimize.brentq(lambda z: innovations.cdf(z) - (1 - level), -20, 20, xtol=1e-14)
    mean = integrate.quad(lambda z: z * innovations.pdf(z), -40, z, epsabs=1e-13)[0] / (1 - level)
    assert fitted.value_at_risk(level) == pytest.approx(-p["mu"] - s[-1] * z, rel=1e-9)
    assert fitted.expected_shortfall(level) == pytest.approx(-p["mu"] - s[-1] * mean, rel=1e-7)


def test_the_variance_evolves_along_each_path(simulate):
    y = simulate(1500)
    y.iloc[-1] = -0.04
    g = fitting.fit_garch(y, tail="model")
    p, paths = g.params, g.simulate(20, 200_000, 1)
    e, level = paths - p["mu"], g.long_run_volatility**2
    expected = level + g.persistence ** np.arange(20) * (g.next_volatility**2 - level)
    assert_allclose(np.mean(e**2, axis=0), expected, rtol=0.04)
    news = (p["arch"] + p["leverage"] * (e[:, 0] < 0)) * e[:, 0] ** 2
    second = e[:, 1] / np.sqrt(p["omega"] + news + p["garch"] * g.next_volatility**2)
    assert stats.kstest(second, Innovations(p).cdf).pvalue > 0.001
    worst = np.sort(-paths.sum(axis=1))[-2000:]
    assert g.value_at_risk(0.99, 20, paths=200_000, rng=1) == pytest.approx(worst[0])
    assert g.expected_shortfall(0.99, 20, paths=200_000, rng=1) == pytest.approx(worst.mean())


def test_a_long_horizon_does_not_keep_its_paths(fitted):
    fitted.value_at_risk(horizon=2, paths=50_000)
    tracemalloc.start()
    fitted.value_at_risk(horizon=250, paths=50_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * 8 * 50_000


@pytest.mark.parametrize("price", [3, 1, 0.5])
@pytest.mark.parametrize("noise", [0, 1e-7])
def test_prices_on_a_tick_give_the_risk_of_the_exact_ones(rng, simulate, on_a_tick, price, noise):
    exact = simulate(3000, 4) - 3e-4
    rounded = on_a_tick(exact, price)
    assert (rounded == 0).mean() > 0.1
    rounded += noise * rng.standard_normal(rounded.size)
    a, b = fitting.fit_garch(exact), fitting.fit_garch(rounded)
    assert b.nobs == rounded.size
    assert "taken as rounded" in b.notes[0]
    assert b.params["beta"] == pytest.approx(a.params["beta"], rel=0.25)
    # Rounding adds noise of its own, which the fit may keep. It also moves the estimates, which
    # changes this ratio by about 1% between seeds.
    assert 0.95 < b.volatility.mean() / a.volatility.mean() < 1.03 * rounded.std() / exact.std()


@pytest.mark.parametrize("shift", [0, 1e-3])
@pytest.mark.parametrize("share", [0.1, 0.3, 0.7, 0.9])
def test_stale_days_are_left_out(rng, simulate, share, shift):
    traded = simulate(1000, 5).to_numpy()
    places = rng.integers(0, 1001, round(1000 * share / (1 - share)))
    with pytest.warns(RuntimeWarning, match="left out as stale"):
        g = fitting.fit_garch(np.insert(traded, places, 0) - shift)
    clean = fitting.fit_garch(traded - shift)
    assert g.value_at_risk() == pytest.approx(clean.value_at_risk(), rel=0.01)
    assert g.volatility.notna().all()


def test_a_fine_grid_never_excuses_a_large_tie(simulate):
    for seed in range(30):
        y = np.round(simulate(1000, seed).to_numpy() / 3e-4) * 3e-4
        g = fitting.fit_garch(np.insert(y, np.random.default_rng(seed).integers(0, 990, 250), 0))
        assert g.nobs == np.count_nonzero(y)


def test_holidays_among_rounded_zeros_are_named(rng, simulate):
    y = simulate(3000, 5).round(3).to_numpy()
    places = rng.integers(0, 3000, 200)
    with pytest.warns(RuntimeWarning, match="tied at zero.*drop them"):
        g = fitting.fit_garch(np.insert(y, places, 0))
    assert g.value_at_risk() == pytest.approx(fitting.fit_garch(y).value_at_risk(), rel=0.1)


@pytest.mark.parametrize("place", [0, 400, 1000])
def test_a_halt_does_not_calm_the_forecast(simulate, place):
    traded = simulate(1000, 5).to_numpy()
    with pytest.warns(RuntimeWarning, match=f"40 .*(first from|since) position {place}"):
        g = fitting.fit_garch(np.insert(traded, place, np.zeros(40)))
    assert g.value_at_risk() == fitting.fit_garch(traded).value_at_risk()


def test_independent_returns_get_the_figure_of_a_constant_variance(rng):
    fits = [fitting.fit_garch(y) for y in rng.normal(size=(40, 1000))]
    assert all(g.converged for g in fits)
    # The median of 40 has a standard error of 1%.
    assert np.median([g.value_at_risk() for g in fits]) == pytest.approx(stats.norm.isf(0.01), 0.04)
    assert (
        np.mean(["no clear clustering" in " ".join(g.notes) for g in fits]) > 0.85
    )  # It is a test at 1%.


def test_a_variance_that_nothing_moves(rng):
    # Each large return is followed by small ones, so any weight on the news does harm.
    y = rng.choice([-1, 1], 1000) * rng.uniform(0.5, 1.5, 1000) * np.tile([3, 0.3], 500)
    with pytest.warns(RuntimeWarning, match="No return moves the variance"):
        g = fitting.fit_garch(y, gamma=2, skew=False, leverage=False)
    assert g.bse.notna().tolist() == [True, False, False, False]


def test_ties_taken_as_exact_are_named(simulate, on_a_tick):
    with pytest.warns(RuntimeWarning) as caught:
        g = fitting.fit_garch(on_a_tick(simulate(1500, 4) - 3e-4, 0.5), step=None)
    assert 'Use step="auto"' in str(caught[0].message)
    assert "lower bound" in g.warnings[1]
    assert not g.converged
    assert np.isnan(g.value_at_risk())


@pytest.mark.parametrize(("start", "days"), [(0, 500), (0, 1000), (250, 500), (500, 1000)])
def test_a_stock_that_seldom_moved(rrc, start, days):
    y = rrc.iloc[start : start + days]
    g = fitting.fit_garch(y)
    assert g.converged
    assert 0.3 < g.volatility.mean() / y.std() < 1.5
    assert y.std() / 2 < g.value_at_risk() < 6 * y.std()
    assert "tied at zero" in g.notes[0]
    assert g.warnings or (y == 0).mean() < 0.5


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda y: y[:99], ValueError, "got 99, and a GARCH model needs at least 100"),
        (lambda y: y[:0], ValueError, "too few returns: got 0"),
        (lambda y: 50 * np.exp(y.cumsum()), ValueError, r"like prices.*log_returns"),
        (lambda y: y[::-1], ValueError, "sort_index"),
        (lambda y: y.set_axis(y.index.astype(str))[::-1], ValueError, "sort_index"),
        (lambda y: y * 0, ValueError, "no spread"),
        (lambda y: y.where(y < 0.02, np.inf), ValueError, "infinite"),
        (lambda y: pd.concat([y, y], axis=1), ValueError, "2 columns .*pass each in turn"),
        (lambda y: "prices.csv", TypeError, "read_prices"),
    ],
)
def test_bad_returns(simulate, change, error, message):
    with pytest.raises(error, match=message):
        fitting.fit_garch(change(simulate(400)))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"gamma": 0.8}, ValueError, "beta_to_gamma"),
        ({"gamma": "2"}, TypeError, "one number"),
        ({"gamma": 2, "beta": 2}, ValueError, "only one of them"),
        ({"tail": "t"}, ValueError, '"gpd".*"model"'),
        ({"skew": 0.99}, TypeError, "True or False"),
        ({"step": "yes"}, ValueError, '"auto"'),
        ({"step": 1}, ValueError, "within one step"),
        ({"step": np.full(400, np.nan)}, ValueError, "missing for some"),
    ],
)
def test_bad_options(simulate, options, error, message):
    with pytest.raises(error, match=message):
        fitting.fit_garch(simulate(400), **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y, rng: y[:150], "only 150 returns"),
        (lambda y, rng: rng.uniform(-1, 1, 3000), "upper bound of 50"),
        (lambda y, rng: rng.exponential(1, 1000) - 1, "xi is on its bound"),
        (lambda y, rng: np.exp(y), "No observation is a loss"),
        (lambda y, rng: y.mask(y.index == "2001-05-01", 4.6), r"4.6 at position 86 \(2001-05-01"),
        (lambda y, rng: FADING, "omega is on"),
    ],
)
def test_each_doubt_has_its_message(rng, simulate, change, message):
    with pytest.warns(RuntimeWarning) as caught:
        g = fitting.fit_garch(change(simulate(1000), rng))
    assert g.warnings == tuple(str(item.message) for item in caught)
    assert pd.Series(g.warnings).str.contains(message).any(), g.warnings
    assert "Warning:" in str(g.summary())
    json.dumps(g.to_dict(), allow_nan=False)


def test_a_search_that_stops_short_says_so(simulate, monkeypatch):
    monkeypatch.setattr(_estimation.GarchLikelihood._maximize, "__defaults__", (1,))
    with pytest.warns(RuntimeWarning, match="stopped short"):
        g = fitting.fit_garch(simulate(1000, beta=0.7, xi=1.5))
    assert not g.converged
    assert g.bse.isna().all()


def test_a_harmless_bound_is_a_note(simulate):
    y = simulate(3000, arch=-0.01, leverage=0.18, omega=1e-5, garch=0.85, beta=3)
    g = fitting.fit_garch(y)
    assert g.params["arch"] == pytest.approx(0, abs=1e-12)
    assert "only falls" in g.notes[0]
    assert g.bse.isna().tolist() == [name == "arch" for name in g.params.index]
    mirrored = fitting.fit_garch(-y)
    assert "only rises" in mirrored.notes[0]
    assert mirrored.llf == pytest.approx(g.llf, abs=1e-6)
    assert mirrored.bse["arch"] == pytest.approx(g.bse["leverage"], rel=1e-3)


def test_missing_values_keep_their_place(simulate):
    y = simulate(600)
    y.iloc[[0, 300, -1]] = np.nan
    g = fitting.fit_garch(y)
    assert (g.nobs, g.nmissing) == (597, 3)
    assert g.llf == fitting.fit_garch(y.dropna().tolist()).llf
    assert g.volatility.isna().equals(y.isna())
    assert g.std_resid.index.equals(y.index)


def test_the_result_is_data(fitted):
    ends, narrow = fitted.conf_int(), fitted.conf_int(0.5)
    assert ((ends[0] < narrow[0]) & (narrow[0] < fitted.params) & (narrow[1] < ends[1])).all()
    assert_allclose(narrow[1] - narrow[0], 2 * 0.6745 * fitted.bse, rtol=0.02)
    assert_allclose(np.diag(fitted.cov_params()), fitted.bse**2)
    copy = pickle.loads(pickle.dumps(fitted))
    assert isinstance(copy, fitting.GarchResult)
    assert json.loads(json.dumps(copy.to_dict(), allow_nan=False)) == fitted.to_dict()
    assert f"{fitted.params['garch']:.5g}" in str(fitted.summary())


def test_plots(simulate):
    g = fitting.fit_garch(simulate(600).rename("US$ in A$_"))
    axes = g.plot("all")
    axes[0, 0].figure.canvas.draw()
    assert_allclose(axes[0, 0].lines[0].get_ydata(), g.volatility)
    assert axes[0, 0].get_title() == "Volatility: US$ in A$_"
    with pytest.raises(ValueError, match="kind must be"):
        g.plot("profile")
    plt.close("all")


def test_intervals_cover(simulate):
    truth, held, warned = [3e-4, 4e-6, 0.05, 0.08, 0.87, 1.3, 0.9], [], 0
    for number in range(100):
        g = fitting.fit_garch(simulate(2000, number).to_numpy())
        ends, warned = g.conf_int(), warned + bool(g.warnings)
        held.append((ends[0] < truth) & (ends[1] > truth))
    # `python -m benchmarks.risk coverage` measures 93% to 95%. Of 100 series, one parameter's share
    # has a standard error of 2.5%, and the mean of all seven one of 1.2%.
    assert 0.9 < np.mean(held) < 0.985
    assert np.mean(held, axis=0).min() > 0.83
    assert warned < 5
