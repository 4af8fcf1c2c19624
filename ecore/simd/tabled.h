/* exp and log over arrays for AVX-512, whose registers can hold a table of sixteen values. A table
 * shortens the polynomial, and special instructions handle the exponent: about half the work. */

/* 2^(k / 16) */
static const double SIXTEENTHS[16] = {
    1.0, 1.0442737824274138, 1.0905077326652577, 1.1387886347566916, 1.189207115002721,
    1.241857812073484, 1.2968395546510096, 1.3542555469368927, 1.4142135623730951,
    1.4768261459394993, 1.5422108254079407, 1.6104903319492543, 1.681792830507429,
    1.7562521603732995, 1.8340080864093424, 1.9152065613971474};

/* mpmath.chebyfit of (exp(r) - 1 - r) / r^2 for |r| <= 0.0217 */
static const double EXP_REST[5] = {
    0.0013889034874895758, 0.008333450122291593, 0.04166666666494808, 0.16666666665291796, 0.5};

/* 21 / k at place k mod 16, for k from 14 to 29 */
static const double INVERSES[16] = {
    1.3125, 1.2352941176470589, 1.1666666666666667, 1.105263157894737, 1.05, 1.0,
    0.9545454545454546, 0.9130434782608695, 0.875, 0.84, 0.8076923076923077, 0.7777777777777778,
    0.75, 0.7241379310344828, 1.5, 1.4};

/* Minus the logarithms of those rounded values */
static const double LOG_CENTRES[16] = {
    -0.27193371548364176, -0.21130909366720696, -0.15415067982725836, -0.10008345855698263,
    -0.04879016416943205, 0.0, 0.04652001563489282, 0.09097177820572676, 0.13353139262452263,
    0.1743533871447778, 0.21357410029805904, 0.25131442828090605, 0.2876820724517809,
    0.322773392263051, -0.4054651081081644, -0.3364722366212129};

/* mpmath.chebyfit of (log(1 + r) - r) / r^2 for |r| <= 0.0345 */
static const double LOG_REST[8] = {
    0.11132782025328228, -0.12523837505117577, 0.14285698157682702, -0.1666664892631946,
    0.2000000000383993, -0.250000000042238, 0.3333333333333319, -0.49999999999999845};

INLINE reals look_up(const double *table, reals rounded) {
    return _mm512_permutex2var_pd(R_LOAD(table), _mm512_castpd_si512(rounded), R_LOAD(table + 8));
}

/* r + r^2 p(r) */
INLINE reals series(const double *c, int n, reals r) {
    reals sum = R_SET(c[0]);
    UNROLL for (int j = 1; j < n; j++) sum = _mm512_fmadd_pd(sum, r, R_SET(c[j]));
    return _mm512_fmadd_pd(r * r, sum, r);
}

INLINE reals lanes_exp(reals x) {
    /* The second operand passes through when it is NaN. */
    x = R_MAX(R_SET(-1000), R_MIN(R_SET(1000), x));
    reals shifted = _mm512_fmadd_pd(x, R_SET(1 / LN2), R_SET(ROUNDER / 16));
    reals k = shifted - R_SET(ROUNDER / 16), centre = look_up(SIXTEENTHS, shifted);
    reals r = _mm512_fnmadd_pd(k, R_SET(LN2_LOW), _mm512_fnmadd_pd(k, R_SET(LN2_HIGH), x));
    return _mm512_scalef_pd(_mm512_fmadd_pd(centre, series(EXP_REST, 5, r), centre), k);
}

INLINE reals lanes_log(reals x) {
    /* x = 2^-down m, with m from 14.5 / 21 to 29 / 21. */
    reals down = R_SET(-1) - _mm512_getexp_pd(x * R_SET(21.0 / 29)), m = _mm512_scalef_pd(x, down);
    reals nearest = _mm512_fmadd_pd(m, R_SET(21), R_SET(ROUNDER));
    reals r = _mm512_fmsub_pd(m, look_up(INVERSES, nearest), R_SET(1));
    reals y = _mm512_fnmadd_pd(down, R_SET(LN2), look_up(LOG_CENTRES, nearest));
    /* From the lowest digit: NaN stays, 0 gives -inf, -inf NaN, inf inf, and a negative NaN. */
    return _mm512_fixupimm_pd(y + series(LOG_REST, 8, r), x, W_SET(0x03530422), 0);
}

#define OVER_LANES(function) \
    ptrdiff_t i = 0; \
    for (; i + 8 <= n; i += 8) R_STORE(out + i, function(R_LOAD(x + i))); \
    const __mmask8 rest = (__mmask8)((1 << (n - i)) - 1); \
    if (rest) \
        _mm512_mask_storeu_pd(out + i, rest, function(_mm512_mask_loadu_pd(R_SET(1), rest, x + i)))

static void v_exp(ptrdiff_t n, const double *x, double *out) { OVER_LANES(lanes_exp); }
static void v_log(ptrdiff_t n, const double *x, double *out) { OVER_LANES(lanes_log); }
