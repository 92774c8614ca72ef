"""The bounded sweep: follows a plan from beam.py, a shot at a time."""

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t

from qudec.decoders.exact._sweep cimport SweepKernel


cdef extern from "_graph.h" nogil:
    ctypedef struct Visit:
        double clean, faulty
        int32_t degree, size

    ctypedef struct TannerEdge:
        int32_t target, word, shift

    ctypedef struct Graph:
        int dimension, num_detectors
        const Visit* visits
        const TannerEdge* tanner_edges
        const uint8_t* elements
        int32_t* last_tanner_edge
        int32_t* lacking
        double* ahead
        double* wanted


cdef extern from "_look_ahead.h" nogil:
    int64_t update_detector(Graph* graph, int detector, int32_t* order, double* offers)


cdef extern from "_beam.h" nogil:
    ctypedef struct Beam:
        int32_t capacity, count, words
        uint64_t mask
        double best, least_look_ahead
        uint64_t* patterns
        double* scores
        uint64_t* cosets
        double* coset_scores
        double* candidates
        int32_t* coset_of
        int32_t* element_of
        int32_t* buckets
        uint32_t* chosen
        int bucket_bits
        double* look_ahead
        double* undo

    int charge_at(const uint64_t* pattern, const TannerEdge* tanner_edge, uint64_t mask, int words)
    bint take_visit(Beam* beam, const Graph* graph, const Visit* visit)

# No fault is quite impossible or certain here, so that rounding cannot empty the beam.
cdef double LEAST_CLEAN = 1e-30, LEAST_FAULTY = 1e-100


