"""Plans the bounded sweep, which keeps only the likeliest patterns of open charge: the beam."""

import heapq

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.exact._beam import BeamKernel
from qudec.decoders.exact.faults import Fault, span_size
from qudec.decoders.exact.order import SweepOrder
from qudec.decoders.exact.weights import packed
from qudec.support.algebra.spans import multiples

MAX_DIMENSION = 256  # a charge is a byte
MAX_WIDTH = 1024
MAX_SPAN = 2**16
BELIEF_SWEEPS = 5

# As `Visit` and `TannerEdge` in _graph.h.
VISIT = np.dtype(
    [
        *((name, np.float64) for name in ("clean", "faulty")),
        *((name, np.int32) for name in ("tanner_edges", "degree", "elements", "size", "relays")),
    ],
    align=True,
)
TANNER_EDGE = np.dtype(
    [
        (name, np.int32)
        for name in ("visit", "target", "word", "shift", "earlier", "closes", "divisor", "place")
    ]
)


def largest_span(sweep: SweepOrder) -> int:
    return max((span_size(visit.fault.rows, sweep.dimension) for visit in sweep.visits), default=1)


def beam_bytes(sweep: SweepOrder) -> tuple[int, int]:
    """The memory that one thread's kernel takes: a fixed part, and a part for each state."""
    d = sweep.dimension
    shapes = {_shape(visit.fault): visit.fault for visit in sweep.visits}
    elements = sum(span_size(fault.rows, d) * len(fault.targets) for fault in shapes.values())
    tanner_edges = sum(len(visit.fault.targets) for visit in sweep.visits)
    fixed = (
        elements
        + tanner_edges * (16 * d + TANNER_EDGE.itemsize)
        + 8 * int(d**sweep.num_observables)
    )
    return fixed, 12 * largest_span(sweep) + 16 * _words(sweep) + 96


def _bits(d: int) -> int:
    return (d - 1).bit_length()


def _words(sweep: SweepOrder) -> int:
    return sweep.width // (64 // _bits(sweep.dimension)) + 1


Shape = tuple[frozenset[tuple[int, int]], ...]


def _shape(fault: Fault) -> Shape:
    """The fault's rows with its targets numbered from 0, which many faults share."""
    column = {target: index for index, target in enumerate(fault.targets)}
    return tuple(frozenset((column[t], value) for t, value in row.items()) for row in fault.rows)


def _elements(fault: Fault, d: int) -> NDArray[np.uint8]:
    """The span, an element a line. The first row's multiple is the last digit of the index."""
    elements = np.zeros((1, len(fault.targets)), dtype=np.int32)
    for row in fault.rows:
        steps = np.outer(range(multiples(row, d)), [row.get(t, 0) for t in fault.targets])
        elements = (steps[:, None] + elements).reshape(-1, len(fault.targets)) % d
    return elements.astype(np.uint8)


class BeamPlan:
    """The faults of a sweep, as the kernel reads them. A Tanner edge joins a fault to a target."""

    def __init__(self, sweep: SweepOrder, states: int) -> None:
        d, bits = sweep.dimension, _bits(sweep.dimension)
        visits: list[tuple[float, ...]] = []
        tanner_edges: list[tuple[int, ...]] = []
        elements, shape_starts = bytearray(), dict[Shape, int]()
        slots, free_slots, last_tanner_edge = (
            dict[int, int](),
            list(range(sweep.width)),
            dict[int, int](),
        )
        for index, visit in enumerate(sweep.visits):
            fault = visit.fault
            if (shape := _shape(fault)) not in shape_starts:
                shape_starts[shape] = len(elements)
                elements += _elements(fault, d).tobytes()
            pivots, size = {}, 1
            for row in fault.rows:
                pivots[min(row)] = row[min(row)], size
                size *= multiples(row, d)
            weights = fault.clean, fault.faulty
            span = shape_starts[shape], size
            visits.append((*weights, len(tanner_edges), len(fault.targets), *span, visit.relays))

            handed_on = visit.closes if visit.relays else []
            for target in visit.opens:
                slots[target] = slots[handed_on[0]] if handed_on else heapq.heappop(free_slots)
            for target in fault.targets:
                word, position = divmod(slots[target], 64 // bits)
                ends = last_tanner_edge.get(target, -1), target in visit.closes
                last_tanner_edge[target] = len(tanner_edges)
                tanner_edges.append(
                    (index, target, word, position * bits, *ends, *pivots.get(target, (0, 0)))
                )
            for detector in set(visit.closes) - set(handed_on):
                heapq.heappush(free_slots, slots[detector])

        self.dimension, self.shifts, self.states = d, sweep.shifts, states
        self.words = _words(sweep)
        self.visits, self.varying = packed(visits, VISIT)
        self.tanner_edges = np.array(tanner_edges, dtype=TANNER_EDGE)
        self.elements = np.frombuffer(elements, dtype=np.uint8)

    def new_kernel(self) -> BeamKernel:
        return BeamKernel(
            self.dimension,
            self.shifts,
            self.varying.places,
            self.visits.view(np.uint8),
            self.tanner_edges.view(np.uint8),
            self.elements,
            self.words,
            self.states,
            BELIEF_SWEEPS,
        )
