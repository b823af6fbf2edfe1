import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

from gammagn import multivariate_gammagn as mv

INF = np.inf


def equicorrelated(dim, rho, gamma):
    return mv(None, rho + (1 - rho) * np.eye(dim), gamma)


def test_bivariate_boxes_match_mpmath(reference):
    rows = reference("boxes")
    computed = [
        equicorrelated(2, rho, gamma).cdf([x1, y1], [x0, y0])
        for gamma, rho, x0, x1, y0, y1, _ in rows
    ]
    assert rows[:, -1].min() > 0
    assert_allclose(computed, rows[:, -1], rtol=1e-9)


def test_the_papers_tables_match_mpmath(reference):
    rows = reference("paper_tables")
    rhos = {2: 0, 3: 0.5, 4: -0.7}
    computed = [
        (mv(gamma=gamma) if table == 1 else equicorrelated(2, rhos[table], gamma)).cdf(x)
        for table, gamma, x, _ in rows
    ]
    assert_allclose(computed, rows[:, -1], rtol=1e-10)


def test_independent_normals_far_in_the_tail():
    x = np.array([[-26, -26], [-37, 5], [-1e-9, -30], [8, 8]])
    dist = mv([1, 2], [4, 9])
    assert_allclose(dist.cdf([1, 2] + x * [2, 3]), special.ndtr(x).prod(axis=1), rtol=1e-10)


@pytest.mark.parametrize("gamma", [1 + 1e-15, 1.01, 3, INF, -0.5, -1e-3])
@pytest.mark.parametrize("rho", [-1 + 1e-12, -0.3, 0.999999])
def test_a_quadrant_is_an_angle(gamma, rho):
    dist = mv(None, [[1, rho], [rho, 1]], gamma)
    assert_allclose(dist.cdf([0, 0]), np.arccos(-rho) / (2 * np.pi), rtol=1e-10)


@settings(max_examples=60)
@given(
    log_c=st.floats(-12, 3.5),
    rho=st.floats(-0.9999, 0.9999),
    log_energy=st.floats(-2, 5),
    cuts=st.lists(st.integers(-100, 100), min_size=6, max_size=6, unique=True),
    open_ends=st.tuples(st.booleans(), st.booleans()),
)
def test_four_parts_add_up_to_the_box(log_c, rho, log_energy, cuts, open_ends):
    c = np.exp(log_c)
    dist = equicorrelated(2, rho, 1 / (1 - c) if c != 1 else INF)
    x, y = np.sort(np.reshape(cuts, (2, 3))) / 101 * (2 + np.exp(log_energy) / c) ** c
    x[0], y[2] = np.where(open_ends, [-INF, INF], [x[0], y[2]])
    parts = dist.cdf(list(itertools.product(x[1:], y[1:])), list(itertools.product(x[:2], y[:2])))
    assert_allclose(parts.sum(), dist.cdf([x[2], y[2]], [x[0], y[0]]), rtol=1e-9, atol=1e-290)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_scipys_conventions_for_limits(dim):
    dist, ones = equicorrelated(dim, 0.4, 4), np.ones(dim)
    inside = dist.cdf(ones, -ones)
    assert dist.cdf(-ones, ones) == (-1) ** dim * inside
    x = np.outer([INF, -INF, np.nan, 1e300, -1e300], ones)
    assert_allclose(dist.cdf(x), [1, 0, np.nan, 1, 0], atol=1e-12)
    assert_allclose(dist.cdf(ones, np.outer([1, -1, np.nan], ones)), [0, inside, np.nan])


def test_a_long_batch_gives_what_single_points_give():
    dist = equicorrelated(2, -0.4, -2)
    x = dist.rvs(300, 0)
    assert_allclose(dist.cdf(x)[::37], [dist.cdf(row) for row in x[::37]], rtol=1e-13)


@pytest.mark.parametrize("dim", [2, 3, 6])
def test_order_two_agrees_with_the_normal(dim, parameters):
    loc, shape = parameters(dim)
    x, lower = loc + np.linspace(0.2, 1.5, dim), np.where(np.arange(dim) % 2, -INF, loc - 1)
    normal = stats.multivariate_normal(loc, shape, seed=0).cdf(x, lower_limit=lower)
    assert_allclose(mv(loc, shape).cdf(x, lower), normal, atol=1e-4, rtol=0)


@pytest.mark.parametrize(("dim", "low", "high"), [(3, -1, 2), (5, -INF, -1), (10, -INF, 4)])
def test_laplace_is_a_gamma_mixture_of_normals(dim, low, high):
    # Given the variance and one common factor, the coordinates are independent.
    rho, mixing = 0.5, stats.gamma((dim + 1) / 2, scale=2)
    deviation, step = np.linspace(1e-3, 12, 1500, retstep=True)
    factor, weights = special.roots_hermitenorm(100)
    above, below = (
        special.ndtr((limit / deviation[:, None] - np.sqrt(rho) * factor) / np.sqrt(1 - rho))
        for limit in (high, low)
    )
    density = mixing.pdf(deviation**2) * 2 * deviation
    exact = step * density @ (above - below) ** dim @ weights / weights.sum()
    assert_allclose(equicorrelated(dim, rho, INF).cdf(high, low), exact, atol=1e-4, rtol=0)


