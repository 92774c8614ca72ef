"""A circuit's leaks as faults: exactly where that can be done, and else approximately.

A leak that surely lasts until a reset, and meets at most one herald, is one uniform fault: on its
qudit, and on each partner that it scrambles. Any other is cut at its heralds. What reaches a herald
is again such a fault, and the rest is a small fault for each qudit that is scrambled.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudec.models._leaks import Moment
from qudec.models.circuits.effects import Effects
from qudec.models.circuits.timelines import Timelines
from qudec.models.codes.base import ABSENT
from qudec.models.faults import MAX_GENERATORS, Faults
from qudec.models.formats import limits
from qudec.models.leaks import Leaks
from qudec.support.algebra.ragged import Integers

_MOST_GATES = MAX_GENERATORS // 2 - 1  # of one fault
_MOST_UNHERALDED_GATES = 8  # since decoders must take such a fault whole


class _Fault(NamedTuple):
    moment: int  # where it strikes first
    q: float
    rows: list[int]  # its generators
    herald: int = ABSENT


def leak_faults(
    timelines: Timelines, effects: Effects, private: Integers, others: Faults, lines: Integers
) -> tuple[Faults, Integers]:
    """The faults, and the site of each among the CHANNEL steps.

    Args:
        timelines, effects: The circuit's.
        private: The generators that add 1 to a detector which nothing else touches.
        others: The circuit's other faults.
        lines: The line of each CHANNEL step.
    """
    matrix = effects.generators
    first_rows = np.zeros(len(effects.sites) + 1, int)
    first_rows[effects.sites] = effects.starts[:-1]
    rows = first_rows[timelines.sites]
    heralds = np.full(matrix.shape[0], ABSENT)
    heralds[private] = matrix.indices[matrix.indptr[private]]
    found = _FaultsOfLeaks(timelines, rows, np.diff(matrix.indptr) > 0, heralds)
    for life in timelines.lives():
        found.add_life(life)
        limits.check_limit("faults", others.num_faults + len(found.faults), limits.MAX_FAULTS)
    faults = [each for each in found.faults if each.rows or each.herald != ABSENT]
    sites = timelines.sites[[each.moment for each in faults]]
    generators = matrix[np.array([row for each in faults for row in each.rows], int)]
    misses = np.zeros(others.num_detectors)
    misses[list(found.misses)] = list(found.misses.values())
    model = Faults(
        others.dimension,
        others.num_detectors,
        others.num_observables,
        [each.q for each in faults],
        np.cumsum([0, *(len(each.rows) for each in faults)]),
        generators.indptr,
        generators.indices,
        generators.data,
        places=lines[sites],
        heralds=np.array([each.herald for each in faults], int),
        misses=misses,
    )
    if not found.is_exact:
        model.leaks = Leaks(timelines.moments, timelines.chances, rows, matrix, others)
    return model, sites


class _FaultsOfLeaks:
    def __init__(
        self, timelines: Timelines, rows: Integers, has_effect: NDArray[np.bool_], heralds: Integers
    ) -> None:
        """`rows` is by moment. The last two are by row."""
        self.faults: list[_Fault] = []
        self.misses: dict[int, float] = {}
        self.is_exact = True
        self._moments: list[int] = timelines.moments.tolist()
        self._chances: list[float] = timelines.chances.tolist()
        self._rows: list[int] = rows.tolist()
        self._has_effect: list[bool] = has_effect.tolist()
        self._heralds: list[int] = heralds.tolist()

    def add_life(self, life: range) -> None:
        records = [at for at in self._among(life, Moment.HERALD) if self._generators(at)]
        heralds = [at for at in records if self._heralds[self._rows[at]] != ABSENT]
        gates = self._among(life, Moment.SCRAMBLE)
        relaxes = [at for at in self._among(life, Moment.RELAX) if self._chances[at]]
        rest = range(heralds[-1] if heralds else life.start, life.stop)
        first_unheralded = min(self._among(rest, Moment.LEAK), default=life.stop)
        if (
            relaxes
            or len(records) > min(len(heralds), 1)
            or len(gates) > _MOST_GATES
            or sum(gate > first_unheralded for gate in gates) > _MOST_UNHERALDED_GATES
        ):
            self.is_exact = False
            return self._approximate(life, records, heralds, gates, relaxes)
        if heralds:
            self._add_nested(life, dict.fromkeys(range(life.start, heralds[0]), 1.0), heralds[0])
        self._add_nested(rest, dict.fromkeys(rest, 1.0), None)

    def _approximate(
        self,
        life: range,
        records: list[int],
        heralds: list[int],
        gates: list[int],
        relaxes: list[int],
    ) -> None:
        leaked, chance = {}, 0.0  # that the qudit is leaked just before each moment
        for at in life:
            leaked[at] = chance
            if self._moments[at] == Moment.LEAK:
                chance += (1 - chance) * self._chances[at]
            elif self._moments[at] == Moment.RELAX:
                chance *= 1 - self._chances[at]
        left = {at: leaked[at] for at in gates}  # what no heralded fault holds
        left |= {at: self._chances[at] for at in self._among(life, Moment.LEAK)}
        start = life.start
        for herald in heralds:
            stop = herald
            if herald == heralds[-1]:  # it also tells of the gates after it
                later = gates[bisect_left(gates, herald) :][_MOST_GATES // 2 :]
                stop = min(at for at in [*relaxes, *later, life.stop] if at > herald)
            if (excess := bisect_left(gates, stop) - _MOST_GATES) > 0:
                start = max(start, gates[excess - 1] + 1)
            lasts, chance = {}, 1.0  # that a leak at each moment lasts until the herald
            for at in reversed(range(start, herald)):
                chance *= 1 - self._chances[at] * (self._moments[at] == Moment.RELAX)
                lasts[at] = chance
                if at in left:
                    left[at] *= 1 - chance
            for at in self._among(range(herald, stop), Moment.SCRAMBLE):
                left[at] -= leaked[herald]
            partners = self._add_nested(range(start, stop), lasts, herald)
            if leaked[start]:
                self._add(herald, leaked[start] * chance, partners, herald)
            start = herald + 1
        left |= {at: leaked[at] * (1 - self._chances[at]) for at in set(records) - set(heralds)}
        for at in sorted(left):
            if left[at] > 0:
                self._add(at, left[at], self._generators(at), None)

    def _add_nested(self, span: range, lasts: dict[int, float], herald: int | None) -> list[int]:
        """A fault to the end of the span for each LEAK in `lasts`. Returns the partners' rows.

        Together with its partners, a qudit's own errors at a later LEAK span the same as at an
        earlier one, unless it is read or mixed between them. Taking the later ones nests the lists.
        """
        partners: list[int] = []
        own, first = None, len(self.faults)
        for at in reversed(span):
            if self._moments[at] == Moment.SCRAMBLE:
                partners = self._generators(at) + partners
            elif self._moments[at] in (Moment.READ, Moment.MIX):
                own = None
            elif self._moments[at] == Moment.LEAK and at in lasts:
                own = self._generators(at) if own is None else own
                self._add(at, self._chances[at] * lasts[at], partners + own, herald)
        self.faults[first:] = self.faults[first:][::-1]
        return partners

    def _add(self, at: int, q: float, rows: list[int], herald: int | None) -> None:
        detector = ABSENT
        if herald is not None:
            detector = self._heralds[self._rows[herald]]
            self.misses[detector] = self._chances[herald]
        self.faults.append(_Fault(at, q, rows, detector))

    def _generators(self, at: int) -> list[int]:
        """The rows that have an effect: of a herald's record, or of a qudit's X and Z."""
        first, count = self._rows[at], 1 if self._moments[at] == Moment.HERALD else 2
        return [row for row in range(first, first + count) if self._has_effect[row]]

    def _among(self, span: range, kind: Moment) -> list[int]:
        return [at for at in span if self._moments[at] == kind]
