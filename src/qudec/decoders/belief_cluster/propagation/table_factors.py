"""The tables on which beliefs are propagated, where some values of an edge are likelier."""

from dataclasses import dataclass

import numpy as np

from qudec.decoders.belief_cluster.propagation.factors import (
    LEAST_ODDS,
    by_detector,
    kernel_odds,
    tempering,
)
from qudec.decoders.belief_cluster.tuning import DAMPING
from qudec.models.codes.base import ABSENT
from qudec.models.graphlike import Decomposition
from qudec.models.varying import Varying
from qudec.support.algebra.ragged import Floats, Integers, starts_of


@dataclass(frozen=True, eq=False)
class TableFactors:
    """The fields are those of _table_sweeps.h."""

    dimension: int
    scales: Integers
    tanner_starts: Integers
    ends: Integers
    tails: Integers
    judged: Integers
    fixed_odds: Floats
    pairs: Integers
    tables: Floats
    first_sent: Floats
    varying: Varying | None
    damping: float = DAMPING

    @classmethod
    def of(cls, edges: Decomposition, judged: Integers) -> "TableFactors":
        given = edges.tables
        assert given
        edge, member = by_detector(edges)
        place = np.full((len(edges.detectors), 2), ABSENT)
        place[edge, member] = np.arange(len(edge))

        power = tempering(given.marginals[:, 1:].sum(axis=1), edges.varying)
        tables = given.tables**power
        tables = np.maximum(tables / tables.max(axis=(1, 2), keepdims=True), LEAST_ODDS)
        first_sent = _odds(np.stack([tables.sum(axis=2), tables.sum(axis=1)], axis=1))
        # Beside the edge's own faults, the fixed part has what several of its faults add together.
        fixed = _odds(given.marginals**power)
        np.subtract.at(fixed, given.pairs, first_sent[given.table_of])
        return cls(
            edges.dimension,
            edges.scales,
            starts_of(edges.detectors[edge, member], edges.num_detectors),
            np.column_stack([2 * edge + member, place[edge, 1 - member]]),
            place[:, 0],
            judged,
            np.maximum(fixed, _odds(given.own**power)),
            np.column_stack([given.pairs, given.table_of]),
            tables,
            first_sent,
            edges.varying,
        )


def _odds(chances: Floats) -> Floats:
    """Along the last axis, against its first value."""
    odds = kernel_odds(chances, chances[..., :1])
    odds[..., 0] = 1
    return odds
