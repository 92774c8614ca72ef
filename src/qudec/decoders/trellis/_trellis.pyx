"""The trellis as a first guess sees it.

For a shot in doubt, call `recall_or_start`. Unless that knew the answer, add the effects of the
guess with `add_term` and `end_effect`, and call `improve`. They must add up to the shot.
For a solution in place of its class, call `start` first and `pass_best_path` last.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

from qudec.decoders._effects cimport EffectSink, Term
from qudec.decoders._priors cimport ShotsWithPriors
from qudec.decoders.trellis._messages cimport Messages
from qudec.decoders.trellis._order cimport OutcomeOrder
from qudec.decoders.trellis._search cimport Search
from qudec.decoders.trellis._shortlist cimport Entry, Outcome, Shortlist
from qudec.decoders.trellis._sweep cimport StateSweep
from qudec.models._shots cimport Event, Shots
from qudec.support.native._modular cimport value_t
from qudec.support.native._random cimport scramble

import numpy as np

MOST_ANSWERS = 1 << 16


cdef uint64_t hash_of_priors(ShotsWithPriors shots, int shot, uint64_t start) noexcept nogil:
    cdef const double* chance
    cdef uint64_t bits
    for chance in shots.chances_of(shot)[:shots.num_columns * shots.width]:
        memcpy(&bits, chance, sizeof(bits))
        start = scramble(start) + bits
    return start


cdef class Trellis(EffectSink):
    def __init__(self, tables, budget, int instruction_set, bint keeps_paths=False):
        families = tables.families
        EffectSink.__init__(
            self, families.dimension, families.num_detectors, families.num_observables
        )
        self.shortlist = Shortlist(tables.families, tables.most_outcomes)
        self.messages = Messages(tables, budget, self.shortlist)
        self.search = Search(tables, self.messages)
        self.order = OutcomeOrder(tables.families, self.shortlist)
        self.sweep = StateSweep(tables, budget, self.order, instruction_set, keeps_paths)
        self.rounds, self.sweeps = budget.rounds, budget.sweeps
        self.listed, self.spare_events = budget.listed, budget.spare_events
        self.lost_share = budget.lost_share
        self.takes_every_shot = tables.takes_every_shot
        self.one_fault_factor = tables.one_fault_factor
        count = MOST_ANSWERS >> (int(tables.families.num_observables) // 16).bit_length() or 1
        self.answers, self.answer_mask = <Answer*>self.allocate(count, sizeof(Answer)), count - 1
        self.predictions = <value_t*>self.allocate(
            count, self.shortlist.num_observables * sizeof(value_t)
        )
        self.is_herald = <uint8_t*>self.hold(tables.is_herald, np.uint8)

    cdef bint is_needed(self, Shots shots, int shot) noexcept nogil:
        """A first guess is too rough to be sure on some models, and where a table's fault fired."""
        return self.takes_every_shot or self.search.varying.has_bias(shots, shot)

    cdef bint may_be_one_fault(self, Shots shots, int shot) noexcept nogil:
        """Such shots set the failure rate under weak noise. They repeat, so they cost little.

        With priors they do not repeat, and count as any other shot.
        """
        cdef const Event* event
        cdef uint64_t support = 0
        if self.search.varying.has_columns and not self.takes_every_shot:
            return False
        if shots.starts[shot + 1] - shots.starts[shot] > self.search.most_events + 1:
            return False
        for event in shots.events[shots.starts[shot]:shots.starts[shot + 1]]:
            if not self.is_herald[event.detector]:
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
        if self.search.varying.has_columns:
            self.shot = hash_of_priors(<ShotsWithPriors>shots, shot, self.shot)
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
        self.search.heed_priors(shots, shot)
        self.search.forget()
        self.shortlist.clear()
        self.has_room = True
        self.scale = self.one_fault_factor if self.may_be_one_fault(shots, shot) else 1
        self.is_guess_rough = self.is_needed(shots, shot)
        self.shots_tried += 1
        for event in shots.events[shots.starts[shot]:shots.starts[shot + 1]]:
            if not self.is_herald[event.detector]:
                self.shortlist.add_event(event.detector, event.charge)
        self.messages.start()

    cdef void take(self, const Term* terms, int count) noexcept nogil:
        self.has_room &= self.search.add_guessed(terms, count)

    cdef bint sum_classes(self) noexcept nogil:
        """Return False if the shot is past the bounds on work and memory."""
        cdef int turn, most = self.shortlist.most_outcomes
        cdef double events = self.scale * (
            self.shortlist.num_events + self.search.varying.mean_fired + self.spare_events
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
        return self.sweep.run(self.scale, 1 if self.is_guess_rough else self.lost_share)

    cdef void improve(self, value_t* prediction, double* gap) noexcept nogil:
        """Replace the guess's class and gap. Past the bounds its class stands, with no rival."""
        cdef size_t width = self.shortlist.num_observables, place = self.shot & self.answer_mask
        gap[0] = self.sweep.verdict(prediction) if self.sum_classes() else INFINITY
        self.answers[place] = Answer(self.shot, gap[0])
        memcpy(self.predictions + place * width, prediction, width * sizeof(value_t))

    cdef bint pass_best_path(self, EffectSink sink) noexcept nogil:
        """Give the `sink` the likeliest class's outcomes. Past the bounds, return False."""
        cdef const Outcome* outcome
        cdef const Entry* entry
        if not self.sum_classes():
            return False
        cdef int link = self.sweep.paths[self.sweep.likeliest()]
        while link:
            outcome = self.shortlist.outcomes + self.sweep.links[link].outcome
            for entry in self.shortlist.entries[outcome.first:outcome.stop]:
                sink.add_term(entry.target, entry.value)
            sink.end_effect()
            link = self.sweep.links[link].earlier
        return True

    cdef bint saw_rival(self, double gap) noexcept nogil:
        """If not, the gap is only as far as the sweep sees."""
        return gap < self.sweep.width * self.sweep.nats_per_unit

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
