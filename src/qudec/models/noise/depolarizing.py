"""Depolarizing noise on the data, with perfect measurements."""

import numpy as np

from qudec.models.codes.base import Code
from qudec.models.hashing import half_entropy_rate
from qudec.models.noise.base import Channels, Noise, effects
from qudec.support.checks import whole_number


class DepolarizingNoise(Noise):
    """Each qudit suffers each of the d² − 1 errors X^j Z^k with probability p/(d² − 1).

    The detectors are the Z checks and then the X checks, and the observables likewise.

    >>> round(DepolarizingNoise.hashing_threshold(2), 4)
    0.1893
    """

    name = "depolarizing"
    observables_per_qudit = 2

    @classmethod
    def hashing_threshold(cls, dimension: int) -> float:
        return half_entropy_rate(whole_number("dimension", dimension, 2) ** 2)

    def num_detectors(self, code: Code) -> int:
        return code.num_z_checks + code.num_x_checks

    def channels(self, code: Code) -> list[Channels]:
        checks = [[code.z_checks, None], [None, code.x_checks]]
        logicals = [[code.z_logicals, None], [None, code.x_logicals]]
        by_qudit = np.arange(2 * code.num_qudits).reshape(2, -1).T.ravel()
        return [Channels(self.p, effects([*checks, *logicals])[by_qudit], generators=2)]
