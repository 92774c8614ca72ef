""".qdem is read and written as sdim reads and writes it."""

import pytest
from error_models import assert_same_model, small_models
from hypothesis import given, settings
from hypothesis import strategies as st

import qudec
from qudec import ErrorModel
from qudec.models.formats import limits

HEADER = "DIMENSION 3\nDETECTORS 3\nOBSERVABLES 1\n"
TEXT = HEADER + 'DETECTOR D0 "a # é"\nERROR(0.25) D2=2 L0=1 | D1=-1 # a note\nERROR(1) D0=4 D0=1\n'
FAULTS = [(0.25, [{2: 2, 3: 1}, {1: 2}]), (1.0, [{0: 2}])]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \t\n\n# ERROR(1) D0=1\n  "])
def test_the_way_a_file_was_saved_changes_nothing(tmp_path, encoding, line_end):
    text = (
        (line_end + TEXT).replace("\n", line_end)
        if "#" not in line_end
        else TEXT.replace("\n", line_end)
    )
    path = tmp_path / "model.txt"
    path.write_bytes(text.encode(encoding))
    assert list(ErrorModel.from_file(path).faults()) == FAULTS
    assert list(ErrorModel.from_text("\ufeff" + text).faults()) == FAULTS


@given(small_models())
def test_a_written_model_reads_back_exactly(model):
    again = ErrorModel.from_text(model.to_text())
    assert (again.num_detectors, again.num_observables) == (
        model.num_detectors,
        model.num_observables,
    )
    assert list(again.faults()) == list(model.faults())


def test_noise_past_full_mixing_reads_back_under_a_name_of_its_own():
    model = qudec.error_model(qudec.ToricCode(3, 3), qudec.IndependentNoise(1.0))
    assert "\nSTRONG_ERROR(1.5" in model.to_text()
    assert_same_model(ErrorModel.from_text(model.to_text()), model)


def test_stims_parts_are_written_as_their_sum():
    model = ErrorModel.from_text("error(0.125) D0 D1 L0 ^ D1 D2 L0")
    assert model.to_text().splitlines()[3:] == ["ERROR(0.25) D0=1 D2=1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "empty"),
        ("DETECTORS 3", "line 1: a .qdem starts with"),
        ("DIMENSION 1", "line 1: DIMENSION must be from 2"),
        ("DIMENSION 1000003", "line 1: .* limit of 32,767"),
        ("DIMENSION 3.0", "line 1: DIMENSION takes one whole number"),
        ("DIMENSION 3\nDETECTORS 99999999999", "line 2: .* limit"),
        ("DIMENSION 3\nOBSERVABLES 1\nERROR(0.1) L0=1\nDETECTORS 1", "line 4: the DETECTORS line"),
        ("DIMENSION 3\nERROR(0.1) D0=1", "line 2: the DETECTORS line must come"),
        (HEADER + HEADER, "line 4: DIMENSION is given twice"),
        (HEADER + "ERROR(0.1) D3=1", "line 4: D3 is out of range"),
        (HEADER + "ERROR(0.1) L1=1", "line 4: L1 is out of range"),
        (HEADER + 'DETECTOR D3 "a"', "line 4: D3 is out of range"),
        (HEADER + "ERROR(1.2) D0=1", "line 4: the probability must be"),
        (HEADER + "STRONG_ERROR(1.6) D0=1", "[Ll]ine 4"),
        (HEADER + "ERROR(0.1) D0", "line 4: 'D0' is no target and value"),
        (HEADER + "ERROR(0.1) D0=1 ^ D1=1", r"line 4: '\^' is no target"),
        (HEADER + "ERROR(0.1) D0=1.5", "line 4: 'D0=1.5' is no target"),
        (HEADER + "ERROR(0.1) D0=" + "1" * 5000, "line 4: .* is no target"),
        (HEADER + "error(0.1) D0", "line 4: cannot read"),
    ],
    ids=range(19),
)
def test_a_mistake_is_refused_with_its_line(text, message):
    with pytest.raises(ValueError, match=message):
        ErrorModel.from_text(text)


def test_a_file_past_the_limit_is_refused_by_name_before_it_is_read(tmp_path):
    with (tmp_path / "huge.qdem").open("wb") as stream:
        stream.truncate(limits.MAX_TEXT_BYTES + 1)
    with pytest.raises(ValueError, match=r"huge\.qdem: .* bytes"):
        ErrorModel.from_file(tmp_path / "huge.qdem")


@settings(max_examples=300)
@given(
    st.sampled_from([TEXT, "repeat 2 {\nerror[t](0.1) D0 ^ D1 L0\nshift_detectors(1) 1\n}\n"]),
    st.integers(0, len(TEXT)),
    st.integers(0, 4),
    st.text('DL019^{}[]()#=|.,-e"é٣ \n\r\t\0\x0c\x85\xa0\ufeff', max_size=4),
)
def test_any_text_gives_a_model_or_a_line_to_mend(whole, start, cut, insert):
    try:
        outcome = ErrorModel.from_text(whole[:start] + insert + whole[start + cut :]).to_text()
    except ValueError as error:
        outcome = str(error)
    assert outcome.startswith(("DIMENSION ", "line "))


def test_a_label_may_come_first_and_the_detectors_may_go_uncounted():
    labelled = ErrorModel.from_text('DIMENSION 3\nDETECTOR D1 "a"\nDETECTORS 2\nERROR(0.1) D1=2')
    assert list(labelled.faults()) == [(0.1, [{1: 2}])]
    unseen = ErrorModel.from_text("DIMENSION 3\nOBSERVABLES 1\nERROR(0.1) L0=1")
    assert (unseen.num_detectors, list(unseen.faults())) == (0, [(0.1, [{0: 1}])])
