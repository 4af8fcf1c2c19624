"""The von Mises distribution on the turn from `start` to `start + 2 pi`. Arguments broadcast."""

import math

import numpy as np

from ecore.distributions import _vonmises
from ecore.distributions.univariate import invert, probit
from ecore.simd._vector import ndtr
from ecore.types import Array


def _log_total(kappa: Array) -> Array:
    return _vonmises.log_total(np.ravel(kappa)).reshape(np.shape(kappa))


def _log_height(x: Array, mean: Array, kappa: Array) -> Array:
    return -2 * kappa * np.sin((x - mean) / 2) ** 2


def _probit(x: Array, mean: Array, kappa: Array, start: Array, total: Array) -> Array:
    table = np.empty((5, *np.broadcast(x, mean, kappa, start).shape))
    table[0], table[1], table[2], table[3], table[4] = x, mean, kappa, start, total
    return probit(*_vonmises.log_tails(table.reshape(5, -1))).reshape(table.shape[1:])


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
