/* Quickselect for several ranks at once, with a partition that has no branch to mispredict. */

/* Of three values, the largest, the median or the smallest: whichever should leave the ranks from
 * `first` to `last` of n in the smaller part. */
INLINE reals pivot_of(double x, double y, double z, int64_t first, int64_t last, ptrdiff_t n) {
    const reals a = R_SET(x), b = R_SET(y), c = R_SET(z), low = R_MIN(a, b), high = R_MAX(a, b);
    if (6 * last < n) return R_MAX(high, c);
    return 6 * first > 5 * n ? R_MIN(low, c) : R_MAX(low, R_MIN(high, c));
}

/* Up to this many values, to compare every pair is quicker than to partition. */
#define FEW 16

INLINE void select_by_counting(ptrdiff_t n, const double *x, int k, const int64_t *ranks,
                               int64_t skipped, double *out) {
    double sorted[FEW], padded[FEW];
    reals few[FEW / LANES];
    UNROLL for (int i = 0; i < FEW; i += LANES) R_STORE(sorted + i, R_SET(NAN));
    UNROLL for (int i = 0; i < FEW; i++) padded[i] = i < n ? x[i] : -INFINITY;
    UNROLL for (int i = 0; i < FEW / LANES; i++) few[i] = R_LOAD(padded + i * LANES);
    for (ptrdiff_t own = 0; own < n; own++) {
        int larger = 0;
        UNROLL for (int i = 0; i < FEW / LANES; i++)
            larger += COUNT_BITS(R_ABOVE(few[i], R_SET(x[own])));
        sorted[larger] = x[own];
    }
    for (int i = 0; i < k; i++) {
        int64_t rank = ranks[i] - skipped;
        while (rank && isnan(sorted[rank])) rank--; /* tied values share their first place */
        out[i] = sorted[rank];
    }
}

static void select_ranks(ptrdiff_t n, double *x, double *spare, int k, const int64_t *ranks,
                         int64_t skipped, double *out) {
    uint64_t state = (uint64_t)n;
    while (k) {
        if (n <= FEW) {
            select_by_counting(n, x, k, ranks, skipped, out);
            return;
        }
        /* Three random places, so that no order of the values is slow. */
        state = state * 6364136223846793005u + 1442695040888963407u;
        const reals pivots = pivot_of(
            x[(state >> 48) * n >> 16], x[(state >> 32 & 0xffff) * n >> 16],
            x[(state >> 16 & 0xffff) * n >> 16], ranks[0] - skipped, ranks[k - 1] - skipped, n);
        ptrdiff_t larger = 0, smaller = 0;
        for (ptrdiff_t i = 0; i < n; i += LANES) {
            const reals values = R_LOAD(x + i);
            const unsigned real = n - i < LANES ? (1u << (n - i)) - 1 : ~0u;
            const unsigned up = R_ABOVE(values, pivots) & real;
            const unsigned down = R_ABOVE(pivots, values) & real;
            R_PACK(spare + larger, up, values);
            R_PACK(x + smaller, down, values);
            larger += COUNT_BITS(up);
            smaller += COUNT_BITS(down);
        }
        int before = 0;
        while (before < k && ranks[before] - skipped < larger) before++;
        if (before == k) {
            double *other = x;
            x = spare, spare = other, n = larger;
            continue;
        }
        if (before) select_ranks(larger, spare, x + smaller, before, ranks, skipped, out);
        skipped += n - smaller;
        while (before < k && ranks[before] < skipped)
            memcpy(out + before++, &pivots, sizeof(double));
        n = smaller, ranks += before, out += before, k -= before;
    }
}
