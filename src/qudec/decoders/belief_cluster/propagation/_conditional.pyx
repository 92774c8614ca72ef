"""The priors' weights, given what the beliefs say of the other pieces of each fault."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy

from qudec.decoders.belief_cluster.clustering._growth cimport Weights
from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs


cdef inline float binary_weight(float odds) noexcept nogil:
    """−log₂, to 0.01. A library's logarithm would round differently on other machines."""
    cdef int32_t bits
    memcpy(&bits, &odds, sizeof(bits))
    cdef float rest = (bits & 0x7FFFFF) / <float>0x800000
    return 127 - (bits >> 23) - rest * (1.3466 - 0.3466 * rest)


cdef class ConditionalWeights(Weights):
    """They hold for the beliefs' present lane, as of the last `remember`, and can be negative.

    Each of the `priors` changes by the factor by which correlations changed the beliefs' weight,
    which keeps the order of weights that single precision cannot hold. Tables have no `priors`,
    and give each value its own weight.
    """

    def __init__(self, Beliefs beliefs not None, priors):
        cdef size_t edge, lanes = beliefs.lanes
        cdef size_t values = beliefs.dimension if priors is None else 1
        self.beliefs = beliefs
        self.odds = <float*>self.allocate(beliefs.num_edges * values, lanes * sizeof(float))
        beliefs.propagate(0, 0)
        self.remember()
        if priors is not None:
            self.scales = <float*>self.hold(priors, "float32")
            for edge in range(<size_t>beliefs.num_edges):
                self.scales[edge] /= max(binary_weight(self.odds[edge * lanes]), 1)

    cdef void remember(self) noexcept nogil:
        self.beliefs.copy_priors(self.odds)

    cdef int weight(self, int edge, int gain) noexcept nogil:
        return max(ConditionalWeights.signed_weight(self, edge, gain), 0)

    cdef int lightest(self, int edge) noexcept nogil:
        """Not for tables, whose models have no triangles."""
        return self.signed_weight(edge, 1)

    cdef int signed_weight(self, int edge, int value) noexcept nogil:
        cdef size_t lanes = self.beliefs.lanes
        cdef const float* odds = self.odds + self.beliefs.lane
        if self.scales:
            return <int>(self.scales[edge] * binary_weight(odds[edge * lanes]))
        odds += edge * lanes * self.beliefs.dimension
        return <int>(256 * binary_weight(odds[value * lanes] / odds[0]))
