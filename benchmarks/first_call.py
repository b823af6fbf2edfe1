"""Whole processes, from an empty cache and a warm one: `python -m benchmarks.first_call`.

B is the time of a script that calls pdf, cdf, ppf, rvs and fit of `gennorm` on 1,000 points. Each
figure is the best of several runs, taken in turn with that script's.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 3
SMALL = """
x = law.rvs(shape, size=1000, random_state=0)
law.pdf(x, shape), law.ppf(law.cdf(x, shape), shape), law.fit(x)
"""
PEER = "from scipy.stats import gennorm as law; shape = 4 / 3" + SMALL
COMMAND = "import sys; from fitting._cli import main; sys.argv[1:] = {}; main()"
JOBS = {
    "that script, with `gammagn`": "from gammagn import gammagn as law; shape = 4" + SMALL,
    "the same at γ = -2.8": "from gammagn import gammagn as law; shape = -2.8" + SMALL,
    "a million draws": "import gammagn; gammagn.rvs(4, size=10**6)",
    "`gammagn fit --example`": COMMAND.format(["fit", "--example"]),
    "`gammagn risk --example`": COMMAND.format(["risk", "--example"]),
}


def seconds(code: str, cache: Path) -> float:
    # An installed package has its bytecode, so a checkout is given it too.
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", code], env=variables, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        filling = seconds(COMMAND.format(["compile"]), folder / "warm")
        print("| whole process | empty cache | after `gammagn compile` |\n|---|---|---|")
        for number, (job, code) in enumerate(JOBS.items()):
            runs = [
                (
                    seconds(PEER, folder / "warm"),
                    seconds(code, folder / f"empty {number} {attempt}"),
                    seconds(code, folder / "warm"),
                )
                for attempt in range(ROUNDS)
            ]
            unit, *times = map(min, zip(*runs, strict=True))
            cells = (f"{value:.1f} s, {value / unit:.1f} B" for value in times)
            print(f"| {job} | {' | '.join(cells)} |", flush=True)
    print(f"\nB is {unit:.2f} s, and `gammagn compile` takes {filling:.0f} s.")


if __name__ == "__main__":
    main()
