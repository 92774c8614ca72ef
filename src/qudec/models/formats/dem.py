"""Read stim's detector error models (.dem), without stim."""

import re
from array import array
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qudec.models.faults import Faults
from qudec.models.formats import limits
from qudec.models.formats._scan import scan_errors
from qudec.models.formats.coordinates import CoordinateList, Mark
from qudec.models.formats.limits import check_limit
from qudec.models.formats.words import (
    is_digits,
    quoted,
    read_count,
    read_probability,
    statements,
)

# name[tag](arguments) targets. A tag may hold # and braces.
_INSTRUCTION = re.compile(r"([A-Za-z]\w*+)(?:\[[^\]]*+\])?+(?:\(([^)#]*+)\))?+([^#{}]*+)(\{?)\s*+")
_BLOCK_END = re.compile(r"\}\s*+")
# Some lines that start as errors do, or else the lines up to the next such.
_STRETCH = re.compile(r"((?: *+error\(.*+\n){1,4096}+)|.*+\n?+(?:(?! *+error\().*+\n)*+")


def read_dem(text: str, *, trust_splits: bool = True) -> Faults:
    """Read a model at d = 2. Its faults remember their lines."""
    reader, first = _Reader(), 1
    for stretch in _STRETCH.finditer(text):
        if not (stretch[1] and reader.read_plain_errors(first, stretch[1])):
            for number, line in statements(stretch[0], first):
                try:
                    reader.read_line(number, line)
                except ValueError as error:
                    raise ValueError(f"line {number}: {error}") from None
        first += stretch[0].count("\n")
    if not any(reader.parts):
        return reader.model(None)
    from qudec.models.graphlike.forced_splits import sound_parts  # imports SciPy, which is slow

    return reader.model(sound_parts(reader.model(reader.parts), trust_splits))


def read_plain_dem(text: str) -> Faults:
    """The same for a model from elsewhere, whose errors may not mean what they mean to stim."""
    model = read_dem(text)
    if np.isclose(model.probabilities, 1).any():
        from qudec.models.formats.dem_heralds import refuse_conditional_errors  # imports SciPy

        refuse_conditional_errors(model)
    return model


@dataclass(frozen=True)
class _Block:
    """An open `repeat`, and the reader's state at its start."""

    line: int
    count: int
    faults: int
    entries: int
    shift: int
    detectors: int
    copies: int
    coordinates: Mark


