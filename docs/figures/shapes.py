"""Draw shapes.png, the figure of the README."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from gammagn import gammagn

SHAPES = {
    1.02: "β = 51, near uniform",
    2: "β = 2, normal",
    4: "β = 4/3 (γ = 4)",
    np.inf: "β = 1, Laplace",
    -2.8: "β = 0.74 (γ = −2.8)",
}

figure = Figure(figsize=(10, 3.3), layout="constrained")
body, tails = figure.subplots(1, 2)
for gamma, label in SHAPES.items():
    dist = gammagn(gamma, scale=1 / gammagn.std(gamma))
    x = np.linspace(-3.5, 3.5, 701)
    (line,) = body.plot(x, dist.pdf(x), label=label)
    x = np.linspace(0, 9, 901)
    tails.semilogy(x, dist.sf(x), color=line.get_color())
    draws, marks = dist.rvs(10**7, random_state=0), np.arange(0.5, 9, 0.5)
    tails.plot(marks, [(draws > mark).mean() for mark in marks], ".", color=line.get_color())
body.set(title="Density at unit variance", xlabel="standard deviations", ylim=(0, None))
body.legend(frameon=False, fontsize="small", loc="upper left")
tails.set(title="P(X > x): exact, and in 10 million draws", xlabel="standard deviations")
tails.set(ylim=(1e-7, 1), xlim=(0, 9))
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
