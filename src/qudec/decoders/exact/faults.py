"""A model's faults in the form that a sweep takes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import gcd, prod
from typing import Any

import numpy as np

from qudec.decoders.exact.weights import Linear
from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import support
from qudec.models.faults import Faults
from qudec.support.algebra.spans import Row, added, howell_form, multiples, scaled

ROUNDING = 1e-15  # what is left of a probability of 0 after it is written as q


@dataclass(frozen=True)
class Fault:
    """Adds nothing with probability `clean`, and each other element of its span with `faulty`.

    One with a table or a herald lists its `elements` instead, each with its probability. The herald
    is among their targets, and not among those of `rows`.
    """

    rows: list[Row]  # an echelon basis
    clean: Any  # each of these weights is a float, or else a Linear
    faulty: Any
    elements: list[tuple[Row, Any]] | None = None

    @cached_property
    def targets(self) -> list[int]:
        rows = self.rows if self.elements is None else [row for row, _ in self.elements]
        return sorted({target for row in rows for target in row})

    @property
    def is_line(self) -> bool:
        """Whether the span is the d distinct multiples of one row."""
        return not self.elements and len(self.rows) == 1 and self.rows[0][self.targets[0]] == 1

    @property
    def is_mostly_clean(self) -> bool:
        """Whether, in every shot, no element is likelier than nothing."""
        if isinstance(self.clean, Linear):
            return bool(self.clean.index == self.faulty.index)  # both follow a q of at most 1
        return bool(self.clean >= self.faulty)


def span_size(rows: list[Row], d: int) -> int:
    return prod(multiples(row, d) for row in rows)


def distinct_faults(model: Faults, by_value: bool = False) -> list[Fault]:
    """The faults that do something, with those of one span or of one herald merged."""
    d = model.dimension
    by_span: dict[object, Fault] = {}
    faults, sharers = list(model.faults()), defaultdict(list)
    for index in np.flatnonzero((model.heralds != ABSENT) & (model.probabilities > 0)).tolist():
        sharers[model.heralds[index]].append(index)
    for index, (q, generators) in enumerate(faults):
        if (column := int(model.triggers[index]) - model.num_detectors) >= 0:
            if (given := _with_prior(model, index, generators, column, by_value)).rows:
                by_span[index] = given
            continue
        if (model.table_of[index], model.heralds[index]) != (ABSENT, ABSENT):
            group = sharers.get(model.heralds[index], [index])
            if q and index == group[0]:
                listed = _listed(model, {each: faults[each] for each in group})
                by_span |= {index: listed} if listed.elements else {}
            continue
        rows = howell_form([scaled(generator, 1, d) for generator in generators], d)
        if not q or not rows:
            continue
        size = span_size(rows, d)
        faulty = q / size
        clean = 0.0 if q > 1 and 1 - q + faulty < ROUNDING else 1 - q + faulty
        span = tuple(frozenset(row.items()) for row in rows)
        if twin := by_span.get(span):
            both = faulty * twin.faulty
            clean, faulty = (
                clean * twin.clean + (size - 1) * both,
                clean * twin.faulty + faulty * twin.clean + (size - 2) * both,
            )
        by_span[span] = Fault(rows, clean, faulty)
    return list(by_span.values())


def count_elements(model: Faults) -> float:
    """At most how many `distinct_faults` works out."""
    supports = np.array([*map(np.count_nonzero, model.tables), 0])
    spans = float(model.dimension) ** np.minimum(np.diff(model.fault_starts), 60)
    sizes = np.where(model.table_of == ABSENT, spans, supports[model.table_of])
    is_heralded = model.heralds != ABSENT
    logs = np.bincount(model.heralds[is_heralded], np.log(sizes[is_heralded]))
    by_herald = np.exp(np.minimum(logs[model.herald_detectors], 600)).round()
    return float(supports[model.table_of[~is_heralded]].sum() + by_herald.sum())


def _effects(model: Faults, index: int, generators: list[Row]) -> list[tuple[Row, float]]:
    """Each combination's effect, and its chance given that the fault fires."""
    d, effects = model.dimension, []
    table = np.ones((d,) * len(generators))
    if model.table_of[index] != ABSENT:
        table = model.tables[model.table_of[index]]
    combinations, chances = support(table / table.sum())
    for values, chance in zip(combinations.tolist(), chances.tolist(), strict=True):
        effect: Row = {}
        for value, generator in zip(values, generators, strict=True):
            effect = added(effect, generator, value, d) if value else effect
        effects.append((effect, chance))
    return effects


