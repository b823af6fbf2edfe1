"""The command's flags keep their values and defaults, and its JSON keeps its keys."""

import json
import re

import figures
import inputs
from program import attempt, run

FILES = "stocks/TRN.MI.csv stocks/SPM.MI.csv"
JSON_COMMANDS = (
    "fit --example --resamples 19",
    "fit --example --skew --resamples 0 --errors sandwich --horizon 1",
    f"fit {FILES} --resamples 0 --gamma 4 --horizon 2",
    f"fit {FILES} --joint --horizon 2",
    f"fit {FILES} --joint --weights 0.6,0.4 --gamma 4 --horizon 2",
    "study --prices stocks",
)
# These came with the command `risk`.
LATER_COMMANDS = (
    "risk --example --refit 300 --horizon 2",
    f"risk {FILES} --weights 0.6,0.4 --window 800 --refit 200 --horizon 1",
    "fit --example --step auto --resamples 0 --horizon 1",
)


def record(folder):
    inputs.price_folder("stocks")
    commands = re.findall(r"^  (\S+)", run("--help").partition("\nCommands:\n")[2], re.M)
    flags = {command: _flags(command) for command in ["", *commands]}
    if not commands or not all(flags.values()):
        raise ValueError(f"the layout of --help was not understood: {flags}")
    runs = JSON_COMMANDS + (LATER_COMMANDS if "risk" in commands else ())
    keys = {command: _keys(command) for command in runs}
    figures.save(folder / "commands.json", {"flags": flags, "keys": keys})


def check(folder):
    inputs.price_folder("stocks")
    recorded = figures.load(folder / "commands.json")
    for command, flags in recorded["flags"].items():
        yield f"gammagn {command}".strip(), attempt(_flag_faults, command, flags)
    for command, keys in recorded["keys"].items():
        yield f"gammagn {command} --json", attempt(_key_faults, command, keys)


def _flags(command):
    """Return what --help says of each flag."""
    options = re.search(r"^Options:\n(.*?)(\n\n|\Z)", run(*command.split(), "--help"), re.M | re.S)
    flags = {}
    for entry in re.split(r"^  (?=-)", options[1], flags=re.M)[1:]:
        usage, text = re.split(r"\s{2,}|$", entry, maxsplit=1)
        text = " ".join(text.split())
        names, value = re.fullmatch(r"(-[\w-]+(?:(?:, | / )-[\w-]+)*) ?(.*)", usage).groups()
        default = re.search(r"\[default: ([^];]*)", text)
        for name in re.split(", | / ", names):
            flags[name] = {
                "takes a value": bool(value),
                "choices": re.findall(r"[\w.-]+", value) if "|" in value else [],
                "default": default and default[1],
                "required": bool(re.search(r"required\]$", text)),
            }
    return flags


def _flag_faults(command, old):
    new = _flags(command)
    for name, was in old.items():
        if not (now := new.get(name)):
            yield f"no longer has {name}"
            continue
        if now["takes a value"] != was["takes a value"]:
            yield f"{name} {'now takes' if now['takes a value'] else 'no longer takes'} a value"
        if now["choices"] and (lost := set(was["choices"] or ["any value"]) - {*now["choices"]}):
            yield f"{name} no longer takes {', '.join(sorted(lost))}"
        if was["default"] and now["default"] != was["default"]:
            yield f"{name} had the default {was['default']}, and has {now['default']}"
    for name, now in new.items():
        if now["required"] and not old.get(name, {}).get("required"):
            yield f"now requires {name}"


def _keys(command):
    def refuse(constant):
        raise ValueError(f"{constant} is not strict JSON")

    return sorted(set(_paths(json.loads(run(*command.split(), "--json"), parse_constant=refuse))))


def _paths(value, at=""):
    """Yield the path of every key, and of every value with its JSON type."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{at}.{key}"
            yield from _paths(item, f"{at}.{key}")
    elif isinstance(value, list):
        yield f"{at} as a list"
        for item in value:
            if not isinstance(item, str):  # A warning or a note may come and go.
                yield from _paths(item, f"{at}[]")
    elif value is not None:
        yield f"{at} as {({str: 'text', bool: 'a boolean'}).get(type(value), 'a number')}"


def _key_faults(command, old):
    return [f"no longer prints {key}" for key in sorted(set(old) - set(_keys(command)))]
