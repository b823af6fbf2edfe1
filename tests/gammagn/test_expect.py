import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from scipy.integrate import IntegrationWarning

import gammagn as package
from gammagn import beta_to_gamma, gammagn, ggd, multivariate_gammagn, skew_gammagn
from gammagn._multivariate._projection import gammagn_projection


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def partial_moment(order, beta, xi, low, high):
    """E[|Z|^order; low < Z < high] of the two-piece distribution, by incomplete gamma functions."""
    c, total = 1 / mp.mpf(beta), 0
    for width, near, far in [(mp.mpf(xi), low, high), (1 / mp.mpf(xi), -high, -low)]:
        if far > 0:
            a = (order + 1) * c
            start, stop = (c * (max(end, 0) / width) ** beta for end in (near, far))
            if start < 1:
                part = mp.gammainc(a, 0, min(stop, 1e5)) - mp.gammainc(a, 0, start)
            else:
                part = mp.gammainc(a, start) - (mp.gammainc(a, stop) if stop < start + 1e4 else 0)
            total += width ** (order + 1) * c ** (-order * c) * part / mp.gamma(c)
    return total / (xi + 1 / mp.mpf(xi))


def normals(loc, scale):
    """The normal distribution in every guise that has an `expect`."""
    return [
        gammagn(2, loc, scale),
        ggd(2, loc, scale),
        skew_gammagn(2, 1, loc, scale),
        *(gammagn_projection(2, dim, loc, scale) for dim in (2, 300)),
    ]


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@settings(max_examples=60)
@given(
    beta=powers(-1.3, 3),
    xi=powers(-1, 1),
    scale=powers(-100, 100),
    shift=st.sampled_from([0, 0.3, -7, 1e4, -1e9]),
    tails=st.lists(st.tuples(st.booleans(), powers(-250, 0) | powers(-3, 0)), min_size=2),
    order=st.sampled_from([0, 1, 2]),
    conditional=st.booleans(),
)
def test_partial_moments_anywhere(beta, xi, scale, shift, tails, order, conditional):
    gamma, loc = float(beta_to_gamma(beta)), shift * scale
    dist = skew_gammagn(gamma, xi, loc, scale)
    lb, ub = sorted(dist.ppf(p) if left else dist.isf(p) for left, p in tails[:2])
    got = dist.expect(lambda x: abs((x - loc) / scale) ** order, lb, ub, conditional)
    if lb == ub:
        assert np.isnan(got) if conditional else got == 0
        return
    with mp.workdps(60):
        beta = 1 if math.isinf(gamma) else mp.mpf(gamma) / (mp.mpf(gamma) - 1)
        ends = [(mp.mpf(end) - loc) / scale for end in (lb, ub)]
        exact = partial_moment(order, beta, xi, *ends)
        exact /= partial_moment(0, beta, xi, *ends) if conditional else 1
    assert got == close(float(exact))


@pytest.mark.parametrize("alpha", [0.01, 0.3, 1, 7, 1e4, 1e12, 1e300])
@pytest.mark.parametrize(("loc", "scale"), [(0, 1e-4), (1e9, 1e-3), (-3e30, 1e30)])
def test_mass_and_variance_at_every_shape(alpha, loc, scale):
    dist = ggd(alpha, loc, scale)
    assert dist.expect(lambda x: 1) == close(1)
    assert dist.expect(lambda x: (x - loc) ** 2) == close(scale**2)


@pytest.mark.parametrize("gamma", [1 + 1e-9, 1.01, 4, -1, -0.05])
@pytest.mark.parametrize("dim", [1, 2, 3, 1000])
def test_projections_in_every_dimension(gamma, dim):
    dist = multivariate_gammagn(np.full(dim, 0.07), 1e-8, gamma).project(np.arange(dim) == 0)
    assert dist.expect(lambda x: (x - 0.07) ** 2) == close(dist.var())
    bound = dist.isf(0.01)
    assert dist.expect(lambda x: 1, lb=bound, ub=1e200) == close(dist.sf(bound))


@pytest.mark.parametrize("z", [-3, 8, 40, 1e4])
def test_the_mean_excess_far_in_a_tail(z):
    with mp.workdps(50):
        excess = float(mp.npdf(z) / mp.ncdf(-z) - z)
    for dist in normals(0.5, 0.25):
        lb = 0.5 + 0.25 * z
        assert dist.expect(lambda x, lb=lb: x - lb, lb=lb, conditional=True) == close(excess / 4)
        assert dist.expect(ub=1 - lb, conditional=True) == close(1 - lb - excess / 4)


