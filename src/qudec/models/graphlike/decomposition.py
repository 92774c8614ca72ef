"""Cuts each fault into pieces, on which it puts random charge that sums to 0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, vstack

from qudec.models.codes.base import ABSENT
from qudec.models.graphlike.reduction import Rows, needs_division, reduced_rows
from qudec.models.graphlike.splitting import split_rows
from qudec.models.model import ErrorModel
from qudec.support.forest import Forest
from qudec.support.modular_matrix import Matrix, inverses
from qudec.support.ragged import Integers, equal_rows, owners, starts_of


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Edges and triangles in order of their detectors, and the faults that hit them.

    A row of `detectors` is (u, ABSENT, ABSENT) for an edge to the boundary, (u, v, ABSENT) for an
    edge, and (u, v, w) for a triangle. Charges x on u, and y on a triangle's v, add
    x·effects[labels[0]] + y·effects[labels[1]] to the observables. Label 0 is a row of zeros.

    A detector's charge is its value less its `offset`, times its `scale`; the offset comes from
    qubit faults that are likelier than not. Fault f has the probability q = probabilities[f] and
    the pieces fault_pieces[fault_starts[f] : fault_starts[f + 1]]. If `flips`, d is 2 and a fault
    flips all of its edges together, with probability q/2. Otherwise its pieces' charges are
    taken as independent.
    """

    dimension: int
    num_detectors: int
    detectors: Integers
    labels: Integers
    effects: Matrix
    scales: Integers
    offset: Integers  # by target
    probabilities: NDArray[np.float64]
    fault_starts: Integers
    fault_pieces: Integers
    flips: bool

    @property
    def sizes(self) -> Integers:
        """The detectors of each piece: 1, 2 or 3."""
        return np.asarray((self.detectors != ABSENT).sum(axis=1))


def decompose(model: ErrorModel) -> Decomposition:
    """Cut a model. A ValueError names a fault that is no graph, or that needs division.

    >>> from qudec import DepolarizingNoise, RotatedCode, error_model
    >>> pieces = decompose(error_model(RotatedCode(size=3, dimension=3), DepolarizingNoise(p=0.1)))
    >>> len(pieces.detectors), len(pieces.probabilities)
    (14, 9)
    """
    d, generators = model.dimension, np.diff(model.fault_starts)
    flips = d == 2 and bool((generators <= 1).all())
    likely = (d == 2) & (generators == 1) & (model.probabilities > 1)
    offset = model.generator_matrix().T @ np.repeat(likely, generators).astype(np.int64) % d
    probabilities = np.where(likely, 2 - model.probabilities, model.probabilities)

    rows = split_rows(model, reduced_rows(model, probabilities > 0))
    tails, heads, scales, effects = _neutral_edges(model, rows)
    zero = csr_matrix(np.zeros((1, model.num_observables), dtype=np.int64))
    effects = csr_matrix(vstack([zero, effects]))
    labels, distinct = equal_rows(effects.indptr, effects.indices, effects.data)

    first = np.flatnonzero(~np.roll(rows.opens_triangle, 1))
    triangle, second = rows.opens_triangle[first], (first + 1) % max(len(tails), 1)
    table = np.column_stack(
        [
            tails[first],
            np.where(triangle, tails[second], heads[first]),
            np.where(triangle, heads[first], ABSENT),
            labels[1:][first],
            np.where(triangle, labels[1:][second], 0),
        ]
    )
    table, pieces = _sorted_distinct(table)
    return Decomposition(
        d,
        model.num_detectors,
        table[:, :3],
        table[:, 3:],
        effects[distinct],
        scales,
        offset,
        *_merged_faults(probabilities, rows.faults[first], pieces, flips),
        flips,
    )


def _neutral_edges(model: ErrorModel, rows: Rows) -> tuple[Integers, Integers, Integers, Matrix]:
    """Each row's ends, the detectors' scales, and the observables of a unit charge on its tail."""
    d, matrix = model.dimension, rows.matrix
    lead = matrix.indptr[:-1]
    inner = np.flatnonzero(rows.detector_counts(model.num_detectors) == 2)
    tails, heads = matrix.indices[lead].astype(np.int64), np.full(len(lead), ABSENT)
    heads[inner] = matrix.indices[lead[inner] + 1]
    at_tail, at_head = matrix.data[lead], matrix.data[lead[inner] + 1]
    for row in np.flatnonzero(np.gcd(at_tail, d) > 1)[:1]:
        raise needs_division(model, rows.faults[row])
    for row in inner[np.gcd(at_head, d) > 1][:1]:
        raise needs_division(model, rows.faults[row])

    ratios = -at_tail[inner] * inverses(at_head, d) % d  # the head's scale over the tail's
    scales = _scales(model.num_detectors, tails[inner], heads[inner], ratios, d)
    for row in inner[scales[tails[inner]] * ratios % d != scales[heads[inner]]][:1]:
        raise ValueError(
            f"{model.place(rows.faults[row])}: this model is no graph. The edge between "
            f"D{tails[row]} and D{heads[row]} closes a loop that does not conserve charge, "
            "however the detectors are scaled. Check the signs of the coefficients."
        )
    effects = matrix[:, model.num_detectors :]
    effects.data *= inverses(at_tail * scales[tails] % d, d)[owners(effects.indptr)]
    effects.data %= d
    return tails, heads, scales, effects


def _scales(count: int, tails: Integers, heads: Integers, ratios: Integers, d: int) -> Integers:
    steps = np.ones(count, dtype=np.int64)
    if (ratios == 1).all():
        return steps
    forest = Forest.spanning(count, tails, heads)
    own = ratios[forest.edges]
    steps[forest.children] = np.where(heads[forest.edges] == forest.children, own, inverses(own, d))
    return forest.accumulate(steps, lambda below, above: below * above % d)


def _sorted_distinct(table: Integers) -> tuple[Integers, Integers]:
    """The distinct rows in order, and where each row went."""
    order = np.lexsort(table.T[::-1])
    is_new = np.diff(table[order], axis=0, prepend=ABSENT - 1).any(axis=1)
    numbers = np.empty(len(table), dtype=np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return table[order][is_new], numbers


def _merged_faults(
    probabilities: NDArray[np.float64], faults: Integers, pieces: Integers, flips: bool
) -> tuple[NDArray[np.float64], Integers, Integers]:
    """Merge the faults that have the same pieces, by 1 − q = Π(1 − qᵢ), and sort them by place."""
    pairs, repeats = np.unique(faults.astype(np.int64) << 32 | pieces, return_counts=True)
    pairs = pairs[repeats % 2 == 1] if flips else pairs
    present, faults = np.unique(pairs >> 32, return_inverse=True)
    pieces, starts = pairs & 0xFFFFFFFF, starts_of(faults, len(present))
    numbers, firsts = equal_rows(starts, pieces)
    quiet = np.ones(len(firsts))
    np.multiply.at(quiet, numbers, 1 - probabilities[present])

    order = np.argsort(pieces[starts[firsts]], kind="stable")
    lengths = np.diff(starts)[firsts[order]]
    new_starts = np.concatenate([[0], np.cumsum(lengths)])
    entries = np.repeat(starts[firsts[order]] - new_starts[:-1], lengths) + np.arange(lengths.sum())
    return 1 - quiet[order], new_starts, pieces[entries]
