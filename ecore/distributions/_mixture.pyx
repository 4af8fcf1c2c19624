"""A weighted sum of families."""

from libc.math cimport INFINITY, NAN, copysign, exp, fabs, isnan, log
from libc.stdlib cimport free

from ecore.distributions._family cimport Family, Inverted, allocate, each
from ecore.simd._vector cimport (
    EC_EXP, EC_FROM_NORMAL, EC_LOG, EC_LOG_NDTR, EC_LOGPDF, EC_NDTR, EC_NDTRI, EC_NDTRI_EXP
)

cdef extern from "Python.h":
    # A borrowed item of a tuple that is kept alive, which needs no GIL.
    void* item "PyTuple_GET_ITEM"(void* items, Py_ssize_t index) noexcept nogil

cdef enum:
    SCORE = -1  # for `ask`: `Family.rough_score`

# A tail below this is summed in logarithms, since its terms may have underflowed.
cdef double TINY = 1e-280


cdef class MixtureFamily(Inverted):
    """Its parameters are a weight for each component, then each component's own in turn.

    The weights are divided by their sum. A component of weight 0 has no effect, even where it is
    undefined.
    """

    cdef readonly tuple components
    cdef int size

    def __init__(self, components):
        self.components = tuple(components)
        self.size = len(self.components)
        self.n_parameters = self.size + sum([part.n_parameters for part in self.components])
        self.batch = max([part.batch for part in self.components])

    def __reduce__(self):
        return MixtureFamily, (self.components,)

    cdef double* ask(
        self, int operation, Py_ssize_t n, const double* x, Py_ssize_t stride, const double** p
    ) except NULL nogil:
        """New memory with columns of: 1 / the sum of the weights, scratch twice, and each
        component's results. Component k takes the values from x + k * stride. For SCORE, the
        log densities follow in the same layout."""
        cdef const double** own = <const double**>allocate(self.n_parameters * sizeof(x))
        cdef double* work = NULL
        cdef void* part
        cdef Py_ssize_t i, start, count, half = (self.size + 3) * n
        cdef double* out
        cdef int k, j, first = self.size
        try:
            work = <double*>allocate(2 * half * sizeof(double))
            for i in range(n):
                work[i] = 0
            for k in range(self.size):
                for i in range(n):
                    work[i] += p[k][i] if p[k][i] >= 0 else NAN
                part, start = item(<void*>self.components, k), 0
                while start < n:
                    for j in range((<Family>part).n_parameters):
                        own[j] = p[first + j] + start
                    count, out = min((<Family>part).batch, n - start), work + (k + 3) * n + start
                    if operation == SCORE:
                        (<Family>part).rough_score(count, x + start, own, out, out + half)
                    else:
                        (<Family>part).apply(operation, count, x + k * stride + start, own, out)
                    start += count
                first += (<Family>part).n_parameters
            for i in range(n):
                work[i] = work[half + i] = 1 / work[i] if 0 < work[i] < INFINITY else NAN
            own[0], work = work, NULL
            return <double*>own[0]
        finally:
            free(own)
            free(work)

    cdef int bracket(
        self, Py_ssize_t n, const double* u, const double** p, double* low, double* high, double* x
    ) except -1 nogil:
        """The quantile lies between those of the components."""
        cdef double* work = self.ask(EC_FROM_NORMAL, n, u, 0, p)
        cdef double* scores = NULL
        cdef double* guesses = NULL
        cdef double value, side
        cdef Py_ssize_t i
        cdef int k
        try:
            scores = <double*>allocate(self.size * n * sizeof(double))
            separate_scores(self.size, n, u, p, work, scores)
            guesses = self.ask(EC_FROM_NORMAL, n, scores, n, p)
            for i in range(n):
                side = copysign(1, u[i])
                low[i], high[i], x[i] = INFINITY, -INFINITY, -INFINITY
                for k in range(self.size):
                    value = work[(k + 3) * n + i]
                    if p[k][i] == 0:
                        continue
                    if isnan(value):
                        low[i] = INFINITY
                        break
                    low[i], high[i] = min(low[i], value), max(high[i], value)
                    value = side * guesses[(k + 3) * n + i]
                    x[i] = value if value > x[i] else x[i]
                x[i] *= side
                if low[i] > high[i] or isnan(work[i]):
                    low[i] = high[i] = NAN
        finally:
            free(work)
            free(scores)
            free(guesses)
        return 0

    cdef int rough_score(
        self, Py_ssize_t n, const double* x, const double** p, double* z, double* logs
    ) except -1 nogil:
        cdef double* work = self.ask(SCORE, n, x, 0, p)
        add_tails(self.size, n, p, work, z)
        add_densities(self.size, n, p, work + (self.size + 3) * n, logs)
        free(work)
        return 0

    cdef int apply(
        self, int operation, Py_ssize_t n, const double* x, const double** p, double* out
    ) except -1 nogil:
        if operation == EC_FROM_NORMAL:
            return self.invert(n, x, p, out)
        cdef double* work = self.ask(operation, n, x, 0, p)
        if operation == EC_LOGPDF:
            add_densities(self.size, n, p, work, out)
        else:
            add_tails(self.size, n, p, work, out)
        free(work)
        return 0