@pytest.mark.parametrize("lb", [1e9, 1e100, 1e300])
def test_a_tail_narrower_than_a_double_is_its_bound(lb):
    for dist in normals(0, 1):
        assert lb <= dist.expect(lb=lb, conditional=True) == close(lb, rel=1e-14)
        assert dist.expect(lb=lb) == 0


def test_generous_and_narrow_bounds():
    for dist in normals(0.07, 0.01):
        assert dist.expect(lb=-1e300, ub=200) == close(0.07)
        for lb in (0.07, 0.08 - 1e-15, -1e-15, 0.3):
            ub = lb + 3e-15
            assert dist.expect(lambda x: 1, lb, ub) == close((ub - lb) * dist.pdf(lb))


@pytest.mark.parametrize("strike", [*np.random.default_rng(0).uniform(-4, 4, 12), 1.0001, 25])
def test_jumps_and_kinks(strike):
    normal, dist = stats.norm(), gammagn(2)
    assert dist.expect(lambda x: x > strike) == close(normal.sf(strike))
    call = normal.pdf(strike) - strike * normal.sf(strike)
    assert dist.expect(lambda x: max(x - strike, 0)) == close(call)


def test_functions_that_grow_or_are_singular():
    assert gammagn(2, 1, 10).expect(math.exp) == close(math.exp(51))
    assert gammagn(np.inf).expect(lambda x: math.exp(0.9 * x)) == close(1 / (1 - 0.81))
    assert ggd(0.1).expect(lambda x: x**8) == close(ggd.moment(8, 0.1))
    for loc in (0, 0.3):
        dist, root = gammagn(2, loc), 2**-0.25 * math.gamma(0.25) / math.sqrt(math.pi)
        exact = root * special.hyp1f1(0.25, 0.5, -(loc**2) / 2)
        assert dist.expect(lambda x: abs(x) ** -0.5) == close(exact)
        exact = mp.quad(lambda x, loc=loc: mp.log(x) * mp.npdf(x, loc), [0, 1, 20])
        assert dist.expect(math.log, lb=0) == close(float(exact))


def test_scipys_conventions():
    ours, normal = gammagn(2, 1, 2), stats.norm(1, 2)
    for options in [
        {"lb": 2, "ub": -1},
        {"lb": 2, "ub": -1, "conditional": True},
        {"lb": 2, "ub": 2},
        {"func": lambda x: np.exp(1j * x), "complex_func": True},
        {"lb": -9, "ub": 9, "weight": "cos", "wvar": 0.7},
        {"lb": -9, "ub": 9, "weight": "cauchy", "wvar": 0.7},
        {"epsabs": 1e-12, "epsrel": 1e-12, "limit": 100, "full_output": 1},
    ]:
        got, expected = ours.expect(**options), normal.expect(**options)
        assert got == close(expected, rel=1e-7)
        assert type(got) is type(expected)
    assert package.expect(None, (2,), 1, 2, 0, 3, True) == ours.expect(None, 0, 3, True)
    assert pickle.loads(pickle.dumps(ours)).expect() == close(1)


def test_points_reveal_a_narrow_feature():
    got = gammagn(2).expect(lambda x: 0.3 < x < 0.3001, points=[0.3, 0.3001])
    assert got == close(special.ndtr(0.3001) - special.ndtr(0.3))


def test_small_integers_do_not_wrap_round():
    loc, lb = np.uint8(128), np.array([10], "uint8")
    got = gammagn.expect(lambda x: 1, (np.int8(2),), loc, np.uint8(50), lb)
    assert got == close(special.ndtr(118 / 50))


def test_invalid_parameters_give_nan():
    for dist in [gammagn(0.5), ggd(2, scale=-1), skew_gammagn(2, 0), gammagn(2, np.nan)]:
        assert np.isnan(dist.expect())
    assert np.isnan(gammagn(2).expect(lb=np.nan))


def test_a_missed_accuracy_is_reported_and_its_remedy_works():
    dist = gammagn(np.inf)
    with pytest.warns(IntegrationWarning, match="Raise limit"):
        dist.expect(lambda x: math.cos(900 * x))
    got = dist.expect(lambda x: math.cos(900 * x), limit=10**4)
    assert got == pytest.approx(1 / (1 + 900**2), abs=1e-10)
    with pytest.warns(IntegrationWarning, match="diverges"):
        dist.expect(lambda x: 1 / abs(x))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gammagn.expect(), r"shapes, \(gamma,\)"),
        (lambda: gammagn([2, 4]).expect(), "one number as gamma"),
        (lambda: gammagn(2).expect(lower=0), "'lower' is not one"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
