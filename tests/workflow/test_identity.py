"""Counts of different experiments are never added up."""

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
    assert "have another revision or model" in folder.snakemake()
    (new,) = folder.new_shards(shards)
    assert int(folder.table()[0]["failures"]) > 50

    (folder.path / "all.csv").write_bytes(b"".join(path.read_bytes() for path in [*shards, new]))
    assert "of another model" in folder.qudec("fit", "all.csv", status=2)

    edited.write_text(original)
    assert "Sampling" not in folder.snakemake()
    assert folder.text() == table


def test_a_function_that_draws_a_new_model_each_time_is_refused(folder):
    (folder.path / "drawn.py").write_text(
        "import random, qudec\n"
        "def build(d, size, p):\n"
        "    return qudec.ErrorModel.from_text(f'error({random.random() / 2}) D0 L0')\n"
    )
    folder.configure(a=study(decoder="belief-cluster", model="drawn:build", dimensions=2))
    assert "two different models" in folder.snakemake(status=None)


def test_a_top_up_notices_that_a_decoders_data_file_has_changed(folder):
    (folder.path / "guess.txt").write_text("0")
    (folder.path / "mine.py").write_text(
        "import numpy, pathlib\n"
        "class Mine:\n"
        "    def __init__(self, model):\n"
        "        self.guess = int(pathlib.Path('guess.txt').read_text())\n"
        "    def predict_batch(self, detectors):\n"
        "        return numpy.full((len(detectors), 2), self.guess)\n"
    )
    folder.configure(a=study(decoder="mine:Mine")).snakemake()
    shards = folder.shards()
    (folder.path / "guess.txt").write_text("1")
    said = folder.configure(a=study(decoder="mine:Mine", shots=300)).snakemake(status=None)
    assert "A file or a library that it uses has changed" in said
    assert not folder.new_shards(shards)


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
