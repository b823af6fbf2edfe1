"""`gammagn compile`: fill the cache of compiled code, by doing a little of every job."""

from collections.abc import Callable

import numpy as np

from gammagn import Ziggurat, gammagn, multivariate_gammagn
from gammagn._jit import filling_the_cache
from gammagn._kernels import partial_moment, standardized_partial_moment
from gammagn._sampling import measured_rejection_rate

from .._inference import fit
from .._prices import example_prices, log_returns
from .._reporting import progress_bar
from .._risk import fit_garch
from ._output import say


def jobs() -> dict[str, Callable[[], object]]:
    """Return calls that between them reach every kernel, with each type of argument."""
    shapes = [2.0, 4.0]
    single = np.empty(1, np.float32)
    return {
        "densities": lambda: (gammagn.pdf(0.5, 4), gammagn.pdf(0.5, shapes)),
        "probabilities and quantiles": lambda: (
            gammagn.cdf(0.5, 4),
            gammagn.cdf(np.zeros(100), 4),
            gammagn.ppf(np.full(100, 0.3), 4),
            gammagn.cdf(np.full(1000, 100.0), 4),
            gammagn.cdf(0.5, shapes),
        ),
        "the Ziggurat": lambda: (Ziggurat(4).sample(1, 0), Ziggurat(4).sample(rng=0, out=single)),
        "other draws": lambda: (
            gammagn.rvs(4, random_state=0),
            Ziggurat(-1e-3).sample(rng=0, out=single),
            multivariate_gammagn([0, 0], np.eye(2), 4).rvs(random_state=0),
            measured_rejection_rate(0.5, 128, 1, 0),
        ),
        "fits": lambda: fit(gammagn.rvs(-2, size=10_000, random_state=0)),
        "fits of rounded, censored and truncated values": lambda: fit(
            np.round(gammagn.rvs(4, size=500, random_state=0)), step=1
        ),
        "partial moments": lambda: (
            partial_moment(1, 0.0, 0.5, 1.0),
            standardized_partial_moment(2, 0.0, 0.5, 1.0),
        ),
        "GARCH models": lambda: fit_garch(log_returns(example_prices())),
    }


def run() -> None:
    """Compile whatever the cache lacks, and say where it is kept."""
    todo = jobs()
    with filling_the_cache() as folders, progress_bar("Compiling") as update:
        for done, (name, job) in enumerate(todo.items()):
            update(done, len(todo), f"Compiling {name}")
            job()
            say(f"Compiled {name} ({done + 1} of {len(todo)}).")
    say(f"The compiled code is in {' and '.join(folders)}.")
