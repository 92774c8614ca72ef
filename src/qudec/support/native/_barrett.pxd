# Products mod d without a division, by Barrett's method.

from libc.stdint cimport uint32_t, uint64_t

ctypedef struct Modulus:
    uint32_t d
    uint32_t reciprocal  # 2³² / d, rounded down


cdef inline Modulus modulus_of(int d) noexcept nogil:
    return Modulus(d, (1ULL << 32) // d)


cdef inline int multiply_add(int a, int b, int addend, Modulus modulus) noexcept nogil:
    """a·b + addend mod d, for arguments in 0 … d−1."""
    cdef uint32_t total = a * b + addend
    total -= <uint32_t>(<uint64_t>total * modulus.reciprocal >> 32) * modulus.d
    return min(total, total - modulus.d)
