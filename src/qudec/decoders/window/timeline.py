"""A model's faults in order of time, from which those of a few rounds are taken quickly."""

from typing import NamedTuple

import numpy as np

from qudec.decoders.window.rounds import detector_rounds
from qudec.models.codes.base import ABSENT
from qudec.models.model import ErrorModel
from qudec.support.algebra.ragged import Integers, owners, starts_of, taken_rows

HERALD = np.iinfo(np.int32).min  # stands for a herald's round in an excerpt


class Excerpt(NamedTuple):
    """The faults that touch some rounds, whole, as a model of the detectors that they need."""

    model: ErrorModel
    rounds: Integers  # by detector, counted from the first of those rounds
    is_last: bool  # whether no round follows
    detectors: Integers  # their numbers in the whole model
    faults: Integers  # likewise

    @property
    def key(self) -> tuple[str, bytes, bool]:
        """Equal for excerpts that differ only by a shift in time."""
        return self.model.content, self.rounds.tobytes(), self.is_last


class Timeline:
    """`span` is the most rounds by which two detectors of one generator lie apart."""

    def __init__(self, model: ErrorModel) -> None:
        self.model, self.rounds = model, detector_rounds(model)
        self.num_rounds = int(self.rounds.max()) + 1
        checks = np.flatnonzero(self.rounds != ABSENT)
        self._by_round = checks[np.argsort(self.rounds[checks], kind="stable")]
        self._round_starts = starts_of(self.rounds[checks], self.num_rounds)

        is_seen = model.targets < model.num_detectors
        rounds = self.rounds[model.targets[is_seen]]
        generators = owners(model.generator_starts)[is_seen]
        first, last = self._extremes(generators, rounds, len(model.generator_starts))
        self.span = int((last - first).max(initial=0))
        # The faults of one herald stay together, since each bears on the chances of the others.
        groups = np.where(model.heralds == ABSENT, np.arange(model.num_faults), -1 - model.heralds)
        groups = np.unique(groups, return_inverse=True)[1]
        own = groups[owners(model.fault_starts)[generators]]
        first, last = (each[groups] for each in self._extremes(own, rounds, model.num_faults))
        # A likely fault that no detector sees still changes the prediction, in the last window.
        is_likely_unseen = (last < 0) & (model.probabilities > 0.5) & (model.heralds == ABSENT)
        first[is_likely_unseen] = last[is_likely_unseen] = self.num_rounds - 1
        self._by_first = np.argsort(first, kind="stable")
        self._fault_starts = starts_of(first, self.num_rounds + 1)
        self._last, self._longest = last, int((last - first).max(initial=0))

        needed, is_heralded = np.full(self.num_rounds, model.num_detectors), model.heralds != ABSENT
        np.minimum.at(needed, self.rounds[checks], checks)
        is_heralded &= last >= 0
        np.minimum.at(needed, last[is_heralded], model.heralds[is_heralded])
        self._needed = np.minimum.accumulate(needed[::-1])[::-1]

    def first_detector(self, round_: int) -> int:
        return int(self._by_round[self._round_starts[round_]])

    def first_needed(self, round_: int) -> int:
        """The first detector that this round or a later one has, or needs as a herald."""
        return int(self._needed[min(round_, self.num_rounds - 1)])

    def excerpt(self, start: int, length: int) -> Excerpt:
        """That of `length` rounds from `start`, or of those that are left."""
        model, stop = self.model, min(start + length, self.num_rounds)
        near = self._by_first[slice(*self._fault_starts[[max(start - self._longest, 0), stop]])]
        faults = np.sort(near[self._last[near] >= start])
        fault_starts, generators = taken_rows(model.fault_starts, faults)
        generator_starts, entries = taken_rows(model.generator_starts, generators)
        targets, heralds = model.targets[entries], model.heralds[faults]
        is_seen = targets < model.num_detectors
        own = self._by_round[slice(*self._round_starts[[start, stop]])]
        detectors = np.unique(np.concatenate([own, targets[is_seen], heralds[heralds != ABSENT]]))
        observables = targets - model.num_detectors + len(detectors)
        taken = ErrorModel(
            model.dimension,
            len(detectors),
            model.num_observables,
            model.probabilities[faults],
            fault_starts,
            generator_starts,
            np.where(is_seen, np.searchsorted(detectors, targets), observables),
            model.coefficients[entries],
            parts=None if model.parts is None else model.parts[entries],
            places=faults if model.places is None else model.places[faults],
            place_word=model.place_word,
            tables=model.tables,
            table_of=model.table_of[faults],
            heralds=np.where(heralds == ABSENT, ABSENT, np.searchsorted(detectors, heralds)),
            misses=model.misses[detectors],
        )
        taken.coordinates = None if model.coordinates is None else model.coordinates[detectors]
        rounds = np.where(self.rounds[detectors] == ABSENT, HERALD, self.rounds[detectors] - start)
        return Excerpt(taken, rounds, stop == self.num_rounds, detectors, faults)

    def _extremes(
        self, groups: Integers, rounds: Integers, count: int
    ) -> tuple[Integers, Integers]:
        """Each group's first and last round. An empty one starts after the end, and ends at −1."""
        first, last = np.full(count, self.num_rounds), np.full(count, -1)
        np.minimum.at(first, groups, rounds)
        np.maximum.at(last, groups, rounds)
        return first, last
