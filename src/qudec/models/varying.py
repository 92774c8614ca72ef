"""Faults whose chances vary from shot to shot, as a decoder's own tables see them.

A varying fault has a *trigger*: its herald, or its column of the priors that come with a batch.
A decoder leaves these faults out of its fixed odds, and adds their odds in each shot to the
*places* that they hit, which are its pieces, its lines or its families of outcomes.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.support.algebra.ragged import Floats, Integers, starts_of, taken_rows

LEAST_REST = 1e-30  # a certain fault keeps this chance not to fire, so that it has odds


@dataclass(frozen=True, eq=False)
class Varying:
    """A row for each varying fault and each place that it hits, in order of trigger.

    `chances` has the chance of each value of the place, given that the fault fires. If it has only
    two columns, the second is for each value but 0. `sources` has the same shape. It holds the
    value of the fault's generator that gives each, for priors that come by value.
    """

    num_detectors: int
    triggers: Integers  # a herald, or num_detectors plus a column of the priors
    fired_odds: Floats  # given the herald; with priors, the model's own
    is_biased: NDArray[np.bool_]  # the fault has a table, under which some errors are likelier
    places: Integers
    chances: Floats
    sources: Integers

    @classmethod
    def of(
        cls, model: Faults, faults: Integers, places: Integers, chances: Floats, sources: Integers
    ) -> Self:
        order = np.argsort(model.triggers[faults], kind="stable")
        faults = faults[order]
        q = model.probabilities[faults]
        is_biased = np.array([*(not np.allclose(t, t.flat[0]) for t in model.tables), False])
        return cls(
            model.num_detectors,
            model.triggers[faults],
            q / np.maximum(1 - q, LEAST_REST),
            is_biased[model.table_of[faults]],
            places[order],
            chances[order],
            sources[order],
        )

    @property
    def is_given(self) -> NDArray[np.bool_]:
        """By row: whether its chance comes with the priors, and not from a herald."""
        return self.triggers >= self.num_detectors

    @property
    def is_by_value(self) -> bool:
        """Whether the values of a place, apart from 0, may have different odds."""
        return bool(self.chances.shape[1] > 2)

    def moved(self, old: Integers, new: Integers) -> Self:
        """The rows on other places: those on old[i] go to new[i], and the others are dropped."""
        order = np.argsort(old, kind="stable")
        starts = starts_of(old, 1 + int(self.places.max(initial=0)))
        runs, entries = taken_rows(starts, self.places)
        rows = np.repeat(np.arange(len(self.places)), np.diff(runs))
        return replace(self.taken(rows), places=new[order[entries]])

    def taken(self, rows: Integers) -> Self:
        count, *by_row = vars(self).values()
        return type(self)(count, *(each[rows] for each in by_row))

    def telling_chances(self, fixed_odds: Floats, num_columns: int) -> Floats:
        """For each column of the priors, the q at which it would double the odds of some place."""
        least, given = np.full(num_columns, np.inf), self.is_given
        with np.errstate(divide="ignore"):
            by_row = fixed_odds[self.places[given]] / self.chances[given, 1:].max(axis=1)
        np.fmin.at(least, self.triggers[given] - self.num_detectors, by_row)
        return least


def are_erasures(model: Faults) -> NDArray[np.bool_]:
    """By fault: whether its herald says for certain that each of its generators is uniform."""
    is_certain = (model.heralds != ABSENT) & (model.probabilities == 1)
    return np.asarray(is_certain & (model.table_of == ABSENT))
