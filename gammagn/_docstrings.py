"""What `help` shows for the methods that the univariate distributions share.

SciPy's methods take `*args, **kwds`, and describe them as "the shape parameter(s)". Here each
distribution gets its own copy of each method, which names its own parameters.
"""

from inspect import Parameter, Signature
from textwrap import dedent
from types import FunctionType
from typing import Any, NamedTuple, TypeVar

_Class = TypeVar("_Class", bound=type)


class _Method(NamedTuple):
    """The parts of a docstring. In the example, {normal} is the shapes of the standard normal."""

    summary: str
    first: str  # The name of the argument before the shapes, if there is one
    returns: str
    example: str
    prints: str


_ARGUMENTS = {
    "x": "x : array_like\n    The points at which to evaluate.",
    "q": "q : array_like\n    Probabilities, from 0 to 1.",
    "order": "order : int\n    The power of X, 0 or more.",
    "confidence": "confidence : array_like\n    The probability that the interval holds.",
    "data": "data : array_like\n    The sample.",
    "theta": "theta : sequence of float\n    The shapes, `loc` and `scale`, as `fit` returns them.",
    "moments": (
        "moments : str, optional\n    Which of the mean ('m'), variance ('v'), skewness ('s') and "
        "excess kurtosis ('k') to\n    return. The default is 'mv'."
    ),
    "size": "size : int or tuple of int, optional\n    The shape of the array of draws.",
    "random_state": (
        "random_state : int, Generator, RandomState or None, optional\n    The seed or the "
        "generator. The same seed, arguments and release give the same draws."
    ),
    "workers": (
        "workers : int, optional\n    The number of threads, or -1 for every core. The draws do "
        "not depend on it."
    ),
}
_VALUES = (
    "ndarray or float\n    In the broadcast shape of the arguments; NaN for invalid parameters."
)
_ENDS = "low, high : ndarray or float\n    The two ends."


def _function(summary: str, name: str, argument: str, prints: str) -> _Method:
    first = "q" if name in ("ppf", "isf") else "x"
    return _Method(summary, first, _VALUES, f"{name}({argument}, {{normal}})", prints)


def _statistic(summary: str, name: str, prints: str) -> _Method:
    return _Method(summary, "", _VALUES, f"{name}({{normal}}, loc=1, scale=3)", prints)


_METHODS = {
    "pdf": _function("Return the probability density at `x`.", "pdf", "0", "0.3989"),
    "logpdf": _function("Return the log of the density at `x`.", "logpdf", "40", "-800.9189"),
    "cdf": _function("Return the distribution function, P(X ≤ x).", "cdf", "1.96", "0.975"),
    "logcdf": _function(
        "Return log P(X ≤ x), even where the probability underflows.", "logcdf", "-40", "-804.6084"
    ),
    "sf": _function(
        "Return the survival function P(X > x), which keeps its digits where 1 - cdf does not.",
        "sf",
        "1.96",
        "0.025",
    ),
    "logsf": _function(
        "Return log P(X > x), even where the probability underflows.", "logsf", "40", "-804.6084"
    ),
    "ppf": _function("Return the quantile at `q`, the inverse of `cdf`.", "ppf", "0.975", "1.96"),
    "isf": _function(
        "Return the value that is exceeded with probability `q`.", "isf", "1e-300", "37.0471"
    ),
    "mean": _statistic("Return the mean.", "mean", "1.0"),
    "median": _statistic("Return the median.", "median", "1.0"),
    "var": _statistic("Return the variance.", "var", "9.0"),
    "std": _statistic("Return the standard deviation.", "std", "3.0"),
    "entropy": _statistic("Return the differential entropy, in nats.", "entropy", "2.5176"),
    "stats": _Method(
        "Return the mean, variance, skewness or excess kurtosis.",
        "",
        "tuple of ndarray or float\n    Those that were asked for, in that order.",
        "stats({normal}, loc=1, scale=3)",
        "[1. 9.]",
    ),
    "moment": _Method(
        "Return the moment E[X^order] about zero.", "order", _VALUES, "moment(4, {normal})", "3.0"
    ),
    "interval": _Method(
        "Return the interval that leaves equal probabilities in both tails.",
        "confidence",
        _ENDS,
        "interval(0.95, {normal})",
        "[-1.96  1.96]",
    ),
    "support": _Method(
        "Return the ends of the support, which is the whole real line.",
        "",
        _ENDS,
        "support({normal})",
        "[-inf  inf]",
    ),
    "rvs": _Method(
        "Draw random variates, with the Ziggurat or, where that is quicker, without a table.",
        "",
        "ndarray or float\n    The draws.",
        "rvs({normal}, size=1000, random_state=0).shape",
        "[1000]",
    ),
    "freeze": _Method(
        "Return the distribution with its parameters fixed. Calling it does the same.",
        "",
        "frozen distribution\n    It has the same methods, without the parameters.",
        "freeze({normal}, scale=3).std()",
        "3.0",
    ),
    "fit_loc_scale": _Method(
        "Estimate `loc` and `scale` from the sample's mean and variance, for given shapes.",
        "data",
        "loc, scale : float\n    The estimates.",
        "fit_loc_scale([-2, 4], {normal})",
        "[1. 3.]",
    ),
    "nnlf": _Method(
        "Return the negative log-likelihood of the sample `x`.",
        "theta",
        "float\n    Infinite for invalid parameters.",
        "nnlf(({normal}, 0, 1), [0, 1])",
        "2.3379",
    ),
}


