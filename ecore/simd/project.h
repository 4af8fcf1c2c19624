/* Projections of points on directions. They sum in axis order without fused multiply-adds, so
 * every path gives the same bits, and a box's corners bound the points within it exactly. */

INLINE ptrdiff_t straddle_in(const int D, const ec_brackets *b, const double *least,
                             const double *most, int64_t weight, int64_t *above,
                             double *straddling) {
    static const double lane_numbers[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    const ptrdiff_t n = b->count;
    ptrdiff_t found = 0;
    double floors[EC_STRIP];
    for (ptrdiff_t start = 0; start < n; start += EC_STRIP) {
        const ptrdiff_t count = n - start < EC_STRIP ? n - start : EC_STRIP;
        const double *high = b->high + start;
        for (ptrdiff_t i = 0; i < count; i += LANES) {
            reals bottom = R_SET(0.0), top = bottom;
            AXES {
                reals u = R_LOAD(b->directions + j * n + start + i);
                reals p = u * R_SET(least[j]), q = u * R_SET(most[j]);
                bottom = bottom + R_MIN(p, q);
                top = top + R_MAX(p, q);
            }
            unsigned bits = R_AT_LEAST(top, R_LOAD(b->low + start + i))
                            ^ R_ABOVE(bottom, R_LOAD(high + i));
            R_STORE(floors + i, bottom);
            R_PACK(straddling + found, bits, R_LOAD(lane_numbers) + R_SET((double)(start + i)));
            found += COUNT_BITS(bits);
        }
        INDEPENDENT for (ptrdiff_t i = 0; i < count; i++)
            above[start + i] += floors[i] > high[i] ? weight : 0;
    }
    return found;
}

static ptrdiff_t straddle(int d, const ec_brackets *brackets, const double *least,
                          const double *most, int64_t weight, int64_t *above, double *straddling) {
    FOR_DIMENSION(d, return straddle_in(D, brackets, least, most, weight, above, straddling))
}

INLINE ptrdiff_t within_in(const int D, ptrdiff_t n, const double *x, ptrdiff_t stride,
                           const ec_brackets *b, ptrdiff_t which, int64_t *above, double *values) {
    const reals low = R_SET(b->low[which]), high = R_SET(b->high[which]);
    reals u[EC_MAX_DIM];
    ptrdiff_t found = 0, over = 0;
    AXES u[j] = R_SET(b->directions[j * b->count + which]);
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        reals p = u[0] * R_LOAD(x + i);
        AXES if (j) p = p + u[j] * R_LOAD(x + j * stride + i);
        unsigned past = R_ABOVE(p, high), bits = R_AT_LEAST(p, low) ^ past;
        R_PACK(values + found, bits, p);
        found += COUNT_BITS(bits);
        over += COUNT_BITS(past);
    }
    above[which] += over;
    return found;
}

static ptrdiff_t within(ptrdiff_t n, int d, const double *x, ptrdiff_t stride,
                        const ec_brackets *brackets, ptrdiff_t which, int64_t *above,
                        double *values) {
    FOR_DIMENSION(d, return within_in(D, n, x, stride, brackets, which, above, values))
}

INLINE void overshoot_in(const int D, ptrdiff_t n, const double *x, ptrdiff_t m,
                         const double *planes, double *out) {
    EACH out[i] = -INFINITY;
    for (const double *plane = planes; plane < planes + m * (D + 1); plane += D + 1) {
        double u[EC_MAX_DIM], offset = plane[D];
        AXES u[j] = plane[j];
        EACH {
            double p = -offset;
            AXES p += u[j] * x[j * EC_STRIP + i];
            out[i] = p > out[i] ? p : out[i];
        }
    }
}

static void overshoot(ptrdiff_t n, int d, const double *x, ptrdiff_t m, const double *planes,
                      double *out) {
    FOR_DIMENSION(d, overshoot_in(D, n, x, m, planes, out))
}
