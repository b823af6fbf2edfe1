"""Our statistics keep the values and conventions of SciPy's generic methods."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from gammagn import beta_to_gamma, gammagn, ggd, skew_gammagn, to_gennorm

LOC, SCALE = np.array([0, -1.5, 2])[:, None, None], np.array([2, 0.3, 0, -1, np.nan])[:, None]
CALLS = {
    "stats": lambda d, *p: d.stats(*p, moments="mvsk"),
    "some stats": lambda d, *p: d.stats(*p, "kv"),
    "one stat": lambda d, *p: d.stats(*p, moments="s"),
    "mean, var, std": lambda d, *p: (d.mean(*p), d.var(*p), d.std(*p)),
    "median": lambda d, *p: d.median(*p),
    "entropy": lambda d, *p: d.entropy(*p),
    "support": lambda d, *p: d.support(*p),
    "moment": lambda d, *p: [d.moment(order, *p) for order in range(7)],
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize(
    "parameters",
    [(4, 0, 1), (-0.7, 1, 2), (0.5, 0, 1), (4, 0, -1), ([1.5, np.inf, 0.5, -2], LOC, SCALE)],
    ids=["standard", "heavy", "bad shape", "bad scale", "arrays"],
)
def test_against_gennorm(name, parameters):
    ours = CALLS[name](gammagn, *parameters)
    with np.errstate(all="ignore"):
        theirs = CALLS[name](stats.gennorm, *to_gennorm(*parameters))
    assert_allclose(ours, theirs, rtol=1e-12, atol=1e-14, strict=True)
    assert isinstance(ours, tuple) == isinstance(theirs, tuple)


@pytest.mark.parametrize("order", range(6))
def test_skewed_moments_about_any_point_against_quadrature(order):
    frozen = skew_gammagn(3, 0.6, 1.5, 2)
    wanted = frozen.expect(lambda x: x**order)
    assert frozen.moment(order) == pytest.approx(wanted, rel=1e-8)
    assert_allclose(skew_gammagn.moment(order, [3, 3], 0.6, 1.5, [2, 2]), wanted, rtol=1e-8)


def test_the_skewed_mean_and_median_with_arrays_of_shapes():
    shapes = ([3, -2, 0.5], [[0.6], [1], [-1]], 1.5, 2)
    assert_allclose(skew_gammagn.mean(*shapes), skew_gammagn.moment(1, *shapes), rtol=1e-14)
    halves = [[0.5, 0.5, np.nan]] * 2 + [[np.nan] * 3]
    assert_allclose(skew_gammagn.cdf(skew_gammagn.median(*shapes), *shapes), halves, rtol=1e-14)


def test_moments_that_overflow_keep_their_zeros():
    gamma = float(beta_to_gamma(1e-4))
    assert gammagn.stats(gamma, moments="mvsk") == (0, np.inf, 0, np.inf)
    assert skew_gammagn.stats(gamma, [1], moments="ms") == (0, 0)
    assert (gammagn.moment(3, gamma), skew_gammagn.moment(3, gamma, [1])) == (0, 0)


@pytest.mark.parametrize("order", [1.5, -1])
def test_a_bad_order(order):
    with pytest.raises(ValueError, match=f"got order {order}"):
        ggd.moment(order, 2)


@pytest.mark.parametrize("theta", [(4, 1, 2), (0.5, 1, 2), (4, 1, 0), (4, np.nan, 1)])
@pytest.mark.parametrize("x", [[0, 1, -3], [[0, 1], [2, 5]], [1, np.nan], [1, np.inf], []])
def test_nnlf_against_gennorm(theta, x):
    wanted = stats.gennorm.nnlf(to_gennorm(*theta), x)
    assert_allclose(gammagn.nnlf(theta, x), wanted, rtol=1e-14, strict=True)
