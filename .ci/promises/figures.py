"""Turn results into plain data, and find where today's differ from a release's."""

import json
import math
from collections.abc import Mapping

import numpy as np
import pandas as pd


def save(path, value):
    """Write plain data; floats keep every bit."""
    path.write_text(json.dumps(value))


def load(path):
    """Read what `save` wrote."""
    return json.loads(path.read_text())


def plain(value):
    """Return numbers, text, lists and dicts; raise TypeError for what holds anything else."""
    if isinstance(value, pd.DataFrame):
        return {str(name): plain(column) for name, column in value.items()}
    if isinstance(value, pd.Series):
        return {"index": list(map(str, value.index)), "values": plain(value.tolist())}
    if isinstance(value, np.ndarray | np.generic | pd.Index):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, str):
        return str(value)
    if value is None or isinstance(value, int | float):
        return value
    raise TypeError(f"{type(value).__name__} is not a figure")


def differences(old, new, tolerance=0.0, at=""):
    """Yield where `new` departs from `old`, to a relative tolerance. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key not in new:
                yield f"{at}[{key}] is gone"
            elif key != "notes":  # Prose that is composed on request may be reworded.
                yield from differences(old[key], new[key], tolerance, f"{at}[{key}]")
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"{at} had {len(old)} items, and has {len(new)}".lstrip()
            return
        for i, pair in enumerate(zip(old, new, strict=True)):
            if found := list(differences(*pair, tolerance, f"{at}[{i}]")):
                yield from found
                if not isinstance(pair[0], dict):  # One example of a changed array is enough.
                    return
    elif not _same(old, new, tolerance):
        yield f"{at} was {old!r:.80}, and is {new!r:.80}".lstrip()


def _same(old, new, tolerance):
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=tolerance) or (math.isnan(old) and math.isnan(new))
    return old == new
