"""How often the warnings of a fit are false or missing, and what `step="auto"` recovers.

python -m benchmarks.diagnosis [SAMPLES]

SAMPLES is the number for each shape and size in the count of false alarms.
"""

import sys
import warnings

import numpy as np
from scipy import stats

from gammagn import ggd

BETAS, SIZES = (0.3, 0.5, 0.75, 1, 1.5, 2, 4), (30, 100, 850, 5000)
ALARMS = {"near-ties": "near-ties", "an outlier": "an outlier distorts", "tails": "contradicts"}
ROUNDED_ALARMS = {**ALARMS, "stale": "stale", "clipped": "clipped", "an abrupt end": "abruptly"}
STOCKS = ((1.2, 4), (1.2, 2), (1.2, 1), (1.2, 0.5), (0.8, 2))
rng = np.random.default_rng(0)


def fit(x, **options):
    """Return the estimates, and the text of the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        fitted = ggd.fit(x, **options)
    return fitted, " ".join(str(warning.message) for warning in caught)


def false_alarms(samples):
    plain, rounded = dict.fromkeys(ALARMS, 0), dict.fromkeys(ROUNDED_ALARMS, 0)
    for beta in BETAS:
        for n in SIZES:
            for x in stats.gennorm.rvs(beta, size=(samples, n), random_state=rng):
                levels = np.round(x / x.std() * rng.uniform(2, 20) + rng.random())
                for counts, text in ((plain, fit(x)[1]), (rounded, fit(levels, step=1)[1])):
                    for name in counts:
                        counts[name] += ROUNDED_ALARMS[name] in text
    print(f"False alarms in {len(BETAS) * len(SIZES) * samples:,} samples: {plain}")
    print(f"In the same, rounded and fitted with their step: {rounded}\n")


def ticked_returns(beta, price, size):
    """Return rows of the log returns of stocks that are quoted to a tick of 0.01."""
    moves = stats.gennorm.rvs(beta, scale=0.01, size=size, random_state=rng)
    paths = np.cumsum(moves - moves.mean(axis=1, keepdims=True), axis=1)
    return np.diff(np.log(np.maximum(np.round(price * np.exp(paths), 2), 0.01)))


def excess_ties():
    """Print how often stale zeros among rounded ones are noticed, and the median β, truly 1.3."""
    shares, size = (0, 0.05, 0.1, 0.15, 0.25), (100, 2000)
    print("| data | zeros from rounding | " + " | ".join(f"{s:.0%} stale" for s in shares) + " |")
    print("|---" * (len(shares) + 2) + "|")
    cases = [("integers", stats.gennorm(1.3, 0, s).rvs(size, rng).round()) for s in (10, 4.5, 2)]
    cases += [("returns", ticked_returns(1.3, price, size)) for price in (10, 4.5, 2)]
    for name, samples in cases:
        cells = []
        for share in shares:
            fits = [fit(x * (rng.random(x.size) >= share), step="auto") for x in samples]
            rate = np.mean(["stale" in text for _, text in fits])
            cells.append(f"{rate:.0%} ({np.median([found[0] for found, _ in fits]):.2f})")
        print(f"| {name} | {np.mean(samples == 0):.0%} | " + " | ".join(cells) + " |")
    print()


def stocks():
    print(
        '| true β | price | zero returns | plain fit | `"auto"` | its 99% quantile / the true one |'
    )
    print("|---|---|---|---|---|---|")
    for beta, price in STOCKS:
        rows = []
        for x in ticked_returns(beta, price, (100, 2500)):
            (plain, *_), text = fit(x)
            auto = fit(x, step="auto")[0]
            ratio = ggd.ppf(0.01, *auto) / stats.gennorm.ppf(0.01, beta, scale=0.01)
            rows.append((np.mean(x == 0), 0 if "no estimate" in text else plain, auto[0], ratio))
        zeros, plain, auto, ratio = np.median(rows, axis=0)
        plain = f"{plain:.2f}" if plain else "none"
        print(f"| {beta} | {price} | {zeros:.0%} | {plain} | {auto:.2f} | {ratio:.2f} |")


if __name__ == "__main__":
    false_alarms(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
    excess_ties()
    stocks()
