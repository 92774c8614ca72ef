"""All the outcomes of a model, in a form whose size does not grow with d.

A *part* is a shape on some targets. A *family* is two parts, of which one may be empty: each sum of
an effect of the one and an effect of the other is an outcome, and all of those have the same odds.
At d = 2, each error of a .dem is a family of one outcome.

The outcomes of one fault exclude each other. For a weak fault that is a small correction, and it
matters more that many faults have the same outcomes. So weak faults are *pooled*: their outcomes
count as independent, and equal families add their odds. A fault is not pooled if its table all but
rules out the sum of two of its errors, since the correction is then no longer small.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.trellis import tuning
from qudec.decoders.trellis.shapes import PartShape, Pattern, TooLargeError, pattern_of
from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import Table
from qudec.models.faults import Faults
from qudec.models.varying import LEAST_REST, Varying, are_erasures
from qudec.support.algebra.ragged import Integers, equal_rows, owners, starts_of, taken_rows

MOST_FAMILIES = 1 << 24  # before equal ones are pooled
MOST_LISTED_EFFECTS = 1 << 26  # of all parts, since a search goes through them


@dataclass(frozen=True, eq=False)
class Families:
    """Parts are in order of shape, and part 0 is the empty one."""

    dimension: int
    num_detectors: int
    num_observables: int
    shapes: list[PartShape]
    shape_of: Integers  # by part
    target_starts: Integers  # by part
    targets: Integers
    parts: Integers  # by family: its two parts
    odds: Table  # by family: of one outcome, against nothing; if it varies, as the model has it
    faults: Integers  # by family: a number that those of one fault share, or ABSENT if pooled
    varying: Varying  # one row for each family of a fault that varies between shots
    hides_logical_error: bool  # in some fault, as shapes.py defines it; a graph cannot show that

    @classmethod
    def of(cls, model: Faults, most_pooled_chance: float) -> "Families":
        """Raises TooLargeError before it takes the memory of more than MOST_FAMILIES."""
        shapes = {PartShape(model.dimension, (), 0, is_span=False): 0}
        none = np.zeros(0, dtype=np.int64)
        blocks = [(np.zeros(1, np.int64), none, none.reshape(0, 2), np.zeros(0), none)]
        rows = [(none, none, np.zeros((0, 2)), none.reshape(0, 2))]
        num_parts, num_families, hides_logical_error = 1, 0, False
        for pattern, alike in _patterns(model):
            count, own = len(alike.faults), pattern.parts[1:]
            if (num_families := num_families + count * len(pattern.pairs)) > MOST_FAMILIES:
                raise TooLargeError
            hides_logical_error |= pattern.hides_logical_error
            numbers = [shapes.setdefault(part.shape, len(shapes)) for part in own]
            firsts = num_parts - 1 + len(own) * np.arange(count)[:, None, None]
            num_parts += count * len(own)

            q, is_fixed = model.probabilities[alike.faults], model.triggers[alike.faults] == ABSENT
            nothing = np.maximum(1 - q + q * pattern.nothing, LEAST_REST)
            is_pooled = (1 - nothing < most_pooled_chance) & is_fixed
            is_pooled &= q / nothing * pattern.lopsidedness < tuning.MOST_SECOND_ORDER
            blocks.append(
                (
                    np.tile(np.array(numbers, np.int64), count),
                    alike.targets[:, [column for part in own for column in part.columns]].ravel(),
                    np.where(pattern.pairs > 0, firsts + pattern.pairs, 0).reshape(-1, 2),
                    np.outer(q / nothing, pattern.chances).ravel(),
                    np.repeat(np.where(is_pooled, ABSENT, alike.numbers), len(pattern.pairs)),
                )
            )
            rows.append(_varying_rows(pattern, alike.faults, is_fixed, num_families))
        shape_of, targets, parts, odds, faults = map(np.concatenate, zip(*blocks, strict=True))
        varying_faults, unmerged, chances, sources = map(np.concatenate, zip(*rows, strict=True))

        starts = np.append(0, np.cumsum(np.array([shape.width for shape in shapes])[shape_of]))
        number, kept = equal_rows(starts, targets, shape_of[owners(starts)])
        order = np.argsort(shape_of[kept], kind="stable")
        kept, parts = kept[order], np.sort(np.argsort(order)[number][parts], axis=1)
        if (
            np.array([len(shape.effects) for shape in shapes])[shape_of[kept]].sum()
            > MOST_LISTED_EFFECTS
        ):
            raise TooLargeError
        starts, entries = taken_rows(starts, kept)
        keys = np.where(
            faults == ABSENT, parts[:, 1] << 32 | parts[:, 0], -1 - np.arange(len(odds))
        )
        _, first, family = np.unique(keys, return_index=True, return_inverse=True)
        return cls(
            model.dimension,
            model.num_detectors,
            model.num_observables,
            list(shapes),
            shape_of[kept],
            starts,
            targets[entries],
            parts[first],
            np.bincount(family, odds, len(first)).astype(np.float64),
            faults[first],
            Varying.of(model, varying_faults, family[unmerged], chances, sources),
            hides_logical_error,
        )

    def by_detector(self, values: Table) -> Table:
        """Sum a value of each family's outcomes over those that fire each detector."""
        counts = np.array([shape.count for shape in self.shapes], np.float64)[self.shape_of]
        totals = np.repeat(values * counts[self.parts].prod(axis=1), 2)
        by_part = np.bincount(self.parts.ravel(), totals, len(counts))
        sums = np.bincount(self.targets, by_part[owners(self.target_starts)], self.num_detectors)
        return sums[: self.num_detectors].astype(np.float64)


