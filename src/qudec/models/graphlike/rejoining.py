"""Undoes the ^ of an error that is one edge of the graph after all.

Beside a boundary stim writes some errors as `D0 ^ D2`, though others give the edge `D0 D2`. Beliefs
would take the two ways to that one syndrome for rivals, and trust each too little.
"""

from copy import copy

import numpy as np

from qudec.models.model import ErrorModel
from qudec.support.ragged import owners


def rejoined(model: ErrorModel) -> ErrorModel:
    """The same faults, with no parts in a generator that lights the two ends of an unsplit one."""
    if model.parts is None:
        return model
    generators = owners(model.generator_starts)
    lit = model.generator_matrix()[:, : model.num_detectors]
    edges = np.flatnonzero(np.diff(lit.indptr) == 2)
    first = lit.indptr[edges]
    ends = lit.indices[first].astype(np.int64) << 32 | lit.indices[first + 1]
    is_split = np.isin(edges, generators[model.parts > 0])
    whole = edges[is_split & np.isin(ends, ends[~is_split])]
    result = copy(model)
    result.parts = np.where(np.isin(generators, whole), 0, model.parts)
    return result
