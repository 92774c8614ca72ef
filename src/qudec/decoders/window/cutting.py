"""Cuts an excerpt down to the model of a window.

Each fault keeps those of its errors that are 0 outside the window. They are errors of the whole
model, so they are safe to commit. An error that leaves through the future edge is not truncated,
since that could join two graphs or hide a logical error. Instead each detector that it fires gets
an *exit*: a fault that fires this detector alone.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, vstack

from qudec.decoders.window.timeline import HERALD, Excerpt
from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import Table, marginal
from qudec.models.model import ErrorModel
from qudec.support.algebra.modular_matrix import Matrix, inverses, sparse_mod
from qudec.support.algebra.ragged import Floats, Integers, ones, owners, starts_of

_LEAST_EXIT_CHANCE = 1e-9  # since priors can wake a fault whose own probability is 0

Mask = NDArray[np.bool_]


def inside(excerpt: Excerpt, length: int) -> Mask:
    """Which of the excerpt's detectors a window of `length` rounds holds."""
    rounds = excerpt.rounds
    return np.asarray((rounds == HERALD) | ((rounds >= 0) & (rounds < length)))


def window_model(
    excerpt: Excerpt, length: int, *, open_future: bool = True, open_past: bool = False
) -> tuple[ErrorModel, Integers]:
    """The model, and the excerpt's number of each of its faults. The exits follow those."""
    model, is_inside = excerpt.model, inside(excerpt, length)
    d, count = model.dimension, int(is_inside.sum())
    rows, generators, parts = _pieces(model)
    faults = owners(model.fault_starts)[generators]
    is_beyond = ~is_inside & np.where(excerpt.rounds < 0, open_past, open_future)
    exit_chances = _exit_chances(model, rows, faults, is_beyond)[is_inside]

    is_outside = np.append(~is_inside, np.zeros(model.num_observables, bool))
    # A fault's generators may be combined, but the parts of its only generator may not.
    bundles = np.unique(faults << 32 | parts, return_inverse=True)[1]
    rows = _zero_outside(rows, bundles, is_outside, d)[:, ~is_outside]
    is_kept = np.diff(rows.indptr) > 0
    is_seen = np.isin(faults, faults[np.diff(rows[:, :count].indptr) > 0])
    is_kept &= is_seen | ~np.isin(faults, faults[~is_kept])
    rows, generators, parts = rows[is_kept], generators[is_kept], parts[is_kept]
    kept = np.union1d(faults[is_kept], np.flatnonzero(model.heralds != ABSENT))

    exits = np.flatnonzero(exit_chances)
    rows = csr_matrix(vstack([rows, _exit_rows(rows, exits, count, d)]))
    generators, number = np.unique(generators, return_inverse=True)
    number = np.append(number, len(generators) + np.arange(len(exits)))
    sizes = np.diff(np.searchsorted(generators, model.fault_starts))[kept]
    tables, table_of = _marginal_tables(model, generators)
    heralds = np.append(is_inside.cumsum() - 1, ABSENT)[model.heralds]

    def and_exits(own: Integers, value: int) -> Integers:
        return np.pad(own, (0, len(exits)), constant_values=value)

    assert model.places is not None
    window = ErrorModel(
        d,
        count,
        model.num_observables,
        np.append(model.probabilities[kept], exit_chances[exits]),
        np.append(0, and_exits(sizes, 1).cumsum()),
        starts_of(number[owners(rows.indptr)], len(generators) + len(exits)),
        rows.indices,
        rows.data,
        parts=None if model.parts is None else and_exits(parts, 0)[owners(rows.indptr)],
        places=and_exits(model.places[kept], 0),
        place_word=model.place_word,
        tables=tables,
        table_of=and_exits(table_of[kept], ABSENT),
        heralds=and_exits(heralds[kept], ABSENT),
        misses=model.misses[is_inside],
    )
    window.coordinates = None if model.coordinates is None else model.coordinates[is_inside]
    window.future_edge = tuple(exits.tolist())
    return window, kept


