"""The gap from which the beliefs' correction needs no trellis.

A gap adds the beliefs' weights along a logical path, so it is judged against the weight of such a
path under the priors. Where the pieces of a fault tell much about each other, as under biased
noise, evidence returns to where it came from (an *echo*) and is counted twice. The beliefs are then
too sure, so the gap must be far larger.
"""

from dataclasses import replace

import numpy as np

from qudec.decoders.belief_cluster import tuning
from qudec.decoders.belief_cluster.clustering._gap import Gap
from qudec.decoders.belief_cluster.clustering._growth import FixedWeights, Growth
from qudec.decoders.belief_cluster.clustering.graphs import MOST_WEIGHT, UNITS_PER_NAT
from qudec.decoders.belief_cluster.predecoder.edges import IndependentEdges
from qudec.support.algebra.ragged import Floats


def sure_gap(edges: IndependentEdges, effort: float, avoided: tuple[int, ...] = ()) -> float:
    """The least gap that settles a shot, as ln of odds; 0 if no path changes an observable."""
    graph = replace(edges.graph, avoided=avoided) if avoided else edges.graph

    def lightest_path(weights: Floats) -> float:
        fixed = FixedWeights(np.minimum(UNITS_PER_NAT * weights, MOST_WEIGHT).astype(np.int64))
        return Gap(graph, Growth(graph, fixed)).of_quiet_shot()

    alone = lightest_path(edges.weights)
    if alone == np.inf:
        return 0
    alone = max(alone, tuning.LEAST_PATH_WEIGHT)
    echo = max(lightest_path(edges.informed_weights) / alone, 1)
    return float(tuning.SURE_SHARE * alone * echo**tuning.ECHO_POWER * effort**0.25)
