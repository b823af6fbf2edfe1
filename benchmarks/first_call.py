"""Whole processes, from an empty cache and a warm one: `python -m benchmarks.first_call [WORD]`.

B is the time of a script that calls pdf, cdf, ppf, rvs and fit of `gennorm` on 1,000 points. Each
figure is the best of several runs, taken in turn with that script's. With a WORD, only the jobs
whose names contain it are run, and only from an empty cache.

The targets for `gammagn fit --example` from an empty cache are 3 B until its estimates are on the
screen, and 10 B in all. On a busy machine, `--cpu-time` gives steadier figures for whole processes.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SMALL = """
x = dist.rvs(shape, size=1000, random_state=0)
dist.pdf(x, shape), dist.ppf(dist.cdf(x, shape), shape), dist.fit(x)
"""
PEER = "from scipy.stats import gennorm as dist; shape = 4 / 3" + SMALL
COMMAND = "import sys; from fitting._cli import main; sys.argv[1:] = {}; main()"
JOBS = {
    "that script, with `gammagn`": "from gammagn import gammagn as dist; shape = 4" + SMALL,
    "the same at γ = -2.8": "from gammagn import gammagn as dist; shape = -2.8" + SMALL,
    "a million draws": "import gammagn; gammagn.rvs(4, size=10**6)",
    "`gammagn fit --example`": COMMAND.format(["fit", "--example"]),
    "`gammagn risk --example`": COMMAND.format(["risk", "--example"]),
}


class Timing(NamedTuple):
    """Seconds until the process ended, and until it printed a table of estimates if it did."""

    whole: float
    estimates: float | None


def children_time() -> float:
    """Return the processor time of the processes that have ended. Windows does not report it."""
    times = os.times()
    return times.children_user + times.children_system


def timed(code: str, cache: Path, cpu_time: bool = False) -> Timing:
    # An installed package has its bytecode, so a checkout is given it too.
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": ""}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    clock = children_time if cpu_time else time.perf_counter
    start, estimates, output = clock(), None, b""
    with subprocess.Popen([sys.executable, "-c", code], env=variables, **streams) as process:
        for line in process.stdout:
            output += line
            if line.split()[:1] == [b"scale"] and not cpu_time:  # The table's last row
                estimates = clock() - start
    if process.returncode:
        raise RuntimeError(output.decode(errors="replace"))
    return Timing(clock() - start, estimates)


def show_row(job: str, runs: list[list[float]], unit: float) -> None:
    cells = (f"{min(times):.1f} s, {min(times) / unit:.1f} B" for times in runs)
    print(f"| {job} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--cpu-time", action="store_true")
    options = parser.parse_args()
    jobs = {job: code for job, code in JOBS.items() if (options.word or "") in job}
    if not jobs:
        parser.error(f"the jobs are: {'; '.join(JOBS)}")

    with tempfile.TemporaryDirectory() as name:
        warm = Path(name, "warm")
        if options.word:
            print("| whole process | empty cache |\n|---|---|")
        else:
            compiling = timed(COMMAND.format(["compile"]), warm, options.cpu_time)
            print(f"`gammagn compile` takes {compiling.whole:.0f} s.")
            print("\n| whole process | empty cache | after `gammagn compile` |\n|---|---|---|")
        for job, code in jobs.items():
            units, rounds = [], []
            for _ in range(options.rounds):
                units.append(timed(PEER, warm, options.cpu_time).whole)
                caches = [Path(tempfile.mkdtemp(dir=name)), *([] if options.word else [warm])]
                rounds.append([timed(code, cache, options.cpu_time) for cache in caches])
            unit, columns = min(units), list(zip(*rounds, strict=True))
            if rounds[0][0].estimates is not None:
                times = [[run.estimates for run in runs] for runs in columns]
                show_row(f"{job}, until its estimates are shown", times, unit)
            show_row(job, [[run.whole for run in runs] for runs in columns], unit)
    print(f"\nB is {unit:.2f} s.")


if __name__ == "__main__":
    main()
