"""Models pass between qudec, sdim and stim."""

import subprocess
import sys

import pytest
import stim
from error_models import assert_same_model, small_models
from hypothesis import given, settings
from sdim.dem import DetectorErrorModel, ErrorMechanism

import qudec
from qudec import ErrorModel
from qudec.models.model import as_error_model


@settings(max_examples=40)
@given(model=small_models())
def test_sdim_reads_what_we_write_and_we_read_what_it_writes(tmp_path_factory, model):
    path = tmp_path_factory.getbasetemp() / "passed.qdem"
    path.write_text(model.to_text())
    theirs = DetectorErrorModel.read_from_file(path, check_dimension_prime=False)
    assert [(each.probability, each.generators) for each in theirs.mechanisms] == list(
        model.faults()
    )
    assert list(as_error_model(theirs).faults()) == list(model.faults())
    theirs.detector_labels[0] = 'a "label" # with\nERROR(1) D0=1'
    theirs.write_to_file(path, comment="a comment")
    assert list(ErrorModel.from_file(path).faults()) == list(model.faults())


def test_sdim_reads_a_memory_circuit(tmp_path):
    model = qudec.error_model(qudec.RotatedCode(3, 3), qudec.CircuitNoise(0.01))
    (tmp_path / "memory.qdem").write_text(model.to_text())
    theirs = DetectorErrorModel.read_from_file(tmp_path / "memory.qdem")
    assert_same_model(ErrorModel.from_sdim(theirs), model)


@pytest.mark.parametrize(
    "mechanism",
    [
        (1.2, [{0: 1}]),
        (float("nan"), [{0: 1}]),
        (0.1, [{2: 1}]),
        (0.1, [{-1: 1}]),
        (0.1, [{0: 0.5}]),
    ],
)
def test_a_bad_mechanism_is_refused_by_number(mechanism):
    theirs = DetectorErrorModel(3, 1, 1, [ErrorMechanism(0.1, [{0: 1}])])
    theirs.mechanisms.append(ErrorMechanism(*mechanism))
    with pytest.raises(ValueError, match="mechanism 1: "):
        ErrorModel.from_sdim(theirs)


def test_stims_circuits_and_models_are_taken_and_ours_pass_through():
    circuit = stim.Circuit("X_ERROR(0.125) 0\nM 0\nDETECTOR rec[-1]")
    for source in (circuit, circuit.detector_error_model()):
        model = as_error_model(source)
        assert list(model.faults()) == [(0.25, [{0: 1}])]
    assert as_error_model(model) is model
    assert as_error_model(stim.Circuit()).num_faults == 0


@pytest.mark.parametrize("convert", [as_error_model, ErrorModel.from_stim, ErrorModel.from_sdim])
def test_another_object_is_refused_by_its_type(convert):
    with pytest.raises(TypeError, match="got str"):
        convert("error(0.1) D0")


def test_reading_and_decoding_load_no_optional_library():
    program = (
        "import sys, qudec, qudec.models.formats\n"
        "model = qudec.ErrorModel.from_text('error(0.1) D0 L0')\n"
        "qudec.make_decoder('belief-cluster', model).predict_batch([[1]])\n"
        "print(*{'stim', 'sdim', 'sinter', 'pymatching'} & set(sys.modules), end='')"
    )
    assert subprocess.check_output([sys.executable, "-c", program]) == b""


def test_a_channel_on_too_many_detectors_for_stims_decomposition_is_read_whole():
    rounds = "M(0.01) 0 1\nDETECTOR rec[-1]\nDETECTOR rec[-2]\n" * 9
    circuit = stim.Circuit(f"DEPOLARIZE2(0.1) 0 1\n{rounds}")
    with pytest.raises(ValueError, match="15"):
        circuit.detector_error_model(decompose_errors=True)
    assert ErrorModel.from_stim(circuit) == ErrorModel.from_stim(circuit.detector_error_model())


def test_gauge_detectors_are_refused_with_the_option_that_allows_them():
    circuit = stim.Circuit("RX 0\nM 0 0\nDETECTOR rec[-1]\nDETECTOR rec[-2]")
    with pytest.raises(ValueError, match="allow_gauge_detectors=True"):
        ErrorModel.from_stim(circuit)
    model = ErrorModel.from_stim(circuit, allow_gauge_detectors=True)
    assert list(model.faults()) == [(1.0, [{0: 1, 1: 1}])]
