"""The predecoder's view of a model with tables: independent edges, with a weight for each value."""

from dataclasses import replace

import numpy as np

from qudec.decoders.belief_cluster.clustering.graphs import value_weights
from qudec.decoders.belief_cluster.predecoder.edges import IndependentEdges
from qudec.decoders.belief_cluster.tuning import LEAST_GAP
from qudec.models.faults import LEAST_CHANCE
from qudec.models.graphlike import Decomposition
from qudec.models.graphlike.pieces import EdgeTables
from qudec.support.algebra.ragged import Floats, Integers


def independent_table_edges(pieces: Decomposition, watched: Integers) -> IndependentEdges | None:
    """None if some edge's likeliest value is not 0, since the gap test takes that for granted."""
    tables = pieces.tables
    assert tables
    marginals = tables.marginals[watched]
    if marginals.argmax(axis=1).any():
        return None
    by_value = value_weights(marginals)
    weights = by_value[:, 1:].min(axis=1)
    informed = np.maximum(_informed_overlaps(tables)[watched].max(axis=1), LEAST_CHANCE)
    gains = 2 * np.log(np.maximum(_overlaps(marginals).max(axis=1) / informed, 1))

    # As for uniform faults, a rival gets both edges of a pair for the weight of their one fault.
    is_watched = np.isin(tables.pairs, watched).all(axis=1)
    likeliest = tables.tables[:, 1:, 1:].max(axis=(1, 2))[tables.table_of]
    most = LEAST_GAP + weights.min() - 1
    whole = np.minimum(-np.log(np.maximum(likeliest, LEAST_CHANCE)), most)
    rival = np.full(len(tables.own), np.inf)
    np.minimum.at(rival, tables.pairs, np.where(is_watched, whole / 2, most)[:, None])

    edges = replace(pieces.taken(watched), tables=EdgeTables.independent(marginals))
    rival = np.minimum(rival[watched], weights)
    return IndependentEdges(edges, weights, weights + gains, rival, by_value)


def _overlaps(chances: Floats) -> Floats:
    """Bhattacharyya's, of the values along the last axis and their shift by each of 1 … d/2."""
    roots, shifts = np.sqrt(chances), range(1, chances.shape[-1] // 2 + 1)
    return np.stack([(roots * np.roll(roots, by, axis=-1)).sum(axis=-1) for by in shifts], axis=-1)


def _informed_overlaps(tables: EdgeTables) -> Floats:
    """The same for each edge, were the values of its pairs' other edges told. To first order."""
    silent, shown = tables.own.copy(), np.zeros((len(tables.own), tables.own.shape[1] // 2))
    for member, by_other in enumerate([tables.tables.transpose(0, 2, 1), tables.tables]):
        own, other = tables.pairs[:, member], tables.pairs[:, 1 - member]
        np.add.at(silent[:, 1:], own, by_other[tables.table_of, 0, 1:])
        for value in range(1, silent.shape[1]):
            joint = by_other[tables.table_of, value]
            joint[:, 0] = np.maximum(tables.marginals[other, value] - joint[:, 1:].sum(axis=1), 0)
            np.add.at(shown, own, _overlaps(joint))
    return _overlaps(silent) + shown
