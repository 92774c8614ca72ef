from libc.stdint cimport int16_t, int32_t, uint8_t

from qudec.decoders._model_kernel cimport ModelKernel
from qudec.decoders.relay._min_sum cimport SparseRows
from qudec.decoders.relay._solution cimport Solution, Term
from qudec.support.native._barrett cimport Modulus
from qudec.support.native._heap cimport Heap
from qudec.support.native._memory cimport Workspace

ctypedef struct Site:  # a detector
    int cluster_size  # 0 outside every cluster; at a root, the detectors of its cluster
    int charged  # at a root: how many of those have charge left
    int extra  # at a root: the lines that the cluster may still take once it has none
    int resting  # at a root: the first of a list of detectors that left the queue meanwhile
    int next_resting
    int charge  # that is left once the pivots so far have taken their share
    int pivot  # the step whose pivot it is, or NONE
    int entry  # of the line that is being reduced
    int is_entered  # whether it is on that line's list of entries

ctypedef struct Step:  # a line that a cluster took
    int line
    int pivot  # its detector, or NONE if the line is a sum of earlier ones
    int inverse  # of its entry there
    int share  # scratch: its multiple in a sum that is being turned back into lines
    int is_queued  # scratch for the same
    Py_ssize_t factors  # in the pool: the earlier steps that were taken off it, and how often
    Py_ssize_t entries  # then what was left of it
    Py_ssize_t stop


cdef class Elimination(Workspace):
    cdef int dimension, extra_lines, descents
    cdef Modulus modulus
    cdef SparseRows lines, detectors
    cdef const int32_t* inverses  # by value
    cdef Solution solution  # which it completes
    cdef const int16_t* means  # by line, `stride` apart: the least is the likeliest
    cdef int stride
    cdef Site* sites
    cdef int* parents  # by detector: towards the root of its cluster
    cdef int* members  # the detectors in all clusters
    cdef int num_members
    cdef Heap queue  # detectors, by their likeliest line that is not taken
    cdef int* offered  # by detector: that line
    cdef uint8_t* is_taken  # by line
    cdef Step* steps
    cdef int num_steps
    cdef Heap order  # the steps that a reduction has yet to visit
    cdef int* entered  # the detectors of the line that is being reduced
    cdef Term* pool  # grows as the steps need
    cdef Py_ssize_t pool_size, pool_room
    cdef Term* shares  # the steps that explain the charge, and how often each
    cdef int num_shares
    cdef Term* lines_sum  # a sum of steps, as lines

    cdef int complete(
        self, const int16_t* unexplained, int lanes, const int16_t* means, int stride,
        ModelKernel kernel,
    ) except -1 nogil
