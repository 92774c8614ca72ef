"""The smoke preset from nothing to the report, and then the edits that follow a first run."""

import json
import shutil
import sysconfig

import pytest
import yaml
from workflow_runs import ROOT, SMOKE, Folder, copy_checkout, execute

from qudec.report.gallery import FIGURES

THRESHOLDS, GALLERY = "results/thresholds.csv", "figures/index.json"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """By the README's command, in a checkout that is built already."""
    checkout = copy_checkout(tmp_path_factory.mktemp("smoke"))
    shutil.copy(ROOT / "Makefile", checkout)
    folder = Folder(checkout, checkout)
    shutil.copy(SMOKE, folder.path / "config.yaml")
    for kept in ("results/reference/points.csv", "figures/reference/hashing-bound.png"):
        (folder.path / kept).parent.mkdir(parents=True)
        (folder.path / kept).write_text("kept")
    built = ["--old-file=build", f"BIN={sysconfig.get_path('scripts')}"]
    execute(["make", "reproduce", "CORES=2", *built], cwd=checkout, env=folder.env)
    return folder


def test_every_table_and_figure_is_built(run):
    for name in ("claims.csv", "sinter.csv", "thresholds.tex", "timings.csv", "report.html"):
        assert run.text(f"results/{name}")
    for name in FIGURES:
        assert (run.path / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (run.path / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")


def test_pilots_find_the_crossings_and_qubits_do_not_percolate(run):
    rows = {(row["study"], row["d"]): row for row in run.table(THRESHOLDS)}
    assert float(rows["hdrg", "2"]["threshold"]) == pytest.approx(0.084, abs=0.015)
    assert float(rows["hdrg", "7919"]["threshold"]) == pytest.approx(0.18, abs=0.015)
    assert rows["percolation-qubit", "2"]["status"] == "no crossing"


def test_reference_results_are_left_alone(run):
    kept = run.stamps("*/reference/**/*")
    assert [path.read_text() for path in kept] == ["kept", "kept"]


def test_provenance_sets_kernel_time_beside_the_whole(run):
    record = json.loads(run.text("results/provenance.json"))
    first = record["runs"][0]
    assert 0 < first["kernel_seconds"] < first["cpu_seconds"]
    assert record["config"]["studies"].keys() == yaml.safe_load(SMOKE.read_text())["studies"].keys()
    assert str(run.path) not in run.text("results/provenance.json")


def test_a_second_run_does_nothing(run):
    before = run.stamps("[rf]*/**/*")
    assert "Nothing to be done" in run.snakemake(target="all")
    assert run.stamps("[rf]*/**/*") == before


def test_a_changed_list_of_dimensions_reaches_tables_and_figures(run):
    shards = run.shards()
    shutil.rmtree(run.path / ".snakemake")  # as when the results are copied elsewhere
    hdrg = yaml.safe_load(SMOKE.read_text())["studies"]["hdrg"]
    run.configure(hdrg=hdrg | {"dimensions": [2, 23]}).snakemake(target=GALLERY)
    assert {path.parents[2].name for path in run.new_shards(shards)} == {"d-23"}
    fitted = [(row["d"], row["status"]) for row in run.table(THRESHOLDS)]
    assert fitted == [("2", "ok"), ("23", "ok")]
    crossings = {path.stem for path in run.stamps("figures/crossings/*")}
    assert crossings == {"hdrg-d2", "hdrg-d23"}
    assert not (run.path / "figures/percolation.png").exists()


def test_editing_a_plot_and_the_fit_redraws_but_resamples_nothing(run):
    sampled = run.shards() | run.stamps("results/windows/**/*") | run.stamps("results/points.csv")
    derived = run.stamps(THRESHOLDS) | run.stamps(GALLERY)
    for name in ("plots/common/style.py", "analysis/fit/table.py"):
        with (run.checkout / "src/qudec" / name).open("a") as source:
            source.write("EDITED = True\n")
    run.snakemake(target=GALLERY)
    now = run.stamps("[rf]*/**/*")
    assert sampled.items() <= now.items()
    assert all(now[path] > stamp for path, stamp in derived.items())


def test_looking_changes_nothing_and_a_deleted_figure_is_drawn_again(run):
    figure = run.path / "figures/hashing-bound.png"
    figure.unlink()
    before = run.stamps("[rf]*/**/*")
    assert "digraph" in run.snakemake("--dag", target="all")
    assert run.stamps("[rf]*/**/*") == before
    run.snakemake(target="all")
    assert figure.exists()


def test_snakemakes_own_report_builds(run):
    run.snakemake("--report", "snakemake.html", target="all")
    assert "aggregate" in run.text("snakemake.html")


def test_deleting_all_output_takes_the_figures_and_says_that_it_leaves_the_shots(run):
    shards = run.shards()
    assert "rm -r results/shards" in run.snakemake("--delete-all-output", target="all")
    assert not run.new_shards(shards)
    assert [path.name for path in run.stamps("figures/**/*")] == ["hashing-bound.png"]
    assert not run.stamps("results/*.csv")
