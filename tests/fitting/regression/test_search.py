"""The parts of the search, each against a slow and plain computation of the same thing."""

import numpy as np
import pytest
from scipy import optimize, stats

from fitting import GammaGNRegression
from fitting._regression import _long_samples, _solver, _vertices


@pytest.fixture
def as_long(monkeypatch):
    """Treat every sample as long, since those that are take too much time."""
    monkeypatch.setattr(_solver, "is_long", lambda _: True)


def problem(beta, n, k, seed=0):
    rng = np.random.default_rng(seed)
    exog = np.c_[np.ones(n), rng.normal(size=(n, k - 1))]
    return stats.gennorm.rvs(beta, size=n, random_state=rng), exog


def total(resid, beta):
    return np.sum(np.where(abs(resid) < 1e-9, 0, abs(resid)) ** beta, axis=-1)


@pytest.mark.parametrize("beta", [0.15, 0.5, 0.8, 0.99])
@pytest.mark.parametrize("tied", [False, True])
def test_the_bounds_on_an_edge_never_hide_a_better_vertex(beta, tied):
    y, exog = problem(0.8, 300, 3)
    y = np.round(3 * y) if tied else y
    rng, moves = np.random.default_rng(1), 0
    for _ in range(40):
        points = rng.choice(abs(y).argsort()[:40], 3, replace=False)
        resid = y - exog @ np.linalg.solve(exog[points], y[points])
        edge = exog @ np.linalg.solve(exog[points], [1, 0, 0])
        vertex = _vertices._Vertex(resid, beta, 1e-9)
        rows = np.flatnonzero((vertex.resid != 0) & (abs(edge) > 1e-8))
        lengths = sorted(vertex.resid[rows] / edge[rows], key=abs)[:20]
        best = total(vertex.resid - np.outer([0, *lengths], edge), beta).min()
        move = vertex.best_neighbor(edge, 20)
        assert (move[1] if move else vertex).total == pytest.approx(best, abs=1e-8)
        moves += bool(move)
    assert moves


@pytest.mark.parametrize("beta", [0.4, 0.8])
def test_a_short_sample_stands_for_a_long_one(beta):
    y, exog = problem(beta, 20_000, 3)
    basis, near = np.linalg.qr(exog)[0], abs(y) < np.quantile(abs(y), 0.05)
    rows, resid = _long_samples._shortened(basis, y, near, beta)
    for move in np.random.default_rng(0).normal(0, 0.3, (5, 3)):
        change = total(y - basis @ move, beta) - total(y, beta)
        short = total(resid - rows @ move, beta) - total(resid, beta)
        assert short == pytest.approx(change, abs=2e-3)


@pytest.mark.parametrize("outlier", [0, 1e9])
def test_a_long_sample_gets_the_best_observation(outlier, as_long):
    y = problem(0.7, 10_001, 1)[0] + 3
    y[0] += outlier
    central = np.sort(y)[len(y) // 2 - 200 : len(y) // 2 + 200]
    best = central[total(y - central[:, None], 0.7).argmin()]
    assert GammaGNRegression(y, beta=0.7).fit().params[0] == pytest.approx(best, abs=1e-8)


def test_the_search_of_long_samples_is_no_worse_than_that_of_short_ones(monkeypatch):
    y, exog = problem(0.8, 10_001, 4)
    exog[:, -1] = np.arange(len(y)) < 5
    model = GammaGNRegression(y, exog, beta=0.8)
    short = model.fit().llf
    monkeypatch.setattr(_solver, "is_long", lambda _: True)
    assert model.fit().llf >= short - 1e-6


def test_a_long_sample_with_many_exact_points_has_no_maximum(as_long):
    y, exog = problem(1.3, 10_000, 2)
    y[::2] = 0
    with pytest.warns(RuntimeWarning, match=f"no maximum.* {len(y) // 2} of {len(y)}"):
        GammaGNRegression(y + exog @ [1, 2], exog).fit()


@pytest.mark.parametrize("beta", [1.4, 2, 4])
def test_leaving_out_the_start_from_median_regression_loses_nothing(beta, monkeypatch):
    models = [GammaGNRegression(*problem(beta, 400, 3, seed)) for seed in range(5)]
    found = [model.fit().llf for model in models]
    monkeypatch.setattr(_solver._Search, "is_only_maximum", lambda *_: False)
    np.testing.assert_allclose([model.fit().llf for model in models], found, rtol=0, atol=1e-8)


def test_a_part_of_the_sample_on_another_line_does_not_hide_the_higher_maximum():
    y, exog = problem(2, 600, 2)
    result = GammaGNRegression(y + 40 * exog[:, 1] * (np.arange(600) < 250), exog).fit()
    assert abs(result.params[1]) < 1  # Least squares, near which there is a maximum too, gives 16.


@pytest.mark.parametrize("beta", [1.02, 1.3, 3, 40])
@pytest.mark.parametrize("unit", [1e-120, 1, 1e120])
def test_a_convex_fit_is_the_minimum_in_any_unit(beta, unit):
    y, exog = problem(1.5, 80, 2)
    found = GammaGNRegression(unit * y, exog, beta=beta).fit().params[:2] / unit

    def norm(coefficients):
        return np.linalg.norm(y - exog @ coefficients, beta)

    simplex = optimize.minimize(norm, [0, 0], method="Nelder-Mead", tol=1e-12)
    assert norm(found) <= simplex.fun * (1 + 1e-10)


def test_a_minimax_fit_centers_a_dummy_that_does_not_touch_the_edges():
    rng = np.random.default_rng(0)
    y = np.r_[3 + np.array([-0.6, -0.5, -0.4, 0.1, 0.7]), rng.uniform(-1, 1, 295)]
    exog = np.c_[np.ones(300), np.arange(300) < 5]
    fitted = GammaGNRegression(y, exog, beta=1e6).fit().fittedvalues[0]
    assert fitted == pytest.approx(3.05, abs=0.005)  # The midrange of the five
