"""Measure `fitting.fit_garch` and `fitting.backtest`, and print Markdown tables.

    python -m benchmarks.risk table       # one-day backtests on real series, beside arch's skewed t
    python -m benchmarks.risk horizon     # ten-day backtests
    python -m benchmarks.risk refits      # how closely a refit follows a fresh fit
    python -m benchmarks.risk speed       # a fit and a refit, as ratios to arch's, and scivol's
    python -m benchmarks.risk bias        # one-day and ten-day figures against a known truth
    python -m benchmarks.risk coverage    # how often the 95% intervals hold the truth
    python -m benchmarks.risk size        # how often each test rejects true forecasts

The first four use 23 series that come with arch and skfolio (`pip install --no-deps skfolio`). They
add 58 that cannot be redistributed if they find world/prices.csv.gz in the folder that
GAMMAGN_TEST_PRICES names.
"""

import argparse
import warnings
from pathlib import Path

from gammagn._jit import _kernel

from . import forecasts, series, simulated, speed


def main() -> None:
    parts = {
        "table": lambda: forecasts.table(real(), options.refit, options.rival_refit, options.keep),
        "horizon": lambda: forecasts.horizon(real()),
        "refits": lambda: forecasts.refits(real(), options.seed),
        "speed": lambda: speed.speed(real()),
        "bias": lambda: simulated.bias(options.replications or 100, options.seed),
        "coverage": lambda: simulated.coverage(options.replications or 1000, options.seed),
        "size": lambda: simulated.size(options.replications or 4000, options.seed),
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parser.add_argument("--series", nargs="+", help="only these real series")
    parser.add_argument("--public", action="store_true", help="only the 23 public series")
    parser.add_argument("--refit", type=int, default=1, help="days between our fits")
    parser.add_argument("--rival-refit", type=int, default=50, help="days between arch's fits")
    parser.add_argument("--keep", type=Path, help="a folder in which arch's forecasts are reused")
    parser.add_argument("--replications", type=int, help="simulated series for each row")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    def real() -> dict[str, series.History]:
        found = series.load(options.series).items()
        return {name: h for name, h in found if h.group == series.PUBLIC or not options.public}

    _kernel.PATIENCE = 0
    warnings.simplefilter("ignore", RuntimeWarning)
    parts[options.part]()


main()
