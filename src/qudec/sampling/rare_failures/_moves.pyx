"""Draws shots as lists of events, and proposes changes to them.

Every proposal is reversible for the level's distribution. So a chain that accepts exactly those
proposals that still fail keeps the distribution of the failing shots.
"""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy, memmove, memset

from qudec.sampling.rare_failures._effects cimport Effects
from qudec.sampling.rare_failures._search cimport first_above
from qudec.support.native._barrett cimport multiply_add
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport subtract_mod
from qudec.support.native._random cimport (
    Generator,
    next_below,
    next_bits,
    next_uniform,
    scramble,
    start_stream,
)

import numpy as np

from qudec.sampling.rare_failures.population import Population

cdef double PER_WORD = 2.0 ** -64

ctypedef struct Pivot:
    int32_t fault
    int32_t contact
    int32_t generator
    int32_t inverse  # of its coefficient


@cython.final
cdef class Moves(Workspace):
    """All the randomness of a run. Call `start` and `set_level` first."""

    cdef Effects effects
    cdef Generator generator
    cdef int dimension, num_faults, width
    cdef const int32_t* table_of
    cdef const int64_t* table_starts
    cdef const Pivot* pivots
    cdef const int32_t* pivot_starts
    cdef const int32_t* pivots_by_detector
    cdef const int32_t* detector_starts
    cdef const double* swap_logs
    cdef object tables  # their bounds

    cdef const double[::1] log_odds, value_logs
    cdef const double[::1] hazard_sums  # up to each fault, with its own
    cdef const double[::1] value_sums  # of the chances, within each table
    cdef double hazard  # of all faults

    cdef int32_t* shot  # the events of the shot in hand, with room for a spare one
    cdef Py_ssize_t size
    cdef uint8_t* has_fired  # by fault: all 0 between shots

    def __init__(self, active, Effects effects not None):
        self.effects = effects
        self.dimension, self.num_faults, self.width = active.dimension, len(active), active.width
        self.table_of = <int32_t*>self.hold(active.table_of, np.int32)
        self.table_starts = <int64_t*>self.hold(active.table_starts, np.int64)
        self.pivots = <Pivot*>self.hold(active.pivots, np.int32)
        self.pivot_starts = <int32_t*>self.hold(active.pivot_starts, np.int32)
        self.pivots_by_detector = <int32_t*>self.hold(active.pivots_by_detector, np.int32)
        self.detector_starts = <int32_t*>self.hold(active.detector_starts, np.int32)
        self.swap_logs = <double*>self.hold(active.swap_logs, np.float64)
        self.tables = active.table_starts[1:len(active.table_starts) - 1]
        self.shot = <int32_t*>self.allocate(self.num_faults + 1, self.width * sizeof(int32_t))
        self.has_fired = <uint8_t*>self.allocate(self.num_faults, 1)

    def start(self, key):
        cdef uint64_t words[4]
        words[:] = key
        start_stream(&self.generator, words, 0)

    def set_level(self, level):
        self.log_odds, self.value_logs = level.log_odds, level.value_logs
        sums = np.append(0.0, np.cumsum(level.hazards))
        self.hazard_sums, self.hazard = sums, sums[self.num_faults]
        tables = np.split(np.exp(level.value_logs), self.tables)
        self.value_sums = np.concatenate([np.cumsum(table) for table in tables])

    def uniforms(self, Py_ssize_t count):
        cdef double[::1] numbers = np.empty(count)
        cdef Py_ssize_t index
        for index in range(count):
            numbers[index] = next_uniform(&self.generator)
        return np.asarray(numbers)

    def log_chances(self, population):
        """Of each shot at this level, less a term that is the same at all levels."""
        cdef const int64_t[::1] starts = population.starts
        cdef const int32_t[:, ::1] events = population.events
        cdef double[::1] logs = np.full(len(population), -self.hazard)
        cdef Py_ssize_t shot, row
        for shot in range(logs.shape[0]):
            for row in range(starts[shot], starts[shot + 1]):
                logs[shot] += self.event_log(&events[row, 0])
        return np.asarray(logs)

    def sample(self, Py_ssize_t shots):
        """Independent shots."""
        cdef int64_t[::1] starts = np.zeros(shots + 1, np.int64)
        cdef list events = []
        cdef Py_ssize_t index
        for index in range(shots):
            self.size = 0
            self.add_fresh(0, self.num_faults, 1.0, 0)
            starts[index + 1] = starts[index] + self.store(events)
        return self.population(starts, events)

    def singles(self, const int64_t[::1] faults):
        """A shot for each of the faults, in which it alone fires."""
        cdef list events = []
        cdef Py_ssize_t index
        for index in range(faults.shape[0]):
            self.size = 0
            self.fire(faults[index])
            self.store(events)
        return self.population(np.arange(faults.shape[0] + 1), events)

    def propose(self, population, const double[:, ::1] moves):
        """The shots that their moves change, and what they become.

        A shot's row of `moves` holds a span, a share and a number of swaps for each event. With a
        span, `redraw` takes the first two, and without one `swap` takes the third.
        """
        cdef const int64_t[::1] starts = population.starts
        cdef const int32_t[:, ::1] old = population.events
        cdef int64_t[::1] changed = np.empty(len(population), np.int64)
        cdef int64_t[::1] new_starts = np.zeros(len(population) + 1, np.int64)
        cdef list events = []
        cdef Py_ssize_t index, count = 0
        cdef bint has_changed
        for index in range(changed.shape[0]):
            self.size = starts[index + 1] - starts[index]
            if self.size:
                memcpy(self.shot, &old[starts[index], 0], self.size * self.event_bytes())
            if moves[index, 0] > 0:
                has_changed = self.redraw(moves[index, 0], moves[index, 1])
            else:
                has_changed = self.swap(moves[index, 2])
            if has_changed:
                changed[count] = index
                new_starts[count + 1] = new_starts[count] + self.store(events)
                count += 1
        return np.asarray(changed)[:count], self.population(new_starts[:count + 1], events)

    cdef object population(self, starts, list events):
        rows = np.frombuffer(b"".join(events), np.int32).reshape(-1, self.width)
        return Population(np.asarray(starts), rows)

    cdef Py_ssize_t store(self, list events) except -1:
        events.append((<char*>self.shot)[:self.size * self.event_bytes()])
        return self.size

    cdef inline size_t event_bytes(self) noexcept nogil:
        return self.width * sizeof(int32_t)

    cdef inline double event_log(self, const int32_t* event) noexcept nogil:
        """The log of the event's odds, less a constant if its values are uniform."""
        cdef int table = self.table_of[event[0]]
        if table < 0:
            return self.log_odds[event[0]]
        cdef int64_t place = self.table_starts[table] + self.effects.place(event)
        return self.log_odds[event[0]] + self.value_logs[place]

    cdef inline void draw_uniform(self, int32_t* event, int fault) noexcept nogil:
        cdef int index
        memset(event, 0, self.event_bytes())
        event[0] = fault
        for index in range(self.effects.generators[fault]):
            event[1 + index] = next_below(&self.generator, self.dimension)

    cdef inline bint shows(self, const int32_t* event) noexcept nogil:
        cdef int index, any_value = 0
        for index in range(1, self.width):
            any_value |= event[index]
        return any_value != 0 or self.effects.heralds[event[0]] >= 0

    cdef void fire(self, int fault) noexcept nogil:
        """Add an event of this fault to the shot."""
        cdef int32_t* event = self.shot + self.size * self.width
        cdef int table = self.table_of[fault]
        cdef int64_t first, last, place
        self.size += 1
        self.draw_uniform(event, fault)
        if table < 0:
            while not self.shows(event):
                self.draw_uniform(event, fault)
            return
        first, last = self.table_starts[table], self.table_starts[table + 1] - 1
        place = first_above(
            &self.value_sums[0], first, last, next_uniform(&self.generator) * self.value_sums[last]
        ) - first
        self.effects.set_values(event, fault, place)

    cdef inline bint is_picked(self, int fault, double share, uint64_t salt) noexcept nogil:
        return share >= 1 or scramble(salt + fault) * PER_WORD < share

    cdef void add_fresh(self, int first, int stop, double share, uint64_t salt) noexcept nogil:
        """Let the picked faults of a range fire, by jumping from one that fires to the next."""
        cdef const double* sums = &self.hazard_sums[0]
        cdef double hazard
        while first < stop:
            hazard = sums[first] - log(1 - next_uniform(&self.generator))
            first = first_above(sums, first + 1, stop + 1, hazard)
            if first <= stop and self.is_picked(first - 1, share, salt):
                self.fire(first - 1)

    cdef bint redraw(self, double span, double share) noexcept nogil:
        """Draw afresh a random share of the faults in a random stretch, a `span` of all of them.

        A stretch is a slab of time in most models, and often misses the chain that fails.
        """
        cdef int total = self.num_faults, length = min(<int>(span * total) + 1, total)
        cdef int first = next_below(&self.generator, total), place
        cdef uint64_t salt = next_bits(&self.generator)
        cdef Py_ssize_t row, kept = 0, before = self.size
        cdef const int32_t* event
        for row in range(before):
            event = self.shot + row * self.width
            place = subtract_mod(event[0], first, total)
            if place >= length or not self.is_picked(event[0], share, salt):
                memmove(self.shot + kept * self.width, event, self.event_bytes())
                kept += 1
        self.size = kept
        self.add_fresh(first, min(first + length, total), share, salt)
        self.add_fresh(0, first + length - total, share, salt)
        return kept < before or kept < self.size

    cdef bint swap(self, double tries) noexcept nogil:
        """Try so many swaps for each event, on average."""
        cdef Py_ssize_t row, count = <Py_ssize_t>(tries * self.size + next_uniform(&self.generator))
        cdef bint has_changed = False
        for row in range(self.size):
            self.has_fired[self.shot[row * self.width]] = True
        for _ in range(count if self.size else 0):
            row = next_below(&self.generator, self.size)
            has_changed |= self.swap_event(self.shot + row * self.width)
        for row in range(self.size):
            self.has_fired[self.shot[row * self.width]] = False
        return has_changed

    cdef bint swap_event(self, int32_t* event) noexcept nogil:
        """Exchange an event for one with the same or the opposite charge on one of its detectors.

        The first bends a chain of faults, and the second slides a fault along it.
        """
        cdef Generator* generator = &self.generator
        cdef int first = self.pivot_starts[event[0]]
        cdef int count = self.pivot_starts[event[0] + 1] - first
        if not count:
            return False
        cdef Pivot pivot = self.pivots[first + next_below(generator, count)]
        cdef int detector = self.effects.contact_targets[pivot.contact]
        cdef int charge = self.effects.added(event, pivot.contact, 0), d = self.dimension
        first = self.detector_starts[detector]
        count = self.detector_starts[detector + 1] - first
        pivot = self.pivots[self.pivots_by_detector[first + next_below(generator, count)]]
        if pivot.fault != event[0] and self.has_fired[pivot.fault]:
            return False
        cdef const int32_t* heralds = self.effects.heralds
        if not charge and (heralds[event[0]] < 0 or heralds[pivot.fault] < 0):
            return False  # only erasures matter where they leave no charge
        if next_below(generator, 2):
            charge = subtract_mod(0, charge, d)

        cdef int32_t* other = self.shot + self.size * self.width
        self.draw_uniform(other, pivot.fault)
        other[1 + pivot.generator] = 0
        charge = subtract_mod(charge, self.effects.added(other, pivot.contact, 0), d)
        other[1 + pivot.generator] = multiply_add(charge, pivot.inverse, 0, self.effects.modulus)
        cdef double gain = self.event_log(other) + self.swap_logs[other[0]]
        gain -= self.event_log(event) + self.swap_logs[event[0]]
        if next_uniform(generator) >= exp(gain) or not memcmp(event, other, self.event_bytes()):
            return False
        self.has_fired[event[0]] = False
        self.has_fired[other[0]] = True
        memcpy(event, other, self.event_bytes())
        return True
