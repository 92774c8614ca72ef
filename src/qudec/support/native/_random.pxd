# The xoshiro256++ generator and SplitMix64's mixing function (Blackman and Vigna; Steele et al.).

from libc.stdint cimport uint64_t

ctypedef struct Generator:
    uint64_t state[4]


cdef inline uint64_t scramble(uint64_t word) noexcept nogil:
    word += 0x9E3779B97F4A7C15ULL
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)


cdef inline void start_stream(
    Generator* generator, const uint64_t* key, uint64_t stream
) noexcept nogil:
    cdef int word
    for word in range(4):
        generator.state[word] = scramble(key[word] ^ scramble(stream))


cdef inline uint64_t rotate_left(uint64_t word, int bits) noexcept nogil:
    return (word << bits) | (word >> (64 - bits))


cdef inline uint64_t next_bits(Generator* generator) noexcept nogil:
    cdef uint64_t* state = generator.state
    cdef uint64_t result = rotate_left(state[0] + state[3], 23) + state[0]
    cdef uint64_t carried = state[1] << 17
    state[2] ^= state[0]
    state[3] ^= state[1]
    state[1] ^= state[2]
    state[0] ^= state[3]
    state[2] ^= carried
    state[3] = rotate_left(state[3], 45)
    return result


cdef inline int next_below(Generator* generator, int bound) noexcept nogil:
    # The bias is under bound / 2^37.
    return <int>(((next_bits(generator) >> 27) * <uint64_t>bound) >> 37)


cdef inline double next_uniform(Generator* generator) noexcept nogil:
    return (next_bits(generator) >> 11) * (1.0 / 9007199254740992.0)
