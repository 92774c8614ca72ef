/* Vectors as wide as the registers of one instruction set, with minima, maxima and products.

   A file of steps includes this first. _each_instruction_set.h includes that file once for each
   INSTRUCTION_SET, from 0 (portable) to 2 (AVX-512), and its functions are NAMED for that set. */
#include "_lanes.h"
#if defined(__x86_64__)
#include <immintrin.h>
#endif

#undef NAMED
#undef TARGET
#undef REGISTER_BYTES
#undef INTRINSIC
#undef SIGN_BITS

#if INSTRUCTION_SET == 0
#define NAMED(name) name##_portable
#define TARGET
#define REGISTER_BYTES 16
#define INTRINSIC(name) _mm_##name
#define SIGN_BITS(shorts) (_mm_movemask_epi8(shorts) & 0xAAAA)
#elif INSTRUCTION_SET == 1
#define NAMED(name) name##_avx2
#define TARGET WITH_AVX2
#define REGISTER_BYTES 32
#define INTRINSIC(name) _mm256_##name
#define SIGN_BITS(shorts) (_mm256_movemask_epi8(shorts) & 0xAAAAAAAA)
#else
#define NAMED(name) name##_avx512
#define TARGET WITH_AVX512
#define REGISTER_BYTES 64
#define INTRINSIC(name) _mm512_##name
#define SIGN_BITS _mm512_movepi16_mask
#endif

#ifndef QUDEC_REGISTERS_H
#define QUDEC_REGISTERS_H

#define floats_t NAMED(floats_t)
#define integers_t NAMED(integers_t)
#define shorts_t NAMED(shorts_t)
#define half_shorts_t NAMED(half_shorts_t) /* one for each float */
#define bits_t NAMED(bits_t)
#define unsigned_shorts_t NAMED(unsigned_shorts_t)
#define wide_t NAMED(wide_t) /* 32 bits for each short */

#define EVERY(x) ((x) - (floats_t){0})
#define EVERY_SHORT(x) ((int16_t)(x) - (shorts_t){0})
/* a where the mask is set, and b elsewhere. */
#define PICK(mask, a, b) \
    ((__typeof__(b))(((bits_t)(a) & (bits_t)(mask)) | ((bits_t)(b) & ~(bits_t)(mask))))
#define LOW_PRODUCT(a, b) ((shorts_t)((unsigned_shorts_t)(a) * (unsigned_shorts_t)(b)))

#if defined(__x86_64__)
#define HIGH_PRODUCT(a, b) ((shorts_t)INTRINSIC(mulhi_epi16)((bits_t)(a), (bits_t)(b)))
#define ANY_NEGATIVE(a) (SIGN_BITS((bits_t)(a)) != 0)
#define LESSER(a, b) ((floats_t)INTRINSIC(min_ps)(a, b))
#define GREATER(a, b) ((floats_t)INTRINSIC(max_ps)(a, b))
#define LESSER_SHORTS(a, b) ((shorts_t)INTRINSIC(min_epi16)((bits_t)(a), (bits_t)(b)))
#define GREATER_SHORTS(a, b) ((shorts_t)INTRINSIC(max_epi16)((bits_t)(a), (bits_t)(b)))
#else
#define WIDE(a) __builtin_convertvector(a, wide_t)
#define HIGH_PRODUCT(a, b) __builtin_convertvector(WIDE(a) * WIDE(b) >> 16, shorts_t)
#define ANY_NEGATIVE(a) (((((bits_t)(a))[0] | ((bits_t)(a))[1]) & 0x8000800080008000) != 0)
#define LESSER(a, b) PICK((a) < (b), a, b)
#define GREATER(a, b) PICK((a) > (b), a, b)
#define LESSER_SHORTS LESSER
#define GREATER_SHORTS GREATER
#endif

#endif

typedef float floats_t __attribute__((vector_size(REGISTER_BYTES), may_alias));
typedef int32_t integers_t __attribute__((vector_size(REGISTER_BYTES), may_alias));
typedef int16_t shorts_t __attribute__((vector_size(REGISTER_BYTES), may_alias));
typedef int16_t half_shorts_t __attribute__((vector_size(REGISTER_BYTES / 2), may_alias));
typedef uint16_t unsigned_shorts_t __attribute__((vector_size(REGISTER_BYTES), may_alias));
typedef int32_t wide_t __attribute__((vector_size(2 * REGISTER_BYTES), may_alias));
typedef long long bits_t __attribute__((vector_size(REGISTER_BYTES), may_alias));

#undef INSTRUCTION_SET
