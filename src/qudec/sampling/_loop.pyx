"""The Monte Carlo loops: sample, decode and score, without the GIL and in constant memory."""

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcmp

from qudec.support.native._modular cimport value_t
from qudec.models.noise._independent cimport Sampler
from qudec.decoders._model_kernel cimport ModelKernel
from qudec.models._shots cimport Shots, ShotSampler
from qudec.models.codes._torus cimport class_index, write_syndrome
from qudec.decoders._kernel cimport Kernel

import numpy as np


cdef class MeasureKernel(Workspace):
    """A property that a syndrome has or lacks."""

    cdef bint holds(self, const value_t* syndrome) noexcept nogil:
        return False

    def test(self, const value_t[::1] syndrome):
        return self.holds(&syndrome[0])


def count_failures(
    Kernel kernel not None, Sampler sampler not None, uint64_t start, uint64_t stop
):
    """Count the shots whose correction lies in another class than the error."""
    cdef value_t[::1] errors = np.empty(2 * kernel.area, dtype=np.int16)
    cdef value_t[::1] syndrome = np.empty(kernel.area, dtype=np.int16)
    cdef uint64_t shot, failures = 0
    cdef int true_class
    with nogil:
        for shot in range(start, stop):
            sampler.draw(shot, &errors[0])
            write_syndrome(&errors[0], kernel.size, kernel.dimension, &syndrome[0])
            true_class = class_index(&errors[0], kernel.size, kernel.dimension)
            failures += kernel.classify(&syndrome[0]) != true_class
    return failures


def count_wrong_predictions(
    ModelKernel kernel not None, ShotSampler sampler not None, uint64_t start, uint64_t stop,
    uint8_t[::1] marks=None,
):
    """Count the shots in which any observable is predicted wrongly. Detectors stay sparse.

    With `marks`, which is indexed by the shots' numbers, also note which they are.
    """
    cdef Shots shots = kernel.shots
    cdef Py_ssize_t shot, width = kernel.num_observables
    cdef value_t[::1] actual = np.empty(shots.most_shots * width + 1, dtype=np.int16)
    cdef value_t[::1] predicted = np.empty_like(actual)
    cdef uint64_t failures = 0
    cdef bint is_wrong, has_marks = marks is not None
    with nogil:
        while start < stop:
            shots.count = 0
            while shots.has_room() and start < stop:
                sampler.draw(start, shots, &actual[shots.count * width])
                start += 1
            kernel.predict(&predicted[0], NULL)
            for shot in range(shots.count):
                is_wrong = memcmp(
                    &actual[shot * width], &predicted[shot * width], width * sizeof(value_t)
                ) != 0
                failures += is_wrong
                if has_marks:
                    marks[start - shots.count + shot] = is_wrong
    return failures


def count_events(
    MeasureKernel measure not None, Sampler sampler not None, uint64_t start, uint64_t stop
):
    """Count the shots whose syndrome has the measured property."""
    cdef value_t[::1] errors = np.empty(2 * measure.size * measure.size, dtype=np.int16)
    cdef value_t[::1] syndrome = np.empty(measure.size * measure.size, dtype=np.int16)
    cdef uint64_t shot, events = 0
    with nogil:
        for shot in range(start, stop):
            sampler.draw(shot, &errors[0])
            write_syndrome(&errors[0], measure.size, measure.dimension, &syndrome[0])
            events += measure.holds(&syndrome[0])
    return events
