"""The graphs that clusters grow on. Only detectors that bear on an observable have edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, vstack

from qudec.models.codes.base import ABSENT
from qudec.models.graphlike import Decomposition
from qudec.support.forest import Forest, components
from qudec.support.modular_matrix import Matrix
from qudec.support.ragged import Integers, equal_rows, owners, starts_of

MOST_GAP_OBSERVABLES = 32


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
    is_spoke: NDArray[np.bool_]  # of a triangle, and so half an edge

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
        it closes a loop that changes an observable, as on a torus.
        """
        d, inner = self.dimension, np.flatnonzero(self.heads != self.boundary)
        forest = Forest.spanning(self.boundary + 1, self.tails[inner], self.heads[inner])
        effects = self.effects.toarray().astype(np.int32)[self.labels]
        steps = np.zeros((self.boundary + 1, effects.shape[1]), dtype=np.int32)
        edges = inner[forest.edges]
        signs = np.where(self.heads[edges] == forest.children, 1, -1)
        steps[forest.children] = signs[:, None] * effects[edges] % d
        heights = forest.accumulate(steps, lambda below, above: (below + above) % d)
        return forest.component, (effects + heights[self.tails] - heights[self.heads]) % d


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
    )
    return graph, watched[piece], member


def edge_graph(pieces: Decomposition, watched: Integers) -> tuple[Graph, NDArray[np.float64]]:
    """The graph of independent edges, a triangle as its sides; and the odds of a value on each."""
    d, boundary = pieces.dimension, pieces.num_detectors
    shares = pieces.probabilities[owners(pieces.fault_starts)] / d
    chance = np.bincount(pieces.fault_pieces, shares, len(pieces.detectors))[watched]
    (u, v, w), (at_u, at_v) = pieces.detectors[watched].T, pieces.labels[watched].T
    three = w != ABSENT
    chance = np.where(three, chance / 2, chance)

    # The side from u to v has the effects of u less those of v.
    pairs, pair = np.unique(at_u.astype(np.int64) << 32 | at_v, return_inverse=True)
    differences = pieces.effects[pairs >> 32] + (d - 1) * pieces.effects[pairs & 0xFFFFFFFF]
    effects = csr_matrix(vstack([pieces.effects, differences]))
    effects.data %= d
    effects.eliminate_zeros()
    effects.sort_indices()
    label_of, distinct = equal_rows(effects.indptr, effects.indices, effects.data)

    tails = np.concatenate([u, u[three], v[three]])
    heads = np.concatenate([np.where(v == ABSENT, boundary, v), w[three], w[three]])
    labels = label_of[np.concatenate([pieces.effects.shape[0] + pair, at_u[three], at_v[three]])]
    edge, first = equal_rows(np.arange(len(tails) + 1), tails, heads, labels)
    chance = np.bincount(edge, np.concatenate([chance, chance[three], chance[three]]), len(first))
    order = np.lexsort([heads[first], tails[first]])
    first, chance = first[order], chance[order]
    is_spoke = np.zeros(len(first), dtype=bool)
    graph = Graph(
        d, boundary, tails[first], heads[first], labels[first], effects[distinct], is_spoke
    )
    return graph, chance / np.maximum(1 - (d - 1) * chance, chance)
