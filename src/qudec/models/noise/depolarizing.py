"""Depolarizing noise on the data, with perfect measurements."""

from qudec.models.noise.code_capacity import CodeCapacityNoise


class DepolarizingNoise(CodeCapacityNoise):
    """Each qudit suffers each of the d² − 1 errors X^j Z^k with probability p/(d² − 1).

    >>> round(DepolarizingNoise.hashing_threshold(2), 4)
    0.1893
    """

    name = "depolarizing"
    observables_per_qudit = paulis = 2
