"""Writes a qubit model's pieces as the decomposed .dem from which PyMatching builds its graph."""

from collections.abc import Iterator

from qudec.models.graphlike import Decomposition
from qudec.models.graphlike.qubit_errors import independent_errors

LEAST_PROBABILITY = 1e-18  # an edge of probability 0 would vanish


def dem_lines(pieces: Decomposition, correlated: bool) -> Iterator[str]:
    """Independent errors of one edge each, or, if `correlated`, of the edges that flip together."""
    quiet = independent_errors(pieces, correlated)
    # Of parallel edges, PyMatching keeps the observables of the first: let it be the likeliest.
    for error in sorted(quiet, key=quiet.__getitem__):
        parts = " ^ ".join(
            " ".join([*(f"D{i}" for i in detectors), *(f"L{j}" for j in observables)])
            for detectors, observables in error
        )
        yield f"error({max((1 - quiet[error]) / 2, LEAST_PROBABILITY)!r}) {parts}\n"
    if pieces.num_detectors:
        yield f"detector D{pieces.num_detectors - 1}\n"
    if observables_count := pieces.effects.shape[1]:
        yield f"logical_observable L{observables_count - 1}\n"
