/* Plain C, which the compiler vectorises for the platform's baseline (SSE2, NEON). */
#include "kernels.h"

#define TABLE ec_portable
#define LANES 1
#ifdef __aarch64__
#define FMA(a, b, c) __builtin_fma(a, b, c)
#else
#define FMA(a, b, c) ((a) * (b) + (c))
#endif

#include "table.h"
