"""What each fault of a code's memory does to the detectors and the observables.

The circuit is walked backwards. A matrix holds the effect that an error would have at the current
step: row q for X on qudit q, and row n + q for Z. A layer of gates multiplies it from the left.
"""

from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix, vstack

from qudec.models.codes.base import ABSENT, Code, Operators
from qudec.models.codes.schedule import Gates, Layer

Indices = NDArray[np.signedinteger[Any]]
Terms = tuple[Indices, Indices, ArrayLike]  # rows, columns and values of a sparse matrix


class Site(IntEnum):
    """Where in the circuit a fault can strike."""

    MEASUREMENT = 0  # just before it
    RESET = 1  # this and the gates, just after them
    FOURIER = 2
    SUM = 3
    IDLE = 4  # the data, at the start of a round
    STEP = 5  # before each step of a round, and before the readout


@lru_cache(maxsize=1)  # the effects are the same at every p
def gate_effects(code: Code, rounds: int, basis: str) -> dict[int, tuple[Indices, Operators]]:
    """The sites and generators of the flips (1), and of depolarizing one (2) or two (4) qudits."""
    walk = _Walk(code, rounds, basis)
    found: dict[int, list[tuple[Indices, Operators]]] = {1: [], 2: [], 4: []}
    for site, qudits in walk.backwards():
        if site in (Site.MEASUREMENT, Site.RESET):
            is_turned = (qudits[0] < code.num_qudits) & (basis == "x")
            rows = np.column_stack([qudits[0] + walk.count * is_turned])
        elif site != Site.STEP:
            rows = np.column_stack([*qudits, *(each + walk.count for each in qudits)])
        else:
            continue
        found[rows.shape[1]].append((np.full(len(rows), site, np.int8), walk.effects[rows.ravel()]))
    return {
        count: (
            np.concatenate([sites for sites, _ in own[::-1]]),
            _in_time([rows for _, rows in own]),
        )
        for count, own in found.items()
    }


@lru_cache(maxsize=1)
def step_effects(code: Code, rounds: int, basis: str) -> Operators:
    """The generators X and Z of every qudit before each step, and of the data at the end."""
    walk = _Walk(code, rounds, basis)
    return _in_time(
        [
            code.physical_errors(walk.effects[np.append(qudits[0], qudits[0] + walk.count)])
            for site, qudits in walk.backwards()
            if site == Site.STEP
        ]
    )


def _in_time(blocks: list[Operators]) -> Operators:
    return csr_matrix(vstack(blocks[::-1]))


class _Walk:
    """Qudits are numbered data first, then Z ancillas, then X ancillas."""

    def __init__(self, code: Code, rounds: int, basis: str) -> None:
        self.code, self.rounds = code, rounds
        self.count = code.num_qudits + code.num_z_checks + code.num_x_checks
        ends = [code.num_qudits, code.num_qudits + code.num_z_checks]
        self.qudits = np.arange(self.count)
        self.data, self.z_ancillas, self.x_ancillas = np.split(self.qudits, ends)
        self.ancillas = np.concatenate([self.z_ancillas, self.x_ancillas])
        self.detectors = _detector_numbers(code, rounds, basis)

        both = code.x_checks, code.z_checks
        self.sums = [self._sum_layer(layer, *both) for layer in code.schedule]
        x, z = self.x_ancillas, self.x_ancillas + self.count
        self.fourier = self._layer((x, z, 1), (z, x, -1), cleared=[x, z])
        self.reset = self._layer(cleared=[self.ancillas, self.ancillas + self.count])
        self.effects = self._readout(basis)

    def backwards(self) -> Iterator[tuple[Site, tuple[Indices, ...]]]:
        """Each site, with its qudits: for SUM the controls and the targets. `effects` follows."""
        yield Site.MEASUREMENT, (self.data,)
        yield Site.STEP, (self.data,)
        step = Site.STEP, (self.qudits,)
        for index in reversed(range(self.rounds)):
            yield Site.RESET, (self.ancillas,)
            self._apply(self.reset)
            now, later = self.detectors[index], self.detectors[index + 1]
            self.effects = self.effects + _matrix(
                self.effects.shape, (self.ancillas, now, 1), (self.ancillas, later, -1)
            )
            yield from [(Site.MEASUREMENT, (self.ancillas,)), step]
            yield Site.FOURIER, (self.x_ancillas,)
            self._apply(csr_matrix(self.fourier.T))  # the inverse gate
            yield step
            for controls, targets, layer in reversed(self.sums):
                yield Site.SUM, (controls, targets)
                self._apply(layer)
                yield step
            yield Site.FOURIER, (self.x_ancillas,)
            self._apply(self.fourier)
            yield from [step, (Site.IDLE, (self.data,))]
        yield Site.RESET, (self.qudits,)

    def _readout(self, basis: str) -> Operators:
        """A Z error shifts an X ancilla's outcome by minus its power, and the readout alike."""
        code, last = self.code, self.detectors[self.rounds]
        first_observable = int(self.detectors.max(initial=-1)) + 1
        if basis == "z":
            checks, logicals, row = code.z_checks.tocoo(), code.z_logicals.tocoo(), 0
        else:
            checks, logicals, row = (-code.x_checks).tocoo(), code.x_logicals.tocoo(), self.count
            last = last[code.num_z_checks :]
        return _matrix(
            (2 * self.count, first_observable + code.num_logical),
            (row + checks.col.astype(np.int64), last[checks.row], checks.data),
            (row + logicals.col.astype(np.int64), first_observable + logicals.row, logicals.data),
        )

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


def _detector_numbers(code: Code, rounds: int, basis: str) -> Indices:
    """The detector of each round, the readout included, and each ancilla.

    Checks of the other basis have none in the first round, where their outcomes are random, nor at
    the readout.
    """
    first, by_check = code.detector_order
    own = slice(code.num_z_checks)
    if basis == "x":
        first, own = code.x_detector_order, slice(code.num_z_checks, None)
    numbers = np.full((rounds + 1, len(by_check)), ABSENT)
    numbers[0, own] = first
    numbers[1:rounds] = len(first) + len(by_check) * np.arange(rounds - 1)[:, None] + by_check
    numbers[rounds, own] = len(first) + len(by_check) * (rounds - 1) + first
    return numbers


def _matrix(shape: tuple[int, int], *terms: Terms) -> Operators:
    rows, columns, values = np.hstack([np.broadcast_arrays(*term) for term in terms])
    present = columns != ABSENT
    return csr_matrix((values[present], (rows[present], columns[present])), shape, np.int64)
