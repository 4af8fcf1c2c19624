/* exp, log, sine and cosine without branches or calls, so that loops over them vectorise.
 * The C library's vector versions exist only in glibc, and only under fast-math. */
#include <math.h>
#include <string.h>

#include "coefficients.h"

#if defined(__clang__)
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("unroll")
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#elif defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 24")
#define INDEPENDENT _Pragma("GCC ivdep")
#else
#define INLINE static __forceinline
#define UNROLL
#define INDEPENDENT
#endif

#ifdef __GNUC__
#define ALIGNED __attribute__((aligned(64)))
#else
#define ALIGNED
#endif

/* One transcendental a loop: short bodies let the processor overlap their iterations. */
#define EACH INDEPENDENT for (ptrdiff_t i = 0; i < n; i++)
#define POLY(c, x) polynomial(c, (int)(sizeof(c) / sizeof(double)), x)

#define PI 3.141592653589793
#define LN2 0.6931471805599453
#define LN2_HIGH 0x1.62e42feep-1 /* short enough that its product with an exponent is exact */
#define LN2_LOW 0x1.a39ef35793c76p-33
#define LOG_SQRT_2PI 0.9189385332046728
#define ROUNDER 0x1.8p52 /* adding it leaves the nearest integer in the low bits */

INLINE uint64_t bits_of(double x) {
    uint64_t bits;
    memcpy(&bits, &x, 8);
    return bits;
}

INLINE double double_of(uint64_t bits) {
    double x;
    memcpy(&x, &bits, 8);
    return x;
}

/* Even and odd powers run as two Horner chains, which halves the latency. */
INLINE double polynomial(const double *c, int n, double x) {
    double square = x * x, first = c[0], second = c[1];
    UNROLL for (int j = 2; j < n; j++) {
        if (j % 2) second = FMA(second, square, c[j]);
        else first = FMA(first, square, c[j]);
    }
    return n % 2 ? FMA(second, x, first) : FMA(first, x, second);
}

INLINE double expm1_near_zero(double r) { return FMA(r * r, POLY(EXP, r), r); }

/* Results below 3e-308 are flushed to zero, and those above 1.2e308 overflow. */
INLINE double s_exp(double x) {
    double shifted = FMA(x, 1 / LN2, ROUNDER), k = shifted - ROUNDER;
    double r = FMA(k, -LN2_LOW, FMA(k, -LN2_HIGH, x));
    double scale = double_of((bits_of(shifted) + 1023) << 52);
    double y = (1 + expm1_near_zero(r)) * scale;
    y = x < -708 ? 0 : y;
    return x > 709.4 ? INFINITY : y;
}

/* For x > 0, finite and not subnormal; `bias` is subtracted from its binary exponent. */
INLINE double log_of_normal_float(double x, double bias) {
    const uint64_t sqrt_half = 0x3fe6a09e667f3bcd;
    uint64_t moved = bits_of(x) + (0x3ff0000000000000 - sqrt_half);
    double k = double_of((moved >> 52) | 0x4330000000000000) - (0x1p52 + 1023 + bias);
    double f = double_of((moved & 0x000fffffffffffff) + sqrt_half) - 1;
    double s = f / (2 + f), z = s * s;
    /* 2 s = f - s f, which keeps the leading term exact. */
    return FMA(k, LN2_HIGH, f + FMA(s, FMA(z, POLY(LOG, z), -f), k * LN2_LOW));
}

INLINE double s_log(double x) {
    double y = log_of_normal_float(x < 0x1p-1022 ? x * 0x1p54 : x, x < 0x1p-1022 ? 54 : 0);
    y = x < INFINITY ? y : x;
    y = x == 0 ? -INFINITY : y;
    return x < 0 ? NAN : y;
}

/* What log(1 - q) lacks when 1 - q is rounded to w, for 0 <= q <= 0.75. */
INLINE double lost_in_rounding(double q, double w) { return ((1 - w) - q) * (1 + q); }

/* Cosine and sine of an angle in quarter turns. */
INLINE void quarter_turns(double angle, double *cosine, double *sine) {
    double shifted = angle + ROUNDER, f = angle - (shifted - ROUNDER), z = f * f;
    uint64_t k = bits_of(shifted), s = bits_of(f * POLY(SIN, z)), c = bits_of(POLY(COS, z));
    uint64_t swap = (s ^ c) & (0 - (k & 1));
    *sine = double_of(s ^ swap ^ (k >> 1 << 63));
    *cosine = double_of(c ^ swap ^ ((k + 1) >> 1 << 63));
}

static void v_sin(ptrdiff_t n, const double *x, double *out) {
    EACH {
        double cosine, sine;
        quarter_turns(x[i] * (2 / PI), &cosine, &sine);
        out[i] = sine;
    }
}

static void to_plane(ptrdiff_t n, const double *radius, const double *angle, double *x, double *y) {
    EACH {
        double cosine, sine, length = radius[i];
        quarter_turns(angle[i] * (2 / PI), &cosine, &sine);
        x[i] = length * cosine;
        y[i] = length * sine;
    }
}

/* The angle is found in the first eighth of the turn, from its start or its end, and reflected. */
static void to_polar(ptrdiff_t n, const double *x, const double *y, double *radius, double *angle) {
    EACH {
        double across = x[i], up = y[i], a = fabs(across), b = fabs(up);
        double low = a < b ? a : b, high = a < b ? b : a, split = 0.41421356237309503 * high;
        double t = (low > split ? low - high : low) / ((low > split ? low + high : high) + 1e-300);
        double turn = FMA(t, POLY(ATAN, t * t), low > split ? PI / 4 : 0);
        turn = a < b ? PI / 2 - turn : turn;
        turn = across < 0 ? PI - turn : turn;
        angle[i] = copysign(turn, up);
        /* The floor gives a density its limit at the origin. */
        radius[i] = sqrt(FMA(across, across, FMA(up, up, 1e-300)));
    }
}

#if LANES == 8
#include "tabled.h"
#else
static void v_exp(ptrdiff_t n, const double *x, double *out) { EACH out[i] = s_exp(x[i]); }
static void v_log(ptrdiff_t n, const double *x, double *out) { EACH out[i] = s_log(x[i]); }
#endif

/* log(1 - exp(-h)) for h >= 0, accurate at both ends. */
static void v_log1mexp(ptrdiff_t n, const double *h, double *out) {
    double w[EC_STRIP];
    EACH {
        double q = s_exp(-h[i]), near = -expm1_near_zero(-h[i]), far = 1 - q;
        double lost = lost_in_rounding(q, far);
        w[i] = h[i] < 0.35 ? near : far;
        out[i] = h[i] < 0.35 ? 0 : lost;
    }
    EACH out[i] += s_log(w[i]);
}
