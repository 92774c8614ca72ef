"""Shards of the former revision go on counting where the decoder is the same, and nowhere else."""

import shutil
from pathlib import Path

import pytest
from workflow_runs import study

from qudec.sampling.carry_over import carry_over
from qudec.sampling.comparison import create_method
from qudec.sampling.revisions import former_revision, method_label
from qudec.sampling.shard_files import PointFolder, Shard, ShardFolder, read_row
from qudec.sampling.shards import Point, Tally
from qudec.workflow.config import load_config
from qudec.workflow.records import write_window
from qudec.workflow.tasks import Sweep

STORED = Path(__file__).parents[1] / "stored" / "format-3"
CIRCUIT = {"code": "rotated", "noise": "circuit"}


def former_shard(root, method, point, tally):
    """Write a shard as the former revision did, and return the point's present folder."""
    new, old = (ShardFolder(root, method, point, each) for each in (None, former_revision(method)))
    old.write(Shard(0, tally, 123.0))
    return new, next(old.path.iterdir())


@pytest.mark.parametrize("decoder", ["belief-cluster", "auto", ["relay", "belief-cluster"]])
@pytest.mark.parametrize(("p", "is_kept"), [(0.01, True), (0.001, False)])
def test_a_shard_is_kept_unless_its_model_now_has_a_panel(tmp_path, decoder, p, is_kept):
    method, point = create_method(decoder=decoder, **CIRCUIT), Point(3, 3, p, 1)
    tally = method.tally(point, range(50))
    new, old = former_shard(tmp_path, method, point, tally)
    before = old.read_bytes()
    for _ in range(2):
        carry_over(tmp_path, method, point)
    assert [new.read(name).tally.total for name in new.names()] == [tally.total] * is_kept
    assert old.read_bytes() == before


def test_a_damaged_shard_is_not_given_a_new_checksum(tmp_path):
    method, point = create_method(decoder="belief-cluster", **CIRCUIT), Point(3, 3, 0.01, 1)
    new, old = former_shard(tmp_path, method, point, Tally(50, 7, 7))
    old.write_text(old.read_text().replace(",50,7,", ",50,1,"))
    carry_over(tmp_path, method, point)
    assert not new.names()


def test_a_stored_run_gives_its_table_again_without_a_new_shot(folder):
    (listed,) = (s for s in load_config([STORED / "config.yaml"]).studies if s.name == "listed")
    for path in (STORED / "shards").iterdir():
        row = read_row(path)
        point = Point(3, int(row["L"]), float(row["p"]), 5)
        old = PointFolder(folder.path / "results/shards", listed.method, point, row["code"])
        old.path.mkdir(parents=True)
        shutil.copy(path, old.path / "shard-0_shots-0-2500.csv")
    shutil.copy(STORED / "config.yaml", folder.path)
    assert "are copied" in folder.snakemake()
    stored = (STORED / "timings.csv").read_text().splitlines()
    timings = folder.text("results/timings.csv").splitlines()
    assert [row for row in stored if row.startswith("listed")] == timings[1:13]


def test_a_window_of_the_former_revision_is_kept(folder):
    method = create_method(decoder="belief-cluster", code="rotated")
    stem = Sweep(method, 3, (3, 5), 1, None).window_path.stem
    name, rates = f"{method_label(method, 'r2-m1')}/{stem}", {"3": [0.1234], "5": [0.1234]}
    path = folder.path / "results/windows" / f"{name}.json"
    write_window(path, name, status="ok", seconds=1.0, rates=rates)
    keys = study(decoder="belief-cluster", code="rotated", dimensions=3, sizes=[3, 5], p="auto")
    folder.configure({"seed": 1}, a=keys).snakemake()
    assert [row["L"] for row in folder.table() if row["p"] == "0.1234"] == ["3", "5"]
