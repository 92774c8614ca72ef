"""Decoders from outside the package."""

import pytest
from workflow_runs import ROOT, study

THRESHOLDS = "results/thresholds.csv"
EXAMPLE = (ROOT / "examples/greedy.py").read_text()


def test_the_example_gets_a_threshold_and_figures(folder):
    smaller = "studies={greedy: {sizes: [4, 7, 12], shots: [600, 400, 200]}}"
    example = ROOT / "examples/greedy.yaml"
    folder.qudec("run", "--config-file", example, "--config", smaller, "--", "figures/index.json")
    (row,) = folder.table(THRESHOLDS)
    assert (row["decoder"], row["status"]) == ("greedy:Greedy", "ok")
    assert (folder.path / "figures/crossings/greedy-d3.pdf").exists()
    assert (folder.path / "figures/all-decoders.pdf").exists()


def test_matching_finds_its_known_threshold(folder):
    pytest.importorskip("pymatching")
    smaller = "studies={matching: {sizes: [8, 14, 24], shots: [10000, 6000, 3000]}}"
    rates = "studies.matching.p=[0.09, 0.097, 0.104, 0.111, 0.118]"
    example = ROOT / "examples/matching.yaml"
    folder.qudec("run", "--config-file", example, "--config", smaller, rates, "--", THRESHOLDS)
    (row,) = folder.table(THRESHOLDS)
    assert float(row["low"]) <= 0.103 <= float(row["high"])
    assert float(row["threshold"]) == pytest.approx(0.103, abs=0.003)


def test_an_entry_point_names_a_decoder_whose_edits_are_sampled_afresh(folder, tmp_path):
    site = tmp_path / "site"
    info = site / "greedy-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: greedy\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[qudec.decoders]\ngreedy = greedy:Greedy\n")
    (site / "greedy.py").write_text(EXAMPLE)
    folder.env = {"PYTHONPATH": f"{site}:{folder.checkout / 'src'}"}
    folder.configure(a=study(decoder="greedy")).snakemake()
    table, shards = folder.text(), folder.shards()
    (site / "greedy.py").write_text(EXAMPLE.replace("argsort(distance", "argsort(-distance"))
    folder.snakemake()
    assert len(folder.new_shards(shards)) == 4
    assert folder.column("shots") == {"200"}
    assert folder.text() != table


@pytest.mark.parametrize("condition", ["True", "self.noise.p < 0.1"])
def test_a_correction_without_the_syndrome_stops_the_run(folder, condition):
    wrong = f"return (-1 if {condition} else 1) * correction"
    (folder.path / "wrong.py").write_text(EXAMPLE.replace("return correction", wrong))
    message = folder.configure(a=study(decoder="wrong:Greedy")).snakemake(status=None)
    assert "does not have the syndrome" in message
    assert not (folder.path / "results/points.csv").exists()
