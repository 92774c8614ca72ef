"""Finds a shot's shortlist: the outcomes that the detectors pull on most, and the guess's.

An outcome's *score* is its odds times the pulls on its charges. _messages.pyx defines a pull, and
shapes.py defines shapes, parts and charts.
"""

from libc.math cimport exp2, log2, rint
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t
from libc.string cimport memset

from qudec.decoders._effects cimport Term
from qudec.decoders._priors cimport AddedOdds
from qudec.decoders.trellis._messages cimport PEAKS, Messages, Peaks
from qudec.decoders.trellis._shortlist cimport Entry, Outcome, bucket_of
from qudec.models._shots cimport Shots
from qudec.support.native._barrett cimport modulus_of, multiply_add
from qudec.support.native._modular cimport add_mod, value_t
from qudec.support.native._none cimport NONE
from qudec.support.native._random cimport scramble

import numpy as np

from qudec.decoders.trellis import tables as limits

cdef enum:
    PAIRED_PEAKS = 4  # of each detector, on a chart of two: so every chart has PEAKS choices

cdef double UNITS_PER_BIT = limits.UNITS_PER_BIT
cdef double LEAST_ODDS = limits.LEAST_ODDS, MOST_ODDS = limits.MOST_ODDS
cdef double MOST_PULL = 1e30
cdef double IMPOSSIBLE_ODDS = 1e-30  # in the beliefs, of a guessed effect that no fault has


cdef inline int value_of(
    Search self, const PartShape* shape, const Effect* effect, int column
) noexcept nogil:
    cdef const value_t* values = self.values + shape.values
    if shape.num_effects:
        return values[effect.number * shape.width + column]
    values += effect.number * (2 + 2 * shape.width) + 2 + column
    return multiply_add(
        effect.charges[0], values[0],
        multiply_add(effect.charges[1], values[shape.width], 0, self.modulus), self.modulus,
    )


