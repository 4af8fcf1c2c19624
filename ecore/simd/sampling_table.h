/* Compiles the kernels of sampling_kernels.h. table.h includes it. */
#include "rows.h"
#include "sift.h"
#include "philox.h"
#include "select.h"
#include "project.h"

#define SAMPLING_KERNELS {locate, beyond_radius, sift, project, select_ranks, overshoot}
