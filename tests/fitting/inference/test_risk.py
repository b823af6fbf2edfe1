import tracemalloc

import numpy as np
import pytest
from scipy import integrate, stats

import fitting


def known(gamma, xi=None, loc=0.001, scale=0.02):
    return fitting.fit(
        loc + scale * np.array([-0.1, 0, 0.1]), gamma=gamma, xi=xi, loc=loc, scale=scale
    )


def test_the_normal_figures():
    res, z = known(2), stats.norm.ppf(0.99)
    assert res.value_at_risk(0.99) == pytest.approx(0.02 * z - 0.001, rel=1e-10)
    shortfall = 0.02 * stats.norm.pdf(z) / 0.01 - 0.001
    assert res.expected_shortfall(0.99) == pytest.approx(shortfall, rel=1e-10)


def test_the_uniform_limit():
    res = known(1 + 1e-9, loc=0, scale=1)
    assert (res.value_at_risk(0.7), res.expected_shortfall(0.7)) == pytest.approx((0.4, 0.7))


@pytest.mark.parametrize("gamma", [1.2, 4, np.inf, -1.5])
@pytest.mark.parametrize("xi", [None, 0.7, 3])
@pytest.mark.parametrize("level", [0.5, 0.8, 0.9999])
def test_closed_forms_against_quadrature(gamma, xi, level):
    res = known(gamma, xi, loc=0.3, scale=2)
    dist, edge = res.dist, -res.value_at_risk(level)
    pieces = [-np.inf, min(edge, 0.3)], [min(edge, 0.3), edge]
    mass = integrate.tanhsinh(dist.pdf, *np.transpose(pieces)).integral.sum()
    mean = integrate.tanhsinh(lambda x: x * dist.pdf(x), *np.transpose(pieces)).integral.sum()
    assert mass == pytest.approx(1 - level, rel=1e-8)
    assert res.expected_shortfall(level) == pytest.approx(-mean / mass, rel=1e-8)


def test_a_fit_that_is_no_estimate_gives_no_figure():
    with pytest.warns(RuntimeWarning, match="no interior maximum"):
        res = fitting.fit(np.r_[np.zeros(400), -1, 2])
    assert np.isnan([res.value_at_risk(), res.expected_shortfall(0.99, 10)]).all()


def test_a_simulated_sum_of_normals():
    res, ten_days = known(2), known(2, loc=0.01, scale=0.02 * 10**0.5)
    assert res.value_at_risk(0.99, 10) == pytest.approx(ten_days.value_at_risk(), rel=0.01)
    assert res.expected_shortfall(0.99, 10) == pytest.approx(
        ten_days.expected_shortfall(), rel=0.01
    )


def test_simulation_follows_its_seed():
    first, same, other = (known(4).value_at_risk(0.9, 2, paths=5000, rng=s) for s in (1, 1, 2))
    assert first == same != other


def test_simulation_does_not_hold_every_path():
    res, paths = known(2, loc=0, scale=1), 12 * 10**6
    res.value_at_risk(0.99, 2)
    tracemalloc.start()
    try:
        loss = res.value_at_risk(0.99, 2, paths=paths)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * paths / 2
    assert loss == pytest.approx(2**0.5 * stats.norm.ppf(0.99), rel=0.003)


@pytest.mark.parametrize("method", ["value_at_risk", "expected_shortfall"])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"level": 0.01}, r"worst 1% of outcomes use 0\.99$"),
        ({"level": 99}, r"for 99% use 0\.99$"),
        ({"level": 1}, "below 1"),
        ({"level": np.nan}, "got nan"),
        ({"horizon": 0}, "horizon must be"),
        ({"horizon": 2.5}, "horizon must be"),
        ({"horizon": 2, "paths": 500}, "use paths=10000 or more"),
    ],
)
def test_mistakes_are_explained(method, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(known(2), method)(**arguments)


def test_price_ratios_get_a_warning():
    res = fitting.fit(np.random.default_rng(0).normal(1, 0.01, 200))
    for figure in (res.value_at_risk, res.expected_shortfall):
        with pytest.warns(RuntimeWarning, match="No observation is a loss"):
            assert figure() < 0
