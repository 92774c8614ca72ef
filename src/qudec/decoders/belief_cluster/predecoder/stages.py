"""Two cheap ways to settle a shot, each trusted only where its clusters leave a wide gap."""

from dataclasses import dataclass, replace

import numpy as np

from qudec.decoders.belief_cluster.clustering.graphs import (
    MOST_GAP_OBSERVABLES,
    Graph,
    edge_graph,
    star_graph,
)
from qudec.decoders.belief_cluster.predecoder.gap_test_tables import (
    LIMIT,
    GapTestTables,
    far_edges,
    widest_gap,
)
from qudec.decoders.belief_cluster.propagation.factors import Factors
from qudec.models.graphlike import Decomposition
from qudec.support.ragged import Integers, owners

LEAST_GAP = 0.5  # as a share of the gap of a shot with nothing lit
MOST_ODDS = 0.1  # an edge that is likelier than this makes growth alone too poor a guide
GLANCE_SWEEPS = 2
# A wrong glance grows rarer exponentially with its gap, and so do failures with the code's size.
GLANCE_GAP = (12 * 256, 0.25)  # a weight, plus a share of the gap of a shot with nothing lit


@dataclass(frozen=True, eq=False)
class Shortcut:
    """Growth on the priors alone, on the graph of independent edges."""

    graph: Graph
    weights: Integers
    gap_test: GapTestTables
    widest_gap: float

    @classmethod
    def of(cls, pieces: Decomposition, watched: Integers) -> "Shortcut | None":
        """None unless every logical error runs between two boundaries."""
        if not len(watched) or pieces.effects.shape[1] > MOST_GAP_OBSERVABLES:
            return None
        graph, odds = edge_graph(pieces, watched)
        far = far_edges(graph)
        if far is None or odds.max() > MOST_ODDS:
            return None
        weights = np.rint(-256 * np.log2(np.maximum(odds, 2.0**-60))).astype(np.int64)
        widest = widest_gap(graph, far, weights)
        lengths = np.minimum(weights * LIMIT / (LEAST_GAP * widest), LIMIT).astype(np.int64)
        gap_test = GapTestTables.of(graph, far, lengths)
        if gap_test.slack < 0:  # so long a code that rounding has eaten its edges
            return None
        return cls(graph, weights, gap_test, widest)


@dataclass(frozen=True, eq=False)
class Glance:
    """Two sweeps of beliefs, without correlations, on the pieces that bear on an observable.

    An edge's length in the gap test is its least weight, times its scale, over 2¹⁶.
    """

    factors: Factors
    tail_tanner_edges: Integers
    gap_test: GapTestTables
    scales: Integers  # by edge

    @classmethod
    def of(cls, pieces: Decomposition, watched: Integers, shortcut: Shortcut) -> "Glance":
        pieces = uncorrelated(pieces, watched)
        factors = Factors.of(pieces)
        graph, piece, member = star_graph(pieces, np.arange(len(watched)))
        far = far_edges(graph)
        assert far is not None  # a star has the same paths as its triangle's sides
        least_gap = GLANCE_GAP[0] + GLANCE_GAP[1] * shortcut.widest_gap
        halves = 2 - graph.is_spoke.astype(np.int64)
        scales = halves * int(LIMIT * 2**15 / least_gap)
        return cls(
            factors,
            factors.tanner_edge_of[piece, member],
            GapTestTables.of(graph, far, halves),
            scales,
        )


def uncorrelated(pieces: Decomposition, kept: Integers) -> Decomposition:
    """The pieces that are kept, each with one fault of its own in place of all that hit it."""
    spared = np.ones(len(pieces.detectors))
    chances = pieces.probabilities[owners(pieces.fault_starts)]
    np.multiply.at(spared, pieces.fault_pieces, 1 - chances)
    return replace(
        pieces,
        detectors=pieces.detectors[kept],
        labels=pieces.labels[kept],
        probabilities=1 - spared[kept],
        fault_starts=np.arange(len(kept) + 1),
        fault_pieces=np.arange(len(kept)),
    )
