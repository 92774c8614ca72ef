"""Writes a qubit model as the decomposed .dem from which PyMatching builds its graph."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qudec.models.codes.base import ABSENT
from qudec.models.faults import LEAST_CHANCE
from qudec.models.graphlike import Decomposition
from qudec.models.graphlike.qubit_flips import as_flips
from qudec.support.algebra.ragged import owners


def dem_lines(pieces: Decomposition, correlated: bool) -> Iterator[str]:
    """Independent errors of one edge each, or, if `correlated`, of the edges that flip together."""
    edges = as_flips(pieces)
    if not correlated:
        chances, hit = edges.probabilities[owners(edges.fault_starts)], edges.fault_pieces
        edges = edges.with_faults(chances, np.arange(len(hit) + 1), hit)
    effects = edges.effects
    flipped = [[f"L{j}" for j in effects.indices[a:b]] for a, b in pairwise(effects.indptr)]
    words = [
        " ".join([*(f"D{i}" for i in ends if i != ABSENT), *flipped[label]])
        for ends, label in zip(edges.detectors.tolist(), edges.labels[:, 0].tolist(), strict=True)
    ]
    starts, own = edges.fault_starts.tolist(), edges.fault_pieces.tolist()
    # Of parallel edges, PyMatching keeps the observables of the first: let it be the likeliest.
    for fault in np.argsort(-edges.probabilities, kind="stable").tolist():
        parts = " ^ ".join(words[edge] for edge in own[starts[fault] : starts[fault + 1]])
        # PyMatching would drop an edge of probability 0.
        yield f"error({max(float(edges.probabilities[fault]) / 2, LEAST_CHANCE)!r}) {parts}\n"
    if edges.num_detectors:
        yield f"detector D{edges.num_detectors - 1}\n"
    if effects.shape[1]:
        yield f"logical_observable L{effects.shape[1] - 1}\n"
