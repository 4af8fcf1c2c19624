"""The von Mises distribution on the turn from `start` to `start + 2 pi`. Arguments broadcast."""

import math

import numpy as np

from ecore._vector import ndtr
from ecore.numeric import _arc
from ecore.numeric.univariate import invert, probit
from ecore.types import Array


def _log_arc(start: Array | float, length: Array | float, kappa: Array) -> Array:
    arrays = np.broadcast_arrays(start, length, kappa)
    return _arc.log_arc(*(np.array(a, float).ravel() for a in arrays)).reshape(arrays[0].shape)


def _log_total(kappa: Array) -> Array:
    return _log_arc(0.0, math.pi, kappa) + math.log(2)


def _log_height(x: Array, mean: Array, kappa: Array) -> Array:
    return -2 * kappa * np.sin((x - mean) / 2) ** 2


def _probit(x: Array, mean: Array, kappa: Array, start: Array, total: Array) -> Array:
    # Each tail is an arc from its own end of the turn. The density is even, so the upper tail is
    # the arc from the mirror image of the end.
    x, mean, kappa, start, total = np.broadcast_arrays(x, mean, kappa, start, total)
    end = start + math.tau
    x = np.clip(x, start, end)
    upper = x > start + (mean - start) % math.tau
    near = _log_arc(
        np.where(upper, mean - end, start - mean), abs(x - np.where(upper, end, start)), kappa
    )
    near = np.asarray(near - total)
    far = np.asarray(np.log1p(-np.exp(near)))
    redo = near > -0.1
    far[redo] = (
        _log_arc(
            np.where(upper, start - mean, mean - end)[redo],
            abs(x - np.where(upper, start, end))[redo],
            kappa[redo],
        )
        - total[redo]
    )
    return np.where(upper, -1.0, 1.0) * probit(near, far)


def logpdf(x: Array, mean: Array, kappa: Array, start: Array) -> Array:
    """The log density."""
    outside = (x < start) | (x > start + math.tau)
    return np.where(outside, -np.inf, _log_height(x, mean, kappa) - _log_total(kappa))


def to_normal(x: Array, mean: Array, kappa: Array, start: Array) -> Array:
    """The standard normal value with the same probability below it."""
    return _probit(x, mean, kappa, start, _log_total(kappa))


def from_normal(u: Array, mean: Array, kappa: Array, start: Array) -> Array:
    """The inverse of `to_normal`."""
    arrays = np.broadcast_arrays(u, mean, kappa, start, _log_total(kappa))
    u, mean, kappa, start, total = (a.ravel() for a in arrays)
    # 2 sqrt(kappa) sin((x - mean) / 2) is nearly standard normal, and at kappa 0 x is uniform.
    sine = u / (2 * np.sqrt(kappa))
    offset = np.where(np.abs(sine) < 0.9, 2 * np.arcsin(sine), math.tau * (ndtr(u) - 0.5))
    guess = np.clip((mean - start) % math.tau + offset, 1e-3, math.tau - 1e-3)
    # Close to an end of the turn the density is constant.
    inset = ndtr(-np.abs(u)) * np.exp(total - _log_height(start, mean, kappa))
    guess = np.where(inset * (1 + kappa) < 0.5, np.where(u > 0, math.tau - inset, inset), guess)
    x = invert(
        lambda x, i: _probit(x, mean[i], kappa[i], start[i], total[i]),
        lambda x, i: _log_height(x, mean[i], kappa[i]) - total[i],
        u,
        start,
        start + math.tau,
        start + guess,
    )
    return x.reshape(arrays[0].shape)
