"""What a user sees while a run works, and at its end."""

import pytest
from workflow_runs import Folder, on_terminal, study

from qudec.workflow.display import run_display

THRESHOLDS = "results/thresholds.csv"
CROSSING = study(shots=2000, p="auto")
RARE = {"decoder": "auto", "code": "rotated", "dimensions": 2, "sizes": 3, "p": 1e-5}
RARE |= {"estimator": "splitting", "runs": 4}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("display")).configure(a=CROSSING, rare=RARE)
    return folder, *on_terminal(folder.command(target=THRESHOLDS), cwd=folder.path)


def test_a_terminal_shows_the_time_left_in_place_of_the_log(finished):
    folder, shown, _ = finished
    assert "%|" in shown
    assert " left" in shown
    assert shown.count("\n") < 6
    (log,) = folder.path.glob(".snakemake/log/*")
    assert "Finished jobid" in log.read_text()


def test_a_run_ends_with_its_answers_even_with_nothing_to_do(finished):
    folder, _, answers = finished
    row = folder.table(THRESHOLDS)[0]
    value, low, high = (f"{float(row[name]):.2%}" for name in ("threshold", "low", "high"))
    assert f"{value} ({low} to {high})" in answers
    assert "add L = 16" in answers  # two sizes cannot show that a crossing has settled
    assert f"{float(folder.table('results/estimates.csv')[0]['rate']):.2e}" in answers
    again = folder.snakemake(target=THRESHOLDS)
    assert "Nothing to be done" in again
    assert answers in again
    assert "Thresholds" not in folder.snakemake("--quiet", "all", target=THRESHOLDS)


def test_a_table_that_was_not_asked_for_may_be_stale_and_is_not_shown(finished):
    assert "Thresholds" not in finished[0].snakemake()


def test_without_a_terminal_there_are_few_lines_unless_the_log_is_asked_for(folder):
    said = folder.configure(a=study()).snakemake()
    assert len(said.splitlines()) < 6
    assert "%|" not in said
    assert "Finished jobid" in folder.configure(a=study(shots=300)).snakemake("--printshellcmds")


def test_a_plain_line_gives_the_time_left():
    line = run_display._plain_line("Sampling", 0.25, 60.0, "")
    assert line == "qudec: Sampling: 25% done, 01:00 so far, 03:00 left"
