"""Decomposes each fault into pieces, on which it puts random charge that sums to 0."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix, vstack

from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.models.graphlike.observables import with_observables_in_place
from qudec.models.graphlike.pieces import (
    Decomposition,
    listed_faults,
    merged_faults,
    sorted_distinct,
)
from qudec.models.graphlike.reduction import (
    NotGraphlikeError,
    Rows,
    general_decoder,
    needs_division,
    reduced_rows,
)
from qudec.models.graphlike.splitting import split_rows
from qudec.models.graphlike.tables import Hits, edge_tables, varying_hits
from qudec.models.qubit_tables import as_independent_flips
from qudec.support.algebra.forest import Forest
from qudec.support.algebra.modular_matrix import Matrix, inverses
from qudec.support.algebra.ragged import Integers, equal_rows, owners, taken_rows


def decompose(model: Faults) -> Decomposition:
    """A NotGraphlikeError names a fault that is no graph, or that needs division.

    >>> from qudec import DepolarizingNoise, RotatedCode, error_model
    >>> pieces = decompose(error_model(RotatedCode(size=3, dimension=3), DepolarizingNoise(p=0.1)))
    >>> len(pieces.detectors), len(pieces.probabilities)
    (14, 9)
    """
    d = model.dimension
    model = as_independent_flips(model)[0] if d == 2 else model
    generators, is_varying = np.diff(model.fault_starts), model.triggers != ABSENT
    is_tabled = model.table_of != ABSENT
    has_edge_tables = d > 2 and bool((is_tabled & ~is_varying).any())
    flips = d == 2 and bool(((generators <= 1) | is_varying).all())
    likely = (d == 2) & (generators == 1) & (model.probabilities > 1)
    usual = taken_rows(model.generator_starts, model.fault_starts[:-1][likely])[1]
    targets = model.num_detectors + model.num_observables
    offset = np.bincount(model.targets[usual], model.coefficients[usual], targets).astype(int) % d
    probabilities = np.where(likely, 2 - model.probabilities, model.probabilities)

    rows, _ = with_observables_in_place(model, reduced_rows(model, probabilities > 0))
    rows = split_rows(model, rows)
    in_triangle = rows.opens_triangle | np.roll(rows.opens_triangle, 1)
    stays_edge = has_edge_tables | (is_varying & (is_tabled | (d == 2)))[rows.faults]
    rows = rows._replace(opens_triangle=rows.opens_triangle & ~stays_edge)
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
    table, pieces = sorted_distinct(table)
    faults = rows.faults[first]
    is_listed = ~is_varying[faults] & (not has_edge_tables)
    listed = listed_faults(probabilities, faults[is_listed], pieces[is_listed], flips)
    uniform = Decomposition(
        d,
        model.num_detectors,
        table[:, :3],
        table[:, 3:],
        effects[distinct],
        scales,
        offset,
        *merged_faults(*listed),
        flips,
    )
    if not has_edge_tables and not is_varying.any():
        return uniform
    charges = rows.matrix.data[rows.matrix.indptr[first]] * scales[tails[first]] % d
    hits = Hits.of_rows(model, faults, pieces, rows.pivots[first], charges, in_triangle[first])
    return replace(
        uniform,
        tables=edge_tables(model, hits, len(table)) if has_edge_tables else None,
        varying=varying_hits(model, hits, uniform.sizes) if is_varying.any() else None,
    )


def _neutral_edges(model: Faults, rows: Rows) -> tuple[Integers, Integers, Integers, Matrix]:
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
        raise NotGraphlikeError(
            model.place(rows.faults[row]),
            f"this model is no graph. The edge between D{tails[row]} and D{heads[row]} closes a "
            "loop that does not conserve charge, however the detectors are scaled. Check the "
            f"signs of the coefficients, or use {general_decoder(d)}.",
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
