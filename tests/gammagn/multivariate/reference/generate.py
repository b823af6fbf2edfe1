"""Write the reference values in this folder with mpmath; it takes about five minutes.

The library integrates over directions. This integrates over the radius, at 30 digits.
"""

import csv
import itertools
from pathlib import Path

import mpmath as mp

mp.mp.dps = 30
HERE = Path(__file__).parent
INF = float("inf")


def to_c(gamma):
    return mp.mpf(1) if gamma == INF else 1 - 1 / mp.mpf(gamma)


def radial_mean(f, gamma, dim, kinks, start):
    """E[f(R); R > start], where c R^(1/c) is Gamma(dim c)."""
    c = to_c(gamma)
    a = dim * c
    floor = c * start ** (1 / c)
    if floor > 1e7:
        return mp.mpf(0)
    rises = [mp.e**k for k in (-80, -40, -20, -10, -5, -2)] + [2**k for k in range(8)]
    if a > 4:
        body = (a + k * mp.sqrt(a) for k in range(-12, 13, 2))
        rises += [energy - floor for energy in body if energy > floor]
    if dim > 10:
        rises += [mp.exp(-k / a) for k in (4, 16, 64) if a < 0.1]
        rises += [dim * 2 ** (k / 4) for k in range(-24, 5)]
    rises.append(2 * max(rises))
    cuts = [c * mp.log((floor + rise) / c) for rise in rises]
    kinks = [mp.log(r) for r in kinks if start <= r < INF and r > 0]
    first = mp.log(start) if start else min(cuts + kinks) - 40
    cuts += [
        first + step for step in (1e-3, 0.03, 0.3, 1, 3, 10, 20, 30) if first + step < max(cuts)
    ]
    cuts = sorted({first, *(u for u in cuts + kinks if first < u <= max(cuts))})

    def integrand(u):
        t = mp.log(c) + u / c
        return mp.exp(a * t - mp.exp(t) - mp.loggamma(a)) / c * f(mp.exp(u))

    pieces = list(itertools.pairwise(cuts))
    sizes = [(v - u) * max(map(integrand, mp.linspace(u, v, 4))) for u, v in pieces]
    # mpmath's tolerance is absolute, so bring the integral near 1 first.
    unit = max(sizes)
    return unit * sum(
        mp.quad(lambda u: integrand(u) / unit, piece, maxdegree=4)
        for piece, size in zip(pieces, sizes, strict=True)
        if size > 1e-25 * unit
    )


def box(gamma, rho, x0, x1, y0, y1):
    """The mean, over the radius, of the share of the circle that lies in the box."""
    rho, x0, x1, y0, y1 = map(mp.mpf, (rho, x0, x1, y0, y1))
    turn = mp.acos(rho)

    @mp.workdps(70)  # A thin strip far away takes up 1e-44 of the circle.
    def share(r):
        # x = r cos(angle) and y = r cos(angle - turn).
        angles = [mp.mpf(0), 2 * mp.pi]
        for limit, offset in ((x0, 0), (x1, 0), (y0, turn), (y1, turn)):
            if abs(limit) < r:
                angles += [(offset + s * mp.acos(limit / r)) % (2 * mp.pi) for s in (1, -1)]
        arcs = itertools.pairwise(sorted(angles))
        return sum(
            b - a
            for a, b in arcs
            if x0 < r * mp.cos((a + b) / 2) < x1 and y0 < r * mp.cos((a + b) / 2 - turn) < y1
        ) / (2 * mp.pi)

    def radius(x, y):
        return mp.sqrt((x * x - 2 * rho * x * y + y * y) / (1 - rho * rho))

    xs, ys = ([v for v in pair if mp.isfinite(v)] for pair in ((x0, x1), (y0, y1)))
    nearest = [radius(x, min(max(rho * x, y0), y1)) for x in xs]
    nearest += [radius(min(max(rho * y, x0), x1), y) for y in ys]
    start = mp.mpf(0) if x0 <= 0 <= x1 and y0 <= 0 <= y1 else min(nearest)
    kinks = [abs(v) for v in xs + ys] + [radius(x, y) for x in xs for y in ys]
    return radial_mean(share, gamma, 2, kinks, start)


def coordinate(gamma, dim, x):
    """The log density and log tail of one coordinate, from those of a point on the sphere."""
    x, half = mp.mpf(x), mp.mpf(dim - 1) / 2

    def density(r):
        return (1 - (x / r) ** 2) ** (half - 1) / (r * mp.beta(half, 0.5)) if r > x else 0

    def tail(r):
        if half * (x / r) ** 2 < 5 and x / r < 0.7:  # mpmath's series is slow near 1
            return (1 - mp.betainc(0.5, half, 0, (x / r) ** 2, regularized=True)) / 2
        return mp.betainc(half, 0.5, 0, 1 - (x / r) ** 2, regularized=True) / 2 if r > x else 0

    return [mp.log(radial_mean(f, gamma, dim, [], x)) for f in (density, tail)]


def boxes():
    # Each order comes with a length in its body and one in its far tail.
    orders = [(1.000001, 0.6, 0.99), (1.001, 0.6, 1.005), (1.1, 0.7, 1.9), (1.8, 1, 12), (4, 1, 60)]
    orders += [(INF, 2, 300), (-1, 4, 1e4), (-0.1, 2e3, 1e16), (-0.02, 2e15, 1e35)]
    for gamma, body, far in orders:
        for case in [
            (0.5, -INF, body, -INF, -0.3 * body),
            (0.0, -INF, -0.7 * far, -INF, -0.7 * far),
            (-0.7, -INF, -0.38 * far, -INF, -0.38 * far),
            (0.9, far, INF, -INF, 0.95 * far),
            (0.999999, 0.5 * body, INF, 0.499 * body, far),
            (-0.3, -0.2, 0.5, -0.1, 0.3),
            (0.6, 0.1, 0.1001, -INF, INF),
            (0.2, -1e-9, 2e-9, 0.98 * far, INF),
            (-0.95, -body, far, 0.1 * body, 1.2 * body),
        ]:
            yield gamma, *case, mp.nstr(box(gamma, *case), 17)


def coordinates():
    for gamma, dim in itertools.product([1.000001, 1.05, 4, -1, -0.05], [2, 3, 10, 1000]):
        c = to_c(gamma)
        deviation = mp.exp(c * mp.psi(0, dim * c + 1)) * c**-c / mp.sqrt(dim + 2)
        far = [0.999 * (energy / c) ** c for energy in (dim * c + 30, 3 * dim * c + 2000)]
        for x in (float(mp.nstr(v, 6)) for v in [1e-6 * deviation, deviation, *far]):
            yield gamma, dim, x, *(mp.nstr(v, 17) for v in coordinate(gamma, dim, x))


def paper_tables():
    for table, rho in enumerate([None, 0, 0.5, -0.7], 1):
        for gamma, x in itertools.product([1.01, 1.8, 2.0, 2.2, 4.0, 50.0], range(-3, 4)):
            if rho is None:
                c = to_c(gamma)
                tail = mp.gammainc(c, c * abs(x) ** (1 / c), regularized=True) / 2
                value = tail if x < 0 else 1 - tail
            else:
                value = box(gamma, rho, -INF, x, -INF, x)
            yield table, gamma, x, repr(float(value))


def write(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


if __name__ == "__main__":
    write(HERE / "boxes.csv", "gamma rho x0 x1 y0 y1 probability", boxes())
    write(HERE / "coordinates.csv", "gamma dim x logpdf logsf", coordinates())
    write(HERE / "paper_tables.csv", "table gamma x exact", paper_tables())
