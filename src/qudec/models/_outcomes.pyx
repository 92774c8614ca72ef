"""What a fault adds when it *shows*: when it fires its herald, or adds a non-zero combination."""

from libc.stdint cimport int32_t

import numpy as np


cdef class Outcomes(Workspace):
    """`chances` has each fault's chance to show. Only a fault with a chance may be drawn."""

    def __init__(self, model):
        self.dimension = model.dimension
        generators, is_heralded = np.diff(model.fault_starts), model.heralds >= 0
        shows = np.where(is_heralded, 1, 1 - (1.0 / self.dimension) ** generators)
        choices = np.full((model.num_faults, 4), -1, dtype=np.intc)
        choices[:, 0], choices[:, 1] = generators, model.heralds

        tabled = np.flatnonzero(model.table_of >= 0)
        kinds, kind = np.unique(
            2 * model.table_of[tabled] + is_heralded[tabled], return_inverse=True
        )
        combinations, cumulative, shares = [np.zeros(0)], [np.zeros(0)], []
        for number in kinds.tolist():
            table = model.tables[number // 2].ravel()
            own = np.flatnonzero(table)
            own = own if number % 2 else own[own > 0]
            combinations.append(own)
            cumulative.append(np.cumsum(table[own]) / table[own].sum())
            shares.append(table[own].sum() / table.sum())
        ends = np.cumsum(list(map(len, combinations)))
        choices[tabled, 2], choices[tabled, 3] = ends[kind], ends[kind + 1] - 1
        shows[tabled] = np.array(shares)[kind]

        self.chances = np.minimum(model.probabilities * shows, 1)
        self.choices = <Choices*>self.hold(choices, None)
        self.combinations = <int32_t*>self.hold(np.concatenate(combinations), np.int32)
        self.cumulative = <double*>self.hold(np.concatenate(cumulative), np.float64)
