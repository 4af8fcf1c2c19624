"""Standard normal probability along rays that start off the origin, in closed form."""

import numpy as np

from libc.math cimport M_PI, M_SQRT1_2, erfc, exp, pow, sqrt, tgamma


cdef inline double moment(double t, double b, int power) noexcept nogil:
    """The integral of s^power exp(-(s + b)^2 / 2) from t to infinity."""
    cdef double lower = sqrt(M_PI / 2) * erfc((t + b) * M_SQRT1_2), term, upper
    cdef int k
    if power == 0:
        return lower
    term = exp(-0.5 * (t + b) * (t + b))
    upper = term - b * lower
    for k in range(1, power):
        term *= t
        lower, upper = upper, term + k * lower - b * upper
    return upper


cdef inline double between(double start, double end, double b, int power) noexcept nogil:
    """The same integral from start to end, without cancellation on a narrow interval."""
    cdef double middle = 0.5 * (start + end)
    if end - start < 1e-4:
        return (end - start) * pow(middle, power) * exp(-0.5 * (middle + b) * (middle + b))
    return moment(start, b, power) - moment(end, b, power)


def outside(
    const double[::1] centre,
    const double[:, ::1] directions,
    const unsigned char[::1] starts_inside,
    const Py_ssize_t[::1] counts,
    const double[::1] t,
):
    """For each ray, the probability outside a region if all rays were like it.

    The mean over the sphere of directions is the probability outside the region. Ray i crosses the
    boundary at the next `counts[i]` distances in `t`.
    """
    result = np.empty(directions.shape[0])
    cdef double[::1] masses = result
    cdef int d = centre.shape[0], j
    cdef double sphere = pow(2, 1 - 0.5 * d) / tgamma(0.5 * d), offset = 0, b, start, total
    cdef Py_ssize_t ray, k = 0
    cdef bint inside
    with nogil:
        for j in range(d):
            offset += centre[j] * centre[j]
        for ray in range(directions.shape[0]):
            b = start = total = 0
            for j in range(d):
                b += centre[j] * directions[ray, j]
            inside = starts_inside[ray]
            for _ in range(counts[ray]):
                if not inside:
                    total += between(start, t[k], b, d - 1)
                start, inside = t[k], not inside
                k += 1
            if not inside:
                total += moment(start, b, d - 1)
            masses[ray] = sphere * exp(0.5 * (b * b - offset)) * total
    return result
