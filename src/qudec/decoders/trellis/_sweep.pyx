"""Sums the odds of all errors that the ordered outcomes make, class by class.

A *step* is a pooled outcome, or the outcomes of one fault. A *state* is the letters of the open
detectors and the observables so far. Its *cost* is −log of its summed odds, plus a look-ahead for
each open detector: how unlikely the later steps are to bring it what it lacks. Each step leaves a
state as it is, or branches a new one, and equal states add. Only the cheapest states are kept.
"""

from libc.math cimport M_LN2
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from qudec.decoders.trellis._order cimport OutcomeOrder
from qudec.decoders.trellis._shortlist cimport LETTERS, Entry, Outcome, Shortlist
from qudec.support.native._modular cimport add_mod, value_t
from qudec.support.native._none cimport NONE

import numpy as np

from qudec.decoders.trellis.tables import UNITS_PER_BIT

cdef enum:
    MOST_SLOTS = 2048  # detectors that are open at once
    SLOTS_PER_WORD = 8
    MOST_COST = 1 << 27  # of a live state, above the best: far from DEAD, whatever a step adds
    SUM_STEP_BITS = 8  # `sum_table` has an entry for every 2⁸ units
    SUM_ENTRIES = 1024
    CUT_BUCKETS = 64
    MOST_LINKS = 1 << 23

cdef float LEAST_CHANCE = 1e-18


cdef inline int summed_cost(StateSweep self, int a, int b) noexcept nogil:
    """The cost of the sum of two odds."""
    cdef double distance = abs(a - b) * self.sum_scale
    if distance >= (SUM_ENTRIES - 1) << SUM_STEP_BITS:
        return min(a, b)
    cdef const int32_t* near = self.sum_table + (<int>distance >> SUM_STEP_BITS)
    cdef int rest = <int>distance & ((1 << SUM_STEP_BITS) - 1)
    return min(a, b) - near[0] - ((near[1] - near[0]) * rest >> SUM_STEP_BITS)


cdef inline int plan_at(StateSweep self, int letters) noexcept nogil:
    """List the steps and their visits from the last back, with look-aheads. Count the steps."""
    cdef const int* order = self.order.outcomes
    cdef const Outcome* outcome
    cdef const Entry* entry
    cdef Track* track
    cdef float* own
    cdef const float* later
    cdef float[LETTERS] at_end
    cdef float odds, total
    cdef int32_t bits
    cdef int index, letter, visit, steps = 0, count = 0, place = self.order.count
    for letter in range(LETTERS):
        at_end[letter] = letter == 0
    for index in self.shortlist.touched[:self.shortlist.num_touched]:
        self.tracks[index] = Track(NONE, NONE, 0, 0)
    self.step_starts[0], self.visit_starts[0] = place, 0
    while place:
        place -= 1
        outcome = self.shortlist.outcomes + order[place]
        for entry in self.shortlist.entries[outcome.first:outcome.observables]:
            track = self.tracks + entry.target
            visit = track.visit
            if visit < self.visit_starts[steps]:
                self.visits[count] = Visit(entry.target, visit)
                later = self.chances + visit * letters if visit != NONE else &at_end[0]
                for letter in range(letters):
                    self.chances[count * letters + letter] = later[letter]
                track.visit, count = count, count + 1
            own, visit = self.chances + track.visit * letters, self.visits[track.visit].later
            later = self.chances + visit * letters if visit != NONE else &at_end[0]
            # Halfway between the belief and the prior, since the beliefs alone are too sure.
            odds = (entry.told + outcome.odds) / (2 - entry.told)
            for letter in range(letters):
                own[letter] += odds * later[entry.after[letter]]
        if place and outcome.fault != NONE:
            if self.shortlist.outcomes[order[place - 1]].fault == outcome.fault:
                continue
        for visit in range(self.visit_starts[steps], count):
            own, total = self.chances + visit * letters, 0
            for letter in range(letters):
                total += own[letter]
            total = 1 / total
            for letter in range(letters):
                odds = own[letter] = max(own[letter] * total, LEAST_CHANCE)
                memcpy(&bits, &odds, sizeof(bits))  # a positive float's bits are nearly its log
                self.aheads[visit * letters + letter] = <int>(
                    (0x3F800000 - bits) * self.look_ahead_scale
                )
        steps += 1
        self.step_starts[steps], self.visit_starts[steps] = place, count
    return steps


