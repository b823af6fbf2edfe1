"""What is audited: every path of the real samplers, and samplers broken on purpose."""

from functools import partial

import numba
import numpy as np
from scipy import stats

from gammagn import Ziggurat, beta_to_gamma, gammagn, multivariate_gammagn, skew_gammagn
from gammagn._kernels._drawing import _draw, _layers, _strips
from gammagn._sampling import new_key, rows_per_block, table_for
from gammagn.numba import rvs

from .checks import Case

GAMMAS = (1.001, 1.01, 1.5, 2, 4, 50, np.inf, -2.8, float(beta_to_gamma(0.3)))


def both_halves(z: Ziggurat, xi: float = 1.0) -> np.ndarray:
    return np.r_[-z.x[1:-1] / xi, z.x[1:] * xi]


@numba.njit
def _in_a_loop(rng, gamma, size):
    out = np.empty(size)
    for i in range(size):
        out[i] = rvs(rng, gamma)
    return out


def one_at_a_time(gamma: float) -> Case:
    """Return `gammagn.numba.rvs`, whose strips take the place of the Ziggurat's layers."""

    def draw(size, seed):
        return _in_a_loop(np.random.default_rng(seed), float(gamma), size)

    index = np.searchsorted(_strips._BOUNDS, 1 - 1 / gamma, "right") - 1
    edges = _strips._TABLE[_strips._STARTS[index] : _strips._STARTS[index + 1], 0]
    return Case(f"`gammagn.numba`, γ = {gamma:g}", draw, gammagn(gamma), np.r_[-edges[1:], edges])


def correct() -> list[Case]:
    def tabled(name, gamma, layers=1024, **options):
        z = Ziggurat(gamma, layers)
        return Case(name, partial(z.sample, **options), gammagn(gamma), both_halves(z))

    def table_free(gamma):
        def draw(size, seed):
            return gammagn.rvs(np.full(size, gamma), random_state=seed)

        return Case(f"no table, γ = {gamma:g}", draw, gammagn(gamma))

    skewed = skew_gammagn(4, 0.6)
    return [
        *(tabled(f"γ = {gamma:.4g}", gamma) for gamma in GAMMAS),
        tabled("128 layers, γ = 4", 4, 128),
        tabled("float32, γ = 4", 4, dtype=np.float32),
        table_free(1.01),
        table_free(-2.8),
        *map(one_at_a_time, (1.001, 4, -0.15)),
        Case("skewed, γ = 4, xi = 0.6", skewed.rvs, skewed, both_halves(Ziggurat(4), 0.6)),
        *_multivariate(4),
    ]


class _SignedRadius:
    """The Mahalanobis radius with a random sign, from SciPy's gamma distribution alone."""

    def __init__(self, c, dim):
        self.radius = stats.gengamma(dim * c, 1 / c, scale=c**-c)

    def sf(self, x):
        return np.where(x > 0, self.radius.sf(abs(x)) / 2, 1 - self.radius.sf(abs(x)) / 2)

    def cdf(self, x):
        return self.sf(-x)

    def isf(self, q):
        return np.sign(0.5 - q) * self.radius.isf(2 * np.minimum(q, 1 - q))

    def ppf(self, q):
        return -self.isf(q)


def _multivariate(gamma: float) -> list[Case]:
    shape = np.array([[1, 0.5, -0.3], [0.5, 2, 0.1], [-0.3, 0.1, 0.7]])
    dist, weights = multivariate_gammagn(np.zeros(3), shape, gamma), np.array([1, -2, 0.5])
    inverse, block = np.linalg.inv(shape), rows_per_block(3)

    def radius(size, seed):
        x = dist.rvs(size, seed)
        return np.copysign(np.sqrt(np.einsum("ij,ij->i", x @ inverse, x)), x[:, 2])

    def projection(size, seed):
        return dist.rvs(size, seed) @ weights

    return [
        Case(f"3-D radius, γ = {gamma}", radius, _SignedRadius(1 - 1 / gamma, 3), block=block),
        Case(f"3-D weighted sum, γ = {gamma}", projection, dist.project(weights), block=block),
    ]


def broken(layers: int, truncation: float) -> list[tuple[str, Case]]:
    """Return faulty samplers at γ = 4, each with the check that it must trip."""
    z, dist = Ziggurat(4, layers), gammagn(4)
    c = 0.75

    def from_table(table):
        def draw(size, seed):
            out = np.empty(size)
            _draw.fill_from_table(out, new_key(seed), 0, table, 1.0, 0.0, 1.0)
            return out

        table.flags.writeable = False
        return draw

    off_by_one = table_for(c, layers).copy()
    off_by_one[_layers.HEIGHT, 1:] = off_by_one[_layers.HEIGHT, :-1].copy()
    off_by_one[_layers.SLACK] = np.inf

    unclosed = np.zeros((4, 257))
    _layers.stack(c * dist.ppf(0.9999) ** (1 / c), c, 256, unclosed)
    unclosed[_layers.SLACK] = np.inf

    def truncated(size, seed):
        x = z.sample(2 * size, seed)
        return x[abs(x) < dist.isf(truncation)][:size]

    def from_words(bits, layer_of):
        """A plain Ziggurat whose layer comes from the word that also gives the value."""

        def draw(size, seed):
            rng = np.random.default_rng(seed)
            word = rng.integers(2**bits, size=2 * size)
            layer = layer_of(word)
            x = (word + 0.5 - 2 ** (bits - 1)) / 2 ** (bits - 1) * z.x[layer]
            tail = (layer == 0) & (abs(x) > z.cutoff)
            x[tail] = np.sign(x[tail]) * dist.isf(dist.sf(z.cutoff) * rng.random(tail.sum()))
            height = z.y[layer] + rng.random(x.size) * np.diff(z.y)[layer]
            return x[(layer == 0) | (height < dist.pdf(x))][:size]

        return draw

    def sticky(size, seed):
        x = z.sample(size, seed)
        x[1::50] = np.copysign(x[1::50], x[:-1:50])
        return x

    def same_signs_in_every_block(size, seed):
        x = z.sample(size, seed).reshape(-1, _draw.BLOCK)
        return np.copysign(x, x[0]).ravel()

    def seed_ignored_in_part(size, seed):
        return np.r_[z.sample(size // 64, 2**31), z.sample(size - size // 64, seed)]

    def lopsided(size, seed):
        x = z.sample(size, seed)
        x[::200] = abs(x[::200])
        return x

    faults = [
        ("wedges", "wedge test off by one layer", from_table(off_by_one)),
        ("tails", f"tail cut at {truncation:g}", truncated),
        ("bins", "the paper's unclosed table", from_table(unclosed)),
        ("wedges", "layer from the value's top bits", from_words(52, lambda w: w * layers >> 52)),
        ("repeats", "layer from a 32-bit value's low bits", from_words(32, lambda w: w % layers)),
        ("serial", "2% of signs copied from the last draw", sticky),
        ("blocks", "blocks share their signs", same_signs_in_every_block),
        ("seeds", "a 64th of the draws ignore the seed", seed_ignored_in_part),
        ("sign", "0.5% of signs forced positive", lopsided),
    ]
    return [(check, Case(name, draw, dist, both_halves(z))) for check, name, draw in faults]
