/* Quickselect for several ranks at once, with a partition that has no branch to mispredict. */

INLINE double median_of_three(double a, double b, double c) {
    const double low = a < b ? a : b, high = a < b ? b : a, capped = c < high ? c : high;
    return capped > low ? capped : low;
}

/* Up to this many values, to compare every pair is quicker than to partition. */
#define FEW 24

INLINE void select_by_counting(ptrdiff_t n, const double *x, int k, const int64_t *ranks,
                               int64_t skipped, double *out) {
    ALIGNED double few[FEW];
    ALIGNED int64_t larger[FEW] = {0};
    double sorted[FEW];
    for (int i = 0; i < FEW; i++) few[i] = x[i < n ? i : 0], sorted[i] = NAN;
    for (ptrdiff_t other = 0; other < n; other++)
        for (int i = 0; i < FEW; i++) larger[i] += x[other] > few[i];
    for (ptrdiff_t i = 0; i < n; i++) sorted[larger[i]] = few[i];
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
        const double pivot = median_of_three(x[(state >> 48) * n >> 16],
                                             x[(state >> 32 & 0xffff) * n >> 16],
                                             x[(state >> 16 & 0xffff) * n >> 16]);
        const reals pivots = R_SET(pivot);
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
        while (before < k && ranks[before] < skipped) out[before++] = pivot;
        n = smaller, ranks += before, out += before, k -= before;
    }
}
