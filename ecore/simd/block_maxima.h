/* The largest projection in each block of rows, on EC_BATCH directions at once. Projections sum in
 * axis order without fused multiply-adds, so every path gives the same bits.
 * `directions` is (d, EC_BATCH), and the results are (n_blocks, EC_BATCH). A maximum first occurs
 * in one of the four rows from its place. */

INLINE double larger(double a, double b) { return a > b ? a : b; }

INLINE double projection_of(const int D, const double *u, const double *row) {
    double sum = u[0] * row[0];
    UNROLL for (int j = 1; j < D; j++) sum += u[j * EC_BATCH] * row[j];
    return sum;
}

/* The loop over directions vectorises. It takes four rows a turn, to load them less often. */
INLINE void block_maxima_in(const int D, const double *x, ptrdiff_t stride, const ptrdiff_t *starts,
                            ptrdiff_t n_blocks, const double *u, double *maxima, double *places) {
    const ptrdiff_t n = EC_BATCH;
    for (ptrdiff_t b = 0; b < n_blocks; b++, maxima += n, places += n) {
        const ptrdiff_t last = starts[b + 1] - 1;
        EACH maxima[i] = -INFINITY, places[i] = (double)starts[b];
        for (ptrdiff_t first = starts[b]; first <= last; first += 4) {
            double rows[4][EC_MAX_DIM];
            UNROLL for (int r = 0; r < 4; r++) {
                const double *row = x + (first + r < last ? first + r : last);
                UNROLL for (int j = 0; j < D; j++) rows[r][j] = row[j * stride];
            }
            EACH {
                double top = larger(
                    larger(projection_of(D, u + i, rows[0]), projection_of(D, u + i, rows[1])),
                    larger(projection_of(D, u + i, rows[2]), projection_of(D, u + i, rows[3])));
                /* Written as a choice of places, this would compile to a slow masked store. */
                places[i] = larger(places[i], top > maxima[i] ? (double)first : 0);
                maxima[i] = larger(top, maxima[i]);
            }
        }
    }
}

static void block_maxima(int d, const double *x, ptrdiff_t stride, const ptrdiff_t *starts,
                         ptrdiff_t n_blocks, const double *directions, double *maxima,
                         double *places) {
    FOR_DIMENSION(d, block_maxima_in(D, x, stride, starts, n_blocks, directions, maxima, places))
}
