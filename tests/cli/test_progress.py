"""Long commands show a bar on a terminal, and their results are the same with it."""

import subprocess
import sys

import pytest
from workflow_runs import on_terminal

import qudec
from qudec.models.formats.shots import write_shots

# Every command counts as long, and tells whether it loaded tqdm.
QUDEC = [
    *(sys.executable, "-c"),
    "import sys, qudec.cli, qudec.workflow.display.progress_bar as bars\n"
    "bars.DELAY_SECONDS = 0\n"
    "qudec.cli.main()\n"
    "assert ('tqdm' in sys.modules) == sys.stderr.isatty()",
]
SAMPLE = "sample --decoder hdrg --dimension 3 --size 4 8 --p 0.1 --shots 3000"


@pytest.mark.parametrize(
    ("line", "label"),
    [
        (SAMPLE, "Sampling"),
        (f"{SAMPLE} --max-failures 100", "Sampling"),
        ("decode m.qdem --in d.csv", "Decoding"),
        ("score m.qdem --in d.csv --observables o.csv", "Scoring"),
    ],
)
def test_a_bar_shows_on_a_terminal_alone(tmp_path, line, label):
    model = qudec.error_model(qudec.RotatedCode(3, 3), qudec.IndependentNoise(0.05))
    (tmp_path / "m.qdem").write_text(model.to_text())
    for name, shots in zip(("d.csv", "o.csv"), model.sample(500, seed=1), strict=True):
        with (tmp_path / name).open("wb") as stream:
            write_shots(stream, "csv", shots)
    command = [*QUDEC, *line.split()]
    shown, results = on_terminal(command, cwd=tmp_path)
    plain = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert label in shown
    assert (plain.stdout, plain.stderr) == (results, "")
