"""Audit every sampler, then show that the audit catches samplers broken on purpose."""

import argparse
import sys

from .cases import broken, correct
from .checks import ALARM, alarms, audit

COLUMNS = ("bins", "wedges", "tails", "sign", "serial", "blocks", "seeds", "repeats")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.audit", description=__doc__)
    parser.add_argument("--draws", type=float, default=1e9, help="for each correct sampler")
    draws = int(parser.parse_args().draws)
    faults = 0

    print(f"p-values on {draws:.0e} draws each; below {ALARM:g} is an alarm\n")
    print("| sampler |", " | ".join(COLUMNS), "|\n|---" + "|---" * len(COLUMNS) + "|")
    for case in correct():
        p = audit(case, draws)
        faults += bool(alarms(p))
        cells = (f"{p[check]:.2g}" if check in p else "" for check in COLUMNS)
        print(f"| {case.name} |", " | ".join(cells), "|", *alarms(p), flush=True)

    print("\n| fault, on 1e+08 draws | caught by |\n|---|---|")
    for check, case in broken(layers=1024, truncation=1e-6):
        raised = alarms(audit(case, 10**8))
        faults += check not in raised
        print(f"| {case.name} | {', '.join(raised) or 'MISSED'} |", flush=True)
    print("\nFAILED" if faults else "\nEvery sampler passed and every fault was caught.")
    return faults


if __name__ == "__main__":
    sys.exit(main())
