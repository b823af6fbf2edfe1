"""The command line's words for each `Term` in the library's messages.

A message that names a Python argument is shown with the flag that does the same. Where a command
has no such flag, the message says that the option is to be had in Python.
"""

from collections.abc import Mapping

Words = Mapping[str, str]

READING: Words = {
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
    "fitting.fit": "`gammagn fit`",
}
SHAPE: Words = {"gamma=": "--gamma", "beta=": "--beta", "fix_gamma": "--beta or --gamma"}
FIT: Words = {
    **READING,
    **SHAPE,
    "step": "--step",
    'step="auto"': "--step auto",
    "censor": "--censor",
    "censor=": "--censor",
    "truncate": "--truncate",
    "truncate=": "--truncate",
    "x": "the series",
}
RISK: Words = {
    **READING,
    "window": "--window",
    "horizon": "--horizon",
    "realized": "--range",
    'tail="model"': "--tail model",
    "fitting.fit_garch": "the fit of the whole series",
    "step": "step, an argument of fit_garch in Python,",
    'step="auto"': "the automatic step",
}
BY_COMMAND: Mapping[str, Words] = {
    "fit": FIT,
    "risk": RISK,
    "sample": SHAPE,
    "study": {"refresh=True": "--refresh"},
}
