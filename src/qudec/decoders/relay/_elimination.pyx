"""Completes a solution by Gaussian elimination in clusters round the charge that it leaves.

Clusters take lines, the likeliest first, until their charge is in the span of those. They share no
detector, so one table of sparse pivots serves them all, and merging moves nothing. A line that is a
sum of earlier ones gives a loop that fires no detector, which is added if that saves weight.
"""

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc

from qudec.decoders._model_kernel cimport ModelKernel
from qudec.decoders.relay._solution cimport Solution, Term
from qudec.decoders.relay._min_sum cimport held_rows
from qudec.support.native._barrett cimport modulus_of, multiply_add
from qudec.support.native._heap cimport heap_pop, heap_push
from qudec.support.native._modular cimport add_mod
from qudec.support.native._none cimport NONE
from qudec.support.native._union_find cimport root_of

import numpy as np

from qudec.decoders.relay import tuning

cdef enum:
    STEPS_BETWEEN_PAUSES = 256


cdef inline int times(Elimination self, int a, int b) noexcept nogil:
    return multiply_add(a, b, 0, self.modulus)


cdef void offer(Elimination self, int detector) noexcept nogil:
    """Queue a detector by its likeliest line that no cluster has taken."""
    cdef int entry, line
    cdef uint64_t key, least = <uint64_t>-1
    for entry in range(self.detectors.starts[detector], self.detectors.starts[detector + 1]):
        line = self.detectors.columns[entry]
        key = <uint64_t>(self.means[<size_t>line * self.stride] + 0x8000) << 32 | line
        least = min(least, key | <uint64_t>self.is_taken[line] << 63)
    if not least >> 63:
        self.offered[detector] = <uint32_t>least
        heap_push(&self.queue, least >> 32 << 32 | detector)


cdef inline void enrol(Elimination self, int detector, int charge) noexcept nogil:
    self.sites[detector] = Site(1, charge != 0, self.extra_lines, NONE, NONE, charge, NONE, 0, 0)
    self.parents[detector] = detector
    self.members[self.num_members] = detector
    self.num_members += 1


cdef void wake(Elimination self, int root) noexcept nogil:
    cdef int detector = self.sites[root].resting
    while detector != NONE:
        offer(self, detector)
        detector = self.sites[detector].next_resting
    self.sites[root].resting = NONE


cdef int absorb(Elimination self, int root, int line) noexcept nogil:
    """Join the detectors of a line to a cluster, and return its root."""
    cdef int entry, detector, other
    for entry in range(self.lines.starts[line], self.lines.starts[line + 1]):
        detector = self.lines.columns[entry]
        if not self.sites[detector].cluster_size:
            enrol(self, detector, 0)
            self.sites[detector].extra, self.sites[detector].resting = 0, detector
        other = root_of(self.parents, detector)
        if other == root:
            continue
        wake(self, other)
        if self.sites[root].cluster_size < self.sites[other].cluster_size:
            root, other = other, root
        self.parents[other] = root
        self.sites[root].cluster_size += self.sites[other].cluster_size
        self.sites[root].charged += self.sites[other].charged
        self.sites[root].extra = max(self.sites[root].extra, self.sites[other].extra)
    return root


cdef int reserve(Elimination self, Py_ssize_t terms) except -1 nogil:
    cdef Term* larger
    if self.pool_size + terms > self.pool_room:
        larger = <Term*>realloc(self.pool, 2 * (self.pool_size + terms) * sizeof(Term))
        if not larger:
            with gil:
                raise MemoryError("relay ran out of memory while it eliminated a cluster.")
        self.pool, self.pool_room = larger, 2 * (self.pool_size + terms)
    return 0


cdef inline int enter(Elimination self, int detector, int value, int count) noexcept nogil:
    """Add to the line that is being reduced, and return the new number of its entries."""
    cdef Site* site = self.sites + detector
    site.entry = add_mod(site.entry, value, self.dimension)
    if site.is_entered:
        return count
    site.is_entered, self.entered[count] = True, detector
    if site.pivot != NONE:
        heap_push(&self.order, site.pivot)
    return count + 1


