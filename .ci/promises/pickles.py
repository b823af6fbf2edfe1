"""What a release pickled still opens, and gives the same figures."""

import pickle
from contextlib import suppress

import matplotlib.pyplot as plt
import numpy as np

import figures
import inputs
import specimens
from program import PACKAGES, attempt
from questions import COMPUTED, COMPUTED_BY_SORT, EXACT, FORMULA, INHERITED, QUESTIONS, WORKS


def record(folder):
    index = []

    def add(sort, name, write):
        path = folder / f"{len(index)}.pickle"
        write(path)
        # The answers come from the reopened object, since asking fills its caches.
        x = _open(path)
        asked = {"repr(x)": WORKS} | dict(_attributes(_open(path), sort))
        asked |= {text: limit for limit, texts in QUESTIONS[sort].items() for text in texts}
        if name.endswith(", used"):  # Plots are slow, and the fresh twin has drawn them.
            asked = {text: limit for text, limit in asked.items() if ".plot(" not in text}
        answers = [[text, limit, _answer(x, text, limit)] for text, limit in asked.items()]
        index.append({"name": name, "file": path.name, "names": dir(x), "answers": answers})

    for sort, name, thing in specimens.everything():
        add(sort, name, lambda path, thing=thing: path.write_bytes(pickle.dumps(thing)))
        if name == "regression, HC1":
            add(sort, f"{name}, saved", thing.save)
            bare = pickle.loads(pickle.dumps(thing))
            bare.remove_data()
            add("regression without data", f"{name}, saved without data", bare.save)
    figures.save(folder / "pickles.json", index)


def check(folder):
    for entry in figures.load(folder / "pickles.json"):
        name, path = entry["name"], folder / entry["file"]
        faults = attempt(_opens_whole, path, entry["names"])
        yield f"{name}: opening", faults
        if not faults:
            x = _open(path)
            for text, limit, old in entry["answers"]:
                yield f"{name}: {text}", attempt(_faults, x, text, limit, old)


def _open(path):
    return pickle.loads(path.read_bytes())


def _opens_whole(path, old_names):
    """Open a pickle, store it again, and try the properties that its class has gained since."""
    x = _open(path)
    pickle.loads(pickle.dumps(x))
    for name in set(dir(x)) - set(old_names):
        if not name.startswith("_"):
            with suppress(ValueError, NotImplementedError):  # A reasoned refusal will do.
                getattr(x, name)


def _attributes(x, sort):
    """Yield an expression and a tolerance for each public attribute that holds figures."""
    inner = getattr(x, "_results", x)  # statsmodels wraps its results.
    computed = COMPUTED | COMPUTED_BY_SORT.get(sort, {})
    held = list(getattr(inner, "__dict__", ()))
    for name in dir(x):
        if name.startswith("_"):
            continue
        owner = next((c for c in type(inner).__mro__ if name in vars(c)), None)
        stored = owner is None or name in {*getattr(x, "_fields", ()), *held}
        ours = owner is not None and owner.__module__.partition(".")[0] in PACKAGES
        if stored or ours or name in INHERITED:
            with suppress(Exception):  # What fails in the release is no promise.
                figures.plain(getattr(x, name))
                yield f"x.{name}", EXACT if stored else computed.get(name, FORMULA)


def _answer(x, text, limit):
    value = eval(text, {"x": x, "np": np, "inputs": inputs})
    plt.close("all")
    return None if limit is WORKS else figures.plain(value)


def _faults(x, text, limit, old):
    return figures.differences(old, _answer(x, text, limit), limit or EXACT)
