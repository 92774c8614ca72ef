"""A model at a prime d as a sparse matrix over Z_d, with one independent fault for each column.

A fault with k generators and probability q equals one fault on each *line* of its span, with
1 − q′ = (1 − q)^(d^(1−k)). A line is the multiples of one vector. Equal lines merge.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.sparse import csr_matrix, vstack

from qudec.models.faults import Faults
from qudec.models.graphlike.pieces import Floats, any_fires
from qudec.support.errors import LimitError
from qudec.support.modular_matrix import Matrix, inverses
from qudec.support.ragged import Integers, equal_rows, owners, starts_of

MAX_LINE_ENTRIES = 100_000_000  # before equal lines are merged


@dataclass(frozen=True, eq=False)
class Lines:
    """A row of `matrix` for each line, and a column for each of the model's targets.

    A line leads with 1. With its probability it adds a random multiple of itself, zero included.
    A value x on it is the value x·`scales` of the generator of its likeliest fault, if that has
    only one generator.
    """

    matrix: Matrix
    probabilities: Floats
    faults: Integers
    scales: Integers

    @classmethod
    def of(cls, model: Faults, groups: Integers | None = None) -> "Lines":
        """With a group for each target, each group gets the faults as it alone sees them.

        A target of group −1 is left out.
        """
        d, (generators, sizes, faults) = model.dimension, _projected(model, groups)
        if (entries := _entries(generators, sizes, d)) > MAX_LINE_ENTRIES:
            raise LimitError(
                f"At dimension {d} this model's faults have lines with about {entries:.2g} "
                f"entries, and the limit is {MAX_LINE_ENTRIES:,}.",
                "Lower the dimension or the rounds; a graphlike model can use belief-cluster.",
            )
        blocks, chances, sources = [generators[:0]], [np.zeros(0)], [faults[:0]]
        firsts = np.cumsum(sizes) - sizes
        for size in np.unique(sizes).tolist():
            own, directions = np.flatnonzero(sizes == size), _directions(size, d)
            columns = np.repeat(firsts[own], len(directions))[:, None] + np.arange(size)
            values, starts = (
                np.tile(directions.ravel(), len(own)),
                size * np.arange(len(columns) + 1),
            )
            shape = (len(columns), generators.shape[0])
            blocks.append(csr_matrix((values, columns.ravel(), starts), shape) @ generators)
            q = model.probabilities[faults[own]]
            if size > 1:
                with np.errstate(divide="ignore"):
                    q = -np.expm1(np.log1p(-np.minimum(q, 1)) * float(d) ** (1 - size))
            chances.append(np.repeat(q, len(directions)))
            sources.append(np.repeat(faults[own], len(directions)))
        return _merged(
            csr_matrix(vstack(blocks)), np.concatenate(chances), np.concatenate(sources), d
        )


def line_entries(model: Faults) -> float:
    """About how many entries the whole model's lines have, before equal ones merge."""
    generators, sizes, _ = _projected(model, None)
    return _entries(generators, sizes, model.dimension)


def _entries(generators: Matrix, sizes: Integers, d: int) -> float:
    by_fault = np.bincount(owners(np.append(0, np.cumsum(sizes))), np.diff(generators.indptr))
    return float((by_fault * float(d) ** np.minimum(sizes - 1, 60)).sum())


def _projected(model: Faults, groups: Integers | None) -> tuple[Matrix, Integers, Integers]:
    """The generators that are not 0, in a run for each fault and group; the runs; their faults."""
    entries = model.generator_matrix().tocoo()
    faults = owners(model.fault_starts)[entries.row]
    group = np.zeros(len(faults), np.int64) if groups is None else groups[entries.col]
    kept = (group >= 0) & (model.probabilities[faults] > 0)
    keys = group[kept].astype(np.int64) << 32 | entries.row[kept]
    keys, rows = np.unique(keys, return_inverse=True)
    matrix = csr_matrix(
        (entries.data[kept], (rows, entries.col[kept])), (len(keys), entries.shape[1])
    )
    fault_of_row = owners(model.fault_starts)[keys & 0xFFFFFFFF]
    runs, sizes = np.unique(keys >> 32 << 32 | fault_of_row, return_counts=True)
    return matrix, sizes, runs & 0xFFFFFFFF


def _directions(size: int, d: int) -> Integers:
    """One vector on each line of Z_d^size."""
    return np.array(
        [
            (*[0] * zeros, 1, *rest)
            for zeros in range(size)
            for rest in product(range(d), repeat=size - zeros - 1)
        ]
    )


def _merged(matrix: Matrix, chances: Floats, faults: Integers, d: int) -> Lines:
    matrix.data %= d
    matrix.eliminate_zeros()
    matrix.sort_indices()
    kept = np.flatnonzero(np.diff(matrix.indptr))
    matrix, chances, faults = matrix[kept], chances[kept], faults[kept]
    scales = inverses(matrix.data[matrix.indptr[:-1]], d)
    matrix.data = matrix.data * scales[owners(matrix.indptr)] % d
    line, firsts = equal_rows(matrix.indptr, matrix.indices, matrix.data)
    likeliest = np.lexsort([-chances, line])[starts_of(line, len(firsts))[:-1]]
    # Lines that start on the same detector lie together, for the caches' sake.
    order = np.argsort(matrix.indices[matrix.indptr[firsts]], kind="stable")
    merged, likeliest = any_fires(chances, line, len(firsts))[order], likeliest[order]
    return Lines(matrix[likeliest], merged, faults[likeliest], scales[likeliest])
