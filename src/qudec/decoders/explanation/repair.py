"""Chooses some faults' outcomes by integer programming, where linear algebra ignores their limits.

A table may rule outcomes out, and so does a q at which a fault is never trivial.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_matrix

from qudec.decoders.explanation.outcomes import FORBIDDEN, Outcome, Outcomes
from qudec.models.codes.base import ABSENT
from qudec.support.algebra.spans import Row
from qudec.support.errors import LimitError

FEW_NODES, MOST_NODES = 50, 100_000  # of the search tree, for a region and for the whole model
_INFEASIBLE = 2  # a status of `milp`


def solved_exactly(
    outcomes: Outcomes, faults: list[int], total: Row, is_last_resort: bool
) -> dict[int, Outcome] | None:
    """Likely, allowed outcomes of these faults that add up to `total`, or None if none is found."""
    d, targets = outcomes.d, sorted(set(total).union(*(outcomes.targets[f] for f in faults)))
    row_of = {target: row for row, target in enumerate(targets)}
    limits: list[tuple[float, float]] = [(total.get(t, 0),) * 2 for t in targets]  # by row
    columns: list[tuple[Row, float, float, float]] = []  # the entries, the cost and the bounds

    def on_rows(effect: Row) -> Row:
        return {row_of[t]: value - d * (2 * value > d) for t, value in effect.items()}

    firsts, choices = {}, {}
    for fault in faults:
        firsts[fault], row = len(columns), len(limits)
        if outcomes.model.table_of[fault] != ABSENT:  # it takes exactly one of its outcomes
            choices[fault] = outcomes.listed(fault)
            limits.append((1, 1))
            for each in choices[fault]:
                entries = on_rows(outcomes.effect(fault, each)) | {row: 1}
                columns.append((entries, outcomes.cost(fault, each), 0, 1))
        elif count := len(outcomes.generators[fault]):  # a flag is 1 if any of its values is not 0
            limits += [(0, np.inf), (-np.inf, 0)]
            for generator in outcomes.generators[fault]:
                columns.append((on_rows(generator) | {row: 1, row + 1: 1}, 0, 0, d - 1))
            quiet, fired = (outcomes.cost(fault, (value,) * count) for value in (0, 1))
            must_fire = quiet == FORBIDDEN
            flag = {row: -1, row + 1: -count * (d - 1)}
            columns.append((flag, 0 if must_fire else fired - quiet, must_fire, 1))

    matrix = dok_matrix((len(limits), len(columns) + len(targets)))
    for column, (entries, *_) in enumerate(columns):
        for row, value in entries.items():
            matrix[row, column] = value
    # Each target may be off by a multiple of d.
    most = np.array([each[3] for each in columns] + [0] * len(targets))
    for row, bound in enumerate(np.asarray(abs(matrix.tocsr()) @ most)[: len(targets)] // d + 1):
        matrix[row, len(columns)] = d
        columns.append(({}, 0, -bound, bound))
    costs, lowest, highest = np.array([each[1:] for each in columns], float).T
    result = milp(
        costs,
        integrality=np.ones(len(costs), int),
        bounds=Bounds(lowest, highest),
        constraints=LinearConstraint(matrix.tocsr(), *np.array(limits).T),
        options={"node_limit": MOST_NODES if is_last_resort else FEW_NODES},
    )
    if result.x is None:
        if is_last_resort and result.status != _INFEASIBLE:
            raise LimitError(
                "The search for outcomes that this model's tables allow gave up on this shot.",
                "Give the tables' entries of 0 a small probability.",
            )
        return None
    values, found = np.rint(result.x).astype(int).tolist(), {}
    for fault, first in firsts.items():
        if fault in choices:
            found[fault] = choices[fault][values.index(1, first) - first]
        else:
            found[fault] = tuple(values[first : first + len(outcomes.generators[fault])])
    return found
