import re

import pandas as pd
import pytest
from matplotlib.image import imread

from fitting._paper import _simulation
from fitting._paper._reproduce import reproduce, summary


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder, calls = tmp_path_factory.mktemp("paper") / "new" / "résultats $1", []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_simulation, "REPLICATIONS", {1: 2, 2: 2, 10: 2})
        patch.setattr(_simulation, "DRAWS", 1000)
        paths = reproduce(str(folder), lambda *call: calls.append(call))
    return folder, paths, calls


def test_it_returns_exactly_what_it_wrote(run):
    folder, paths, _ = run
    assert sorted(paths) == sorted(folder.iterdir())
    figures = {path.stem for path in paths if path.suffix == ".png"}
    assert figures == {*(f"figure{n}" for n in range(1, 10)), "wicklin", "simulation"}
    for name in figures:
        assert imread(folder / f"{name}.png")[..., :3].std() > 0.05


def test_progress_counts_up_to_its_total(run):
    done, totals, _ = zip(*run[2], strict=True)
    assert done == tuple(range(len(done)))
    assert set(totals) == {done[-1]}


def test_the_report_marks_the_cells_that_differ(run):
    report = (run[0] / "report.md").read_text(encoding="utf-8")
    assert len(re.findall(r"\*\*\S+ / \S+\*\*", report)) == 13
    assert "**4.3573e-16 / 1.98376e-16** (differs)" in report
    assert all((run[0] / link).exists() for link in re.findall(r"\]\((.+)\)", report))


def test_the_summary_restates_the_files(run):
    findings = "\n".join(summary(run[0]))
    assert "155 of 168" in findings
    tests = pd.read_csv(run[0] / "goodness_of_fit.csv")
    assert f"{(tests['p'] < 0.05).sum()} of {len(tests)} tests" in findings


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(NotADirectoryError, match="is a file"):
        reproduce(tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


@pytest.mark.slow
def test_a_full_run_is_repeatable(tmp_path):
    first, second = (reproduce(tmp_path / name) for name in "ab")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]
