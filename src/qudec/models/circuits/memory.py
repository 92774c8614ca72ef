"""What each fault of a code's Z memory does to the detectors and the observables.

The circuit is walked backwards. A matrix holds the effect that an error would have at the current
step: row q for X on qudit q, and row n + q for Z. A layer of gates multiplies it from the left.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix, vstack

from qudec.models.codes.base import ABSENT, Code, Operators
from qudec.models.codes.schedule import Gates, Layer

Indices = NDArray[np.signedinteger[Any]]
Terms = tuple[Indices, Indices, ArrayLike]  # rows, columns and values of a sparse matrix


@lru_cache(maxsize=1)  # the effects are the same at every p
def fault_effects(code: Code, rounds: int) -> dict[int, Operators]:
    """The generators of the X errors (1), and of one-qudit (2) and two-qudit (4) depolarizing."""
    walk = _Walk(code, rounds)
    walk.x_errors(walk.data)
    for index in reversed(range(rounds)):
        walk.undo_round(index)
    walk.x_errors(np.arange(walk.count))
    return {count: csr_matrix(vstack(rows[::-1])) for count, rows in walk.faults.items()}


class _Walk:
    """Qudits are numbered data first, then Z ancillas, then X ancillas."""

    def __init__(self, code: Code, rounds: int) -> None:
        self.code = code
        self.count = code.num_qudits + code.num_z_checks + code.num_x_checks
        ends = [code.num_qudits, code.num_qudits + code.num_z_checks]
        self.data, self.z_ancillas, self.x_ancillas = np.split(np.arange(self.count), ends)
        self.ancillas = np.concatenate([self.z_ancillas, self.x_ancillas])
        self.detectors = _detector_numbers(code, rounds)
        first_observable = int(self.detectors.max(initial=-1)) + 1
        self.faults: dict[int, list[Operators]] = {1: [], 2: [], 4: []}

        both = code.x_checks, code.z_checks
        self.sums = [self._sum_layer(layer, *both) for layer in code.schedule]
        x, z = self.x_ancillas, self.x_ancillas + self.count
        self.fourier = self._layer((x, z, 1), (z, x, -1), cleared=[x, z])
        self.reset = self._layer(cleared=[self.ancillas, self.ancillas + self.count])

        checks, logicals = code.z_checks.tocoo(), code.z_logicals.tocoo()
        self.effects = _matrix(
            (2 * self.count, first_observable + code.num_logical),
            (checks.col.astype(np.int64), self.detectors[rounds][checks.row], checks.data),
            (logicals.col.astype(np.int64), first_observable + logicals.row, logicals.data),
        )

    def undo_round(self, index: int) -> None:
        self.x_errors(self.ancillas)
        self._apply(self.reset)
        now, later = self.detectors[index], self.detectors[index + 1]
        self.effects = self.effects + _matrix(
            self.effects.shape, (self.ancillas, now, 1), (self.ancillas, later, -1)
        )
        self.x_errors(self.ancillas)
        self._depolarize(self.x_ancillas)
        self._apply(csr_matrix(self.fourier.T))  # the inverse gate
        for controls, targets, layer in reversed(self.sums):
            self._depolarize(controls, targets)
            self._apply(layer)
        self._depolarize(self.x_ancillas)
        self._apply(self.fourier)
        self._depolarize(self.data)

    def x_errors(self, qudits: Indices) -> None:
        self.faults[1].append(self.effects[qudits])

    def _depolarize(self, *qudits: Indices) -> None:
        rows = np.column_stack([*qudits, *(each + self.count for each in qudits)])
        self.faults[rows.shape[1]].append(self.effects[rows.ravel()])

    def _apply(self, layer: Operators) -> None:
        self.effects = csr_matrix(layer @ self.effects)
        self.effects.data %= self.code.dimension
        self.effects.eliminate_zeros()

    def _sum_layer(self, layer: Layer, *checks: Operators) -> tuple[Indices, Indices, Operators]:
        """SUM to the power a spreads X^a from control to target, and Z^−a the other way."""
        controls = np.concatenate([self.x_ancillas[layer.x.checks], layer.z.qudits])
        targets = np.concatenate([layer.x.qudits, self.z_ancillas[layer.z.checks]])
        entries = [_entries(own, gates) for own, gates in zip(checks, layer, strict=True)]
        powers = np.concatenate(entries)
        spread_z = (targets + self.count, controls + self.count, -powers)
        return controls, targets, self._layer((controls, targets, powers), spread_z, cleared=[])

    def _layer(self, *terms: Terms, cleared: list[Indices]) -> Operators:
        """The identity without the rows `cleared`, plus the terms."""
        kept = np.setdiff1d(np.arange(2 * self.count), cleared)
        return _matrix((2 * self.count, 2 * self.count), (kept, kept, 1), *terms)


def _entries(checks: Any, gates: Gates) -> Indices:
    return np.asarray(checks[*gates]).ravel() if len(gates.checks) else gates.checks


def _detector_numbers(code: Code, rounds: int) -> Indices:
    """The detector of each round, the readout included, and each ancilla.

    X checks have none in the first round, where their outcomes are random, nor at the readout.
    """
    (by_z, by_check), z_count = code.detector_order, code.num_z_checks
    numbers = np.full((rounds + 1, len(by_check)), ABSENT)
    numbers[0, :z_count] = by_z
    numbers[1:rounds] = z_count + len(by_check) * np.arange(rounds - 1)[:, None] + by_check
    numbers[rounds, :z_count] = z_count + len(by_check) * (rounds - 1) + by_z
    return numbers


def _matrix(shape: tuple[int, int], *terms: Terms) -> Operators:
    rows, columns, values = np.hstack([np.broadcast_arrays(*term) for term in terms])
    present = columns != ABSENT
    return csr_matrix((values[present], (rows[present], columns[present])), shape, np.int64)
