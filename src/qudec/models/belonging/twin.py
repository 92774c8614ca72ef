"""A model at the overall level of noise that some shots show."""

import numpy as np
from numpy.typing import NDArray

from qudec.models.calibration.level import levelled_probabilities
from qudec.models.faults import Faults

Shots = NDArray[np.integer]

_MOST_VALUES = 1 << 23
_SHOTS = (256, 1 << 16)


def shots_to_check(model: Faults) -> int:
    """More would take long, and show little more."""
    return int(np.clip(_MOST_VALUES // (model.num_detectors + 1), *_SHOTS))


def twin_of(model: Faults, detectors: Shots) -> Faults:
    events = np.count_nonzero(detectors, axis=0).astype(np.float64)
    q = levelled_probabilities(model, events, len(detectors))
    return Faults.reweighted(model, q, model.tables, model.table_of)
