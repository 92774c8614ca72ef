"""Decodes a batch in stages. Each passes on the shots that it leaves in doubt."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcmp, memcpy, memset

from qudec.decoders._effects cimport EffectSink
from qudec.decoders._model_kernel cimport ModelKernel
from qudec.decoders.belief_cluster.clustering._gap cimport Gap
from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.decoders.belief_cluster.predecoder._gap_test cimport GapTest
from qudec.decoders.belief_cluster.predecoder._shot_weights cimport ShotWeights
from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.decoders.trellis._trellis cimport Trellis
from qudec.support.native._barrett cimport multiply_add
from qudec.support.native._modular cimport value_t

import numpy as np

from qudec.decoders.belief_cluster.tuning import BELIEF_GAP_SHARE

cdef enum:  # what the stages so far have made of a shot
    UNTRIED
    AGREED
    DISPUTED
    SOLVED_WHOLE  # the last stage has solved it on every detector


@cython.final
cdef class GrowthStage:
    """Grows clusters on fixed weights or on beliefs, for shots of up to `most_events` events.

    With a `gap_test` it settles those that pass. With a `sure_gap` it settles those whose gap is at
    least that, if all stages so far agree on their class. With `shot_weights` it settles those that
    erased edges explain. With none of these it settles all, by the `trellis` if it has one.
    """

    cdef object graph
    cdef Beliefs beliefs
    cdef ShotWeights shot_weights
    cdef Growth growth
    cdef readonly GapTest gap_test
    cdef readonly Trellis trellis
    cdef const int32_t* units  # by detector: its value is its charge times this
    cdef Gap gap
    cdef double sure_gap, gap_share
    cdef int most_events
    cdef int sweeps, num_edges  # stages may share their beliefs, and differ in these
    cdef readonly long long shots_tried

    def __init__(
        self, graph, Weights weights not None, int most_events, *, int sweeps=0,
        GapTest gap_test=None, double sure_gap=0, Trellis trellis=None,
        ShotWeights shot_weights=None,
    ):
        self.graph, self.most_events = graph, most_events
        self.sweeps, self.num_edges = sweeps, len(graph.tails)
        self.gap_test, self.sure_gap, self.trellis = gap_test, sure_gap, trellis
        self.beliefs = weights if isinstance(weights, Beliefs) else None
        self.gap_share = 1 if self.beliefs is None else BELIEF_GAP_SHARE
        self.shot_weights = shot_weights
        self.growth = Growth(graph, weights)
        self.gap = Gap(graph, self.growth)
        self.units = <int32_t*>self.growth.hold(graph.units, np.int32)

    cdef inline bint is_in_doubt(self) noexcept nogil:
        if self.shot_weights is not None:
            return self.gap_test is None
        return self.sure_gap and self.gap.measure(self.sure_gap) < INFINITY

    cdef inline double reported_gap(self, double most) noexcept nogil:
        return min(most, self.gap_share * self.gap.measure(most / self.gap_share))

    cdef void pass_correction(self, EffectSink sink) noexcept nogil:
        """Each edge of the correction is one effect, and so are a triangle's spokes together."""
        cdef value_t* values = self.growth.values
        cdef int edge, spoke, first, stop, centre
        for edge in self.growth.corrected[:self.growth.num_corrected]:
            first, stop = edge, edge + 1
            if self.growth.is_spoke[edge]:
                centre = self.growth.ends[2 * edge + 1]
                first = self.growth.exits[self.growth.exit_starts[centre]].half_edge >> 1
                stop = first + 3
            for spoke in range(first, stop):
                if values[spoke] > 0:
                    self.add_terms(sink, spoke, values[spoke])
                    values[spoke] -= self.growth.dimension  # marks it as passed
            sink.end_effect()
        for edge in self.growth.corrected[:self.growth.num_corrected]:
            if values[edge] < 0:
                values[edge] += self.growth.dimension

    cdef void add_terms(self, EffectSink sink, int edge, int value) noexcept nogil:
        cdef const int* starts = self.growth.effect_starts + self.growth.labels[edge]
        cdef int index, node, charge, count = sink.num_detectors
        for index in range(2):
            node = self.growth.ends[2 * edge + index]
            charge = self.growth.dimension - value if index else value
            if node < count:
                sink.add_term(node, multiply_add(charge, self.units[node], 0, self.growth.modulus))
        for index in range(starts[0], starts[1]):
            sink.add_term(
                count + self.growth.effect_observables[index],
                multiply_add(value, self.growth.effects[index], 0, self.growth.modulus),
            )

    def last_log_odds(self):
        """Each edge's log₂ odds against each gain, (edges, d − 1), in the last shot."""
        gains = range(1, self.growth.dimension)
        return [
            [self.growth.weights.weight(edge, gain) / 256.0 for gain in gains]
            for edge in range(self.num_edges if self.shots_tried else 0)
        ]

    def last_correction(self):
        """Each edge's value in the last shot."""
        return [self.growth.values[edge] for edge in range(self.num_edges)]

    def last_merged(self):
        """The edges that merged clusters in the last shot."""
        return [self.growth.merged[index] for index in range(self.growth.num_merged)]


