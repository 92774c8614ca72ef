"""Sorts the outcomes of one fault by the detectors that they fire.

An *outcome* is one thing that a fault can do: a value on each of its targets. A fault's generators
fall into two *halves* that share no detector, such as those of its X and of its Z errors. A *shape*
is a set of effects of one half that all fire the same detectors. Faults repeat a few patterns on
different targets, so everything here is in a fault's own columns, with the detectors first.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from qudec.decoders.trellis.tuning import MOST_LETTERS
from qudec.models.fault_tables import Table, support
from qudec.support.algebra.ragged import Integers
from qudec.support.algebra.spans import howell_form, multiples

MOST_SHAPES = 256  # of one half
MOST_EFFECTS = 4096  # of one shape; those of a larger one are too unlikely, each alone, to matter

Rows = tuple[tuple[int, ...], ...]


class TooLargeError(Exception):
    """A model has more kinds of outcome than the trellis can search."""


@dataclass(frozen=True)
class PartShape:
    """The elements of the span of `rows` that fire every detector, or else the one row itself."""

    dimension: int
    rows: Rows
    num_detectors: int
    is_span: bool

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @cached_property
    def effects(self) -> Integers:
        """A row for each effect, unless the shape has `charts` in their place."""
        rows = np.array(self.rows, dtype=np.int64).reshape(max(len(self.rows), 1), self.width)
        if not self.is_span:
            return rows
        if self.dimension > MOST_LETTERS or _size(self.rows, self.dimension) > MOST_EFFECTS:
            return rows[:0]
        values = [range(_order(row, self.dimension)) for row in self.rows]
        effects = np.array(list(product(*values))[1:]) @ rows % self.dimension
        return np.asarray(effects[effects[:, : self.num_detectors].all(axis=1)])

    @cached_property
    def charts(self) -> Integers:
        """At large d: ways to find an effect from its charges on one or two detectors.

        A chart has the two detectors' columns, and then a row for each that is 1 there and 0 on the
        other. A line has the column −1 and a row of zeros in second place.
        """
        d, count, charts = self.dimension, self.num_detectors, set()
        for first in range(count if self.is_span and d > MOST_LETTERS else 0):
            order = [*range(first, count), *range(first), *range(count, self.width)]
            rows = _reduced(self.rows, order, d)
            pivots = [next(column for column in order if row[column]) for row in rows]
            leads = sorted(zip(pivots, rows, strict=True))
            if len(rows) <= 2 and all(pivot < count and row[pivot] == 1 for pivot, row in leads):
                (u, one), (v, other) = [*leads, (-1, (0,) * self.width)][:2]
                charts.add((u, v, *one, *other))
        return np.array(sorted(charts), dtype=np.int64).reshape(-1, 2 + 2 * self.width)

    @property
    def count(self) -> float:
        """How many effects it has; at large d, about."""
        return (self.dimension - 1.0) ** len(self.rows) if len(self.charts) else len(self.effects)


class Part(NamedTuple):
    """A shape on some of a fault's columns."""

    shape: PartShape
    columns: tuple[int, ...]


class Pattern(NamedTuple):
    """A fault's outcomes: each effect of one part with each of another, for all the `pairs`."""

    parts: list[Part]
    pairs: Integers
    chances: Table  # by pair: of each one of its outcomes, given that the fault fires
    combinations: Integers  # by pair: the first entry of the fault's table that gives it, or 0
    nothing: float  # the chance that it fires and adds nothing
    hides_logical_error: bool
    lopsidedness: float = 1  # the most by which two of its errors make a third likelier than it is


def pattern_of(generators: Integers, num_detectors: int, d: int, table: Table | None) -> Pattern:
    """The first of the parts is the empty one."""
    halves = _halves(generators[:, :num_detectors])
    hides = _hides_logical_error(generators, num_detectors, d)
    number = {_part((), num_detectors, d, is_span=False): 0}

    def numbers(parts: list[Part]) -> list[int]:
        return [number.setdefault(part, len(number)) for part in parts]

    if table is None:
        columns = range(generators.shape[1])
        spans = [_reduced(_as_rows(generators[half]), list(columns), d) for half in halves]
        choices = [[0, *numbers(_parts_of_span(rows, num_detectors, d))] for rows in spans]
        pairs = np.array(list(product(*choices)))
        chance = math.prod(1 / _size(rows, d) for rows in spans)
        chances, unused = np.full(len(pairs) - 1, chance), np.zeros(len(pairs) - 1, np.int64)
        return Pattern(list(number), pairs[1:], chances, unused, chance, hides)

    combinations, chances = support(table / table.sum())
    by_half = []
    for half in halves:
        effects, which = np.unique(
            combinations[:, half] @ generators[half] % d, axis=0, return_inverse=True
        )
        if len(effects) > MOST_EFFECTS:
            raise TooLargeError
        parts = [_part((row,), num_detectors, d, is_span=False) for row in _as_rows(effects)]
        by_half.append(np.array(numbers(parts))[which.ravel()])
    pairs, first, which = np.unique(
        np.column_stack(by_half), axis=0, return_index=True, return_inverse=True
    )
    chances, shows = np.bincount(which.ravel(), chances).astype(np.float64), pairs.any(axis=1)
    nothing = float(chances[~shows].sum())
    by_pair = pairs[shows], chances[shows], np.flatnonzero(table)[first[shows]]
    return Pattern(list(number), *by_pair, nothing, hides, _lopsidedness(table))


