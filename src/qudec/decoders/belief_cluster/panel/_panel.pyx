"""Collects corrections while the beliefs propagate, and keeps the lightest of each place.

Under weak noise, correlated beliefs can feed on themselves. After a few sweeps they then favour a
correction that is far heavier than the error, and the priors that they give agree with it. So the
propagation pauses three times. Clusters grow on the plain priors, on the priors of each pause, and
on the beliefs of the last two. The judge is the mean of the priors, which no single sweep can sway.
"""

cimport cython

from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.decoders.belief_cluster.clustering._second_opinion cimport SecondOpinion
from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.decoders.belief_cluster.propagation._conditional cimport ConditionalWeights
from qudec.models._shots cimport Shots
from qudec.support._memory cimport Workspace

cdef enum:  # the pauses
    PLAIN  # before any sweep
    FIRST
    MIDDLE
    LAST
    PAUSES

cdef enum:
    END = -1  # in place of an edge


@cython.final
cdef class Judge(Weights):
    """The sum of the priors at all pauses. No cluster grows on it."""

    def __init__(self, Beliefs beliefs, priors):
        self.held = [ConditionalWeights(beliefs, priors) for _ in range(PAUSES)]
        self.terms = <void**>self.allocate(PAUSES, sizeof(void*))
        for pause, weights in enumerate(self.held):
            self.terms[pause] = <void*>weights

    cdef int lightest(self, int edge) noexcept nogil:
        return self.signed_weight(edge, 1)

    cdef int signed_weight(self, int edge, int value) noexcept nogil:
        cdef int pause, total = 0
        for pause in range(PAUSES):
            total += (<Weights>self.terms[pause]).signed_weight(edge, value)
        return total


cdef inline Entry* entries_of(Panel self, int lane) noexcept nogil:
    return self.entries + <size_t>lane * (self.beliefs.num_edges + 1)


cdef void store(Growth growth, Entry* entry) noexcept nogil:
    cdef int index
    for index in range(growth.num_corrected):
        entry[index] = Entry(growth.corrected[index], growth.values[growth.corrected[index]])
    entry[growth.num_corrected].edge = END


cdef void recall(Panel self) noexcept nogil:
    """Give the rival the present lane's correction from the beliefs at the middle pause."""
    cdef const Entry* entry = entries_of(self, self.beliefs.lane)
    self.rival.growth.start(self.rival.observables)
    while entry.edge != END:
        self.rival.growth.correct(entry.edge, entry.value)
        entry += 1


cdef void start(Panel self, void* weights, Shots shots, int shot) noexcept nogil:
    self.rival.growth.weights_now = weights
    self.rival.growth.start(self.rival.observables)
    self.rival.growth.add_shot(shots, shot, self.beliefs.scales)


cdef void grow(Panel self, int pause, Shots shots, int shot) noexcept nogil:
    """Give the rival a correction that is grown on this pause's priors."""
    start(self, self.judge.terms[pause], shots, shot)
    self.rival.growth.finish()


cdef void go_on(Panel self, int pause, int first_sweep, int sweeps) noexcept nogil:
    self.beliefs.propagate(first_sweep, sweeps)
    (<ConditionalWeights>self.judge.terms[pause]).remember()


cdef class Panel(Workspace):
    """The pauses follow 1 sweep, `middle` sweeps and all. `priors` are the plain ones."""

    def __init__(self, graph, Beliefs beliefs not None, priors, int middle, int margin):
        self.beliefs, self.middle, self.judge = beliefs, middle, Judge(beliefs, priors)
        self.rival = SecondOpinion(graph, self.judge, PAUSES * margin)
        self.entries = <Entry*>self.allocate(beliefs.lanes, (beliefs.num_edges + 1) * sizeof(Entry))

    cdef void propagate(self, int sweeps, Shots shots, const int* chosen, int count) noexcept nogil:
        """Take the loaded beliefs to the last pause, whose correction the caller grows."""
        cdef int lane
        go_on(self, FIRST, 0, 1)
        go_on(self, MIDDLE, 1, self.middle)
        for lane in range(count):
            start(self, <void*>self.beliefs, shots, chosen[lane])
            self.beliefs.apply_likeliest(lane, self.rival.growth)
            self.rival.growth.finish()
            store(self.rival.growth, entries_of(self, lane))
        go_on(self, LAST, self.middle, sweeps)

    cdef void review(self, Shots shots, int shot, Growth last) noexcept nogil:
        """Improve `last`, unless the middle beliefs and the first priors give the same class."""
        recall(self)
        cdef bint is_agreed = self.rival.agrees(last)
        grow(self, FIRST, shots, shot)
        if is_agreed and self.rival.agrees(last):
            return
        self.rival.improve(last)
        recall(self)
        self.rival.improve(last)
        grow(self, MIDDLE, shots, shot)
        self.rival.improve(last)
        grow(self, LAST, shots, shot)
        self.rival.improve(last)
        grow(self, PLAIN, shots, shot)
        self.rival.improve(last)
