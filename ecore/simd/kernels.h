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
/* The directions that share one pass over a series. */
#define EC_BATCH 16

enum { EC_EXP, EC_LOG, EC_NDTR, EC_LOG_NDTR, EC_NDTRI, EC_NDTRI_EXP, EC_SIN, EC_FUNCTIONS };
enum { EC_WEIBULL, EC_LOGNORMAL, EC_NORMAL, EC_UNIFORM, EC_EXP_WEIBULL, EC_GUMBEL, EC_FAMILIES };
enum { EC_FROM_NORMAL, EC_TO_NORMAL, EC_LOGPDF, EC_OPERATIONS };
enum { EC_LINEAR, EC_POWER, EC_EXPONENTIAL, EC_LOG_SQRT, EC_HYPERBOLIC, EC_LOGISTIC, EC_FOURIER,
       EC_FOURIER_DEGREES, EC_FORMS };

/* `out` may be the same array as `x` throughout. */
typedef void (*ec_function)(ptrdiff_t n, const double *x, double *out);
typedef void (*ec_family)(ptrdiff_t n, const double *x, const double *a, const double *b,
                          const double *c, double *out);
typedef void (*ec_form)(ptrdiff_t n, const double *x, const double *c, int n_c, double *out);
/* Two numbers for each position. All three arrays hold EC_STRIP values. */
typedef void (*ec_random)(uint64_t key, uint32_t stream, ptrdiff_t n, const int64_t *position,
                          double *first, double *second);

#include "sampling_kernels.h"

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
    /* The radius and the angle, from -pi to pi, of points in the plane. */
    void (*to_polar)(ptrdiff_t n, const double *x, const double *y, double *radius, double *angle);
    void (*to_plane)(ptrdiff_t n, const double *radius, const double *angle, double *x, double *y);
    ec_sampling sampling;
    void (*block_maxima)(int d, const double *x, ptrdiff_t stride, const ptrdiff_t *starts,
                         ptrdiff_t n_blocks, const double *directions, double *maxima,
                         double *places);
} ec_kernels;

enum { EC_PORTABLE, EC_AVX2, EC_AVX512, EC_PATHS };

/* NULL where this build or this processor lacks the path. */
const ec_kernels *ec_path(int path);

#endif