def _lopsidedness(table: Table) -> float:
    """
    >>> _lopsidedness(np.array([0, 1.0, 0])) > 1e9, round(_lopsidedness(np.array([0, 0.5, 0.5])), 9)
    (True, 0.5)
    """
    errors = table.copy()
    errors.flat[0] = 0
    twice = np.fft.ifftn(np.fft.fftn(errors) ** 2).real - 1e-15  # less the transform's rounding
    return float((twice / np.maximum(errors, 1e-100)).ravel()[1:].max())


def _hides_logical_error(generators: Integers, num_detectors: int, d: int) -> bool:
    """Whether a fault fires detectors, but a sum of its generators changes only observables.

    >>> _hides_logical_error(np.array([[1, 0], [1, 2]]), num_detectors=1, d=3)
    True
    """
    rows = _reduced(_as_rows(generators), list(range(generators.shape[1])), d)
    return num_detectors > 0 and not any(rows[-1][:num_detectors])


def _halves(on_detectors: Integers) -> list[Integers]:
    """Split the generators into two halves that share no detector."""
    group = np.arange(len(on_detectors))
    for column in on_detectors.T if len(group) > 1 else ():
        joined = np.isin(group, group[column != 0])
        group[joined] = group[joined].min(initial=len(group))
    turn = np.unique(group, return_inverse=True)[1] % 2
    return [np.flatnonzero(turn == half) for half in (0, 1)]


def _parts_of_span(rows: Rows, num_detectors: int, d: int) -> list[Part]:
    """The parts of a span. Each is the elements of a larger part that are 0 on some detector."""
    spans = [rows] if rows else []
    for span in spans:
        columns = list(range(len(span[0])))
        is_line = len(span) == 1 and all(math.gcd(value, d) in (1, d) for value in span[0])
        for zero in [] if is_line else _fired_columns(span, num_detectors):
            reduced = _reduced(span, [zero, *columns[:zero], *columns[zero + 1 :]], d)
            smaller = _reduced(tuple(row for row in reduced if not row[zero]), columns, d)
            if smaller and smaller not in spans:
                spans.append(smaller)
        if len(spans) > MOST_SHAPES:
            raise TooLargeError
    parts = [_part(span, num_detectors, d, is_span=True) for span in spans]
    return [part for part in parts if part.shape.count]


def _part(rows: Rows, num_detectors: int, d: int, is_span: bool) -> Part:
    columns = _fired_columns(rows, len(rows[0]) if rows else 0)
    rows = tuple(tuple(row[column] for column in columns) for row in rows if columns)
    is_span &= d > 2 or len(rows) > 1  # so that a qubit's flip has one shape, with a table too
    touched = sum(column < num_detectors for column in columns)
    return Part(_shape(d, rows, touched, is_span), tuple(columns))


_shape = lru_cache(maxsize=4096)(PartShape)  # so that equal shapes share their cached effects


def _fired_columns(rows: Rows, count: int) -> list[int]:
    return [column for column in range(count) if any(row[column] for row in rows)]


def _reduced(rows: Rows, order: list[int], d: int) -> Rows:
    """The Howell form, with the columns taken in this order."""
    sparse = ({place: row[c] for place, c in enumerate(order) if row[c]} for row in rows)
    places = sorted(range(len(order)), key=order.__getitem__)
    return tuple(tuple(row.get(place, 0) for place in places) for row in howell_form(sparse, d))


def _as_rows(matrix: Integers) -> Rows:
    return tuple(map(tuple, matrix.tolist()))


def _order(row: tuple[int, ...], d: int) -> int:
    return multiples({column: value for column, value in enumerate(row) if value}, d)


def _size(rows: Rows, d: int) -> int:
    return math.prod(_order(row, d) for row in rows)
