"""The same call on the same data gives the same figures.

Where corrections.txt says that a call needs an option to give the release's figures, the call is
made twice: as it stands, and with that option.
"""

import numpy as np

import calls
import corrections
import figures
from gammagn import __version__
from program import attempt
from questions import EXACT, FORMULA, SEARCH

# A search that starts or stops otherwise finds the same maximum to a small part of a standard
# error. This allows 0.01 standard errors to an estimate that is 100 of them from zero.
ESTIMATE = 1e-4

# Messages may be reworded, so they are left out.
_PROSE = ("warnings", "notes", "verdict")

QUESTIONS = {
    "GARCH": {
        ESTIMATE: [
            "x.to_dict()",
            "x.volatility",
            "x.value_at_risk(0.99), x.value_at_risk(0.95, 5, paths=10**4, rng=1)",
            "x.expected_shortfall(0.975), x.expected_shortfall(0.95, 5, paths=10**4, rng=1)",
            "x.simulate(3, 4, rng=1)",
            "x.simulate(2, 40_000)[-2:]",
        ]
    },
    "backtest": {ESTIMATE: ["x.forecasts", "x.to_dict()"]},
    "fit": {ESTIMATE: ["x.params, x.bse, x.llf, x.nobs", "x.value_at_risk(0.99)"]},
    "marginal": {
        EXACT: ["x.rvs(5, random_state=0)", "x.rvs(2000, random_state=0, workers=2)[-2:]"],
        FORMULA: ["x.cov()"],
        SEARCH: ["x.logpdf(np.eye(2)), x.cdf([2, 1]), x.entropy()"],
    },
    "estimates": {ESTIMATE: ["x"]},
    "regression": {ESTIMATE: ["x.params, x.llf", "x.bse, x.conf_int()"]},
    "risk": {
        EXACT: ["x['name'], x['nobs'], x['error'], x.get('weights')"],
        ESTIMATE: [
            "x['garch']",
            "x['risk']",
            "x['window_value_at_risk']",
            "x['backtests'][0]",
            "x['backtests'][1:]",
        ],
    },
}


def record(folder):
    if not calls.are_released():
        return
    calls.write_files()
    answers = {}
    for sort, call in (*calls.RESULTS, *calls.FIGURES):
        x = calls.evaluate(call)
        questions = QUESTIONS[sort].items()
        answers[call] = [[q, limit, _answer(x, q)] for limit, qs in questions for q in qs]
    figures.save(folder / "results.json", [__version__, answers])


def check(folder):
    version, recorded = figures.load(folder / "results.json")
    calls.write_files()
    for call, answers in recorded.items():
        yield from _compare(call, answers)
    for pattern, option in corrections.options(version):
        matching = list(filter(pattern.fullmatch, recorded))
        yield f"the correction that needs {option}", [] if matching else ["matches no call"]
        for call in matching:
            yield from _compare(calls.with_option(call, option), recorded[call])


def _compare(call, answers):
    made = {}
    yield f"{call}:", attempt(lambda: made.update(x=calls.evaluate(call)))
    for question, limit, old in answers if made else ():
        yield f"{call}: {question}", attempt(_faults, made["x"], question, limit, old)


def _answer(x, question):
    return _without_prose(figures.plain(eval(question, {"x": x, "np": np})))


def _without_prose(value):
    if isinstance(value, dict):
        return {key: _without_prose(item) for key, item in value.items() if key not in _PROSE}
    return list(map(_without_prose, value)) if isinstance(value, list) else value


def _faults(x, question, limit, old):
    return figures.differences(old, _answer(x, question), limit)
