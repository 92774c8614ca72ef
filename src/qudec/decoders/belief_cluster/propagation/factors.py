"""The tables on which beliefs are propagated, for qudits and for qubits."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.belief_cluster.tuning import (
    MOST_WEIGHT_OF_LIKELIEST_FAULT,
    QUBIT_DAMPING,
    QUDIT_DAMPING,
)
from qudec.models.codes.base import ABSENT
from qudec.models.graphlike import Decomposition
from qudec.models.graphlike.pieces import Floats
from qudec.support.ragged import Integers, owners, starts_of, taken_rows

# These keep the kernels' products within single precision.
LEAST_ODDS, LEAST_EXACT_ODDS, MOST_ODDS = 2.0**-32, 2.0**-26, 2.0**10

# These match the structs of _correlations.h.
TANNER_EDGE = np.dtype([("others", np.int32, 2), ("correlated", np.int32), ("ratio", np.float32)])
CORRELATED = np.dtype(
    [
        ("tanner_edges", np.int32, 3),
        ("odds", np.float32),
        ("values", np.float32),
        ("tanner_range", np.int32, 2),
        ("fault_range", np.int32, 2),
    ]
)


@dataclass(frozen=True, eq=False)
class Factors:
    """A Tanner edge joins a piece to one of its detectors. They are in order of detector.

    A piece's `ratio` is the odds of one non-zero charge against none. It is fixed unless the piece
    is correlated: hit by a fault that has other pieces too.
    """

    dimension: int
    scales: Integers
    tanner_starts: Integers
    tanner_edges: NDArray[Any]
    judged: Integers  # the Tanner edge at the tail of each edge that clusters grow on
    correlated: NDArray[Any]
    fault_odds: NDArray[np.float32]
    fault_starts: NDArray[np.int32]
    fault_pieces: NDArray[np.int32]  # into `correlated`
    damping: float = QUDIT_DAMPING

    @classmethod
    def of(cls, pieces: Decomposition, judged: tuple[Integers, Integers]) -> "Factors":
        """`judged` has the piece of each edge that clusters grow on, and its tail's member."""
        d, count, chances = pieces.dimension, len(pieces.detectors), _tempered(pieces)
        piece, member = _by_detector(pieces)
        place = np.full((count, 3), ABSENT)
        place[piece, member] = np.arange(len(piece))

        lengths = np.diff(pieces.fault_starts)
        is_shared = (lengths > 1)[owners(pieces.fault_starts)]
        shared, fault_pieces = np.unique(pieces.fault_pieces[is_shared], return_inverse=True)
        own = np.zeros(count)
        own[pieces.fault_pieces[~is_shared]] = chances[lengths == 1]
        values = np.where(pieces.sizes == 3, float(d) ** 2, float(d))
        ratios = _odds(own / values, 1 - own + own / values)
        ratios = np.where(pieces.sizes == 3, np.minimum(ratios, 1), ratios)

        tanner_edges = np.zeros(len(piece), TANNER_EDGE)
        others = np.array([(1, 2), (0, 2), (0, 1)])[member]
        tanner_edges["others"], tanner_edges["ratio"] = place[piece[:, None], others], ratios[piece]
        number = np.full(count, ABSENT)
        number[shared] = np.arange(len(shared))
        tanner_edges["correlated"] = number[piece]

        correlated = np.zeros(len(shared), CORRELATED)
        correlated["tanner_edges"], correlated["values"] = place[shared], values[shared]
        correlated["odds"] = _odds(own, 1 - own)[shared]
        present = place[shared] != ABSENT
        correlated["tanner_range"] = _ranges(np.nonzero(present)[0], place[shared][present])
        fault_starts = np.append(0, np.cumsum(lengths[lengths > 1]))
        faults = owners(fault_starts)
        correlated["fault_range"] = _ranges(fault_pieces, faults)
        return cls(
            d,
            pieces.scales,
            starts_of(pieces.detectors[piece, member], pieces.num_detectors),
            tanner_edges,
            place[judged],
            correlated,
            _odds(chances, 1 - chances)[lengths > 1].astype(np.float32),
            fault_starts.astype(np.int32),
            fault_pieces[np.lexsort((fault_pieces, faults))].astype(np.int32),
        )

    @property
    def most_degree(self) -> int:
        return int(np.diff(self.tanner_starts).max(initial=0))


@dataclass(frozen=True, eq=False)
class QubitFactors:
    """Edges and the faults that flip them. The fields are those of _qubit_sweeps.h."""

    scales: Integers
    half_edge_starts: Integers
    half_edges: Integers
    own_odds: Floats
    arity_counts: Integers
    fault_odds: Floats
    fault_edges: Integers
    judged: Integers
    dimension: int = 2
    damping: float = QUBIT_DAMPING

    @classmethod
    def of(cls, edges: Decomposition, judged: Integers) -> "QubitFactors":
        edge, member = _by_detector(edges)
        flips, lengths = _tempered(edges) / 2, np.diff(edges.fault_starts)
        own = np.zeros(len(edges.detectors))
        own[edges.fault_pieces[edges.fault_starts[:-1][lengths == 1]]] = flips[lengths == 1]
        shared = np.argsort(lengths, kind="stable")[np.count_nonzero(lengths == 1) :]
        return cls(
            edges.scales,
            starts_of(edges.detectors[edge, member], edges.num_detectors),
            2 * edge + member,
            _odds(own, 1 - own),
            np.bincount(lengths)[2:],
            _odds(flips[shared], 1 - flips[shared]),
            edges.fault_pieces[taken_rows(edges.fault_starts, shared)[1]],
            judged,
        )


def _by_detector(pieces: Decomposition) -> tuple[Integers, Integers]:
    """Each piece and member that is a detector, in order of detector."""
    piece, member = np.nonzero(pieces.detectors != ABSENT)
    order = np.argsort(pieces.detectors[piece, member], kind="stable")
    return piece[order], member[order]


def _tempered(pieces: Decomposition) -> Floats:
    """The faults' probabilities. If all are tiny, a root keeps the order of their products."""
    weight = -np.log(pieces.probabilities.max(initial=1e-307))
    if weight <= MOST_WEIGHT_OF_LIKELIEST_FAULT:
        return pieces.probabilities
    return np.asarray(pieces.probabilities ** (MOST_WEIGHT_OF_LIKELIEST_FAULT / weight))


def _odds(chance: Floats, against: Floats) -> Floats:
    """Odds that are too small for the kernels are squeezed into their range, in the same order."""
    odds = np.minimum(chance / np.maximum(against, LEAST_ODDS), MOST_ODDS)
    tiny = odds < LEAST_EXACT_ODDS
    with np.errstate(divide="ignore"):
        share = np.log(LEAST_EXACT_ODDS) / np.log(odds[tiny])
    odds[tiny] = LEAST_ODDS * (LEAST_EXACT_ODDS / LEAST_ODDS) ** share
    return np.asarray(odds)


def _ranges(groups: Integers, values: Integers) -> Integers:
    """The least and the greatest value of each group. None is empty."""
    ordered = values[np.lexsort((values, groups))]
    counts = np.bincount(groups)
    stops = np.cumsum(counts)
    return np.column_stack([ordered[stops - counts], ordered[stops - 1]])
