import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import fitting
from fitting._risk import risk_figures
from fitting._risk._forecast import Forecast
from fitting._risk._innovations import ParetoTail, Semiparametric

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.fixture(scope="module")
def fitted(google):
    return fitting.fit_garch(google)


@pytest.mark.parametrize("shape", [-0.2, 0, 0.1, 0.3])
def test_a_large_sample_gives_scipys_distribution(shape):
    truth = stats.genpareto(shape, 1.5, 0.6)
    tail = ParetoTail.fitted(truth.ppf(np.arange(100_001) / 100_001))
    assert_allclose(tail[:3], [1.5, shape, 0.6], atol=3e-3)
    exact = ParetoTail(1.5, shape, 0.6, 100)
    assert exact.isf(0.02) == pytest.approx(truth.isf(0.02))
    assert exact.mean_beyond(3) == pytest.approx(truth.expect(lb=3, conditional=True))


@pytest.mark.parametrize("excesses", [[0] * 10, [1] * 10, [0] * 9 + [1e6]])
def test_degenerate_excesses_give_a_tail_with_a_variance(excesses):
    tail = ParetoTail.fitted(1.0 + np.array([0, *excesses]))
    assert -0.5 < tail.shape < 0.5
    assert tail.mean_beyond(1.0) == pytest.approx(1 + np.mean(excesses))


@pytest.mark.parametrize("probability", [1e-4, 0.01, 11 / 106, 0.11, 0.3, 0.5])
def test_the_mean_below_a_quantile_against_quadrature(rng, probability):
    innovations = Semiparametric(np.sort(rng.standard_t(5, 105)))

    def quantile(p):
        return innovations.ppf(np.array([p]))[0]

    knots = [k / 106 for k in range(11, 53) if k / 106 < probability]
    mean = (
        integrate.quad(quantile, 0, probability, points=knots or None, limit=200)[0] / probability
    )
    assert_allclose(innovations.lower_tail(probability), [quantile(probability), mean], rtol=1e-6)


def test_the_body_is_the_residuals_own(fitted):
    z = np.quantile(fitted.std_resid, 0.2, method="weibull")
    expected = -fitted.params["mu"] - fitted.next_volatility * z
    assert fitted.value_at_risk(0.8) == pytest.approx(expected)


@pytest.mark.parametrize("days", [100, 1000])
def test_figures_are_continuous_and_rise_with_the_level(simulate, days):
    g = fitting.fit_garch(simulate(days))
    levels = np.r_[np.linspace(0.5, 0.99, 50), 0.999, 0.999999]
    var, es = np.transpose([risk_figures(g, level)[:2] for level in levels])
    assert (np.diff(var) > 0).all()
    assert (np.diff(es) > 0).all()
    assert (es > var).all()
    joint = 1 - (days // 10 + 1) / (days + 1)
    assert_allclose(risk_figures(g, joint - 1e-9)[:2], risk_figures(g, joint + 1e-9)[:2], rtol=1e-5)


def test_student_innovations_get_their_shortfall(rng):
    # The truth is SciPy's t(4). From 600 losses its 99% shortfall has a standard error of 2%.
    y, truth = rng.standard_t(4, 60_000), stats.t(4)
    shortfall = truth.expect(lb=truth.isf(0.01), conditional=True)
    pareto, model = (fitting.fit_garch(y, tail=tail) for tail in ("gpd", "model"))
    assert pareto.params.equals(model.params)
    drift = y.std() / pareto.next_volatility
    assert pareto.expected_shortfall() * drift == pytest.approx(shortfall, rel=0.08)
    assert model.expected_shortfall() < 0.96 * pareto.expected_shortfall()


def test_a_hundred_returns_give_sensible_figures(rng):
    # The normal's 99% shortfall is 2.665.
    fits = [fitting.fit_garch(y) for y in rng.normal(size=(30, 100))]
    ratios = np.array([g.expected_shortfall() / g.next_volatility for g in fits]) / 2.665
    assert 0.95 < np.median(ratios) < 1.3
    assert ((ratios > 0.5) & (ratios < 2.2)).all()


def test_simulation_uses_the_same_tails(fitted, rng):
    losses = -fitted.simulate(2, 1_000_000, rng)[:, 0]
    for level in (0.6, 0.99, 0.999):  # Within four binomial standard errors
        error = (level * (1 - level) / losses.size) ** 0.5
        assert np.mean(losses <= fitted.value_at_risk(level)) == pytest.approx(level, abs=4 * error)
    worst = np.sort(losses)[-10_000:]
    figures = risk_figures(fitted, 0.99)
    assert figures.expected_shortfall == pytest.approx(worst.mean(), rel=0.02)
    assert figures.expected_shortfall_percent == pytest.approx(-100 * np.expm1(-worst).mean(), 0.02)
    assert figures.value_at_risk_percent == pytest.approx(100 * (1 - np.exp(-figures[0])))
    totals = np.sort(-fitted.simulate(5, 20_000, 3).sum(axis=1))[-200:]
    assert_allclose(risk_figures(fitted, 0.99, 5, 20_000, 3)[:2], [totals[0], totals.mean()])


def test_the_summary_and_the_plot_show_the_tail(fitted):
    tail = fitted.to_dict()["gpd"]
    assert tail["exceedances"] == (-fitted.std_resid > tail["threshold"] + 1e-12).sum() == 104
    text = " ".join(str(fitted.summary()).split())
    assert f"shape {tail['shape']:.3f}" in text
    assert "beta is the tail exponent" in text
    (line,) = (line for line in fitted.plot("tails").lines if "GPD" in line.get_label())
    assert line.get_ydata()[0] == pytest.approx(105 / 1047 / tail["scale"])
    plt.close("all")


def test_mean_squares_against_quadrature(rng):
    innovations = Semiparametric(np.sort(rng.normal(size=105)))
    z = innovations.ppf((np.arange(10**6) + 0.5) / 10**6)
    expected = np.mean(z * z * (z < 0)), np.mean(z * z * (z > 0))
    assert_allclose(innovations.mean_squares, expected, rtol=2e-3)


@pytest.mark.parametrize(("garch", "persistence"), [(0.6, 0.2 * 1.44 + 0.6), (0.79, 0.9999)])
def test_residuals_with_a_large_variance_do_not_make_paths_explode(rng, garch, persistence):
    # Every z² is 1.44, so the variance follows one path. With garch = 0.79 it would grow by 7.8%.
    innovations = Semiparametric(np.repeat([-1.2, 1.2], 50_000))
    theta = np.array([0, 0, 0, 0, 0.2, 0, garch, 0])
    *_, last = Forecast(0.0, 1.0, 1.0, theta, innovations).days(21, 101, rng)
    assert np.median(last**2) == pytest.approx(1.44 * persistence**20, rel=1e-3)
