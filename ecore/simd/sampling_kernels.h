/* The part of the kernel table that sifts and projects samples. kernels.h includes it. */

/* Bin k of axis j starts at origin[j] + k / scale[j]. The first and last bins take all beyond. */
typedef struct {
    double origin[EC_MAX_DIM], scale[EC_MAX_DIM];
    int32_t bins[EC_MAX_DIM];
} ec_grid;

/* A table of cells whose points can be dropped. On axis j a point lies at
 * t = (x - origin) * sign * scale, and its bin is the high 32 bits of 1 + t, less those of 1
 * and shifted right: bins double in width from one octave to the next. Bin `bins` takes t < 0, NaN
 * and all beyond. The leading axes' bins, in C order, give a column, whose entry is
 * (first cleared bin of the last axis << 16) + how many are cleared. */
typedef struct {
    double origin[EC_MAX_DIM], sign[EC_MAX_DIM], scale[EC_MAX_DIM];
    uint32_t shift[EC_MAX_DIM], bins[EC_MAX_DIM];
    const uint32_t *columns;
} ec_interior;

/* Points in a leaf of a tree, and children of a node. Both are whole vectors on every path. */
#define EC_LEAF 16
#define EC_FAN 8
#define EC_LEVELS 10
#define EC_LISTS 6

/* Nested boxes round runs of points. A leaf holds EC_LEAF values for each axis in turn. Level 0 has
 * the leaves' boxes, and the top level has EC_FAN. Siblings lie together: EC_FAN lower ends for
 * each axis, then their upper ends, then a random member of each. Missing points and empty boxes
 * are NaN, and a box that is only partly full is +-DBL_MAX. */
typedef struct {
    int d, levels;
    const double *leaves, *boxes[EC_LEVELS];
} ec_tree;

/* An open range of projections, and how many lie at or above it. The ranks `first` to `last`, from
 * the largest, are those wanted; with `last` < 0, all are. `guesses` is negative if the range may
 * narrow only by proof, and otherwise counts the times that it has narrowed by a sample. */
typedef struct {
    double low, high;
    int64_t first, last, above, guesses;
} ec_bracket;

/* The nodes of a panel of the quadrature, and the columns of its rules. */
#define EC_NODES 17
#define EC_RULES 8

/* Points `x` are in columns, `stride` apart. */
typedef struct {
    /* Each point's cell, numbered in C order. NaN falls in an axis's first bin. */
    void (*locate)(ptrdiff_t n, int d, const double *x, ptrdiff_t stride, const ec_grid *grid,
                   int32_t *cell);
    /* Draws the 2 * EC_STRIP rows of a model's sample from `start`, lists those that may lie beyond
     * `radius` in standard normal space, and returns how many. Variable j has stream j, and is
     * drawn as a survival probability if bit j of `survival` is set. */
    ptrdiff_t (*beyond_radius)(uint64_t key, int d, unsigned survival, int64_t start, double radius,
                               int64_t *rows);
    /* Writes the points that the table does not clear to `kept`, as rows, and returns how many.
     * Axis j starts at x[j], and `step` is 1 for columns or d for rows. Adds the points at each
     * axis's origin to `ties`, and those at all of them to ties[d]; these last are never written.
     * */
    ptrdiff_t (*sift)(ptrdiff_t n, int d, const double *const *x, int step,
                      const ec_interior *interior, double *kept, int64_t *ties);
    /* Each row's cell along a Z-order curve, with `bits` an axis. The grid lies over t / (1 + |t|),
     * for t = (x - centre) * scale, which keeps heavy tails from emptying most of it. */
    void (*z_order)(ptrdiff_t n, int d, const double *rows, const double *centre,
                    const double *scale, int bits, uint32_t *cell);
    /* Lists the projections within the bracket, and returns how many. It narrows the bracket as it
     * goes, and without guesses no wanted rank leaves it but by a tie with an end. `values` has
     * room for every leaf, and `work` for EC_LISTS * (leaves + EC_FAN + EC_LANES) numbers. */
    ptrdiff_t (*project)(const ec_tree *tree, ptrdiff_t leaves, const double *direction,
                         ec_bracket *bracket, double *values, double *work);
    /* The values at k ascending ranks, less `skipped`, from the largest. It overwrites `x` and
     * `spare`, which each have room for n + EC_LANES. */
    void (*select)(ptrdiff_t n, double *x, double *spare, int k, const int64_t *ranks,
                   int64_t skipped, double *out);
    /* Where the lines of a panel (rows: start x and y, slope x and y) cross u . x = c, and the
     * side, +-1, on which the line runs into u . x < c. */
    void (*crossings)(const double *lines, const double *u, double c, double *t, double *side);
    /* EC_RULES weighted sums of a panel's probabilities, of which NaN counts as 0. */
    void (*panel_sums)(const double *probability, const double *weight, const double *rules,
                       double *sums);
    /* The largest of normal . x - offset over m rows (normal, offset); the stride is EC_STRIP. */
    void (*overshoot)(ptrdiff_t n, int d, const double *x, ptrdiff_t m, const double *planes,
                      double *out);
} ec_sampling;
