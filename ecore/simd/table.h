/* Compiles every kernel for the including file's instruction set, as the table named TABLE. */
#include "lanes.h"
#include "elementary.h"
#include "normal.h"
#include "families.h"
#include "forms.h"
#include "sampling_table.h"
#include "block_maxima.h"

#define FAMILY(name) {name##_from_normal, name##_to_normal, name##_logpdf}

const ec_kernels TABLE = {
    {v_exp, v_log, v_ndtr, v_log_ndtr, v_ndtri, v_ndtri_exp, v_sin},
    {FAMILY(weibull), FAMILY(lognormal), FAMILY(normal), FAMILY(uniform), FAMILY(exp_weibull),
     FAMILY(gumbel)},
    {linear, power, exponential, log_sqrt, hyperbolic, logistic, fourier, fourier_degrees},
    uniforms, normals, weibull_from_survival,
    split_doubles, split_floats, join, all_finite, to_polar, to_plane,
    SAMPLING_KERNELS,
    block_maxima,
};
