"""Public names, attributes and arguments still exist, and a call that was valid means the same."""

import inspect
import pkgutil
import re
from contextlib import suppress
from importlib import import_module
from types import FunctionType, MethodType

import figures
import specimens
from program import PACKAGES, attempt

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
NAMED = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


def record(folder):
    modules = {}
    for package in PACKAGES:
        for module in _public_modules(package):
            members = {name: _describe(getattr(module, name), 1) for name in _names_of(module)}
            exported = list(getattr(module, "__all__", ()))
            modules[module.__name__] = {"members": members, "exported": exported}
    results = {sort: _describe(thing, 1) for sort, thing in _one_of_each_sort()}
    figures.save(folder / "names.json", {"modules": modules, "results": results})


def check(folder):
    recorded = figures.load(folder / "names.json")
    for name, old in recorded["modules"].items():
        faults = attempt(_lost_exports, name, old["exported"])
        yield name, faults
        if not any(fault.startswith("raises") for fault in faults):
            yield from _compare(name, old, import_module(name))
    today = {}
    yield "making the results", attempt(today.update, _one_of_each_sort())
    for sort, old in recorded["results"].items():
        if sort in today:
            yield from _compare(f"<{sort}>", old, today[sort])


def _one_of_each_sort():
    seen = set()
    for sort, _, thing in specimens.everything():
        if sort not in seen:
            seen.add(sort)
            yield sort, thing


def _public_modules(name):
    module = import_module(name)
    yield module
    for child in pkgutil.iter_modules(getattr(module, "__path__", [])):
        if not child.name.startswith("_"):
            yield from _public_modules(f"{name}.{child.name}")


def _names_of(module):
    """Return `__all__`, the version, and methods that a module offers as functions."""
    offered = [n for n, v in vars(module).items() if inspect.ismethod(v) or n == "__version__"]
    return sorted({*getattr(module, "__all__", ()), *offered})


def _lost_exports(name, exported):
    now = getattr(import_module(name), "__all__", ())
    return [f"no longer has {public} in __all__" for public in exported if public not in now]


def _describe(thing, depth):
    description = {"callable": callable(thing), "parameters": _parameters(thing)}
    if inspect.isclass(thing) and description["parameters"] and _needs_private_parts(thing):
        description["parameters"] = None  # No user can call it; it is exported for annotations.
    if isinstance(thing, tuple) and hasattr(thing, "_fields"):
        description["fields"] = list(thing._fields)
    if depth and not (inspect.isroutine(thing) or isinstance(thing, str)):
        members = description["members"] = {}
        for name in dir(thing):
            if not name.startswith("_") or name in ("__len__", "__iter__", "__getitem__"):
                with suppress(Exception):  # What fails in the release is no promise.
                    members[name] = _describe(getattr(thing, name), depth - 1)
    return description


def _parameters(thing):
    """Return the name, kind and default of each parameter, or None if there is no signature."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, _default(p)] for p in parameters]


def _comparable_parameters(thing, old):
    """Return the parameters, with any that only spell out the `old` *args and **kwds folded back.

    A function that still takes *args and **kwds may list their contents in its `__signature__`.
    """
    shown, defined = _parameters(thing) or [], _as_defined(thing)
    if defined is thing or not any(p[1].startswith("VAR_") for p in old):
        return shown
    names, places = {p[0] for p in old}, sum(p[1] in POSITIONAL for p in old)
    kept = [p for place, p in enumerate(shown) if place < places or p[0] in names]
    return kept + [p for p in _parameters(defined) if p[1].startswith("VAR_")]


def _as_defined(thing):
    """Return a function or method without its `__signature__`."""
    function = getattr(thing, "__func__", thing)
    if not (inspect.isfunction(function) and "__signature__" in vars(function)):
        return thing
    bare = FunctionType(function.__code__, {}, None, function.__defaults__, function.__closure__)
    bare.__kwdefaults__ = function.__kwdefaults__
    return MethodType(bare, thing.__self__) if inspect.ismethod(thing) else bare


def _needs_private_parts(kind):
    return any(_is_private(p.annotation) for p in inspect.signature(kind).parameters.values())


def _is_private(annotation):
    if not inspect.isclass(annotation):
        return False
    package = annotation.__module__.partition(".")[0]
    if package not in PACKAGES:
        return False
    return getattr(import_module(package), annotation.__name__, None) is not annotation


def _default(parameter):
    default = parameter.default
    if default is parameter.empty:
        return None
    if type(default) is float and default.is_integer():
        default = int(default)
    return re.sub(r" at 0x\w+", "", repr(default))


def _compare(path, old, thing):
    if old.get("callable") and not callable(thing):
        yield path, ["can no longer be called"]
    elif old.get("parameters") is not None:
        new = _comparable_parameters(thing, old["parameters"])
        yield path, list(_signature_faults(old["parameters"], new))
    if "fields" in old:  # Named tuples get unpacked, so they cannot even grow.
        same = list(getattr(thing, "_fields", ())) == old["fields"]
        yield path, [] if same else [f"no longer unpacks as {old['fields']}"]
    for name, member in old.get("members", {}).items():
        try:
            value = getattr(thing, name)
        except Exception as error:
            yield f"{path}.{name}", [f"is gone ({type(error).__name__}: {error})"]
        else:
            yield f"{path}.{name}", []
            yield from _compare(f"{path}.{name}", member, value)


def _signature_faults(old, new):
    positional = [p for p in new if p[1] in POSITIONAL]
    named = {p[0]: p for p in new if p[1] in NAMED}
    matched = []
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [p[1] for p in new]:
                yield f"no longer takes {'*' if kind == 'VAR_POSITIONAL' else '**'}{name}"
            continue
        in_place = positional[place] if place < len(positional) else None
        now = named.get(name) if kind in NAMED else in_place
        matched.append(now)
        if now is None:
            yield f"no longer takes {name}"
        elif kind in POSITIONAL and now is not in_place:
            yield f"no longer takes {name} as argument {place + 1}"
        elif default is not None and now[2] != default:
            yield f"had {name}={default}, and has {name}{'' if now[2] is None else '=' + now[2]}"
    for parameter in new:
        name, kind, default = parameter
        if parameter not in matched and default is None and not kind.startswith("VAR_"):
            yield f"now requires {name}"
