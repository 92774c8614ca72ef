"""Runs the legs of many shots side by side. A lane whose shot is done takes the next one."""

cimport cython
from libc.stdint cimport int16_t, int32_t, uint8_t, uint64_t

from qudec.decoders._model_kernel cimport ModelKernel
from qudec.decoders.relay._elimination cimport Elimination
from qudec.decoders.relay._min_sum cimport (
    MOST_LANES,
    LaneControls,
    MinSum,
    iterate,
    min_sum_lanes,
)
from qudec.decoders.relay._solution cimport Solution, Term, Terms
from qudec.decoders.relay._value_costs cimport ValueCosts
from qudec.models._shots cimport Lit
from qudec.support._memory cimport Workspace
from qudec.support._modular cimport value_t

import numpy as np

from qudec.support.errors import UnexplainedShotError

cdef enum:
    IDLE = -1
    UNIT = 1 << 15  # of the shares that min-sum takes

cdef enum Outcome:
    RUNNING
    SETTLED
    IN_DOUBT

ctypedef struct Lane:
    int shot  # or IDLE
    int legs  # that have ended
    int iterations  # of the present leg
    Terms lightest  # the solution so far
    uint64_t* classes  # a hash of each leg's own prediction


@cython.final
cdef class Stage(Workspace):
    """One set of lines, and the schedule of its legs."""

    cdef MinSum job
    cdef int num_lanes, num_faulty
    cdef Lane lanes[MOST_LANES]
    cdef ValueCosts value_costs  # None if all faults are uniform, and none has a herald
    cdef Solution solution
    cdef Elimination elimination
    cdef Terms found  # the solution of the leg that has just ended
    cdef const uint8_t* is_decoded  # by detector
    cdef int iterations, most_legs, agreeing_legs, restart_every
    cdef int first_memory, memory_centre, memory_width, jitter
    cdef bint passes_doubt_on
    cdef readonly long long shots_tried, legs_run

    def __init__(self, tables, schedule, int instruction_set):
        cdef size_t d = tables.dimension, lines = len(tables.weights), lane
        cdef size_t detectors = len(tables.is_decoded)
        cdef size_t widest = np.diff(tables.by_detector.indptr).max(initial=0)
        self.num_lanes = min_sum_lanes(instruction_set)
        cdef size_t vector = self.num_lanes * sizeof(int16_t)
        if tables.heralded is not None:
            self.value_costs = ValueCosts(tables, self.num_lanes)
        self.solution = Solution(tables, self.value_costs)
        self.elimination = Elimination(tables, self.solution, schedule.extra_lines)
        self.is_decoded = <uint8_t*>self.hold(tables.is_decoded, np.uint8)
        self.iterations, self.most_legs = schedule.iterations, schedule.most_legs
        self.agreeing_legs, self.passes_doubt_on = schedule.agreeing_legs, schedule.passes_doubt_on
        self.restart_every = schedule.restart_every
        low, high = schedule.memory_range
        self.memory_centre = int(UNIT * (low + high) / 2)
        self.memory_width = int(UNIT * (high - low))
        self.first_memory = int(UNIT * schedule.first_memory)
        self.jitter = int(UNIT * schedule.jitter)
        self.job = MinSum(
            d, instruction_set, self.solution.lines, self.elimination.detectors,
            <int16_t*>self.hold(tables.costs, np.int16), <int16_t*>self.hold(tables.keys, None),
            NULL, int(UNIT * schedule.message_scale), tables.most_message,
            <LaneControls*>self.allocate(1, sizeof(LaneControls)),
            <int16_t*>self.allocate(detectors, vector),
            <int16_t*>self.allocate(detectors, vector),
            <int16_t*>self.allocate(tables.detectors.nnz * (d - 1), vector),
            <int16_t*>self.allocate(lines * (d - 1), vector),
            <int16_t*>self.allocate(lines * (d - 1), vector),
            <int16_t*>self.allocate(lines, vector),
            <int16_t*>self.allocate(lines + 1, vector),
            <int32_t*>self.allocate(lines + 1, sizeof(int32_t)),
            <int16_t*>self.allocate((2 * widest + 4) * d, vector),
        )
        if self.value_costs is not None:
            self.job.value_costs = self.value_costs.costs
        self.found.terms = <Term*>self.allocate(lines + 1, sizeof(Term))
        for lane in range(<size_t>self.num_lanes):
            self.lanes[lane].lightest.terms = <Term*>self.allocate(lines + 1, sizeof(Term))
            self.lanes[lane].classes = <uint64_t*>self.allocate(self.most_legs, sizeof(uint64_t))

    cdef void start_leg(self, int lane) noexcept nogil:
        cdef LaneControls* controls = self.job.controls
        cdef int leg = self.lanes[lane].legs
        self.lanes[lane].iterations = 0
        controls.starts_leg[lane], controls.starts_shot[lane] = -1, -(leg % self.restart_every == 0)
        controls.leg_key[lane] = <int16_t>(<unsigned>leg * 0x9E3779B1u >> 16 | 1)
        controls.memory_centre[lane] = self.memory_centre if leg else self.first_memory
        controls.memory_width[lane] = self.memory_width if leg else 0
        controls.jitter[lane] = self.jitter if leg else 0

    cdef void clear_charges(self, int lane) noexcept nogil:
        cdef size_t detector
        for detector in range(<size_t>self.job.detectors.count):
            self.job.charges[detector * self.num_lanes + lane] = 0


