"""The gamma distribution in terms of log y, since y = (x / scale)**power underflows before x."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ecore.distributions._family import PythonFamily
from ecore.simd._vector import exp, log, log_ndtr, ndtr, ndtri, ndtri_exp
from ecore.types import Array

#: Below exp(_SMALL), the distribution function is y**shape / shape! to rounding.
_SMALL = -40.0


def _log_gamma(shape: Array) -> Array:
    """Once, if the shape is the same throughout."""
    from scipy.special import gammaln

    return gammaln(shape[:1] if (shape == shape[0]).all() else shape)


def _log_quantile(u: Array, shape: Array) -> Array:
    """log y at the standard normal value u."""
    from scipy.special import gammainccinv, gammaincinv

    leading = (log_ndtr(u) + _log_gamma(shape + 1)) / shape
    u, shape = np.broadcast_arrays(u, shape)
    tail, upper, y = ndtr(-np.abs(u)), u > 0, np.empty(u.shape)
    y[upper] = gammainccinv(shape[upper], tail[upper])
    y[~upper] = gammaincinv(shape[~upper], tail[~upper])
    return np.where(leading < _SMALL, leading, np.log(y))


def _probit(log_y: Array, shape: Array) -> Array:
    """The inverse of `_log_quantile`."""
    from scipy.special import gammainc, gammaincc

    leading = ndtri_exp(shape * log_y - _log_gamma(shape + 1))
    y, shape = np.broadcast_arrays(np.exp(log_y), shape)
    tail = np.asarray(gammainc(shape, y))
    upper = tail > 0.5
    tail[upper] = gammaincc(shape[upper], y[upper])
    return np.where(log_y < _SMALL, leading, np.where(upper, -1.0, 1.0) * ndtri(tail))


def _from_normal(u: Array, scale: Array, shape: Array, power: Array) -> Array:
    """The quantile of the generalized gamma distribution at the normal score u."""
    return scale * np.exp(_log_quantile(u, shape) / power)


def _to_normal(x: Array, scale: Array, shape: Array, power: Array) -> Array:
    """The inverse of `_from_normal`."""
    return _probit(power * np.log(np.maximum(x, 0.0) / scale), shape)


def _logpdf(x: Array, scale: Array, shape: Array, power: Array) -> Array:
    """The log density of the generalized gamma distribution."""
    log_z = log(np.maximum(x, 0.0) / scale)
    y, rise = exp(power * log_z), shape * power - 1
    value = log(power / scale) - _log_gamma(shape) + np.where(rise == 0, 0.0, rise * log_z) - y
    return np.where((x < 0) | (y == np.inf), -np.inf, value)


def _where_valid(function: Callable[..., Array], x: Array, *parameters: Array) -> Array:
    result = function(x, *parameters)
    for values in parameters:
        if not (values.min() > 0 and values.max() < np.inf):
            result = np.where((values > 0) & (values < np.inf), result, np.nan)
    return result


#: Its parameters are the scale, the shape and the power.
GENERALIZED_GAMMA = PythonFamily(
    [partial(_where_valid, f) for f in (_from_normal, _to_normal, _logpdf)], 3, is_monotone=True
)
