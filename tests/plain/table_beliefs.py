"""Belief propagation on edges with a chance for each value, written for reading."""

from functools import reduce

import numpy as np

from plain.graphlike import convolve, negated
from plain.priors import added_odds
from qudec.decoders.belief_cluster.tuning import DAMPING


def beliefs(edges, detectors, sweeps):
    """Each edge's distribution of values, and its prior given the other edges of its pairs."""
    d, tables, nothing = edges.dimension, edges.tables, np.eye(edges.dimension)[0]
    members = [[u for u in row if u >= 0] for row in edges.detectors.tolist()]
    joint = tables.tables[tables.table_of]
    sent = np.stack([joint.sum(axis=2), joint.sum(axis=1)], axis=1)  # by pair, member and value
    sent = sent / sent[..., :1] - nothing

    def from_pairs(edge):
        return sent[tables.pairs == edge].sum(axis=0)

    fixed = []
    for edge, own in enumerate(tables.own):
        whole = reduce(convolve, sent[tables.pairs == edge] + nothing, own)
        fixed.append(np.maximum(whole / whole[0] - from_pairs(edge), own / own[0]))
    erased = added_odds(edges.varying, detectors)

    def prior(edge):
        return fixed[edge] + from_pairs(edge) + 2.0**40 * (edge in erased)

    # What each detector wants an edge's value to be. The head gets minus the value.
    wanted = {(edge, u): np.full(d, 1 / d) for edge, row in enumerate(members) for u in row}

    def likelihood(edge, without=None):
        return np.prod(
            [np.ones(d), *(wanted[edge, u] for u in members[edge] if u != without)], axis=0
        )

    def as_charge(edge, u, distribution):
        return distribution if u == members[edge][0] else negated(distribution)

    def heard(pair, member):
        edge = tables.pairs[pair, member]
        evidence = np.minimum(likelihood(edge) / likelihood(edge)[0] + 2.0**-20, 2.0**20)
        return convolve(negated(prior(edge) - sent[pair, member]), evidence)

    charges = detectors * edges.scales % d
    for sweep in range(sweeps):
        for u in range(len(charges))[:: -1 if sweep % 2 else 1]:
            own = [edge for edge, row in enumerate(members) if u in row]
            inbox = {edge: as_charge(edge, u, prior(edge) * likelihood(edge, u)) for edge in own}
            for edge in own:
                others = [m / m.sum() for key, m in inbox.items() if key != edge]
                rest = reduce(convolve, others, nothing)
                wanted[edge, u] = as_charge(edge, u, np.roll(negated(rest), charges[u])) + 2.0**-40
        news = np.array([[t @ heard(i, 1), heard(i, 0) @ t] for i, t in enumerate(joint)])
        if len(news):
            gain = news / news[..., :1] - nothing
            sent = np.minimum(DAMPING * sent + (1 - DAMPING) * gain, 2.0**10)
    priors = np.array([prior(edge) for edge in range(len(members))])
    return priors * [likelihood(edge) for edge in range(len(members))], priors
