"""Noise on the data in which some errors are likelier than others, with perfect measurements."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from qudec.models.codes.base import Code
from qudec.models.fault_tables import ROUNDING, Table, checked_weights, require_table_dimension
from qudec.models.noise.base import ratio
from qudec.models.noise.code_capacity import CodeCapacityNoise


class ShiftNoise(CodeCapacityNoise):
    """Each qudit suffers X or X⁻¹, each with probability p/2.

    Args:
        p: The probability of an error on each data qudit.
        erasure: The share of p that is a heralded erasure instead, from 0 to 1.

    >>> ShiftNoise(0.1).error_table(5).tolist()
    [0.0, 0.5, 0.0, 0.0, 0.5]
    """

    name = "shift"
    paulis = 1
    has_tables = True

    def error_table(self, dimension: int) -> Table:
        return np.bincount([1, dimension - 1], minlength=dimension) / 2


@dataclass(frozen=True)
class BiasedNoise(CodeCapacityNoise):
    """The pure Z errors together are `bias` times as likely as all the other errors together.

    Within each of the two groups, all errors are as likely.

    Args:
        p: The probability of an error on each data qudit.
        bias: 1/d is depolarizing noise, and infinity leaves only Z errors.
        erasure: The share of p that is a heralded erasure instead, from 0 to 1.

    >>> BiasedNoise(0.1, bias=3).error_table(2).tolist()
    [[0.0, 0.75], [0.125, 0.125]]
    """

    bias: float = 100.0

    name = "biased"
    always_recorded = ("bias",)
    observables_per_qudit = paulis = 2
    has_tables = True

    def __post_init__(self) -> None:
        super().__post_init__()
        given: object = self.bias
        is_infinite = given in ("inf", math.inf) if isinstance(given, str | float) else False
        object.__setattr__(self, "bias", math.inf if is_infinite else ratio("bias", given))

    def error_table(self, dimension: int) -> Table:
        require_table_dimension(dimension)
        others = 1 / (1 + self.bias)
        table = np.full((dimension, dimension), others / (dimension * (dimension - 1)))
        table[0] = (1.0 if self.bias == math.inf else self.bias * others) / (dimension - 1)
        table[0, 0] = 0
        return table


@dataclass(frozen=True, init=False)
class PauliNoise(CodeCapacityNoise):
    """Each qudit suffers X^a Z^b with a chance in proportion to table[a][b], and p in all.

    Args:
        table: Shape (d, d). Its first entry, the chance of no error, may be written as 0.
        p: The probability of an error on each data qudit. None: the table holds the chances.
        erasure: The share of p that is a heralded erasure instead, from 0 to 1.

    >>> PauliNoise([[0.75, 0.125], [0.125, 0]]).p
    0.25
    """

    table: tuple[tuple[float, ...], ...] = ()

    name = "pauli"
    observables_per_qudit = paulis = 2
    has_tables = True

    def __init__(self, table: Any = (), p: float | None = None, *, erasure: float = 0.0) -> None:
        weights = _checked_square(table)
        object.__setattr__(self, "table", tuple(map(tuple, weights.tolist())))
        super().__init__(_own_p(weights) if p is None else p, erasure=erasure)

    def check(self, code: Code) -> None:
        self.error_table(code.dimension)

    def error_table(self, dimension: int) -> Table:
        if len(self.table) != dimension:
            raise ValueError(
                f"this table of pauli noise is {len(self.table)} × {len(self.table)}, but the "
                f"dimension is {dimension}. It needs d rows of d chances, so give each d its own."
            )
        table = np.array(self.table)
        table[0, 0] = 0
        table /= table.max()  # so that the sum cannot overflow
        return np.asarray(table / table.sum())


def _checked_square(table: Any) -> Table:
    weights = checked_weights(table)
    if weights.ndim != 2 or len(set(weights.shape)) != 1 or len(weights) < 2:
        raise ValueError(
            "the table of pauli noise must have d rows of d chances, with that of X^a Z^b in row a "
            f"and column b; got the shape {weights.shape}."
        )
    require_table_dimension(len(weights))
    if not weights.ravel()[1:].any():
        raise ValueError("this table is empty: it gives a chance to no error but the identity.")
    return weights


def _own_p(weights: Table) -> float:
    p, total = float(weights.ravel()[1:].sum()), float(weights.sum())
    if total > 1 + ROUNDING or (weights[0, 0] and total < 1 - ROUNDING):
        raise ValueError(
            f"this table's chances add up to {total:g}, not 1. Correct them, or give `p`, and the "
            "errors are scaled to that."
        )
    return min(p, 1.0)
