/* Drops the points that an interior table clears, at about the speed of reading them. Point i has
 * x[j][i * STEP] on axis j. Memory limits AVX-512, so that path shares AVX2's code. */
#include "prefetch.h"

/* Points whose verdicts fill one word, so that the rare kept ones cost no branch each. */
#define RUN 64
/* How far ahead rows are loaded, in doubles: enough to cover the latency of memory. */
#define AHEAD 512
#define HIGH_BITS_OF_ONE 0x3ff00000

INLINE int lowest_bit(uint64_t bits) {
#ifdef __GNUC__
    return __builtin_ctzll(bits);
#else
    int place = 0;
    while (!(bits >> place & 1)) place++;
    return place;
#endif
}

/* One bit for each of n points, set unless the table clears it. `start` is -sign * origin. */
INLINE uint64_t uncleared(const int D, const int STEP, int n, const double *const *x,
                          ptrdiff_t first, const ec_interior *in, const double *start,
                          int64_t *ties) {
    uint64_t bits = 0;
    for (int i = 0; i < n; i++) {
        uint32_t column = 0, bin = 0, off_corner = 0;
        AXES {
            const double distance = FMA(x[j][(first + i) * STEP], in->sign[j], start[j]);
            const uint32_t own = (uint32_t)(bits_of(distance) >> 32);
            const uint32_t place = (uint32_t)(bits_of(FMA(distance, in->scale[j], 1)) >> 32);
            bin = ((own >> 31 ? own : place) - HIGH_BITS_OF_ONE) >> in->shift[j];
            bin = bin < in->bins[j] ? bin : in->bins[j];
            if (j < D - 1) column = column * (in->bins[j] + 1) + bin;
            ties[j] += own == 0;
            off_corner |= own;
        }
        ties[D] += !off_corner;
        const uint32_t entry = in->columns[column];
        bits |= (uint64_t)((bin - (entry >> 16) >= (entry & 0xffff)) & (off_corner != 0)) << i;
    }
    return bits;
}

#if LANES > 1

/* Axis j of points 0, 1, 4 and 5. With 2, 3, 6 and 7, HIGH_BITS puts all eight in order. */
INLINE __m256d four_of_eight(const int STEP, const double *const *axes, int j, ptrdiff_t first) {
    const double *x = axes[STEP == 2 ? 0 : j] + first * STEP;
    if (STEP == 2) {
        const __m256d even = _mm256_loadu2_m128d(x + 8, x);
        const __m256d odd = _mm256_loadu2_m128d(x + 10, x + 2);
        return j ? _mm256_unpackhi_pd(even, odd) : _mm256_unpacklo_pd(even, odd);
    }
    if (STEP == 1) return _mm256_loadu2_m128d(x + 4, x);
    return _mm256_setr_pd(x[0], x[STEP], x[4 * STEP], x[5 * STEP]);
}

#define HIGH_BITS(a, b) _mm256_shuffle_ps(_mm256_castpd_ps(a), _mm256_castpd_ps(b), 0xdd)
#define INTS(x) _mm256_set1_epi32((int)(x))

