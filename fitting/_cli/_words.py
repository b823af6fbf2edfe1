"""The command line's words for each `Term` in the library's messages.

A message that names a Python argument is shown with the flag that does the same. Where a command
has no such flag, the message says that the option is available in Python.
"""

from typing import Any


class Words(dict[str, str]):
    """The words for each term. A key that ends in `...` serves all terms that start with it."""

    def get(self, term: str, default: Any = None) -> Any:
        """Return the words for `term`, or `default` if there are none."""
        if term in self:
            return self[term]
        alike = (key for key in self if key.endswith("...") and term.startswith(key[:-3]))
        return next((self[key] for key in alike), default)


_READING = {
    "column=": "--column",
    "ticker_column=": "--ticker-column",
    "sheet=": "--sheet",
    "table=": "--table",
    'table="all"': "--table all",
    "encoding=": "--encoding",
    "missing=": "--missing",
    "start=": "--start",
    "end=": "--end",
    'bad_rows="drop"': "--bad-rows drop",
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--monthfirst",
    'decimal="."': "--decimal .",
    'decimal=","': "--decimal ,",
    "refresh=True": "--refresh",
    "a file": "a file",
    "fitting.read_returns": "--returns",
    "pass fitting.log_returns(prices)": "leave out --returns",
    "fitting.log_returns(prices)": "log returns",
    "fitting.fit": "`gammagn fit`",
    "separate the stocks, ...": "name the column that tells the stocks apart with --ticker-column",
    ", as ...": "",
    "pass ...": "sort the rows by date",
}
_SHAPE = {"gamma=": "--gamma", "beta=": "--beta", "fix_gamma": "--beta or --gamma"}
_FITTING = {
    "step": "--step",
    'step="auto"': "--step auto",
    "censor": "--censor",
    "censor=(low, high)": "--censor low,high",
    "truncate": "--truncate",
    "truncate=(low, high)": "--truncate low,high",
    "cov_type='auto'": "--errors auto",
    "cov_type='bootstrap'": "--errors bootstrap",
    "x": "the series",
}
_FORECASTING = {
    "window": "--window",
    "horizon": "--horizon",
    "realized": "--range",
    "tail": "--tail",
    ", or ...": "",  # An alternative that only Python offers, such as a simpler model
    "fitting.fit_garch": "the fit of the whole series",
    "step": "step, an argument of fit_garch in Python,",
    'step="auto"': "the automatic step",
}

READING = Words(_READING)
FIT = Words(_READING | _SHAPE | _FITTING)
RISK = Words(_READING | _FORECASTING)
STUDY = Words({"refresh=True": "--refresh", "prices=": "--prices", "adjusted=True": "--adjusted"})
BY_COMMAND = {"fit": FIT, "risk": RISK, "sample": Words(_SHAPE), "study": STUDY}
