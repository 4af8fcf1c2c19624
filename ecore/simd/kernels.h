/* The vector kernels: one table of functions for each instruction set, chosen at run time. */
#ifndef ECORE_KERNELS_H
#define ECORE_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#if (defined(__x86_64__) && defined(__GNUC__)) || (defined(_M_X64) && defined(__clang__))
#define EC_X86 1
#endif

/* The most values that a family, a form or the generator takes in one call: with their scratch
 * they fit the L1 cache. */
#define EC_STRIP 256
#define EC_MAX_DIM 5
/* The widest vector, in doubles. A list that a kernel writes needs this much room to spare. */
#define EC_LANES 8

enum { EC_EXP, EC_LOG, EC_NDTR, EC_LOG_NDTR, EC_NDTRI, EC_NDTRI_EXP, EC_FUNCTIONS };
enum { EC_WEIBULL, EC_LOGNORMAL, EC_NORMAL, EC_UNIFORM, EC_EXP_WEIBULL, EC_GUMBEL, EC_FAMILIES };
enum { EC_FROM_NORMAL, EC_TO_NORMAL, EC_LOGPDF, EC_OPERATIONS };
enum { EC_LINEAR, EC_POWER, EC_EXPONENTIAL, EC_LOG_SQRT, EC_HYPERBOLIC, EC_LOGISTIC, EC_FOURIER,
       EC_FORMS };

/* `out` may be the same array as `x` throughout. */
typedef void (*ec_function)(ptrdiff_t n, const double *x, double *out);
typedef void (*ec_family)(ptrdiff_t n, const double *x, const double *a, const double *b,
                          const double *c, double *out);
typedef void (*ec_form)(ptrdiff_t n, const double *x, const double *c, int n_c, double *out);
/* Two numbers for each position. All three arrays hold EC_STRIP values. */
typedef void (*ec_random)(uint64_t key, uint32_t stream, ptrdiff_t n, const int64_t *position,
                          double *first, double *second);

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
    ec_function function[EC_FUNCTIONS];
    ec_family family[EC_FAMILIES][EC_OPERATIONS];
    ec_form form[EC_FORMS];
    ec_random uniforms, normals;
    /* A Weibull value from its survival probability, which is cheaper to draw than a normal. */
    ec_family weibull_from_survival;
    void (*split_doubles)(ptrdiff_t n, int d, const void *rows, double *x, ptrdiff_t stride);
    void (*split_floats)(ptrdiff_t n, int d, const void *rows, double *x, ptrdiff_t stride);
    void (*join)(ptrdiff_t n, int d, const double *x, ptrdiff_t stride, double *rows);
    int (*all_finite)(ptrdiff_t n, const double *x);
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
} ec_kernels;

enum { EC_PORTABLE, EC_AVX2, EC_AVX512, EC_PATHS };

/* NULL where this build or this processor lacks the path. */
const ec_kernels *ec_path(int path);

#endif
