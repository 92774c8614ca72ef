"""The rounds and the qudits of a circuit, where the circuit tells them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from qudec.models.circuits.circuit import Circuit
from qudec.models.circuits.instructions import Block, Record, Repeat, qudits_of
from qudec.models.circuits.language import SIGNATURES, Role
from qudec.models.formats.chp import sdim_lines
from qudec.models.formats.objects import is_a, is_stim_circuit
from qudec.support.algebra.ragged import Floats

_MOST_TURNS = 4  # of a loop that are followed: more show nothing new
_MOST_GROWTH = _MOST_TURNS**3  # of the circuit, as its loops are followed


class CircuitFacts(NamedTuple):
    rounds: int | None = None
    qudits: int | None = None
    doubt: str = ""  # why a circuit's rounds are unknown


class _Kind(Enum):
    MEASURE = auto()
    MEASURE_PRODUCT = auto()
    RECORD = auto()  # a herald or a padding, which measures no qudit
    ENTANGLE = auto()
    OTHER_GATE = auto()
    DETECTOR = auto()
    OBSERVABLE = auto()


class _Step(NamedTuple):
    kind: _Kind
    targets: list[int]  # qudits, or places in the record
    repeats: int = 1


def circuit_facts(source: Any) -> CircuitFacts:
    """The qudits are those that a gate touches. The rounds need two signs that agree.

    The first sign is how often each ancilla is measured. The second is the length of the chains
    of detectors that compare each measurement with an earlier one, or else their last coordinate.
    """
    try:
        if is_stim_circuit(source):
            source = Circuit.from_stim(source)
        elif is_a(source, "sdim", "Circuit"):
            source = Circuit.from_lines(sdim_lines(source))
        if not isinstance(source, Circuit):
            return CircuitFacts()
        places = source.program.coordinates
    except ValueError as error:
        return CircuitFacts(doubt=f"qudec cannot follow it ({error})")
    times = {row[-1] for row in map(_declared, [] if places is None else places) if len(row) > 1}
    return _facts(partial(_steps, source.instructions), len(times))


def _declared(coordinates: Floats) -> Floats:
    return coordinates[~np.isnan(coordinates)]


def _facts(steps: Callable[[int], Iterable[_Step]], times: int) -> CircuitFacts:
    """`steps` follows each loop for up to so many turns. `times` counts last coordinates."""
    once = list(steps(1))
    on_qudits = (s for s in once if s.kind not in (_Kind.DETECTOR, _Kind.OBSERVABLE, _Kind.RECORD))
    qudits = len({qudit for step in on_qudits for qudit in step.targets})
    measured: Counter[int] = Counter()
    for step in once:
        for qudit in step.targets if step.kind is _Kind.MEASURE else ():
            measured[qudit] += step.repeats

    def unknown(doubt: str) -> CircuitFacts:
        return CircuitFacts(None, qudits, doubt)

    # Products are often measured without noise at both ends, which are no rounds.
    if any(step.kind is _Kind.MEASURE_PRODUCT for step in once):
        return unknown("it measures products of Pauli operators")
    if not (rounds := _common_count(measured)):
        return unknown("its ancillas are not all measured equally often")
    if not (history := _History.of(steps(_MOST_TURNS), _MOST_GROWTH * len(once))):
        return unknown("its loops are nested too deeply to follow")
    followed = _common_count(Counter(history.qudits)) or 0
    # The last readout may add a link to a chain, and a detector that skips a round halves it.
    if history.longest_chain > followed + (rounds > 1) or (
        history.longest_chain < followed and not rounds <= times <= rounds + 1
    ):
        return unknown("its detectors do not agree with how often each ancilla is measured")
    data = {qudit for qudit, count in measured.items() if count == 1}
    if rounds > 1 and not all(data & read for read in history.observables.values()):
        return unknown("an observable reads no data qudit, as in a stability experiment")
    pairs = (
        set(step.targets[first : first + 2])
        for step in once
        for first in range(0, len(step.targets) * (step.kind is _Kind.ENTANGLE), 2)
    )
    if rounds > 1 and any(pair <= data for pair in pairs):
        return unknown("gates join its data qudits, as in a logical gate")
    return CircuitFacts(rounds, qudits)


class _History:
    """The record of measurements. Those with no entangling gate between them are one *layer*."""

    def __init__(self) -> None:
        self.qudits: list[int] = []
        self.longest_chain = 1
        self.observables: dict[int, set[int]] = {}  # the qudits that each one reads
        self._record: list[tuple[int, int] | None] = []  # each measurement's layer and number
        self._chains: list[int] = []  # by measurement: the longest that ends there

    @classmethod
    def of(cls, steps: Iterable[_Step], most_steps: int) -> "_History | None":
        history, layer = cls(), 0
        for count, (kind, targets, _) in enumerate(steps):
            if count > most_steps:
                return None
            if kind is _Kind.ENTANGLE:
                layer += 1
            elif kind is _Kind.RECORD:
                history._record += [None] * len(targets)
            elif kind is _Kind.MEASURE:
                history._record += [(layer, len(history.qudits) + i) for i in range(len(targets))]
                history.qudits += targets
                history._chains += [1] * len(targets)
            elif kind is _Kind.DETECTOR:
                history._link(targets)
            elif kind is _Kind.OBSERVABLE:
                read = (history.qudits[number] for _, number in history._read(targets[1:]))
                history.observables.setdefault(targets[0], set()).update(read)
        return history

    def _read(self, places: list[int]) -> list[tuple[int, int]]:
        count = len(self._record)
        return [entry for at in places if -count <= at < count and (entry := self._record[at])]

    def _link(self, places: list[int]) -> None:
        read = self._read(places)
        last = max((layer for layer, _ in read), default=0)
        chain = 1 + max((self._chains[number] for layer, number in read if layer < last), default=0)
        for number in (number for layer, number in read if layer == last):
            self._chains[number] = max(self._chains[number], chain)
        self.longest_chain = max(self.longest_chain, chain)


def _steps(block: Block, most_turns: int, repeats: int = 1) -> Iterator[_Step]:
    for step in block:
        if isinstance(step, Repeat):
            for _ in range(min(step.count, most_turns)):
                yield _Step(_Kind.OTHER_GATE, [])  # so that even an empty loop counts as work
                yield from _steps(step.body, most_turns, repeats * step.count)
            continue
        signature, qudits = SIGNATURES[step.name], qudits_of(step.targets)
        places = [-target.back for target in step.targets if isinstance(target, Record)]
        if step.name == "DETECTOR":
            yield _Step(_Kind.DETECTOR, places)
        elif step.name == "OBSERVABLE_INCLUDE":
            yield _Step(_Kind.OBSERVABLE, [int(step.arguments[0]), *places])
        elif step.name == "MPAD" or signature.role in (Role.HERALDED_NOISE, Role.LEAKAGE_HERALD):
            yield _Step(_Kind.RECORD, qudits[:: signature.width])
        elif signature.role is Role.MEASUREMENT:
            kind = _Kind.MEASURE_PRODUCT if step.name == "MPP" else _Kind.MEASURE
            yield _Step(kind, qudits, repeats)
        elif signature.role is Role.GATE and signature.width == 2 and not places:
            yield _Step(_Kind.ENTANGLE, qudits)
        elif step.name != "QUBIT_COORDS":
            yield _Step(_Kind.OTHER_GATE, qudits)


def _common_count(measured: Counter[int]) -> int | None:
    """How often the ancillas are measured, if they agree. Data are measured once."""
    counts = set(measured.values()) - {1} or set(measured.values())
    return counts.pop() if len(counts) == 1 else None
