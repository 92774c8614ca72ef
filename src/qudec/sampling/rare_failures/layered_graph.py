"""The part of a graphlike model in which logical errors are paths between two boundaries."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from qudec.decoders.belief_cluster.clustering.graphs import star_graph
from qudec.models.faults import Faults
from qudec.models.graphlike import NotGraphlikeError, decompose
from qudec.sampling.rare_failures.tuning import SHORTEST_INJECTED_PATH
from qudec.support.algebra.ragged import Floats, Integers

_MOST_SECTORS = 2


@dataclass(frozen=True)
class LayeredGraph:
    """Its nodes are detectors, numbered from 1 by their distance from the near boundary.

    Node 0 is that boundary, and the last node is the far one. A *layer* is all the nodes at one
    distance, and a *sector* a connected part, such as that of the Z checks. A *slot* is an edge
    with the charge that it moves to its higher node, and has the number edge · d + charge. No event
    lies in slot 0, since it moves nothing.
    """

    dimension: int
    ends: Integers  # of each edge, the lower first; sorted
    layers: NDArray[np.int64]  # by node
    scales: NDArray[np.int64]  # by node: its charge is its detector's value times this
    nodes: NDArray[np.int32]  # by sector and target, or 0

    @classmethod
    def of(cls, model: Faults) -> "LayeredGraph | None":
        """None unless every logical error is a long path between the two boundaries of a sector."""
        try:
            sides = decompose(model).sides()[0]
        except NotGraphlikeError:
            return None
        graph = star_graph(sides, np.arange(len(sides.detectors)))[0]
        component, loops = graph.loops
        outer = graph.heads == graph.boundary
        if loops[~outer].any() or not outer.any():
            return None
        # Edges to the boundary differ in what they add to the observables, as near or far.
        keys = np.column_stack([component[graph.tails], loops])[outer]
        kinds, kind = np.unique(keys, axis=0, return_inverse=True)
        parts, counts = np.unique(kinds[:, 0], return_counts=True)
        sectors = parts[counts > 1]
        if not 0 < len(sectors) <= _MOST_SECTORS or counts.max() > 2:
            return None
        near, far, heads = graph.boundary, graph.boundary + 1, graph.heads.copy()
        heads[outer] = np.where(np.diff(kinds[:, 0], prepend=-1)[kind.ravel()] == 0, far, near)
        ends = np.column_stack([graph.tails, heads])[np.isin(component[graph.tails], sectors)]
        is_last = ends[:, 1] == far
        layers = distances(ends[~is_last], np.ones(len(ends)), far + 1, near)
        if layers[ends[is_last, 0]].min() + 1 < SHORTEST_INJECTED_PATH:
            return None

        order = np.argsort(layers, kind="stable")[: np.isfinite(layers).sum()]
        number = np.zeros(far + 1, np.int64)
        number[order], number[far] = np.arange(len(order)), len(order)
        nodes = np.zeros((len(sectors), model.num_detectors + model.num_observables), np.int32)
        nodes[:, :near] = np.where(component[:near] == sectors[:, None], number[:near], 0)
        return cls(
            model.dimension,
            np.unique(np.sort(number[ends], axis=1), axis=0),
            np.append(layers[order], -1).astype(np.int64),
            np.append(0, sides.scales[order[1:]]).astype(np.int64),
            nodes,
        )

    def slots(self, crossings: Integers) -> NDArray[np.int32]:
        """Two slots for each outcome, from its row of `crossings`. No walk takes both.

        An outcome that fires three corners of a triangle, of which a boundary may be one, moves
        charge from one layer to the next by either of two sides.
        """
        layers, far = self.layers, len(self.layers) - 1
        first, middle, last, net, moved = crossings[:, :5].astype(np.int64).T
        is_flat = layers[first] == layers[last]
        enters = is_flat & (net != 0) & (layers[first] == 1)
        leaves = is_flat & (net != 0) & ~enters
        is_low = layers[middle] == layers[first]
        cases, charges = [enters, leaves], np.select([enters, leaves], [net, -net], moved)
        main = self._slots(
            np.select(cases, [0, first], first), np.select(cases, [first, far], last), charges
        )
        other = self._slots(
            np.select([*cases, is_low], [0, last, middle], first),
            np.select([*cases, is_low], [last, far, last], middle),
            charges * np.where(is_flat, (net != 0) & (first != last), middle != 0),
        )
        return np.column_stack([main, other]).astype(np.int32)

    def _slots(self, low: Integers, high: Integers, charges: Integers) -> Integers:
        keys, wanted = self.ends[:, 0] << 32 | self.ends[:, 1], low << 32 | high
        edges = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        is_found = (keys[edges] == wanted) & (charges != 0)
        return np.where(is_found, edges * self.dimension + charges % self.dimension, 0)

    def steps(self) -> NDArray[np.int32]:
        """A row for each step: from which state, to which later one, by which edge, and whether
        that edge is taken backwards.

        A walk enters a layer, may take one edge within it, and leaves for the next. So a node has
        a state for entering and one for leaving. The step between those two has the edge number
        len(ends), which stands for staying in place.
        """
        far, count = len(self.layers) - 1, len(self.ends)
        inner = np.arange(1, far)
        bounds = np.searchsorted(self.layers[:far], self.layers[inner] + [[0], [1]])
        entering, leaving = (
            np.concatenate([[0], inner + each - 1, [2 * far - 1]]) for each in bounds
        )
        (low, high), edges = self.ends.T, np.arange(count)
        within = self.layers[low] == self.layers[high]

        def rows(*columns: Integers | int) -> Integers:
            return np.column_stack(np.broadcast_arrays(*columns))

        blocks = [
            rows(leaving[low], entering[high], edges, 0)[~within],
            rows(entering[low], leaving[high], edges, 0)[within],
            rows(entering[high], leaving[low], edges, 1)[within],
            rows(entering[inner], leaving[inner], count, 0),
        ]
        steps = np.vstack(blocks).astype(np.int32)
        return steps[np.argsort(steps[:, 0], kind="stable")]


def distances(ends: Integers, lengths: Floats, nodes: int, source: int) -> Floats:
    pairs, first = np.unique(ends, axis=0, return_index=True)
    matrix = csr_matrix((lengths[first], tuple(pairs.T)), (nodes, nodes))
    return np.asarray(dijkstra(matrix, directed=False, indices=[source])[0])