cdef class RelayKernel(ModelKernel):
    cdef readonly Stage first, final  # the first may be None
    cdef int* open_shots  # those that no stage has settled
    cdef int32_t[:, ::1] solutions  # where `solve_into` wants them
    cdef bint keeps_solutions

    def __init__(self, Stage first, Stage final not None, int num_observables):
        ModelKernel.__init__(self, final.job.dimension, final.job.detectors.count, num_observables)
        self.first, self.final = first, final
        self.open_shots = <int*>self.allocate(self.shots.most_shots + 1, sizeof(int))

    def solve_into(self, detectors, int32_t[:, ::1] solutions):
        """As `predict_into`, for the value of each line. `solutions` must start as zeros."""
        self.solutions, self.keeps_solutions = solutions, True
        try:
            unused = np.empty((len(detectors), self.num_observables), dtype=np.int32)
            return self.predict_into(detectors, unused)
        finally:
            self.solutions, self.keeps_solutions = None, False

    cdef int predict(self, value_t* predictions, double* gaps) except -1 nogil:
        cdef int shot, count = self.shots.count
        for shot in range(count):
            self.open_shots[shot] = shot
        if self.first is not None:
            count = self.run(self.first, count, predictions)
        return self.run(self.final, count, predictions)

    cdef int run(self, Stage stage, int count, value_t* predictions) except -1 nogil:
        """Decode the first `count` open shots, and return how many stay open."""
        cdef int lane, outcome, taken = 0, left = 0, busy = 0
        cdef Lane* own
        stage.shots_tried += count
        if stage.value_costs is not None:
            stage.value_costs.reset()
        for lane in range(stage.num_lanes):
            stage.lanes[lane].shot = IDLE
            stage.clear_charges(lane)
        while True:
            for lane in range(stage.num_lanes):
                if stage.lanes[lane].shot != IDLE:
                    continue
                while taken < count and stage.lanes[lane].shot == IDLE:
                    self.load(stage, lane, self.open_shots[taken])
                    taken += 1
                    if self.heed_heralds(stage, lane, predictions):
                        self.release(stage, lane)
                busy += stage.lanes[lane].shot != IDLE
                stage.lanes[lane].legs = 0
                stage.start_leg(lane)
            if not busy:
                return left
            self.hear_interrupts()
            stage.num_faulty = iterate(&stage.job)
            for lane in range(stage.num_lanes):
                own = stage.lanes + lane
                stage.job.controls.starts_leg[lane] = stage.job.controls.starts_shot[lane] = 0
                own.iterations += 1
                if own.shot == IDLE or (
                    stage.job.controls.is_unexplained[lane] and own.iterations < stage.iterations
                ):
                    continue
                self.weigh_heralds(stage, own.shot, True)
                outcome = self.end_leg(
                    stage, lane, predictions + <size_t>own.shot * self.num_observables
                )
                self.weigh_heralds(stage, own.shot, False)
                if outcome == RUNNING:
                    stage.start_leg(lane)
                    continue
                if outcome == IN_DOUBT:
                    self.open_shots[left] = own.shot
                    left += 1
                elif self.keeps_solutions:
                    self.keep_solution(own)
                self.release(stage, lane)
                busy -= 1

    cdef inline void release(self, Stage stage, int lane) noexcept nogil:
        stage.clear_charges(lane)
        if stage.value_costs is not None:
            stage.value_costs.set_costs(self.shots, stage.lanes[lane].shot, lane, False)
        stage.lanes[lane].shot = IDLE

    cdef inline void weigh_heralds(self, Stage stage, int shot, bint heralded) noexcept nogil:
        if stage.value_costs is not None:
            stage.value_costs.set_weights(self.shots, shot, heralded)

    cdef int heed_heralds(self, Stage stage, int lane, value_t* predictions) except -1 nogil:
        """Set a new shot's costs, and settle it if its erased lines alone explain it.

        Elimination takes the cheapest lines first, so it finds such a solution if there is one.
        """
        cdef Lane* own = stage.lanes + lane
        cdef int lanes = stage.num_lanes, width = self.num_observables
        if stage.value_costs is None:
            return False
        if not stage.value_costs.set_costs(self.shots, own.shot, lane, True):
            return False
        self.hear_interrupts()
        self.weigh_heralds(stage, own.shot, True)
        stage.solution.clear()
        cdef bint is_settled = stage.elimination.complete(
            stage.job.charges + lane, lanes, stage.value_costs.costs + lane,
            lanes * (stage.job.dimension - 1), self,
        ) and stage.solution.is_weightless()
        self.weigh_heralds(stage, own.shot, False)
        if is_settled:
            stage.solution.write(&own.lightest)
            stage.solution.predict(&own.lightest, predictions + <size_t>own.shot * width, width)
            if self.keeps_solutions:
                self.keep_solution(own)
        return is_settled

    cdef void load(self, Stage stage, int lane, int shot) noexcept nogil:
        cdef Py_ssize_t index
        cdef Lit lit
        stage.lanes[lane].shot = shot
        for index in range(self.shots.starts[shot], self.shots.starts[shot + 1]):
            lit = self.shots.lit[index]
            if stage.is_decoded[lit.detector]:
                stage.job.charges[<size_t>lit.detector * stage.num_lanes + lane] = lit.charge

    cdef int end_leg(self, Stage stage, int lane, value_t* prediction) except -1 nogil:
        """Make a solution of the likeliest values, write the prediction so far, and judge it."""
        cdef Lane* own = stage.lanes + lane
        cdef int place, value, leg, agreeing = 0, width = self.num_observables
        cdef bint converged = not stage.job.controls.is_unexplained[lane]
        stage.solution.clear()
        for place in range(stage.num_faulty):
            value = stage.job.likeliest[<size_t>place * stage.num_lanes + lane]
            if value:
                stage.solution.add(stage.job.faulty[place], value)
        if not converged and not stage.elimination.complete(
            stage.job.unexplained + lane, stage.num_lanes, stage.job.means + lane, stage.num_lanes,
            self,
        ):
            with gil:
                raise UnexplainedShotError(
                    self.first_shot + own.shot,
                    "no sum of faults gives its detectors. Check that they come from this model.",
                )
        stage.solution.write(&stage.found)
        own.classes[own.legs] = stage.solution.predict(&stage.found, prediction, width)
        stage.solution.keep_lighter(&own.lightest, own.legs > 0)
        cdef uint64_t lightest = stage.solution.predict(&own.lightest, prediction, width)
        own.legs += 1
        stage.legs_run += 1
        for leg in range(own.legs):
            agreeing += own.classes[leg] == lightest
        if stage.passes_doubt_on and agreeing < own.legs:
            return IN_DOUBT
        if not own.lightest.count:
            return SETTLED
        if agreeing >= stage.agreeing_legs or own.legs == stage.most_legs:
            return SETTLED
        return RUNNING

    cdef void keep_solution(self, const Lane* own) noexcept nogil:
        cdef int index
        cdef Term term
        for index in range(own.lightest.count):
            term = own.lightest.terms[index]
            self.solutions[self.first_shot + own.shot, term.index] = term.value
