"""Decodes a batch in stages. Each passes on the shots that it leaves in doubt."""

cimport cython
from libc.stdint cimport int32_t

from qudec.decoders._model_kernel cimport ModelKernel
from qudec.decoders.belief_cluster.clustering._gap cimport Gap
from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.decoders.belief_cluster.clustering._second_opinion cimport SecondOpinion
from qudec.decoders.belief_cluster.erasure._erased cimport ErasedWeights
from qudec.decoders.belief_cluster.panel._panel cimport Panel
from qudec.decoders.belief_cluster.predecoder._gap_test cimport GapTest
from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.decoders.belief_cluster.propagation._conditional cimport ConditionalWeights
from qudec.decoders.belief_cluster.single_faults._check cimport SingleFaultCheck
from qudec.support._modular cimport value_t


@cython.final
cdef class Stage:
    """Grows clusters on fixed weights or on beliefs, for the shots with at most `most_lit` lit.

    With a `gap_test` it settles those that pass, and with `converged_weight` those whose beliefs
    leave no edge with less weight than that. On the weights of erasures it settles those that
    erased edges explain. Otherwise it settles all.
    """

    cdef object graph
    cdef Beliefs beliefs
    cdef ErasedWeights erased
    cdef Growth growth
    cdef readonly GapTest gap_test
    cdef SecondOpinion second_opinion
    cdef Panel panel  # takes the place of a second opinion
    cdef Gap gap  # for post-selection
    cdef int most_lit, converged_weight
    cdef int sweeps  # stages may share their beliefs, and differ in this
    cdef readonly long long shots_tried

    def __init__(
        self, graph, Weights weights not None, int most_lit, *, int sweeps=0,
        GapTest gap_test=None, int converged_weight=0, SecondOpinion second_opinion=None,
        Panel panel=None,
    ):
        self.graph, self.most_lit, self.sweeps = graph, most_lit, sweeps
        self.gap_test, self.second_opinion, self.panel = gap_test, second_opinion, panel
        self.converged_weight = converged_weight
        self.beliefs = weights if isinstance(weights, Beliefs) else None
        self.erased = weights if isinstance(weights, ErasedWeights) else None
        self.growth = Growth(graph, weights)

    cdef inline bint is_in_doubt(self, int lane) noexcept nogil:
        if self.erased is not None:
            return not self.erased.holds(self.growth)
        if not self.converged_weight:
            return False
        return self.growth.num_merged or self.beliefs.least_weights[lane] < self.converged_weight

    def last_log_odds(self):
        """Each edge's log₂ odds against each gain, (edges, d − 1), in the last shot."""
        gains = range(1, self.growth.dimension)
        return [
            [self.growth.weights.weight(edge, gain) / 256.0 for gain in gains]
            for edge in range(len(self.graph.tails) if self.shots_tried else 0)
        ]

    def last_correction(self):
        """Each edge's value in the last shot."""
        return [self.growth.values[edge] for edge in range(len(self.graph.tails))]

    def last_prior_weights(self):
        """The second opinion's weight of each non-zero value, (edges, d − 1), in the last shot."""
        values = range(1, self.growth.dimension)
        return [
            [self.second_opinion.weights.signed_weight(edge, value) for value in values]
            for edge in range(len(self.graph.tails))
        ]

    def last_merged(self):
        """The edges that merged clusters in the last shot."""
        return [self.growth.merged[index] for index in range(self.growth.num_merged)]


