"""A tail probability from 1e10 draws on two workers: `python -m benchmarks.dask_tail`."""

import argparse
import resource
import sys
import time

from distributed import Client, LocalCluster

import gammagn.dask

GAMMA, LEVEL = 4, 1e-6


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=float, default=1e10)
    draws = int(parser.parse_args().draws)
    options = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "1GB"}
    with (
        LocalCluster(host="127.0.0.1", dashboard_address=None, **options) as cluster,
        Client(cluster) as client,
    ):
        start = time.perf_counter()
        x = gammagn.dask.rvs(GAMMA, size=draws, random_state=0, chunks=2**23)
        share = (x > gammagn.isf(LEVEL, GAMMA)).mean().compute()
        seconds = time.perf_counter() - start
        peak = max(client.run(peak_megabytes).values())
    errors = (share - LEVEL) / (LEVEL / draws) ** 0.5
    print(f"{draws:.0e} draws in {seconds:.1f} s; peak memory of a worker {peak:.0f} MB")
    print(f"tail probability {share:.4g}, exact {LEVEL:g} ({errors:+.1f} standard errors)")


if __name__ == "__main__":
    main()
