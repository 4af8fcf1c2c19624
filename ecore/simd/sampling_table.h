/* Compiles the kernels of sampling_kernels.h. table.h includes it. */
#include "philox.h"
#include "rows.h"
#include "project.h"

#define SAMPLING_KERNELS {locate, uncleared, straddle, within, overshoot}
