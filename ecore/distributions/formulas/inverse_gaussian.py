"""The inverse Gaussian distribution, with tails that keep their digits."""

import math

import numpy as np

from ecore.distributions.univariate import invert
from ecore.simd._vector import ndtri_exp
from ecore.types import Array


def inverse_gaussian_to_normal(x: Array, mean: Array, shape: Array) -> Array:
    """The normal score. Both terms of the cdf share a Gaussian factor, which is taken out."""
    from scipy.special import erfcx

    root = np.sqrt(shape / (2 * x))
    near, far = root * (x / mean - 1), root * (x / mean + 1)
    side = np.where(near < 0, 1.0, -1.0)
    log_tail = np.log(np.maximum(erfcx(np.abs(near)) + side * erfcx(far), 0.0) / 2) - near**2
    return np.where(x <= 0, -np.inf, np.where(x == np.inf, x, side * ndtri_exp(log_tail)))


def inverse_gaussian_logpdf(x: Array, mean: Array, shape: Array) -> Array:
    """The log density."""
    value = (np.log(shape / math.tau) - 3 * np.log(x) - shape * (x / mean - 1) ** 2 / x) / 2
    return np.where((x <= 0) | (x == np.inf), -np.inf, value)


def inverse_gaussian_from_normal(u: Array, mean: Array, shape: Array) -> Array:
    """The inverse of `inverse_gaussian_to_normal`."""
    arrays = np.broadcast_arrays(u, mean, shape)
    u, mean, shape = (values.ravel() for values in arrays)

    def at(r: Array) -> Array:
        """Where the cdf's first term is Phi(r). The second adds at most as much again."""
        return mean * np.exp(2 * np.arcsinh(r * np.sqrt(mean / shape) / 2))

    x = invert(
        lambda x, rows: inverse_gaussian_to_normal(x, mean[rows], shape[rows]),
        lambda x, rows: inverse_gaussian_logpdf(x, mean[rows], shape[rows]),
        u,
        at(np.minimum(u, 0.0) - 1),
        at(u),
        at(u),
    )
    return x.reshape(arrays[0].shape)
