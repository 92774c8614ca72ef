"""stim's sparse and transposed formats of shots: `dets`, `hits`, `r8` and `ptb64`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from qudec.models.formats.words import is_digits, quoted

Bits = NDArray[np.int16]
Line = tuple[int, str]
Columns = Mapping[str, int]  # how many values each letter of `dets` has, in the order of a row

GROUP = 64  # ptb64 interleaves so many shots
_FULL_RUN = 255  # in r8, so many zeros with no one after them
_R8_BYTES = 2**13
_TERM = re.compile(r"([DLM])(.*)")
NOUNS = {"D": "detectors", "L": "observables", "M": "measurements"}
WIDTH_ADVICE = (
    "Check that the shots are this model's. If observables are appended, add "
    "--appended-observables; for raw measurements, add --measurements."
)


def parse_hits(lines: Sequence[Line], width: int) -> Bits:
    """A line lists the places of its ones. An empty line is a shot too."""
    shots = np.zeros((len(lines), width), np.int16)
    for shot, (number, line) in zip(shots, lines, strict=True):
        words = [word.strip() for word in line.split(",")] if line else []
        for word in words:
            if not is_digits(word):
                raise ValueError(
                    f"line {number}: hits has whole numbers between commas; got {quoted(word)}."
                )
            if int(word) >= width:
                raise ValueError(
                    f"line {number}: {word} is past a shot's {width} bits. {WIDTH_ADVICE}"
                )
        _set_once(shot, list(map(int, words)), number)
    return shots


def parse_dets(lines: Sequence[Line], columns: Columns) -> Bits:
    """A line is such as `shot D1 D5 L0`."""
    starts = dict(zip(columns, np.cumsum([0, *columns.values()]).tolist(), strict=False))
    shots = np.zeros((len(lines), sum(columns.values())), np.int16)
    for shot, (number, line) in zip(shots, lines, strict=True):
        first, *words = line.split() or [""]
        if first != "shot":
            raise ValueError(f"line {number}: dets starts a line with 'shot'; got {quoted(line)}.")
        places = []
        for word in words:
            term = _TERM.fullmatch(word)
            if not term or not is_digits(term[2]):
                raise ValueError(f"line {number}: {quoted(word)} is no term such as D5 or L0.")
            letter, index = term[1], int(term[2])
            if index >= columns.get(letter, 0):
                raise ValueError(
                    f"line {number} has {word}, where {columns.get(letter, 0)} {NOUNS[letter]} "
                    f"are expected. {WIDTH_ADVICE}"
                )
            places.append(starts[letter] + index)
        _set_once(shot, places, number)
    return shots


def _set_once(shot: Bits, places: list[int], number: int) -> None:
    # A repeat could mean a one, or two flips that cancel. Most often the file is a table.
    if len(set(places)) < len(places):
        raise ValueError(f"line {number} names a bit twice. Check the format of the file.")
    shot[places] = 1


def read_r8(stream: BinaryIO, width: int) -> Iterator[Bits]:
    """A byte counts the zeros before the next one, and each shot ends in an extra one."""
    left, done = np.zeros(0, np.int16), 0
    while data := stream.read(_R8_BYTES):
        runs = np.frombuffer(data, np.uint8).astype(np.int64)
        ends = len(left) + np.cumsum(runs + (runs != _FULL_RUN))
        bits = np.concatenate([left, np.zeros(ends[-1] - len(left), np.int16)])
        bits[ends[runs != _FULL_RUN] - 1] = 1
        whole = len(bits) - len(bits) % (width + 1)
        shots, left = bits[:whole].reshape(-1, width + 1), bits[whole:]
        for shot in np.flatnonzero(shots[:, width] == 0)[:1]:
            raise ValueError(f"shot {done + shot} runs past its {width} bits. {WIDTH_ADVICE}")
        done += len(shots)
        yield shots[:, :width]
    if len(left):
        raise ValueError(f"shot {done} is cut short, before its {width} bits. {WIDTH_ADVICE}")


def read_ptb64(stream: BinaryIO, width: int) -> Iterator[Bits]:
    """Eight bytes hold one bit of 64 shots."""
    group_bytes, done = width * GROUP // 8, 0
    while data := stream.read(group_bytes):
        if len(data) < group_bytes:
            raise ValueError(
                f"shot {done} is cut short: {GROUP} shots of {width} bits take {group_bytes} "
                f"bytes. {WIDTH_ADVICE}"
            )
        words = np.frombuffer(data, np.uint8).reshape(width, -1)
        done += GROUP
        yield np.unpackbits(words, axis=1, bitorder="little").T.astype(np.int16)


def hits_bytes(shots: NDArray[np.integer]) -> bytes:
    return "".join(",".join(map(str, np.flatnonzero(shot))) + "\n" for shot in shots).encode()


def dets_bytes(shots: NDArray[np.integer], columns: Columns) -> bytes:
    terms = [f" {letter}{i}" for letter, count in columns.items() for i in range(count)]
    words = np.where(shots != 0, np.array(terms, "S"), b"")
    return lines_bytes(np.full((len(shots), 1), b"shot"), words)


def lines_bytes(*words: NDArray[np.bytes_]) -> bytes:
    """A line for each row of these tables, which stand side by side. NumPy pads words with 0."""
    tables = [*words, np.full((len(words[0]), 1), b"\n")]
    padded = np.hstack([np.ascontiguousarray(table).view(np.uint8) for table in tables])
    return padded.tobytes().replace(b"\0", b"")


def r8_bytes(shots: NDArray[np.integer]) -> bytes:
    ones = np.flatnonzero(np.column_stack([shots, np.ones(len(shots), shots.dtype)]))
    full, rest = np.divmod(np.diff(ones, prepend=-1) - 1, _FULL_RUN)
    data = np.full(len(ones) + full.sum(), _FULL_RUN, np.uint8)
    data[np.cumsum(full + 1) - 1] = rest
    return data.tobytes()


def ptb64_bytes(shots: NDArray[np.integer]) -> bytes:
    if len(shots) % GROUP:  # padding would read back as shots that were never taken
        raise ValueError(
            f"ptb64 holds shots in groups of {GROUP}, and {len(shots) % GROUP} are left over. "
            "Write b8 instead."
        )
    groups = shots.reshape(-1, GROUP, shots.shape[1]).transpose(0, 2, 1)
    return np.packbits(groups, axis=2, bitorder="little").tobytes()