cdef int plan(StateSweep self) noexcept nogil:
    if self.letters == 2:
        return plan_at(self, 2)
    if self.letters == 3:
        return plan_at(self, 3)
    return plan_at(self, self.letters)


cdef inline bint take_slot(StateSweep self, int detector) noexcept nogil:
    """Open a detector: give it a place in the states. Return False if too many are open."""
    cdef int slot, first = (self.num_columns - self.first_slot_column) * SLOTS_PER_WORD
    if not self.num_free:
        if first == MOST_SLOTS:
            return False
        memset(self.columns + <size_t>self.num_columns * self.room, 0, 4 * self.num_states)
        self.num_columns += 1
        for slot in range(first + SLOTS_PER_WORD - 1, first - 1, -1):
            self.free_slots[self.num_free], self.residues[slot] = slot, 0
            self.num_free += 1
    self.num_free -= 1
    slot = self.tracks[detector].slot = self.free_slots[self.num_free]
    self.tracks[detector].mask = self.residues[slot] ^ self.shortlist.sites[detector].letter
    return True


cdef inline const int32_t* ahead_after(StateSweep self, int visit) noexcept nogil:
    cdef int later = self.visits[visit].later
    return &self.closed[0] if later == NONE else self.aheads + later * self.letters


cdef inline void fill_lookup(
    StateSweep self, Lookup* lookup, int visit, const uint8_t* after, int letters
) noexcept nogil:
    """The change of a detector's look-ahead, under an outcome or, with no `after`, under none."""
    cdef const Track* track = self.tracks + self.visits[visit].detector
    cdef const int32_t* old = self.aheads + visit * letters
    cdef const int32_t* new = ahead_after(self, visit)
    cdef int letter, mask = track.mask
    lookup.words = self.columns + <size_t>(
        self.first_slot_column + track.slot // SLOTS_PER_WORD
    ) * self.room
    lookup.shift = 4 * (track.slot % SLOTS_PER_WORD)
    for letter in range(letters):
        lookup.costs[letter ^ mask] = new[after[letter] if after else letter] - old[letter]
    if letters == LETTERS and after:
        for letter in range(letters):
            if after[letter] == LETTERS - 1:
                lookup.costs[letter ^ mask] = DEAD


