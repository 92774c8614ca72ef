"""The rounds and the qudits of a circuit of stim or sdim, where the circuit tells them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

from qudec.models.formats.objects import is_a

_MOST_TURNS = 4  # of a loop that are followed: more show nothing new
_MOST_GROWTH = _MOST_TURNS**3  # of the circuit, as its loops are followed
_RECORD = re.compile(r"rec\s*\[\s*(-?\s*\d+)\s*\]")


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
    if is_a(source, "stim", "Circuit"):
        places = source.get_detector_coordinates().values()
        times = len({place[-1] for place in places if len(place) > 1})
        return _facts(partial(_stim_steps, source), times)
    if is_a(source, "sdim", "Circuit"):
        return _facts(lambda _: _sdim_steps(source), 0)
    return CircuitFacts()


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


def _stim_steps(block: Any, most_turns: int, repeats: int = 1) -> Iterator[_Step]:
    import stim

    for step in block:
        if step.name == "REPEAT":
            for _ in range(min(step.repeat_count, most_turns)):
                yield _Step(_Kind.OTHER_GATE, [])  # so that even an empty loop counts as work
                yield from _stim_steps(step.body_copy(), most_turns, repeats * step.repeat_count)
            continue
        gate, targets = stim.gate_data(step.name), step.targets_copy()
        qubits = [value for target in targets if (value := target.qubit_value) is not None]
        places = [target.value for target in targets if target.is_measurement_record_target]
        if step.name == "DETECTOR":
            yield _Step(_Kind.DETECTOR, places)
        elif step.name == "OBSERVABLE_INCLUDE":
            yield _Step(_Kind.OBSERVABLE, [int(step.gate_args_copy()[0]), *places])
        elif step.name == "MPAD" or step.name.startswith("HERALDED_"):
            yield _Step(_Kind.RECORD, qubits)
        elif gate.produces_measurements:
            kind = _Kind.MEASURE if gate.is_single_qubit_gate else _Kind.MEASURE_PRODUCT
            yield _Step(kind, qubits, repeats)
        elif gate.is_two_qubit_gate and gate.is_unitary and len(qubits) == len(targets):
            yield _Step(_Kind.ENTANGLE, qubits)
        elif step.name != "QUBIT_COORDS":
            yield _Step(_Kind.OTHER_GATE, qubits)


def _sdim_steps(circuit: Any) -> Iterator[_Step]:
    for number, step in enumerate(circuit.operations):
        indices = step.qudit_index, step.target_index
        qudits = [index % circuit.num_qudits for index in indices if index is not None]
        if step.name in ("DETECTOR", "LOGICAL_OBSERVABLE"):
            words = _RECORD.findall(str((step.params or {}).get("expr", "")))
            places = [int("".join(word.split())) for word in words]
            is_detector = step.name == "DETECTOR"
            yield (
                _Step(_Kind.DETECTOR, places)
                if is_detector
                else _Step(_Kind.OBSERVABLE, [number, *places])
            )
        elif step.name in ("M", "M_X"):
            yield _Step(_Kind.MEASURE, qudits)
        else:
            entangles = len(qudits) == 2 and step.name != "N2"
            yield _Step(_Kind.ENTANGLE if entangles else _Kind.OTHER_GATE, qudits)


def _common_count(measured: Counter[int]) -> int | None:
    """How often the ancillas are measured, if they agree. Data are measured once."""
    counts = set(measured.values()) - {1} or set(measured.values())
    return counts.pop() if len(counts) == 1 else None
