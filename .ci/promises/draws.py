"""Every sampling path gives the same draws for a seed, bit for bit."""

import hashlib

import numpy as np

import figures
import sampling_paths
import uncompiled
from program import attempt


def record(folder):
    calls = [*sampling_paths.small(), *sampling_paths.bulk(), *sampling_paths.adapters()]
    figures.save(folder / "draws.json", {call: _digests(call) for call in calls})


def check(folder):
    recorded = figures.load(folder / "draws.json")
    # The process starts with nothing compiled. Small jobs may run as plain Python until enough
    # work brings in the compiled kernels, so they are compared alone, in a row, and after that.
    for call in sampling_paths.small():
        if (faults := uncompiled.outcome(attempt, _faults, call, recorded[call])) is not None:
            yield f"{call} as the first job", faults
    rounds = (
        (sampling_paths.small, " in a fresh process"),
        (sampling_paths.bulk, ""),
        (sampling_paths.small, " after a bulk draw"),
        (sampling_paths.adapters, ""),
    )
    for calls, when in rounds:
        for call in calls():
            yield call + when, attempt(_faults, call, recorded[call])


def _faults(call, old):
    new = _digests(call)
    return [f"changes {part}" for part in old if new[part] != old[part]]


def _digests(call):
    """Evaluate a call, and return digests of its draws and of the generators that it could use."""
    np.random.seed(7)  # noqa: NPY002
    sources = {
        "generator": np.random.default_rng(7),
        "philox": np.random.Generator(np.random.Philox(7)),
        "legacy": np.random.RandomState(7),
    }
    draws = eval(call, vars(sampling_paths) | sources)
    array = np.asarray(draws)
    if array.dtype.kind != "f":
        raise TypeError(f"the draws are of type {array.dtype}")
    following = [source.random(2).tolist() for source in (*sources.values(), np.random)]
    return {
        "the type or shape": f"{type(draws).__name__} {array.dtype} {array.shape}",
        "the draws": hashlib.sha256(array.tobytes()).hexdigest(),
        "the generator's state afterwards": following,
    }
