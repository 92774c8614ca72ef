"""Unrolls a graph, so that each of its logical errors is a path from one source to one target.

A logical error runs between two boundaries, or else round a loop, as on a torus. Every such loop
crosses a *seam*: a wall of detectors along a logical operator. So boundaries and seams are the
*terminals*, and each gets a near copy, which the source feeds, and a far copy, which feeds the
target. Each observable has its own copy of the graph.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from qudec.decoders.belief_cluster.clustering.graphs import Graph, gauge_of
from qudec.models.codes.base import ABSENT
from qudec.models.graphlike.pieces import sorted_distinct
from qudec.support.algebra.ragged import Floats, Integers

SOURCE, TARGET = 0, 1


@dataclass(frozen=True, eq=False)
class LogicalPaths:
    """An undirected graph. Each of its links stands for an edge of the original."""

    num_nodes: int
    ends: Integers  # (links, 2): the edge's tail, and its head
    edges: Integers  # by link; ABSENT for the free links from a seam to the source or the target

    @classmethod
    def of(cls, graph: Graph) -> "LogicalPaths | None":
        """None if there is no logical error, or if some have no seam or boundary to start from."""
        links, count = [], 2
        for observable in range(graph.effects.shape[1]):
            copies = _copies(graph, observable)
            if copies is None:
                return None
            for copy in copies:
                nodes = np.unique(copy[:, :2][copy[:, :2] > TARGET])
                inner = copy[:, :2] > TARGET
                copy[:, :2][inner] = count + np.searchsorted(nodes, copy[:, :2][inner])
                links.append(copy)
                count += len(nodes)
        if not links:
            return None
        table = np.vstack(links)
        return cls(count, table[:, :2], table[:, 2])

    def distances(self, weights: Floats) -> Floats:
        """From the source to each node, under these weights of the original's edges."""
        lengths = np.append(weights, 0)[self.edges] + 1e-9  # SciPy takes 0 for no link
        ends = np.vstack([self.ends, self.ends[:, ::-1]])
        order = np.argsort(np.tile(lengths, 2), kind="stable")
        order = order[ends[order, 0] != TARGET]
        pairs = ends[order, 0] << 32 | ends[order, 1]
        order = order[np.unique(pairs, return_index=True)[1]]  # the shortest of parallel links
        shape = (self.num_nodes, self.num_nodes)
        matrix = csr_matrix((lengths[order % len(lengths)], tuple(ends[order].T)), shape)
        return np.asarray(dijkstra(matrix, indices=[SOURCE])[0])

    def node_order(self, weights: Floats) -> Integers:
        """Each node's place by its distance from the source. The target is last."""
        distances = self.distances(weights + 1e-3)
        distances[SOURCE], distances[TARGET] = -1, np.nan
        return np.argsort(np.argsort(distances, kind="stable"))

    def total_weight(self, weights: Floats) -> float:
        """−2 ln Σ exp(−weight/2) over the paths that lead away from the source at every step.

        Half of a path's edges must be hit for a decoder to fail, so it fails about exp(−this/2).
        """
        distances = self.distances(weights + 1e-6)
        ends = np.vstack([self.ends, self.ends[:, ::-1]])
        lengths = np.tile(np.append(weights, 0)[self.edges], 2)
        before, after = distances[ends].T
        onward = ((before < after) | (ends[:, 1] == TARGET)) & (ends[:, 0] != TARGET)
        onward &= np.isfinite(before)
        shares = np.exp((after[onward] - before[onward] - lengths[onward]) / 2)
        steps = csr_matrix((shares, tuple(ends[onward].T[::-1])), (self.num_nodes,) * 2)
        # Each sum is relative to its node's shortest path.
        arriving, total, scale = np.eye(1, self.num_nodes, SOURCE)[0], 0.0, 0.0
        while arriving.sum() > 1e-4 * total:
            arriving = steps @ arriving
            total += arriving[TARGET]
            if (most := arriving.max()) > 1e100:
                arriving, total, scale = arriving / most, total / most, scale + np.log(most)
        return float(distances[TARGET] - 2 * (scale + np.log(total)))


def _copies(graph: Graph, observable: int) -> list[Integers] | None:
    """Copies of the graph in which a path from SOURCE to TARGET changes this observable.

    Each copy has a row of two nodes and an edge for each link. A *terminal* is the boundary, or a
    node on a seam that cuts the graph's loops. The edges that leave terminals are ranked by their
    effect on the observable, and a path between two ranks changes it. There is a copy for each bit
    of the rank, so that any two ranks lie on opposite sides in some copy.
    """
    d, tails, heads = graph.dimension, graph.tails, graph.heads
    component, loops = graph.loops
    own, effects, outer = component[tails], loops[:, observable], heads == graph.boundary
    is_looped = np.isin(own, own[~outer & (effects != 0)])
    if (is_looped & outer).any():
        return None
    is_terminal = np.arange(graph.boundary + 1) == graph.boundary
    if is_looped.any():
        written = graph.effects[:, [observable]].toarray()[graph.labels, 0]
        across = is_looped & (written != 0)
        in_band = np.isin(tails, graph.ends.reshape(-1, 2)[across])
        in_band &= np.isin(heads, graph.ends.reshape(-1, 2)[across])
        _, gauge = gauge_of(graph, np.flatnonzero(in_band), written[:, None])
        effects = np.where(is_looped, (written + gauge[tails, 0] - gauge[heads, 0]) % d, effects)
        if effects[in_band].any():
            return None
        is_terminal |= gauge[:, 0] != 0

    at_tail, at_head = is_terminal[tails], is_terminal[heads]
    leaving = np.flatnonzero(at_tail != at_head)
    outward = np.where(at_tail, effects, -effects % d)[leaving]
    kinds, kind = sorted_distinct(np.column_stack([own[leaving], outward]))
    ranks = np.arange(len(kinds)) - np.searchsorted(kinds[:, 0], kinds[:, 0])
    rank = np.zeros(len(tails), dtype=np.int64)
    rank[leaving] = ranks[kind]

    near, far = 2 + np.arange(2 * len(is_terminal)).reshape(2, -1)
    near[graph.boundary], far[graph.boundary] = SOURCE, TARGET
    far = np.where(is_terminal, far, near)
    copies = []
    for bit in range(int(ranks.max(initial=0)).bit_length()):
        present = np.isin(component, kinds[ranks >> bit > 0, 0])
        is_far, within = rank >> bit & 1 == 1, at_tail & at_head
        seam = np.flatnonzero(present & is_terminal)
        blocks = []
        for nodes, chosen, end in (near, ~is_far, SOURCE), (far, is_far | within, TARGET):
            edges = np.flatnonzero(present[tails] & chosen)
            blocks.append(np.column_stack([nodes[tails[edges]], nodes[heads[edges]], edges]))
            blocks.append(np.column_stack(np.broadcast_arrays(nodes[seam], end, ABSENT)))
        copies.append(np.vstack(blocks))
    return copies
