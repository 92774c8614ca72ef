"""What each fault of a model can do, and how likely that is.

An *outcome* of a fault is a value for each of its generators. Its *effect* is what those add to
the detectors and observables, and its *cost* is −ln of its probability.
"""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np
from scipy.sparse import csr_matrix

from qudec.models.centring import centred
from qudec.models.codes.base import ABSENT
from qudec.models.faults import LEAST_CHANCE, Faults
from qudec.models.heralds import firing_chances
from qudec.support.algebra.modular_matrix import Matrix
from qudec.support.algebra.ragged import Integers, owners
from qudec.support.algebra.spans import Row, added, echelon, remainder, scaled

Outcome = tuple[int, ...]
Value = TypeVar("Value")

FORBIDDEN = 1e6  # the cost of an outcome that cannot occur
_ROUNDING = 1e-12  # by which a chance of 1 − q + q/d^k may miss 0


class Span:
    """The sums of some `rows` over Z_d, whose targets lie below `width`."""

    def __init__(self, rows: Sequence[Row], width: int, d: int) -> None:
        # Each row gets a target of its own, which counts its uses. Later rows are cancelled first.
        self._width, self._first, self._d = width, width + len(rows), d
        self._basis = echelon(({**row, self._first - n: 1} for n, row in enumerate(rows)), d)

    def factors(self, total: Row) -> dict[int, int] | None:
        """How often to take each row to get `total`, by its number, with early rows preferred.

        >>> Span([{0: 2}, {0: 1, 1: 1}], width=2, d=4).factors({0: 3, 1: 1}) == {0: 1, 1: 1}
        True
        """
        left = remainder(total, self._basis, self._d)
        if left and min(left) < self._width:
            return None
        return {self._first - target: self._d - value for target, value in left.items()}


class _OnDemand(dict[int, Value], Generic[Value]):
    """A value for each fault or target, made when it is first read. A shot reads few of them."""

    def __init__(self, make: Callable[[int], Value]) -> None:
        self._make = make

    def __missing__(self, key: int) -> Value:
        self[key] = value = self._make(key)
        return value


class Outcomes:
    """The outcomes of a model's faults.

    A fault that `is_heralded` never fires unseen, and its chance is given that its herald reads 1.
    That of a fault whose herald may miss is given that it reads 0, until `given` says otherwise.
    """

    def __init__(self, model: Faults) -> None:
        self.model, self.d = model, model.dimension
        self.width = model.num_detectors + model.num_observables
        self.matrix = model.generator_matrix()
        self.fault_of = owners(model.fault_starts)  # by generator
        # The last entries are for the faults without a herald, which are always unseen.
        any_fires = np.append(firing_chances(model), 1)[model.heralds]
        misses, q = np.append(model.misses, 1)[model.heralds], model.probabilities
        self.is_heralded = misses == 0
        self._if_seen = np.divide(q, any_fires, out=np.ones(len(q)), where=any_fires > 0)
        unseen = q * misses / np.maximum(1 - any_fires * (1 - misses), LEAST_CHANCE)
        self.fires = np.where(self.is_heralded, self._if_seen, unseen)

        entries = self.matrix.tocoo()
        faults = self.fault_of[entries.row]
        kept = model.probabilities[faults] > 0
        places = entries.col[kept], faults[kept]
        by_target = csr_matrix((entries.data[kept] > 0, places), (self.width, model.num_faults))
        starts, members = by_target.indptr, by_target.indices
        self.touching = _OnDemand(lambda t: set(members[starts[t] : starts[t + 1]].tolist()))
        self.generators = _OnDemand(self._generators)
        self.targets = _OnDemand(lambda fault: set[int]().union(*self.generators[fault]))
        self.nearby = _OnDemand(lambda target: self.reach(self.touching[target]))
        self._spans = _OnDemand(lambda fault: Span(self.generators[fault], self.width, self.d))
        self._by_effect = _OnDemand(self._likeliest_by_effect)
        self.usual = self._usual()

    def given(self, faults: Integers) -> "Outcomes":
        """The outcomes in a shot where the heralds of these faults read 1."""
        if self.is_heralded[faults].all():
            return self
        other = copy.copy(self)
        other.fires = self.fires.copy()
        other.fires[faults] = self._if_seen[faults]
        return other

    def zero(self, fault: int) -> Outcome:
        return (0,) * len(self.generators[fault])

    def reach(self, faults: set[int]) -> set[int]:
        """The detectors that these faults can change."""
        targets = set[int]().union(*(self.targets[fault] for fault in faults))
        return {target for target in targets if target < self.model.num_detectors}

    def effect(self, fault: int, outcome: Outcome) -> Row:
        total: Row = {}
        for generator, value in zip(self.generators[fault], outcome, strict=True):
            if value:
                total = added(total, generator, value, self.d)
        return total

    def cost(self, fault: int, outcome: Outcome) -> float:
        q, table = float(self.fires[fault]), self.model.table_of[fault]
        share = self.d ** -len(outcome) if table == ABSENT else self.model.tables[table][outcome]
        chance = q * share + (0 if any(outcome) else 1 - q)
        is_possible = chance > (_ROUNDING if q > 1 and not any(outcome) else 0)
        return -math.log(chance) if is_possible else FORBIDDEN

    def listed(self, fault: int) -> list[Outcome]:
        """The outcomes that a fault with a table allows."""
        table = self.model.tables[self.model.table_of[fault]]
        outcomes = {self.zero(fault), *map(tuple, np.argwhere(table).tolist())}
        return sorted(each for each in outcomes if self.cost(fault, each) < FORBIDDEN)

    def giving(self, fault: int, effect: Row) -> Outcome | None:
        """A likely outcome that has this effect, if the fault allows one."""
        if self.model.table_of[fault] != ABSENT:
            return self._by_effect[fault].get(frozenset(effect.items()))
        if (factors := self._spans[fault].factors(effect)) is None:
            return None
        outcome = tuple(factors.get(n, 0) for n in range(len(self.generators[fault])))
        return outcome if factors or self.cost(fault, outcome) < FORBIDDEN else None

    def row(self, generator: int) -> Row:
        return _sparse_row(self.matrix, generator)

    def _generators(self, fault: int) -> list[Row]:
        return list(map(self.row, range(*self.model.fault_starts[fault : fault + 2])))

    def _likeliest_by_effect(self, fault: int) -> dict[frozenset[tuple[int, int]], Outcome]:
        outcomes = sorted(self.listed(fault), key=lambda each: -self.cost(fault, each))
        return {frozenset(self.effect(fault, each).items()): each for each in outcomes}

    def _usual(self) -> dict[int, Outcome]:
        """A likeliest outcome of each fault for which that is not 0."""
        values, starts = centred(self.model).usual, self.model.fault_starts
        values[starts[:-1][(self.fires > 1) & (np.diff(starts) > 0)]] = 1
        faults = np.unique(self.fault_of[values != 0]).tolist()
        return {f: tuple(values[starts[f] : starts[f + 1]].tolist()) for f in faults}


def multiples_of_rows(matrix: Matrix, factors: Integers, d: int) -> list[Row]:
    """Each row whose factor is not 0, times that factor."""
    rows = np.flatnonzero(factors).tolist()
    return [scaled(_sparse_row(matrix, row), int(factors[row]), d) for row in rows]


def _sparse_row(matrix: Matrix, row: int) -> Row:
    own = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return dict(zip(matrix.indices[own].tolist(), matrix.data[own].tolist(), strict=True))
