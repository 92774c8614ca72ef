"""Finds detectors with the wrong sign. One fault puts charges on a pair in a fixed ratio."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from qudec.models.belonging.twin import Shots
from qudec.support.algebra.modular_matrix import inverses
from qudec.support.algebra.ragged import Integers

_LEAST_LOG_EVIDENCE = 10.0
_CLEAR = 2.5  # standard errors, for a pair to say which of its detectors to name


def negated_detectors(detectors: Shots, of_twin: Shots, pairs: Integers, d: int) -> Integers:
    """Empty unless pairs clearly show the opposite of their ratio more often than the ratio.

    No rates can do that, since two faults that meet by chance give both equally often.
    """
    keys, counts = np.unique(_ratios(of_twin, pairs, d), return_counts=True)
    order = np.lexsort((-counts, keys // d))
    keys = keys[order[np.diff(keys[order] // d, prepend=-1) > 0]]  # each pair's commonest
    opposites = keys - keys % d + -keys % d

    def tally(shots: Shots) -> tuple[Integers, Integers]:
        found = np.sort(_ratios(shots, pairs, d))
        own, other = (
            np.searchsorted(found, each, "right") - np.searchsorted(found, each)
            for each in (keys, opposites)
        )
        return own, other

    own, other = tally(of_twin)
    is_fixed = own - other > _CLEAR * np.sqrt(own + other)
    share = np.minimum(own / (own + other), 0.9)[is_fixed]
    own, other = (each[is_fixed] for each in tally(detectors))
    # Each pair's likelihood if it is reversed, over that if it has no preference. Any share of
    # the pairs may be reversed, from one half down to one pair.
    logs = other * np.log(2 * share) + own * np.log(2 - 2 * share)
    shares = 0.5 ** np.arange(1, 2 + len(logs).bit_length())[:, np.newaxis]
    evidence = np.logaddexp(np.log1p(-shares), np.log(shares) + logs).sum(axis=1)
    if evidence.max() < _LEAST_LOG_EVIDENCE:
        return keys[:0]
    ends, leads = pairs[:, keys[is_fixed] // d], own - other
    is_clear = abs(leads) >= np.minimum(_CLEAR * np.sqrt(own + other), -leads.min())
    is_negated = _smaller_sides(ends[:, is_clear], leads[is_clear], detectors.shape[1])
    # Crosstalk may reverse one pair, but not all those that lead out of a set.
    leaves = is_negated[ends[0]] != is_negated[ends[1]]
    return np.flatnonzero(is_negated & (other[leaves].sum() > own[leaves].sum()))


def _ratios(shots: Shots, pairs: Integers, d: int) -> Integers:
    """For each time that a pair fires: its number times d, plus the ratio of its two values."""
    by_detector = np.ascontiguousarray(shots.T, np.int16)
    has_event = (np.gcd(np.arange(d), d) == 1)[by_detector]
    pair, shot = np.nonzero(has_event[pairs[0]] & has_event[pairs[1]])
    first, second = by_detector[pairs[:, pair], shot].astype(np.int64)
    return np.asarray(pair * d + second * inverses(first, d) % d)


def _smaller_sides(ends: Integers, leads: Integers, count: int) -> NDArray[np.bool_]:
    """Split each part of the graph in two, by its clearest edges: a negative lead crosses over."""
    lengths: Any = sparse.csr_array((1 / abs(leads), ends), (count, count))
    tree = minimum_spanning_tree(lengths).tocoo()
    signs = sparse.csr_array((np.sign(leads), ends), (count, count))
    crosses = (signs + signs.T)[tree.row, tree.col] < 0
    # Two copies of the graph, between which those edges cross.
    rows = np.append(tree.row, tree.row + count)
    columns = np.append(tree.col + count * crosses, tree.col + count * ~crosses)
    doubled = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (2 * count, 2 * count))
    side, other_side = connected_components(doubled, directed=False)[1].reshape(2, count)
    sizes = np.bincount(side, minlength=2 * count)
    return np.asarray(2 * sizes[side] + (side < other_side) <= 2 * sizes[other_side])