def _pieces(model: ErrorModel) -> tuple[Matrix, Integers, Integers]:
    """A row for each generator, or for each part of a lone one; and its generator and its part."""
    generators = owners(model.generator_starts)
    faults, parts = owners(model.fault_starts)[generators], np.zeros_like(generators)
    if model.parts is not None:
        # A part that fires no detector belongs to no round, so its fault stays in one piece.
        own, is_seen = generators << 32 | model.parts, model.targets < model.num_detectors
        is_split = (np.diff(model.fault_starts) == 1) & (model.table_of == ABSENT)
        is_split[faults[~np.isin(own, own[is_seen])]] = False
        parts = np.where(is_split[faults], model.parts, 0)
    keys, rows = np.unique(generators << 32 | parts, return_inverse=True)
    shape = len(keys), model.num_detectors + model.num_observables
    matrix = sparse_mod(rows, model.targets, model.coefficients, shape, model.dimension)
    return matrix, keys >> 32, keys & 0xFFFFFFFF


def _exit_chances(model: ErrorModel, rows: Matrix, faults: Integers, is_beyond: Mask) -> Floats:
    """For each detector, the chance that a fault fires which joins it to one beyond the window."""
    seen = rows[:, : model.num_detectors]
    leaving = np.flatnonzero(seen @ is_beyond.astype(np.int64))
    entries = seen[leaving].tocoo()
    pairs = np.unique(faults[leaving][entries.row] << 32 | entries.col)
    chances = np.maximum(model.probabilities[pairs >> 32], _LEAST_EXIT_CHANCE)
    sums = np.bincount(pairs & 0xFFFFFFFF, chances, model.num_detectors)
    return np.asarray(-np.expm1(-sums), np.float64)


def _zero_outside(rows: Matrix, bundles: Integers, is_outside: Mask, d: int) -> Matrix:
    """Eliminate the outside columns within each bundle of rows. The pivots' rows become empty."""
    while len(entries := np.flatnonzero(is_outside[rows.indices])):
        row, column, value = owners(rows.indptr)[entries], rows.indices[entries], rows.data[entries]
        _, firsts, number = np.unique(bundles[row], return_index=True, return_inverse=True)
        pivot = firsts[number]
        # A pivot without an inverse cancels only itself.
        factors = np.where(row == row[pivot], 1, value * inverses(value[pivot], d))
        own, shape = column == column[pivot], (rows.shape[0],) * 2
        rows = rows - sparse_mod(row[own], row[pivot][own], factors[own], shape, d) @ rows
        rows.data %= d
        rows.eliminate_zeros()
    rows.sort_indices()
    return rows


def _exit_rows(rows: Matrix, exits: Integers, count: int, d: int) -> Matrix:
    """An exit copies its detector's edge to a boundary, since a second kind would be ambiguous."""
    alone = np.flatnonzero(np.diff(rows[:, :count].indptr) == 1)
    alone = alone[np.gcd(rows.data[rows.indptr[alone]], d) == 1]
    plain = sparse_mod(exits, exits, np.ones_like(exits), (count, rows.shape[1]), d)
    chosen = rows.shape[0] + np.arange(count)
    np.minimum.at(chosen, rows.indices[rows.indptr[alone]], alone)
    return csr_matrix(vstack([rows, plain]))[chosen[exits]]


def _marginal_tables(model: ErrorModel, generators: Integers) -> tuple[list[Table], Integers]:
    """The tables of the faults on those generators that they keep, and each fault's number."""
    faults = owners(model.fault_starts)[generators]
    is_tabled = model.table_of[faults] != ABSENT
    masks = np.zeros(model.num_faults, np.int64)
    np.add.at(masks, faults[is_tabled], 1 << (generators - model.fault_starts[faults])[is_tabled])
    tabled, table_of = np.flatnonzero(masks), np.full(model.num_faults, ABSENT)
    kinds, table_of[tabled] = np.unique(
        masks[tabled] << 32 | model.table_of[tabled], return_inverse=True
    )
    return [marginal(model.tables[k & 0xFFFFFFFF], ones(k >> 32)) for k in kinds.tolist()], table_of