@pytest.mark.parametrize("dim", [3, 10])
def test_near_uniform_boxes_are_volumes(dim):
    half = 0.99 / np.sqrt(dim)
    ball = np.pi ** (dim / 2) / special.gamma(dim / 2 + 1)
    computed = mv(np.zeros(dim), gamma=1 + 1e-9).cdf(half, -half)
    assert_allclose(computed, (2 * half) ** dim / ball, atol=1e-4, rtol=0)


@pytest.mark.parametrize("gamma", [1.001, 1.4, -0.3, -0.002])
def test_an_orthant_does_not_depend_on_the_order(gamma):
    assert_allclose(equicorrelated(5, 0.5, gamma).cdf(0), 1 / 6, atol=1e-4, rtol=0)


@pytest.mark.parametrize("gamma", [1.001, 4, -0.2])
def test_one_limit_is_a_projection_and_more_effort_helps(gamma, parameters):
    dist = mv(*parameters(4), gamma)
    x = dist.project([0, 0, 1, 0]).ppf(0.2)
    assert_allclose(dist.cdf([INF, INF, x, INF], abseps=1e-6), 0.2, atol=1e-6, rtol=0)


def test_the_default_is_repeatable_and_a_seed_rescrambles():
    dist, x = equicorrelated(3, 0.3, 4), [[0.5, 1, 0], [1, 1, 1]]
    assert_array_equal(dist.cdf(x), [dist.cdf(x[0]), dist.cdf(x[1])])
    assert dist.cdf(x[0], random_state=1) == dist.cdf(x[0], random_state=1)
    assert 0 < abs(dist.cdf(x[0], random_state=np.random.default_rng(1)) - dist.cdf(x[0])) < 2e-4


def test_a_missed_tolerance_warns_at_the_caller():
    with pytest.warns(RuntimeWarning, match="missed abseps=0.0001 at 1 of 1.*maxpts=1000") as seen:
        equicorrelated(8, 0.3, 4).cdf(1, maxpts=1000)
    assert seen[0].filename == __file__
    with pytest.warns(RuntimeWarning, match="missed abseps=1e-12") as seen:
        mv.cdf([0, INF, INF], np.zeros(3), abseps=1e-12)
    assert seen[0].filename == __file__


@pytest.mark.slow
@pytest.mark.parametrize("gamma", [1.001, 1.3, 4, -1, -0.1])
def test_ten_dimensions_against_counted_draws(gamma, parameters):
    dist = mv(None, parameters(10)[1], gamma)
    edge = dist.project(np.eye(10)[0]).ppf(0.95)
    counted = np.mean([(dist.rvs(10**6, seed) < edge).all(axis=1).mean() for seed in range(50)])
    assert abs(dist.cdf(edge) - counted) < 1e-4 + 4 * np.sqrt(0.25 / 5e7)


@pytest.mark.parametrize("gamma", [1.2, 2, 4, -3, -0.02])
def test_a_tight_tolerance_holds_against_bivariate_quadrature(gamma, parameters):
    dist = mv(None, parameters(3)[1], gamma)
    edge = dist.project([1, 0, 0]).ppf(0.8)
    exact = dist.marginal([0, 2]).cdf([edge, edge / 2], [-edge, -INF])
    computed = dist.cdf([edge, INF, edge / 2], [-edge, -INF, -INF], abseps=1e-6)
    assert_allclose(computed, exact, atol=1e-6, rtol=0)


def test_the_heaviest_tails_leave_only_the_orthant():
    assert_allclose(equicorrelated(3, 0.5, -1e-200).cdf(1e300), 1 / 4, atol=1e-4, rtol=0)


@pytest.mark.parametrize(("rho", "tail"), [(0.9999, 5e-5), (0.98, 2e-6)])
def test_a_tight_tolerance_finds_a_rare_corner_or_warns(rho, tail, recwarn):
    # Given their common factor, the normal coordinates are independent.
    limit, (factor, step) = stats.norm.isf(tail), np.linspace(-9, 9, 9001, retstep=True)
    given = special.ndtr((limit - np.sqrt(rho) * factor) / np.sqrt(1 - rho))
    exact = step * stats.norm.pdf(factor) @ given**3
    for seed in range(3):
        recwarn.clear()
        dist = equicorrelated(3, rho, 2)
        computed = dist.cdf(limit, abseps=1e-6, maxpts=1_600_000, random_state=seed)
        assert abs(computed - exact) < 1e-6 or "missed abseps" in str(recwarn.pop().message)
