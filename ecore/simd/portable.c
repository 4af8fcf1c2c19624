/* Plain C, which the compiler vectorises for the platform's baseline (SSE2, NEON). */
#include "kernels.h"

#define TABLE ec_portable
#define LANES 1
#ifdef __aarch64__
#define FMA(a, b, c) __builtin_fma(a, b, c)
#else
#define FMA(a, b, c) ((a) * (b) + (c))
#endif

typedef uint64_t words;
#define W_SET(x) ((uint64_t)(x))
#define W_LOAD(p) ((uint64_t)*(p))
#define W_STORE(p, a) (*(p) = (a))
#define W_MUL32(a, b) ((uint64_t)(uint32_t)(a) * (uint32_t)(b))
#define W_HIGH(a) ((a) >> 32)
#define W_XOR(a, b) ((a) ^ (b))

#include "table.h"
