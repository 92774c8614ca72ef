"""Finds heralds in a .dem, which has no word for them.

stim writes an erasure as independent errors of one probability: the herald alone, and the herald
with each other element of a group.
"""

import numpy as np
from scipy.sparse import csr_matrix

from qudec.models.faults import Faults
from qudec.models.formats.fault_list import FaultList, joined
from qudec.support.algebra.ragged import taken_rows

_LEAST_CONDITIONAL = 0.05  # a probability above it is no ordinary noise


def with_heralds(model: Faults) -> Faults:
    """A model from a .dem, with one heralded fault in place of each such set of errors.

    Two errors are a set only if `^` parts the herald from the rest, since the end of a repetition
    code has two such errors too.
    """
    errors, q = model.generator_matrix(), model.probabilities
    by_detector = csr_matrix(errors[:, : model.num_detectors].T)
    erasures, is_taken = FaultList(), np.zeros(model.num_faults, dtype=bool)
    counts = np.diff(by_detector.indptr)
    for detector in [*np.flatnonzero(counts == 4).tolist(), *np.flatnonzero(counts == 2).tolist()]:
        own = by_detector.indices[by_detector.indptr[detector] : by_detector.indptr[detector + 1]]
        if is_taken[own].any() or not np.allclose(q[own], q[own[0]], rtol=1e-9, atol=0):
            continue
        group = {frozenset(errors[[error]].indices.tolist()) - {detector} for error in own}
        is_group = len(group) == len(own) and {a ^ b for a in group for b in group} == group
        if is_group and (len(own) == 4 or all(_stands_alone(model, e, detector) for e in own)):
            lightest = sorted(group, key=lambda element: (len(element), sorted(element)))
            generators = [dict.fromkeys(element, 1) for element in lightest[1:3]]
            erasures.add(0, min(q[own].sum() / 2, 1), generators, 2, herald=detector)
            is_taken[own] = True
    if not is_taken.any():
        return model
    sizes = model.dimension, model.num_detectors, model.num_observables
    kept = np.flatnonzero(~is_taken)
    starts, entries = taken_rows(model.generator_starts, kept)
    others = Faults(
        *sizes,
        q[kept],
        np.arange(len(kept) + 1),
        starts,
        model.targets[entries],
        model.coefficients[entries],
        parts=None if model.parts is None else model.parts[entries],
        places=kept if model.places is None else model.places[kept],
        place_word=model.place_word,
    )
    others.coordinates = model.coordinates
    return joined(others, erasures.model(*sizes, model.place_word))


def refuse_conditional_errors(model: Faults) -> None:
    """deltakit-stim writes what a leak does as errors that hold only where its herald fires.

    Their probabilities reach ½, where those of an ordinary detector are mostly small.
    """
    q = model.probabilities
    errors, is_half = model.generator_matrix(), np.isclose(q, 1, rtol=1e-9, atol=0)
    is_shared, is_likely = np.diff(errors.indptr) > 1, q > 2 * _LEAST_CONDITIONAL
    touches = errors[:, : model.num_detectors]
    is_herald = (is_shared * (2 * is_likely - 1)) @ touches > 0
    is_ordinary = ~is_herald & ((~is_likely & (q > 0)).astype(int) @ touches > 0)
    for error in np.flatnonzero(is_half & (touches @ is_herald > 0) & (touches @ is_ordinary > 0)):
        herald = next(each for each in touches[[error]].indices if is_herald[each])
        raise ValueError(
            f"{model.place(int(error))}: this error(0.5) seems to hold only where the herald "
            f"D{herald} fires, as deltakit-stim writes leakage, and qudec cannot read that. Give "
            "qudec the circuit, whose LEAKAGE and HERALD_LEAKAGE_EVENT it reads."
        )


def _stands_alone(model: Faults, error: int, detector: int) -> bool:
    if model.parts is None:
        return False
    entries = slice(*model.generator_starts[error : error + 2])
    parts = model.parts[entries]
    return bool(np.isin(parts, parts[model.targets[entries] == detector]).sum() == 1)
