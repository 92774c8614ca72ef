"""Which models get a panel."""

import numpy as np

from qudec.decoders.belief_cluster.tuning import MOST_LIT_FOR_PANEL
from qudec.models.graphlike import Decomposition
from qudec.support.ragged import owners


def needs_panel(pieces: Decomposition) -> bool:
    """Only correlations let the priors run away, and under strong noise the beliefs judge better.

    The plain priors of a panel are the same in every shot, so they cannot follow heralds.
    """
    if pieces.erasures:
        return False
    if pieces.tables:
        is_correlated = pieces.tables.pairs.size > 0
        shown = pieces.tables.marginals[:, 1:].sum(axis=1) / (1 - 1 / pieces.dimension)
        hits = shown @ pieces.sizes
    else:
        is_correlated = bool((np.diff(pieces.fault_starts) > 1).any())
        fired = pieces.probabilities[owners(pieces.fault_starts)]
        hits = fired @ pieces.sizes[pieces.fault_pieces]
    return is_correlated and bool(hits <= MOST_LIT_FOR_PANEL * pieces.num_detectors)
