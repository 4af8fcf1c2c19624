/* Dependence forms, as defined in pyecx/dependence.py, with coefficients `k` in that order. */

#define FORM(name) \
    static void name(ptrdiff_t n, const double *x, const double *k, int n_k, double *out)

FORM(linear) {
    const double a = k[0], b = k[1];
    EACH out[i] = FMA(b, x[i], a);
}

FORM(exponential) {
    const double a = k[0], b = k[1], c = k[2];
    EACH out[i] = c * x[i];
    v_exp(n, out, out);
    EACH out[i] = FMA(b, out[i], a);
}

FORM(power) {
    const double a = k[0], b = k[1], c = k[2];
    if (c == floor(c)) { /* a whole power is defined for negative x too */
        const double sign = fmod(c, 2) == 0 ? b : -b;
        EACH {
            double y = s_exp(c == 0 ? 0 : c * s_log(fabs(x[i])));
            out[i] = FMA(x[i] < 0 ? sign : b, y, a);
        }
        return;
    }
    v_log(n, x, out);
    exponential(n, out, k, n_k, out);
}

FORM(log_sqrt) {
    const double a = k[0], b = k[1];
    EACH out[i] = s_log(FMA(b, sqrt(x[i] * (1 / 9.81)), a));
}

FORM(hyperbolic) {
    const double a = k[0], b = k[1], c = k[2];
    EACH out[i] = a + b / FMA(c, x[i], 1);
}

FORM(logistic) {
    const double a = k[0], b = k[1], c = k[2], d = k[3];
    EACH out[i] = a + b / (1 + s_exp(c * (x[i] - d)));
}

/* k holds the constant, then the cosine and sine coefficient of each harmonic in turn. The sum
 * is the real part of a polynomial in exp(i x), taken by Horner's rule. */
FORM(fourier) {
    double cosine[EC_STRIP], sine[EC_STRIP], real[EC_STRIP], imaginary[EC_STRIP];
    const double constant = k[0];
    EACH {
        quarter_turns(x[i] * 0.6366197723675814, cosine + i, sine + i);
        real[i] = imaginary[i] = 0;
    }
    for (int j = n_k - 2; j > 0; j -= 2) {
        const double a = k[j], b = k[j + 1];
        EACH {
            double p = real[i] + a, q = imaginary[i] - b;
            real[i] = FMA(p, cosine[i], -q * sine[i]);
            imaginary[i] = FMA(p, sine[i], q * cosine[i]);
        }
    }
    EACH out[i] = constant + real[i];
}

FORM(fourier_degrees) {
    EACH out[i] = x[i] * (PI / 180);
    fourier(n, out, k, n_k, out);
}
