"""The commands of docs/compare-dimensions.md answer its question, here with fewer points."""

import re
import shlex

import yaml
from workflow_runs import QUDEC, ROOT, Folder, execute

FEWER = {"dimensions": [2, 3], "sizes": [3, 5], "p": [0.003], "shots": 10**5}


def test_the_preset_gives_the_overheads_and_a_new_target_only_refits(tmp_path):
    page = (ROOT / "docs/compare-dimensions.md").read_text(encoding="utf-8")
    commands = re.search(r"```sh\n(.*?)```", page, re.S)[1].replace("--cores 2", "--cores 1")
    init, run = ([*QUDEC, *shlex.split(line)[1:]] for line in commands.splitlines())
    execute(init, cwd=tmp_path)
    folder = Folder(tmp_path / "compare")
    path = folder.path / "config.yaml"
    config = yaml.safe_load(path.read_text(encoding="utf-8"))
    config["studies"] = {name: study | FEWER for name, study in config["studies"].items()}
    path.write_text(yaml.safe_dump(config | {"target": 1e-8}))
    run.append("results/overhead.csv")  # the figures are tested apart
    execute(run, cwd=tmp_path)

    qubits, qutrits, *_ = rows = folder.table("results/overhead.csv")
    assert {(row["memories"], row["target"]) for row in rows} == {("X and Z", "1e-08")}
    assert float(qutrits["per_bit"]) < float(qubits["per_bit"])
    assert qutrits["break_even_status"]

    shards = folder.shards()
    path.write_text(yaml.safe_dump(config | {"target": 1e-10}))
    logs = folder.stamps("logs/**/*.log")
    assert "Overheads for a failure rate of 1e-10" in execute(run, cwd=tmp_path)
    assert "sample" not in folder.rules_since(logs)
    assert not folder.new_shards(shards)
    assert int(folder.table("results/overhead.csv")[0]["size"]) > int(qubits["size"])
