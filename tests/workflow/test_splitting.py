"""Studies with `estimator: splitting`."""

import shutil

import pytest
from rare_models import line
from workflow_runs import study

import qudec
from qudec import rare_failure_rate
from qudec.sampling.method import Method
from qudec.sampling.rare_failures.run_store import RunStore, StoredRun
from qudec.sampling.rare_failures.splitter import Run
from qudec.sampling.rare_failures.tuning import REVISION
from qudec.sampling.store.shards import Point, Tally
from qudec.tables.stored.frames import read_table
from qudec.workflow.config.loading import parse_config
from qudec.workflow.jobs.posted_jobs import PostedJobs
from qudec.workflow.jobs.tasks import run_portions
from qudec.workflow.planning.expenses import estimate
from qudec.workflow.planning.plan import Plan
from qudec.workflow.planning.replay import require_same_results
from qudec.workflow.planning.schedule import Schedule

ESTIMATES = "results/estimates.csv"
DEEP = {"decoder": "auto", "code": "rotated", "dimensions": 2, "sizes": 3, "p": 1e-5}
DEEP |= {"estimator": "splitting"}


def test_runs_top_up_and_resume_and_equal_those_from_python(folder):
    folder.configure(deep=DEEP | {"runs": 2}).snakemake(cores=1)
    assert folder.column("status", ESTIMATES) == {"too few runs"}
    assert folder.table() == []
    lost, _ = folder.shards()
    lost.unlink()
    before = folder.shards()
    folder.configure(deep=DEEP | {"runs": 5}, fewer=DEEP | {"runs": 4}, counted=study()).snakemake()
    assert len([path for path in folder.new_shards(before) if "run-" in path.name]) == 4
    assert folder.column("study") == {"counted"}
    assert "Nothing to be done" in folder.snakemake()

    model = qudec.error_model(qudec.RotatedCode(3, 2), qudec.IndependentNoise(1e-5))
    table = read_table(folder.path / ESTIMATES, "estimates")
    assert table["runs"].tolist() == [5, 4]
    for row in table.itertuples():
        result = rare_failure_rate(model, "auto", runs=row.runs, seed=2013)
        assert [row.low, row.rate, row.high] == pytest.approx(
            [result.low, result.rate, result.high], rel=1e-5, abs=0
        )
        assert (row.status, row.fewest_faults, row.qudits) == ("ok", 2, 9)


def stored(root, method):
    store = RunStore(root, method, Point(2, 3, 0.01, seed=1), runs=2)
    store.write(0, store.simulate(0))
    return store.load()


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        (lambda path: path.write_text(path.read_text()[:-9]), "truncated"),
        (
            lambda path: path.write_text(path.read_text().replace("0.01,1,,0,", "0.01,1,,1,")),
            "checksum",
        ),
        (lambda path: path.write_text(path.read_text()[:-2] + "9\n"), "newer qudec"),
        (lambda path: shutil.copy(path, path.with_name("run-1.csv")), "duplicate of run-0-"),
    ],
)
def test_a_damaged_run_is_named_and_never_counted(tmp_path, damage, problem):
    first = stored(tmp_path, Method.create("auto", code="rotated"))
    damage(first.directory / "run-0-searched.csv")
    store = RunStore(tmp_path, first.method, first.point, runs=2)
    (found,) = store.load().problems
    assert problem in found
    assert store.gaps(range(2)) == [range(1, 2) if "duplicate" in problem else range(2)]


def test_runs_of_a_decoder_whose_data_changed_are_not_topped_up(tmp_path, monkeypatch):
    (tmp_path / "guessing.py").write_text(
        "import numpy as np\n"
        "class Guess:\n"
        "    value = 0\n"
        "    def __init__(self, model): pass\n"
        "    def predict_batch(self, rows): return np.full((len(rows), 1), self.value)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    method = Method.create("guessing:Guess", code="rotated")
    store = stored(tmp_path, method)
    require_same_results([store])
    method.subject.value = 1
    with pytest.raises(ValueError, match="has changed"):
        require_same_results([store])


def test_runs_of_an_earlier_revision_count_and_are_not_replayed(tmp_path, monkeypatch):
    method = Method.create("auto", code="rotated")
    store = RunStore(tmp_path, method, Point(2, 3, 0.01, seed=1), runs=2)
    store.write(0, StoredRun(0, Tally(1), 0.1, Run(0.5, 2, 0), revision=1))
    store.write(1, StoredRun(0, Tally(1), 0.1, Run(0.5, 2, 0), revision=REVISION + 1))
    assert [each.start for each in store.load().counted] == [0]
    assert "foreign" in store.problems[0]
    monkeypatch.setattr("qudec.workflow.planning.replay.own_files", lambda method: ["mine.py"])
    require_same_results([store])


def test_earlier_runs_that_may_have_missed_a_rare_fatal_error_are_kept_but_made_anew(tmp_path):
    method = Method.create("exact", code="rotated", noise={"name": "biased", "bias": 1e5})
    store = RunStore(tmp_path, method, Point(3, 2, 0.001, seed=1), runs=1)
    store.write(0, StoredRun(0, Tally(1), 0.1, Run(1e-11, 4, 0), revision=5))
    assert (store.load().gaps(range(1)), store.problems) == ([range(1)], [])
    store.write(0, store.simulate(0))
    assert store.load().counted[0].revision == REVISION
    assert len(list(store.directory.iterdir())) == 2


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"shots": 100}, "`shots` does not go with"),
        ({"max_failures": 100}, "`max_failures` does not go with"),
        ({"max_size": 9}, "`max_size` does not go with"),
        ({"decoder": None, "measure": "entropy"}, "`measure` does not go with"),
        ({"p": "auto"}, "needs its error rates"),
        ({"runs": 0}, "from 1 to 1e5"),
        ({"estimator": "spliting"}, "`direct` or `splitting`"),
        ({"estimator": None, "runs": 4}, "belongs to `estimator: splitting`"),
        ({"estimator": "direct"}, "'shots' is missing"),
    ],
)
def test_keys_that_make_no_sense_with_splitting_are_refused(changes, advice):
    entry = {key: value for key, value in (DEEP | changes).items() if value is not None}
    with pytest.raises(ValueError, match=advice):
        parse_config({"studies": {"deep": entry}})


def test_a_splitting_study_survives_its_own_spelling_and_ignores_the_shots_at_the_top():
    config = parse_config({"shots": 10, "studies": {"deep": DEEP | {"decoder": ["auto", "relay"]}}})
    (deep,) = config.studies
    assert (deep.is_splitting, deep.as_config()["runs"]) == (True, 16)
    assert parse_config(config.as_dict()) == config


def test_a_clusters_node_makes_the_posted_runs_of_a_folder_of_models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "L=3,p=0.001.qdem").write_text(line(3, [1e-3] * 3).to_text())
    entry = {"decoder": "auto", "circuits": "L={L},p={p}.qdem", "estimator": "splitting", "runs": 2}
    plan = Plan(parse_config({"studies": {"files": entry}}))
    Schedule(plan).post_jobs()
    assert estimate(plan)[1].most.remaining_seconds > 0
    for name in plan.jobs:
        run_portions(*PostedJobs().posting(name).lines.split("\n"), tmp_path / "receipt.done")
    assert plan.series[0].load()[0].is_complete
    assert estimate(plan)[1].most.remaining_seconds == 0
