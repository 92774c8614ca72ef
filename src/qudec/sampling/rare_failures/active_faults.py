"""A model as splitting reads it: which faults can fire, at what odds, and with what effect."""

import copy
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qudec.models._outcomes import Outcomes
from qudec.models.faults import Faults
from qudec.support.algebra.ragged import Floats, Integers, owners, starts_of

CERTAIN = 36.0  # the log-odds of a fault that always fires: no double tells its chance from 1


@dataclass(frozen=True)
class Level:
    """A distribution of shots, in which the faults fire independently."""

    log_odds: Floats  # that each fault fires
    value_logs: Floats  # the log of each table's chances, one table after the other

    @property
    def hazards(self) -> Floats:
        """−ln of the chance that each fault does not fire."""
        return np.log1p(np.exp(self.log_odds))


class ActiveFaults:
    """The faults that can change a shot, in the order of their first detectors.

    Here a fault *fires* when it shows: it adds a non-zero combination of its generators, or it
    has a herald. So its chance is at most 1, whatever its q.

    A *contact* is a fault with one of its targets, and holds the entries between the two. A
    *pivot* is an entry on a detector whose coefficient has an inverse, the first of its contact:
    its generator's value can be chosen to put any charge there.
    """

    def __init__(self, model: Faults) -> None:
        fix = "Count its failures in sampled shots instead, as a study does by default."
        model.require_exact("Splitting", fix)
        if not model.has_plain_heralds:
            raise ValueError(
                "Splitting needs each herald to have one fault and never to miss it, and this "
                f"model has heralds that are shared or may miss, as those of leakage do. {fix}"
            )
        self.dimension = model.dimension
        self.num_detectors, self.num_observables = model.num_detectors, model.num_observables
        matrix = model.generator_matrix().tocoo()
        owner = owners(model.fault_starts)[matrix.row]
        heralds, generators = model.heralds, np.diff(model.fault_starts)
        chances = np.minimum(Outcomes(model).chances, 1.0)
        nowhere = self.num_detectors + self.num_observables
        first_targets = np.where(heralds >= 0, heralds, nowhere)
        first_targets[owner] = nowhere
        np.minimum.at(first_targets, owner, matrix.col)
        order = np.argsort(first_targets, kind="stable")
        self.faults = order[((chances > 0) & (first_targets < nowhere))[order]]  # in the model
        self.generators, self.heralds = generators[self.faults], heralds[self.faults]
        self.width = 1 + int(self.generators.max(initial=0))  # of an event

        self._list_tables(model.tables, model.table_of[self.faults])
        with np.errstate(divide="ignore"):
            log_odds = np.log(chances[self.faults]) - np.log1p(-chances[self.faults])
        self.log_odds: Floats = np.minimum(log_odds, CERTAIN)

        number = np.full(model.num_faults, -1)
        number[self.faults] = np.arange(len(self))
        entries = np.flatnonzero(number[owner] >= 0)
        entries = entries[
            np.lexsort((matrix.row[entries], matrix.col[entries], number[owner][entries]))
        ]
        self.entry_generators = (matrix.row - model.fault_starts[owner])[entries]
        self.coefficients = matrix.data[entries].astype(np.int64)
        self._list_contacts(number[owner][entries], matrix.col[entries])

    def __len__(self) -> int:
        return len(self.faults)

    @property
    def is_certain(self) -> NDArray[np.bool_]:
        return self.log_odds >= CERTAIN

    @property
    def level(self) -> Level:
        return Level(self.log_odds, self.value_logs)

    def boosted(self, log_boost: float) -> "ActiveFaults":
        """The same faults, with the odds of each multiplied by one factor."""
        other = copy.copy(self)
        other.log_odds = self.log_odds + log_boost
        return other

    def _list_tables(self, tables: tuple[Floats, ...], table_of: Integers) -> None:
        """Without a herald the zero combination does not show, so a table may be needed twice."""
        is_tabled = table_of >= 0
        kinds, kind_of = np.unique(
            (2 * table_of + (self.heralds >= 0))[is_tabled], return_inverse=True
        )
        flat = [tables[kind // 2].astype(np.float64).ravel() for kind in kinds]
        for table, kind in zip(flat, kinds, strict=True):
            table[0] *= kind % 2
        self.table_starts = np.cumsum([0, *map(len, flat)])
        self.table_of = np.full(len(self), -1)
        self.table_of[is_tabled] = kind_of
        with np.errstate(divide="ignore"):
            self.value_logs: Floats = np.log(np.concatenate([[], *(t / t.sum() for t in flat)]))

    def _list_contacts(self, faults: Integers, targets: Integers) -> None:
        """From each entry's fault and target, sorted by both."""
        is_first = (np.diff(faults, prepend=-1) != 0) | (np.diff(targets, prepend=-1) != 0)
        self.entry_starts = np.append(np.flatnonzero(is_first), len(faults))
        self.contact_starts = starts_of(faults[is_first], len(self))
        self.contact_targets = targets[is_first]

        d = self.dimension
        units = np.flatnonzero((np.gcd(self.coefficients, d) == 1) & (targets < self.num_detectors))
        contacts, first = np.unique((np.cumsum(is_first) - 1)[units], return_index=True)
        entries = units[first]
        distinct, which = np.unique(self.coefficients[entries], return_inverse=True)
        inverses = np.array([pow(int(each), -1, d) for each in distinct], np.int64)[which]
        self.pivots = np.column_stack(
            [faults[entries], contacts, self.entry_generators[entries], inverses]
        )
        self.pivot_starts = starts_of(faults[entries], len(self))
        self.pivots_by_detector = np.argsort(targets[entries], kind="stable")
        self.detector_starts = starts_of(targets[entries], self.num_detectors)

    @property
    def swap_logs(self) -> Floats:
        """Each fault's constant term in the log of a swap's Metropolis–Hastings ratio.

        A swap leaves by one of the pivots, and arrives with all values but one drawn uniformly.
        Without a table, the values' own chance is constant too.
        """
        combinations = self.generators * math.log(self.dimension)
        zero = np.where(self.heralds >= 0, 0.0, np.exp(-combinations))
        per_combination = np.where(self.table_of >= 0, combinations, -np.log1p(-zero))
        return np.asarray(per_combination - np.log(np.maximum(np.diff(self.pivot_starts), 1)))