/* The same for `runs` whole runs, eight points at a time. */
INLINE void uncleared_runs(const int D, const int STEP, int runs, const double *const *axes,
                           ptrdiff_t first, const ec_interior in, const double *start,
                           int64_t *ties, uint64_t *bits) {
    const double *x[EC_MAX_DIM];
    AXES x[j] = axes[j];
    const __m256d one = _mm256_set1_pd(1);
    __m256i tied[EC_MAX_DIM + 1], columns[RUN / 8], levels[RUN / 8], corners[RUN / 8];
    UNROLL for (int j = 0; j <= D; j++) tied[j] = INTS(0);
    for (int run = 0; run < runs; run++) {
        for (int k = 0; k < RUN / 8; k++, first += 8) {
            __m256i column = INTS(0), bin = column, corner = INTS(-1);
            AXES {
                ec_prefetch((STEP == 1 ? x[j] : x[0] + 8 * j) + first * STEP + AHEAD);
                const __m256d sign = _mm256_set1_pd(in.sign[j]), from = _mm256_set1_pd(start[j]);
                const __m256d scale = _mm256_set1_pd(in.scale[j]);
                const __m256d a = _mm256_fmadd_pd(four_of_eight(STEP, x, j, first), sign, from);
                const __m256d b = _mm256_fmadd_pd(four_of_eight(STEP, x, j, first + 2), sign, from);
                const __m256 own = HIGH_BITS(a, b);
                const __m256 place =
                    HIGH_BITS(_mm256_fmadd_pd(a, scale, one), _mm256_fmadd_pd(b, scale, one));
                bin = _mm256_castps_si256(_mm256_blendv_ps(place, own, own));
                bin = _mm256_sub_epi32(bin, INTS(HIGH_BITS_OF_ONE));
                bin = _mm256_min_epu32(_mm256_srlv_epi32(bin, INTS(in.shift[j])), INTS(in.bins[j]));
                if (j && j < D - 1) column = _mm256_mullo_epi32(column, INTS(in.bins[j] + 1));
                if (j < D - 1) column = _mm256_add_epi32(column, bin);
                const __m256i tie = _mm256_cmpeq_epi32(_mm256_castps_si256(own), INTS(0));
                tied[j] = _mm256_sub_epi32(tied[j], tie), corner = _mm256_and_si256(corner, tie);
            }
            columns[k] = column, levels[k] = bin, corners[k] = corner;
        }
        /* A loop of its own: short bodies let the processor overlap their iterations. */
        for (int k = 0; k < RUN / 8; k++) {
            const __m256i entry = _mm256_i32gather_epi32((const int *)in.columns, columns[k], 4);
            const __m256i past = _mm256_sub_epi32(levels[k], _mm256_srli_epi32(entry, 16));
            const __m256i count = _mm256_and_si256(entry, INTS(0xffff));
            const __m256i outer = _mm256_cmpeq_epi32(_mm256_max_epu32(past, count), past);
            const __m256i kept = _mm256_andnot_si256(corners[k], outer);
            tied[D] = _mm256_sub_epi32(tied[D], corners[k]);
            ((uint8_t *)(bits + run))[k] = (uint8_t)_mm256_movemask_ps(_mm256_castsi256_ps(kept));
        }
    }
    for (int j = 0; j <= D; j++) {
        int32_t lanes[8];
        memcpy(lanes, &tied[j], sizeof lanes);
        for (int i = 0; i < 8; i++) ties[j] += lanes[i];
    }
}

#endif

INLINE ptrdiff_t sift_in(const int D, const int STEP, ptrdiff_t n, const double *const *x,
                         const ec_interior *in, double *kept, int64_t *ties) {
    enum { RUNS = 8 }; /* their points are still in the L1 cache when some are kept */
    double start[EC_MAX_DIM];
    uint64_t bits[RUNS];
    ptrdiff_t count = 0;
    AXES start[j] = 0 - in->sign[j] * in->origin[j]; /* so that a tie gives +0, never -0 */
    for (ptrdiff_t first = 0; first < n; first += RUNS * RUN) {
        const int size = n - first < RUNS * RUN ? (int)(n - first) : RUNS * RUN;
        int run = 0;
#if LANES > 1
        run = size / RUN;
        uncleared_runs(D, STEP, run, x, first, *in, start, ties, bits);
#endif
        for (int left; (left = size - run * RUN) > 0; run++)
            bits[run] =
                uncleared(D, STEP, left < RUN ? left : RUN, x, first + run * RUN, in, start, ties);
        for (int k = 0; k < run; k++)
            for (uint64_t rest = bits[k]; rest; rest &= rest - 1, count++)
                AXES kept[count * D + j] = x[j][(first + k * RUN + lowest_bit(rest)) * STEP];
    }
    return count;
}

static ptrdiff_t sift(ptrdiff_t n, int d, const double *const *x, int step,
                      const ec_interior *interior, double *kept, int64_t *ties) {
    if (step == 1) FOR_DIMENSION(d, return sift_in(D, 1, n, x, interior, kept, ties))
    FOR_DIMENSION(d, return sift_in(D, D, n, x, interior, kept, ties))
}
