/* The standard normal distribution function, its logarithm and their inverses. Each works from
 * the nearer tail, so none loses digits in the other. At most EC_STRIP values a call. */

/* Phi(-a) exp(a^2 / 2) for a >= 0. */
INLINE double scaled_tail(double a) {
    double inverse = 1 / (a + 5);
    return POLY(MILLS, FMA(inverse, -10, 1)) * inverse;
}

static void v_ndtr(ptrdiff_t n, const double *u, double *out) {
    double tail[EC_STRIP];
    EACH tail[i] = scaled_tail(fabs(u[i]));
    EACH {
        double q = tail[i] * s_exp(-0.5 * u[i] * u[i]);
        out[i] = u[i] < 0 ? q : 1 - q;
    }
}

static void v_log_ndtr(ptrdiff_t n, const double *u, double *out) {
    double w[EC_STRIP];
    EACH w[i] = scaled_tail(fabs(u[i]));
    EACH {
        double x = u[i], exponent = -0.5 * x * x, q = w[i] * s_exp(exponent), p = 1 - q;
        double lost = lost_in_rounding(q, p);
        w[i] = x < 0 ? w[i] : p;
        out[i] = x < 0 ? exponent : lost;
    }
    /* Where w is 0 or NaN, `out` is already -inf or NaN. */
    EACH out[i] += log_of_normal_float(w[i], 0);
}

/* The a >= 0 with log Phi(-a) = log_q: a fitted start, then one step of Halley's method. */
static void tail_distance(ptrdiff_t n, const double *log_q, double *out) {
    double a[EC_STRIP], tail[EC_STRIP];
    EACH {
        double s = sqrt(-2 * log_q[i]), t = 1 / s;
        a[i] = s - (log_of_normal_float(s, 0) + POLY(PROBIT, sqrt(t))) * t;
    }
    EACH tail[i] = scaled_tail(a[i]);
    EACH {
        double miss = log_of_normal_float(tail[i], 0) - FMA(0.5 * a[i], a[i], log_q[i]);
        double mills = tail[i] * 2.5066282746310007;
        double better = a[i] + miss * mills / FMA(0.5 * miss, 1 - a[i] * mills, 1);
        out[i] = a[i] > 1e6 ? a[i] : better;
    }
}

static void v_ndtri(ptrdiff_t n, const double *p, double *out) {
    double a[EC_STRIP];
    EACH a[i] = s_log(p[i] < 0.5 ? p[i] : 1 - p[i]);
    tail_distance(n, a, a);
    EACH out[i] = p[i] < 0.5 ? -a[i] : p[i] == 0.5 ? 0 : a[i];
}

static void v_ndtri_exp(ptrdiff_t n, const double *log_p, double *out) {
    double a[EC_STRIP];
    EACH a[i] = -log_p[i];
    v_log1mexp(n, a, a);
    EACH a[i] = log_p[i] < -LN2 ? log_p[i] : a[i];
    tail_distance(n, a, a);
    EACH out[i] = log_p[i] < -LN2 ? -a[i] : a[i];
}
