"""A model at a prime d as a sparse matrix over Z_d, with one independent fault for each column.

A *line* is the multiples of one vector. A uniform fault with k generators and probability q equals
one fault on each line of its span, with 1 − q′ = (1 − q)^(d^(1−k)). A fault with a table gives each
line the odds of its values. Equal lines merge.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import marginal
from qudec.models.faults import Faults
from qudec.models.graphlike.pieces import any_fires, sorted_distinct
from qudec.models.varying import Varying, are_erasures
from qudec.support.algebra.modular_matrix import Matrix, inverses
from qudec.support.algebra.ragged import Floats, Integers, equal_rows, ones, owners, starts_of
from qudec.support.errors import LimitError

MAX_LINE_ENTRIES = 100_000_000  # before equal lines are merged


@dataclass(frozen=True, eq=False)
class Lines:
    """A row of `matrix` for each line, and a column for each of the model's targets.

    A line leads with 1. With its probability it adds a random multiple of itself, zero included.
    Faults with tables add to that the `table_odds` of each value against 0. A value x on a line is
    the value x·`scales` of the generator of its likeliest fault, if that has only one generator.
    """

    matrix: Matrix
    probabilities: Floats
    faults: Integers
    scales: Integers
    table_odds: Floats | None = None
    varying: Varying | None = None

    @classmethod
    def of(cls, model: Faults, groups: Integers | None = None) -> "Lines":
        """With a group for each target, each group gets the faults as it alone sees them.

        A target of group −1 is left out.
        """
        d, runs = model.dimension, _projected(model, groups)
        if (entries := runs.entries(d)) > MAX_LINE_ENTRIES:
            raise LimitError(
                f"At dimension {d} this model's faults have lines with about {entries:.2g} "
                f"entries, and the limit is {MAX_LINE_ENTRIES:,}.",
                "Lower the dimension or the rounds; a graphlike model can use belief-cluster.",
            )
        none = _Unmerged(runs.generators[:0], runs.faults[:0], np.zeros(0), _no_odds(model, 0))
        blocks = [none, *_of_uniform_faults(model, runs), *_of_tables(model, runs)]
        matrices, *others = zip(*blocks, strict=True)
        return _merged(model, _Unmerged(csr_matrix(vstack(matrices)), *map(np.concatenate, others)))


def line_entries(model: Faults) -> float:
    """About how many entries the whole model's lines have, before equal ones merge."""
    return _projected(model, None).entries(model.dimension)


class _Runs(NamedTuple):
    """The generators that are not 0, in a run for each fault and group."""

    generators: Matrix
    axes: Integers  # by generator: its number within its fault
    sizes: Integers  # by run
    faults: Integers  # by run

    def entries(self, d: int) -> float:
        starts = np.append(0, np.cumsum(self.sizes))
        by_run = np.bincount(owners(starts), np.diff(self.generators.indptr))
        return float((by_run * float(d) ** np.minimum(self.sizes - 1, 60)).sum())

    def combined(self, runs: Integers, directions: Integers) -> Matrix:
        """A row for each of these runs and each combination of its generators."""
        size, firsts = directions.shape[1], np.cumsum(self.sizes) - self.sizes
        columns = np.repeat(firsts[runs], len(directions))[:, None] + np.arange(size)
        values, starts = np.tile(directions.ravel(), len(runs)), size * np.arange(len(columns) + 1)
        shape = (len(columns), self.generators.shape[0])
        return csr_matrix(csr_matrix((values, columns.ravel(), starts), shape) @ self.generators)


class _Unmerged(NamedTuple):
    matrix: Matrix
    faults: Integers
    chances: Floats
    odds: Floats  # by value; of a varying fault, its chances given that it fires


def _no_odds(model: Faults, count: int) -> Floats:
    return np.zeros((count, model.dimension if _is_by_value(model) else 0))


def _is_by_value(model: Faults) -> bool:
    return bool(model.tables) or bool((model.triggers != ABSENT).any())


def _of_uniform_faults(model: Faults, runs: _Runs) -> Iterator[_Unmerged]:
    d, is_uniform = model.dimension, model.table_of[runs.faults] == ABSENT
    for size in np.unique(runs.sizes[is_uniform]).tolist():
        own, directions = np.flatnonzero(is_uniform & (runs.sizes == size)), _directions(size, d)
        faults = np.repeat(runs.faults[own], len(directions))
        q, is_varying = model.probabilities[faults], model.triggers[faults] != ABSENT
        if size > 1:
            with np.errstate(divide="ignore"):
                q = -np.expm1(np.log1p(-np.minimum(q, 1)) * float(d) ** (1 - size))
        odds = _no_odds(model, len(faults)) + is_varying[:, None] * float(d) ** -size
        yield _Unmerged(runs.combined(own, directions), faults, q * ~is_varying, odds)


