"""Show the distributions in the API reference as users call them.

A SciPy distribution is an instance whose methods are made at run time, and a PyMC one takes the
arguments of its `dist`. Reading the source, as mkdocstrings does, shows neither.
"""

import inspect
import re
from importlib import import_module
from typing import Any

import griffe

_UNIVARIATE = ("gammagn", "ggd", "skew_gammagn")
# The class of each other distribution, and the method that takes its parameters
_CALLED_AS = {
    "_multivariate._generic.multivariate_gammagn_gen": "__call__",
    "pymc._univariate.GammaGN": "dist",
    "pymc._univariate.SkewGammaGN": "dist",
    "pymc._multivariate.MvGammaGN": "dist",
}
METHODS = """pdf logpdf cdf logcdf sf logsf ppf isf rvs fit fit_loc_scale nnlf stats mean median var
    std moment entropy expect interval support freeze""".split()  # noqa: SIM905


class AsCalled(griffe.Extension):
    """Give each distribution the signatures and docstrings that `help` shows."""

    def on_package(self, *, pkg: griffe.Module, loader: griffe.GriffeLoader, **_: Any) -> None:
        """Amend the classes once the package has been read."""
        if pkg.name == "gammagn":
            self._amend_distributions(pkg, loader)
        _amend_docstrings(pkg)

    def _amend_distributions(self, pkg: griffe.Module, loader: griffe.GriffeLoader) -> None:
        for name in _UNIVARIATE:
            distribution = getattr(import_module("gammagn"), name)
            page = pkg[f"_univariate.{name}_gen"]
            for method in METHODS:
                bound = getattr(distribution, method)
                page.set_member(method, _function(method, bound, loader, page.lineno))
            _call_with(page, page["freeze"])
        for path, method in _CALLED_AS.items():
            _call_with(pkg[path], pkg[path][method])


def on_page_content(page_html: str, **_: Any) -> str:
    """Put the name of each SciPy distribution in its signature, in place of that of its class."""
    return re.sub(r'(<span class="nf?">\w+)_gen(</span>)', r"\1\2", page_html)


def _amend_docstrings(thing: griffe.Object) -> None:
    """Put the defaults of grouped parameters right, and drop the mark of a literal block.

    For "loc, scale : float", the parser gives both parameters the default of the first.
    """
    if thing.docstring:
        thing.docstring.value = re.sub(r"::$", ":", thing.docstring.value, flags=re.M)
        is_called = (thing.is_function or thing.is_class) and not thing.name.startswith("_")
        sections = thing.docstring.parsed if is_called else []
        for section in sections:
            for each in section.value if section.kind.value == "parameters" else []:
                if each.name in thing.parameters:
                    each.default = thing.parameters[each.name].default
    for member in thing.members.values():
        if not member.is_alias:
            _amend_docstrings(member)


def _function(name: str, bound: Any, loader: griffe.GriffeLoader, line: int) -> griffe.Function:
    parameters = [
        griffe.Parameter(
            each.name,
            kind=griffe.ParameterKind[each.kind.name.lower()],
            default=None if each.default is each.empty else repr(each.default),
        )
        for each in inspect.signature(bound).parameters.values()
    ]
    text = griffe.Docstring(inspect.getdoc(bound) or "", parser=loader.docstring_parser)
    return griffe.Function(
        name, parameters=griffe.Parameters(*parameters), docstring=text, lineno=line
    )


def _call_with(page: griffe.Class, method: griffe.Function) -> None:
    page.set_member("__init__", griffe.Function("__init__", parameters=method.parameters))
