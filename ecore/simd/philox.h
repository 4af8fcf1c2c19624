/* Random numbers as a pure function of (key, stream, position): the Philox4x32-10 generator of
 * Salmon et al. (2011), with counter (position low, position high, stream, 0). */

/* 64 random bits, in the low halves of two words, as a uniform number in (0, 1). Small values
 * keep all the bits, down to 2^-65, so the far tail of a logarithm is not quantised. */
INLINE double unit_interval(uint64_t high, uint64_t low) {
    double coarse = double_of((high & 0xffffffff) | 0x4130000000000000) - 0x1p20;
    double fine = double_of((low & 0xffffffff) | 0x3f30000000000000) - (0x1p-12 - 0x1p-65);
    double sum = coarse + fine;
    return sum < 1 ? sum : 1 - 0x1p-53;
}

/* The generator's four words at each position. Each sits in the low half of a 64-bit lane, whose
 * high half is ignored. Several vectors go side by side, to hide the latency of the rounds. */
INLINE void philox(uint64_t key, uint32_t stream, ptrdiff_t n, const int64_t *position,
                   uint64_t w[4][EC_STRIP]) {
    enum { WIDE = LANES == 1 ? 1 : 2 };
    words keys[10][2];
    for (uint32_t round = 0; round < 10; round++) {
        keys[round][0] = W_SET((uint32_t)key + round * 0x9E3779B9u);
        keys[round][1] = W_SET((uint32_t)(key >> 32) + round * 0xBB67AE85u);
    }
    for (ptrdiff_t i = 0; i < n; i += WIDE * LANES) {
        words c[WIDE][4];
        UNROLL for (int k = 0; k < WIDE; k++) {
            c[k][0] = W_LOAD(position + i + k * LANES), c[k][1] = W_HIGH(c[k][0]);
            c[k][2] = W_SET(stream), c[k][3] = W_SET(0);
        }
        UNROLL for (int round = 0; round < 10; round++) UNROLL for (int k = 0; k < WIDE; k++) {
            words p = W_MUL32(c[k][0], W_SET(0xD2511F53u));
            words q = W_MUL32(c[k][2], W_SET(0xCD9E8D57u));
            c[k][0] = W_XOR3(c[k][1], keys[round][0], W_HIGH(q));
            c[k][2] = W_XOR3(c[k][3], keys[round][1], W_HIGH(p));
            c[k][1] = q;
            c[k][3] = p;
        }
        UNROLL for (int k = 0; k < WIDE; k++)
            UNROLL for (int j = 0; j < 4; j++) W_STORE(w[j] + i + k * LANES, c[k][j]);
    }
}

static void uniforms(uint64_t key, uint32_t stream, ptrdiff_t n, const int64_t *position,
                     double *first, double *second) {
    ALIGNED uint64_t w[4][EC_STRIP];
    philox(key, stream, n, position, w);
    EACH {
        first[i] = unit_interval(w[0][i], w[1][i]);
        second[i] = unit_interval(w[2][i], w[3][i]);
    }
}

/* Box-Muller: no rejection, so a position always gives the same pair. The radius reaches 9.49,
 * which is exceeded with probability 3e-20. */
static void normals(uint64_t key, uint32_t stream, ptrdiff_t n, const int64_t *position,
                    double *first, double *second) {
    uniforms(key, stream, n, position, first, second);
    v_log(n, first, first);
    EACH {
        double radius = sqrt(-2 * first[i]), cosine, sine;
        quarter_turns(4 * second[i], &cosine, &sine);
        first[i] = radius * cosine;
        second[i] = radius * sine;
    }
}

/* At most the uniform number whose leading word this is. */
INLINE float rough_uniform(uint32_t word) { return (float)(int32_t)(word >> 8) * 0x1p-24f; }

/* At least -2 log(x), for 0 <= x <= 1: a float's bits are at most its scaled logarithm. At 0 it is
 * 176, which is more than any drawn normal value squared. */
INLINE float rough_minus_two_log(float x) {
    int32_t bits;
    memcpy(&bits, &x, 4);
    return (float)(0x3f800000 - bits) * (float)(2 * LN2 * 0x1p-23);
}

static ptrdiff_t beyond_radius(uint64_t key, int d, unsigned survival, int64_t start, double radius,
                               int64_t *rows) {
    const ptrdiff_t n = EC_STRIP;
    ALIGNED uint64_t w[4][EC_STRIP];
    ALIGNED int64_t position[EC_STRIP];
    ALIGNED float squares[2 * EC_STRIP] = {0};
    EACH position[i] = start + i;
    for (int j = 0; j < d; j++) {
        philox(key, j, n, position, w);
        /* A survival probability p has a normal score whose square is at most -2 log(4 p (1 - p)).
         * Of a Box-Muller pair, each takes a share of the squared radius that a cubic in the angle
         * gives to within 0.0101. */
        if (survival >> j & 1) EACH UNROLL for (int k = 0; k < 2; k++) {
            const float p = rough_uniform((uint32_t)w[2 * k][i]);
            squares[k * n + i] += rough_minus_two_log(4 * p * ((1 - 0x1p-24f) - p));
        }
        else EACH {
            const float both = rough_minus_two_log(rough_uniform((uint32_t)w[0][i]));
            const float angle = fabsf((float)(int32_t)((uint32_t)w[2][i] << 1)) * 0x1p-31f;
            const float share = angle * angle * (3 - 2 * angle);
            squares[i] += both * (1.011f - share);
            squares[n + i] += both * (0.011f + share);
        }
    }
    /* The margin covers single precision. */
    const float limit = (float)(radius * radius - 1e-3);
    ptrdiff_t count = 0;
    for (int first = 0; first < 2 * EC_STRIP; first += 64) {
        uint64_t bits = 0;
#if LANES > 1
        UNROLL for (int i = 0; i < 64; i += 8)
            bits |= (uint64_t)_mm256_movemask_ps(_mm256_cmp_ps(
                _mm256_load_ps(squares + first + i), _mm256_set1_ps(limit), _CMP_GE_OQ)) << i;
#else
        for (int i = 0; i < 64; i++) bits |= (uint64_t)(squares[first + i] >= limit) << i;
#endif
        for (; bits; bits &= bits - 1) rows[count++] = start + first + lowest_bit(bits);
    }
    return count;
}