def _listed(model: Faults, faults: dict[int, tuple[float, list[Row]]]) -> Fault:
    """One fault with a table, or all the faults of one herald, as a list of what they add up to."""
    d, herald, clean = model.dimension, int(model.heralds[min(faults)]), 1.0
    chances: dict[frozenset[tuple[int, int]], float] = {}  # where at least one has fired
    for index, (q, generators) in faults.items():
        before = [({}, clean), *((dict(key), chance) for key, chance in chances.items())]
        chances = defaultdict(float, {key: (1 - q) * chance for key, chance in chances.items()})
        for effect, chance in _effects(model, index, generators):
            for earlier, weight in before:
                chances[frozenset(added(earlier, effect, 1, d).items())] += weight * q * chance
        clean *= 1 - q
    rows, miss = howell_form(map(dict, chances), d), 1 if herald == ABSENT else model.misses[herald]
    seen = [(key | {(herald, 1)}, (1 - miss) * chance) for key, chance in chances.items()]
    clean += miss * chances.pop(frozenset(), 0)
    unseen = [(key, miss * chance) for key, chance in chances.items()]
    return Fault(rows, clean, 0, [(dict(sorted(key)), each) for key, each in seen + unseen if each])


def _with_prior(
    model: Faults, index: int, generators: list[Row], column: int, by_value: bool
) -> Fault:
    """A fault whose chances are those of one `column` of each shot's priors."""
    d = model.dimension
    rows = howell_form([scaled(generator, 1, d) for generator in generators], d)
    if by_value:
        clean, *others = (Linear(0, 1, column * d + value) for value in range(d))
        effects = [scaled(generators[0], value, d) for value in range(1, d)]
        elements = list(zip(effects, others, strict=True))
        return Fault(rows, clean, others[0]) if d == 2 else Fault(rows, clean, 0, elements)
    if model.table_of[index] == ABSENT:
        each = 1 / span_size(rows, d)
        return Fault(rows, Linear(1, each - 1, column), Linear(0, each, column))
    fired = [(row, Linear(0, each, column)) for row, each in _effects(model, index, generators)]
    return Fault(howell_form((row for row, _ in fired), d), Linear(1, -1, column), 0, fired)


class Deferral:
    """Adds multiples of detectors to the observables, so that early rows leave them alone.

    The detectors' values are known, so this only renames the classes. On a planar code it moves
    the observable to the boundary where the sweep ends, which saves a factor d of states.
    """

    def __init__(self, rows: Iterable[Row], num_detectors: int, d: int) -> None:
        self._d = d
        self.shifts: dict[int, Row] = {}  # what a unit of each detector adds to the observables
        for row in rows:
            new = [target for target in row if target < num_detectors and target not in self.shifts]
            self.shifts.update({detector: {} for detector in new})
            if free := [detector for detector in new if gcd(row[detector], d) == 1]:
                effect = {t: value for t, value in self.row(row).items() if t >= num_detectors}
                self.shifts[free[0]] = scaled(effect, -pow(row[free[0]], -1, d), d)

    def row(self, row: Row) -> Row:
        shifted = row
        for target, value in row.items():
            if shift := self.shifts.get(target):
                shifted = added(shifted, shift, value, self._d)
        return shifted

    def fault(self, fault: Fault) -> Fault:
        rows = [self.row(row) for row in fault.rows]
        if rows == fault.rows:
            return fault
        elements = fault.elements and [(self.row(row), chance) for row, chance in fault.elements]
        return replace(fault, rows=rows, elements=elements)
