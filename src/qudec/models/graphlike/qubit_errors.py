"""A qubit model's pieces as stim would give them: independent errors that flip whole edges."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from qudec.models.codes.base import ABSENT
from qudec.models.graphlike.decomposition import Decomposition, decompose
from qudec.models.graphlike.rejoining import rejoined
from qudec.models.model import ErrorModel

MOST_LINKED_PIECES = 4  # a fault has up to 4^pieces outcomes; a larger one is taken piece by piece

Edge = tuple[tuple[int, ...], tuple[int, ...]]  # its detectors and its observables
Error = tuple[Edge, ...]


def independent_errors(pieces: Decomposition, correlated: bool) -> dict[Error, float]:
    """Errors of one edge each or, if `correlated`, of the edges that flip together; and 1 − 2p."""
    quiet: dict[Error, float] = defaultdict(lambda: 1.0)
    for error, factor in _split_faults(pieces, correlated):
        quiet[error] *= factor
    return quiet


def without_triangles(pieces: Decomposition) -> Decomposition:
    """The same noise on edges alone.

    Beliefs take the triangles that share a side for rivals, and trust each too little.
    """
    quiet, count = independent_errors(pieces, correlated=True), pieces.num_detectors
    targets: list[int] = []
    parts: list[int] = []
    starts = [0]
    for error in quiet:
        for part, (detectors, observables) in enumerate(error):
            targets += [*detectors, *(count + index for index in observables)]
            parts += [part] * (len(targets) - len(parts))
        starts.append(len(targets))
    chances, faults = 1 - np.array(list(quiet.values())), np.arange(len(starts))
    sizes, ones = (2, count, pieces.effects.shape[1]), np.ones(len(targets), dtype=int)
    model = ErrorModel(*sizes, chances, faults, starts, targets, ones, parts=parts)
    return replace(decompose(rejoined(model)), offset=pieces.offset)


def _split_faults(pieces: Decomposition, correlated: bool) -> Iterator[tuple[Error, float]]:
    """Split each fault into independent errors, with 1 − 2p of each.

    A fault with n equally likely outcomes is n − 1 such errors, each with 1 − 2p = (1 − q)^(2/n).
    """
    edges, hit = _edges(pieces), pieces.fault_pieces.tolist()
    spans = pairwise(pieces.fault_starts.tolist())
    for q, (start, stop) in zip(pieces.probabilities.tolist(), spans, strict=True):
        own, quiet = [edges[piece] for piece in hit[start:stop]], max(1 - q, 0.0)
        if correlated and pieces.flips:
            yield tuple(edge for (edge,) in own), quiet
            continue
        linked = correlated and len(own) <= MOST_LINKED_PIECES
        for group in [own] if linked else [[piece] for piece in own]:
            outcomes = list(product(*([None, *piece] for piece in group)))
            for outcome in outcomes[1:]:
                yield tuple(filter(None, outcome)), quiet ** (2 / len(outcomes))


def _edges(pieces: Decomposition) -> list[list[Edge]]:
    """Each piece's ways to be hit: its edge, or a triangle's three sides."""
    effects = pieces.effects
    flipped = [set(effects.indices[a:b].tolist()) for a, b in pairwise(effects.indptr)]
    edges = []
    for (u, v, w), labels in zip(pieces.detectors.tolist(), pieces.labels.tolist(), strict=True):
        on_u, on_v = (flipped[label] for label in labels)
        if w == ABSENT:
            sides = [({u, v} - {ABSENT}, on_u)]
        else:
            sides = [({u, w}, on_u), ({v, w}, on_v), ({u, v}, on_u ^ on_v)]
        edges.append([(tuple(sorted(ends)), tuple(sorted(flips))) for ends, flips in sides])
    return edges
