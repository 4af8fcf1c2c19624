/* The part of the kernel table that sifts and projects samples. kernels.h includes it. */

/* Bin k of axis j starts at origin[j] + k / scale[j]. The first and last bins take all beyond. */
typedef struct {
    double origin[EC_MAX_DIM], scale[EC_MAX_DIM];
    int32_t bins[EC_MAX_DIM];
} ec_grid;

/* For each of `count` directions (a multiple of EC_LANES; one row an axis), a closed range. */
typedef struct {
    ptrdiff_t count;
    const double *directions, *low, *high;
} ec_brackets;

/* Points `x` are in columns, `stride` apart. */
typedef struct {
    /* Each point's cell, numbered in C order. NaN falls in an axis's first bin. */
    void (*locate)(ptrdiff_t n, int d, const double *x, ptrdiff_t stride, const ec_grid *grid,
                   int32_t *cell);
    /* Lists the cells that an interior table does not clear, and returns how many. A cell is
     * (column << 16) + level, and a column's entry is (first cleared level << 16) + their count.
     * Meanwhile it starts loading `row_bytes` for each cell from `ahead`. */
    ptrdiff_t (*uncleared)(ptrdiff_t n, const int32_t *cell, const uint32_t *table, int32_t *keep,
                           const char *ahead, int row_bytes);
    /* Adds `weight` to `above` for the brackets that a box lies above, and lists those that it
     * meets. Returns how many it listed. */
    ptrdiff_t (*straddle)(int d, const ec_brackets *brackets, const double *least,
                          const double *most, int64_t weight, int64_t *above, double *straddling);
    /* Counts the projections above one bracket and lists those within it. The points are padded
     * with NaN to a multiple of EC_LANES. */
    ptrdiff_t (*within)(ptrdiff_t n, int d, const double *x, ptrdiff_t stride,
                        const ec_brackets *brackets, ptrdiff_t which, int64_t *above,
                        double *values);
    /* The largest of normal . x - offset over m rows (normal, offset); the stride is EC_STRIP. */
    void (*overshoot)(ptrdiff_t n, int d, const double *x, ptrdiff_t m, const double *planes,
                      double *out);
} ec_sampling;
