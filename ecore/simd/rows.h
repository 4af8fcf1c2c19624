/* Moves points between rows and columns, and places them on a grid. */
#include "prefetch.h"

/* A copy of `call` for each number of variables, so that its loops over them unroll. */
#define FOR_DIMENSION(d, call) \
    switch (d) { \
        case 1: { const int D = 1; call; } break; \
        case 2: { const int D = 2; call; } break; \
        case 3: { const int D = 3; call; } break; \
        case 4: { const int D = 4; call; } break; \
        default: { const int D = EC_MAX_DIM; call; } \
    }
#define AXES UNROLL for (int j = 0; j < D; j++)

static void split_doubles(ptrdiff_t n, int d, const void *rows, double *x, ptrdiff_t stride) {
    FOR_DIMENSION(d, EACH AXES x[j * stride + i] = ((const double *)rows)[i * D + j])
}

static void split_floats(ptrdiff_t n, int d, const void *rows, double *x, ptrdiff_t stride) {
    FOR_DIMENSION(d, EACH AXES x[j * stride + i] = ((const float *)rows)[i * D + j])
}

static void join(ptrdiff_t n, int d, const double *x, ptrdiff_t stride, double *rows) {
    FOR_DIMENSION(d, EACH AXES rows[i * D + j] = x[j * stride + i])
}

static int all_finite(ptrdiff_t n, const double *x) {
    uint64_t nan_bits = 0;
    EACH nan_bits |= bits_of(x[i] - x[i]);
    return nan_bits == 0;
}

INLINE void locate_in(const int D, ptrdiff_t n, const double *x, ptrdiff_t stride,
                      const ec_grid grid, int32_t *cell) {
    EACH {
        int32_t index = 0;
        AXES {
            /* Single precision doubles the lanes; tables allow for its rounding. */
            float t = (float)((x[j * stride + i] - grid.origin[j]) * grid.scale[j]);
            const float last = (float)(grid.bins[j] - 1);
            t = t > 0 ? t : 0;
            index = index * grid.bins[j] + (int32_t)(t < last ? t : last);
        }
        cell[i] = index;
    }
}

static void locate(ptrdiff_t n, int d, const double *x, ptrdiff_t stride, const ec_grid *grid,
                   int32_t *cell) {
    FOR_DIMENSION(d, locate_in(D, n, x, stride, *grid, cell))
}

/* One bit for each of sixteen cells, set where the table does not clear it. */
INLINE unsigned uncleared_bits(const int32_t *cell, const uint32_t *table) {
    unsigned bits = 0;
#if LANES == 8
    __m512i c = _mm512_loadu_si512(cell), low = _mm512_set1_epi32(0xffff);
    __m512i entry = _mm512_i32gather_epi32(_mm512_srli_epi32(c, 16), table, 4);
    __m512i level = _mm512_sub_epi32(c, _mm512_srli_epi32(entry, 16));
    bits = _mm512_cmpge_epi32_mask(_mm512_and_si512(level, low), _mm512_and_si512(entry, low));
#elif LANES == 4
    UNROLL for (int half = 0; half < 16; half += 8) {
        __m256i c = W_LOAD(cell + half), low = _mm256_set1_epi32(0xffff);
        __m256i entry = _mm256_i32gather_epi32((const int *)table, _mm256_srli_epi32(c, 16), 4);
        __m256i level = _mm256_sub_epi32(c, _mm256_srli_epi32(entry, 16));
        __m256i clear =
            _mm256_cmpgt_epi32(_mm256_and_si256(entry, low), _mm256_and_si256(level, low));
        bits |= (0xffu ^ (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(clear))) << half;
    }
#else
    UNROLL for (int i = 0; i < 16; i++) {
        uint32_t entry = table[cell[i] >> 16];
        bits |= (unsigned)((uint16_t)(cell[i] - (entry >> 16)) >= (uint16_t)entry) << i;
    }
#endif
    return bits;
}

static ptrdiff_t uncleared(ptrdiff_t n, const int32_t *cell, const uint32_t *table, int32_t *keep,
                           const char *ahead, int row_bytes) {
    ptrdiff_t count = 0;
    int32_t i = 0;
    for (; i + 16 <= n; i += 16) {
        for (int line = 0; line < 16 * row_bytes; line += 64)
            ec_prefetch(ahead + i * row_bytes + line);
        unsigned bits = uncleared_bits(cell + i, table);
        if (bits) UNROLL for (int lane = 0; lane < 16; lane++) {
            keep[count] = i + lane;
            count += bits >> lane & 1;
        }
    }
    while (i < n) keep[count++] = i++; /* to keep a cleared cell is only slower */
    return count;
}
