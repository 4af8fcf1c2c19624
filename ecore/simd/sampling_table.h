/* Compiles the kernels of sampling_kernels.h. table.h includes it. */
#include "rows.h"
#include "sift.h"
#include "philox.h"
#include "select.h"
#include "project.h"
#include "panel.h"

#define SAMPLING_KERNELS \
    {locate, beyond_radius, sift, z_order, project, select_ranks, crossings, panel_sums, overshoot}
