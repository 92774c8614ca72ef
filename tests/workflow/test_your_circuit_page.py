"""The commands of docs/your-circuit.md run as printed, and give Λ and an error budget."""

import re
import shlex
import shutil

import pytest
from workflow_runs import QUDEC, ROOT, Folder, execute


def test_a_qutrit_circuit_and_its_records_give_lambda_and_a_budget(tmp_path):
    page = (ROOT / "docs/your-circuit.md").read_text(encoding="utf-8")
    examples = shutil.copytree(ROOT / "examples/repetition", tmp_path / "examples/repetition")
    assert re.search(r"```\n(REPEAT.*?)```", page, re.S)[1] in (
        (examples / "distance-3.qstim").read_text(encoding="utf-8")
    )
    program = f'qudec() {{ {shlex.join(QUDEC)} "$@"; }}'
    script = "\n".join([program, *re.findall(r"```sh\n(.*?)```", page, re.S)])
    assert "warning" not in execute(["bash", "-ec", script], cwd=tmp_path)

    folder = Folder(tmp_path)
    (fit,) = folder.table("lambda.csv")
    assert (fit["status"], fit["reading"], fit["sizes"]) == ("ok", "per round", "3 5 7")
    assert 4 < float(fit["lambda"]) < 6
    for name, rounds in (("score-3", "3"), ("score-7", "7"), ("calibrated-3", "3")):
        (score,) = folder.table(f"{name}.csv")
        assert score["rounds"] == rounds
        assert float(score["low"]) < float(score["model_high"])
        assert float(score["model_low"]) < float(score["high"])
    shown = dict(re.findall(r"^\| (\w+) \| ([\d.]+) \|", page, re.M))
    budget = {row["group"]: float(row["sensitivity"]) for row in folder.table("budget.csv")}
    assert budget == pytest.approx({group: float(x) for group, x in shown.items()}, abs=0.15)
    for figure in ("lambda.png", "budget.png"):
        assert (tmp_path / figure).stat().st_size > 5000