cdef int reduce_line(Elimination self, int line) except -1 nogil:
    """Take the earlier pivots off a line, and record that as the next step."""
    cdef Step* step = self.steps + self.num_steps
    cdef const Step* earlier
    cdef Site* site
    cdef Py_ssize_t index
    cdef int number, factor, count = 0
    reserve(self, 2 * <Py_ssize_t>self.num_members)
    step[0] = Step(line, NONE, 0, 0, False, self.pool_size, 0, 0)
    for index in range(self.lines.starts[line], self.lines.starts[line + 1]):
        count = enter(self, self.lines.columns[index], self.lines.values[index], count)
    while self.order.count:  # a pivot's entries are 0 at all the pivots before it
        number = heap_pop(&self.order)
        earlier = self.steps + number
        factor = times(self, self.sites[earlier.pivot].entry, earlier.inverse)
        if not factor:
            continue
        self.pool[self.pool_size] = Term(number, factor)
        self.pool_size += 1
        for index in range(earlier.entries, earlier.stop):
            count = enter(
                self, self.pool[index].index,
                times(self, self.dimension - factor, self.pool[index].value), count,
            )
    step.entries = self.pool_size
    for index in range(count):
        site = self.sites + self.entered[index]
        if site.entry:
            self.pool[self.pool_size] = Term(self.entered[index], site.entry)
            self.pool_size += 1
            if self.entered[index] > step.pivot:
                step.pivot, step.inverse = self.entered[index], self.inverses[site.entry]
        site.entry = site.is_entered = 0
    step.stop = self.pool_size
    self.is_taken[line] = True
    self.num_steps += 1
    return 0


cdef void take_charge(Elimination self, int root) noexcept nogil:
    """Let the last step, if it has a pivot, take all of the charge there."""
    cdef const Step* step = self.steps + self.num_steps - 1
    cdef Site* site
    cdef Py_ssize_t index
    if step.pivot == NONE:
        return
    self.sites[step.pivot].pivot = self.num_steps - 1
    cdef int share = times(self, self.sites[step.pivot].charge, step.inverse)
    if not share:
        return
    self.shares[self.num_shares] = Term(self.num_steps - 1, share)
    self.num_shares += 1
    for index in range(step.entries, step.stop):
        site = self.sites + self.pool[index].index
        self.sites[root].charged -= site.charge != 0
        site.charge = multiply_add(
            self.dimension - share, self.pool[index].value, site.charge, self.modulus
        )
        self.sites[root].charged += site.charge != 0


cdef inline void add_share(Elimination self, int number, int share) noexcept nogil:
    cdef Step* step = self.steps + number
    step.share = add_mod(step.share, share, self.dimension)
    if not step.is_queued:
        step.is_queued = True
        heap_push(&self.order, self.num_steps - number)


cdef int as_lines(Elimination self) noexcept nogil:
    """Turn the shares of steps into `lines_sum`, from the last step back. Return its length."""
    cdef Step* step
    cdef Py_ssize_t index
    cdef int share, count = 0
    while self.order.count:
        step = self.steps + self.num_steps - heap_pop(&self.order)
        share, step.share, step.is_queued = step.share, 0, False
        if not share:
            continue
        self.lines_sum[count] = Term(step.line, share)
        count += 1
        for index in range(step.factors, step.entries):
            add_share(
                self, self.pool[index].index,
                times(self, self.dimension - share, self.pool[index].value),
            )
    return count


cdef void add_lines(Elimination self, int count, int multiple) noexcept nogil:
    cdef int index
    for index in range(count):
        self.solution.add(
            self.lines_sum[index].index, times(self, multiple, self.lines_sum[index].value)
        )


