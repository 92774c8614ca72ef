"""The circuit of a code's memory, with the code's own schedule of gates.

Qudits are numbered data first, then Z ancillas, then X ancillas.
"""

from collections.abc import Callable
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


# Appends the noise of a site. `MemoryNoise.strike` explains the arguments.
Strike = Callable[[CircuitWriter, Site, Integers, str, Integers], None]


def memory_text(code: Code, rounds: int, basis: str, strike: Strike) -> str:
    """Checks of the other basis have no detector in the first round, nor at the readout."""
    writer = CircuitWriter(code.dimension)
    patch = Patch(writer, code, basis, strike)
    first, later = code.detector_order
    first = np.argsort(code.x_detector_order if basis == "x" else first)
    own = first + code.num_z_checks * (basis == "x")

    patch.prepare()
    outcomes = patch.measure_checks()
    for check in own:
        patch.add_detector(check, outcomes[[check]], 1)
    if turns := rounds - 1:
        with writer.loop(turns):
            earlier, outcomes = outcomes, patch.measure_checks()
            patch.advance_time()
            for check in np.argsort(later):
                patch.add_detector(check, [outcomes[check], earlier[check]], [1, -1])

    data = patch.read_out()
    patch.advance_time()
    # A Z error shifts the outcome of an X ancilla by minus its power.
    checks = code.z_checks if basis == "z" else -code.x_checks
    for row, check in zip(first, own, strict=True):
        qudits, powers = _row(checks, row)
        patch.add_detector(check, [*data[qudits], outcomes[check]], [*powers, -1])
    logicals = code.z_logicals if basis == "z" else code.x_logicals
    for index in range(code.num_logical):
        qudits, powers = _row(logicals, index)
        writer.add_parity("OBSERVABLE_INCLUDE", data[qudits], powers, index)
    return writer.text()


class Patch:
    """The qudits of one code, and the noisy steps that act on them."""

    def __init__(self, writer: CircuitWriter, code: Code, basis: str, strike: Strike) -> None:
        self.writer, self.code, self.basis, self._noise = writer, code, basis, strike
        self.qudits = np.arange(code.num_qudits + code.num_z_checks + code.num_x_checks)
        self.data, self.ancillas = np.split(self.qudits, [code.num_qudits])
        self.z_ancillas, self.x_ancillas = np.split(self.ancillas, [code.num_z_checks])
        self._places = code.check_places.tolist()

    def prepare(self) -> None:
        self.writer.add("RX" if self.basis == "x" else "R", self.data)
        self.writer.add("R", self.ancillas)
        self._strike(Site.RESET, self.data, self.basis)
        self._strike(Site.RESET, self.ancillas)

    def measure_checks(self) -> Integers:
        """One round. Returns the record of each Z check, and then of each X check."""
        self._strike(Site.IDLE, self.data)
        self._fourier("H")
        both = self.code.x_checks, self.code.z_checks
        for layer in self.code.schedule:
            controls = np.concatenate([self.x_ancillas[layer.x.checks], self.data[layer.z.qudits]])
            targets = np.concatenate([self.data[layer.x.qudits], self.z_ancillas[layer.z.checks]])
            self._begin_step(self.qudits)
            self.writer.add_sums(controls, targets, np.concatenate([*map(_powers, both, layer)]))
            self._strike(Site.SUM, np.column_stack([controls, targets]).ravel())
        self._fourier("H_DAG")
        self._begin_step(self.qudits)
        self._strike(Site.MEASUREMENT, self.ancillas)
        outcomes = self.writer.add("MR", self.ancillas)
        self._strike(Site.RESET, self.ancillas)
        return outcomes

    def read_out(self) -> Integers:
        self._begin_step(self.data)
        self._strike(Site.MEASUREMENT, self.data, self.basis)
        return self.writer.add("MX" if self.basis == "x" else "M", self.data)

    def add_detector(self, check: int, records: ArrayLike, factors: ArrayLike) -> None:
        self.writer.add_parity("DETECTOR", records, factors, *self._places[check], 0)

    def advance_time(self) -> None:
        self.writer.add("SHIFT_COORDS", (), *[0] * self.code.check_places.shape[1], 1)

    def _fourier(self, name: str) -> None:
        self._begin_step(self.qudits)
        self.writer.add(name, self.x_ancillas)
        self._strike(Site.FOURIER, self.x_ancillas)

    def _begin_step(self, qudits: Integers) -> None:
        self.writer.add("TICK")
        self._strike(Site.STEP, qudits)

    def _strike(self, site: Site, qudits: Integers, basis: str = "z") -> None:
        self._noise(self.writer, site, qudits, basis, self.data[self.code.fourier_qudits])


def _row(operators: Operators, row: int) -> tuple[Integers, Integers]:
    entries = slice(*operators.indptr[row : row + 2])
    return operators.indices[entries], operators.data[entries]


def _powers(checks: Operators, gates: Gates) -> Integers:
    return np.asarray(checks[*gates]).ravel() if len(gates.checks) else gates.checks
