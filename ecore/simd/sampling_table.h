/* Compiles the kernels of sampling_kernels.h. table.h includes it. */
#include "philox.h"
#include "rows.h"
#include "sift.h"
#include "select.h"
#include "project.h"

#define SAMPLING_KERNELS {locate, sift, project, select_ranks, overshoot}