cdef bint descend(Elimination self, int number) noexcept nogil:
    """Add the multiple of a step's loop that saves the most weight, if any does."""
    cdef int index, multiple, old, best = 0
    cdef int64_t saving, most = 0
    cdef Term term
    add_share(self, number, 1)
    cdef int count = as_lines(self)
    for multiple in range(1, self.dimension):
        saving = 0
        for index in range(count):
            term = self.lines_sum[index]
            old = self.solution.values[term.index]
            saving += self.solution.saving(
                term.index, old, multiply_add(multiple, term.value, old, self.modulus)
            )
        if saving > most:
            best, most = multiple, saving
    if best:
        add_lines(self, count, best)
    return best != 0


cdef class Elimination(Workspace):
    def __init__(self, tables, Solution solution not None):
        cdef size_t lines = len(tables.weights), detectors = tables.detectors.shape[1]
        self.dimension, self.modulus = tables.dimension, modulus_of(tables.dimension)
        self.solution = solution
        self.extra_lines, self.descents = tuning.EXTRA_LINES, tuning.DESCENTS
        self.lines, self.detectors = solution.lines, held_rows(self, tables.by_detector)
        self.inverses = <int32_t*>self.hold(tables.inverses, np.int32)
        self.sites = <Site*>self.allocate(detectors, sizeof(Site))
        self.parents = <int*>self.allocate(detectors, sizeof(int))
        self.members = <int*>self.allocate(detectors, sizeof(int))
        self.offered = <int*>self.allocate(detectors, sizeof(int))
        self.entered = <int*>self.allocate(detectors, sizeof(int))
        self.queue.keys = <uint64_t*>self.allocate(detectors + 1, sizeof(uint64_t))
        self.order.keys = <uint64_t*>self.allocate(detectors + 2, sizeof(uint64_t))
        self.shares = <Term*>self.allocate(detectors, sizeof(Term))
        self.lines_sum = <Term*>self.allocate(detectors + 1, sizeof(Term))
        self.is_taken = <uint8_t*>self.allocate(lines, 1)
        self.steps = <Step*>self.allocate(lines, sizeof(Step))

    def __dealloc__(self):
        free(self.pool)

    cdef int complete(
        self, const int16_t* unexplained, int lanes, const int16_t* means, int stride,
        ModelKernel kernel,
    ) except -1 nogil:
        """Add to the solution what explains the charge. Return False if nothing does."""
        cdef int index, detector, root, line, _descent
        cdef bint is_lighter
        for index in range(self.num_members):
            self.sites[self.members[index]].cluster_size = 0
        for index in range(self.num_steps):
            self.is_taken[self.steps[index].line] = False
        self.num_members = self.num_steps = self.num_shares = self.pool_size = self.queue.count = 0
        self.means, self.stride = means, stride
        for detector in range(self.detectors.count):
            if unexplained[<size_t>detector * lanes]:
                enrol(self, detector, unexplained[<size_t>detector * lanes])
                offer(self, detector)

        while self.queue.count:
            detector = <uint32_t>heap_pop(&self.queue)
            root, line = root_of(self.parents, detector), self.offered[detector]
            if not self.sites[root].charged and not self.sites[root].extra:
                self.sites[detector].next_resting = self.sites[root].resting
                self.sites[root].resting = detector
                continue
            if not self.is_taken[line]:
                self.sites[root].extra -= not self.sites[root].charged
                wake(self, root)
                root = absorb(self, root, line)
                reduce_line(self, line)
                take_charge(self, root)
                if self.num_steps % STEPS_BETWEEN_PAUSES == 0:
                    kernel.hear_interrupts()
            offer(self, detector)
        for index in range(self.num_members):
            if self.sites[self.members[index]].charge:
                return False

        for index in range(self.num_shares):
            add_share(self, self.shares[index].index, self.shares[index].value)
        add_lines(self, as_lines(self), 1)
        for _descent in range(self.descents):
            is_lighter = False
            for index in range(self.num_steps):
                if self.steps[index].pivot == NONE:
                    is_lighter |= descend(self, index)
            if not is_lighter:
                break
        return True