cdef void separate_scores(
    int size, Py_ssize_t n, const double* u, const double** weights, double* work, double* scores
) noexcept nogil:
    """Each component's score at the mixture's quantile if the components did not overlap.

    `work` holds their quantiles at u, which put them in order. One that is wholly farther out
    gets NaN, and one that is nearer in gets the score at which it alone would fill the tail.
    The farthest of the values at these scores is a close guess in the tails and between modes.
    """
    cdef double* tail = work + n
    cdef double* score
    cdef double beyond
    cdef Py_ssize_t i
    cdef int j, k
    for i in range(n):
        tail[i] = -fabs(u[i])
    each(EC_NDTR, n, tail, tail)
    for k in range(size):
        score = scores + k * n
        for i in range(n):
            score[i] = 0
        for j in range(size):
            for i in range(n if j != k else 0):
                beyond = (work[(j + 3) * n + i] - work[(k + 3) * n + i]) * u[i]
                score[i] += weights[j][i] * (beyond > 0)
        for i in range(n):
            beyond = tail[i] - score[i] * work[i]
            score[i] = (beyond if beyond > 0 else tail[i]) / (weights[k][i] * work[i])
        each(EC_NDTRI, n, score, score)
        for i in range(n):
            score[i] *= -copysign(1, u[i])


cdef void add_densities(
    int size, Py_ssize_t n, const double** weights, double* work, double* out
) noexcept nogil:
    cdef double* top = work + n
    cdef double* logs
    cdef const double* weight
    cdef Py_ssize_t i
    cdef int k
    for i in range(n):
        top[i], out[i] = -1e300, 0
    for k in range(size):
        logs, weight = work + (k + 3) * n, weights[k]
        for i in range(n):
            logs[i] = -INFINITY if weight[i] == 0 else logs[i]
        for i in range(n):
            top[i] = min(1e300, max(top[i], logs[i]))
    for k in range(size):
        logs, weight = work + (k + 3) * n, weights[k]
        for i in range(n):
            logs[i] -= top[i]
        each(EC_EXP, n, logs, logs)
        for i in range(n):
            out[i] += weight[i] * work[i] * logs[i]
    each(EC_LOG, n, out, out)
    for i in range(n):
        out[i] += top[i]


cdef void add_tails(
    int size, Py_ssize_t n, const double** weights, double* work, double* out
) noexcept nogil:
    """The normal score, from the lesser of the two tails."""
    cdef double* below = work + n
    cdef double* above = work + 2 * n
    cdef double* z
    cdef const double* weight
    cdef double tail, rest
    cdef Py_ssize_t i
    cdef int k
    for i in range(2 * n):
        below[i] = 0
    for k in range(size):
        z, weight = work + (k + 3) * n, weights[k]
        for i in range(n):
            z[i] = 0 if weight[i] == 0 else z[i]
        for i in range(n):
            out[i] = min(z[i], -z[i])
        each(EC_NDTR, n, out, out)
        for i in range(n):
            tail = weight[i] * out[i]
            rest = weight[i] - tail
            below[i] += tail if z[i] < 0 else rest
            above[i] += rest if z[i] < 0 else tail
    for i in range(n):
        out[i] = min(below[i], above[i]) * work[i]
    each(EC_NDTRI, n, out, out)
    for i in range(n):
        if min(below[i], above[i]) * work[i] < TINY:
            out[i] = far_score(size, n, i, weights, work, 1 if below[i] < above[i] else -1)
    for i in range(n):
        out[i] = out[i] if below[i] < above[i] else -out[i]


cdef double far_score(
    int size, Py_ssize_t n, Py_ssize_t i, const double** weights, double* work, double side
) noexcept nogil:
    """The score of row i's tiny tail: the lower for side 1, the upper for side -1."""
    cdef double top = -1e300, total = 0
    cdef double* term
    cdef int k
    for k in range(size):
        term = work + (k + 3) * n + i
        term[0] *= side
        each(EC_LOG_NDTR, 1, term, term)
        term[0] += log(weights[k][i] * work[i])
        top = max(top, term[0])
    for k in range(size):
        total += exp(work[(k + 3) * n + i] - top)
    total = top + log(total)
    each(EC_NDTRI_EXP, 1, &total, &total)
    return total
