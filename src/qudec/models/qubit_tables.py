"""At d = 2, a fault with a table as independent flips: one for each non-zero combination."""

import numpy as np

from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import Table
from qudec.models.faults import Faults
from qudec.support.algebra.ragged import Integers, owners, taken_rows
from qudec.support.errors import LimitError

MOST_FLIPS = 1 << 25  # of a whole model
_LEAST_EXACT = 1e-7  # of a fault's chance: below it the first order is closer than logarithms are


def as_independent_flips(model: Faults) -> tuple[Faults, bool]:
    """The model with no table but those of varying faults, and whether its noise is the same.

    It is not if a table's errors exclude each other more than independent flips can. Each flip has
    a part for each of its generators, as stim's `^` gives a Y error.
    """
    is_split = (model.table_of != ABSENT) & (model.triggers == ABSENT)
    if not is_split.any():
        return model, True
    kept = np.flatnonzero(~is_split)
    fault_starts, generators = taken_rows(model.fault_starts, kept)
    # For each old generator that is taken: which it is, its part, and the new one that it joins.
    taken = [(generators, np.full(len(generators), ABSENT), np.arange(len(generators)))]
    sources, chances, count, is_exact = [kept], [model.probabilities[kept]], len(generators), True
    split = np.flatnonzero(is_split)
    split = split[np.argsort(model.table_of[split], kind="stable")]
    if np.array([table.size for table in model.tables])[model.table_of[split]].sum() > MOST_FLIPS:
        raise LimitError(
            f"This model's tables have over {MOST_FLIPS:,} errors in all.",
            "Lower the rounds, or split its faults.",
        )
    for faults in np.split(split, np.flatnonzero(np.diff(model.table_of[split])) + 1):
        table = model.tables[model.table_of[faults[0]]]
        distinct, which = np.unique(model.probabilities[faults], return_inverse=True)
        flips, are_exact = _flip_chances(table, distinct)
        fault, combination = np.nonzero(flips[which])
        flip, part = np.nonzero(np.column_stack(np.unravel_index(combination, table.shape)))
        taken.append((model.fault_starts[faults[fault[flip]]] + part, part, count + flip))
        sources.append(faults[fault])
        chances.append(2 * flips[which[fault], combination])
        count, is_exact = count + len(fault), is_exact and are_exact

    old, part, new = map(np.concatenate, zip(*taken, strict=True))
    starts, entries = taken_rows(model.generator_starts, old)
    source, added = np.concatenate(sources), count - len(generators)
    given = np.zeros(len(entries), np.int64) if model.parts is None else model.parts[entries]
    parts = np.where(part[owners(starts)] == ABSENT, given, part[owners(starts)])

    def of_kept(marks: Integers) -> Integers:
        return np.append(marks[kept], np.full(added, ABSENT))

    flipping = Faults(
        2,
        model.num_detectors,
        model.num_observables,
        np.concatenate(chances),
        np.append(fault_starts, fault_starts[-1] + 1 + np.arange(added)),
        starts[np.searchsorted(new, np.arange(count + 1))],
        model.targets[entries],
        model.coefficients[entries],
        parts=parts,
        places=source if model.places is None else model.places[source],
        place_word=model.place_word,
        tables=model.tables,
        table_of=of_kept(model.table_of),
        heralds=of_kept(model.heralds),
        misses=model.misses,
    )
    flipping.coordinates, flipping.triggers = model.coordinates, of_kept(model.triggers)
    return flipping, is_exact


def _flip_chances(table: Table, fires: Table) -> tuple[Table, bool]:
    """For each chance of firing, a row with the chance of each combination's flip.

    The logarithm of a character is linear in the flips' rates, −ln(1 − 2p)/2.
    """
    chances = fires[:, None] * table.ravel() / table.sum()
    errors = chances[:, 1:].sum(axis=1, keepdims=True)
    chances[:, :1] = np.maximum(1 - errors, 0)
    characters = _walsh(chances, table.shape)
    is_solved = (characters > 0).all(axis=1, keepdims=True) & (errors >= _LEAST_EXACT)
    rates = _walsh(np.log(np.where(is_solved, characters, 1)), table.shape) / table.size
    rates[np.abs(rates) < 1e-14] = 0
    by_odds = chances / np.maximum(chances + chances[:, :1], 1e-300)
    flips = np.where(is_solved, -np.expm1(-2 * np.maximum(rates, 0)) / 2, by_odds)
    flips[:, 0] = 0
    is_right = np.where(
        is_solved[:, 0], (rates[:, 1:] >= 0).all(axis=1), errors[:, 0] < _LEAST_EXACT
    )
    return flips, bool((is_right | (np.count_nonzero(chances[:, 1:], axis=1) == 1)).all())


def _walsh(rows: Table, shape: tuple[int, ...]) -> Table:
    axes = range(1, len(shape) + 1)
    return np.fft.fftn(rows.reshape(-1, *shape), axes=axes).real.reshape(rows.shape)
