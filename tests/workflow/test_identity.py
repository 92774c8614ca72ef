"""Counts of different experiments are never added up."""

import csv
import json

import pytest
from workflow_runs import study

from qudec.workflow.records import read_window, write_window

CHAIN = "error({p}) D0 L0\nerror({p}) D0 D1\nerror({p}) D1\n"
READER = (
    "import qudec\n"
    "def build(d, size, p):\n"
    "    return qudec.ErrorModel.from_file(f'L={size},p={p}.dem')\n"
)


def test_a_functions_model_is_known_by_its_content_and_built_only_where_asked(folder):
    (folder.path / "files.py").write_text(READER)
    for size, p in (3, 0.1), (3, 0.2), (40, 0.1), (40, 0.2):
        (folder.path / f"L={size},p={p}.dem").write_text(CHAIN.format(p=p) + f"detector D{size**2}")
    keys = {"model": "files:build", "dimensions": 2, "sizes": [3, 40], "p": [0.1, 0.2]}
    folder.configure(a=study(decoder="belief-cluster", **keys)).snakemake()
    table, shards = folder.text(), folder.shards()
    assert "Nothing to be done" in folder.snakemake()

    edited = folder.path / "L=3,p=0.1.dem"
    original = edited.read_text()
    edited.write_text(CHAIN.format(p=0.45))
    assert "are of another revision, model" in folder.snakemake()
    (new,) = folder.new_shards(shards)
    assert int(folder.table()[0]["failures"]) > 50

    (folder.path / "all.csv").write_bytes(b"".join(path.read_bytes() for path in [*shards, new]))
    assert "of another model" in folder.qudec("fit", "all.csv", status=2)

    edited.write_text(original)
    assert "sample" not in folder.rules_run()
    assert folder.text() == table


def test_a_function_that_draws_a_new_model_each_time_is_refused(folder):
    (folder.path / "drawn.py").write_text(
        "import random, qudec\n"
        "def build(d, size, p):\n"
        "    return qudec.ErrorModel.from_text(f'error({random.random() / 2}) D0 L0')\n"
    )
    folder.configure(a=study(decoder="belief-cluster", model="drawn:build", dimensions=2))
    assert "two different models" in folder.snakemake(status=None)


GUESSING = """
import os, numpy
def guess():
    with open("guess.txt") as stream:
        return int(stream.read())
AT_IMPORT = guess() if "{when}" == "import" else 0
class Mine:
    def __init__(self, model):
        self.guess = guess() if "{when}" == "set-up" else AT_IMPORT
    def predict_batch(self, detectors):
        value = guess() if "{when}" == "decoding" else self.guess
        return numpy.full((len(detectors), 2), value + int(os.environ.get("SHIFT", 0)))
"""


def guessing(folder, when, **changes):
    (folder.path / "guess.txt").write_text("0")
    (folder.path / "mine.py").write_text(GUESSING.format(when=when))
    folder.configure(a=study(decoder="mine:Mine", **changes)).snakemake()
    return folder.text(), folder.shards()


@pytest.mark.parametrize("when", ["import", "set-up", "decoding"])
def test_a_decoder_is_known_by_the_data_files_that_it_opened(folder, when):
    table, shards = guessing(folder, when)
    (folder.path / "guess.txt").write_text("1")
    assert "data file" in folder.snakemake()
    assert len(folder.new_shards(shards)) == len(shards)
    assert folder.text() != table
    if when == "set-up":
        (folder.path / "guess.txt").write_text("0")
        assert "sample" not in folder.rules_run()
        assert folder.text() == table
        (folder.path / "all.csv").write_bytes(b"".join(p.read_bytes() for p in folder.shards()))
        assert "of another model" in folder.qudec("fit", "all.csv", status=2)


def test_shards_with_no_record_count_unless_a_data_file_is_newer(folder):
    table, shards = guessing(folder, "decoding")
    for record in folder.path.glob("results/shards/**/.data-*"):
        record.unlink()
    assert "Nothing to be done" in folder.snakemake()
    (folder.path / "guess.txt").write_text("1")
    folder.snakemake()
    assert len(folder.new_shards(shards)) == len(shards)
    assert folder.text() != table


def test_a_top_up_notices_a_change_that_no_file_shows(folder):
    _, shards = guessing(folder, "set-up")
    folder.env |= {"SHIFT": "1"}
    said = folder.configure(a=study(decoder="mine:Mine", shots=300)).snakemake(status=None)
    assert "A file or a library that it uses has changed" in said
    assert not folder.new_shards(shards)


def test_the_shots_that_a_decoder_of_sinter_discards_are_left_out(folder):
    (folder.path / "picky.py").write_text(
        "import numpy\n"
        "class Picky:\n"
        "    def compile_decoder_for_dem(self, *, dem):\n"
        "        return self\n"
        "    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):\n"
        "        lit = bit_packed_detection_event_data\n"
        "        return numpy.hstack([0 * lit, lit])\n"
    )
    (folder.path / "L=3,p=0.3.dem").write_text(CHAIN.format(p=0.3))
    keys = {"decoder": "picky:Picky", "circuits": "L={L},p={p}.dem", "shots": 20_000}
    folder.configure(a=keys).snakemake()
    (row,) = folder.table()
    assert int(row["shots"]) == pytest.approx(20_000 * (0.7**3 + 0.3**3), rel=0.04)
    assert int(row["failures"]) == pytest.approx(20_000 * 0.3**3, rel=0.15)
    assert int(row["shots"]) + int(row["discards"]) == 20_000
    (shard,) = folder.shards()
    (refitted,) = csv.DictReader(folder.qudec("fit", shard, "--rates").splitlines())
    assert float(refitted["rate"]) == pytest.approx(int(row["failures"]) / int(row["shots"]), 1e-5)


@pytest.mark.parametrize("edit", ["a value", "no checksum"])
def test_a_window_that_was_edited_is_refused(tmp_path, edit):
    path = tmp_path / "window.json"
    write_window(path, "a", status="ok", seconds=1.0, rates={8: [0.1, 0.2]})
    assert read_window(path, "a")["rates"] == {"8": [0.1, 0.2]}
    window = json.loads(path.read_text())
    if edit == "a value":
        window["rates"]["8"][0] = 0.15
    else:
        del window["checksum"]
    path.write_text(json.dumps(window))
    with pytest.raises(ValueError, match="edited"):
        read_window(path, "a")
