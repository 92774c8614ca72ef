"""The first command of docs/cluster.md runs, here for one study."""

import re
import shlex

from workflow_runs import ROOT

from qudec.cli import main


def test_the_papers_preset_is_planned_and_nothing_is_written(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs/cluster.md").read_text(encoding="utf-8")
    program, *arguments = shlex.split(re.search(r"```sh\n(.*?)```", page, re.S)[1])
    (tmp_path / "presets").symlink_to(ROOT / "presets")
    monkeypatch.chdir(tmp_path)
    assert program == "qudec"
    assert not main([*arguments, "--config", "only=percolation-qubit"])
    assert re.search(r"percolation-qubit.* \d+ ", capsys.readouterr().out)
    assert not list(tmp_path.glob("paper/**/*.csv"))
