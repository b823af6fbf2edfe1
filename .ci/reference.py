"""Check the built manual: its reference is complete, and it loads nothing from the network.

python .ci/reference.py SITE
"""

import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

MODULES = [
    "gammagn",
    "fitting",
    *(f"gammagn.{m}" for m in ("theory", "numba", "pymc", "arch", "dask")),
]
_FETCHED = re.compile(r'<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)="(?:https?:)?//[^"]*')


def anchors() -> Iterator[str]:
    """Yield the anchor of each public name, and of each public method of ours or of SciPy's."""
    for name in MODULES:
        module = import_module(name)
        for public in module.__all__:
            thing = getattr(module, public)
            is_a_distribution = type(thing).__name__.endswith("_gen")
            kind = type(thing) if is_a_distribution else thing
            path = f"{kind.__module__}.{kind.__name__}" if is_a_distribution else f"{name}.{public}"
            yield path
            if is_a_distribution:
                methods = [each for each in dir(kind) if callable(getattr(kind, each))]
                yield from (
                    f"{path}.{each}"
                    for each in methods
                    if each[0] != "_" and each != "generic_moment"
                )
            elif isinstance(thing, type) and name in ("gammagn", "fitting"):
                methods = [each for each, value in vars(thing).items() if callable(value)]
                yield from (f"{path}.{each}" for each in methods if each[0] != "_")


def faults(site: Path) -> Iterator[str]:
    """Yield a sentence for each thing that is missing or fetched."""
    pages = {page: page.read_text("utf-8") for page in site.rglob("*.html")}
    present = set(re.findall(r'<h\d id="([^"]+)"', "".join(pages.values())))
    yield from (f"The reference lacks {each}." for each in anchors() if each not in present)
    for page, text in pages.items():
        yield from (f"{page.name} loads {each}" for each in _FETCHED.findall(text))
        if "arithmatex" in text:
            yield f"{page.name} has a formula that was not rendered."


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
