"""Runs the legs of many shots side by side. A lane whose shot is done takes the next one.

A leg depends on its shot and its number alone. So where shots are few, each gets a *team* of lanes,
which run its next legs at once. Those are merged in order, and the result is the same.
"""

cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t
from libc.string cimport memcmp

from qudec.decoders._effects cimport EffectSink
from qudec.decoders._model_kernel cimport ModelKernel
from qudec.decoders.relay._elimination cimport Elimination
from qudec.decoders.relay._min_sum cimport (
    MOST_LANES,
    LaneControls,
    MinSum,
    SparseRows,
    iterate,
    min_sum_lanes,
)
from qudec.decoders.relay._solution cimport NO_RIVAL, Solution, Term, Terms
from qudec.decoders.relay._value_costs cimport ValueCosts
from qudec.decoders.trellis._trellis cimport Trellis
from qudec.models._shots cimport Event
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t
from qudec.support.native._none cimport NONE

import numpy as np

from qudec.decoders.relay import tuning
from qudec.decoders.relay.tables import WEIGHT_UNIT
from qudec.support.errors import UnexplainedShotError

cdef enum:
    UNIT = 1 << 15  # of the shares that min-sum takes

cdef enum Outcome:
    RUNNING
    SETTLED
    IN_DOUBT
    ERASED  # erased lines alone explain the shot

ctypedef struct Leg:
    bint has_ended, has_converged
    Terms likeliest  # as they were when it ended

ctypedef struct Lane:  # the first of a team
    int shot  # or NONE, while the lane is idle
    int legs  # that have ended
    bint has_converged  # in any leg
    int gainful_legs  # that found something lighter, the first included
    int idle_legs  # since the last of those
    int iterations  # of the present legs
    Terms lightest  # the solution so far
    int64_t gap  # the least weight by which a leg's part in another class differed