class Documentation(NamedTuple):
    """A class decorator that holds what one distribution's parameters mean."""

    name: str
    shapes: dict[str, str]  # The description of each
    loc: str
    scale: str
    normal: str  # The shapes of the standard normal, as code

    def __call__(self, family: _Class) -> _Class:
        """Give the class its own copy of each shared method, with its signature and docstring."""
        for name, method in _METHODS.items():
            shared: Any = getattr(family, name)
            own: Any = FunctionType(
                shared.__code__, shared.__globals__, name, shared.__defaults__, shared.__closure__
            )
            own.__kwdefaults__ = shared.__kwdefaults__
            own.__module__, own.__qualname__ = family.__module__, f"{family.__name__}.{name}"
            parameters = self._parameters(name, method)
            own.__signature__ = Signature([_required("self"), *parameters])
            own.__doc__ = self._docstring(method, parameters)
            setattr(family, name, own)
        return family

    def _parameters(self, name: str, method: _Method) -> list[Parameter]:
        if name == "nnlf":
            return [_required("theta"), _required("x")]
        parameters = [_required(each) for each in (method.first, *self.shapes) if each]
        if name != "fit_loc_scale":
            parameters += [_optional("loc", 0), _optional("scale", 1)]
        if name == "stats":
            parameters.append(_optional("moments", "mv"))
        if name == "rvs":
            parameters.append(_optional("size", None))
            for keyword, default in (("random_state", None), ("workers", 1)):
                parameters.append(Parameter(keyword, Parameter.KEYWORD_ONLY, default=default))
        return parameters

    def _docstring(self, method: _Method, parameters: list[Parameter]) -> str:
        entries = {
            **_ARGUMENTS,
            **{name: f"{name} : array_like\n    {text}" for name, text in self.shapes.items()},
            "loc": f"loc : array_like, optional\n    {self.loc}",
            "scale": f"scale : array_like, optional\n    {self.scale}",
        }
        return _TEMPLATE.format(
            summary=method.summary,
            parameters="\n".join(entries[parameter.name] for parameter in parameters),
            returns=method.returns,
            name=self.name,
            call=method.example.format(normal=self.normal),
            prints=method.prints,
        )


_TEMPLATE = dedent("""\
    {summary}

    Parameters
    ----------
    {parameters}

    Returns
    -------
    {returns}

    Examples
    --------
    These shapes give the normal distribution.

    >>> import numpy as np
    >>> from gammagn import {name}
    >>> print(np.round({name}.{call}, 4))
    {prints}
    """)


def _required(name: str) -> Parameter:
    return Parameter(name, Parameter.POSITIONAL_OR_KEYWORD)


def _optional(name: str, default: Any) -> Parameter:
    return Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=default)
