"""Measure `fitting.fit_garch` and `fitting.backtest`, and print Markdown tables.

    python -m benchmarks.risk table       # backtests on 23 real series, beside arch's skewed t
    python -m benchmarks.risk speed       # a fit and a refit, as ratios to arch's
    python -m benchmarks.risk coverage    # how often the 95% intervals hold the truth
    python -m benchmarks.risk size        # how often each test rejects true forecasts

The first two need arch. Twenty of their series are vendor prices: panel/stocks.csv.gz in the folder
that GAMMAGN_TEST_PRICES names, or else in ../shared/prices. Without them they use arch's three.
"""

import argparse
import warnings
from pathlib import Path

from gammagn._jit import _kernel

from . import real, simulated


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=["table", "speed", "coverage", "size"])
    parser.add_argument("--series", nargs="+", help="only these real series")
    parser.add_argument("--rival-refit", type=int, default=25, help="days between arch's fits")
    parser.add_argument("--keep", type=Path, help="a folder in which arch's forecasts are reused")
    parser.add_argument("--replications", type=int, help="simulated series for each row")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    _kernel.PATIENCE = 0
    warnings.simplefilter("ignore", RuntimeWarning)
    if options.part == "table":
        real.table(real.load(options.series), options.rival_refit, options.keep)
    elif options.part == "speed":
        real.speed(real.load(options.series))
    elif options.part == "coverage":
        simulated.coverage(options.replications or 1000, options.seed)
    else:
        simulated.size(options.replications or 4000, options.seed)


main()
