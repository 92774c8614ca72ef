"""The compiled scanners change nothing: the parsers in Python alone give the same result."""

import io
from unittest.mock import patch

import numpy as np
import pytest
import stim
from error_models import stim_circuit
from hypothesis import given, settings
from hypothesis import strategies as st

from qudec.models.formats import _scan, limits
from qudec.models.formats.dem import read_dem
from qudec.models.formats.shots import batch_shots, read_shots

NOISE = [*"019 ,;^#DLM().e-\n\t\0é", "", "00000000001", "9999999999"]
SHOTS = {
    "01": "0110\n0000\n1001\n",
    "csv": "0,1,1,0\n0,0,0,0\n1,0,0,1\n",
    "hits": "1,2\n\n3,0\n",
    "dets": "shot D1 D2\nshot\nshot L0 D0\n",
}
DEM = """error(0.125) D0 D1 ^ D2 L1
repeat 2 {
    error(1e-3) D1 ^ L0 ^ D10
    error(1) D3
    shift_detectors 2
}
error(0.5) D0
"""
edits = st.lists(st.tuples(st.floats(0, 1), st.booleans(), st.sampled_from(NOISE)), max_size=2)


def edited(text, changes):
    for share, replaces, new in changes:
        place = int(share * len(text))
        text = text[:place] + new + text[place + replaces :]
    return text


def outcome(read):
    try:
        return read()
    except ValueError as error:
        return str(error)


def shots_of(text, name):
    stream = io.BufferedReader(io.BytesIO(text.encode()))
    return [row for rows in read_shots(stream, name, {"D": 3, "L": 1}, 2) for row in rows.tolist()]


def model_of(text):
    model = read_dem(text)
    return model.content, model.probabilities.tolist(), model.places.tolist()


def assert_scanning_changes_no_model(text):
    scanned = outcome(lambda: model_of(text))
    with patch("qudec.models.formats.dem.scan_errors", return_value=None):
        assert scanned == outcome(lambda: model_of(text))


@pytest.mark.parametrize("name", SHOTS)
@settings(max_examples=200)
@given(edits)
def test_shots_are_scanned_as_they_are_parsed(name, changes):
    text = edited(SHOTS[name], changes)
    scanned = outcome(lambda: shots_of(text, name))
    with patch.object(_scan, f"scan_{name}", return_value=False):
        assert scanned == outcome(lambda: shots_of(text, name))


@settings(max_examples=300)
@given(edits)
def test_errors_are_scanned_as_they_are_parsed(changes):
    assert_scanning_changes_no_model(edited(DEM, changes))


@pytest.mark.parametrize("limit", ["FAULTS", "ENTRIES", "DETECTORS", "OBSERVABLES", "PARTS"])
@pytest.mark.parametrize("most", [1, 2, 3, 10, 11])
def test_scanning_meets_a_limit_on_the_same_line(limit, most, monkeypatch):
    monkeypatch.setattr(limits, f"MAX_{limit}", most)
    assert_scanning_changes_no_model(DEM)


def test_what_stim_writes_is_scanned():
    dem = stim_circuit("surface_code:rotated_memory_z", 3, 0.001).detector_error_model(
        decompose_errors=True
    )
    errors = [each for each in dem.flattened() if each.type == "error"]
    text = "".join(f"    {each}\n" for each in errors)
    assert len(_scan.scan_errors(text, 0)[0]) == stim.DetectorErrorModel(text).num_errors > 0
    options = {"csv": (ord(","), 2), "dets": ({"D": 3, "L": 1},)}
    for name, lines in SHOTS.items():
        shots = np.zeros((3, 4), np.int16)
        assert getattr(_scan, f"scan_{name}")(lines.splitlines(True), shots, *options.get(name, ()))
        assert shots.tolist() == [[0, 1, 1, 0], [0, 0, 0, 0], [1, 0, 0, 1]]


@pytest.mark.parametrize("name", SHOTS)
def test_a_bad_line_after_scanned_batches_has_its_own_number(name):
    copies = batch_shots(4)
    with pytest.raises(ValueError, match=rf"line {3 * copies + 1}\b"):
        shots_of(SHOTS[name] * copies + "x\n", name)
