/* Moves points between rows and columns, and places them on a grid. */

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
