"""The trellis as a first guess sees it.

For a shot in doubt, call `recall_or_start`. Unless that knew the answer, add the effects of the
guess with `add_term` and `end_effect`, and call `improve`.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

from qudec.decoders.trellis._messages cimport Messages
from qudec.decoders.trellis._order cimport OutcomeOrder
from qudec.decoders.trellis._search cimport Search
from qudec.decoders.trellis._shortlist cimport Entry, Outcome, Shortlist, Term
from qudec.decoders.trellis._sweep cimport StateSweep
from qudec.models._shots cimport Event, Shots
from qudec.support.native._modular cimport add_mod, value_t
from qudec.support.native._random cimport scramble

import numpy as np

MOST_ANSWERS = 1 << 16


cdef class Trellis(Workspace):
    def __init__(self, tables, budget, int instruction_set):
        self.shortlist = Shortlist(tables.families, tables.most_outcomes)
        self.messages = Messages(tables, budget, self.shortlist)
        self.search = Search(tables, self.messages)
        self.order = OutcomeOrder(tables.families, self.shortlist)
        self.sweep = StateSweep(tables, budget, self.order, instruction_set)
        self.rounds, self.sweeps = budget.rounds, budget.sweeps
        self.listed, self.spare_events = budget.listed, budget.spare_events
        self.takes_every_shot = tables.takes_every_shot
        self.one_fault_factor = tables.one_fault_factor
        count = MOST_ANSWERS >> (int(tables.families.num_observables) // 16).bit_length() or 1
        self.answers, self.answer_mask = <Answer*>self.allocate(count, sizeof(Answer)), count - 1
        self.predictions = <value_t*>self.allocate(
            count, self.shortlist.num_observables * sizeof(value_t)
        )
        if tables.is_biased_herald.any():
            self.is_biased_herald = <uint8_t*>self.hold(tables.is_biased_herald, np.uint8)
        self.heralds = <int*>self.allocate(self.shortlist.num_detectors, sizeof(int))
        self.values = <value_t*>self.allocate(len(tables.keys), sizeof(value_t))
        self.targets = <int*>self.allocate(3 * len(tables.keys), sizeof(int))
        self.terms = <Term*>self.allocate(len(tables.keys) + 1, sizeof(Term))

    cdef bint is_needed(self, Shots shots, int shot) noexcept nogil:
        """A first guess is too rough to be sure on some models, and at a biased herald."""
        cdef const Event* event
        if self.is_biased_herald:
            for event in shots.events[shots.starts[shot]:shots.starts[shot + 1]]:
                if self.is_biased_herald[event.detector]:
                    return True
        return self.takes_every_shot

    cdef bint may_be_one_fault(self, Shots shots, int shot) noexcept nogil:
        """Such shots set the failure rate under weak noise. They repeat, so they cost little."""
        cdef const Event* event
        cdef uint64_t support = 0
        if shots.starts[shot + 1] - shots.starts[shot] > self.search.most_events + 1:
            return False
        for event in shots.events[shots.starts[shot]:shots.starts[shot + 1]]:
            if not self.search.is_herald(event.detector):
                support += self.search.keys[event.detector]
        cdef int place = self.search.first_with(support)
        return not support or (
            place < self.search.num_families and self.search.supports[place] == support
        )

    cdef bint recall_or_start(
        self, Shots shots, int shot, value_t* prediction, double* gap
    ) noexcept nogil:
        """Write the kept answer to an equal shot, or else start on this one and return False."""
        cdef const Event* event
        cdef size_t width = self.shortlist.num_observables
        self.shot = 0
        for event in shots.events[shots.starts[shot]:shots.starts[shot + 1]]:
            self.shot += self.search.keys[event.detector] * event.charge
        self.shot = scramble(self.shot) | 1ULL << 63
        cdef size_t place = self.shot & self.answer_mask
        if self.answers[place].shot != self.shot:
            self.start(shots, shot)
            return False
        memcpy(prediction, self.predictions + place * width, width * sizeof(value_t))
        gap[0] = self.answers[place].gap
        return True

    cdef void start(self, Shots shots, int shot) noexcept nogil:
        cdef const Event* event
        cdef int detector
        for detector in self.shortlist.touched[:self.shortlist.num_touched]:
            self.messages.rest(detector)
        for detector in self.heralds[:self.num_heralds]:
            self.search.heed_herald(detector, False)
        self.search.forget()
        self.shortlist.clear()
        self.num_heralds, self.has_room = 0, True
        self.scale = self.one_fault_factor if self.may_be_one_fault(shots, shot) else 1
        self.shots_tried += 1
        for event in shots.events[shots.starts[shot]:shots.starts[shot + 1]]:
            if self.search.is_herald(event.detector):
                self.search.heed_herald(event.detector, True)
                self.heralds[self.num_heralds] = event.detector
                self.num_heralds += 1
            else:
                self.shortlist.add_event(event.detector, event.charge)
        self.messages.start()

    cdef void add_term(self, int target, int value) noexcept nogil:
        """Add to one effect of the guess. A target may have up to three terms."""
        self.targets[self.num_targets] = target
        self.num_targets += 1
        self.values[target] = add_mod(self.values[target], value, self.shortlist.dimension)

    cdef void end_effect(self) noexcept nogil:
        """All the effects of a guess must add up to the shot."""
        cdef int target, of_observables, count = 0, first_observable = self.shortlist.num_detectors
        for of_observables in range(2):
            for target in self.targets[:self.num_targets]:
                if self.values[target] and (target >= first_observable) == of_observables:
                    self.terms[count] = Term(target, self.values[target])
                    self.values[target] = 0
                    count += 1
        self.num_targets = 0
        if count:
            self.has_room &= self.search.add_guessed(self.terms, count)

    cdef bint sum_classes(self) noexcept nogil:
        """Return False if the shot is past the bounds on work and memory."""
        cdef int turn, most = self.shortlist.most_outcomes
        cdef double events = self.scale * (
            self.shortlist.num_events + self.num_heralds + self.spare_events
        )
        if not self.has_room:
            return False
        self.messages.favour_guess()
        for turn in range(self.rounds * self.sweeps):
            if turn % self.sweeps == 0:
                self.search.extend(<int>min(self.listed * events, most // 2))
                self.shortlist.link()
                self.shortlist.spell_all()
            self.messages.sweep(turn & 1)
        self.shortlist.drop_dead_ends()
        if not self.order.find():
            return False
        self.shortlist.spell_all()
        return self.sweep.run(self.scale)

    cdef void improve(self, value_t* prediction, double* gap) noexcept nogil:
        """Replace the guess's class and gap. Past the bounds its class stands, with no rival."""
        cdef size_t width = self.shortlist.num_observables, place = self.shot & self.answer_mask
        gap[0] = self.sweep.verdict(prediction) if self.sum_classes() else INFINITY
        self.answers[place] = Answer(self.shot, gap[0])
        memcpy(self.predictions + place * width, prediction, width * sizeof(value_t))

    cdef bint is_log_odds(self, double gap) noexcept nogil:
        """If not, the sum may have missed whole classes, and the guess's own gap counts too."""
        return gap < INFINITY and not self.shortlist.alphabets

    def log_odds(self, detectors, effects):
        """Each remaining class's log odds against the best, for one shot; None if out of bounds.

        `effects` are those of a guess, as maps from target to value.
        """
        cdef int state, best
        cdef Shots shots = Shots(self.shortlist.num_detectors, 0)
        cdef value_t[::1] row = np.append(detectors, 0).astype(np.int16)
        cdef value_t[::1] found = np.zeros(self.shortlist.num_observables + 1, dtype=np.int16)
        shots.append_row(&row[0], sizeof(value_t))
        self.start(shots, 0)
        for effect in effects:
            for target, value in effect.items():
                self.add_term(target, value)
            self.end_effect()
        if not self.sum_classes():
            return None
        by_class = {}
        best = min([self.sweep.costs[state] for state in range(self.sweep.num_states)])
        for state in range(self.sweep.num_states):
            self.sweep.write_class(state, &found[0])
            by_class[tuple(found)[:self.shortlist.num_observables]] = (
                (best - self.sweep.costs[state]) * self.sweep.nats_per_unit
            )
        return by_class

    def last_outcomes(self):
        """The last shot's ordered outcomes: each one's effect, fault, log odds and chance."""
        cdef const Outcome* outcome
        cdef const Entry* entry
        cdef int number
        found = []
        for number in self.order.outcomes[:self.order.count]:
            outcome, effect = self.shortlist.outcomes + number, {}
            for entry in self.shortlist.entries[outcome.first:outcome.stop]:
                effect[entry.target] = entry.value
            log_odds = -outcome.cost * self.sweep.nats_per_unit
            found.append((effect, outcome.fault, log_odds, outcome.chance))
        return found
