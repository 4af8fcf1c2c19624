#include "kernels.h"

#ifdef EC_X86
#include <immintrin.h>
#include <math.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma,popcnt"))), \
                             apply_to = function)
#else
#pragma GCC target("avx2,fma,popcnt")
#endif

#define TABLE ec_avx2
#define LANES 4
#define FMA(a, b, c) __builtin_fma(a, b, c)

typedef __m256i words;
#define W_SET(x) _mm256_set1_epi64x((long long)(x))
#define W_LOAD(p) _mm256_loadu_si256((const words *)(p))
#define W_STORE(p, a) _mm256_storeu_si256((words *)(p), a)
#define W_MUL32(a, b) _mm256_mul_epu32(a, b)
#define W_HIGH(a) _mm256_srli_epi64(a, 32)
#define W_XOR(a, b) _mm256_xor_si256(a, b)

#include "table.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
