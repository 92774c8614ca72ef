"""A qubit model as stim would give it: independent errors that flip whole edges.

Belief propagation takes two ways to one syndrome for rivals, and trusts each too little. So
triangles that share a side become their sides, and errors with the same effect become one.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from qudec.models.graphlike.pieces import Decomposition, any_fires
from qudec.support.algebra.ragged import Floats, Integers, owners, taken_rows

MOST_CORRELATED_PIECES = 4  # a fault has up to 4^pieces outcomes; a larger one goes piece by piece


def as_flips(pieces: Decomposition) -> Decomposition:
    """The same noise at d = 2, as faults that flip all of their edges together.

    A fault with n equally likely outcomes is n − 1 such faults, each with 1 − q′ = (1 − q)^(2/n).
    """
    if pieces.flips:
        return pieces
    edges, side_of = pieces.sides()
    is_triangle = pieces.sizes == 3
    by_length: list[list[tuple[Floats, Integers]]] = [[] for _ in range(MOST_CORRELATED_PIECES)]
    for chances, own in _faults_by_length(pieces):
        shapes = is_triangle[own] @ (1 << np.arange(own.shape[1]))
        for shape in np.unique(shapes):
            alike = own[shapes == shape]
            choices = [range(-1, 3 if three else 1) for three in is_triangle[alike[0]]]
            outcomes = list(product(*choices))  # each piece's side, or −1 for none
            with np.errstate(divide="ignore"):
                rates = np.log1p(-np.minimum(chances[shapes == shape], 1))
            each = -np.expm1(rates * 2 / len(outcomes))
            for outcome in outcomes[1:]:
                hit = [side_of[alike[:, i], side] for i, side in enumerate(outcome) if side >= 0]
                by_length[len(hit) - 1].append((each, np.sort(np.column_stack(hit), axis=1)))
    found = [block for blocks in by_length for block in blocks]
    if not found:
        return replace(edges, flips=True)
    lengths = np.concatenate([np.full(len(hit), hit.shape[1], np.int8) for _, hit in found])
    return replace(edges, flips=True).with_faults(
        np.concatenate([each for each, _ in found]),
        np.append(0, np.cumsum(lengths, dtype=np.int64)),
        np.concatenate([hit.ravel() for _, hit in found], dtype=np.int32),
    )


def merged_by_effect(edges: Decomposition) -> Decomposition:
    """Merge the faults that flip the same detectors and observables, through different edges.

    Beside a boundary stim writes some errors as `D0 ^ D2`, though others give the edge `D0 D2`.
    The fault with the fewest edges stands for them all, and among those the likeliest.
    """
    by_fault = effect_keys(edges, target_keys(edges))
    _, group, sizes = np.unique(by_fault, return_inverse=True, return_counts=True)
    rivals, is_kept = np.flatnonzero(sizes[group] > 1), sizes[group] == 1
    lengths = np.diff(edges.fault_starts)
    rivals = rivals[np.lexsort([-edges.probabilities[rivals], lengths[rivals], group[rivals]])]
    is_kept[rivals[np.diff(group[rivals], prepend=-1) > 0]] = True
    kept = np.flatnonzero(is_kept)
    starts, entries = taken_rows(edges.fault_starts, kept)
    chances = any_fires(edges.probabilities, group, len(sizes))[group[kept]]
    hit = edges.fault_pieces[entries]
    return replace(edges, probabilities=chances, fault_starts=starts, fault_pieces=hit)


def target_keys(edges: Decomposition) -> NDArray[np.uint64]:
    """Fixed random bits for each detector and observable, and last none for ABSENT."""
    count = edges.num_detectors + edges.effects.shape[1]
    return np.append(np.random.PCG64(0).random_raw(count), np.uint64(0))


def effect_keys(edges: Decomposition, keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """For each fault, the XOR of the keys of the targets that it flips."""
    effects, by_label = edges.effects, np.zeros(edges.effects.shape[0], dtype=np.uint64)
    np.bitwise_xor.at(by_label, owners(effects.indptr), keys[edges.num_detectors + effects.indices])
    by_edge = np.bitwise_xor.reduce(keys[edges.detectors], axis=1) ^ by_label[edges.labels[:, 0]]
    return np.bitwise_xor.reduceat(by_edge[edges.fault_pieces], edges.fault_starts[:-1])


def _faults_by_length(pieces: Decomposition) -> list[tuple[Floats, Integers]]:
    """For each number of pieces, the faults' probabilities and a row of pieces for each."""
    starts, lengths = pieces.fault_starts, np.diff(pieces.fault_starts)
    large = (lengths > MOST_CORRELATED_PIECES)[owners(starts)]
    found = [(pieces.probabilities[owners(starts)[large]], pieces.fault_pieces[large, None])]
    for length in range(1, MOST_CORRELATED_PIECES + 1):
        faults = np.flatnonzero(lengths == length)
        own = pieces.fault_pieces[taken_rows(starts, faults)[1]].reshape(-1, length)
        found.append((pieces.probabilities[faults], own))
    return found
