"""A circuit's rounds are right or unknown, and its model keeps its coordinates."""

import numpy as np
import pytest
import stim
from error_models import stim_circuit
from hypothesis import given
from hypothesis import strategies as st

import qudec
from qudec import ErrorModel
from qudec.cli import main
from qudec.models.formats.circuit_facts import circuit_facts
from qudec.models.formats.dem_writer import dem_lines
from qudec.models.model_file import read_model_file


def repetition(rounds, fresh=False, twice=False, times=False, stability=False, gate=""):
    """Three data qubits, and two checks."""
    lines, back = [], 2 + 2 * twice
    for time in range(rounds):
        a, b = (3 + 2 * time * fresh + each for each in (0, 1))
        lines += ["X_ERROR(0.01) 0 1 2", f"CX 0 {a} 1 {b} 1 {a} 2 {b}", gate * (time == 1)]
        lines += [f"M {a} {b}"] * twice + [f"MR {a} {b}"]
        for k in (1, 2):
            earlier = f" rec[-{k + back}]" * bool(time)
            lines.append(f"DETECTOR{f'({k}, {time})' * times} rec[-{k}]{earlier}")
    lines += ["M 0 1 2", f"OBSERVABLE_INCLUDE(0) rec[-{4 if stability else 1}]"]
    return stim.Circuit("\n".join(lines))


@pytest.mark.parametrize("rounds", [2, 3, 5, 1000])
@pytest.mark.parametrize(
    "task", ["repetition_code:memory", "surface_code:rotated_memory_x", "color_code:memory_xyz"]
)
def test_a_memory_tells_its_rounds(task, rounds):
    assert circuit_facts(stim_circuit(task, 3, 0.001, rounds=rounds)).rounds == rounds


@pytest.mark.parametrize("times", [False, True])
@pytest.mark.parametrize("rounds", [2, 5, 10])
def test_rounds_need_two_signs_that_agree(rounds, times):
    assert circuit_facts(repetition(rounds, times=times)).rounds == rounds
    for kind in "fresh", "twice":
        facts = circuit_facts(repetition(rounds, times=times, **{kind: True}))
        assert (facts.rounds, "do not agree" in facts.doubt) == (None, True)


@pytest.mark.parametrize("kind", [{"stability": True}, {"gate": "CZ 0 2"}])
def test_an_experiment_that_is_no_memory_has_no_rounds(kind):
    assert circuit_facts(repetition(5, times=True, **kind)).rounds is None


def test_score_names_the_flag_that_gives_the_rounds(tmp_path, capsys):
    repetition(3, fresh=True).to_file(tmp_path / "c.stim")
    (tmp_path / "s.01").write_text("0000000\n")
    line = f"score {tmp_path}/c.stim --in {tmp_path}/s.01 --appended-observables".split()
    main(line)
    assert "--rounds" in capsys.readouterr().err
    main([*line, "--rounds", "3"])
    assert not capsys.readouterr().err


def test_deep_loops_are_not_followed_for_long():
    circuit = stim.Circuit("REPEAT 9 {\n" * 20 + "}\n" * 20 + "M 1")
    assert "limit" in circuit_facts(circuit).doubt


def listed(model):
    rows = [[]] * model.num_detectors if model.coordinates is None else model.coordinates
    return {index: [x for x in row if not np.isnan(x)] for index, row in enumerate(rows)}


PLACES = st.lists(st.integers(-8, 8).map(lambda x: str(x / 4)), max_size=4).map(", ".join)
LINES = st.builds("detector({}) D0\nshift_detectors({}) {}".format, PLACES, PLACES, st.just(1))
BLOCKS = st.recursive(
    LINES | st.builds("shift_detectors({}) {}".format, PLACES, st.integers(0, 2)),
    lambda inner: st.builds(
        "repeat {} {{\n{}\n}}".format, st.integers(1, 3), st.lists(inner, max_size=3).map("\n".join)
    ),
    max_leaves=6,
)


@given(st.lists(BLOCKS, min_size=1, max_size=3))
def test_coordinates_are_stims_and_survive_writing(blocks):
    text = "\n".join(["error(0.1) D0", *blocks]).replace("()", "")
    model = ErrorModel.from_text(text)
    expected = stim.DetectorErrorModel(text).flattened().get_detector_coordinates()
    assert listed(model) == expected
    assert listed(ErrorModel.from_text(model.with_probabilities([0.3]).to_text())) == expected
    assert stim.DetectorErrorModel("".join(dem_lines(model))).get_detector_coordinates() == expected


def test_sdim_reads_a_model_with_coordinates(tmp_path):
    dem = pytest.importorskip("sdim.dem")
    (tmp_path / "m.qdem").write_text(ErrorModel.from_stim(repetition(2, times=True)).to_text())
    assert dem.DetectorErrorModel.read_from_file(tmp_path / "m.qdem").num_detectors == 4


def test_a_qdem_whose_labels_name_records_is_no_circuit(tmp_path):
    text = 'DIMENSION 3\nDETECTORS 1\nDETECTOR D0 "rec[-2] - rec[-4]"\nERROR(0.1) D0=1\n'
    (tmp_path / "m.qdem").write_text(text)
    assert read_model_file(tmp_path / "m.qdem").model.num_faults == 1


def test_errors_that_hold_only_under_a_herald_are_refused_but_gauge_detectors_are_not():
    ordinary = "error(0.01) D1\nerror(0.01) D1 D2\nerror(0.01) D2 L0\n"
    with pytest.raises(ValueError, match=r"line 5: .* herald D0"):
        ErrorModel.from_text(f"{ordinary}error(0.01) D0\nerror(0.5) D0 D1\nerror(0.25) D0 D2 L0")
    assert ErrorModel.from_text(f"{ordinary}error(0.5) D1 D2").num_faults == 4


@pytest.mark.parametrize("d", [2, 3, 4])
def test_a_model_that_is_no_graph_is_sent_to_a_decoder_that_takes_it(d):
    text = f"DIMENSION {d}\nDETECTORS 3\nOBSERVABLES 1\nERROR(0.1) D0=1 D1=1 D2=1 L0=1"
    model = ErrorModel.from_text(text)
    with pytest.raises(ValueError, match="needs the decoder") as refusal:
        qudec.make_decoder("belief-cluster", model)
    name = str(refusal.value).partition("needs the decoder ")[2][:5]
    assert qudec.make_decoder(name, model).predict_batch([[1, 1, 1]]).tolist() == [[1]]


def test_the_search_for_a_distance_refuses_a_composite_d():
    model = ErrorModel.from_text("DIMENSION 4\nDETECTORS 1\nOBSERVABLES 1\nERROR(0.01) D0=2 L0=1")
    with pytest.raises(ValueError, match="only a prime dimension"):
        qudec.lightest_logical_error(model)
