"""The tables of the predecoder's two stages: growth on the priors, and on short beliefs.

Either stage gives a correction. The gap test then finds the lightest rival that differs from it
along one logical path, and the shot is settled if that rival is heavier by `least_gap`. The test
takes nothing on trust from the stage, so it holds whatever the weights are.
"""

from dataclasses import dataclass

import numpy as np

from qudec.decoders.belief_cluster.clustering.graphs import (
    MOST_GAP_OBSERVABLES,
    Graph,
    integer_weights,
)
from qudec.decoders.belief_cluster.predecoder._gap_test import FARTHEST
from qudec.decoders.belief_cluster.predecoder.edges import IndependentEdges
from qudec.decoders.belief_cluster.predecoder.logical_paths import TARGET, LogicalPaths
from qudec.decoders.belief_cluster.tuning import FINEST_GAP_UNIT, GAP_TEST_TURNS, LEAST_GAP
from qudec.models.graphlike import Decomposition
from qudec.support.algebra.ragged import Floats, Integers, starts_of

LONGEST_EDGE = 255  # in the gap test's units
MOST_DEGREE = 15000  # the test holds the places of steps in 16 bits


@dataclass(frozen=True, eq=False)
class GapTestTables:
    """The logical paths, with their nodes in order of distance: the source first, the target last.

    A row of `steps` leads into a node. It holds the node that it comes from, the half-edge by which
    it leaves there, and the place of the opposite step among those into that other node. The last
    edge is the free one.
    """

    step_starts: Integers  # two for a node: its steps from earlier nodes, and from later ones
    steps: Integers
    rival_lengths: Integers  # by edge, if the correction leaves it alone
    own_lengths: Integers  # by edge, if the correction has it: a rival can save that much
    detours: Integers  # by edge: the least that it adds to a path, beyond the shortest one
    shortest: int  # the gap of the empty correction
    least_gap: int
    dimension: int
    value_lengths: Integers | None  # with tables, in place of `own_lengths`: by edge and value
    unit: float  # of a length, as a natural logarithm
    turns: int = GAP_TEST_TURNS

    @classmethod
    def of(cls, paths: LogicalPaths, edges: IndependentEdges) -> "GapTestTables":
        varying = edges.pieces.varying  # an edge that only those faults hit has no fixed weight
        fixed = np.delete(edges.all_weights, varying.places if varying else [], axis=0)
        unit = max(FINEST_GAP_UNIT, fixed.max(initial=0) / LONGEST_EDGE)

        def lengths(weights: Floats) -> Integers:
            return np.minimum(np.rint(weights / unit), LONGEST_EDGE).astype(np.int64)

        rival, own = lengths(edges.rival_weights), lengths(edges.weights)
        distances = np.minimum(paths.distances(rival.astype(np.float64)), FARTHEST).astype(np.int64)
        shortest, detours = distances[TARGET], np.append(rival, 0)
        progress = np.abs(np.diff(distances[paths.ends]))[:, 0]
        np.minimum.at(detours, paths.edges, np.maximum(detours[paths.edges] - progress, 0))
        number = paths.node_order(edges.weights)

        into, out_of = number[paths.ends].ravel(), number[paths.ends[:, ::-1]].ravel()
        order = np.lexsort([out_of, into])
        places = np.argsort(order) - starts_of(into, paths.num_nodes)[into]
        order = order[(into[order] > 0) & (out_of[order] < paths.num_nodes - 1)]
        starts = starts_of((2 * into + (out_of > into))[order], 2 * paths.num_nodes)
        half_edges = 2 * (paths.edges[order // 2] % (len(own) + 1)) + (~order & 1)
        steps = np.column_stack([out_of[order], half_edges, places[order ^ 1]])
        rival, own = (np.append(each, 0) for each in (rival, own))
        least = int(np.ceil(min(least_gap(paths, edges) / unit, FARTHEST + 1)))
        by_value = None if edges.value_weights is None else lengths(edges.value_weights)
        d = edges.pieces.dimension
        return cls(starts, steps, rival, own, detours, int(shortest), least, d, by_value, unit)


def least_gap(paths: LogicalPaths, edges: IndependentEdges) -> float:
    """The gap from which a wrong correction is rare beside the failures of the full beliefs.

    By Chernoff's bound a wrong correction passes the test with a chance of about
    exp(−(gap + total weight)/2). The full beliefs fail at least as often as a decoder that is told
    all the side information. The bound covers one rival and not their sum, so the predecoder's
    cost in failures is measured, not proved.
    """
    gain = paths.total_weight(edges.informed_weights) - paths.total_weight(edges.weights)
    return LEAST_GAP + max(gain, 0)


@dataclass(frozen=True, eq=False)
class Predecoder:
    """Both stages work on the graph of independent edges."""

    edges: Decomposition
    graph: Graph
    weights: Integers  # by edge; with tables, by edge and value
    gap_test: GapTestTables

    @property
    def has_room(self) -> bool:
        """False if a fault or two already fail the test, so that a better correction is no help."""
        return self.gap_test.shortest >= 2 * self.gap_test.least_gap

    @classmethod
    def of(cls, edges: IndependentEdges) -> "Predecoder | None":
        """None where the gap test does not apply, or where no shot could pass it."""
        graph = edges.graph
        if graph.effects.shape[1] > MOST_GAP_OBSERVABLES:
            return None
        if np.diff(graph.exits[0])[:-1].max() >= MOST_DEGREE:
            return None
        paths = LogicalPaths.of(graph)
        if paths is None:
            return None
        gap_test = GapTestTables.of(paths, edges)
        if gap_test.shortest < gap_test.least_gap:
            return None
        return cls(edges.pieces, graph, integer_weights(edges.all_weights), gap_test)
