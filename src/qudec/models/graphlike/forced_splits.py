"""Takes the ^ out of errors that are no graph, so that a decoder of graphs refuses them.

stim splits a colour code's errors too, if need be by making up edges to the boundary, and decoding
those edges can be worse than guessing. Unlike a Y error, such an error fires more than two
detectors of one graph.
"""

import numpy as np
from numpy.typing import NDArray

from qudec.models.faults import Faults
from qudec.models.graphlike.observables import with_observables_in_place
from qudec.models.graphlike.reduction import reduced_rows
from qudec.support.algebra.forest import components
from qudec.support.algebra.modular_matrix import sparse_mod
from qudec.support.algebra.ragged import owners


def sound_parts(model: Faults, trusted: bool) -> NDArray[np.int32]:
    """The parts of a model from a .dem, with 0 throughout each error whose split is forced.

    A split within one graph is forced if it makes up an edge to the boundary. Unless it is
    `trusted`, as the user's own choice, it is also forced if its edges do not fix its observables.
    """
    assert model.parts is not None
    count, faults = model.num_detectors, owners(model.generator_starts).astype(np.int64)
    starts_part = (np.diff(faults, prepend=-1) != 0) | (np.diff(model.parts, prepend=-1) != 0)
    fault_of_part, touched = faults[starts_part], model.targets < count
    entries = (
        (np.cumsum(starts_part) - 1)[touched],
        model.targets[touched],
        model.coefficients[touched],
    )
    parts = sparse_mod(*entries, (len(fault_of_part), count), 2)
    first, sizes = parts.indptr[:-1], np.diff(parts.indptr)
    of_split = np.bincount(fault_of_part)[fault_of_part] > 1

    edges = first[of_split & (sizes == 2)]
    graph = components(count, parts.indices[edges], parts.indices[edges + 1])
    whole = model.generator_matrix()[:, :count]
    places = owners(whole.indptr).astype(np.int64) * count + graph[whole.indices]
    places, detectors = np.unique(places, return_counts=True)
    within_one_graph = places[detectors > 2] // count
    boundary = parts.indices[first[~of_split & (sizes == 1)]]
    suggested = np.flatnonzero(of_split & (sizes == 1))
    unsound = fault_of_part[suggested[~np.isin(parts.indices[first[suggested]], boundary)]]
    if len(within_one_graph) and not trusted:
        rows = reduced_rows(model, model.probabilities > 0)
        unsound = np.append(unsound, with_observables_in_place(model, rows)[1])
    return np.where(np.isin(faults, np.intersect1d(within_one_graph, unsound)), 0, model.parts)
