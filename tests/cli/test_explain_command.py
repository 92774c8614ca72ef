"""`qudec explain` and `qudec distance` name faults, and docs/explain.md shows what they print."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from error_models import stim_circuit

import qudec
from qudec.cli import main
from qudec.plots.shot import draw_shot

PAGE = (Path(__file__).parents[2] / "docs/explain.md").read_text(encoding="utf-8")


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line among the files of the page, and returns what it prints."""
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"cat > (\S+) <<'END'\n(.*?)END\n", PAGE, re.S):
        Path(name).write_text(text)
    Path("m.dem").write_text("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")
    Path("d.csv").write_text("0,0\n1,1\n")

    def run(line):
        assert main(shlex.split(line)) == 0
        return capsys.readouterr().out

    return run


def test_the_pages_commands_print_what_it_shows(command):
    shown = re.findall(r"^qudec ([^\n]*)\n```\n\n```text\n(.*?)```", PAGE, re.S | re.M)
    assert len(shown) == 2
    for line, text in shown:
        assert command(line) == text
    assert Path("shot.png").stat().st_size > 5000


def test_a_right_prediction_is_called_right(command):
    printed = command("explain repetition.qstim --in records.csv --measurements --shot 1")
    assert "(line 5: X_ERROR 0) adds D0=1 L0=1\n" in printed
    assert printed.endswith("observables: 1\nTrue observables: 1 (the prediction is right)\n")


def test_a_models_faults_are_named_by_their_lines(command):
    assert command("explain m.dem --in d.csv --shot 1 --decoder exact").splitlines()[1:] == [
        "  fault 1 (line 2) adds D0=1 D1=1",
        "Predicted observables: 0",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("m.dem --in d.csv --shot 2", "has 2 shots, so there is no shot 2"),
        ("m.dem --in d.csv --shot -1", "counts from 0"),
        ("m.dem --in absent.csv --plot a.png", "have no coordinates"),
        ("repetition.qstim --in absent.csv --plot a.txt", "end the name in one of"),
    ],
)
def test_bad_input_is_refused_with_its_cause(command, capsys, line, message):
    with pytest.raises(SystemExit) as stop:
        command(f"explain {line}")
    assert message in f"{stop.value} {capsys.readouterr().err}"


def test_a_stim_circuits_faults_are_named_by_their_gates(command):
    circuit = stim_circuit("surface_code:rotated_memory_z", 3, 0.02)
    circuit.to_file("c.stim")
    circuit.compile_sampler(seed=1).sample_write(20, filepath="r.01", format="01")
    predictions = command("decode c.stim --in r.01 --measurements").split()
    printed = command("explain c.stim --in r.01 --measurements --shot 7 --plot c.svg")
    assert f"Predicted observables: {predictions[7]}\n" in printed
    first, *faults = command("distance c.stim").splitlines()
    assert first == "The lightest logical error has at most 3 faults (an upper bound)."
    assert len(faults) == 3
    lines = Path("c.stim").read_text().splitlines()
    for number, gate in (re.search(r"line (\d+).*: (\w+)", each).groups() for each in faults):
        assert lines[int(number) - 1].strip().startswith(gate)


def test_a_built_in_circuits_logical_error_is_named_by_its_gates(command):
    printed = command("distance --code rotated --size 3 --noise circuit --dimension 3 --p 0.001")
    circuit = qudec.memory_circuit(qudec.RotatedCode(3, 3), qudec.CircuitNoise(0.001))
    named = re.findall(r"fault (\d+) \((.*)\) adds", printed)
    assert [place for _, place in named] == [str(circuit.locate(int(n))) for n, _ in named]
    assert len(named) == 3


@pytest.mark.parametrize(("axes", "panels"), [(1, 1), (2, 1), (3, 3), (5, 5)])
def test_every_panel_shows_the_events_that_have_coordinates(axes, panels):
    coordinates = np.arange(4.0 * axes).reshape(4, axes)
    coordinates[3] = np.nan
    figure = draw_shot(coordinates, np.array([2, 0, 1, 1]), [{0: 2, 2: 1}, {3: 1, 4: 1}], "A shot")
    assert len(figure.axes) == panels
    assert all([text.get_text() for text in each.texts] == ["2", "1"] for each in figure.axes)
    assert figure.axes[-1].lines[-1].get_xdata().tolist() == coordinates[[0, 2], -1].tolist()
    assert "not drawn: 1" in figure.get_suptitle()
