"""The outcomes that may matter in one shot, by outcome and by detector.

A detector's *letter* stands for the charge that outcomes have yet to bring to it. Up to d = 15 it
is that charge. Above, each detector gets an alphabet of the charges that are likely in the shot.
"""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy, memset

from qudec.support.native._modular cimport subtract_mod, value_t
from qudec.support.native._none cimport NONE

import numpy as np

cdef enum:
    MEAN_ENTRIES = 16  # the room for each outcome


cdef inline Site* touch(Shortlist self, int detector) noexcept nogil:
    cdef Site* site = self.sites + detector
    self.touched[self.num_touched] = detector
    self.num_touched += not site.is_touched
    site.is_touched = True
    return site


cdef inline int letter_of(const value_t* alphabet, int charge) noexcept nogil:
    return min(place_of(alphabet, charge), LETTERS - 1)


cdef inline bint comes_before(Shortlist self, int entry, int other) noexcept nogil:
    """The guess's entries in the order of the sweep, and then the likeliest."""
    cdef const Outcome* first = self.outcomes + self.entries[entry].outcome
    cdef const Outcome* second = self.outcomes + self.entries[other].outcome
    if first.is_guessed and second.is_guessed:
        return first.place < second.place
    return first.is_guessed or (not second.is_guessed and first.chance > second.chance)


cdef inline int add_letter(value_t* alphabet, int count, int charge) noexcept nogil:
    if count < LETTERS - 1 and place_of(alphabet, charge) == LETTERS:
        alphabet[count] = charge
        return count + 1
    return count


