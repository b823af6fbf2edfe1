"""`gammagn compile`: fill the cache of compiled code, by doing a little of every job."""

from collections.abc import Callable

import numpy as np

from gammagn import Ziggurat, gammagn, multivariate_gammagn
from gammagn._kernels import _jit
from gammagn._kernels._machinery import _cache
from gammagn._sampling import measured_rejection_rate

from .._inference import fit
from .._prices import example_prices, log_returns
from .._risk import fit_garch
from ._output import progress, say


def jobs() -> dict[str, Callable[[], object]]:
    """Return calls that between them reach every kernel, with each type of argument."""
    shapes = [2.0, 4.0]
    single = np.empty(1, np.float32)
    return {
        "densities": lambda: (gammagn.pdf(0.5, 4), gammagn.pdf(0.5, shapes)),
        "probabilities and quantiles": lambda: (
            gammagn.cdf(0.5, 4),
            gammagn.cdf(np.zeros(10**5), 4),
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
        "fits of rounded values": lambda: fit(
            np.round(gammagn.rvs(4, size=500, random_state=0)), step=1
        ),
        "GARCH models": lambda: fit_garch(log_returns(example_prices())),
    }


def run() -> None:
    """Compile whatever the cache lacks, and say where it is kept."""
    if _jit.jit_is_disabled():
        raise ValueError("NUMBA_DISABLE_JIT is set, so nothing can be compiled; unset it")
    todo, patience, _jit.PATIENCE = jobs(), _jit.PATIENCE, 0
    _cache.unsaved.clear()
    try:
        with progress("Compiling") as update:
            for done, (name, job) in enumerate(todo.items()):
                update(done, len(todo), f"Compiling {name}")
                job()
                say(f"Compiled {name} ({done + 1} of {len(todo)}).")
    finally:
        _jit.PATIENCE = patience
    folders = [str(folder) for folder in _cache.folders()]
    if _cache.unsaved:
        raise OSError(
            f"the compiled code could not be saved in {' or '.join(folders)}; make room there, or "
            "set NUMBA_CACHE_DIR to a writable folder, both now and when the code is used"
        )
    used = [str(folder) for folder in _cache.folders() if _cache.stored(folder)]
    say(f"The compiled code is in {' and '.join(used or folders)}.")