cdef class GraphlikeKernel(ModelKernel):
    cdef readonly dict stages  # by name, in order; the last takes every shot and settles it
    cdef GrowthStage rest  # for commitments: on the edges that bear on no observable
    cdef void** in_order
    cdef int num_stages
    cdef Trellis trellis  # of the last stage, or None
    cdef const int32_t* scales  # by detector: its charge is its value times this
    cdef int* open_shots  # those that no stage has settled
    cdef uint8_t* opinions  # by shot
    cdef value_t* earlier  # the last stage's prediction for the present shot
    cdef int* tried  # those that the present stage works on

    def __init__(self, dict stages, GrowthStage rest=None):
        cdef GrowthStage stage
        self.stages, self.rest = stages, rest
        self.in_order = <void**>self.allocate(len(stages), sizeof(void*))
        for stage in stages.values():
            self.in_order[self.num_stages] = <void*>stage
            self.num_stages += 1
        ModelKernel.__init__(
            self, stage.growth.dimension, stage.beliefs.num_detectors, stage.growth.num_observables
        )
        self.scales, self.trellis = stage.beliefs.scales, stage.trellis
        self.open_shots = <int*>self.allocate(self.shots.most_shots + 1, sizeof(int))
        self.opinions = <uint8_t*>self.allocate(self.shots.most_shots, 1)
        self.earlier = <value_t*>self.allocate(self.num_observables, sizeof(value_t))
        self.tried = <int*>self.allocate(self.shots.most_shots + 1, sizeof(int))

    cdef int predict(self, value_t* predictions, double* gaps) except -1 nogil:
        cdef int index, count = self.shots.count
        memset(self.opinions, UNTRIED, count)
        for index in range(count):
            self.open_shots[index] = index
        for index in range(self.num_stages):
            count = self.run(<GrowthStage>self.in_order[index], count, predictions, gaps)
        for index in range(self.shots.count if self.commitment is not None else 0):
            if self.opinions[index] != SOLVED_WHOLE:
                self.rest.growth.start(self.earlier)
                self.rest.growth.add_shot(self.shots, index, self.scales)
                self.rest.growth.finish()
                self.commitment.turn_to(self.first_shot + index, False)
                self.rest.pass_correction(self.commitment)
        return 0

    cdef int run(
        self, GrowthStage stage, int count, value_t* predictions, double* gaps
    ) except -1 nogil:
        """Decode the first `count` open shots, and return how many stay open."""
        cdef int index, shot, lane, total = 0, left = 0
        cdef size_t size = self.num_observables * sizeof(value_t)
        cdef value_t* prediction
        cdef bint is_erasure
        for index in range(count):
            shot = self.open_shots[index]
            if self.skips(stage, shot):
                self.open_shots[left] = shot
                left += 1
            else:
                self.tried[total] = shot
                total += 1
        stage.shots_tried += total
        if stage.gap_test is not None:
            stage.gap_test.clear()  # an interrupt may have left shots in it
            stage.gap_test.gaps = gaps

        for index in range(total):
            shot = self.tried[index]
            prediction = predictions + <size_t>shot * self.num_observables
            if self.opinions[shot] == AGREED:
                memcpy(self.earlier, prediction, size)
            stage.growth.start(prediction)
            stage.growth.add_shot(self.shots, shot, self.scales)
            if stage.beliefs is not None:
                lane = index % stage.beliefs.lanes
                if lane == 0:
                    self.hear_interrupts()
                    stage.beliefs.num_edges = stage.num_edges
                    stage.beliefs.load(
                        self.shots, self.tried + index, min(total - index, stage.beliefs.lanes)
                    )
                    stage.beliefs.propagate(stage.sweeps)
                stage.beliefs.apply_likeliest(lane, stage.growth)
            if stage.shot_weights is not None:
                stage.shot_weights.load(self.shots, shot)
            stage.growth.finish()
            is_erasure = (
                stage.shot_weights is not None and stage.shot_weights.is_erasure(stage.growth)
            )
            if self.opinions[shot] == UNTRIED:
                self.opinions[shot] = AGREED
            elif self.opinions[shot] == AGREED and memcmp(self.earlier, prediction, size):
                self.opinions[shot] = DISPUTED
            if not is_erasure and (
                (stage.sure_gap and self.opinions[shot] == DISPUTED) or stage.is_in_doubt()
            ):
                self.open_shots[left] = shot
                left += 1
                continue
            if stage.trellis is not None:
                self.hear_interrupts()
                if self.commitment is None:
                    self.settle_by_trellis(stage, shot, gaps)
                else:
                    self.commit_by_trellis(stage, shot)
                continue
            if stage.gap_test is not None and not is_erasure:
                stage.gap_test.add(shot, stage.growth)
                if stage.gap_test.is_full():
                    left += stage.gap_test.flush(self.open_shots + left)
            elif gaps:
                gaps[shot] = stage.reported_gap(INFINITY)
            if self.commitment is not None:  # a later stage starts afresh, if the test fails
                self.commitment.turn_to(self.first_shot + shot, True)
                stage.pass_correction(self.commitment)
        if stage.gap_test is not None:
            left += stage.gap_test.flush(self.open_shots + left)
        return left

    cdef inline bint skips(self, GrowthStage stage, int shot) noexcept nogil:
        if self.shots.starts[shot + 1] - self.shots.starts[shot] > stage.most_events:
            return True
        if stage.shot_weights is not None and stage.shot_weights.varying.has_bias(self.shots, shot):
            return True
        if stage.trellis is self.trellis:
            return False
        return self.trellis.is_needed(self.shots, shot) or stage.sure_gap and (
            stage.sure_gap == INFINITY
            or self.opinions[shot] == DISPUTED
            or self.trellis.may_be_one_fault(self.shots, shot)
        )

    cdef inline void settle_by_trellis(
        self, GrowthStage stage, int shot, double* gaps
    ) noexcept nogil:
        cdef double gap
        if not self.trellis.recall_or_start(self.shots, shot, stage.growth.observables, &gap):
            stage.pass_correction(self.trellis)
            self.trellis.improve(stage.growth.observables, &gap)
        if gaps:
            gaps[shot] = gap if self.trellis.is_log_odds(gap) else stage.reported_gap(gap)

    cdef inline void commit_by_trellis(self, GrowthStage stage, int shot) noexcept nogil:
        self.opinions[shot] = SOLVED_WHOLE
        self.commitment.turn_to(self.first_shot + shot, True)
        self.trellis.start(self.shots, shot)
        stage.pass_correction(self.trellis)
        if not self.trellis.pass_best_path(self.commitment):
            stage.pass_correction(self.commitment)
