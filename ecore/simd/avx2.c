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

#include "table.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
