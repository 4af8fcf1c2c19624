#include "kernels.h"

#ifdef EC_X86
#include <immintrin.h>
#include <math.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx512vl,avx2,fma,popcnt"))), \
                             apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,avx512vl,avx2,fma,popcnt,prefer-vector-width=512")
#endif

#define TABLE ec_avx512
#define LANES 8
#define FMA(a, b, c) __builtin_fma(a, b, c)

typedef __m512i words;
#define W_SET(x) _mm512_set1_epi64((long long)(x))
#define W_LOAD(p) _mm512_loadu_si512((const words *)(p))
#define W_STORE(p, a) _mm512_storeu_si512((words *)(p), a)
#define W_MUL32(a, b) _mm512_mul_epu32(a, b)
#define W_HIGH(a) _mm512_srli_epi64(a, 32)
#define W_XOR(a, b) _mm512_xor_si512(a, b)

#include "table.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
