# A binary min-heap of 64-bit keys in caller-owned memory, with room for one key more than it holds.

from libc.stdint cimport uint64_t

ctypedef struct Heap:
    uint64_t* keys
    Py_ssize_t count


cdef inline void sift_up(uint64_t* keys, Py_ssize_t hole, uint64_t key) noexcept nogil:
    while hole > 0 and keys[(hole - 1) >> 1] > key:
        keys[hole] = keys[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    keys[hole] = key


cdef inline void heap_push(Heap* heap, uint64_t key) noexcept nogil:
    heap.count += 1
    sift_up(heap.keys, heap.count - 1, key)


cdef inline uint64_t heap_pop(Heap* heap) noexcept nogil:
    cdef uint64_t* keys = heap.keys
    cdef uint64_t smallest = keys[0]
    cdef Py_ssize_t hole = 0, child = 1, count = heap.count - 1
    heap.count = count
    # The hole sinks to a leaf with no branch on the keys; the last key seldom rises far from there.
    while child < count:
        child += keys[child + 1] < keys[child]
        keys[hole] = keys[child]
        hole = child
        child = 2 * hole + 1
    sift_up(keys, hole, keys[count])
    return smallest
