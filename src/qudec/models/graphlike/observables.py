"""Gives each part of a `^` the observables that its edge has when an error flips it alone.

Only the sum over the parts is physical, so a file may write `L0` on any of them. A decoder of
graphs needs it on the right one.
"""

from collections import defaultdict
from functools import reduce
from itertools import islice, product
from operator import xor

import numpy as np

from qudec.models.faults import Faults
from qudec.models.graphlike.reduction import Rows
from qudec.support.algebra.modular_matrix import sparse_mod
from qudec.support.algebra.ragged import Integers, equal_rows, ones, owners

MOST_TRIES = 256  # choices among parallel edges, for one error
MOST_ROUNDS = 8  # of learning edges from the errors that have one unknown part
WIDE = -1  # in place of the ends of a part that fires more than two detectors


def with_observables_in_place(model: Faults, rows: Rows) -> tuple[Rows, list[int]]:
    """A qubit model's rows, and the faults whose edges leave their observables in doubt."""
    if model.parts is None or model.dimension != 2 or not len(rows.faults):
        return rows, []
    count, ends = model.num_detectors, _ends(rows, model.num_detectors)
    flipped = rows.matrix[:, count:]
    label, examples = equal_rows(flipped.indptr, flipped.indices)
    is_alone = (np.bincount(rows.faults)[rows.faults] == 1) & (ends != WIDE)
    is_part = ~is_alone & (np.diff(model.fault_starts)[rows.faults] == 1)

    # A part is in place if every error that is its edge alone has the same observables.
    edges, edge = np.unique(ends, return_inverse=True)
    least, most = np.full(len(edges), len(examples)), np.full(len(edges), -1)
    np.minimum.at(least, edge[is_alone], label[is_alone])
    np.maximum.at(most, edge[is_alone], label[is_alone])
    astray = is_part & ((least[edge] != label) | (most[edge] != label))
    doubtful = np.flatnonzero(np.isin(rows.faults, rows.faults[astray]))
    if not len(doubtful):
        return rows, []

    masks = [sum(1 << int(j) for j in flipped[[row]].indices) for row in examples.tolist()]
    known: dict[int, list[int]] = defaultdict(list)  # an edge's observables, the likeliest first
    sources = np.flatnonzero(is_alone & np.isin(ends, ends[doubtful]))
    for row in sources[np.argsort(-model.probabilities[rows.faults[sources]], kind="stable")]:
        if masks[label[row]] not in known[int(ends[row])]:
            known[int(ends[row])].append(masks[label[row]])
    errors = defaultdict(list)
    for row in doubtful[np.argsort(ends[doubtful], kind="stable")].tolist():
        errors[int(rows.faults[row])].append(row)
    placed = {row: masks[label[row]] for row in doubtful.tolist()}
    missed = _place(errors, dict(enumerate(ends.tolist())), known, placed)

    old = rows.matrix.tocoo()
    kept = (old.col < count) | ~np.isin(owners(rows.matrix.indptr), doubtful)
    bits = [(row, count + j) for row, mask in placed.items() for j in ones(mask)]
    row, column = np.hstack([[old.row[kept], old.col[kept]], np.array(bits, int).reshape(-1, 2).T])
    return rows._replace(matrix=sparse_mod(row, column, 0 * row + 1, old.shape, 2)), missed


def _place(
    errors: dict[int, list[int]],
    ends: dict[int, int],
    known: dict[int, list[int]],
    placed: dict[int, int],
) -> list[int]:
    """Rewrite `placed`, the observables of each row. Parts that nothing tells of keep their own."""
    missed = []
    for rounds_left in reversed(range(MOST_ROUNDS)):
        for fault, parts in sorted(errors.items()):
            unknown = [row for row in parts if ends[row] not in known]
            if len(unknown) > 1 and rounds_left:
                continue
            del errors[fault]
            total = reduce(xor, (placed[row] for row in parts))
            options = [known.get(ends[row]) or [placed[row]] for row in parts]
            choices = islice(product(*options), 1 if unknown else MOST_TRIES)
            likeliest = tuple(each[0] for each in options)
            choice = next((each for each in choices if reduce(xor, each) == total), likeliest)
            placed.update(zip(parts, choice, strict=True))
            placed[(unknown or parts)[0]] ^= total ^ reduce(xor, choice)
            if len(unknown) == 1 and ends[unknown[0]] != WIDE:
                known[ends[unknown[0]]] = [placed[unknown[0]]]
            if any(each[1:] for each in options) or (not unknown and reduce(xor, choice) != total):
                missed.append(fault)
    return missed


def _ends(rows: Rows, num_detectors: int) -> Integers:
    """One number for the detectors of each row."""
    counts, lead = rows.detector_counts(num_detectors), rows.matrix.indptr[:-1]
    first, last = rows.matrix.indices[lead], rows.matrix.indices[lead + counts - 1]
    return np.where(counts > 2, WIDE, first.astype(np.int64) << 32 | last)