cdef class BeamKernel(SweepKernel):
    cdef Graph graph
    cdef Beam beam
    cdef Visit* visits  # with the weights of the present shot
    cdef tuple plan  # owns what `graph` points to
    cdef Py_ssize_t num_visits, num_tanner_edges, num_busy
    cdef int belief_sweeps
    cdef int32_t* busy  # the detectors that have a fault, in the order that they close
    cdef int32_t* order
    cdef double* offers

    def __init__(
        self,
        int dimension,
        shifts,
        places,
        const uint8_t[::1] visits,
        const uint8_t[::1] tanner_edges,
        const uint8_t[::1] elements,
        int words,
        int states,
        int belief_sweeps,
    ):
        super().__init__(dimension, shifts, places)
        self.plan, self.belief_sweeps = (tanner_edges, elements), belief_sweeps
        self.num_visits = visits.shape[0] // sizeof(Visit)
        self.num_tanner_edges = tanner_edges.shape[0] // sizeof(TannerEdge)
        if self.num_visits:
            self.graph.visits = self.visits = <Visit*>self.hold(visits, None)
            self.graph.tanner_edges = <const TannerEdge*>&tanner_edges[0]
            self.graph.elements = &elements[0]
        self.set_up_graph()
        self.set_up_beam(words, states)

    cdef set_up_graph(self):
        cdef Graph* graph = &self.graph
        cdef Py_ssize_t targets = self.num_detectors + self.num_observables
        graph.dimension, graph.num_detectors = self.dimension, self.num_detectors
        graph.last_tanner_edge = <int32_t*>self.allocate(targets, sizeof(int32_t))
        graph.lacking = <int32_t*>self.allocate(targets, sizeof(int32_t))
        graph.ahead = <double*>self.allocate(
            self.num_tanner_edges * self.dimension, sizeof(double)
        )
        graph.wanted = <double*>self.allocate(
            self.num_tanner_edges * self.dimension, sizeof(double)
        )
        self.busy = <int32_t*>self.allocate(targets, sizeof(int32_t))
        degrees = [0] * targets
        for target in range(targets):
            graph.last_tanner_edge[target] = -1
        for tanner_edge in range(self.num_tanner_edges):
            graph.last_tanner_edge[graph.tanner_edges[tanner_edge].target] = tanner_edge
            degrees[graph.tanner_edges[tanner_edge].target] += 1
        for tanner_edge in range(self.num_tanner_edges):
            detector = graph.tanner_edges[tanner_edge].target
            if detector < self.num_detectors and graph.last_tanner_edge[detector] == tanner_edge:
                self.busy[self.num_busy] = detector
                self.num_busy += 1
        degree = max(degrees, default=0)
        self.order = <int32_t*>self.allocate(degree, sizeof(int32_t))
        self.offers = <double*>self.allocate(degree * self.dimension, sizeof(double))

    cdef set_up_beam(self, size_t words, size_t states):
        cdef Beam* beam = &self.beam
        cdef size_t size = 1, degree = 1
        for index in range(self.num_visits):
            size = max(size, <size_t>self.graph.visits[index].size)
            degree = max(degree, <size_t>self.graph.visits[index].degree)
        beam.capacity, beam.words = states, words
        beam.mask = (1 << (<object>self.dimension - 1).bit_length()) - 1
        # Beliefs can be sure and wrong; and a product over a fault's targets must stay in range.
        beam.least_look_ahead = 10.0 ** -min(10.0, 100.0 / degree)
        beam.bucket_bits = (<object>states * 8 - 1).bit_length()
        beam.patterns = <uint64_t*>self.allocate(states * words, sizeof(uint64_t))
        beam.scores = <double*>self.allocate(states, sizeof(double))
        beam.cosets = <uint64_t*>self.allocate(states * words, sizeof(uint64_t))
        beam.coset_scores = <double*>self.allocate(states, sizeof(double))
        beam.candidates = <double*>self.allocate(states * size, sizeof(double))
        beam.chosen = <uint32_t*>self.allocate(states * size, sizeof(uint32_t))
        beam.coset_of = <int32_t*>self.allocate(states, sizeof(int32_t))
        beam.element_of = <int32_t*>self.allocate(states, sizeof(int32_t))
        beam.buckets = <int32_t*>self.allocate(<size_t>1 << beam.bucket_bits, sizeof(int32_t))
        beam.look_ahead = <double*>self.allocate(2 * self.dimension * degree, sizeof(double))
        beam.undo = <double*>self.allocate(self.dimension * degree, sizeof(double))

    def weigh_classes(
        self, const int16_t[:, ::1] detectors, const double[:, ::1] varying,
        double[:, ::1] weights, heed,
    ):
        """Fill in a multiple of each class's estimated probability.

        `heed` is called now and then, and may raise. Returns the shots in doubt: those for which
        no pattern that was kept satisfied every detector.
        """
        cdef Py_ssize_t shot, place
        cdef Visit* visit
        cdef bint satisfied
        self.heed = heed
        doubtful = []
        with nogil:
            for shot in range(detectors.shape[0]):
                self.start_shot(
                    &detectors[shot, 0] if self.num_detectors else NULL, self.graph.lacking
                )
                for place in range(self.places.shape[0]):
                    (<double*>self.visits)[self.places[place]] = varying[shot, place]
                for visit in self.visits[:self.num_visits]:
                    visit.clean = max(visit.clean, LEAST_CLEAN)
                    visit.faulty = max(visit.faulty, LEAST_FAULTY)
                self.pass_beliefs()
                satisfied = self.sweep()
                self.read_classes(&weights[shot, 0], weights.shape[1])
                if not satisfied:
                    with gil:
                        doubtful.append(shot)
        return doubtful

    cdef int pass_beliefs(self) except -1 nogil:
        """Sweep the detectors to and fro, the last time against the beam."""
        cdef Py_ssize_t index
        cdef int left, detector
        cdef int64_t work
        for index in range(self.num_tanner_edges * self.dimension):
            self.graph.wanted[index] = 1
        for left in range(self.belief_sweeps, 0, -1):
            for index in range(self.num_busy):
                detector = self.busy[self.num_busy - 1 - index if left % 2 else index]
                work = update_detector(&self.graph, detector, self.order, self.offers)
                if self.is_pause_due(work):
                    self.pause()
        return 0

    cdef int sweep(self) except -1 nogil:
        """Returns whether every detector was satisfied."""
        cdef Beam* beam = &self.beam
        cdef const Visit* visit
        cdef Py_ssize_t index
        cdef bint satisfied = True
        for index in range(self.num_detectors):
            satisfied &= self.graph.last_tanner_edge[index] >= 0 or self.graph.lacking[index] == 0
        for index in range(beam.words):
            beam.patterns[index] = 0
        beam.count, beam.scores[0], beam.best = 1, 1, 1
        for index in range(self.num_visits):
            visit = &self.graph.visits[index]
            satisfied &= take_visit(beam, &self.graph, visit)
            if self.is_pause_due(<int64_t>beam.capacity * visit.size * visit.degree):
                self.pause()
        return satisfied

    cdef void read_classes(self, double* weights, Py_ssize_t classes) noexcept nogil:
        cdef Beam* beam = &self.beam
        cdef const uint64_t* pattern
        cdef Py_ssize_t index, state
        cdef int d = self.dimension, target, tanner_edge, lacking
        for index in range(classes):
            weights[index] = 0 if beam.count else 1
        for state in range(beam.count):
            index, pattern = 0, beam.patterns + state * beam.words
            for target in range(self.num_detectors, self.num_detectors + self.num_observables):
                tanner_edge = self.graph.last_tanner_edge[target]
                lacking = self.graph.lacking[target]
                if tanner_edge >= 0:
                    lacking = charge_at(
                        pattern, &self.graph.tanner_edges[tanner_edge], beam.mask, beam.words
                    )
                index = index * d + (d - lacking) % d
            weights[index] += beam.scores[state]
