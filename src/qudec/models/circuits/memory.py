"""The circuit of a code's memory, with the code's own schedule of gates.

Qudits are numbered data first, then Z ancillas, then X ancillas.
"""

from collections.abc import Callable, Mapping
from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike

from qudec.models.circuits.writer import CircuitWriter
from qudec.models.codes.base import Code, Operators
from qudec.models.codes.schedule import Gates
from qudec.support.algebra.ragged import Integers


class Site(Enum):
    """Where in the circuit noise can strike."""

    MEASUREMENT = auto()  # just before it
    RESET = auto()  # this and the gates, just after them
    FOURIER = auto()
    SUM = auto()
    IDLE = auto()  # the data, at the start of a round
    STEP = auto()  # before each step of a round, and before the readout
    HERALD = auto()  # all qudits, between a round's gates and its measurements
    RETURN = auto()  # the data, after that; the ancillas are reset anyway


# Appends the noise of a site. `MemoryNoise.strike` explains the arguments.
Strike = Callable[[CircuitWriter, Site, Integers, str, Integers], None]


def memory_text(code: Code, rounds: int, basis: str, strike: Strike) -> str:
    patch = Patch(code, basis, strike)
    patch.prepare()
    patch.repeat_rounds(rounds - 1)
    patch.observe_logicals(patch.read_out())
    return patch.writer.text()


class Patch:
    """The qudits of one code, and the noisy steps of which experiments are made.

    Checks are numbered Z first, and `outcomes` holds the latest record of each. Those of the other
    basis have no detector in the first round, nor at the readout.
    """

    outcomes: Integers

    def __init__(self, code: Code, basis: str, strike: Strike) -> None:
        self.code, self.basis, self._noise = code, basis, strike
        self.qudits = np.arange(code.num_qudits + code.num_z_checks + code.num_x_checks)
        self.writer = CircuitWriter(code.dimension, len(self.qudits))
        self.data, self.ancillas = np.split(self.qudits, [code.num_qudits])
        self.z_ancillas, self.x_ancillas = np.split(self.ancillas, [code.num_z_checks])
        self._places, self._axes = code.check_places.tolist(), code.check_places.shape[1]
        first, later = code.detector_order
        self._own_rows = np.argsort(code.x_detector_order if basis == "x" else first)
        self._own_checks = self._own_rows + code.num_z_checks * (basis == "x")
        self._all_checks = np.argsort(later).tolist()

    def prepare(self) -> None:
        """Reset every qudit, and run the first round."""
        self.writer.add("RX" if self.basis == "x" else "R", self.data)
        self.writer.add("R", self.ancillas)
        self._strike(Site.RESET, self.data, self.basis)
        self._strike(Site.RESET, self.ancillas)
        self._measure_checks()
        for check in self._own_checks:
            self._add_detector(check, self.outcomes[[check]], 1)

    def repeat_rounds(self, count: int) -> None:
        if count:
            with self.writer.loop(count):
                self.compare_round({})

    def compare_round(self, added: Mapping[int, tuple[int, int]]) -> None:
        """One round, whose detectors compare it with the round before.

        `added` maps a check to another, and to the multiple of it that a gate has added since.
        """
        earlier = self.outcomes
        self._measure_checks()
        self.writer.advance_time(self._axes)
        for check in self._all_checks:
            records, factors = [self.outcomes[check], earlier[check]], [1, -1]
            if check in added:
                other, multiple = added[check]
                records, factors = [*records, earlier[other]], [*factors, -multiple]
            self._add_detector(check, records, factors)

    def apply_sums(self, controls: Integers, targets: Integers, powers: Integers) -> None:
        """One step of SUM gates, with its noise."""
        self._begin_step(self.qudits)
        self.writer.add_sums(controls, targets, powers)
        self._strike(Site.SUM, np.column_stack([controls, targets]).ravel())

    def read_out(self) -> Integers:
        """Measure the data, compare it with the last round, and return its records."""
        self._begin_step(self.data)
        self._strike(Site.MEASUREMENT, self.data, self.basis)
        data = self.writer.add("MX" if self.basis == "x" else "M", self.data)
        self.writer.advance_time(self._axes)
        # A Z error shifts the outcome of an X ancilla by minus its power.
        checks = self.code.z_checks if self.basis == "z" else -self.code.x_checks
        for row, check in zip(self._own_rows, self._own_checks, strict=True):
            qudits, powers = row_of(checks, row)
            self._add_detector(check, [*data[qudits], self.outcomes[check]], [*powers, -1])
        return data

    def observe_logicals(self, data: Integers) -> None:
        """One observable for each logical qudit, from the records of the readout."""
        logicals = self.code.z_logicals if self.basis == "z" else self.code.x_logicals
        for index in range(self.code.num_logical):
            qudits, powers = row_of(logicals, index)
            self.writer.add_parity("OBSERVABLE_INCLUDE", data[qudits], powers, index)

    def _measure_checks(self) -> None:
        self._strike(Site.IDLE, self.data)
        self._fourier("H")
        both = self.code.x_checks, self.code.z_checks
        for layer in self.code.schedule:
            controls = np.concatenate([self.x_ancillas[layer.x.checks], self.data[layer.z.qudits]])
            targets = np.concatenate([self.data[layer.x.qudits], self.z_ancillas[layer.z.checks]])
            self.apply_sums(controls, targets, np.concatenate([*map(_powers, both, layer)]))
        self._fourier("H_DAG")
        self._begin_step(self.qudits)
        self._strike(Site.HERALD, self.qudits)
        self._strike(Site.RETURN, self.data)
        self._strike(Site.MEASUREMENT, self.ancillas)
        self.outcomes = self.writer.add("MR", self.ancillas)
        self._strike(Site.RESET, self.ancillas)

    def _add_detector(self, check: int, records: ArrayLike, factors: ArrayLike) -> None:
        self.writer.add_parity("DETECTOR", records, factors, *self._places[check], 0)

    def _fourier(self, name: str) -> None:
        self._begin_step(self.qudits)
        self.writer.add(name, self.x_ancillas)
        self._strike(Site.FOURIER, self.x_ancillas)

    def _begin_step(self, qudits: Integers) -> None:
        self.writer.add("TICK")
        self._strike(Site.STEP, qudits)

    def _strike(self, site: Site, qudits: Integers, basis: str = "z") -> None:
        self._noise(self.writer, site, qudits, basis, self.data[self.code.fourier_qudits])


def row_of(operators: Operators, row: int) -> tuple[Integers, Integers]:
    """The qudits of one operator, and their powers."""
    entries = slice(*operators.indptr[row : row + 2])
    return operators.indices[entries], operators.data[entries]


def _powers(checks: Operators, gates: Gates) -> Integers:
    return np.asarray(checks[*gates]).ravel() if len(gates.checks) else gates.checks
