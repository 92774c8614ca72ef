"""Depolarizing noise on the data, with perfect measurements."""

from qudec.models.noise.code_capacity import CodeCapacityNoise


class DepolarizingNoise(CodeCapacityNoise):
    """Each qudit suffers each of the d² − 1 errors X^j Z^k with probability p/(d² − 1).

    Args:
        p: The probability of an error on each data qudit.
        erasure: The share of p that is a heralded erasure instead, from 0 to 1.

    >>> round(DepolarizingNoise(p=0.1).hashing_bound(dimension=2), 4)
    0.1893
    """

    name = "depolarizing"
    observables_per_qudit = paulis = 2
