"""The tables on which beliefs are propagated: Tanner edges, and the faults that link pieces."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT
from qudec.models.graphlike import Decomposition
from qudec.support.ragged import Integers, owners, starts_of

LEAST_ODDS, MOST_ODDS = 2.0**-30, 2.0**10  # keep the kernels' products within single precision

# These match the structs of _correlations.h.
TANNER_EDGE = np.dtype([("others", np.int32, 2), ("correlated", np.int32), ("ratio", np.float32)])
CORRELATED = np.dtype(
    [
        ("tanner_edges", np.int32, 3),
        ("odds", np.float32),
        ("values", np.float32),
        ("tanner_range", np.int32, 2),
        ("fault_range", np.int32, 2),
    ]
)


@dataclass(frozen=True, eq=False)
class Factors:
    """A Tanner edge joins a piece to one of its detectors. TannerEdges are in order of detector.

    A piece's `ratio` is the odds of one non-zero charge against none. It is fixed unless the piece
    is correlated: hit by a fault that has other pieces too.
    """

    dimension: int
    flips: bool
    scales: NDArray[np.int32]
    tanner_starts: NDArray[np.int32]
    tanner_edges: NDArray[Any]
    tanner_edge_of: Integers  # by piece and member
    correlated: NDArray[Any]
    fault_odds: NDArray[np.float32]
    fault_starts: NDArray[np.int32]
    fault_pieces: NDArray[np.int32]  # into `correlated`

    @classmethod
    def of(cls, pieces: Decomposition) -> "Factors":
        d, count = pieces.dimension, len(pieces.detectors)
        piece, member = np.nonzero(pieces.detectors != ABSENT)
        order = np.argsort(pieces.detectors[piece, member], kind="stable")
        piece, member = piece[order], member[order]
        tanner_edge_of = np.full((count, 3), ABSENT)
        tanner_edge_of[piece, member] = np.arange(len(piece))

        lengths = np.diff(pieces.fault_starts)
        is_shared = (lengths > 1)[owners(pieces.fault_starts)]
        correlated_pieces, fault_pieces = np.unique(
            pieces.fault_pieces[is_shared], return_inverse=True
        )
        own = np.zeros(count)
        own[pieces.fault_pieces[~is_shared]] = pieces.probabilities[lengths == 1]
        values = np.where(pieces.sizes == 3, float(d) ** 2, float(d))
        ratios = _odds(own / values, 1 - own + own / values)
        ratios = np.where(pieces.sizes == 3, np.minimum(ratios, 1), ratios)

        tanner_edges = np.zeros(len(piece), TANNER_EDGE)
        others = np.array([(1, 2), (0, 2), (0, 1)])[member]
        tanner_edges["others"], tanner_edges["ratio"] = (
            tanner_edge_of[piece[:, None], others],
            ratios[piece],
        )
        number = np.full(count, ABSENT)
        number[correlated_pieces] = np.arange(len(correlated_pieces))
        tanner_edges["correlated"] = number[piece]

        share = 0.5 if pieces.flips else 1.0  # of q, with which a fault counts as fired
        correlated = np.zeros(len(correlated_pieces), CORRELATED)
        correlated["tanner_edges"], correlated["values"] = (
            tanner_edge_of[correlated_pieces],
            values[correlated_pieces],
        )
        correlated["odds"] = _odds(share * own, 1 - share * own)[correlated_pieces]
        has_tanner_edge = correlated["tanner_edges"] != ABSENT
        correlated["tanner_range"] = _ranges(
            np.nonzero(has_tanner_edge)[0], correlated["tanner_edges"][has_tanner_edge]
        )
        fault_starts = np.append(0, np.cumsum(lengths[lengths > 1]))
        faults = owners(fault_starts)
        correlated["fault_range"] = _ranges(fault_pieces, faults)
        fired = share * pieces.probabilities[lengths > 1]
        return cls(
            d,
            pieces.flips,
            pieces.scales.astype(np.int32),
            starts_of(pieces.detectors[piece, member], pieces.num_detectors).astype(np.int32),
            tanner_edges,
            tanner_edge_of,
            correlated,
            _odds(fired, 1 - fired).astype(np.float32),
            fault_starts.astype(np.int32),
            fault_pieces[np.lexsort((fault_pieces, faults))].astype(np.int32),
        )


def _ranges(groups: Integers, values: Integers) -> Integers:
    """The least and the greatest value of each group. None is empty."""
    ordered = values[np.lexsort((values, groups))]
    counts = np.bincount(groups)
    stops = np.cumsum(counts)
    return np.column_stack([ordered[stops - counts], ordered[stops - 1]])


def _odds(chance: NDArray[np.float64], against: NDArray[np.float64]) -> NDArray[np.float64]:
    odds = chance / np.maximum(against, LEAST_ODDS)
    return np.asarray(np.clip(odds, LEAST_ODDS, MOST_ODDS))
