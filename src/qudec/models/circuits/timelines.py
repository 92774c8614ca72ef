"""The moments of a circuit that bear on leakage, for one qudit after the other."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qudec.models._leaks import Moment
from qudec.models.circuits._steps import Action
from qudec.models.circuits.program import ACTION, FIRST, Program
from qudec.models.codes.base import ABSENT
from qudec.support.algebra.ragged import Floats, Integers


@dataclass(frozen=True, eq=False)
class Timelines:
    """Each qudit's moments are in order of time, and end in a RELAX whose chance is 1."""

    moments: Integers
    chances: Floats  # to leak, to miss or to relax
    sites: Integers  # of a LEAK, a SCRAMBLE or a HERALD: its place among the CHANNEL steps
    records: Integers  # of a HERALD or a READ: its place in the raw record
    num_records: int

    def lives(self) -> Iterator[range]:
        """The moments from each first LEAK up to the RELAX at which it is surely over."""
        ends = np.flatnonzero((self.moments == Moment.RELAX) & (self.chances == 1))
        leaks = np.flatnonzero(self.moments == Moment.LEAK)
        own_ends, firsts = np.unique(ends[np.searchsorted(ends, leaks)], return_index=True)
        return map(range, leaks[firsts].tolist(), own_ends.tolist())

    @cached_property
    def heralds_by_record(self) -> Integers:
        """For each record, that of the nearest herald which can see its qudit's leak, or −1."""
        found = np.full(self.num_records, ABSENT)
        is_read = np.isin(self.moments, [Moment.READ, Moment.HERALD]).tolist()
        sees = ((self.moments == Moment.HERALD) & (self.chances < 1)).tolist()
        for life in self.lives():
            if heralds := [moment for moment in life if sees[moment]]:
                for read in (moment for moment in life if is_read[moment]):
                    nearest = heralds[np.abs(np.subtract(heralds, read)).argmin()]
                    found[self.records[read]] = self.records[nearest]
        return found


def timelines_of(program: Program) -> Timelines:
    actions = program.steps[:, ACTION]
    places = np.flatnonzero(actions == Action.MOMENT)
    places = places[np.argsort(program.steps[places, FIRST], kind="stable")]
    _, _, sources, moments = program.steps[places].T
    # The last entry is for a reset, which names no instruction.
    given = [*(each.arguments[0] if each.arguments else 0 for each in program.instructions), 1]
    has_chance = np.isin(moments, [Moment.LEAK, Moment.HERALD, Moment.RELAX])
    sites, records = (
        np.searchsorted(np.flatnonzero(actions == action), places) - 1
        for action in (Action.CHANNEL, Action.MEASURE)
    )
    chances = np.array(given, float)[sources] * has_chance
    return Timelines(moments, chances, sites, records, program.counts[Action.MEASURE])