@cython.final
cdef class RelayStage(Workspace):
    """One set of lines, and the schedule of its legs."""

    cdef MinSum job
    cdef int num_lanes, team_size, num_faulty
    cdef Lane lanes[MOST_LANES]
    cdef Leg legs[MOST_LANES]
    cdef ValueCosts value_costs  # None if all faults are uniform, and none varies between shots
    cdef Solution solution
    cdef Elimination elimination
    cdef const uint8_t* is_decoded  # by detector
    cdef int iterations, most_legs, patience
    cdef int64_t most_exact_weight, sure_gap
    cdef int memory, jitter
    cdef readonly long long shots_tried, legs_run

    def __init__(self, tables, schedule, int instruction_set):
        cdef size_t d = tables.dimension, lines = len(tables.weights), lane
        cdef size_t detectors = len(tables.is_decoded)
        cdef size_t widest = np.diff(tables.by_detector.indptr).max(initial=0)
        self.num_lanes = min_sum_lanes(instruction_set)
        cdef size_t vector = self.num_lanes * sizeof(int16_t)
        if tables.weights.ndim == 2:
            self.value_costs = ValueCosts(tables, self.num_lanes)
        self.solution = Solution(tables, self.value_costs)
        self.elimination = Elimination(tables, self.solution)
        self.is_decoded = <uint8_t*>self.hold(tables.is_decoded, np.uint8)
        self.iterations, self.jitter = tuning.ITERATIONS, int(UNIT * schedule.jitter)
        self.most_legs, self.patience = schedule.most_legs, schedule.patience
        self.most_exact_weight = tables.most_exact_weight
        self.sure_gap = min(tables.sure_gap, NO_RIVAL)
        self.memory = int(UNIT * tuning.MEMORY)
        self.job = MinSum(
            d, instruction_set, self.solution.lines, self.elimination.detectors,
            <int16_t*>self.hold(tables.costs, np.int16), <int16_t*>self.hold(tables.keys, None),
            NULL, int(UNIT * tuning.MESSAGE_SCALE), tables.most_message,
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
        for lane in range(<size_t>self.num_lanes):
            self.lanes[lane].lightest.terms = <Term*>self.allocate(lines + 1, sizeof(Term))
            self.legs[lane].likeliest.terms = <Term*>self.allocate(lines + 1, sizeof(Term))

    cdef void start_legs(self, int first_lane) noexcept nogil:
        cdef LaneControls* controls = self.job.controls
        cdef int lane, leg = self.lanes[first_lane].legs
        self.lanes[first_lane].iterations = 0
        for lane in range(first_lane, first_lane + self.team_size):
            self.legs[lane].has_ended = False
            controls.starts_leg[lane] = -1
            controls.leg_key[lane] = <int16_t>(<unsigned>leg * 0x9E3779B1u >> 16 | 1)
            controls.memory_centre[lane] = self.memory
            controls.memory_width[lane] = 2 * self.memory if leg else 0
            controls.jitter[lane] = self.jitter if leg else 0
            leg += 1

    cdef void note_ended_legs(self, int first_lane) noexcept nogil:
        """Call this after an iteration. A leg ends once it converges, or else with the last one."""
        cdef int lane, place, value
        cdef Leg* leg
        self.lanes[first_lane].iterations += 1
        for lane in range(first_lane, first_lane + self.team_size):
            leg = self.legs + lane
            self.job.controls.starts_leg[lane] = 0
            if leg.has_ended:
                continue
            leg.has_converged = not self.job.controls.is_unexplained[lane]
            leg.has_ended = (
                leg.has_converged or self.lanes[first_lane].iterations == self.iterations
            )
            leg.likeliest.count = 0
            for place in range(self.num_faulty if leg.has_ended else 0):
                value = self.job.likeliest[<size_t>place * self.num_lanes + lane]
                leg.likeliest.terms[leg.likeliest.count] = Term(self.job.faulty[place], value)
                leg.likeliest.count += value != 0

    cdef inline int next_to_merge(self, int first_lane) noexcept nogil:
        return first_lane + self.lanes[first_lane].legs % self.team_size

    cdef inline void set_charge(self, int first_lane, size_t detector, int charge) noexcept nogil:
        cdef int lane
        for lane in range(first_lane, first_lane + self.team_size):
            self.job.charges[detector * self.num_lanes + lane] = charge


cdef void add_terms(
    EffectSink sink, const SparseRows* rows, const Term* term, int first
) noexcept nogil:
    cdef int entry
    for entry in range(rows.starts[term.index], rows.starts[term.index + 1]):
        sink.add_term(first + rows.columns[entry], term.value * rows.values[entry] % sink.dimension)


cdef class RelayKernel(ModelKernel):
    cdef readonly RelayStage first, final  # there is no first one for corrections
    cdef readonly Trellis trellis  # or None
    cdef int64_t* first_gaps  # by shot: what the first stage found
    cdef uint8_t* is_settled  # by shot: whether the first stage's prediction stands
    cdef value_t* spare  # a prediction that is not kept
    cdef int* open_shots  # those that no stage has settled
    cdef int32_t[:, ::1] solutions  # where `solve_into` wants them
    cdef bint keeps_solutions
    cdef double weight_unit

    def __init__(
        self, RelayStage first, RelayStage final not None, Trellis trellis, int num_observables
    ):
        ModelKernel.__init__(self, final.job.dimension, final.job.detectors.count, num_observables)
        self.first, self.final, self.trellis = first, final, trellis
        self.weight_unit = WEIGHT_UNIT
        self.first_gaps = <int64_t*>self.allocate(self.shots.most_shots, sizeof(int64_t))
        self.is_settled = <uint8_t*>self.allocate(self.shots.most_shots, 1)
        self.spare = <value_t*>self.allocate(num_observables, sizeof(value_t))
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
            self.open_shots[shot], self.first_gaps[shot] = shot, NO_RIVAL
            self.is_settled[shot] = False
        if self.first is not None:
            count = self.run(self.first, count, predictions, gaps)
        return self.run(self.final, count, predictions, gaps)

    cdef int run(
        self, RelayStage stage, int count, value_t* predictions, double* gaps
    ) except -1 nogil:
        """Decode the first `count` open shots, and return how many stay open."""
        cdef int team, lane, outcome, taken = 0, left = 0, busy = 0
        if not count:
            return 0
        stage.shots_tried += count
        stage.team_size = stage.num_lanes
        self.release(stage, 0)  # an error or an interrupt may have left shots there
        stage.start_legs(0)  # lanes in no team keep starting afresh, and so stay quiet
        stage.team_size = max(min(stage.num_lanes // count, stage.most_legs), 1)
        cdef int teams = stage.num_lanes // stage.team_size
        while True:
            for team in range(teams):
                lane = team * stage.team_size
                if stage.lanes[lane].shot != NONE:
                    continue
                while taken < count and stage.lanes[lane].shot == NONE:
                    self.load(stage, lane, self.open_shots[taken])
                    taken += 1
                    if self.is_erasure(stage, lane):
                        left += self.end_shot(stage, lane, ERASED, predictions, gaps, left)
                busy += stage.lanes[lane].shot != NONE
                stage.lanes[lane].legs = stage.lanes[lane].gainful_legs = 0
                stage.start_legs(lane)
            if not busy:
                return left
            self.hear_interrupts()
            stage.num_faulty = iterate(&stage.job)
            for team in range(teams):
                lane, outcome = team * stage.team_size, RUNNING
                if stage.lanes[lane].shot == NONE:
                    continue
                stage.note_ended_legs(lane)
                while outcome == RUNNING and stage.legs[stage.next_to_merge(lane)].has_ended:
                    self.set_weights(stage, lane, True)
                    outcome = self.end_leg(stage, lane)
                    self.set_weights(stage, lane, False)
                    if outcome == RUNNING and stage.next_to_merge(lane) == lane:
                        stage.start_legs(lane)
                if outcome != RUNNING:
                    left += self.end_shot(stage, lane, outcome, predictions, gaps, left)
                    busy -= 1

    cdef int end_shot(
        self, RelayStage stage, int lane, int outcome, value_t* predictions, double* gaps, int place
    ) except -1 nogil:
        """Return True if the shot stays open for the final stage, at that place."""
        cdef const Lane* own = stage.lanes + lane
        cdef value_t* prediction = predictions + <size_t>own.shot * self.num_observables
        cdef double gap = self.weight_unit * (NO_RIVAL if outcome == ERASED else own.gap)
        # Legs often miss a near rival, so a settled shot goes on to the trellis for its gap alone.
        cdef bint is_settled = self.is_settled[own.shot], wants_gap = self.trellis is not None
        wants_gap &= gaps != NULL
        cdef bint stays_open = stage is self.first and (outcome != SETTLED or wants_gap)
        if not is_settled:
            stage.solution.predict(&own.lightest, prediction)
        if self.keeps_solutions:
            self.keep_solution(own)
        elif stays_open:
            self.open_shots[place], self.first_gaps[own.shot] = own.shot, own.gap
            self.is_settled[own.shot] = outcome == SETTLED
        elif self.commitment is not None:
            self.commit(stage, own, outcome == IN_DOUBT and self.trellis is not None)
        elif wants_gap and (is_settled or outcome == ERASED):
            stage.solution.predict(&own.lightest, self.spare)
            self.pass_to_trellis(stage, own, self.spare, &gap)
            if is_settled and not self.trellis.saw_rival(gap):
                gap = max(gap, self.weight_unit * self.first_gaps[own.shot])
            gap *= not memcmp(self.spare, prediction, self.num_observables * sizeof(value_t))
        elif outcome == IN_DOUBT and self.trellis is not None:
            self.pass_to_trellis(stage, own, prediction, &gap)
        if gaps:
            gaps[own.shot] = gap
        self.release(stage, lane)
        return stays_open

    cdef inline void release(self, RelayStage stage, int first_lane) noexcept nogil:
        cdef int detector, lane
        for detector in range(self.num_detectors):
            stage.set_charge(first_lane, detector, 0)
        for lane in range(first_lane, first_lane + stage.team_size):
            if stage.value_costs is not None:
                stage.value_costs.release(lane)
            stage.lanes[lane].shot = NONE

    cdef inline void set_weights(self, RelayStage stage, int lane, bint are_own) noexcept nogil:
        if stage.value_costs is not None:
            stage.value_costs.set_weights(lane, are_own)

    cdef int is_erasure(self, RelayStage stage, int lane) except -1 nogil:
        """Set a new shot's costs, and find out whether its erased lines alone explain it.

        Elimination takes the cheapest lines first, so it finds such a solution if there is one.
        """
        cdef Lane* own = stage.lanes + lane
        cdef int member, lanes = stage.num_lanes
        if stage.value_costs is None:
            return False
        for member in range(lane + 1, lane + stage.team_size):
            stage.value_costs.set_costs(self.shots, own.shot, member)
        if not stage.value_costs.set_costs(self.shots, own.shot, lane):
            return False
        self.hear_interrupts()
        self.set_weights(stage, lane, True)
        stage.solution.clear()
        cdef bint is_explained = not self.needs_trellis(own.shot) and stage.elimination.complete(
            stage.job.charges + lane, lanes, stage.value_costs.costs + lane,
            lanes * (stage.job.dimension - 1), self,
        ) and not stage.solution.heaviest()
        self.set_weights(stage, lane, False)
        stage.solution.write(&own.lightest)
        return is_explained

    cdef void load(self, RelayStage stage, int lane, int shot) noexcept nogil:
        cdef Py_ssize_t index
        cdef Event event
        stage.lanes[lane].shot, stage.lanes[lane].gap = shot, self.first_gaps[shot]
        for index in range(self.shots.starts[shot], self.shots.starts[shot + 1]):
            event = self.shots.events[index]
            if stage.is_decoded[event.detector]:
                stage.set_charge(lane, event.detector, event.charge)

    cdef int end_leg(self, RelayStage stage, int first_lane) except -1 nogil:
        """Make a solution of the likeliest values, merge it with the lightest, and judge that."""
        cdef Lane* own = stage.lanes + first_lane
        cdef int lane = stage.next_to_merge(first_lane)
        cdef const Term* term
        cdef bint converged = stage.legs[lane].has_converged
        stage.solution.clear()
        for term in stage.legs[lane].likeliest.terms[:stage.legs[lane].likeliest.count]:
            stage.solution.add(term.index, term.value)
        # A leg that has not converged ended just now, so its lane still holds its beliefs.
        if not converged and not stage.elimination.complete(
            stage.job.unexplained + lane, stage.num_lanes, stage.job.means + lane, stage.num_lanes,
            self,
        ):
            with gil:
                raise UnexplainedShotError(
                    self.first_shot + own.shot,
                    "no sum of faults gives its detectors. Check that they come from this model.",
                )
        own.gap = min(own.gap, stage.solution.keep_lighter(&own.lightest, own.legs > 0))
        own.has_converged = converged or (own.legs and own.has_converged)
        own.legs += 1
        stage.legs_run += 1
        own.idle_legs = 0 if stage.solution.was_lighter else own.idle_legs + 1
        own.gainful_legs += stage.solution.was_lighter
        cdef bint is_done = (
            own.legs == stage.most_legs
            or own.idle_legs == stage.patience + 2 * (own.gainful_legs - 1)
            or not own.lightest.count
        )
        if stage is self.final:
            return IN_DOUBT if is_done else RUNNING
        if own.gap < stage.sure_gap or self.needs_trellis(own.shot):
            return IN_DOUBT
        if not is_done:
            return RUNNING
        # Min-sum overrates a very unlikely value, and so may miss a lighter way round it.
        if stage.solution.heaviest() > stage.most_exact_weight:
            return IN_DOUBT
        return SETTLED if own.has_converged else IN_DOUBT

    cdef inline bint needs_trellis(self, int shot) noexcept nogil:
        return self.trellis is not None and (
            self.trellis.is_needed(self.shots, shot)
            or self.trellis.may_be_one_fault(self.shots, shot)
        )

    cdef int pass_to_trellis(
        self, RelayStage stage, const Lane* own, value_t* prediction, double* gap
    ) except -1 nogil:
        """Improve the prediction, and replace the gap that the legs found."""
        cdef double of_legs = gap[0]
        self.hear_interrupts()
        if not self.trellis.recall_or_start(self.shots, own.shot, prediction, gap):
            self.pass_solution(stage, own, self.trellis)
            self.trellis.improve(prediction, gap)
        if not self.trellis.is_log_odds(gap[0]):
            gap[0] = min(gap[0], of_legs)
        return 0

    cdef int commit(self, RelayStage stage, const Lane* own, bint by_trellis) except -1 nogil:
        self.commitment.turn_to(self.first_shot + own.shot, True)
        if by_trellis:
            self.hear_interrupts()
            self.trellis.start(self.shots, own.shot)
            self.pass_solution(stage, own, self.trellis)
        if not by_trellis or not self.trellis.pass_best_path(self.commitment):
            self.pass_solution(stage, own, self.commitment)
        return 0

    cdef void pass_solution(
        self, RelayStage stage, const Lane* own, EffectSink sink
    ) noexcept nogil:
        cdef const Term* term
        for term in own.lightest.terms[:own.lightest.count]:
            add_terms(sink, &stage.solution.lines, term, 0)
            add_terms(sink, &stage.solution.observables, term, self.num_detectors)
            sink.end_effect()

    cdef void keep_solution(self, const Lane* own) noexcept nogil:
        cdef int index
        cdef Term term
        for index in range(own.lightest.count):
            term = own.lightest.terms[index]
            self.solutions[self.first_shot + own.shot, term.index] = term.value
