"""Noise on the data alone, with perfect measurements."""

import math
from typing import ClassVar

import numpy as np

from qudec.models.circuits.direct_checks import direct_checks_text
from qudec.models.circuits.writer import CircuitWriter
from qudec.models.codes.base import Code, Operators
from qudec.models.fault_tables import Table
from qudec.models.hashing import half_entropy_rate
from qudec.models.noise.base import Channels, Noise, effects
from qudec.support.algebra.ragged import Integers
from qudec.support.checks import whole_number


class CodeCapacityNoise(Noise):
    """Each data qudit suffers an error with probability p.

    Where there are Z errors, or the code is not CSS, the detectors are the Z checks and then the X
    checks, and the observables likewise. Otherwise they are the Z checks and Z operators alone.
    """

    paulis: ClassVar[int]  # 1 for X errors alone, and 2 for X and Z

    def error_table(self, dimension: int) -> Table | None:
        """The chance of each error, given that one occurs, at d = `dimension`.

        Returns:
            Shape (d,) for X^a or (d, d) for X^a Z^b; None if all errors are as likely.
        """
        return None

    def hashing_bound(self, dimension: int) -> float | None:
        d = whole_number("dimension", dimension, 2)
        return half_entropy_rate(d**self.paulis, self._error_entropy(d), self.erasure)

    def _error_entropy(self, dimension: int) -> float:
        if (table := self.error_table(dimension)) is None:
            return math.log(dimension**self.paulis - 1)
        return float(-table[table > 0] @ np.log(table[table > 0]))

    def _most_mixing(self, dimension: int) -> float:
        uniform = super()._most_mixing(dimension)
        if not self.has_tables:
            return uniform
        return min(uniform, 1 / (1 + math.exp(-self._error_entropy(dimension))))

    def num_detectors(self, code: Code) -> int:
        return code.num_z_checks + code.num_x_checks * self._lights_x_checks(code)

    def num_observables(self, code: Code) -> int:
        return code.num_logical * (1 + self._lights_x_checks(code))

    def num_channels(self, code: Code) -> int:
        return code.num_qudits

    def channels(self, code: Code) -> list[Channels]:
        table = self.error_table(code.dimension)
        if self.paulis == 1:
            return [Channels(self.p, x_effects(code), table=table)]
        return [Channels(self.p, pauli_effects(code), 2, table)]

    def circuit_text(self, code: Code) -> str:
        def strike(writer: CircuitWriter, data: Integers) -> None:
            name = "X_ERROR" if self.paulis == 1 else "DEPOLARIZE1"
            writer.add_noise(name, data, self.p, self.erasure, self.error_table(code.dimension))

        return direct_checks_text(code, strike, self._lights_x_checks(code))

    def _lights_x_checks(self, code: Code) -> bool:
        return self.paulis == 2 or not code.is_css


def pauli_effects(code: Code) -> Operators:
    """What an X and then a Z on each qudit in turn adds to the checks and logical operators."""
    checks = [[code.z_checks, None], [None, code.x_checks]]
    logicals = [[code.z_logicals, None], [None, code.x_logicals]]
    return code.physical_errors(effects([*checks, *logicals]))


def x_effects(code: Code) -> Operators:
    """The same for X errors alone. A CSS code's X checks cannot see them, and are left out."""
    if code.is_css:
        return effects([[code.z_checks], [code.z_logicals]])
    return pauli_effects(code)[::2]
