"""What cluster growth needs to know from belief propagation."""

import numpy as np


cdef class TorusBeliefs(Workspace):
    cdef void infer(self, const value_t* syndrome, value_t* likeliest) noexcept nogil:
        """Propagate beliefs, and write each edge's likeliest value, and `table`."""

    def log_odds(self, const value_t[::1] syndrome):
        """log₂ of the odds against each value on each edge: shape (2 L², d)."""
        cdef value_t[::1] likeliest = np.empty(2 * self.size * self.size, dtype=np.int16)
        self.infer(&syndrome[0], &likeliest[0])
        cdef size_t edges = likeliest.shape[0], d = self.dimension
        by_gain = np.array(<uint16_t[:edges, :d - 1]>self.table) / 256.0
        gains = (np.arange(d) - np.array(likeliest)[:, None]) % self.dimension
        return np.take_along_axis(np.pad(by_gain, ((0, 0), (1, 0))), gains, axis=1)
