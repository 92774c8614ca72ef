"""A fault's *table*: the chance of each combination of its generators, given that it fires.

A table for k generators has shape (d,)·k and adds up to 1. Its first entry is the chance that the
fault fires and adds nothing.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.models.codes.base import ABSENT
from qudec.support.algebra.ragged import Integers

Table = NDArray[np.float64]

MAX_TABLE_DIMENSION = 32  # up to here, the decoders' messages hold every value
MAX_TABLE_ENTRIES = 1 << 20  # of one table: enough for two qudits at the largest d
MAX_ENTRIES_OF_ALL_TABLES = 1 << 24
ROUNDING = 1e-6  # by which a table's sum may miss 1


def require_table_dimension(dimension: int) -> None:
    if dimension > MAX_TABLE_DIMENSION:
        raise ValueError(
            f"tables of chances are limited to dimension {MAX_TABLE_DIMENSION}; got {dimension}. "
            "Above that, use noise that is uniform over its errors."
        )


def require_table_size(dimension: int, generators: int) -> None:
    require_table_dimension(dimension)
    if not 0 < generators <= 20 or dimension**generators > MAX_TABLE_ENTRIES:
        raise ValueError(
            f"a table needs at least one generator, and may have {MAX_TABLE_ENTRIES:,} entries; "
            f"got {generators} generators at dimension {dimension}. Split the fault."
        )


def checked_weights(values: ArrayLike) -> Table:
    """A read-only copy of an array of numbers, of which none is negative and one is above 0."""
    try:
        weights = np.array(values)
    except ValueError:
        raise ValueError("a table's rows must all have the same length.") from None
    if weights.size == 0:
        raise ValueError("this table is empty. Give a chance for each error.")
    if weights.dtype.kind not in "iuf":
        raise TypeError("a table must hold real numbers only, such as [[0, 0.1], [0.2, 0.1]].")
    weights = np.asarray(weights.astype(np.float64) + 0.0)  # which has no −0
    for index in np.argwhere(~(np.isfinite(weights) & (weights >= 0)))[:1].tolist():
        raise ValueError(
            f"a table's chances must be finite and not negative; the entry {index} is "
            f"{weights[*index]:g}."
        )
    if not weights.any():
        raise ValueError("this table is empty: all of its chances are 0.")
    weights.flags.writeable = False
    return weights


def distinct_tables(
    tables: Sequence[ArrayLike], table_of: Integers, dimension: int
) -> tuple[tuple[Table, ...], NDArray[np.int32]]:
    """The checked tables without repeats, in order of first use, and each fault's new number.

    So two models with the same faults hold the same arrays.
    """
    used, first_use = np.unique(table_of[table_of != ABSENT], return_index=True)
    numbers = np.full(len(tables) + 1, ABSENT, dtype=np.int32)
    by_content: dict[bytes, int] = {}
    kept: list[Table] = []
    entries = 0
    for old in used[np.argsort(first_use)].tolist():
        table = checked_table(tables[old], dimension)
        numbers[old] = by_content.setdefault(table.tobytes(), len(kept))
        if numbers[old] == len(kept):
            kept.append(table)
            require_room_for_tables(entries := entries + table.size)
    renumbered = numbers[table_of]
    renumbered.flags.writeable = False
    return tuple(kept), renumbered


def require_room_for_tables(entries: int) -> None:
    if entries > MAX_ENTRIES_OF_ALL_TABLES:
        raise ValueError(
            f"a model's tables may have {MAX_ENTRIES_OF_ALL_TABLES:,} entries in all. Let faults "
            "share their tables."
        )


def support(table: Table) -> tuple[Integers, Table]:
    """The combinations that can occur, a row for each, and their chances.

    >>> [each.tolist() for each in support(np.array([[0, 0.25], [0, 0.75]]))]
    [[[0, 1], [1, 1]], [0.25, 0.75]]
    """
    return np.argwhere(table), table[table > 0]


def image(table: Table, matrix: Integers) -> Table:
    """The table of combination @ matrix, mod d. The matrix has a row for each generator.

    >>> image(np.array([[0, 0.25], [0, 0.75]]), np.array([[1], [1]])).tolist()
    [0.75, 0.25]
    """
    d, (combinations, chances) = len(table), support(table)
    places = combinations @ matrix % d @ d ** np.arange(matrix.shape[1])[::-1]
    sums = np.bincount(places, chances, d ** matrix.shape[1])
    return np.asarray(sums, np.float64).reshape((d,) * matrix.shape[1])


def is_flat(chances: Table) -> bool:
    """Whether all are equal, apart from rounding."""
    return bool(chances.min() >= chances.max() * (1 - 1e-12))


def marginal(table: Table, axes: Sequence[int]) -> Table:
    """The table of some of the generators, in rising order."""
    return np.asarray(table.sum(axis=tuple(set(range(table.ndim)) - set(axes))))


def convolved(first: Table, second: Table) -> Table:
    """The table of the sum of two independent values. Small chances keep their precision.

    >>> convolved(np.array([0.5, 0.5, 0]), np.array([0, 0, 1.0])).tolist()
    [0.5, 0.0, 0.5]
    """
    total = np.zeros_like(first)
    for shift, chance in zip(*support(second), strict=True):
        total += chance * np.roll(first, tuple(shift), tuple(range(first.ndim)))
    return total


def checked_table(values: ArrayLike, dimension: int) -> Table:
    table = checked_weights(values)
    require_table_size(dimension, table.ndim)
    if set(table.shape) != {dimension}:
        raise ValueError(
            f"a table must have {dimension} entries along each axis, one for each value of a "
            f"generator; got the shape {table.shape}."
        )
    if abs(table.sum() - 1) > ROUNDING:
        raise ValueError(f"a table's chances must add up to 1; these add up to {table.sum():g}.")
    return table
