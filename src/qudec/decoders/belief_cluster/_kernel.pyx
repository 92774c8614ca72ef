"""Decodes a batch in stages. Each passes on the shots that it leaves in doubt.

Growth alone comes first, then growth after a glance, and last growth after the full beliefs.
"""

from libc.stdint cimport int32_t

from qudec.decoders._model_kernel cimport ModelKernel
from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.decoders.belief_cluster.clustering._gap cimport Gap
from qudec.decoders.belief_cluster.predecoder._gap_test cimport TEST_LANES, GapTest
from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.models._shots cimport Lit
from qudec.support._barrett cimport multiply_add
from qudec.support._modular cimport value_t


cdef class Stage:
    """Without a gap test it settles every shot. With one, it skips the crowded ones."""

    cdef object graph
    cdef Beliefs beliefs
    cdef Growth growth
    cdef GapTest gap_test
    cdef Gap gap
    cdef int most_lit
    cdef readonly long long shots_tried

    def __init__(self, graph, Weights weights not None, GapTest gap_test, int most_lit):
        self.graph, self.gap_test, self.most_lit = graph, gap_test, most_lit
        self.beliefs = weights if isinstance(weights, Beliefs) else None
        self.growth = Growth(graph, weights)

    def last_log_odds(self):
        """Each edge's log₂ odds against each gain, (edges, d − 1), in the last shot."""
        gains = range(1, self.growth.dimension)
        return [
            [self.growth.weights.weight(edge, gain) / 256.0 for gain in gains]
            for edge in range(len(self.graph.tails) if self.shots_tried else 0)
        ]

    def last_merged(self):
        """The edges that merged clusters in the last shot."""
        return [self.growth.merged[index] for index in range(self.growth.num_merged)]


cdef class GraphlikeKernel(ModelKernel):
    cdef readonly Stage alone, glance, full  # the first two may be None
    cdef int* open_shots
    cdef int* tried

    def __init__(self, Stage alone, Stage glance, Stage full not None):
        ModelKernel.__init__(
            self, full.growth.dimension, full.beliefs.num_detectors, full.growth.num_observables
        )
        self.alone, self.glance, self.full = alone, glance, full
        self.open_shots = <int*>self.allocate(self.shots.most_shots + 1, sizeof(int))
        self.tried = <int*>self.allocate(self.shots.most_shots + 1, sizeof(int))

    def prepare_gaps(self):
        """Call this before asking for gaps."""
        cdef Stage stage
        for stage in self.alone, self.glance, self.full:
            if stage is not None and stage.gap is None:
                stage.gap = Gap(stage.graph, stage.growth)

    cdef void predict(self, value_t* predictions, double* gaps) noexcept nogil:
        cdef int shot, count = self.shots.count
        for shot in range(count):
            self.open_shots[shot] = shot
        if self.alone is not None:
            count = self.run(self.alone, count, predictions, gaps)
        if self.glance is not None:
            count = self.run(self.glance, count, predictions, gaps)
        self.run(self.full, count, predictions, gaps)

    cdef int run(self, Stage stage, int count, value_t* predictions, double* gaps) noexcept nogil:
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

        for index in range(total):
            shot = self.tried[index]
            self.start(stage.growth, shot, predictions)
            if stage.beliefs is not None:
                lane = index % stage.beliefs.lanes
                if lane == 0:
                    self.believe(stage, self.tried + index, total - index)
                stage.beliefs.apply_likeliest(lane, stage.growth)
            stage.growth.finish()
            if gaps:
                gaps[shot] = stage.gap.measure()
            if stage.gap_test is None:
                continue
            if stage.beliefs is not None or stage.gap_test.may_be_narrow(stage.growth):
                stage.gap_test.add(shot, stage.growth)
            if stage.gap_test.num_shots == TEST_LANES or index == total - 1:
                left += stage.gap_test.flush(self.open_shots + left)
        return left

    cdef inline void believe(self, Stage stage, const int* shots, int count) noexcept nogil:
        stage.beliefs.load(self.shots, shots, min(count, stage.beliefs.lanes))
        stage.beliefs.propagate()
        if stage.gap_test is not None:
            stage.gap_test.weigh(stage.beliefs)

    cdef inline void start(self, Growth growth, int shot, value_t* predictions) noexcept nogil:
        cdef const int32_t* scales = self.full.beliefs.scales
        cdef Py_ssize_t index
        cdef Lit lit
        growth.start(predictions + <size_t>shot * self.num_observables)
        for index in range(self.shots.starts[shot], self.shots.starts[shot + 1]):
            lit = self.shots.lit[index]
            growth.add_charge(
                lit.detector, multiply_add(lit.charge, scales[lit.detector], 0, growth.modulus)
            )
