"""Row-reduces each fault's generators on the detectors.

Faults repeat a few patterns on different detectors, so each pattern is reduced once.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.support.algebra.modular_matrix import Matrix, sparse_mod
from qudec.support.algebra.ragged import Integers, equal_rows, owners, starts_of
from qudec.support.checks import is_prime


class Rows(NamedTuple):
    """Generators of the faults' spans that fire a detector. Columns are the model's targets.

    A row that `opens_triangle` is an edge that shares its second detector with the next row.
    Its multiple in an element of its fault's span is that element's value on its `pivot`.
    """

    matrix: Matrix
    faults: Integers
    opens_triangle: NDArray[np.bool_]
    pivots: Integers

    def detector_counts(self, num_detectors: int) -> Integers:
        return np.diff(self.matrix[:, :num_detectors].indptr)


class NotGraphlikeError(ValueError):
    """A model has no graphlike decomposition. `place` is the line or column of the cause."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(place, cause)
        self.place, self.cause = place, cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


def general_decoder(d: int) -> str:
    """For a message: one that needs no graph."""
    return "the decoder relay" if is_prime(d) else "the decoder exact, since d is not prime"


def needs_division(model: Faults, fault: int) -> NotGraphlikeError:
    return NotGraphlikeError(
        model.place(fault),
        "decomposing this fault into edges needs a division by a number that shares a factor with "
        f"the dimension, {model.dimension}. Use the decoder exact, or coefficients that are "
        "coprime to it.",
    )


def reduced_rows(model: Faults, active: NDArray[np.bool_]) -> Rows:
    """Reduce the `active` faults."""
    matrix, bundle_of_row, fault_of_bundle = _bundles(model, active)
    rows = owners(matrix.indptr)
    bundles, width = bundle_of_row[rows], matrix.shape[1]
    count = len(fault_of_bundle)
    starts = starts_of(bundles, count)
    touched, position = np.unique(bundles * width + matrix.indices, return_inverse=True)
    touched_starts = starts_of(touched // width, count)
    local_rows = rows - starts_of(bundle_of_row, count)[bundles]
    local_columns = position - touched_starts[bundles]
    is_detector = (matrix.indices < model.num_detectors).astype(np.int64)
    patterns, examples = equal_rows(starts, local_rows, local_columns, matrix.data, is_detector)

    none = np.zeros(0, dtype=np.int64)
    found, total = [(none,) * 6], 0
    by_pattern, bounds = np.argsort(patterns, kind="stable"), starts_of(patterns, len(examples))
    for pattern, example in enumerate(examples):
        own = slice(starts[example], starts[example + 1])
        if not is_detector[own].any():
            continue  # a uniformly random logical error, about which nothing can be done
        local = np.zeros((local_rows[own].max() + 1, local_columns[own].max() + 1), dtype=np.int64)
        local[local_rows[own], local_columns[own]] = matrix.data[own]
        detectors = local_columns[own][is_detector[own] == 1].max() + 1
        pivots = _reduce(local, detectors, model.dimension)
        if pivots is None:
            raise needs_division(model, fault_of_bundle[example])
        order, opens = _pair_up(local[:, :detectors], pivots)
        members = by_pattern[bounds[pattern] : bounds[pattern + 1]]
        row, column = np.nonzero(local[order])
        leads = np.array([pivots[each] for each in order], dtype=np.int64)
        found.append(
            (
                (total + len(order) * np.arange(len(members))[:, None] + row).ravel(),
                touched[touched_starts[members, None] + column].ravel() % width,
                np.tile(local[order][row, column], len(members)),
                np.repeat(fault_of_bundle[members], len(order)),
                np.tile(opens, len(members)),
                touched[touched_starts[members, None] + leads].ravel() % width,
            )
        )
        total += len(order) * len(members)
    row, column, value, faults, opening, leads = map(np.concatenate, zip(*found, strict=True))
    reduced = sparse_mod(row, column, value, (total, width), model.dimension)
    return Rows(reduced, faults, opening > 0, leads)


def _bundles(model: Faults, active: NDArray[np.bool_]) -> tuple[Matrix, Integers, Integers]:
    """The rows to reduce together: a fault's generators, or one part of its only generator."""
    generators = owners(model.generator_starts)
    faults = owners(model.fault_starts)[generators]
    parts = np.zeros_like(faults)
    if model.parts is not None:
        is_split = (np.diff(model.fault_starts) == 1) & (model.table_of == ABSENT)
        parts = np.where(is_split[faults], model.parts, 0).astype(np.int64)
        parts = _join_dark_parts(model, faults, parts)
    kept = active[faults]
    generators, faults, parts = generators[kept], faults[kept], parts[kept]
    _, first, rows = np.unique(generators << 32 | parts, return_index=True, return_inverse=True)
    bundles, bundle_of_row = np.unique((faults << 32 | parts)[first], return_inverse=True)
    shape = (len(first), model.num_detectors + model.num_observables)
    matrix = sparse_mod(rows, model.targets[kept], model.coefficients[kept], shape, model.dimension)
    return matrix, bundle_of_row, bundles >> 32


def _join_dark_parts(model: Faults, faults: Integers, parts: Integers) -> Integers:
    """A part that fires no detector gives its observables to one that does."""
    keys, rows = np.unique(faults << 32 | parts, return_inverse=True)
    shape = (len(keys), model.num_detectors + model.num_observables)
    matrix = sparse_mod(rows, model.targets, model.coefficients, shape, model.dimension)
    is_seen = np.diff(matrix[:, : model.num_detectors].indptr) > 0
    host = np.zeros(model.num_faults, dtype=np.int64)
    np.maximum.at(host, keys[is_seen] >> 32, keys[is_seen] & 0xFFFFFFFF)
    return np.where(is_seen[rows], parts, host[faults])


def _reduce(local: Integers, detectors: int, d: int) -> dict[int, int] | None:
    """Reduce in place, and return each pivot's column by its row; None if that needs division."""
    pivots: dict[int, int] = {}
    while candidates := [
        (column, row)
        for row, column in np.argwhere(local[:, :detectors]).tolist()
        if row not in pivots
    ]:
        units = [
            (column, row) for column, row in candidates if math.gcd(local[row, column], d) == 1
        ]
        if not units:
            return None
        column, row = min(units)
        unit_row = local[row] * pow(int(local[row, column]), -1, d) % d
        local[:] = (local - np.outer(local[:, column], unit_row)) % d
        local[row], pivots[row] = unit_row, column
    return pivots


def _pair_up(local: Integers, pivots: dict[int, int]) -> tuple[list[int], list[int]]:
    """Order the rows so that two edges to one free detector, a triangle, stand together."""
    order, opens = [], []
    sharing = defaultdict(list)
    for row, pivot in sorted(pivots.items(), key=lambda item: item[1]):
        columns = np.flatnonzero(local[row])
        is_edge = len(columns) == 2 and columns[0] == pivot
        sharing[int(columns[1]) if is_edge else -1 - row].append(row)
    for rows in sharing.values():
        order += rows
        opens += [int(index % 2 == 0 and index + 1 < len(rows)) for index in range(len(rows))]
    return order, opens
