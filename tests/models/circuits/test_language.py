"""The text of circuits: what it means, what is refused, and that no text does harm."""

import pickle
import re
from contextlib import suppress

import numpy as np
import pytest
from error_models import distribution
from hypothesis import given, settings
from hypothesis import strategies as st

from qudec import Circuit, DecoherenceNoise
from qudec.models.circuits.language import SIGNATURES
from qudec.models.model_file import read_model_file

TEXT = """# a repetition code
DIMENSION 3
R 0 1 2
MPAD 0
REPEAT[rounds] 5 {
    X_ERROR(0.01) 0 1
    cnot 0 2  # any case, and stim's aliases
    CX_DAG 1 2
    DEPOLARIZE2[gate #1](0.002) 1 2
    MR(0.005) 2
    DETECTOR(0, 0) rec[-1] - rec[-2]
    SHIFT_COORDS(0, 1)
}
M 0 1
DETECTOR(0, 0) rec[-2] -rec[-1] 2*rec[-3]
OBSERVABLE_INCLUDE(0) rec[-1]
"""
CHP = """A comment
#
D 3 qudits=2
N1 0 noise_channel="f" prob=0.3
CNOT 0 -1
M 0
MR 0
M 1
DETECTOR expr="{}"
"""


def test_a_circuit_reads_back_from_its_text_and_its_pickle():
    circuit = Circuit(TEXT)
    counts = circuit.num_qudits, circuit.num_measurements, circuit.num_detectors
    assert (circuit.dimension, *counts, circuit.num_observables) == (3, 3, 8, 6, 1)
    assert circuit.error_model().coordinates.tolist() == [[0, time] for time in range(6)]
    assert len({circuit, Circuit(str(circuit)), pickle.loads(pickle.dumps(circuit))}) == 1
    assert circuit != Circuit(TEXT.replace("0.002", "0.0020000001"))
    assert circuit != Circuit(TEXT.replace("gate #1", "gate"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it_is_the_same_circuit(tmp_path, encoding):
    (path := tmp_path / "c.txt").write_bytes(
        f"# café\n{TEXT}".replace("\n", "\r\n").encode(encoding)
    )
    assert Circuit.from_file(path) == read_model_file(path).circuit == Circuit(TEXT)


def test_a_fault_is_located_at_its_line_tag_qudits_and_turn():
    circuit = Circuit(TEXT)
    places = [circuit.locate(fault) for fault in range(circuit.error_model().num_faults)]
    gates = [place for place in places if place.tag]
    assert gates == [(9, "DEPOLARIZE2", "gate #1", (1, 2), turn) for turn in range(5)]
    assert str(gates[2]) == "line 9, turn 2: DEPOLARIZE2[gate #1] 1 2"
    assert [place.line for place in places] == circuit.error_model().places.tolist()


def test_a_seed_fixes_the_shots_and_more_shots_extend_them():
    circuit = Circuit(TEXT.replace("R 0 1 2", "RX 0\nCX 0 1"))
    assert np.array_equal(circuit.sample(1000, seed=1)[:77], circuit.sample(77, seed=1))
    assert not np.array_equal(circuit.sample(77, seed=2), circuit.sample(77, seed=1))
    assert Circuit().sample(3).shape == (3, 0)


@pytest.mark.parametrize("d", [2, 3, 5])
def test_decohere_is_the_step_of_the_built_in_noise(d):
    bell = "MPP Z0*Z1^-1 X0*X1\n"
    checks = "DETECTOR rec[-2] -rec[-4]\nDETECTOR rec[-3] -rec[-1]"
    model = Circuit(f"DIMENSION {d}\n{bell}DECOHERE(0.1, 0.3) 0\n{bell}{checks}").error_model()
    expected = DecoherenceNoise(0.1, dephasing_ratio=3).step_chances(d)
    assert distribution(model) == pytest.approx(expected)


def test_alternatives_exclude_each_other_and_an_erasure_has_its_herald_at_any_d():
    errors = "E(0.5) X0^2\nELSE_CORRELATED_ERROR(0.5) X0 X1\nELSE_CORRELATED_ERROR(0.2) X1\n"
    model = Circuit(f"DIMENSION 3\n{errors}M 0 1\nDETECTOR rec[-2]\nDETECTOR rec[-1]").error_model()
    assert distribution(model) == pytest.approx(np.array([[4, 1, 0], [0, 5, 0], [10, 0, 0]]) / 20)
    erased = "DIMENSION 7919\nHERALDED_ERASE(0.1) 0\nM 0\nDETECTOR rec[-2]\nDETECTOR rec[-1]"
    assert Circuit(erased).error_model().heralds.tolist() == [0]


def test_an_observable_of_pauli_operators_has_a_model_but_no_records():
    circuit = Circuit("X_ERROR(0.25) 0\nOBSERVABLE_INCLUDE(0) Z0")
    assert distribution(circuit.error_model()) == pytest.approx([0.75, 0.25])
    with pytest.raises(ValueError, match=r"line 2: .* names Pauli operators"):
        circuit.detectors(np.zeros((1, 0), int))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CX_DAG 1 2", "CX 1 2", None),
        ("R 0 1 2", "RX 0 1 2", "line 11: detector 0 is random"),
        ("M 0 1", "MX 0 1", "line 15: detector 5 is random"),
        ("CX_DAG", "CX_DGA", "line 8: 'CX_DGA' is no instruction at d = 3. Did you mean CX_DAG?"),
        ("MPAD 0", "TICK", "line 11: rec[-2] lies before the first measurement"),
        ("MPAD 0", "MPAD 3", "line 4: MPAD takes values from 0 to 2"),
        ("MPAD 0", "MUL(3) 0", "line 4: MUL takes one whole number that shares no factor"),
        ("MPAD 0", "M !0", "line 4: only a qubit's outcome is inverted"),
        ("MPAD 0", "MPP X0*Z0", "line 4: 'X0*Z0' names a qudit twice"),
        ("MPAD 0", "DIMENSION 3", "line 4: DIMENSION must stand once"),
        ("MPAD 0", "PAULI_CHANNEL_1(0, 0, 0) 0", "Above d = 2, write PAULI_TABLE"),
        ("MPAD 0", "PAULI_TABLE(0.9, 0.1) 0", "line 4: PAULI_TABLE takes 9 chances"),
        ("MPAD 0", f"PAULI_TABLE(0.9{', 0' * 8}) 0", "add up to 0.9"),
        ("MPAD 0", "ELSE_CORRELATED_ERROR(0.1) X0", "must directly follow an E"),
        ("(0.01)", "(1.5)", "line 6: X_ERROR takes one probability"),
        ("(0.01)", "(nan)", "line 6: arguments are numbers"),
        ("CX_DAG 1 2", "CX_DAG 1 1", "line 8: CX_DAG needs two different qudits"),
        ("CX_DAG 1 2", "CX_DAG 1", "line 8: CX_DAG takes pairs"),
        ("CX_DAG 1 2", "CX 1 rec[-1]", "line 8: a record can only control"),
        ("}", "", "line 5: this REPEAT has no closing"),
        ("DIMENSION 3", "DIMENSION 1", "line 2: dimension must be from 2"),
        ("] 5", "] 1000000000000", "the limit is 100,000,000,000"),
        ("] 5", "] 100000000", "the limit is 5,000,000"),
        ("M 0 1", "REPEAT 1000000000 {\nH 5\n}\nM 0 1", "line 14: the model has"),
        ("M 0 1", "REPEAT 2 {\n" * 33 + "}\n" * 33, "33 levels of nesting"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, message):
    text = TEXT.replace(old, new)
    if message is None:  # a wrong sign shows as soon as the data are in a superposition
        text, message = text.replace("R 0 1 2", "RX 0\nCX 0 1"), "the signs of its terms"
    with pytest.raises(ValueError, match=re.escape(message)):
        Circuit(text).error_model()


def test_errors_that_reach_ever_more_detectors_are_refused():
    circuit = Circuit("REPEAT 100000 {\nX_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\n}")
    with pytest.raises(ValueError, match="reach too many detectors"):
        circuit.error_model()


WORDS = ["0", "1", "2", "!1", "rec[-1]", "-2*rec[-2]", "X0", "Z1^2*X2", "Y0", "sweep[0]", "*", "{"]
ARGUMENTS = ["", "", "(0)", "(1)", "(0.1)", "(2)", "(0.1, 0.2)", "(0, 0.1, 0.1)", "(1e999)", "[t]"]
LINES = st.builds(
    lambda name, arguments, words: " ".join([name + arguments, *words]),
    st.sampled_from([*SIGNATURES, "MY", "SPP", "ISWAP", "REPEAT", "DIMENSION"]),
    st.sampled_from(ARGUMENTS),
    st.lists(st.sampled_from(WORDS), max_size=2),
) | st.text(max_size=12)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.sampled_from([2, 3, 4, 32767]), st.lists(LINES, min_size=4, max_size=12))
def test_any_text_is_read_or_refused_with_its_line(d, lines):
    text = f"DIMENSION {d}\nM 0 1"
    for line in lines:
        try:
            Circuit(f"{text}\n{line}")
            text += f"\n{line}"
        except ValueError as error:
            assert str(error).startswith("line ")  # noqa: PT017
    circuit = Circuit(text)
    assert Circuit(str(circuit)) == circuit
    with suppress(ValueError):
        assert circuit.sample(33, seed=1).max() < d
        assert circuit.error_model().num_detectors == circuit.num_detectors


@pytest.mark.parametrize(
    "expression", ["rec[0] + rec[-1]", "(-rec[1] * (1 + 3) + 1 - 4*rec[0]) % 3"]
)
def test_a_chp_is_read_as_sdim_reads_it(tmp_path, expression):
    (path := tmp_path / "c.chp").write_text(CHP.format(expression))
    circuit = Circuit.from_file(path)
    assert (circuit.num_measurements, circuit.locate(0).line) == (2, 4)
    assert distribution(circuit.error_model()) == pytest.approx([0.7, 0.15, 0.15])


def test_a_chp_may_lack_its_dimension_and_hold_a_table(tmp_path):
    chances = [0.75, *[0] * 7, 0.25, *[0] * 7]  # X on the first qubit
    text = f'#\nN2 0 1 prob_dist="{chances}"\nM 0\nD expr="rec[0]"'
    (path := tmp_path / "c.chp").write_text(text)
    assert distribution(read_model_file(path).model) == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize(
    "expression",
    [
        "open('ran', 'w').close() or rec[0]",
        "rec[0] * rec[1]",
        "9**9**9",
        "(" * 9999,
        "-" * 9999 + "1",
    ],
    ids=range(5),
)
def test_nothing_in_a_chp_runs(tmp_path, monkeypatch, expression):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.chp").write_text(CHP.format(expression))
    with pytest.raises(ValueError, match=r"c.chp: line 9: .* is no sum of records"):
        read_model_file("c.chp")
    assert not (tmp_path / "ran").exists()
