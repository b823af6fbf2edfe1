import json
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from fitting._cli import main
from gammagn import gammagn


@dataclass
class Outcome:
    status: int
    out: str
    err: str
    compilations: int

    @property
    def json(self):
        def refuse(constant):
            pytest.fail(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        # Which test is the first to need a kernel depends on their order.
        err, compilations = re.subn(r"note: compiling.*\n", "", err)
        return Outcome(stop.value.code, out, err, compilations)

    return run


@pytest.fixture
def prices():
    """Make a daily random walk."""

    def make(seed, days=600, start="2022-01-03"):
        steps = gammagn.rvs(4, scale=0.01, size=days, random_state=seed)
        index = pd.bdate_range(start, periods=days, name="Date")
        return pd.Series(100 * np.exp(steps.cumsum()), index, name="Close")

    return make
