"""How often the warnings of a fit are false or missing, and what `step="auto"` recovers.

python -m benchmarks.diagnosis
"""

import warnings

import numpy as np
from scipy import stats

from gammagn import ggd

BETAS, SIZES, SAMPLES = (0.3, 0.5, 0.75, 1, 1.5, 2, 4), (30, 100, 850, 5000), 1000
ALARMS = {"near-ties": "near-ties", "an outlier": "an outlier distorts", "tails": "contradicts"}
STOCKS = ((1.2, 4), (1.2, 2), (1.2, 1), (1.2, 0.5), (0.8, 2))
rng = np.random.default_rng(0)


def fit(x, **options):
    """Return the estimates, and the text of the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        fitted = ggd.fit(x, **options)
    return fitted, " ".join(str(warning.message) for warning in caught)


def false_alarms():
    counts = dict.fromkeys([*ALARMS, "stale, with step=1", "clipped, with step=1"], 0)
    for beta in BETAS:
        for n in SIZES:
            for x in stats.gennorm.rvs(beta, size=(SAMPLES, n), random_state=rng):
                text = fit(x)[1]
                for name, words in ALARMS.items():
                    counts[name] += words in text
                rounded = np.round(x / x.std() * rng.uniform(2, 20) + rng.random())
                text = fit(rounded, step=1)[1]
                counts["stale, with step=1"] += "stale" in text
                counts["clipped, with step=1"] += "clipped" in text
    print(f"False alarms in {len(BETAS) * len(SIZES) * SAMPLES:,} samples: {counts}\n")


def excess_ties():
    """Print how often a share of stale zeros among rounded returns is noticed."""
    shares = (0, 0.05, 0.1, 0.15, 0.25)
    print("| zeros from rounding | " + " | ".join(f"{share:.0%} stale" for share in shares) + " |")
    print("|---" * (len(shares) + 1) + "|")
    for scale in (10, 4.5, 2):
        samples = np.round(stats.gennorm.rvs(1.3, scale=scale, size=(200, 2000), random_state=rng))
        rates = [
            np.mean(
                ["stale" in fit(x * (rng.random(x.size) >= share), step="auto")[1] for x in samples]
            )
            for share in shares
        ]
        print(f"| {np.mean(samples == 0):.0%} | " + " | ".join(f"{r:.0%}" for r in rates) + " |")
    print()


def stocks():
    print(
        '| true β | price | zero returns | plain fit | `"auto"` | its 99% quantile / the true one |'
    )
    print("|---|---|---|---|---|---|")
    for beta, price in STOCKS:
        rows = []
        for moves in stats.gennorm.rvs(beta, scale=0.01, size=(100, 2500), random_state=rng):
            prices = np.round(price * np.exp(np.cumsum(moves - moves.mean())), 2)
            x = np.diff(np.log(np.maximum(prices, 0.01)))
            (plain, *_), text = fit(x)
            auto = fit(x, step="auto")[0]
            ratio = ggd.ppf(0.01, *auto) / stats.gennorm.ppf(0.01, beta, scale=0.01)
            rows.append((np.mean(x == 0), 0 if "no estimate" in text else plain, auto[0], ratio))
        zeros, plain, auto, ratio = np.median(rows, axis=0)
        plain = f"{plain:.2f}" if plain else "none"
        print(f"| {beta} | {price} | {zeros:.0%} | {plain} | {auto:.2f} | {ratio:.2f} |")


if __name__ == "__main__":
    false_alarms()
    excess_ties()
    stocks()
