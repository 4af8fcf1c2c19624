/* Distribution families: the map from a standard normal value, its inverse, and the log density.
 * Parameters a, b, c come as arrays, in the order of the Python constructors. A result is NaN
 * where they are invalid. */

#define KERNEL(name) \
    static void name(ptrdiff_t n, const double *x, const double *a, const double *b, \
                     const double *c, double *out)

/* Each is 0 for a valid parameter and NaN otherwise, to be added to the result. */
INLINE double if_finite(double p) { return p - p; }
INLINE double if_positive(double p) { return p > 0 ? p - p : NAN; }
#define WEIBULL_OK (if_positive(a[i]) + if_positive(b[i]) + if_finite(c[i]))
#define EXP_WEIBULL_OK (if_positive(a[i]) + if_positive(b[i]) + if_positive(c[i]))
#define LOCATION_SCALE_OK (if_finite(a[i]) + if_positive(b[i]))
#define UNIFORM_OK if_positive(b[i] - a[i])

/* log z and the cumulative hazard z^shape, with z below 0 taken as 0. */
static void hazard(ptrdiff_t n, double *z_then_log, const double *shape, double *h) {
    EACH z_then_log[i] = z_then_log[i] < 0 ? 0 : z_then_log[i];
    v_log(n, z_then_log, z_then_log);
    EACH h[i] = shape[i] * z_then_log[i];
    v_exp(n, h, h);
}

/* log(z^exponent exp(-h)), with its limits at 0 and infinity. */
INLINE double power_times_decay(double exponent, double log_z, double h) {
    double y = (exponent == 0 ? 0 : exponent * log_z) - h;
    return h == INFINITY ? -INFINITY : y;
}

KERNEL(weibull_from_log_survival) {
    ALIGNED double t[EC_STRIP];
    EACH t[i] = -x[i];
    v_log(n, t, t);
    EACH t[i] = t[i] / b[i] + WEIBULL_OK;
    v_exp(n, t, t);
    EACH out[i] = FMA(a[i], t[i], c[i]);
}

KERNEL(weibull_from_survival) {
    ALIGNED double t[EC_STRIP];
    v_log(n, x, t);
    weibull_from_log_survival(n, t, a, b, c, out);
}

KERNEL(weibull_from_normal) {
    ALIGNED double t[EC_STRIP];
    EACH t[i] = -x[i];
    v_log_ndtr(n, t, t);
    weibull_from_log_survival(n, t, a, b, c, out);
}

KERNEL(weibull_to_normal) {
    double z[EC_STRIP], h[EC_STRIP];
    EACH z[i] = (x[i] - c[i]) / a[i];
    hazard(n, z, b, h);
    EACH h[i] = -h[i];
    v_ndtri_exp(n, h, h);
    EACH out[i] = WEIBULL_OK - h[i];
}

KERNEL(weibull_logpdf) {
    double z[EC_STRIP], h[EC_STRIP];
    EACH z[i] = (x[i] - c[i]) / a[i];
    hazard(n, z, b, h);
    EACH {
        double y = s_log(b[i] / a[i]) + power_times_decay(b[i] - 1, z[i], h[i]);
        out[i] = (x[i] < c[i] ? -INFINITY : y) + WEIBULL_OK;
    }
}

KERNEL(exp_weibull_from_normal) {
    double w[EC_STRIP], t[EC_STRIP];
    v_log_ndtr(n, x, w);
    EACH w[i] = -w[i] / c[i];
    v_log1mexp(n, w, t);
    /* Far down the lower tail the hazard is exp(-w), which would underflow. */
    EACH {
        double log_h = s_log(-t[i]);
        t[i] = (w[i] > 40 ? -w[i] : log_h) / b[i];
    }
    EACH out[i] = a[i] * s_exp(t[i]) + EXP_WEIBULL_OK;
}

KERNEL(exp_weibull_to_normal) {
    double z[EC_STRIP], h[EC_STRIP], t[EC_STRIP];
    EACH z[i] = x[i] / a[i];
    hazard(n, z, b, h);
    v_log1mexp(n, h, t);
    EACH t[i] = c[i] * (h[i] < 1e-17 ? b[i] * z[i] : t[i]);
    v_ndtri_exp(n, t, t);
    EACH out[i] = t[i] + EXP_WEIBULL_OK;
}

