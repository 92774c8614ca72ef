"""Belief propagation on a shot's shortlist.

A detector's *pull* on a charge is the factor by which it would raise the odds of a further outcome
that brings that charge. Its *background* stands for the outcomes that are not on the list.
"""

from libc.stdint cimport uint8_t

from qudec.decoders.trellis._shortlist cimport LETTERS, Entry, Outcome, Shortlist, Site
from qudec.support.native._modular cimport subtract_mod, value_t

import numpy as np


cdef extern from "_messages.h" nogil:
    void hear(
        double* sums, double* chances, const uint8_t** afters, int count, int start, int letters
    )

cdef double MOST_TOLD = 1e9
cdef double MOST_POSTERIOR = 1e200


cdef inline void add_peak(Peaks* peaks, int charge, float pull) noexcept nogil:
    """The peaks stay in falling order, and the weakest may go."""
    cdef int place = peaks.count
    while place and peaks.pulls[place - 1] < pull:
        if place < PEAKS:
            peaks.pulls[place] = peaks.pulls[place - 1]
            peaks.charges[place] = peaks.charges[place - 1]
        place -= 1
    if place < PEAKS:
        peaks.pulls[place], peaks.charges[place] = pull, charge
        peaks.count = min(peaks.count + 1, <int>PEAKS)


cdef class Messages(Workspace):
    def __init__(self, tables, budget, Shortlist shortlist not None):
        cdef int detector, count = shortlist.num_detectors, most = shortlist.most_outcomes
        self.shortlist, self.memory = shortlist, budget.memory
        self.backgrounds = <float*>self.hold(tables.backgrounds, np.float32)
        self.background_share, self.guess_pull = budget.background, budget.guess_pull
        if shortlist.alphabets:
            self.peaks = <Peaks*>self.allocate(count, sizeof(Peaks))
        else:
            self.pulls = <float*>self.allocate(count, shortlist.dimension * sizeof(float))
        self.sums = <double*>self.allocate(most + 1, shortlist.num_letters * sizeof(double))
        self.chances = <double*>self.allocate(most, sizeof(double))
        self.told = <double*>self.allocate(most, sizeof(double))
        self.afters = <const uint8_t**>self.allocate(most, sizeof(void*))
        for detector in range(count):
            self.rest(detector)

    cdef void rest(self, int detector) noexcept nogil:
        """Reset a detector to the pull that it has without a detection event."""
        cdef int charge, d = self.shortlist.dimension
        if self.peaks:
            self.peaks[detector].count, self.peaks[detector].rest = 0, self.backgrounds[detector]
            return
        for charge in range(d):
            self.pulls[<size_t>detector * d + charge] = self.backgrounds[detector]

    cdef void start(self) noexcept nogil:
        """Set the pulls that the backgrounds alone give."""
        cdef int index, detector, letter
        self.shortlist.spell_all()
        for index in range(self.shortlist.num_touched):
            detector = self.shortlist.touched[index]
            for letter in range(self.shortlist.num_letters):
                self.sums[letter] = self.backgrounds[detector] if letter else 1
            self.set_pull(detector)

    cdef void sweep(self, bint backward) noexcept nogil:
        cdef int index, count = self.shortlist.num_touched
        cdef Outcome* outcome
        cdef double chance
        for index in range(count):
            self.update(self.shortlist.touched[count - 1 - index if backward else index])
        for outcome in self.shortlist.outcomes[:self.shortlist.num_outcomes]:
            chance = outcome.posterior / (1 + outcome.posterior)
            outcome.chance = chance + self.memory * (outcome.chance - chance)

    cdef void update(self, int detector) noexcept nogil:
        cdef const Site* site = self.shortlist.sites + detector
        cdef const int* own = self.shortlist.by_site + site.first
        cdef Entry* entries = self.shortlist.entries
        cdef Outcome* outcomes = self.shortlist.outcomes
        cdef Entry* entry
        cdef int index, count = site.count, letters = self.shortlist.num_letters
        cdef double told, memory = self.memory
        cdef double* chances = self.chances
        for index in range(count):
            entry = entries + own[index]
            self.told[index] = told = outcomes[entry.outcome].posterior / entry.heard
            told = min(told, MOST_TOLD)
            chances[index], self.afters[index] = told / (1 + told), entry.after
            told = chances[index]
            entry.told = told if entry.told < 0 else told + memory * (entry.told - told)
        told = self.background_share * self.backgrounds[detector]
        for index in range(letters):
            self.sums[count * letters + index] = told if index else 1
        hear(self.sums, chances, self.afters, count, site.letter, letters)
        for index in range(count):
            entry = entries + own[index]
            entry.heard = chances[index]
            outcomes[entry.outcome].posterior = min(self.told[index] * entry.heard, MOST_POSTERIOR)
        self.set_pull(detector)

    cdef void set_pull(self, int detector) noexcept nogil:
        """Set a detector's pulls from `sums`, which has the chance of each letter's charge."""
        cdef const Site* site = self.shortlist.sites + detector
        cdef int charge, letter, d = self.shortlist.dimension
        cdef double scale = 1 / self.sums[site.letter]
        cdef float pull
        if self.pulls:
            for charge in range(1, d):
                pull = scale * self.sums[subtract_mod(site.charge, charge, d)]
                self.pulls[<size_t>detector * d + charge] = pull
            return
        cdef const value_t* alphabet = self.shortlist.alphabets + <size_t>detector * LETTERS
        self.peaks[detector].count, self.peaks[detector].rest = 0, scale * self.sums[LETTERS - 1]
        for letter in range(LETTERS - 1):
            if alphabet[letter] >= 0 and letter != site.letter:
                charge = subtract_mod(site.charge, alphabet[letter], d)
                add_peak(self.peaks + detector, charge, scale * self.sums[letter])

    cdef void favour_guess(self) noexcept nogil:
        """Pull on the charges of the outcomes so far, so that a search finds their sums too."""
        cdef const Outcome* outcome
        cdef const Entry* entry
        cdef size_t d = self.shortlist.dimension
        cdef float pull
        for outcome in self.shortlist.outcomes[:self.shortlist.num_outcomes]:
            for entry in self.shortlist.entries[outcome.first:outcome.observables]:
                pull = self.guess_pull / self.backgrounds[entry.target]
                if pull <= self.pull(entry.target, entry.value):
                    continue
                if self.pulls:
                    self.pulls[entry.target * d + entry.value] = pull
                else:
                    add_peak(self.peaks + entry.target, entry.value, pull)