cdef class Shortlist(Workspace):
    def __init__(self, families, int most_outcomes):
        cdef int d = families.dimension, count = families.num_detectors
        self.dimension, self.num_letters = d, min(d, <int>LETTERS)
        self.num_detectors, self.num_observables = count, families.num_observables
        self.most_outcomes, self.most_entries = most_outcomes, MEAN_ENTRIES * most_outcomes
        self.sites = <Site*>self.allocate(count, sizeof(Site))
        self.touched = <int*>self.allocate(count + 1, sizeof(int))
        self.outcomes = <Outcome*>self.allocate(most_outcomes, sizeof(Outcome))
        self.entries = <Entry*>self.allocate(self.most_entries, sizeof(Entry))
        self.by_site = <int*>self.allocate(self.most_entries, sizeof(int))
        if d < LETTERS:
            differences = (np.arange(LETTERS) - np.arange(d)[:, None]) % d
            self.subtractions = <uint8_t*>self.hold(differences, np.uint8)
        else:
            self.alphabets = <value_t*>self.allocate(count, LETTERS * sizeof(value_t))
            self.subtractions = <uint8_t*>self.allocate(self.most_entries, LETTERS)

    cdef void clear(self) noexcept nogil:
        cdef int index
        for index in range(self.num_touched):
            self.sites[self.touched[index]] = Site(False, 0, 0, 0, 0)
        self.num_touched = self.num_outcomes = self.num_events = 0

    cdef void add_event(self, int detector, int charge) noexcept nogil:
        cdef Site* site = touch(self, detector)
        site.charge = site.letter = charge
        self.num_events += 1

    cdef Outcome* add(self, const Term* terms, int count) noexcept nogil:
        """The detectors' terms must come first. Return NULL if there is no room."""
        cdef int index, first = 0
        if self.num_outcomes:
            first = self.outcomes[self.num_outcomes - 1].stop
        if self.num_outcomes == self.most_outcomes or first + count > self.most_entries:
            return NULL
        cdef Outcome* outcome = self.outcomes + self.num_outcomes
        cdef Term term
        outcome[0] = Outcome(first, first, first + count, NONE, 0, 0, False, True, 0, 0, 0)
        for index in range(count):
            term = terms[index]
            self.entries[first + index] = Entry(
                term.target, term.value, self.num_outcomes, 1, -1,
                self.subtractions + LETTERS * (first + index if self.alphabets else term.value),
            )
            if term.target < self.num_detectors:
                touch(self, term.target)
                outcome.observables += 1
        self.num_outcomes += 1
        return outcome

    cdef void link(self) noexcept nogil:
        """List the entries of the kept outcomes by detector."""
        cdef Site* sites = self.sites
        cdef Site* site
        cdef const Entry* entries = self.entries
        cdef const Outcome* outcome
        cdef int index, entry, total = 0
        for index in range(self.num_touched):
            sites[self.touched[index]].count = 0
        for outcome in self.outcomes[:self.num_outcomes]:
            if outcome.is_kept:
                for entry in range(outcome.first, outcome.observables):
                    sites[entries[entry].target].count += 1
        for index in range(self.num_touched):
            site = sites + self.touched[index]
            site.first = total
            total += site.count
            site.count = 0
        for outcome in self.outcomes[:self.num_outcomes]:
            if outcome.is_kept:
                for entry in range(outcome.first, outcome.observables):
                    site = sites + entries[entry].target
                    self.by_site[site.first + site.count] = entry
                    site.count += 1

    cdef void spell_all(self) noexcept nogil:
        cdef int index
        for index in range(self.num_touched if self.alphabets else 0):
            self.spell(self.touched[index])

    cdef void spell(self, int detector) noexcept nogil:
        """Choose the detector's alphabet: the charges that the guess and likely outcomes need."""
        cdef Site* site = self.sites + detector
        cdef value_t* alphabet = self.alphabets + <size_t>detector * LETTERS
        cdef int* own = self.by_site + site.first
        cdef int index, place, entry, value, letter, count, d = self.dimension
        for index in range(1, site.count):
            entry, place = own[index], index
            while place and comes_before(self, entry, own[place - 1]):
                own[place] = own[place - 1]
                place -= 1
            own[place] = entry
        memset(alphabet, 0xFF, LETTERS * sizeof(value_t))
        site.letter = site.charge != 0
        alphabet[0], alphabet[site.letter], count = 0, site.charge, site.letter + 1
        value = site.charge
        for entry in own[:site.count]:
            if self.outcomes[self.entries[entry].outcome].is_guessed:
                value = subtract_mod(value, self.entries[entry].value, d)
                count = add_letter(alphabet, count, value)
        for entry in own[:site.count]:
            value = self.entries[entry].value
            count = add_letter(alphabet, count, value)
            count = add_letter(alphabet, count, subtract_mod(site.charge, value, d))
        cdef uint8_t* after
        for index in range(site.count):
            after, value = self.subtractions + LETTERS * own[index], self.entries[own[index]].value
            memset(after, LETTERS - 1, LETTERS)
            for letter in range(count):
                after[letter] = letter_of(alphabet, subtract_mod(alphabet[letter], value, d))

    cdef float least_of_best(self, int count) noexcept nogil:
        """The least score among about `count` of the best in the histogram, which it clears."""
        cdef uint32_t bits, bucket = BUCKETS
        cdef float least
        while bucket > 1 and count > 0:
            bucket -= 1
            count -= self.histogram[bucket]
        memset(self.histogram, 0, sizeof(self.histogram))
        bits = bucket << 21
        memcpy(&least, &bits, sizeof(least))
        return least

    cdef void drop_dead_ends(self) noexcept nogil:
        """Drop, again and again, any outcome that is the only one on a quiet detector."""
        cdef Outcome* outcome
        cdef Site* site
        cdef int index, entry
        cdef bint has_dropped = True
        while has_dropped:
            has_dropped = False
            for index in range(self.num_touched):
                site = self.sites + self.touched[index]
                if site.count != 1 or site.charge:
                    continue
                entry = site.first
                while not self.outcomes[self.entries[self.by_site[entry]].outcome].is_kept:
                    entry += 1
                outcome = self.outcomes + self.entries[self.by_site[entry]].outcome
                outcome.is_kept, has_dropped = False, True
                for entry in range(outcome.first, outcome.observables):
                    self.sites[self.entries[entry].target].count -= 1
        self.link()
