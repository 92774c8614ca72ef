"""Refuses a window that is too short to be right.

The *buffer* is the half of a window that is not committed. It must hold every error that touches
the first half. It must also be so long that a chain of errors through it is no lighter than half a
logical error, or else the decoder would mistake one for the other.
"""

from contextlib import suppress

import numpy as np

from qudec.decoders.relay.distance import lightest_logical_error
from qudec.decoders.window.cutting import window_model
from qudec.decoders.window.timeline import Timeline
from qudec.models.codes.base import ABSENT
from qudec.models.model import ErrorModel

_TRIALS = 8  # of the search for a logical error


def require_long_enough(timeline: Timeline, length: int) -> None:
    if length >= timeline.num_rounds:
        return
    span, distance = timeline.span, _distance(timeline)
    # Where no error joins two rounds, each round stands alone.
    buffer = span and span + (distance - 1) // 2
    if length - length // 2 < buffer:
        lightest = f", and its lightest logical error has about {distance} faults" * (distance > 1)
        raise ValueError(
            f"window={length} is too short for this model. One of its errors fires detectors "
            f"{span} round{'s' * (span > 1)} apart{lightest}, so it needs window={2 * buffer - 1} "
            "or more. Twice the distance loses almost nothing. Each value of the detectors' last "
            "coordinate counts as a round."
        )


def _distance(timeline: Timeline) -> int:
    """An upper bound from the first few rounds or the last few, or 1 if the search finds none."""
    length = timeline.span + 2
    for start in (0, max(timeline.num_rounds - length, 0)):
        model = window_model(timeline.excerpt(start, length), length, open_future=False)[0]
        with suppress(ValueError):  # past the limits of the search
            if found := lightest_logical_error(_for_search(model), _TRIALS):
                return found.faults
    return 1


def _for_search(model: ErrorModel) -> ErrorModel:
    """A fault for each generator, mod a small prime, since the search is slow at a large d."""
    d, generators = model.dimension, model.generator_matrix()
    prime = next(factor for factor in range(2, d + 1) if d % factor == 0)
    if d > 3 and np.isin(generators.data, (1, d - 1)).all():
        prime, generators.data = 3, np.where(generators.data == 1, 1, -1)
    # A leak can shorten the distance, but the other faults still need their buffer.
    is_active = model.probabilities > 0
    is_unseen = is_active & (model.heralds == ABSENT)
    searched = is_unseen if is_unseen.any() else is_active
    columns = generators[np.repeat(searched, np.diff(model.fault_starts))].T.tocsr()
    count = model.num_detectors
    return ErrorModel.from_check_matrix(columns[:count], columns[count:], 0.01, prime)
