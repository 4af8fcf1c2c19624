"""Chooses the vector path, and offers its special functions on arrays."""

import os

import numpy as np

PATHS = ("portable", "avx2", "avx512")

cdef const ec_kernels* active = NULL


cdef const ec_kernels* kernels() noexcept nogil:
    return active


def available_paths():
    """The paths that this machine can run, narrowest first."""
    return tuple([name for index, name in enumerate(PATHS) if ec_path(index) != NULL])


def current_path():
    """The path in use."""
    for index, name in enumerate(PATHS):
        if ec_path(index) == active:
            return name


def use_path(name):
    """Force a path, for the whole process."""
    global active
    if name not in available_paths():
        raise ValueError(
            f"the vector path (ECORE_SIMD) must be one of {', '.join(available_paths())} "
            f"on this machine, got {name!r}"
        )
    active = ec_path(PATHS.index(name))


use_path(os.environ.get("ECORE_SIMD") or max(available_paths(), key=PATHS.index))


def all_finite(values):
    """Whether an array holds no NaN and no infinity."""
    cdef const double[::1] x = np.asarray(values, np.float64).ravel("K")
    return x.shape[0] == 0 or <bint>active.all_finite(x.shape[0], &x[0])


cdef apply(int function, values):
    result = np.array(values, dtype=np.float64, order="C")
    cdef double[::1] x = result.reshape(-1)
    cdef Py_ssize_t start = 0, n = x.shape[0]
    with nogil:
        while start < n:
            active.function[function](min(<Py_ssize_t>EC_STRIP, n - start), &x[start], &x[start])
            start += EC_STRIP
    return result


def exp(x):
    """The exponential, as the kernels compute it."""
    return apply(EC_EXP, x)


def log(x):
    """The natural logarithm, as the kernels compute it."""
    return apply(EC_LOG, x)


def ndtr(u):
    """The standard normal distribution function."""
    return apply(EC_NDTR, u)


def log_ndtr(u):
    """The logarithm of `ndtr`."""
    return apply(EC_LOG_NDTR, u)


def ndtri(p):
    """The inverse of `ndtr`."""
    return apply(EC_NDTRI, p)


def ndtri_exp(log_p):
    """The inverse of `log_ndtr`."""
    return apply(EC_NDTRI_EXP, log_p)
