"""Shortens a circuit's loops, and finds the detector of the short copy for each of its own.

A shortened loop keeps some turns at each end, and one period between them. That period stands for
all the turns in the middle, which are its *fold*.
"""

from dataclasses import replace
from typing import NamedTuple

from qudec.models.circuits.circuit import Circuit
from qudec.models.circuits.instructions import Block, Record, Repeat, each_instruction


class Fold(NamedTuple):
    """Where a detector lies in a fold. From two equal places, the circuit goes on alike."""

    stop: int  # the first detector after the fold
    phase: int  # the detector's place within its period


class _Loop(NamedTuple):
    """Pairs of numbers are for the long circuit and the short one."""

    first_detector: tuple[int, int]  # within the block that holds the loop
    turn_detectors: tuple[int, int]
    turns: tuple[int, int]
    margin: int  # the turns that are kept at each end
    inner: "list[_Loop]"


class FoldedCircuit:
    r"""`circuit` is the short copy of a `source`.

    Args:
        source: The long circuit.
        reach: Each end of a loop keeps at least so many detectors.
        period: A loop loses a multiple of so many turns.

    >>> source = Circuit("REPEAT 1000 {\nM 0\nDETECTOR rec[-1]\n}")
    >>> folded = FoldedCircuit(source, reach=3, period=1)
    >>> folded.circuit.num_detectors, [folded.place(each)[0] for each in (2, 500, 999)]
    (9, [2, 4, 8])
    """

    def __init__(self, source: Circuit, reach: int, period: int) -> None:
        self.source, self._reach, self._period = source, reach, period
        targets = (t for each, _ in each_instruction(source.instructions) for t in each.targets)
        self._lookback = max((t.back for t in targets if isinstance(t, Record)), default=0)
        block, self._loops = self._shortened(source.instructions)
        self.circuit = _circuit(source.dimension, block)

    def place(self, detector: int) -> tuple[int, list[Fold]]:
        """The short circuit's detector for one of the source, and its folds from the outermost."""
        own, left, loops, folds = 0, detector, self._loops, []
        while loops := [loop for loop in loops if loop.first_detector[0] <= left]:
            (first, own_first), (size, own_size), (turns, kept), margin, loops = loops[-1]
            turn = min((left - first) // size, turns)
            left -= first + turn * size
            if turn >= turns - margin:
                own += own_first + (turn - turns + kept) * own_size
                loops = loops if turn < turns else []
            elif turn >= margin and kept < turns:
                phase = (turn - margin) % self._period
                own += own_first + (margin + phase) * own_size
                stop = detector - left + (turns - margin - turn) * size
                folds.append(Fold(stop, phase * size + left))
            else:
                own += own_first + turn * own_size
        return own + left, folds

    def with_another_period(self) -> "FoldedCircuit":
        """The folding of the short copy, once each shortened loop has got back one period."""
        block = self._shortened(self.source.instructions, extra=self._period)[0]
        return FoldedCircuit(_circuit(self.source.dimension, block), self._reach, self._period)

    def _shortened(self, block: Block, extra: int = 0) -> tuple[Block, list[_Loop]]:
        entries, loops, firsts = list(block), [], (0, 0)
        for index, entry in enumerate(block):
            sizes, turns = (_detectors((entry,)),) * 2, (1, 1)
            if isinstance(entry, Repeat) and sizes[0]:
                body, inner = self._shortened(entry.body)
                sizes = _detectors(entry.body), _detectors(body)
                records = _circuit(self.source.dimension, body).num_measurements
                margin = 1 + max(-(-self._reach // sizes[1]), self._lookback // max(records, 1))
                spare = max(entry.count - 2 * margin - self._period, 0)
                turns = entry.count, entry.count - spare // self._period * self._period
                body = self._shortened(entry.body, extra)[0] if extra else body
                entries[index] = replace(entry, count=min(turns[1] + extra, entry.count), body=body)
                loops.append(_Loop(firsts, sizes, turns, margin, inner))
            firsts = firsts[0] + turns[0] * sizes[0], firsts[1] + turns[1] * sizes[1]
        return tuple(entries), loops


def detectors_in_a_turn(block: Block) -> int:
    """The most that one turn of a loop declares, apart from those of the loops within it."""
    bodies = [entry.body for entry in block if isinstance(entry, Repeat)]
    own = (sum(getattr(each, "name", "") == "DETECTOR" for each in body) for body in bodies)
    return max([0, *own, *map(detectors_in_a_turn, bodies)])


def _detectors(block: Block) -> int:
    return sum(count for each, count in each_instruction(block) if each.name == "DETECTOR")


def _circuit(dimension: int, block: Block) -> Circuit:
    circuit = Circuit()
    circuit.dimension, circuit.instructions = dimension, block
    return circuit
