"""A model's faults in the form that a sweep takes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import gcd, prod

import numpy as np

from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import support
from qudec.models.model import ErrorModel
from qudec.support.algebra.spans import Row, added, howell_form, multiples, scaled

ROUNDING = 1e-15  # what is left of a probability of 0 after it is written as q


@dataclass(frozen=True)
class Fault:
    """Adds nothing with probability `clean`, and each other element of its span with `faulty`.

    One with a table or a herald lists its `elements` instead, each with its probability. The herald
    is among their targets, and not among those of `rows`.
    """

    rows: list[Row]  # an echelon basis
    clean: float
    faulty: float
    elements: list[tuple[Row, float]] | None = None

    @cached_property
    def targets(self) -> list[int]:
        rows = self.rows if self.elements is None else [row for row, _ in self.elements]
        return sorted({target for row in rows for target in row})

    @property
    def is_line(self) -> bool:
        """Whether the span is the d distinct multiples of one row."""
        return not self.elements and len(self.rows) == 1 and self.rows[0][self.targets[0]] == 1


def span_size(rows: list[Row], d: int) -> int:
    return prod(multiples(row, d) for row in rows)


def distinct_faults(model: ErrorModel) -> list[Fault]:
    """The faults that do something, with those of one span merged."""
    d = model.dimension
    by_span: dict[object, Fault] = {}
    for index, (q, generators) in enumerate(model.faults()):
        if (model.table_of[index], model.heralds[index]) != (ABSENT, ABSENT):
            if q and (listed := _listed(model, index, generators)).elements:
                by_span[index] = listed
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


def count_elements(model: ErrorModel) -> float:
    """At most how many `distinct_faults` lists."""
    supports = np.array([*map(np.count_nonzero, model.tables), 0])
    spans = float(model.dimension) ** np.minimum(np.diff(model.fault_starts), 60)
    erased = spans[(model.heralds != ABSENT) & (model.table_of == ABSENT)]
    return float(supports[model.table_of].sum() + erased.sum())


def _listed(model: ErrorModel, index: int, generators: list[Row]) -> Fault:
    d, q, herald = model.dimension, float(model.probabilities[index]), int(model.heralds[index])
    table = np.ones((d,) * len(generators))
    if model.table_of[index] != ABSENT:
        table = model.tables[model.table_of[index]]
    chances: dict[frozenset[tuple[int, int]], float] = defaultdict(float)
    for values, chance in zip(
        *(each.tolist() for each in support(table / table.sum())), strict=True
    ):
        element = {} if herald == ABSENT else {herald: 1}
        for value, generator in zip(values, generators, strict=True):
            element = added(element, generator, value, d) if value else element
        chances[frozenset(element.items())] += q * chance
    clean = 1 - q + chances.pop(frozenset(), 0)
    elements = [(dict(sorted(element)), chance) for element, chance in chances.items()]
    rows = [{t: value for t, value in element.items() if t != herald} for element, _ in elements]
    return Fault(howell_form(rows, d), clean, 0, elements)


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