cdef inline Effect chosen_effect(Search self, int part, int choice) noexcept nogil:
    """The effect that a choice of peaks gives, on the first chart so that it has one name."""
    cdef const PartShape* shape = self.shapes + self.shape_of[part]
    cdef Effect effect, named
    named.number = named.charges[0] = named.charges[1] = 0
    if shape.num_effects:
        named.number = choice
        return named
    cdef const int32_t* targets = self.targets + self.target_starts[part]
    cdef const value_t* charts = self.values + shape.values
    cdef const value_t* chart = charts + choice // PEAKS * (2 + 2 * shape.width)
    effect.number = choice // PEAKS
    effect.charges[1], choice = 0, choice % PEAKS
    if chart[1] != NONE:
        effect.charges[1] = self.messages.peaks[targets[chart[1]]].charges[choice // PAIRED_PEAKS]
        choice %= PAIRED_PEAKS
    effect.charges[0] = self.messages.peaks[targets[chart[0]]].charges[choice]
    named.charges[0] = value_of(self, shape, &effect, charts[0])
    named.charges[1] = value_of(self, shape, &effect, charts[1]) if charts[1] != NONE else 0
    return named


cdef float pull_on_part(Search self, const PartShape* shape, int part) noexcept nogil:
    """At large d: set the pull on each choice, and return the best."""
    cdef const int32_t* targets = self.targets + self.target_starts[part]
    cdef const value_t* chart = self.values + shape.values
    cdef float* pulls = self.pulls + self.choice_starts[part]
    cdef const Peaks* first
    cdef const Peaks* second
    cdef Effect effect
    cdef int i, j
    cdef float best = 0
    for effect.number in range(shape.num_effects):
        pulls[effect.number] = pull_on(self, shape, targets, &effect)
        best = max(best, pulls[effect.number])
    memset(pulls, 0, shape.num_charts * PEAKS * sizeof(float))
    for effect.number in range(shape.num_charts):
        first = self.messages.peaks + targets[chart[0]]
        second = self.messages.peaks + targets[chart[1]] if chart[1] != NONE else NULL
        for j in range(min(second.count, <int>PAIRED_PEAKS) if second else 1):
            effect.charges[1] = second.charges[j] if second else 0
            for i in range(min(first.count, <int>PAIRED_PEAKS) if second else first.count):
                effect.charges[0] = first.charges[i]
                pulls[j * PAIRED_PEAKS + i] = pull_on(self, shape, targets, &effect)
                best = max(best, pulls[j * PAIRED_PEAKS + i])
        chart += 2 + 2 * shape.width
        pulls += PEAKS
    return best


cdef inline float pull_on(
    Search self, const PartShape* shape, const int32_t* targets, const Effect* effect
) noexcept nogil:
    cdef int column, charge
    cdef double pull = 1
    for column in range(shape.num_detectors):
        charge = value_of(self, shape, effect, column)
        if not charge:
            return 0  # that effect belongs to another shape
        pull *= self.messages.pull(targets[column], charge)
    return min(pull, MOST_PULL)


cdef inline void pull_on_shape(Search self, const PartShape* shape, int touched) noexcept nogil:
    """At small d: set the pull on each effect of each part of a shape on `touched` detectors."""
    cdef const int32_t* targets = self.targets + self.target_starts[shape.first_part]
    cdef const float* by_charge = self.messages.pulls
    cdef const value_t* values
    cdef float* pulls = self.pulls + self.choice_starts[shape.first_part]
    cdef size_t d = self.shortlist.dimension
    cdef int part, column, number, width = shape.width, effects = shape.num_effects
    cdef double pull
    cdef float best
    for part in range(shape.first_part, shape.stop_part):
        best, values = 0, self.values + shape.values
        for number in range(effects):
            pull = 1
            for column in range(touched):
                pull *= by_charge[targets[column] * d + values[column]]
            pulls[number] = min(pull, MOST_PULL)
            best = max(best, pulls[number])
            values += width
        self.best_pulls[part] = best
        targets += width
        pulls += effects


cdef void pull_on_parts(Search self) noexcept nogil:
    """Set the pulls of all parts. Common numbers of detectors get unrolled loops."""
    cdef const PartShape* shape
    cdef int part
    for shape in self.shapes[:self.num_shapes]:
        if not self.messages.pulls:
            for part in range(shape.first_part, shape.stop_part):
                self.best_pulls[part] = pull_on_part(self, shape, part)
        elif shape.num_detectors == 2:
            pull_on_shape(self, shape, 2)
        elif shape.num_detectors == 3:
            pull_on_shape(self, shape, 3)
        elif shape.num_detectors == 4:
            pull_on_shape(self, shape, 4)
        else:
            pull_on_shape(self, shape, shape.num_detectors)


cdef int keep_best(Search self, int found, int count, float* least) noexcept nogil:
    """Keep about `count` of the candidates, raise `least` to their least score, and count them."""
    cdef const Candidate* candidate
    cdef int* histogram = self.shortlist.histogram
    cdef int kept = 0
    for candidate in self.candidates[:found]:
        histogram[bucket_of(candidate.score)] += 1
    least[0] = max(least[0], self.shortlist.least_of_best(count))
    for candidate in self.candidates[:found]:
        self.candidates[kept] = candidate[0]
        kept += candidate.score >= least[0]
    return kept


cdef int write_terms(Search self, int family, const Effect* effects) noexcept nogil:
    """Put an outcome into `terms`, the detectors first, and return their number."""
    cdef const PartShape* shape
    cdef const int32_t* targets
    cdef Term* terms = self.terms
    cdef int half, part, column, value, place, touched, count = 0, d = self.shortlist.dimension
    for half in range(2):
        part = self.parts[2 * family + half]
        shape, targets = self.shapes + self.shape_of[part], self.targets + self.target_starts[part]
        for column in range(shape.num_detectors):
            terms[count] = Term(targets[column], value_of(self, shape, effects + half, column))
            count += 1
    touched = count
    for half in range(2):  # both halves may change one observable
        part = self.parts[2 * family + half]
        shape, targets = self.shapes + self.shape_of[part], self.targets + self.target_starts[part]
        for column in range(shape.num_detectors, shape.width):
            value, place = value_of(self, shape, effects + half, column), touched
            terms[count] = Term(targets[column], 0)
            while terms[place].target != targets[column]:
                place += 1
            terms[place].value = add_mod(terms[place].value, value, d)
            count += place == count
    return count


cdef Outcome* listed(Search self, int family, const Effect* effects) noexcept nogil:
    """Find an outcome on the shortlist, or add it. NULL if there is no room."""
    cdef uint64_t key = family
    cdef const Effect* effect
    for effect in effects[:2]:
        key = scramble(key) + (
            <uint64_t>effect.number << 32 | effect.charges[0] << 16 | <uint16_t>effect.charges[1]
        )
    key = scramble(key) | 1
    cdef int place = (key >> 32) & self.known_mask
    while self.known[place]:
        if self.known[place] == key:
            return self.shortlist.outcomes + self.known_outcomes[place]
        place = (place + 1) & self.known_mask
    cdef Outcome* outcome = self.shortlist.add(self.terms, write_terms(self, family, effects))
    if outcome:
        self.known[place], self.known_outcomes[place] = key, self.shortlist.num_outcomes - 1
        self.known_places[self.shortlist.num_outcomes - 1] = place
        outcome.fault, outcome.cost = self.faults[family], self.costs[family]
        start_beliefs(self, outcome, self.odds[family])
    return outcome


cdef inline void start_beliefs(Search self, Outcome* outcome, double odds) noexcept nogil:
    cdef Entry* entry
    outcome.odds = odds
    for entry in self.shortlist.entries[outcome.first:outcome.observables]:
        entry.heard = self.messages.pull(entry.target, entry.value)
        odds = min(odds * entry.heard, MOST_PULL)
    outcome.posterior, outcome.chance = odds, odds / (1 + odds)


cdef bint is_wanted(Search self, int part, int number, Effect* effect) noexcept nogil:
    """Whether this effect of a part has the `wanted` charges. On charts, only one can."""
    cdef const PartShape* shape = self.shapes + self.shape_of[part]
    cdef const int32_t* targets = self.targets + self.target_starts[part]
    cdef const value_t* chart = self.values + shape.values
    cdef int column
    effect.number, effect.charges[0], effect.charges[1] = number, 0, 0
    for column in range(2 if shape.num_charts else 0):
        if chart[column] != NONE:
            effect.charges[column] = self.wanted[targets[chart[column]]]
    for column in range(shape.num_detectors):
        if value_of(self, shape, effect, column) != self.wanted[targets[column]]:
            return False
    return True


cdef bint find_wanted(Search self, int family, int num_wanted, Effect* effects) noexcept nogil:
    """Find the family's outcome that is the `wanted` one, which has so many targets."""
    cdef const int32_t* parts = self.parts + 2 * family
    cdef const Term* term
    cdef int i, j, met
    for i in range(self.shapes[self.shape_of[parts[0]]].num_effects or 1):
        if not is_wanted(self, parts[0], i, effects):
            continue
        for j in range(self.shapes[self.shape_of[parts[1]]].num_effects or 1):
            if not is_wanted(self, parts[1], j, effects + 1):
                continue
            met = 0
            for term in self.terms[:write_terms(self, family, effects)]:
                if term.value != self.wanted[term.target]:
                    break
                met += term.value != 0
            else:
                if met == num_wanted:
                    return True
    return False


cdef Outcome* listed_guess(Search self, const Term* terms, int count) noexcept nogil:
    """List the likeliest outcome with this effect, or else one that is all but impossible."""
    cdef uint64_t support = 0
    cdef const Term* term
    cdef Effect[2] effects, best_effects
    cdef int low, family, best = NONE
    for term in terms[:count]:
        self.wanted[term.target] = term.value
        support += self.keys[term.target] * (term.target < self.shortlist.num_detectors)
    low = self.first_with(support)
    while low < self.num_families and self.supports[low] == support:
        family = self.by_support[low]
        low += 1
        if self.odds[family] and (best == NONE or self.costs[family] < self.costs[best]):
            if find_wanted(self, family, count, effects):
                best, best_effects[0], best_effects[1] = family, effects[0], effects[1]
    for term in terms[:count]:
        self.wanted[term.target] = 0
    if best != NONE:
        return listed(self, best, best_effects)
    cdef Outcome* outcome = self.shortlist.add(terms, count)
    if outcome:
        outcome.cost = self.impossible_cost
        start_beliefs(self, outcome, IMPOSSIBLE_ODDS)
    return outcome


cdef int write_sum(Search self, const Outcome* one, const Outcome* other) noexcept nogil:
    """Put the sum of two outcomes into `summed`, the detectors first, and return its length."""
    cdef Entry* entries = self.shortlist.entries
    cdef const Entry* entry
    cdef int run, count = 0, d = self.shortlist.dimension
    cdef int[4] firsts = [one.first, other.first, one.observables, other.observables]
    cdef int[4] stops = [one.observables, other.observables, one.stop, other.stop]
    for run in range(4):
        for entry in entries[firsts[run]:stops[run]]:
            self.wanted[entry.target] = add_mod(self.wanted[entry.target], entry.value, d)
    for run in range(4):
        for entry in entries[firsts[run]:stops[run]]:
            self.summed[count] = Term(entry.target, self.wanted[entry.target])
            count += self.wanted[entry.target] != 0
            self.wanted[entry.target] = 0
    return count


cdef class Search(Workspace):
    def __init__(self, tables, Messages messages not None):
        families = tables.families
        shapes, values = tables.shapes
        cdef int most = messages.shortlist.most_outcomes
        self.messages, self.shortlist = messages, messages.shortlist
        self.modulus = modulus_of(families.dimension)
        self.num_shapes, self.num_families = len(shapes), len(families.odds)
        touched = shapes[:, 1][families.shape_of][families.parts].sum(axis=1)
        self.most_events = touched.max(initial=0)
        self.impossible_cost = tables.impossible_cost
        self.shapes = <PartShape*>self.hold(shapes, np.int32)
        self.values = <value_t*>self.hold(values, np.int16)
        self.shape_of = <int32_t*>self.hold(families.shape_of, np.int32)
        self.target_starts = <int32_t*>self.hold(families.target_starts, np.int32)
        self.targets = <int32_t*>self.hold(families.targets, np.int32)
        self.parts = <int32_t*>self.hold(families.parts, np.int32)
        self.costs = <int32_t*>self.hold(tables.costs, np.int32)
        self.faults = <int32_t*>self.hold(families.faults, np.int32)
        self.odds, self.power = <float*>self.hold(tables.odds, np.float32), tables.power
        self.varying = AddedOdds(families.varying, self.num_families, heeds_all=True)
        self.keys = <uint64_t*>self.hold(tables.keys, np.uint64)
        self.supports = <uint64_t*>self.hold(tables.supports, np.uint64)
        self.by_support = <int32_t*>self.hold(tables.by_support, np.int32)

        self.best_pulls = <float*>self.allocate(len(families.shape_of), sizeof(float))
        self.scored = <Scored*>self.allocate(self.num_families + 1, sizeof(Scored))
        choices = (shapes[:, 2] + PEAKS * shapes[:, 3])[families.shape_of]
        self.choice_starts = <int64_t*>self.hold(np.append(0, np.cumsum(choices)), np.int64)
        self.pulls = <float*>self.allocate(choices.sum(), sizeof(float))
        self.most_candidates = 4 * most
        self.candidates = <Candidate*>self.allocate(self.most_candidates + 1, sizeof(Candidate))
        self.terms = <Term*>self.allocate(2 * shapes[:, 0].max() + 1, sizeof(Term))
        self.summed = <Term*>self.allocate(len(tables.keys) + 1, sizeof(Term))
        self.guessed = <Outcome**>self.allocate(families.faults.max(initial=0) + 1, sizeof(void*))
        self.wanted = <value_t*>self.allocate(len(tables.keys), sizeof(value_t))
        self.known_mask = (2 << int(most).bit_length()) - 1
        self.known = <uint64_t*>self.allocate(self.known_mask + 1, sizeof(uint64_t))
        self.known_outcomes = <int*>self.allocate(self.known_mask + 1, sizeof(int))
        self.known_places = <int*>self.allocate(most, sizeof(int))

    cdef int first_with(self, uint64_t support) noexcept nogil:
        """The first place in `supports` that is not below this one."""
        cdef int middle, low = 0, high = self.num_families
        while low < high:
            middle = (low + high) >> 1
            if self.supports[middle] < support:
                low = middle + 1
            else:
                high = middle
        return low

    cdef void heed_priors(self, Shots shots, int shot) noexcept nogil:
        """Set the odds and the costs of the families that vary between shots."""
        cdef int family
        cdef double odds, bits
        for family in self.varying.listed[:self.varying.num_listed]:
            self.odds[family] = 0
        self.varying.load(shots, shot)
        for family in self.varying.listed[:self.varying.num_listed]:
            odds = self.varying.odds(family, 1, 0)
            if odds:
                bits = self.power * log2(odds)
                self.costs[family] = <int>min(rint(-UNITS_PER_BIT * bits), self.impossible_cost - 1)
                self.odds[family] = min(max(exp2(bits), LEAST_ODDS), MOST_ODDS)

    cdef void forget(self) noexcept nogil:
        """Call this before the shortlist is cleared."""
        cdef int index
        for index in range(self.shortlist.num_outcomes):
            self.known[self.known_places[index]] = 0
            self.guessed[max(self.shortlist.outcomes[index].fault, 0)] = NULL

    cdef void extend(self, int count) noexcept nogil:
        """List about `count` outcomes of the highest scores, of which some are listed already."""
        cdef int* histogram = self.shortlist.histogram
        cdef const int32_t* parts = self.parts
        cdef const float* best = self.best_pulls
        cdef const float* pulls = self.pulls
        cdef const int64_t* starts = self.choice_starts
        cdef Candidate* candidate
        cdef Effect[2] effects
        cdef int family, first, second, half, attempt, near, found = 0
        cdef int full = min(2 * count, self.most_candidates)
        cdef int64_t i, j
        cdef float score, least, odds, floor
        cdef const float* all_odds = self.odds
        cdef Scored* scored = self.scored
        cdef const Scored* own
        pull_on_parts(self)
        # Most families lie far below the last search's cut. Skipping those changes no result.
        for attempt in range(2):
            near, floor = 0, 0 if attempt or self.last_least < 1e-30 else self.last_least / 16
            for family in range(self.num_families):
                score = all_odds[family] * best[parts[2 * family]] * best[parts[2 * family + 1]]
                scored[near].score, scored[near].family = score, family
                near += score >= floor
            if near >= count:
                break
        for own in scored[:near]:
            histogram[bucket_of(own.score)] += 1
        least = self.last_least = self.shortlist.least_of_best(count)
        for own in scored[:near]:
            if own.score < least:
                continue
            family = own.family
            first, second = parts[2 * family], parts[2 * family + 1]
            for i in range(starts[first], starts[first + 1]):
                odds = self.odds[family] * pulls[i]
                if odds * best[second] < least:
                    continue
                for j in range(starts[second], starts[second + 1]):
                    candidate = self.candidates + found
                    candidate.score, candidate.family = odds * pulls[j], family
                    candidate.choices[0] = i - starts[first]
                    candidate.choices[1] = j - starts[second]
                    found += (candidate.score >= least) & (found < self.most_candidates)
            if found >= full and full < self.most_candidates:
                found = keep_best(self, found, count, &least)
                full = min(found + count, self.most_candidates)
        for candidate in self.candidates[:keep_best(self, found, count, &least)]:
            for half in range(2):
                effects[half] = chosen_effect(
                    self, parts[2 * candidate.family + half], candidate.choices[half]
                )
            listed(self, candidate.family, effects)

    cdef bint add_guessed(self, const Term* terms, int count) noexcept nogil:
        """Add one effect of the first guess, the detectors first. False if there is no room.

        A fault has one outcome at a time, so a second effect of one fault is added to the first.
        """
        cdef Outcome* outcome = listed_guess(self, terms, count)
        if not outcome:
            return False
        cdef Outcome* rival = outcome if outcome.is_guessed else NULL
        if outcome.fault != NONE:
            rival = self.guessed[outcome.fault]
        if not rival:
            outcome.is_guessed = True
            if outcome.fault != NONE:
                self.guessed[outcome.fault] = outcome
            return True
        rival.is_guessed = False
        if rival.fault != NONE:
            self.guessed[rival.fault] = NULL
        count = write_sum(self, outcome, rival)
        return not count or self.add_guessed(self.summed, count)
