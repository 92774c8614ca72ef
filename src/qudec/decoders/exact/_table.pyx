"""The exact sweep: follows a plan from table.py for four shots at a time."""

from libc.math cimport INFINITY, exp
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t

from qudec.decoders.exact._sweep cimport SweepKernel


cdef extern from "_table.h" nogil:
    enum:
        MAX_SLOTS
        WEIGHTS

    cpdef enum:
        SHOTS

    cpdef enum StepKind:
        OPEN, MIX, FOLD, FIRST_GATHER, GATHER, BLEND, FIRST_SCATTER, SCATTER

    ctypedef struct shots_t:
        pass

    ctypedef struct Pair:
        int32_t place, amount

    ctypedef struct Step:
        int32_t kind, detector, per_charge, carries, end

    ctypedef struct Table:
        int dimension, instruction_set
        int32_t strides[MAX_SLOTS]
        int32_t* bases
        int32_t* offsets
        shots_t* entries
        shots_t* gathered
        shots_t* line
        double weights[WEIGHTS][SHOTS]
        int32_t matching[SHOTS]
        double total[SHOTS]

    int32_t list_lines(Table* table, const Step* step, const Pair* pairs)
    void take_step(Table* table, const Step* step, bint logarithmic)
    void watch_range()
    bint left_range()

cdef int LOGARITHM_COST = 32  # against plain arithmetic


cdef class TableKernel(SweepKernel):
    cdef Table table
    cdef const uint8_t[::1] step_bytes
    cdef const int32_t[:, ::1] pairs, readout
    cdef const Step* steps
    cdef Py_ssize_t num_steps
    cdef const double[:, ::1] varying  # by shot and place
    cdef int32_t* lacking[SHOTS]  # by target: the charge still to come, at index 0 of its slot

    def __init__(
        self,
        int dimension,
        shifts,
        places,
        int width,
        const uint8_t[::1] steps,
        const int32_t[:, ::1] pairs,
        const int32_t[:, ::1] readout,
        int instruction_set,
    ):
        super().__init__(dimension, shifts, places)
        self.step_bytes, self.pairs, self.readout = steps, pairs, readout
        self.num_steps = steps.shape[0] // sizeof(Step)
        self.steps = <const Step*>&steps[0] if self.num_steps else NULL
        cdef size_t states = 1
        for slot in range(width):
            self.table.strides[slot] = states
            states *= dimension
        self.table.dimension = dimension
        self.table.instruction_set = instruction_set
        self.table.bases = <int32_t*>self.allocate(states, sizeof(int32_t))
        self.table.entries = <shots_t*>self.allocate(states, sizeof(shots_t))
        self.table.line = <shots_t*>self.allocate(2 * dimension, sizeof(shots_t))
        cdef bint scatters = False
        for index in range(self.num_steps):
            scatters |= self.steps[index].kind == FIRST_SCATTER
            if self.steps[index].kind == BLEND and self.table.gathered == NULL:
                self.table.gathered = <shots_t*>self.allocate(states, sizeof(shots_t))
        self.table.offsets = <int32_t*>self.allocate(states << scatters, sizeof(int32_t))
        cdef size_t targets = self.num_detectors + self.num_observables
        for lane in range(SHOTS):
            self.lacking[lane] = <int32_t*>self.allocate(targets, sizeof(int32_t))

    def weigh_classes(self, const int16_t[:, ::1] detectors, varying, double[:, ::1] weights, heed):
        """Fill in a multiple of each class's probability: all 0 if nothing explains the shot.

        `heed` is called now and then, and may raise. Returns the shots in doubt, which are none.
        """
        cdef Py_ssize_t first = 0, shots = detectors.shape[0], classes = weights.shape[1]
        cdef int lane
        cdef bint logarithmic
        self.heed, self.varying = heed, varying
        with nogil:
            while first < shots:
                logarithmic = not self.sweep(detectors, first, False)
                if logarithmic:
                    self.sweep(detectors, first, True)
                for lane in range(min(<Py_ssize_t>SHOTS, shots - first)):
                    self.read_classes(lane, &weights[first + lane, 0], classes, logarithmic)
                first += SHOTS
        return []

    cdef int sweep(
        self, const int16_t[:, ::1] detectors, Py_ssize_t first, bint logarithmic
    ) except -1 nogil:
        """Take every step. Returns false if plain arithmetic lost a probability."""
        cdef Py_ssize_t index, shot, field, place = 0, doubles = sizeof(Step) // sizeof(double)
        cdef int64_t work
        cdef int lane
        cdef const Step* step
        for lane in range(SHOTS):
            shot = min(first + lane, detectors.shape[0] - 1)
            self.start_shot(&detectors[shot, 0] if self.num_detectors else NULL, self.lacking[lane])
            self.table.total[lane] = 0 if logarithmic else 1
            (<double*>self.table.entries)[lane] = self.table.total[lane]
        watch_range()
        for index in range(self.num_steps):
            step = &self.steps[index]
            for lane in range(SHOTS):
                self.table.matching[lane] = self.close_detector(step, self.lacking[lane])
                for field in range(WEIGHTS):
                    self.table.weights[field][lane] = (<const double*>step)[field]
            while place < self.places.shape[0] and self.places[place] < (index + 1) * doubles:
                field = self.places[place] - index * doubles
                for lane in range(SHOTS):
                    shot = min(first + lane, detectors.shape[0] - 1)
                    self.table.weights[field][lane] = self.varying[shot, place]
                place += 1
            work = list_lines(&self.table, step, <const Pair*>&self.pairs[0, 0])
            take_step(&self.table, step, logarithmic)
            if self.is_pause_due(work * LOGARITHM_COST if logarithmic else work):
                if left_range() and not logarithmic:
                    return False
                self.pause()
                watch_range()
        return not left_range()

    cdef inline int close_detector(self, const Step* step, int32_t* lacking) noexcept nogil:
        """Pass what the detector lacks along its last fault; give the index that lacked nothing."""
        if step.detector < 0:
            return 0
        cdef unsigned int d = self.dimension, charge = lacking[step.detector]
        cdef int pair, target
        if not charge:
            return 0
        for pair in range(step.carries, step.end):
            target = self.pairs[pair, 0]
            lacking[target] = (lacking[target] + (d - charge) * self.pairs[pair, 1]) % d
        return charge * step.per_charge % d

    cdef void read_classes(
        self, int lane, double* weights, Py_ssize_t classes, bint logarithmic
    ) noexcept nogil:
        cdef const int32_t* lacking = self.lacking[lane]
        cdef int d = self.dimension, detector, observable, charge
        cdef Py_ssize_t index, digits, entry
        cdef double total = self.table.total[lane]
        cdef bint explained = total > (-INFINITY if logarithmic else 0)
        for detector in range(self.num_detectors):
            explained &= lacking[detector] == 0  # no step closes a detector that has no fault
        for index in range(classes):
            digits, entry = index, 0
            for observable in range(self.num_observables - 1, -1, -1):
                charge = (digits + lacking[self.num_detectors + observable]) % d
                entry += (
                    charge * self.readout[observable, 1] % d
                    * self.table.strides[self.readout[observable, 0]]
                )
                digits //= d
            weights[index] = (<double*>self.table.entries)[entry * SHOTS + lane]
            if not explained:
                weights[index] = 0
            elif logarithmic:
                weights[index] = exp(weights[index] - total)
