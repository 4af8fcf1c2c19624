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

static void uniforms(uint64_t key, uint32_t stream, ptrdiff_t n, const int64_t *position,
                     double *first, double *second) {
    /* Each 32-bit word sits in the low half of a 64-bit lane; the high half is ignored. */
    ALIGNED uint64_t w[4][EC_STRIP];
    words keys[10][2];
    for (uint32_t round = 0; round < 10; round++) {
        keys[round][0] = W_SET((uint32_t)key + round * 0x9E3779B9u);
        keys[round][1] = W_SET((uint32_t)(key >> 32) + round * 0xBB67AE85u);
    }
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        words c0 = W_LOAD(position + i), c1 = W_HIGH(c0), c2 = W_SET(stream), c3 = W_SET(0);
        UNROLL for (int round = 0; round < 10; round++) {
            words p = W_MUL32(c0, W_SET(0xD2511F53u)), q = W_MUL32(c2, W_SET(0xCD9E8D57u));
            c0 = W_XOR3(c1, keys[round][0], W_HIGH(q));
            c2 = W_XOR3(c3, keys[round][1], W_HIGH(p));
            c1 = q;
            c3 = p;
        }
        W_STORE(w[0] + i, c0);
        W_STORE(w[1] + i, c1);
        W_STORE(w[2] + i, c2);
        W_STORE(w[3] + i, c3);
    }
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
