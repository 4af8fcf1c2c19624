/* The work on one panel of the quadrature of a half-plane, before and after the model's. */

static void crossings(const double *lines, const double *u, double c, double *t, double *side) {
    const ptrdiff_t n = EC_NODES;
    const double a = u[0], b = u[1], far = 1e150; /* stands for the end of a line */
    EACH {
        const double slope = a * lines[2 * n + i] + b * lines[3 * n + i];
        double along = (c - (a * lines[i] + b * lines[n + i])) / slope;
        along = along > far ? far : along;
        t[i] = along < -far ? -far : along;
        side[i] = copysign(1, -slope);
    }
}

static void panel_sums(const double *probability, const double *weight, const double *rules,
                       double *sums) {
    const ptrdiff_t n = EC_NODES;
    double terms[EC_NODES];
    /* The floor keeps the products from being subnormal, which is slow. */
    EACH terms[i] = weight[i] * (probability[i] > 1e-200 ? probability[i] : 0);
    UNROLL for (int k = 0; k < EC_RULES; k += LANES) {
        reals halves[2] = {R_SET(0.0), R_SET(0.0)};
        UNROLL for (int i = 0; i < EC_NODES; i++)
            halves[i % 2] = halves[i % 2] + R_SET(terms[i]) * R_LOAD(rules + i * EC_RULES + k);
        R_STORE(sums + k, halves[0] + halves[1]);
    }
}
