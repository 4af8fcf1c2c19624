"""Conversions between return periods and exceedance probabilities."""

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ecore.geometry import outside_ball
from ecore.simd import ndtr, ndtri
from ecore.types import Array
from pyecx import _checks

HOURS_PER_YEAR = 365.25 * 24


def _within(name: str, value: ArrayLike, high: float, *, closed: bool = False) -> Array:
    array = np.asarray(value)
    if isinstance(value, np.ndarray) and np.ma.is_masked(value):
        raise ValueError(f"{name} must have no masked values, got {value!r}")
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be a number or an array of numbers, got {value!r}")
    array = array.astype(np.float64)
    bad = ~((array > 0) & ((array <= high) if closed else (array < high)))
    if bad.any():
        top = "finite" if high == np.inf else f"{'at most' if closed else 'below'} {high:g}"
        raise ValueError(f"{name} must be above 0 and {top}, got {float(array[bad][0])!r}")
    return array


def _plain(array: Array) -> Any:
    return array if array.ndim else float(array)


@overload
def exceedance_probability(return_period: float, state_hours: float) -> float: ...
@overload
def exceedance_probability(return_period: ArrayLike, state_hours: float) -> Any: ...
def exceedance_probability(return_period: ArrayLike, state_hours: float) -> Any:
    """The exceedance probability, alpha, of a return period.

    Parameters
    ----------
    return_period : float or array_like
        In years of 365.25 days.
    state_hours : float
        The duration of a sea state, in hours.

    Returns
    -------
    float or ndarray
        The probability for one sea state, in the shape of `return_period`.

    Examples
    --------
    >>> import pyecx as ec
    >>> print(f"{ec.exceedance_probability(50, 3):.4g}")
    6.845e-06
    """
    years = _within("return_period", return_period, np.inf)
    hours = _checks.number("state_hours", state_hours, 0)
    if (years * HOURS_PER_YEAR <= hours).any():
        raise ValueError(
            f"return_period must be longer than one state of {hours:g} hours, "
            f"got {years.min():g} years"
        )
    return _plain(hours / (years * HOURS_PER_YEAR))


@overload
def return_period(alpha: float, state_hours: float) -> float: ...
@overload
def return_period(alpha: ArrayLike, state_hours: float) -> Any: ...
def return_period(alpha: ArrayLike, state_hours: float) -> Any:
    """The return period of an exceedance probability.

    Parameters
    ----------
    alpha : float or array_like
        The probability for one sea state, above 0 and at most 1.
    state_hours : float
        The duration of a sea state, in hours.

    Returns
    -------
    float or ndarray
        Years of 365.25 days, in the shape of `alpha`.

    Examples
    --------
    >>> import pyecx as ec
    >>> round(ec.return_period(1e-5, 3), 1)
    34.2
    """
    hours = _checks.number("state_hours", state_hours, 0)
    return _plain(hours / (_within("alpha", alpha, 1, closed=True) * HOURS_PER_YEAR))


@overload
def marginal_to_total(alpha: float, n_dim: int) -> float: ...
@overload
def marginal_to_total(alpha: ArrayLike, n_dim: ArrayLike) -> Any: ...
def marginal_to_total(alpha: ArrayLike, n_dim: ArrayLike) -> Any:
    """The total probability outside an IFORM contour (the paper's eq. 17).

    Parameters
    ----------
    alpha : float or array_like
        The contour's marginal exceedance probability, at most 0.5.
    n_dim : int or array_like
        The number of variables. It is broadcast against `alpha`.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> import pyecx as ec
    >>> round(ec.marginal_to_total(1e-5, 2) / 1e-5, 1)
    11.2
    """
    radius = -ndtri(_within("alpha", alpha, 0.5, closed=True))
    radius, dims = np.broadcast_arrays(radius, _dimensions(n_dim))
    total = np.empty(radius.shape)
    for d in np.unique(dims):
        total[dims == d] = outside_ball(radius[dims == d], int(d))
    return _plain(total)


@overload
def total_to_marginal(alpha: float, n_dim: int) -> float: ...
@overload
def total_to_marginal(alpha: ArrayLike, n_dim: ArrayLike) -> Any: ...
def total_to_marginal(alpha: ArrayLike, n_dim: ArrayLike) -> Any:
    """The first variable's probability beyond an ISORM contour (the paper's eq. 12).

    Parameters
    ----------
    alpha : float or array_like
        The contour's total exceedance probability.
    n_dim : int or array_like
        The number of variables. It is broadcast against `alpha`.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> import pyecx as ec
    >>> round(ec.total_to_marginal(1e-5, 2) / 1e-5, 2)
    0.08
    """
    from scipy.special import chdtri

    total = _within("alpha", alpha, 1, closed=True)
    return _plain(ndtr(-np.sqrt(chdtri(_dimensions(n_dim), total))))


def _dimensions(n_dim: ArrayLike) -> Array:
    dims = np.asarray(n_dim)
    for d in np.unique(dims).tolist():
        _checks.count("n_dim", d, 1, 1000)
    return dims
