"""One side's process: a release records a kind of promise, or today's code is checked against it.

The module of a kind has `record(folder)` and `check(folder)`. The second yields, for each promise,
its name and a list of what is wrong with it. Both use public names only.
"""

import json
import sys
import warnings
from importlib import import_module
from pathlib import Path

import corrections
import offline
from program import PACKAGES


def checked(promises, kind, version=None, *until):
    """Count the promises and list the broken ones, until the unexcused show all of `until`."""
    count, broken, unseen = 0, [], set(until)
    for name, faults in promises:
        count += 1
        found = [f"{name} {fault}" for fault in faults]
        broken += found
        if until and found:
            found = corrections.unexcused(version, kind, found)
            unseen = {sign for sign in unseen if not any(sign in text for text in found)}
            if not unseen:
                break
    return {"checked": count, "broken": broken}


def require_own_tree(tree):
    """Stop if an installed copy of the project stood in for any module of this tree."""
    for package in PACKAGES:
        import_module(package)
    for name, module in list(sys.modules.items()):
        file = name.partition(".")[0] in PACKAGES and getattr(module, "__file__", None)
        if file and not Path(file).resolve().is_relative_to(tree):
            sys.exit(f"{name} was imported from {file}, not from {tree}")


def main(kind, action, tree, record, outcome, *until):
    warnings.simplefilter("ignore")
    offline.close_real_hosts()
    module, result = import_module(kind), None
    if action == "record":
        module.record(Path(record))
    else:
        result = checked(module.check(Path(record)), kind, *until)
    require_own_tree(tree)
    Path(outcome).write_text(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
