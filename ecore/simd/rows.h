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

INLINE void z_order_in(const int D, ptrdiff_t n, const double *rows, const double *centre,
                       const double *scale, int bits, uint32_t *cell) {
    /* Four steps spread a bin's bits D apart: each moves every other group of `width` bits. */
    uint32_t masks[4] = {0};
    for (int step = 0, width = 8; step < 4; step++, width /= 2)
        for (int bit = 0; bit < bits; bit++)
            masks[step] |= 1u << (bit / width * width * D + bit % width);
    const float middle = (float)(1 << bits) / 2, last = (float)((1 << bits) - 1);
    double from[EC_MAX_DIM], by[EC_MAX_DIM];
    AXES from[j] = centre[j], by[j] = scale[j];
    EACH {
        uint32_t key = 0;
        AXES {
            float t = (float)((rows[i * D + j] - from[j]) * by[j]);
            t = middle + middle * (t / (1 + fabsf(t)));
            uint32_t bin = (uint32_t)(int32_t)(t < last ? t : last);
            UNROLL for (int step = 0; step < 4; step++)
                if ((8 >> step) * D < 32) bin = (bin | bin << (8 >> step) * (D - 1)) & masks[step];
            key = key << 1 | bin;
        }
        cell[i] = key;
    }
}

static void z_order(ptrdiff_t n, int d, const double *rows, const double *centre,
                    const double *scale, int bits, uint32_t *cell) {
    FOR_DIMENSION(d, z_order_in(D, n, rows, centre, scale, bits, cell))
}
