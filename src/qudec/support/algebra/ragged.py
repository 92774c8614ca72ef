"""Rows of unequal length, held as flat arrays and the index at which each row starts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.support.algebra._equal_rows import row_numbers

Integers = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]


def owners(starts: Integers) -> Integers:
    """The row of each entry.

    >>> owners(np.array([0, 2, 2, 3])).tolist()
    [0, 0, 2]
    """
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def starts_of(rows: Integers, count: int) -> Integers:
    """The inverse of `owners`, for `count` rows."""
    return np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=count))])


def equal_rows(starts: Integers, *columns: Integers) -> tuple[Integers, Integers]:
    """Number the distinct rows in order of appearance: each row's number, and each one's first row.

    >>> [a.tolist() for a in equal_rows(np.array([0, 2, 3, 5]), np.array([7, 8, 7, 7, 8]))]
    [[0, 1, 0], [0, 1]]
    """
    return row_numbers(np.array(starts, np.int64), np.array(columns, np.int64))


def taken_rows(starts: Integers, rows: Integers) -> tuple[Integers, Integers]:
    """The starts of the chosen rows, once they stand together, and the entries that they hold.

    >>> [a.tolist() for a in taken_rows(np.array([0, 2, 3, 5]), np.array([2, 1]))]
    [[0, 2, 3], [3, 4, 2]]
    """
    lengths = starts[rows + 1] - starts[rows]
    new_starts = np.append(0, np.cumsum(lengths))
    return new_starts, np.repeat(starts[rows] - new_starts[:-1], lengths) + np.arange(lengths.sum())


def ones(mask: int) -> list[int]:
    """The members of a set that is held as bits.

    >>> ones(0b101)
    [0, 2]
    """
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]
