"""Sparse matrices mod d."""

from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_matrix

from qudec.support.algebra.ragged import Integers

Matrix: TypeAlias = "csr_matrix[np.int64]"


def sparse_mod(
    rows: Integers, columns: Integers, values: Integers, shape: tuple[int, int], d: int
) -> Matrix:
    """Add up the entries mod d. The result has sorted columns and no stored zero."""
    matrix = csr_matrix((values.astype(np.int64), (rows, columns)), shape=shape)
    matrix.sum_duplicates()
    matrix.data %= d
    matrix.eliminate_zeros()
    return matrix


def inverses(values: Integers, d: int) -> Integers:
    """The inverse of each value mod d, or 0 where there is none.

    >>> inverses(np.array([1, 2, 5]), 6).tolist()
    [1, 0, 5]
    """
    distinct, index = np.unique(values, return_inverse=True)
    found = [pow(value, -1, d) if np.gcd(value, d) == 1 else 0 for value in distinct.tolist()]
    return np.array(found, dtype=np.int64)[index]
