"""What tables of chances and varying faults become on the pieces of a graphlike decomposition.

A *hit* is a piece of one fault. Its *loading* is the charge that a unit of each of that fault's
generators puts on the piece's first detector.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import Table, image
from qudec.models.faults import Faults
from qudec.models.graphlike.pieces import EdgeTables, sorted_distinct
from qudec.models.varying import Varying
from qudec.support.algebra.modular_matrix import inverses
from qudec.support.algebra.ragged import Integers, equal_rows, starts_of, taken_rows

_LEAST_PRODUCT = 1e-8  # below this chance of an error, a sum is closer than a product is


class Hits(NamedTuple):
    """In order of fault. Those that are `linked` share a generator or a triangle with another."""

    faults: Integers
    pieces: Integers
    loadings: Integers  # zeros for a fault without a table
    linked: NDArray[np.bool_]

    @classmethod
    def of_rows(
        cls,
        model: Faults,
        faults: Integers,
        pieces: Integers,
        pivots: Integers,
        charges: Integers,
        in_triangle: NDArray[np.bool_],
    ) -> "Hits":
        """A row's multiple is its fault's value on `pivots`, and a unit of it gives `charges`."""
        width = max((table.ndim for table in model.tables), default=0)
        loadings, matrix = np.zeros((len(faults), width), np.int64), model.generator_matrix()
        generators = np.where(model.table_of == ABSENT, 0, np.diff(model.fault_starts))[faults]
        for axis in range(width):
            if len(own := np.flatnonzero(generators > axis)):
                at_pivots = matrix[model.fault_starts[faults[own]] + axis, pivots[own]]
                loadings[own, axis] = np.asarray(at_pivots).ravel() * charges[own]
        faults = faults.astype(np.int64)
        _, row, sharing = np.unique(faults << 32 | pivots, return_inverse=True, return_counts=True)
        _, first, hit = np.unique(faults << 32 | pieces, return_index=True, return_inverse=True)
        summed = np.zeros((len(first), width), np.int64)
        np.add.at(summed, hit, loadings)
        order = np.lexsort([first, faults[first]])
        first, linked = first[order], in_triangle | (sharing[row] > 1)
        return cls(faults[first], pieces[first], summed[order] % model.dimension, linked[first])

    def taken(self, which: Integers | NDArray[np.bool_]) -> "Hits":
        return Hits(*(each[which] for each in self))  # type: ignore[arg-type]


def varying_hits(model: Faults, hits: Hits, sizes: Integers) -> Varying:
    """The hits of the faults that vary between shots, on pieces with these numbers of detectors."""
    d, hits = model.dimension, hits.taken(model.triggers[hits.faults] != ABSENT)
    tabled = np.flatnonzero(model.table_of[hits.faults] != ABSENT)
    width = d if len(tabled) else 2
    chances = np.outer(np.where(sizes[hits.pieces] == 3, 1 / d**2, 1 / d), np.ones(width))
    sources = np.zeros(chances.shape, np.int64)
    if len(tabled):
        shapes, shape = _shapes(model, hits, tabled[:, None])
        chances[tabled] = shapes[shape]
        sources[tabled] = np.outer(inverses(hits.loadings[tabled, 0], d), np.arange(d)) % d
    varying = Varying.of(model, hits.faults, hits.pieces, chances, sources)
    return varying.taken(np.flatnonzero(varying.chances[:, 1:].any(axis=1)))


def edge_tables(model: Faults, hits: Hits, num_edges: int) -> EdgeTables:
    """The hits of the other faults. One with over two edges counts as several, of two each."""
    d, hits = model.dimension, hits.taken(model.triggers[hits.faults] == ABSENT)
    hits = hits.taken(np.lexsort([~hits.linked, hits.faults]))
    place = np.arange(len(hits.faults)) - np.searchsorted(hits.faults, hits.faults)
    seconds = np.flatnonzero(place % 2)
    pairs = np.column_stack([seconds - 1, seconds])
    pairs = np.take_along_axis(pairs, np.argsort(hits.pieces[pairs], axis=1), axis=1)
    alone = np.setdiff1d(np.arange(len(place)), pairs)[:, None]

    edges, tables, table_of = _merged(model, hits, alone)
    own = np.tile(np.eye(1, d), (num_edges, 1))
    own[edges[:, 0]] = tables[table_of]
    pair_edges, pair_tables, pair_table_of = _merged(model, hits, pairs)
    return EdgeTables(own, pair_edges, pair_tables, pair_table_of)


def _merged(model: Faults, hits: Hits, groups: Integers) -> tuple[Integers, Table, Integers]:
    """The distinct sets of edges; tables of what all their faults add up to; and each one's."""
    d, width = model.dimension, groups.shape[1]
    if not len(groups):
        return groups, np.zeros((0, *[d] * width)), groups[:, 0]
    shapes, shape = _shapes(model, hits, groups)
    chances, chance = np.unique(model.probabilities[hits.faults[groups[:, 0]]], return_inverse=True)
    kinds, kind = sorted_distinct(np.column_stack([shape, chance]))
    errors = shapes[kinds[:, 0]] * chances[kinds[:, 1], None]
    errors[:, 0] = -errors[:, 1:].sum(axis=1)

    edges, member = sorted_distinct(hits.pieces[groups])
    starts, kind = starts_of(member, len(edges)), kind[np.lexsort([kind, member])]
    table_of, examples = equal_rows(starts, kind)
    starts, entries = taken_rows(starts, examples)
    return edges, _sums(errors.reshape(-1, *[d] * width), starts, kind[entries]), table_of


def _sums(errors: Table, starts: Integers, members: Integers) -> Table:
    """Convolve each run of members. `errors` are their tables, less 1 in the first entry."""
    axes = range(1, errors.ndim)
    sums = np.add.reduceat(errors[members], starts[:-1])
    firsts = sums.reshape(len(sums), -1)[:, 0]
    is_large = firsts < -_LEAST_PRODUCT
    firsts += 1
    products = np.multiply.reduceat(1 + np.fft.fftn(errors, axes=axes)[members], starts[:-1])
    exact = np.fft.ifftn(products[is_large], axes=axes).real
    sums[is_large] = np.where(exact < 1e-15, 0, exact)  # what is less is the transform's rounding
    return np.asarray(sums)


def _shapes(model: Faults, hits: Hits, groups: Integers) -> tuple[Table, Integers]:
    """Flat tables of the charges on a row's hits, given that their fault fires; and each row's."""
    size, numbers = model.dimension ** groups.shape[1], model.table_of[hits.faults[groups[:, 0]]]
    loadings = hits.loadings[groups].reshape(len(groups), -1)
    patterns, pattern = sorted_distinct(np.column_stack([numbers, loadings]))
    shapes = np.full((len(patterns), size), 1 / size)
    for shape, (number, *loading) in zip(shapes, patterns.tolist(), strict=True):
        if number != ABSENT:
            table = model.tables[number]
            matrix = np.reshape(loading, (groups.shape[1], -1)).T[: table.ndim]
            shape[:] = image(table, matrix).ravel() / table.sum()
    return shapes, pattern
