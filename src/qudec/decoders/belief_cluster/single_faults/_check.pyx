"""Finds the shots that one fault explains, but whose prediction is not that fault's."""

from libc.stdint cimport uint64_t

from qudec.models._shots cimport Shots
from qudec.support._modular cimport value_t


cdef class SingleFaultCheck(Workspace):
    def __init__(self, faults):
        self.faults, self.most_lit, self.count = faults, faults.most_lit, len(faults.effect_keys)
        self.target_keys, self.syndrome_keys = faults.target_keys, faults.syndrome_keys
        self.effect_keys = faults.effect_keys

    cdef int review(self, Shots shots, int shot, value_t* prediction, int width) except -1 nogil:
        """Put the likeliest class in place of such a prediction, and return whether it changed."""
        cdef Py_ssize_t index, half, place = 0, span = self.count
        cdef uint64_t key = 0
        cdef bint changed = False
        if not 0 < shots.starts[shot + 1] - shots.starts[shot] <= self.most_lit:
            return False
        for index in range(shots.starts[shot], shots.starts[shot + 1]):
            key ^= self.target_keys[shots.lit[index].detector]
        while span > 1:
            half = span // 2
            place += half * (self.syndrome_keys[place + half] <= key)
            span -= half
        if self.syndrome_keys[place] != key:
            return False
        for index in range(width):
            key ^= self.target_keys[shots.num_detectors + index] * prediction[index]
        if self.effect_keys[place] == key:
            return False
        with gil:
            flips = self.faults.likeliest_flips(place)
            for index in range(0 if flips is None else width):
                changed |= prediction[index] != (index in flips)
                prediction[index] = index in flips
        return changed