def _varying_rows(
    pattern: Pattern, faults: Integers, is_fixed: NDArray[np.bool_], stop: int
) -> tuple[Integers, Integers, Table, Integers]:
    """The arguments of `Varying.of` for faults whose families are the last ones before `stop`."""
    families = np.arange(stop - len(faults) * len(pattern.pairs), stop)
    fault, pair = np.nonzero(np.outer(~is_fixed, np.ones(len(pattern.pairs), np.bool_)))
    chances = np.column_stack([np.full(len(pair), pattern.nothing), pattern.chances[pair]])
    sources = np.outer(pattern.combinations[pair], [0, 1])
    return faults[fault], families[fault * len(pattern.pairs) + pair], chances, sources


class _Alike(NamedTuple):
    """The faults of one pattern."""

    faults: Integers
    numbers: Integers  # these differ between the generators of an erasure too
    targets: Integers  # a row for each


def _patterns(model: Faults) -> Iterator[tuple[Pattern, _Alike]]:
    """Group the faults by pattern.

    Each generator of an erasure takes a uniform value, and so counts as a fault of its own.
    """
    matrix, fault_of = model.generator_matrix(), owners(model.fault_starts)
    is_first = (np.diff(fault_of, prepend=-1) != 0) | are_erasures(model)[fault_of]
    firsts, rows = np.flatnonzero(is_first), owners(matrix.indptr)
    faults, own, width = fault_of[firsts], (np.cumsum(is_first) - 1)[rows], matrix.shape[1]

    touched, position = np.unique(own * width + matrix.indices, return_inverse=True)
    starts, touched_starts = starts_of(own, len(faults)), starts_of(touched // width, len(faults))
    touched, sizes = touched % width, np.diff(firsts, append=len(fault_of))
    rows, columns = rows - firsts[own], position - touched_starts[own]
    kinds = 2 * model.table_of[faults][own] + (matrix.indices < model.num_detectors)
    pattern, _ = equal_rows(starts, rows, columns, matrix.data, kinds)

    active = np.flatnonzero((model.probabilities[faults] > 0) & (np.diff(starts) > 0))
    active = active[np.argsort(pattern[active], kind="stable")]
    for members in np.split(active, np.flatnonzero(np.diff(pattern[active], prepend=-1)))[1:]:
        example = members[0]
        entries = slice(starts[example], starts[example + 1])
        local = np.zeros((sizes[example], columns[entries].max() + 1), dtype=np.int64)
        local[rows[entries], columns[entries]] = matrix.data[entries]
        targets = touched[touched_starts[members, None] + np.arange(local.shape[1])]
        table = model.table_of[faults[example]]
        found = pattern_of(
            local,
            int(np.count_nonzero(targets[0] < model.num_detectors)),
            model.dimension,
            None if table == ABSENT else model.tables[table],
        )
        yield found, _Alike(faults[members], members, targets)