cdef class GraphlikeKernel(ModelKernel):
    cdef readonly dict stages  # by name, in order; the last takes every shot and settles it
    cdef void** in_order
    cdef int num_stages
    cdef SingleFaultCheck single_faults  # None above d = 2
    cdef const int32_t* scales  # by detector: its charge is its value times this
    cdef int* open_shots  # those that no stage has settled
    cdef int* tried  # those that the present stage works on

    def __init__(self, dict stages, SingleFaultCheck single_faults):
        cdef Stage stage
        self.stages, self.single_faults = stages, single_faults
        self.in_order = <void**>self.allocate(len(stages), sizeof(void*))
        for stage in stages.values():
            self.in_order[self.num_stages] = <void*>stage
            self.num_stages += 1
        ModelKernel.__init__(
            self, stage.growth.dimension, stage.beliefs.num_detectors, stage.growth.num_observables
        )
        self.scales = stage.beliefs.scales
        self.open_shots = <int*>self.allocate(self.shots.most_shots + 1, sizeof(int))
        self.tried = <int*>self.allocate(self.shots.most_shots + 1, sizeof(int))

    def prepare_gaps(self):
        """Call this before asking for gaps."""
        cdef Stage stage
        for stage in self.stages.values():
            if stage.gap is None:
                stage.gap = Gap(stage.graph, stage.growth)

    cdef int predict(self, value_t* predictions, double* gaps) except -1 nogil:
        cdef int index, count = self.shots.count, width = self.num_observables
        cdef value_t* prediction = predictions
        for index in range(count):
            self.open_shots[index] = index
        for index in range(self.num_stages):
            count = self.run(<Stage>self.in_order[index], count, predictions, gaps)
        for index in range(0 if self.single_faults is None else self.shots.count):
            if self.single_faults.review(self.shots, index, prediction, width) and gaps:
                gaps[index] = 0
            prediction += width
        return 0

    cdef int run(self, Stage stage, int count, value_t* predictions, double* gaps) except -1 nogil:
        """Decode the first `count` open shots, and return how many stay open."""
        cdef int index, shot, lane = 0, total = 0, left = 0
        for index in range(count):
            shot = self.open_shots[index]
            if self.shots.starts[shot + 1] - self.shots.starts[shot] > stage.most_lit:
                self.open_shots[left] = shot
                left += 1
            else:
                self.tried[total] = shot
                total += 1
        stage.shots_tried += total
        if stage.gap_test is not None:
            stage.gap_test.clear()  # an interrupt may have left shots in it

        for index in range(total):
            shot = self.tried[index]
            self.start(stage.growth, shot, predictions + <size_t>shot * self.num_observables)
            if stage.beliefs is not None:
                lane = index % stage.beliefs.lanes
                if lane == 0:
                    self.hear_interrupts()
                    self.believe(stage, self.tried + index, total - index)
                stage.beliefs.apply_likeliest(lane, stage.growth)
            elif stage.erased is not None:
                stage.erased.load(self.shots, shot)
            stage.growth.finish()
            if stage.is_in_doubt(lane):
                self.open_shots[left] = shot
                left += 1
                continue
            if gaps:
                gaps[shot] = stage.gap.measure()
            if stage.second_opinion is not None:
                self.start(stage.second_opinion.growth, shot, stage.second_opinion.observables)
                stage.second_opinion.growth.finish()
                if not stage.second_opinion.agrees(stage.growth):
                    stage.second_opinion.improve(stage.growth)
            elif stage.panel is not None:
                stage.panel.review(self.shots, shot, stage.growth)
            if stage.gap_test is not None:
                stage.gap_test.add(shot, stage.growth)
                if stage.gap_test.is_full() or index == total - 1:
                    left += stage.gap_test.flush(self.open_shots + left)
        return left

    cdef inline void believe(self, Stage stage, const int* shots, int count) noexcept nogil:
        count = min(count, stage.beliefs.lanes)
        stage.beliefs.load(self.shots, shots, count)
        if stage.panel is not None:
            stage.panel.propagate(stage.sweeps, self.shots, shots, count)
        else:
            stage.beliefs.propagate(0, stage.sweeps)
        if stage.second_opinion is not None:
            (<ConditionalWeights>stage.second_opinion.weights).remember()
        if stage.converged_weight:
            stage.beliefs.find_least_weights()

    cdef inline void start(self, Growth growth, int shot, value_t* observables) noexcept nogil:
        growth.start(observables)
        growth.add_shot(self.shots, shot, self.scales)
