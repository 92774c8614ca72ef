"""The tables with which the gap test measures the gap between a graph's two boundaries."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from qudec.decoders.belief_cluster.clustering.graphs import Graph
from qudec.support.ragged import Integers, equal_rows, starts_of

LIMIT = 127  # the least gap, in the gap test's units: two such distances add up within a byte


@dataclass(frozen=True, eq=False)
class GapTestTables:
    """Nodes are numbered by their distance from the near boundary, which is node 0.

    The far boundary is the last. A step is the node that it leads to, and the place of its edge in
    `lengths`.
    """

    places: Integers  # by edge
    lengths: Integers
    step_starts: Integers
    steps: Integers
    slack: int  # clusters of this total length cannot bring the gap under the limit
    limit: int = LIMIT

    @classmethod
    def of(cls, graph: Graph, far: NDArray[np.bool_], lengths: Integers) -> "GapTestTables":
        heights = _heights(graph, lengths, far)
        nodes = np.unique(graph.ends[graph.ends != graph.boundary])
        number = np.zeros(graph.boundary + 1, dtype=np.int64)
        number[nodes[np.argsort(heights[nodes], kind="stable")]] = 1 + np.arange(len(nodes))
        ends = number[graph.ends]
        ends[1::2][far] = len(nodes) + 1
        order = np.argsort(np.minimum(ends[::2], ends[1::2]), kind="stable")
        places = np.argsort(order)
        half_edges = np.flatnonzero(ends <= len(nodes))
        half_edges = half_edges[np.argsort(ends[half_edges], kind="stable")]
        return cls(
            places,
            lengths[order],
            starts_of(ends[half_edges], len(nodes) + 2),
            np.column_stack([ends[half_edges ^ 1], places[half_edges // 2]]),
            int((heights[graph.tails[far]] + lengths[far]).min()) - LIMIT,
        )


def far_edges(graph: Graph) -> NDArray[np.bool_] | None:
    """Split each component's edges to the boundary in two, by their effect on the observables.

    None unless every logical error runs between two boundaries.
    """
    component, effects = graph.loops
    outer = graph.heads == graph.boundary
    if effects[~outer].any() or not outer.any():
        return None
    own = component[graph.tails[outer]]
    kind, firsts = equal_rows(np.arange(len(own) + 1), own, *effects[outer].T)
    if np.bincount(own[firsts]).max() != 2:
        return None
    near = np.zeros_like(outer)
    near[outer] = np.isin(kind, kind[np.unique(own, return_index=True)[1]])
    return np.asarray(outer & ~near)


def widest_gap(graph: Graph, far: NDArray[np.bool_], lengths: Integers) -> float:
    """The gap of a shot with nothing lit."""
    return float((_heights(graph, lengths, far)[graph.tails[far]] + lengths[far]).min())


def _heights(graph: Graph, lengths: Integers, far: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Each node's distance from the near boundary."""
    edges = np.flatnonzero(~far)
    edges = edges[np.argsort(lengths[edges], kind="stable")]
    pairs = graph.tails[edges].astype(np.int64) << 32 | graph.heads[edges]
    edges = edges[np.unique(pairs, return_index=True)[1]]  # the shortest of parallel edges
    shape = (graph.boundary + 1, graph.boundary + 1)
    matrix = csr_matrix((lengths[edges] + 1e-9, (graph.tails[edges], graph.heads[edges])), shape)
    return np.asarray(dijkstra(matrix, directed=False, indices=[graph.boundary])[0])
