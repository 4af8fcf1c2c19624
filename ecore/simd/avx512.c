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

#include "table.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