cdef inline int list_changes(StateSweep self, const Outcome* outcome) noexcept nogil:
    """Where in a state an outcome acts, and how. Return the number of such places."""
    cdef const Entry* entry
    cdef const Track* track
    cdef Change* change = self.changes
    cdef int place, each = self.observables_per_word, bits = self.observable_bits
    for entry in self.shortlist.entries[outcome.first:outcome.stop]:
        if entry.target < self.shortlist.num_detectors:
            track = self.tracks + entry.target
            place = self.first_slot_column + track.slot // SLOTS_PER_WORD
            change[0] = Change(
                self.columns + <size_t>place * self.room, self.keys[entry.target], entry.after,
                4 * (track.slot % SLOTS_PER_WORD), LETTERS - 1, track.mask, 0, 0,
            )
        else:
            place = entry.target - self.shortlist.num_detectors
            change[0] = Change(
                self.columns + <size_t>(2 + place // each) * self.room, self.keys[entry.target],
                NULL, place % each * bits, (1 << bits) - 1, 0, entry.value, 0,
            )
        change += 1
    return outcome.stop - outcome.first


cdef inline void extend_path(StateSweep self, int state, int parent, int outcome) noexcept nogil:
    if self.paths and self.num_links < MOST_LINKS:
        self.links[self.num_links] = Link(outcome, self.parent_paths[parent])
        self.paths[state] = self.num_links
        self.num_links += 1


cdef inline int branch(StateSweep self, int parent, int outcome, int num_changes) noexcept nogil:
    """Add a state's branch to the equal state, or make it a new one. NONE if there is no room."""
    cdef Change* change
    cdef uint32_t* columns = self.columns
    cdef size_t room = self.room, column, num_columns = self.num_columns
    cdef uint64_t hash = <uint64_t>columns[room + parent] << 32 | columns[parent]
    cdef int old, new, state = self.num_states, cost = self.branch_costs[parent]
    for change in self.changes[:num_changes]:
        old = (change.words[parent] >> change.shift & change.bits) ^ change.mask
        if change.after:
            new = change.after[old]
        else:
            new = add_mod(old, change.value, self.shortlist.dimension)
        change.flipped = <uint32_t>(old ^ new) << change.shift
        hash += change.key * (new - old)
    cdef int equal = find_state(self.instruction_set, columns, columns + room, state, hash)
    if equal < state:
        if self.paths and cost < self.next_costs[equal]:
            extend_path(self, equal, parent, outcome)
        self.next_costs[equal] = summed_cost(self, self.next_costs[equal], cost)
        return equal
    if state == self.room:
        return NONE
    for column in range(2, num_columns):
        columns[column * room + state] = columns[column * room + parent]
    for change in self.changes[:num_changes]:
        change.words[state] ^= change.flipped
    columns[state], columns[room + state] = <uint32_t>hash, hash >> 32
    self.next_costs[state] = cost
    extend_path(self, state, parent, outcome)
    self.num_states += 1
    return state


cdef int cut_to_size(StateSweep self, int best, int limit) noexcept nogil:
    """Lower the limit on the cost until at most `most_states` lie under it."""
    cdef int[CUT_BUCKETS + 1] histogram
    cdef int state, bucket = 0, count = 0, shift = 0
    while (limit - best) >> shift >= CUT_BUCKETS:
        shift += 1
    memset(histogram, 0, sizeof(histogram))
    for state in range(self.num_states):
        histogram[min(max(self.next_costs[state] - best, 0) >> shift, <int>CUT_BUCKETS)] += 1
    while bucket < CUT_BUCKETS and count + histogram[bucket] <= self.scale * self.most_states:
        count += histogram[bucket]
        bucket += 1
    return min(limit, best + (max(bucket, 1) << shift) - 1)


cdef inline int list_dearer(StateSweep self, int limit) noexcept nogil:
    return list_between(
        self.instruction_set, self.found, self.next_costs, self.num_states, limit + 1, 2 * DEAD
    )


cdef inline void prune(StateSweep self, int best, int limit) noexcept nogil:
    """Drop the states that cost more than the limit. The last state fills each hole."""
    cdef uint32_t* columns = self.columns
    cdef size_t column, room = self.room
    cdef int index, state, last
    cdef int count = list_dearer(self, limit)
    if self.num_states - count > self.scale * self.most_states:
        limit = cut_to_size(self, best, limit)
        self.reach = limit - best
        count = list_dearer(self, limit)
    for index in range(count - 1, -1, -1):
        state = self.found[index]
        if state == self.guess:
            continue
        last = self.num_states = self.num_states - 1
        self.next_costs[state] = self.next_costs[last]
        for column in range(<size_t>self.num_columns):
            columns[column * room + state] = columns[column * room + last]
        if last == self.guess:
            self.guess = state


cdef inline int limit_of(StateSweep self, int best, int guessed) noexcept nogil:
    """The greatest cost that is kept. A few states are as quick as one, so those all stay."""
    if self.num_states < self.least_states:
        return best + MOST_COST
    return best + min(max(<long long>self.scale * self.width, guessed - best), self.reach)


cdef inline bint run_at(StateSweep self, int letters, double lost_share) noexcept nogil:
    cdef const Outcome* outcome
    cdef const Entry* entry
    cdef Track* track
    cdef int step, place, first, touched, index, parents, limit, least, changes, guessed, offset
    cdef int number, best = 0, steps = plan(self), lost_steps = 0
    cdef int set = self.instruction_set
    for step in range(steps - 1, -1, -1):
        first = self.visit_starts[step]
        touched = self.visit_starts[step + 1] - first
        if touched > MOST_SLOTS:
            return False
        for index in range(touched):
            track = self.tracks + self.visits[first + index].detector
            if track.slot == NONE and not take_slot(self, self.visits[first + index].detector):
                return False
            track.lookup = index
            fill_lookup(self, self.lookups + index, first + index, NULL, letters)
        parents, offset = self.num_states, -best
        best = add_costs(set, self.next_costs, self.costs, parents, offset, self.lookups, touched)
        guessed = self.next_costs[self.guess]
        if self.paths:
            memcpy(self.parent_paths, self.paths, parents * sizeof(uint32_t))

        for place in range(self.step_starts[step + 1], self.step_starts[step]):
            number = self.order.outcomes[place]
            outcome = self.shortlist.outcomes + number
            if outcome.observables - outcome.first < touched:
                memcpy(self.branch_lookups, self.lookups, touched * sizeof(Lookup))
            for entry in self.shortlist.entries[outcome.first:outcome.observables]:
                index = self.tracks[entry.target].lookup
                fill_lookup(self, self.branch_lookups + index, first + index, entry.after, letters)
            least = add_costs(
                set, self.branch_costs, self.costs, parents, offset + outcome.cost,
                self.branch_lookups, touched,
            )
            best = min(best, least)
            if outcome.is_guessed:  # it comes first in its step, so its branch has room
                index, guessed = self.guess, self.branch_costs[self.guess]
                if guessed >= DEAD // 2:
                    return False
                self.guess = branch(self, index, number, list_changes(self, outcome))
                self.branch_costs[index] = DEAD
                if self.guess == NONE:
                    return False
            limit = limit_of(self, best, guessed)
            if least <= limit:
                changes = list_changes(self, outcome)
                for index in self.found[
                    :list_between(set, self.found, self.branch_costs, parents, -DEAD, limit)
                ]:
                    branch(self, index, number, changes)

        guessed = self.next_costs[self.guess]
        if guessed >= DEAD // 2:
            return False
        self.next_costs[self.guess] = min(guessed, best + MOST_COST)
        prune(self, best, limit_of(self, best, guessed))
        lost_steps += self.reach < min(self.width, guessed - best)
        if lost_steps > lost_share * steps:
            return False
        self.costs, self.next_costs = self.next_costs, self.costs
        self.reach = min(self.reach + self.reach_step, <int>MOST_COST)
        for index in range(first, first + touched):
            if self.visits[index].later == NONE:
                track = self.tracks + self.visits[index].detector
                self.free_slots[self.num_free], self.residues[track.slot] = track.slot, track.mask
                self.num_free += 1
    return self.num_links < MOST_LINKS


cdef class StateSweep(Workspace):
    def __init__(
        self, tables, budget, OutcomeOrder order not None, int instruction_set, bint keeps_paths
    ):
        cdef Shortlist shortlist = order.shortlist
        cdef size_t most = shortlist.most_entries
        cdef int letter
        self.shortlist, self.order, self.instruction_set = shortlist, order, instruction_set
        self.letters = shortlist.num_letters
        self.least_states, self.most_states = budget.least_states, budget.states
        self.width = min(round(budget.width / M_LN2 * UNITS_PER_BIT), MOST_COST)
        self.reach_step = self.width * budget.recovery
        self.look_ahead_scale = UNITS_PER_BIT / 2.0**23  # a float has 23 bits below its exponent
        self.sum_scale, self.nats_per_unit = 1 / tables.power, M_LN2 / UNITS_PER_BIT / tables.power
        bits = (np.arange(SUM_ENTRIES) << SUM_STEP_BITS) / UNITS_PER_BIT
        gains = tables.power * UNITS_PER_BIT * np.log2(1 + 2**-bits)
        self.sum_table = <int32_t*>self.hold(np.rint(gains), np.int32)
        self.keys = <uint64_t*>self.hold(tables.keys, np.uint64)

        self.tracks = <Track*>self.allocate(shortlist.num_detectors, sizeof(Track))
        self.visits = <Visit*>self.allocate(most, sizeof(Visit))
        self.step_starts = <int*>self.allocate(shortlist.most_outcomes + 1, sizeof(int))
        self.visit_starts = <int*>self.allocate(shortlist.most_outcomes + 1, sizeof(int))
        self.chances = <float*>self.allocate(most, self.letters * sizeof(float))
        self.aheads = <int32_t*>self.allocate(most, self.letters * sizeof(int32_t))
        for letter in range(1, LETTERS):
            self.closed[letter] = DEAD

        # An odd number of cache lines, so that a state's words fall into different cache sets.
        self.room = 16 * (tables.one_fault_factor * self.most_states // 4 + 4 | 1)
        self.observable_bits = (shortlist.dimension - 1).bit_length()
        self.observables_per_word = 32 // self.observable_bits
        self.first_slot_column = 2 + keeps_paths + (
            (shortlist.num_observables + self.observables_per_word - 1) // self.observables_per_word
        )
        self.columns = <uint32_t*>self.allocate(
            self.first_slot_column + MOST_SLOTS // SLOTS_PER_WORD, self.room * sizeof(uint32_t)
        )
        if keeps_paths:
            self.paths = self.columns + <size_t>(self.first_slot_column - 1) * self.room
            self.parent_paths = <uint32_t*>self.allocate(self.room, sizeof(uint32_t))
            self.links = <Link*>self.allocate(MOST_LINKS, sizeof(Link))
        self.costs = <int32_t*>self.allocate(self.room, sizeof(int32_t))
        self.next_costs = <int32_t*>self.allocate(self.room, sizeof(int32_t))
        self.branch_costs = <int32_t*>self.allocate(self.room, sizeof(int32_t))
        self.found = <int*>self.allocate(self.room, sizeof(int))
        self.free_slots = <int*>self.allocate(MOST_SLOTS, sizeof(int))
        self.residues = <uint8_t*>self.allocate(MOST_SLOTS, 1)
        self.changes = <Change*>self.allocate(
            MOST_SLOTS + shortlist.num_observables, sizeof(Change)
        )
        self.lookups = <Lookup*>self.allocate(MOST_SLOTS, sizeof(Lookup))
        self.branch_lookups = <Lookup*>self.allocate(MOST_SLOTS, sizeof(Lookup))

    cdef bint run(self, int scale, double lost_share) noexcept nogil:
        """Return False if the shot is too wide, or if the first guess's path cannot be followed.

        Do so too if, in over `lost_share` of the steps, the cap on the states narrows the sweep
        and leaves the guess outside. Its one path would then stand against a sum of many.
        """
        cdef size_t column
        self.scale, self.num_links = scale, 1
        self.num_states, self.guess, self.costs[0], self.reach = 1, 0, 0, MOST_COST
        self.num_columns, self.num_free = self.first_slot_column, 0
        for column in range(<size_t>self.num_columns):
            self.columns[column * self.room] = 0
        if self.letters == 2:
            return run_at(self, 2, lost_share)
        if self.letters == 3:
            return run_at(self, 3, lost_share)
        return run_at(self, self.letters, lost_share)

    cdef int likeliest(self) noexcept nogil:
        """The state of the likeliest class, which of equals is the first guess's."""
        cdef int state, best = self.guess
        for state in range(self.num_states):
            if self.costs[state] < self.costs[best]:
                best = state
        return best

    cdef double verdict(self, value_t* prediction) noexcept nogil:
        """Write the likeliest class, and return the gap."""
        cdef int state, best = self.likeliest(), second = DEAD
        for state in range(self.num_states):
            if state != best:
                second = min(second, self.costs[state])
        self.write_class(best, prediction)
        return min(second - self.costs[best], self.width) * self.nats_per_unit

    cdef void write_class(self, int state, value_t* prediction) noexcept nogil:
        cdef int index, each = self.observables_per_word, bits = self.observable_bits
        cdef uint32_t word
        for index in range(self.shortlist.num_observables):
            word = self.columns[<size_t>(2 + index // each) * self.room + state]
            prediction[index] = word >> index % each * bits & ((1 << bits) - 1)
