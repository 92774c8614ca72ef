"""stim's formats are read and written as stim does, and damage is refused with its place."""

import io

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st

from qudec.models.formats.shots import batch_shots, read_shots, write_shots

NAMES = ["dets", "hits", "r8", "ptb64"]


def read(data, name, width):
    batches = read_shots(io.BufferedReader(io.BytesIO(data)), name, width, 2)
    return [shot for batch in batches for shot in batch.tolist()]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("width", "rate"), [(1, 0.5), (11, 0.3), (255, 0.001), (600, 0.002)])
def test_they_are_read_and_written_as_stim_does(tmp_path, name, width, rate):
    shots = np.random.default_rng(1).random((320, width)) < rate
    path, ours = tmp_path / "shots", io.BytesIO()
    stim.write_shot_data_file(data=shots, path=path, format=name, num_observables=width)
    assert read(path.read_bytes(), name, {"L": width}) == shots.tolist()
    write_shots(ours, name, shots.astype(np.int16))
    assert ours.getvalue() == path.read_bytes()


@pytest.mark.parametrize("name", NAMES)
def test_a_batch_is_ready_before_the_file_is_read(name):
    data = io.BytesIO()
    write_shots(data, name, np.ones((4 * batch_shots(4), 4), np.int16))
    size = data.tell()
    data.seek(0)
    batches = read_shots(io.BufferedReader(data, 256), name, {"L": 4}, 2)
    assert next(batches).shape == (batch_shots(4), 4)
    assert data.tell() < 0.7 * size


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_way_text_was_saved_changes_nothing(encoding):
    shots = [[0, 0, 0], [1, 0, 1], [0, 0, 0]]
    assert read("\r\n2, 0\r\n\r\n".encode(encoding), "hits", 3) == shots
    text = "shot\r\n\r\nshot  L0\tD0 # a note\r\nshot"
    assert read(text.encode(encoding), "dets", {"D": 2, "L": 1}) == shots


@pytest.mark.parametrize(
    ("data", "name", "message"),
    [
        (b"\n1,4\n", "hits", "line 2: 4 is past a shot's 4 bits.*--appended-observables"),
        (b"0,1,0,0\n", "hits", "line 1 names a bit twice"),
        (b"1,,2\n", "hits", "line 1: hits has whole numbers"),
        (b"shot M1\n", "dets", "line 1 has M1, where 0 measurements.*--measurements"),
        (b"shot\nshot D4\n", "dets", "line 2 has D4, where 4 detectors"),
        (b"D1 D2\n", "dets", "line 1: dets starts a line with 'shot'"),
        (b"shot D1\n", "csv", "--in-format dets"),
        (b"\x04\x05", "r8", "shot 1 runs past its 4 bits"),
        (b"\x04\x01", "r8", "shot 1 is cut short"),
        (bytes(40), "ptb64", "shot 64 is cut short"),
    ],
    ids=range(10),
)
def test_a_bad_shot_is_refused_with_its_place(data, name, message):
    with pytest.raises(ValueError, match=message):
        read(data, name, 4)


def test_ptb64_is_not_padded_with_shots_that_were_never_taken():
    with pytest.raises(ValueError, match="6 are left over"):
        write_shots(io.BytesIO(), "ptb64", np.zeros((70, 1), np.int16))


@settings(max_examples=200, derandomize=True)
@given(
    st.lists(st.sampled_from([0, 1, 2, 3, 45, 254, 255]), max_size=24).map(bytes),
    st.sampled_from(["r8", "ptb64"]),
    st.sampled_from([1, 3, 255, 300]),
)
def test_any_bytes_are_refused_or_written_back_the_same(data, name, width):
    again = io.BytesIO()
    try:
        shots = np.array(read(data, name, width), np.int16).reshape(-1, width)
        write_shots(again, name, shots)
    except ValueError as error:
        again.write(data if str(error).startswith("shot ") else b"another error")
    assert again.getvalue() == data


@settings(max_examples=200, derandomize=True)
@given(
    st.lists(st.sampled_from([*"012, \n\r#-DLM²\0", "shot", "shot D", "9" * 30]), max_size=8),
    st.sampled_from(["dets", "hits"]),
)
def test_any_text_gives_valid_shots_or_a_line_to_mend(pieces, name):
    try:
        shots = read("".join(pieces).encode(), name, 2)
    except ValueError as error:
        shots = [] if str(error).startswith("line ") else [error]
    assert all(shot in ([0, 0], [0, 1], [1, 0], [1, 1]) for shot in shots)
