"""The tables on which beliefs are propagated, for qudits and for qubits."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.belief_cluster.clustering.graphs import Graph
from qudec.decoders.belief_cluster.tuning import (
    DAMPING,
    MOST_WEIGHT_OF_LIKELIEST_FAULT,
)
from qudec.models.codes.base import ABSENT
from qudec.models.faults import LEAST_CHANCE
from qudec.models.graphlike import Decomposition
from qudec.models.varying import Varying
from qudec.support.algebra.ragged import Floats, Integers, owners, starts_of, taken_rows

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
    is correlated: hit by a fault that has other pieces too, or by a varying one.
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
    varying: Varying | None  # its places index `correlated` too
    damping: float = DAMPING

    @classmethod
    def of(cls, pieces: Decomposition, judged: tuple[Integers, Integers]) -> "Factors":
        """`judged` has the piece of each edge that clusters grow on, and its tail's member."""
        d, count, chances = pieces.dimension, len(pieces.detectors), _tempered(pieces)
        piece, member = by_detector(pieces)
        place = np.full((count, 3), ABSENT)
        place[piece, member] = np.arange(len(piece))

        lengths = np.diff(pieces.fault_starts)
        is_shared = (lengths > 1)[owners(pieces.fault_starts)]
        varying = pieces.varying.places if pieces.varying else piece[:0]
        shared = np.union1d(pieces.fault_pieces[is_shared], varying)
        fault_pieces = np.searchsorted(shared, pieces.fault_pieces[is_shared])
        own = np.zeros(count)
        own[pieces.fault_pieces[~is_shared]] = chances[lengths == 1]
        values = np.where(pieces.sizes == 3, float(d) ** 2, float(d))
        ratios = kernel_odds(own / values, 1 - own + own / values)
        ratios = np.where(pieces.sizes == 3, np.minimum(ratios, 1), ratios)

        tanner_edges = np.zeros(len(piece), TANNER_EDGE)
        others = np.array([(1, 2), (0, 2), (0, 1)])[member]
        tanner_edges["others"], tanner_edges["ratio"] = place[piece[:, None], others], ratios[piece]
        number = np.full(count, ABSENT)
        number[shared] = np.arange(len(shared))
        tanner_edges["correlated"] = number[piece]

        correlated = np.zeros(len(shared), CORRELATED)
        correlated["tanner_edges"], correlated["values"] = place[shared], values[shared]
        correlated["odds"] = kernel_odds(own, 1 - own)[shared]
        present = place[shared] != ABSENT
        correlated["tanner_range"] = _ranges(
            np.nonzero(present)[0], place[shared][present], len(shared)
        )
        fault_starts = np.append(0, np.cumsum(lengths[lengths > 1]))
        faults = owners(fault_starts)
        correlated["fault_range"] = _ranges(fault_pieces, faults, len(shared))
        return cls(
            d,
            pieces.scales,
            starts_of(pieces.detectors[piece, member], pieces.num_detectors),
            tanner_edges,
            place[judged],
            correlated,
            kernel_odds(chances, 1 - chances)[lengths > 1].astype(np.float32),
            fault_starts.astype(np.int32),
            fault_pieces[np.lexsort((fault_pieces, faults))].astype(np.int32),
            pieces.varying and pieces.varying.moved(shared, np.arange(len(shared))),
        )

    @classmethod
    def of_graph(cls, graph: Graph, ratios: Floats) -> "Factors":
        """For independent edges with these `ratios`, each between two detectors."""
        starts, half_edges = graph.exits
        place = np.argsort(half_edges)
        tanner_edges = np.zeros(len(half_edges), TANNER_EDGE)
        tanner_edges["others"] = tanner_edges["correlated"] = ABSENT
        tanner_edges["others"][:, 0] = place[half_edges ^ 1]
        tanner_edges["ratio"] = ratios[half_edges // 2]
        return cls(
            graph.dimension,
            np.ones_like(graph.units),
            starts[:-1],
            tanner_edges,
            place[::2],
            correlated=np.zeros(0, CORRELATED),
            fault_odds=np.zeros(0, np.float32),
            fault_starts=np.zeros(1, np.int32),
            fault_pieces=np.zeros(0, np.int32),
            varying=None,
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
    varying: Varying | None
    dimension: int = 2
    damping: float = DAMPING

    @classmethod
    def of(cls, edges: Decomposition, judged: Integers) -> "QubitFactors":
        edge, member = by_detector(edges)
        flips, lengths = _tempered(edges) / 2, np.diff(edges.fault_starts)
        own = np.zeros(len(edges.detectors))
        own[edges.fault_pieces[edges.fault_starts[:-1][lengths == 1]]] = flips[lengths == 1]
        shared = np.argsort(lengths, kind="stable")[np.count_nonzero(lengths == 1) :]
        return cls(
            edges.scales,
            starts_of(edges.detectors[edge, member], edges.num_detectors),
            2 * edge + member,
            kernel_odds(own, 1 - own),
            np.bincount(lengths)[2:],
            kernel_odds(flips[shared], 1 - flips[shared]),
            edges.fault_pieces[taken_rows(edges.fault_starts, shared)[1]],
            judged,
            edges.varying,
        )

    def summed_odds(self) -> NDArray[np.float32]:
        """Added in single floats, as the kernel does, so that no sum is less than a term."""
        arities = np.repeat(np.arange(len(self.arity_counts)) + 2, self.arity_counts)
        sums = self.own_odds.astype(np.float32)
        np.add.at(sums, self.fault_edges, np.repeat(self.fault_odds.astype(np.float32), arities))
        return sums


def by_detector(pieces: Decomposition) -> tuple[Integers, Integers]:
    """Each piece and member that is a detector, in order of detector."""
    piece, member = np.nonzero(pieces.detectors != ABSENT)
    order = np.argsort(pieces.detectors[piece, member], kind="stable")
    return piece[order], member[order]


def _tempered(pieces: Decomposition) -> Floats:
    return np.asarray(pieces.probabilities ** tempering(pieces.probabilities, pieces.varying))


def tempering(chances: Floats, varying: Varying | None) -> float:
    """The power to raise the chances to: 1, or less if all are too tiny for the kernels.

    Any power keeps the order of their products, but priors are taken as they come.
    """
    if varying and varying.is_given.any():
        return 1
    weight = -np.log(chances.max(initial=LEAST_CHANCE))
    return float(MOST_WEIGHT_OF_LIKELIEST_FAULT / max(weight, MOST_WEIGHT_OF_LIKELIEST_FAULT))


def kernel_odds(chance: Floats, against: Floats) -> Floats:
    """Odds that are too small for the kernels are squeezed into their range, in the same order."""
    odds = np.minimum(chance / np.maximum(against, LEAST_ODDS), MOST_ODDS)
    tiny = odds < LEAST_EXACT_ODDS
    with np.errstate(divide="ignore"):
        share = np.log(LEAST_EXACT_ODDS) / np.log(odds[tiny])
    odds[tiny] = LEAST_ODDS * (LEAST_EXACT_ODDS / LEAST_ODDS) ** share
    return np.asarray(odds)


def _ranges(groups: Integers, values: Integers, count: int) -> Integers:
    """The least and the greatest value of each group. A sweep never waits for an empty one."""
    least, most = np.full(count, np.iinfo(np.int32).max), np.full(count, ABSENT)
    np.minimum.at(least, groups, values)
    np.maximum.at(most, groups, values)
    return np.column_stack([least, most])