KERNEL(exp_weibull_logpdf) {
    double z[EC_STRIP], h[EC_STRIP], t[EC_STRIP];
    EACH z[i] = x[i] / a[i];
    hazard(n, z, b, h);
    v_log1mexp(n, h, t);
    EACH {
        double near = power_times_decay(b[i] * c[i] - 1, z[i], h[i]);
        double far = power_times_decay(b[i] - 1, z[i], h[i]) + (c[i] - 1) * t[i];
        double y = s_log(b[i] * c[i] / a[i]) + (h[i] < 1e-17 ? near : far);
        out[i] = (x[i] < 0 ? -INFINITY : y) + EXP_WEIBULL_OK;
    }
}

KERNEL(normal_from_normal) { EACH out[i] = FMA(b[i], x[i], a[i]) + LOCATION_SCALE_OK; }
KERNEL(normal_to_normal) { EACH out[i] = (x[i] - a[i]) / b[i] + LOCATION_SCALE_OK; }

KERNEL(normal_logpdf) {
    EACH {
        double z = (x[i] - a[i]) / b[i];
        out[i] = FMA(-0.5 * z, z, -LOG_SQRT_2PI) - s_log(b[i]) + LOCATION_SCALE_OK;
    }
}

KERNEL(lognormal_from_normal) {
    normal_from_normal(n, x, a, b, c, out);
    v_exp(n, out, out);
}

KERNEL(lognormal_to_normal) {
    ALIGNED double t[EC_STRIP];
    EACH t[i] = x[i] < 0 ? 0 : x[i];
    v_log(n, t, t);
    normal_to_normal(n, t, a, b, c, out);
}

KERNEL(lognormal_logpdf) {
    double log_x[EC_STRIP], t[EC_STRIP];
    v_log(n, x, log_x);
    normal_logpdf(n, log_x, a, b, c, t);
    EACH out[i] = (x[i] <= 0 ? -INFINITY : t[i] - log_x[i]) + LOCATION_SCALE_OK;
}

KERNEL(uniform_from_normal) {
    double q[EC_STRIP];
    EACH q[i] = -fabs(x[i]);
    v_ndtr(n, q, q);
    EACH {
        double inset = (b[i] - a[i]) * q[i], low = a[i] + inset, high = b[i] - inset;
        out[i] = (x[i] < 0 ? low : high) + UNIFORM_OK;
    }
}

KERNEL(uniform_to_normal) {
    double q[EC_STRIP];
    EACH {
        double below = x[i] - a[i], above = b[i] - x[i], nearer = below < above ? below : above;
        q[i] = (nearer < 0 ? 0 : nearer) / (b[i] - a[i]);
    }
    v_ndtri(n, q, q);
    EACH out[i] = (x[i] - a[i] < b[i] - x[i] ? q[i] : -q[i]) + UNIFORM_OK;
}

KERNEL(uniform_logpdf) {
    EACH {
        double y = if_finite(x[i]) - s_log(b[i] - a[i]);
        y = x[i] < a[i] ? -INFINITY : y;
        out[i] = (x[i] > b[i] ? -INFINITY : y) + UNIFORM_OK;
    }
}

KERNEL(gumbel_from_normal) {
    double t[EC_STRIP];
    v_log_ndtr(n, x, t);
    EACH out[i] = FMA(-b[i], s_log(-t[i]), a[i]) + LOCATION_SCALE_OK;
}

KERNEL(gumbel_to_normal) {
    double t[EC_STRIP];
    EACH t[i] = -s_exp((a[i] - x[i]) / b[i]);
    v_ndtri_exp(n, t, t);
    EACH out[i] = t[i] + LOCATION_SCALE_OK;
}

KERNEL(gumbel_logpdf) {
    EACH {
        double minus_z = (a[i] - x[i]) / b[i];
        out[i] = power_times_decay(1, minus_z, s_exp(minus_z)) - s_log(b[i]) + LOCATION_SCALE_OK;
    }
}
