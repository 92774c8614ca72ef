"""Takes the ^ out of errors that are no graph, so that a decoder of graphs refuses them.

stim splits a colour code's errors too, if need be by making up edges to the boundary, and decoding
those edges can be worse than guessing. Unlike a Y error, such an error lights more than two
detectors of one graph.
"""

import numpy as np
from numpy.typing import NDArray

from qudec.models.model import ErrorModel
from qudec.support.forest import components
from qudec.support.modular_matrix import sparse_mod
from qudec.support.ragged import owners


def sound_parts(model: ErrorModel, trusted: bool) -> NDArray[np.int32]:
    """The parts of a model from a .dem, with 0 throughout each error whose split is forced.

    A `trusted` split, which the user chose, is undone only if it also makes up a boundary.
    """
    assert model.parts is not None
    count, faults = model.num_detectors, owners(model.generator_starts).astype(np.int64)
    starts_part = (np.diff(faults, prepend=-1) != 0) | (np.diff(model.parts, prepend=-1) != 0)
    fault_of_part, lit = faults[starts_part], model.targets < count
    entries = (np.cumsum(starts_part) - 1)[lit], model.targets[lit], model.coefficients[lit]
    parts = sparse_mod(*entries, (len(fault_of_part), count), 2)
    first, sizes = parts.indptr[:-1], np.diff(parts.indptr)
    of_split = np.bincount(fault_of_part)[fault_of_part] > 1

    edges = first[of_split & (sizes == 2)]
    graph = components(count, parts.indices[edges], parts.indices[edges + 1])
    whole = model.generator_matrix()[:, :count]
    places = owners(whole.indptr).astype(np.int64) * count + graph[whole.indices]
    places, detectors = np.unique(places, return_counts=True)
    forced = places[detectors > 2] // count
    if trusted:
        boundary = parts.indices[first[~of_split & (sizes == 1)]]
        suggested = np.flatnonzero(of_split & (sizes == 1))
        made_up = suggested[~np.isin(parts.indices[first[suggested]], boundary)]
        forced = np.intersect1d(forced, fault_of_part[made_up])
    return np.where(np.isin(faults, forced), 0, model.parts)