def _of_tables(model: Faults, runs: _Runs) -> Iterator[_Unmerged]:
    tabled = np.flatnonzero(model.table_of[runs.faults] != ABSENT)
    if not len(tabled):
        return
    d, firsts = model.dimension, np.cumsum(runs.sizes) - runs.sizes
    masks = np.bitwise_or.reduceat(1 << np.minimum(runs.axes, 62), firsts)[tabled]
    kinds, kind = sorted_distinct(np.column_stack([model.table_of[runs.faults[tabled]], masks]))
    by_kind = np.split(tabled[np.argsort(kind, kind="stable")], np.cumsum(np.bincount(kind))[:-1])
    for (number, mask), own in zip(kinds.tolist(), by_kind, strict=True):
        table = marginal(model.tables[number], ones(mask))
        directions = _directions(table.ndim, d)
        chances = table[*np.moveaxis(directions[:, None] * np.arange(d)[:, None] % d, -1, 0)]
        occurs = chances[:, 1:].any(axis=1)
        chances[:, 0] = table.max()  # so that no value's odds pass 1
        faults = runs.faults[own]
        q = model.probabilities[faults]
        likeliest = np.maximum(1 - q + q * table.flat[0], q * table.max())
        scales = np.where(model.triggers[faults] == ABSENT, q / likeliest, 1)
        odds = (scales[:, None, None] * chances[occurs]).reshape(-1, d)
        faults = np.repeat(faults, occurs.sum())
        yield _Unmerged(runs.combined(own, directions[occurs]), faults, np.zeros(len(faults)), odds)


def _projected(model: Faults, groups: Integers | None) -> _Runs:
    """An erasure frees its whole span by freeing each generator, so each of those is a run."""
    entries = model.generator_matrix().tocoo()
    faults = owners(model.fault_starts)[entries.row]
    group = np.zeros(len(faults), np.int64) if groups is None else groups[entries.col]
    kept = (group >= 0) & (model.probabilities[faults] > 0)
    keys = group[kept].astype(np.int64) << 32 | entries.row[kept]
    keys, rows = np.unique(keys, return_inverse=True)
    matrix = csr_matrix(
        (entries.data[kept], (rows, entries.col[kept])), (len(keys), entries.shape[1])
    )
    faults = owners(model.fault_starts)[keys & 0xFFFFFFFF]
    is_erasure = are_erasures(model)[faults]
    firsts = np.flatnonzero((np.diff(keys >> 32 << 32 | faults, prepend=-1) != 0) | is_erasure)
    axes = (keys & 0xFFFFFFFF) - model.fault_starts[faults]
    return _Runs(matrix, axes, np.diff(firsts, append=len(keys)), faults[firsts])


def _directions(size: int, d: int) -> Integers:
    """One vector on each line of Z_d^size."""
    return np.array(
        [
            (*[0] * zeros, 1, *rest)
            for zeros in range(size)
            for rest in product(range(d), repeat=size - zeros - 1)
        ]
    )


def _merged(model: Faults, given: _Unmerged) -> Lines:
    d, matrix = model.dimension, given.matrix
    matrix.data %= d
    matrix.eliminate_zeros()
    matrix.sort_indices()
    kept = np.flatnonzero(np.diff(matrix.indptr))
    matrix, chances, faults = matrix[kept], given.chances[kept], given.faults[kept]
    scales = inverses(matrix.data[matrix.indptr[:-1]], d)
    matrix.data = matrix.data * scales[owners(matrix.indptr)] % d
    line, firsts = equal_rows(matrix.indptr, matrix.indices, matrix.data)
    likeliest = np.lexsort([-chances, line])[starts_of(line, len(firsts))[:-1]]
    # Lines that start on the same detector lie together, for the caches' sake.
    order = np.argsort(matrix.indices[matrix.indptr[firsts]], kind="stable")
    merged, likeliest = any_fires(chances, line, len(firsts))[order], likeliest[order]
    uniform = matrix[likeliest], merged, faults[likeliest], scales[likeliest]
    if not _is_by_value(model):
        return Lines(*uniform)

    sources = scales[:, None] * np.arange(d) % d
    odds, line = given.odds[kept[:, None], sources], np.argsort(order)[line]
    own, table_odds = model.triggers[faults] != ABSENT, np.zeros((len(order), d))
    np.add.at(table_odds, line[~own], odds[~own])
    rows = (each[own] for each in (faults, line, odds, sources))
    return Lines(*uniform, table_odds, Varying.of(model, *rows) if own.any() else None)
