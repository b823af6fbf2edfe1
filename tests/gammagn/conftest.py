import mpmath as mp
import pytest


class ExactDistribution:
    """The two-piece distribution in 60-digit arithmetic, from its definition."""

    def __init__(self, beta, xi=1, unit_variance=False):
        self.beta, self.c, self.xi = beta, 1 / beta, mp.mpf(xi)
        c = self.c
        self.unit = c**c * mp.sqrt(mp.gamma(c) / mp.gamma(3 * c)) if unit_variance else 1

    def width(self, x):
        return self.unit * (self.xi if x >= 0 else 1 / self.xi)

    def power(self, x):
        return self.c * abs(mp.mpf(x) / self.width(x)) ** self.beta

    def logpdf(self, x):
        area = (self.xi + 1 / self.xi) * self.unit * self.c**-self.c * mp.gamma(1 + self.c)
        return -self.power(x) - mp.log(area)

    def beyond(self, x):
        """The probability of lying farther out than x, on its side."""
        mass = 1 / (1 + self.xi ** (-2 if x >= 0 else 2))
        t = self.power(x)
        if t < 1:
            return mass * (1 - mp.gammainc(self.c, 0, t, regularized=True))
        return mass * mp.gammainc(self.c, t, regularized=True)

    def values(self, x):
        small = self.beyond(x)
        near, far = ("sf", "cdf") if x >= 0 else ("cdf", "sf")
        return {
            "logpdf": self.logpdf(x),
            "pdf": mp.exp(self.logpdf(x)),
            near: small,
            far: 1 - small,
            "log" + near: mp.log(small),
            "log" + far: mp.log1p(-small),
        }

    def quantile_error(self, x, p, name):
        """The relative error of x as the point where `name` equals p, by one Newton step."""
        at = self.values(x)
        return abs((at[name] - mp.mpf(p)) / at["pdf"] / x)


@pytest.fixture
def exact_dist():
    with mp.workdps(60):
        yield ExactDistribution