class _Reader:
    """Reads the body of a `repeat` once, and copies its faults when it closes."""

    def __init__(self) -> None:
        self.probabilities = array("d")
        self.lines = array("i")
        self.lengths = array("i")
        self.targets = array("i")  # observable j is ~j until the detectors are counted
        self.parts = array("b")
        self.coordinates = CoordinateList()
        self.blocks: list[_Block] = []
        self.shift = 0
        self.detectors = 0  # one past the highest that the innermost block has named
        self.observables = 0
        self.copies = 1  # how often the open blocks repeat the present line
        self.unrolled_faults = 0
        self.unrolled_entries = 0

    def read_plain_errors(self, first: int, lines: str) -> bool:
        """Do what `read_line` would for all these lines, or else nothing, and return False."""
        scanned = scan_errors(lines, min(self.shift, limits.MAX_DETECTORS))
        if scanned is None:
            return False
        _, lengths, targets, _ = scanned
        faults = self.unrolled_faults + self.copies * len(lengths)
        entries = self.unrolled_entries + self.copies * len(targets)
        if faults > limits.MAX_FAULTS or entries > limits.MAX_ENTRIES:
            return False
        self.unrolled_faults, self.unrolled_entries = faults, entries
        self.detectors = max(self.detectors, int(targets.max()) + 1)
        self.observables = max(self.observables, -int(targets.min()))
        self.lines.frombytes(np.arange(first, first + len(lengths), dtype=np.int32).tobytes())
        columns: list[array[Any]] = [self.probabilities, self.lengths, self.targets, self.parts]
        for column, values in zip(columns, scanned, strict=True):
            column.frombytes(values.tobytes())
        return True

    def read_line(self, number: int, line: str) -> None:
        position = 0
        while position < len(line) and line[position] != "#":
            if match := _INSTRUCTION.match(line, position):
                self._instruction(number, *match.groups())
            elif match := _BLOCK_END.match(line, position):
                self._close_block()
            else:
                raise ValueError(
                    f"expected an instruction, such as error(0.01) D0 D1; "
                    f"got {quoted(line[position:])}."
                )
            position = match.end()

    def model(self, parts: ArrayLike | None) -> Faults:
        if self.blocks:
            raise ValueError(
                f"line {self.blocks[-1].line}: this repeat has no closing }}. "
                "Was the file cut short?"
            )
        targets = np.asarray(self.targets)
        model = Faults(
            2,
            self.detectors,
            self.observables,
            2 * np.asarray(self.probabilities),  # half of the firings add zero
            np.arange(len(self.lengths) + 1),
            np.concatenate([[0], np.cumsum(self.lengths, dtype=np.int64)]),
            np.where(targets < 0, self.detectors + ~targets, targets),
            np.ones(len(targets), dtype=np.int8),
            parts=parts,
            places=np.asarray(self.lines),
            place_word="line",
        )
        model.coordinates = self.coordinates.table(self.detectors)
        return model

    def _instruction(
        self, number: int, name: str, arguments: str | None, targets: str, brace: str
    ) -> None:
        kind = name.lower()
        if brace and kind != "repeat":
            raise ValueError(f"only repeat opens a block; got {quoted(name)} before the {{.")
        if kind == "error":
            self._error(number, read_probability(arguments or ""), targets.split())
        elif kind == "detector":
            for detector in self._declare(kind, "D", targets.split()):
                self.coordinates.declare(detector, arguments)
        elif kind == "logical_observable" and arguments is None:
            self._declare(kind, "L", targets.split())
        elif kind == "shift_detectors":
            self.coordinates.shift(arguments)
            self.shift += read_count(targets.strip(), kind)
        elif kind == "repeat" and brace and arguments is None:
            self._open_block(number, read_count(targets.strip(), kind))
        elif kind in ("repeat", "logical_observable"):
            raise ValueError(f"write {'repeat 5 {' if kind == 'repeat' else kind + ' L0'}.")
        else:
            raise ValueError(
                f"unknown instruction {quoted(name)}. A .dem has error, detector, "
                "logical_observable, shift_detectors and repeat, and a .qdem starts with "
                "DIMENSION. If this is a circuit, qudec's commands read it from a file that ends "
                "in .stim or .chp, and Python with ErrorModel.from_stim or from_sdim."
            )

    def _error(self, number: int, probability: float, words: list[str]) -> None:
        if not words:
            return
        first, part, after_target = len(self.targets), 0, False
        for word in words:
            if word != "^":
                self.targets.append(self._target(word))
                self.parts.append(part)
            elif after_target:
                part += 1
                check_limit("parts in one error", part + 1, limits.MAX_PARTS)
            else:
                break
            after_target = word != "^"
        if not after_target:
            raise ValueError("each ^ must stand between two targets.")
        self.probabilities.append(probability)
        self.lines.append(number)
        self.lengths.append(len(self.targets) - first)
        self.unrolled_faults += self.copies
        self.unrolled_entries += self.copies * self.lengths[-1]
        check_limit("faults", self.unrolled_faults, limits.MAX_FAULTS)
        check_limit("targets", self.unrolled_entries, limits.MAX_ENTRIES)

    def _declare(self, kind: str, letter: str, words: list[str]) -> list[int]:
        if not words or any(word[0].upper() != letter for word in words):
            raise ValueError(
                f"{kind} takes a target such as {letter}0; got {quoted(' '.join(words))}."
            )
        return list(map(self._target, words))

    def _target(self, word: str) -> int:
        letter, digits = word[0], word[1:]
        if letter not in "DdLl" or not is_digits(digits):
            hint = " A .qdem must start with its DIMENSION line." if "=" in word else ""
            raise ValueError(f"{quoted(word)} is no target, such as D5 or L0.{hint}")
        index = int(digits)
        if letter in "Ll":
            check_limit("observables", index + 1, limits.MAX_OBSERVABLES)
            self.observables = max(self.observables, index + 1)
            return ~index
        index += self.shift
        if index >= self.detectors:
            self.detectors = index + 1
            check_limit("detectors", self.detectors, limits.MAX_DETECTORS)
        return index

    def _open_block(self, number: int, count: int) -> None:
        check_limit("levels of repeat", len(self.blocks) + 1, limits.MAX_NESTING)
        faults, entries = len(self.lengths), len(self.targets)
        state = self.shift, self.detectors, self.copies, self.coordinates.mark()
        self.blocks.append(_Block(number, count, faults, entries, *state))
        self.detectors = 0
        self.copies *= count

    def _close_block(self) -> None:
        if not self.blocks:
            raise ValueError("this } closes no repeat.")
        block = self.blocks.pop()
        # Inside a `repeat 0`, nothing was counted against the limits, so nothing may be copied.
        count = block.count if self.copies else 0
        step = self.shift - block.shift
        reached = self.detectors + step * (count - 1) if self.detectors and count else 0
        check_limit("detectors", reached, limits.MAX_DETECTORS)
        self.detectors = max(block.detectors, reached)
        self.shift = block.shift + step * count
        self.copies = block.copies
        step = step if reached and count > 1 else 0
        self.coordinates.repeat(block.coordinates, count, step)
        if len(self.lengths) > block.faults:
            self._repeat_faults(block, count, step)

    def _repeat_faults(self, block: _Block, count: int, step: int) -> None:
        for column in (self.probabilities, self.lines, self.lengths):
            column[block.faults :] *= count  # type: ignore[assignment]
        self.parts[block.entries :] *= count
        body = np.asarray(self.targets[block.entries :])
        shifts = step * np.arange(count, dtype=body.dtype)[:, np.newaxis]
        del self.targets[block.entries :]
        self.targets.frombytes((body + shifts * (body >= 0)).tobytes())
