"""The audit at two million draws. Faults are made coarser to show at this size."""

import pytest

from benchmarks.audit.cases import broken, correct
from benchmarks.audit.checks import alarms, audit

DRAWS = 2_000_000


@pytest.mark.parametrize("case", correct(), ids=lambda case: case.name)
def test_the_samplers_pass(case):
    assert alarms(audit(case, DRAWS)) == []


@pytest.mark.parametrize(
    ("check", "case"), broken(layers=64, truncation=3e-5), ids=lambda v: getattr(v, "name", v)
)
def test_faults_are_caught(check, case):
    assert check in alarms(audit(case, DRAWS))
