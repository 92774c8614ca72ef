"""Make a model from a code's check matrix: one fault a column."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from qudec.models.faults import Faults
from qudec.models.formats import limits


def from_check_matrix(checks: Any, observables: Any, p: ArrayLike, dimension: int) -> Faults:
    """Each column is hit with probability `p`, and then adds a non-zero multiple of itself."""
    dimension = limits.checked_dimension(dimension)
    checks, observables = as_matrix("checks", checks), as_matrix("observables", observables)
    (num_detectors, columns), num_observables = checks.shape, observables.shape[0]
    if observables.shape[1] != columns:
        raise ValueError(
            f"checks has {columns} columns and observables has {observables.shape[1]}. Both need "
            "one column a qudit, and one row a check or observable."
        )
    limits.check_counts(num_detectors, num_observables)
    limits.check_limit("faults", columns, limits.MAX_FAULTS)
    rates = _checked_rates(p, columns)
    matrix = sparse.vstack(
        [residues("checks", checks, dimension), residues("observables", observables, dimension)],
        format="csc",
    )
    matrix.sum_duplicates()
    matrix.data %= dimension
    matrix.eliminate_zeros()
    used = np.flatnonzero(np.diff(matrix.indptr))
    faults = Faults(
        dimension,
        num_detectors,
        num_observables,
        rates[used] * dimension / (dimension - 1),
        np.arange(len(used) + 1),
        np.append(matrix.indptr[used], matrix.nnz),
        matrix.indices,
        matrix.data,
        places=used,
        place_word="column",
    )
    faults.num_columns = columns
    return faults


def as_matrix(name: str, values: Any) -> Any:
    matrix: Any = values if sparse.issparse(values) else np.asarray(values)
    if matrix.dtype.kind not in "iubf":
        raise TypeError(f"{name} must be a matrix of integers; got dtype {matrix.dtype}.")
    if matrix.ndim not in (1, 2):
        raise ValueError(f"{name} must be a matrix, or one row; got shape {matrix.shape}.")
    return matrix.reshape((1, matrix.shape[0])) if matrix.ndim == 1 else matrix


def residues(name: str, matrix: Any, dimension: int) -> Any:
    """The entries mod d, in a type wide enough that repeated ones add up without overflow."""
    if not isinstance(matrix, np.ndarray):
        limits.check_limit("targets", matrix.nnz, limits.MAX_ENTRIES)
        entries = matrix.tocoo()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        limits.check_limit("targets", int(np.count_nonzero(matrix)), limits.MAX_ENTRIES)
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    if values.dtype.kind == "f":
        values = values.astype(np.float64)
        for at in np.flatnonzero((values != np.round(values)) | (abs(values) > 2**53))[:1]:
            raise ValueError(
                f"column {columns[at]}: {name} must hold whole numbers; row {rows[at]} has "
                f"{values[at]}."
            )
    wide = values if values.dtype == np.uint64 else values.astype(np.int64)
    reduced = (wide % dimension).astype(np.int64)
    return sparse.csc_array((reduced, (rows, columns)), shape=matrix.shape)


def _checked_rates(p: ArrayLike, columns: int) -> NDArray[np.float64]:
    given = np.asarray(p)
    if given.dtype.kind not in "iuf":
        raise TypeError(f"p must be a number, or one number a column; got dtype {given.dtype}.")
    if given.shape not in ((), (columns,)):
        raise ValueError(
            f"p must be one number, or one for each of the {columns} columns; "
            f"got shape {given.shape}."
        )
    rates = given.astype(np.float64)
    for at in np.flatnonzero(~((rates >= 0) & (rates <= 1)))[:1]:
        place = f"column {at}: " if rates.ndim else ""
        raise ValueError(
            f"{place}p must be from 0 to 1, such as 0.01 for 1%; got {rates.flat[at]}."
        )
    return np.broadcast_to(rates, columns)
