"""Dense linear algebra mod a prime."""

import numpy as np

from qudec.support.algebra.ragged import Integers


def row_reduced(matrix: Integers, d: int) -> tuple[Integers, Integers]:
    """The reduced row echelon form without its rows of zeros, and the column of each pivot.

    >>> [part.tolist() for part in row_reduced(np.array([[2, 1, 0], [1, 2, 0], [0, 0, 2]]), 3)]
    [[[1, 2, 0], [0, 0, 1]], [0, 2]]
    """
    rows: Integers = np.array(matrix % d, dtype=np.int16 if d < 181 else np.int32)
    pivots: list[int] = []
    for column in range(rows.shape[1]):
        top, hit = len(pivots), np.flatnonzero(rows[:, column])
        if not len(hit) or hit[-1] < top:
            continue
        pivot = rows[hit[-1], column:] * pow(int(rows[hit[-1], column]), -1, d) % d
        rows[hit, column:] = (rows[hit, column:] - rows[hit, column, None] * pivot) % d
        rows[hit[-1]] = rows[top]
        rows[top, column:] = pivot
        pivots.append(column)
    return rows[: len(pivots)].astype(np.int64), np.array(pivots, dtype=np.int64)


def null_space(matrix: Integers, d: int) -> Integers:
    """A basis of the vectors that the matrix takes to 0, as rows. Each has one free column."""
    rows, pivots = row_reduced(matrix, d)
    free = np.setdiff1d(np.arange(matrix.shape[1]), pivots)
    basis = np.zeros((len(free), matrix.shape[1]), dtype=np.int64)
    basis[np.arange(len(free)), free] = 1
    basis[:, pivots] = -rows[:, free].T % d
    return basis
