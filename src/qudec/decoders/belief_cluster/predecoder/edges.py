"""The predecoder's view of a model: independent edges, and what it loses by that view."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qudec.decoders.belief_cluster.clustering.graphs import Graph, star_graph
from qudec.decoders.belief_cluster.tuning import LEAST_GAP
from qudec.models.codes.base import ABSENT
from qudec.models.faults import LEAST_CHANCE
from qudec.models.graphlike import Decomposition
from qudec.support.algebra.ragged import Floats, Integers, owners


@dataclass(frozen=True, eq=False)
class IndependentEdges:
    """The sides of the pieces that bear on an observable, each under one fault of its own.

    An edge's weight is the natural logarithm of the odds against one of its non-zero values. The
    full beliefs know more, because a fault that hits the edge may also show elsewhere. A decoder
    that was told the other pieces of every fault would tell logical classes apart as well as one
    without side information does under the `informed_weights`: twice the edge's Bhattacharyya
    distance, given those pieces.
    """

    pieces: Decomposition
    weights: Floats
    informed_weights: Floats
    rival_weights: Floats  # what the gap test charges a rival for an edge off the correction
    value_weights: Floats | None = None  # with tables: by edge and value; `weights` are the least

    @property
    def all_weights(self) -> Floats:
        return self.weights if self.value_weights is None else self.value_weights

    @cached_property
    def graph(self) -> Graph:
        return star_graph(self.pieces, np.arange(len(self.weights)))[0]

    @classmethod
    def of(cls, pieces: Decomposition, watched: Integers) -> "IndependentEdges":
        d, hit, faults = pieces.dimension, pieces.fault_pieces, owners(pieces.fault_starts)
        fired = pieces.probabilities[faults] * (0.5 if pieces.flips else 1.0)
        unseen, mimicked = _other_pieces(pieces, fired)
        number = np.full(len(pieces.detectors), ABSENT)
        number[watched] = np.arange(len(watched))
        kept = number[hit] != ABSENT
        hit, faults, fired, unseen, mimicked = (
            each[kept] for each in (number[hit], faults, fired, unseen, mimicked)
        )
        own = pieces.taken(watched)
        edges, side_of = own.sides()
        piece, side = np.nonzero(side_of != ABSENT)
        is_shared = np.diff(pieces.fault_starts)[faults] > 1

        def on_sides(by_hit: Floats) -> Floats:
            by_piece = np.bincount(hit, by_hit, len(watched))
            sums = np.bincount(side_of[piece, side], by_piece[piece], len(edges.detectors))
            return sums.astype(np.float64)

        # A triangle is mostly hit on all three corners, which takes two of its sides.
        is_triangle = (own.sizes == 3)[hit]
        chances = fired / (1 if pieces.flips else d) / np.where(is_triangle, 2, 1)
        silent = chances * unseen * np.where(is_triangle, 2 / d, 1)
        shown = chances - silent
        mimicked = mimicked + (0 if pieces.flips else shown)
        total = np.clip(on_sides(chances), LEAST_CHANCE, 1 / d)
        overlap = np.sqrt(on_sides(silent)) + on_sides(np.sqrt(shown) * np.sqrt(mimicked))
        weights = np.maximum(np.log(1 - (d - 1) * total) - np.log(total), 0)
        gains = np.log(total) - 2 * np.log(np.maximum(overlap, LEAST_CHANCE))

        # A fault that hits several of these edges gives a rival all of them for its own weight.
        together = np.bincount(faults)[faults]
        whole = -np.log(np.maximum(chances, LEAST_CHANCE))
        whole += 0 if pieces.flips else (together - 1) * np.log(d)
        # Other detectors may prove that a shared fault fired. So its weight is kept low enough
        # that it cannot make a shot pass the gap test by itself.
        whole = np.minimum(np.where(together > 1, whole, np.inf), LEAST_GAP + weights.min() - 1)
        by_piece, rival = np.full(len(watched), np.inf), weights.copy()
        np.minimum.at(by_piece, hit[is_shared], (whole / together)[is_shared])
        np.minimum.at(rival, side_of[piece, side], by_piece[piece])

        each = np.arange(len(total) + 1)
        edges = replace(edges, probabilities=d * total, fault_starts=each, fault_pieces=each[:-1])
        return cls(edges, weights, weights + np.maximum(gains, 0), rival)


def _other_pieces(pieces: Decomposition, fired: Floats) -> tuple[Floats, Floats]:
    """For each piece of each fault, two chances about the fault's other pieces.

    The first is that they stay 0 when it fires, and the second that other faults hit them all.
    """
    hit, faults = pieces.fault_pieces, owners(pieces.fault_starts)

    def product_of_others(factors: Floats) -> Floats:
        logs = np.log(np.clip(factors, LEAST_CHANCE, 1))
        return np.exp(np.bincount(faults, logs)[faults] - logs)

    values = np.where(pieces.sizes == 3, 2, 1)[hit]
    dark = np.zeros(len(hit)) if pieces.flips else float(pieces.dimension) ** -values
    is_alone = np.diff(pieces.fault_starts)[faults] == 1
    flagged = product_of_others(np.bincount(hit, fired)[hit] - fired)
    return product_of_others(dark), np.where(is_alone, 0, flagged)
