"""How often fits warn of their limits: `python -m benchmarks.limits [SAMPLES]`.

The first table counts the truncated samples that are said not to determine their parameters. The
second counts the rounded samples that are advised to use `censor` or `truncate`.
"""

import sys
import warnings

import numpy as np

from gammagn import ggd

BETAS = (0.7, 1, 2, 4)
rng = np.random.default_rng(0)


def says(words, x, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ggd.fit(x, **options)
    return any(words in str(warning.message) for warning in caught)


def undetermined(beta, kept, n):
    x = ggd.isf(rng.uniform(0, kept, n), beta)
    return says("cannot determine", x, truncate=(ggd.isf(kept, beta), None))


def advised(beta, treatment, n):
    x, limit = ggd.rvs(beta, 0, 4, n, random_state=rng).round(), np.ceil(ggd.isf(0.04, beta, 0, 4))
    treated = {"whole": x, "clipped": x.clip(-limit, limit), "cut": x[np.abs(x) < limit]}
    return says("=(low, high)", treated[treatment], step=1)


def table(heading, check, cases, samples):
    print(f"\n| {heading} | values | " + " | ".join(f"β = {beta}" for beta in BETAS) + " |")
    print("|---" * (2 + len(BETAS)) + "|")
    for case in cases:
        rates = (np.mean([check(beta, *case) for _ in range(samples)]) for beta in BETAS)
        print(f"| {case[0]} | {case[1]:,} | " + " | ".join(f"{rate:.0%}" for rate in rates) + " |")


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 50
    cases = [(0.005, 500), (0.05, 2000), (0.5, 1000), (0.7, 1000), (0.9, 1000)]
    table("upper share kept", undetermined, cases, samples)
    cases = [(treatment, n) for treatment in ("whole", "clipped", "cut") for n in (1000, 20_000)]
    table("ends", advised, cases, samples)
