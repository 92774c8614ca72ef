"""Plans the exact sweep: steps on a table of the probability of every pattern of open charge.

The table has an axis of d values, a slot, for each open target. An index counts charge from an
offset that each shot keeps for itself, so all shots take the same steps through memory.
"""

from math import gcd

import numpy as np

from qudec.decoders.exact._table import SHOTS, StepKind, TableKernel
from qudec.decoders.exact.faults import Fault
from qudec.decoders.exact.order import SweepOrder, Visit
from qudec.decoders.exact.weights import packed
from qudec.support.algebra.spans import Row, multiples, scaled
from qudec.support.native.vectors import instruction_set

TABLE_BYTES = 8 * SHOTS  # a state: one double for each shot
INDEX_BYTES = 8

# As `Step` in _table.h.
STEP = np.dtype(
    [
        *((name, np.float64) for name in ("clean", "faulty", "own", "others")),
        *((name, np.int32) for name in ("kind", "length", "slots", "detector", "per_charge")),
        *((name, np.int32) for name in ("moves", "carries", "end")),
    ]
)


def table_bytes(sweep: SweepOrder) -> int:
    """The memory that one thread's kernel takes."""
    tables = 1 if all(_mixes_in_place(visit.fault) for visit in sweep.visits) else 2
    indices = 2 if any(visit.fault.elements for visit in sweep.visits) else 1
    return int(sweep.dimension**sweep.width) * (tables * TABLE_BYTES + indices * INDEX_BYTES)


def _mixes_in_place(fault: Fault) -> bool:
    return fault.is_line and fault.is_mostly_clean


class TablePlan:
    """The steps of a sweep, as the kernel reads them."""

    def __init__(self, sweep: SweepOrder) -> None:
        planner = _Planner(sweep.dimension)
        for visit in sweep.visits:
            planner.visit(visit)
        observables = range(sweep.num_detectors, sweep.num_detectors + sweep.num_observables)
        for target in observables:
            if target not in planner.slots:
                planner.open(target)
        planner.finish_relay()
        self.dimension, self.width, self.shifts = sweep.dimension, sweep.width, sweep.shifts
        self.steps, self.varying = packed(planner.steps, STEP)
        self.pairs = np.array(planner.pairs, dtype=np.int32).reshape(-1, 2)
        readout = [(planner.slots[target], planner.per_charge[target]) for target in observables]
        self.readout = np.array(readout, dtype=np.int32).reshape(-1, 2)

    def new_kernel(self) -> TableKernel:
        return TableKernel(
            self.dimension,
            self.shifts,
            self.varying.places,
            self.width,
            self.steps.view(np.uint8),
            self.pairs,
            self.readout,
            instruction_set(),
        )


class _Planner:
    def __init__(self, d: int) -> None:
        self.d = d
        self.steps: list[tuple[float, ...]] = []
        self.pairs: list[tuple[int, int]] = []
        self.slots: dict[int, int] = {}
        self.per_charge: dict[int, int] = {}  # how far a unit of charge moves a target's index
        # A relay only weighs its slot, so it waits to share the next pass: (to, from, fault).
        self.relay: tuple[int, int, Fault] | None = None

    def visit(self, visit: Visit) -> None:
        fault = visit.fault
        if visit.relays:
            self.start_relay(fault, visit.opens[0])
        else:
            for target in visit.opens:
                self.open(target)
            closers = [
                t for t in visit.closes if fault.is_line and gcd(fault.rows[0][t], self.d) == 1
            ]
            if closers:
                self.fold(fault, closers[0])
            elif _mixes_in_place(fault):
                self.mix(fault)
            elif fault.elements:
                self.scatter(fault.elements, fault.clean)
            else:
                self.gather(fault)
        for detector in visit.closes:
            if detector in self.slots:
                self.fold(Fault([{detector: 1}], 1.0, 0.0), detector)

    def open(self, target: int) -> None:
        self.finish_relay()
        self.slots[target] = min(set(range(len(self.slots) + 1)) - set(self.slots.values()))
        self.per_charge[target] = 1
        self.add(StepKind.OPEN, self.line({target: 1}, target))

    def start_relay(self, fault: Fault, target: int) -> None:
        self.finish_relay()
        row = fault.rows[0]
        (detector,) = set(row) - {target}
        self.slots[target] = self.slots.pop(detector)
        ratio = row[detector] * pow(row[target], -1, self.d)
        self.per_charge[target] = -ratio * self.per_charge[detector] % self.d
        self.relay = target, detector, fault

    def finish_relay(self) -> None:
        if self.relay:
            self.mix(Fault([{self.relay[0]: 1}], 1.0, 0.0))

    def mix(self, fault: Fault) -> None:
        row = fault.rows[0]
        if self.relay and gcd(row.get(self.relay[0], 0), self.d) > 1:
            self.finish_relay()
        pivot, closing = (self.relay[0], self.relay[1:]) if self.relay else (min(row), None)
        self.relay = None
        self.add(
            StepKind.MIX, self.line(row, pivot), closing, fault.clean - fault.faulty, fault.faulty
        )

    def fold(self, fault: Fault, detector: int) -> None:
        self.finish_relay()
        self.add(StepKind.FOLD, self.line(fault.rows[0], detector), (detector, fault))
        del self.slots[detector]

    def gather(self, fault: Fault) -> None:
        self.finish_relay()
        # Last row first: a line of an echelon row closes only up to the span of the later rows.
        for count, row in enumerate(reversed(fault.rows)):
            kind = StepKind.GATHER if count else StepKind.FIRST_GATHER
            self.add(kind, self.line(row, min(row)), length=multiples(row, self.d))
        self.add(StepKind.BLEND, [], None, fault.clean, fault.faulty, length=1)

    def scatter(self, elements: list[tuple[Row, float]], clean: float) -> None:
        self.finish_relay()
        for count, (row, chance) in enumerate(elements):
            kind = StepKind.SCATTER if count else StepKind.FIRST_SCATTER
            self.add(kind, list(self.moves(row).items()), None, chance, length=2)
        self.add(StepKind.BLEND, [], None, clean, 1.0, length=1)

    def moves(self, row: Row) -> dict[int, int]:
        """How far a row moves the index in each slot."""
        return {self.slots[t]: value * self.per_charge[t] % self.d for t, value in row.items()}

    def line(self, row: Row, pivot: int) -> list[tuple[int, int]]:
        """The row's move in each slot, the pivot's first. That move is 1 if it is a unit."""
        moves, first = self.moves(row), self.slots[pivot]
        if gcd(moves[first], self.d) == 1:
            moves = scaled(moves, pow(moves[first], -1, self.d), self.d)
        return [(first, moves.pop(first)), *moves.items()]

    def add(
        self,
        kind: StepKind,
        moves: list[tuple[int, int]],
        closing: tuple[int, Fault] | None = None,
        own: float = 0.0,
        others: float = 0.0,
        length: int | None = None,
    ) -> None:
        start = len(self.pairs)
        self.pairs += moves
        detector, per_charge, weights = -1, 0, (1.0, 1.0)
        if closing:
            detector, fault = closing
            row = fault.rows[0]
            self.pairs += scaled(row, pow(row[detector], -1, self.d), self.d).items()
            per_charge, weights = self.per_charge[detector], (fault.clean, fault.faulty)
        slots = sum(1 << slot for slot in self.slots.values())
        shape = kind, length or self.d, slots, detector, per_charge
        self.steps.append(
            (*weights, own, others, *shape, start, start + len(moves), len(self.pairs))
        )
