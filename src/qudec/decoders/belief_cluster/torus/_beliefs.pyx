"""What cluster growth needs to know from belief propagation."""

import numpy as np


cdef class TorusBeliefs(Workspace):
    cdef void infer(self, const value_t* syndrome, value_t* likeliest) noexcept nogil:
        """Propagate beliefs, and write each edge's likeliest value."""

    cdef int weight(self, int edge, int gain) noexcept nogil:
        """The odds against an edge's likeliest value plus `gain`, in `log_steps`."""
        return 0

    def log_odds(self, const value_t[::1] syndrome):
        """log₂ of the odds against each value on each edge: shape (2 L², d)."""
        cdef value_t[::1] likeliest = np.empty(2 * self.size * self.size, dtype=np.int16)
        self.infer(&syndrome[0], &likeliest[0])
        cdef int edge, d = self.dimension
        return np.array([
            [self.weight(edge, (value + d - likeliest[edge]) % d) / 256.0 for value in range(d)]
            for edge in range(likeliest.shape[0])
        ])
