"""Finds the detectors that bear most on the observables, such as the Z checks of a Z memory.

A *sector* is a set of detectors that faults join, where a fault that is only two others side by
side, as a Y error is, joins nothing. Any grouping gives a right model of what its detectors see,
so a poor one costs accuracy or time, and never correctness.
"""

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.relay import tuning
from qudec.models.faults import Faults
from qudec.support.algebra.forest import components
from qudec.support.algebra.modular_matrix import Matrix
from qudec.support.algebra.ragged import Integers, owners


def target_groups(model: Faults) -> tuple[Integers, NDArray[np.bool_]]:
    """A group for each detector and observable, and whether it is needed.

    A sector is not needed if it has no observable, and some faults explain any syndrome in it.
    """
    count, width = model.num_detectors, model.num_detectors + model.num_observables
    is_active = np.repeat(model.probabilities > 0, np.diff(model.fault_starts))
    generators = model.generator_matrix()[np.flatnonzero(is_active)]
    supports, flips = generators[:, :count], generators[:, count:].tocoo()
    sector, least = _sectors(model, supports)
    rows, own = owners(supports.indptr), sector[supports.indices]
    first = np.zeros(supports.shape[0], dtype=np.int64)
    first[rows] = own
    is_pure = np.diff(supports.indptr) > 0
    is_pure[rows[own != first[rows]]] = False

    # An observable goes with the sectors whose own faults flip it; if none do, with all that do.
    has_pure = np.isin(flips.col, flips.col[is_pure[flips.row]])
    chosen = is_pure[flips.row] | ~has_pure
    seen = supports[flips.row[chosen]].tocoo()
    group = components(width, sector[seen.col], count + flips.col[chosen][seen.row])
    group = np.append(group[sector], group[count:])

    # A small sector joins each group that shares a fault with it, and is small or has observables.
    faults, is_small = owners(model.fault_starts)[is_active][rows], np.bincount(sector)[own] < least
    groups = group[supports.indices]
    joins = np.isin(faults, faults[is_small]) & (is_small | np.isin(groups, group[count:]))
    group = components(width + model.num_faults, groups[joins], width + faults[joins])[group]
    is_needed = np.isin(group, group[count:])
    left_out = np.flatnonzero(~is_needed)
    is_needed |= np.isin(group, group[left_out[~_are_free(supports, left_out)]])
    return group, is_needed


def _sectors(model: Faults, supports: Matrix) -> tuple[Integers, int]:
    """Each detector's sector, and the size below which a sector is small.

    Where faults have several generators, each generator is taken to lie in one sector.
    """
    if (np.diff(model.fault_starts) <= 1).all():
        return _of_single_generators(supports), tuning.LEAST_SECTOR
    firsts = supports.indices[supports.indptr[owners(supports.indptr)]]
    return components(
        model.num_detectors, supports.indices, firsts
    ), tuning.LEAST_SECTOR_OF_GENERATORS


def _of_single_generators(supports: Matrix) -> Integers:
    """Each detector's sector, where every fault has one generator.

    Faults are taken from the fewest detectors up. A fault joins the sectors that it touches, unless
    its part in each is the whole of some other fault, as the X and Z parts of a Y error are.
    """
    count, sizes = supports.shape[1], np.diff(supports.indptr)
    keys = np.random.PCG64(0).random_raw(count)  # a set is known by the XOR of its members' keys
    known = np.unique(
        np.bitwise_xor.reduceat(keys[supports.indices], supports.indptr[:-1][sizes > 0])
    )
    sector = np.arange(count)
    for size in np.unique(sizes[sizes > 1]):
        members = supports[np.flatnonzero(sizes == size)].indices.reshape(-1, size)
        members = members[(sector[members] != sector[members[:, :1]]).any(axis=1)]
        members = np.take_along_axis(members, np.argsort(sector[members], axis=1), axis=1)
        parts = np.flatnonzero(np.diff(sector[members], axis=1, prepend=-1))
        is_known = np.isin(np.bitwise_xor.reduceat(keys[members].ravel(), parts), known)
        joining = sector[members[np.unique(parts[~is_known] // size)]]
        sector = components(count, joining[:, 1:].ravel(), joining[:, :-1].ravel())[sector]
    return sector


def _are_free(supports: Matrix, detectors: Integers) -> np.ndarray:
    """Whether faults that fire no other detector can surely give each of these any value."""
    is_outside = np.ones(supports.shape[1], dtype=bool)
    is_outside[detectors] = False
    inside = supports[np.flatnonzero(supports @ is_outside.astype(np.int64) == 0)][:, detectors]
    is_free = np.zeros(len(detectors), dtype=bool)
    for _ in range(tuning.PEELING_ROUNDS):
        left = np.flatnonzero(~is_free)
        rest = inside[:, left]
        sizes, starts = np.diff(rest.indptr), rest.indptr[:-1]
        pairs = starts[sizes == 2]
        graph = components(len(left), rest.indices[pairs], rest.indices[pairs + 1])
        is_free[left] = np.isin(graph, graph[rest.indices[starts[sizes == 1]]])
    return is_free
