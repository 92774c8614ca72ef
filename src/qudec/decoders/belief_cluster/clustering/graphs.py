"""The graphs that clusters grow on. Only detectors that bear on an observable have edges."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.belief_cluster import tuning
from qudec.models.codes.base import ABSENT
from qudec.models.graphlike import Decomposition
from qudec.models.graphlike.pieces import any_fires
from qudec.support.algebra.forest import Forest, components
from qudec.support.algebra.modular_matrix import Matrix, inverses
from qudec.support.algebra.ragged import Integers, owners, starts_of

MOST_GAP_OBSERVABLES = 32
UNITS_PER_NAT = 256 / math.log(2)  # cluster growth counts weights as 256·log₂ of odds
MOST_WEIGHT = 32767  # in those units: a weight has 16 bits


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes are the detectors, then the centres of triangles, and last the boundary.

    A value x on an edge puts x on its tail and −x on its head, and adds x·effects[label] to the
    observables. The boundary is never a tail.
    """

    dimension: int
    boundary: int
    tails: Integers
    heads: Integers
    labels: Integers
    effects: Matrix
    is_spoke: NDArray[np.bool_]  # from a triangle's corner to its centre, and so half an edge
    units: Integers  # by detector: its value is its charge times this
    avoided: tuple[int, ...] = ()  # detectors through which a loop does not count for the gap

    @cached_property
    def exits(self) -> tuple[Integers, Integers]:
        """Each node's run of half-edges. Number 2e is the tail of edge e, and 2e + 1 its head."""
        half_edges = np.argsort(self.ends, kind="stable")
        return starts_of(self.ends, self.boundary + 1), half_edges

    @cached_property
    def ends(self) -> Integers:
        """The node at each half-edge."""
        return np.column_stack([self.tails, self.heads]).ravel()

    @cached_property
    def loops(self) -> tuple[Integers, Integers]:
        """Each node's component without the boundary, and what each edge adds to the observables.

        The second is taken relative to a spanning forest. An inner edge has a non-zero row only if
        it closes a loop that changes an observable, as on a torus. Many observables are folded into
        fewer random sums, all of which a loop leaves as they are with a chance of at most 2⁻³².
        """
        by_label, shape = self.effects, (self.effects.shape[1], MOST_GAP_OBSERVABLES)
        if shape[0] > MOST_GAP_OBSERVABLES:
            sums = np.random.PCG64(0).random_raw(shape) % np.uint64(self.dimension)
            dense = by_label @ sums.astype(np.int64) % self.dimension
        else:
            dense = by_label.toarray()
        effects = dense.astype(np.int32)[self.labels]
        component, gauge = gauge_of(self, np.flatnonzero(self.heads != self.boundary), effects)
        return component, (effects + gauge[self.tails] - gauge[self.heads]) % self.dimension


def detector_components(pieces: Decomposition) -> Integers:
    """The component of each detector, in the graph without the boundary."""
    piece, member = np.nonzero(pieces.detectors != ABSENT)
    first, members = pieces.detectors[piece, 0], pieces.detectors[piece, member]
    return components(pieces.num_detectors, first, members)


def watched_pieces(pieces: Decomposition) -> Integers:
    """The pieces of those components in which some piece changes an observable."""
    component = detector_components(pieces)[pieces.detectors[:, 0]]
    return np.flatnonzero(np.isin(component, component[pieces.labels.any(axis=1)]))


def star_graph(pieces: Decomposition, watched: Integers) -> tuple[Graph, Integers, Integers]:
    """The graph with a star for each triangle; then each edge's piece, and its tail's member."""
    detectors, triangle = pieces.detectors[watched], pieces.sizes[watched] == 3
    boundary = pieces.num_detectors + int(triangle.sum())
    heads = np.where(detectors[:, 1] == ABSENT, boundary, detectors[:, 1])
    heads[triangle] = np.arange(pieces.num_detectors, boundary)
    piece, member = np.nonzero(triangle[:, None] | (np.arange(3) == 0))
    labels = np.pad(pieces.labels[watched], ((0, 0), (0, 1)))[piece, member]
    graph = Graph(
        pieces.dimension,
        boundary,
        detectors[piece, member],
        heads[piece],
        labels,
        pieces.effects,
        triangle[piece],
        inverses(pieces.scales, pieces.dimension),
    )
    return graph, watched[piece], member


def gauge_of(graph: Graph, edges: Integers, effects: Integers) -> tuple[Integers, Integers]:
    """Each node's component under these edges, and the `effects` on a tree's path to it.

    `effects` has a row for every edge of the graph, and the second result one for every node.
    """
    d = graph.dimension
    forest = Forest.spanning(graph.boundary + 1, graph.tails[edges], graph.heads[edges])
    steps = np.zeros((graph.boundary + 1, effects.shape[1]), dtype=np.int32)
    in_tree = edges[forest.edges]
    signs = np.where(graph.heads[in_tree] == forest.children, 1, -1)
    steps[forest.children] = signs[:, None] * effects[in_tree] % d
    return forest.component, forest.accumulate(steps, lambda below, above: (below + above) % d)


def integer_weights(weights: NDArray[np.float64]) -> Integers:
    """Natural logarithms in growth's units, 256·log₂, or in coarser ones if they would not fit."""
    steps = UNITS_PER_NAT * weights
    return np.asarray(np.rint(steps * MOST_WEIGHT / steps.max(initial=MOST_WEIGHT)), np.int64)


def value_weights(chances: NDArray[np.float64]) -> NDArray[np.float64]:
    """The log odds against each value of each row, within a bounded range."""
    logs = np.log(np.maximum(chances, 1e-298))
    weights = np.maximum(logs[:, :1] - logs, 0)
    most = weights[:, 1:].min(axis=1, keepdims=True) + tuning.MOST_SPREAD_OF_VALUES
    return np.asarray(np.minimum(weights, most))


def prior_weights(pieces: Decomposition) -> NDArray[np.float64]:
    """The log odds against non-zero values of each piece: a column for each, or one for all."""
    if pieces.tables:
        return value_weights(pieces.tables.marginals)[:, 1:]
    fired = pieces.probabilities[owners(pieces.fault_starts)]
    hit = np.clip(any_fires(fired, pieces.fault_pieces, len(pieces.detectors)), 1e-298, 1)
    chance = hit / float(pieces.dimension) ** np.maximum(pieces.sizes - 1, 1)
    return np.asarray(np.log(1 - hit + chance) - np.log(chance))[:, None]
