"""The commands of docs/your-data.md run as printed, and give Λ and its figures."""

import re
import shlex
import sys

from workflow_runs import QUDEC, ROOT, Folder, execute

STIM = [
    sys.executable,
    "-c",
    "import stim, sys; sys.exit(stim.main(command_line_args=sys.argv[1:]))",
]


def test_circuits_and_shots_give_one_lambda_and_their_figures(tmp_path):
    page = (ROOT / "docs/your-data.md").read_text(encoding="utf-8")
    programs = [
        f'{name}() {{ {shlex.join(command)} "$@"; }}'
        for name, command in (("qudec", QUDEC), ("stim", STIM))
    ]
    script = "\n".join([*programs, *re.findall(r"```sh\n(.*?)```", page, re.S)])
    assert "warning" not in execute(["bash", "-ec", script], cwd=tmp_path)

    folder = Folder(tmp_path)
    (measured,) = folder.table("lambda.csv")
    (simulated,) = [
        row
        for row in folder.table("results/suppression.csv")
        if (row["decoder"], row["p"]) == ("belief-cluster", "0.004")
    ]
    for row in (measured, simulated):
        assert (row["status"], row["reading"]) == ("ok", "per round")
    assert 0.65 < float(measured["lambda"]) / float(simulated["lambda"]) < 1.5
    assert int(simulated["target_qudits"]) == 2 * int(simulated["target_size"]) ** 2 - 1

    points = {(row["decoder"], row["L"], row["p"]): row for row in folder.table()}
    ratios = folder.table("results/comparisons.csv")
    assert len(ratios) == 4
    for row in ratios:
        own, base = (points[row[key], row["L"], row["p"]] for key in ("decoder", "baseline"))
        assert own["shots"] == base["shots"] == row["shots"]
        assert float(row["low"]) < int(own["failures"]) / int(base["failures"]) < float(row["high"])
    for figure in ("lambda.png", "figures/comparisons/mine-d2.png"):
        assert (tmp_path / figure).stat().st_size > 10_000
    assert len(list(tmp_path.glob("figures/below-threshold/*.png"))) == 2
