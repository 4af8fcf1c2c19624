"""A lognormal up to a joint and a Weibull above it, with a continuous cdf and density."""

import math

import numpy as np

from ecore.simd._vector import log_ndtr, ndtri_exp
from ecore.types import Array

_LOG_ROOT_TAU = math.log(math.tau) / 2


def _at_joint(mu: Array, sigma: Array, joint: Array) -> tuple[Array, Array, Array]:
    """At the joint: the normal score, -ln(1 - F), and the Weibull shape that keeps the density."""
    z = np.asarray((np.log(joint) - mu) / sigma)
    hazard = -log_ndtr(-z)
    return z, hazard, np.exp(hazard - z * z / 2 - _LOG_ROOT_TAU) / (sigma * hazard)


def lonowe_from_normal(u: Array, mu: Array, sigma: Array, joint: Array) -> Array:
    """The value with the probability of the standard normal value u below it."""
    z, hazard, shape = _at_joint(mu, sigma, joint)
    above = joint * (-log_ndtr(-u) / hazard) ** (1 / shape)
    return np.where(u > z, above, np.exp(mu + sigma * u))


def lonowe_to_normal(x: Array, mu: Array, sigma: Array, joint: Array) -> Array:
    """The inverse of `lonowe_from_normal`."""
    _, hazard, shape = _at_joint(mu, sigma, joint)
    x = np.maximum(x, 0.0)
    above = -ndtri_exp(-hazard * (x / joint) ** shape)
    return np.where(x > joint, above, (np.log(x) - mu) / sigma)


def lonowe_logpdf(x: Array, mu: Array, sigma: Array, joint: Array) -> Array:
    """The log density."""
    _, hazard, shape = _at_joint(mu, sigma, joint)
    y = np.log(x)
    log_hazard = np.log(hazard) + shape * (y - np.log(joint))
    above = np.log(shape) + log_hazard - np.exp(log_hazard)
    below = -(((y - mu) / sigma) ** 2) / 2 - np.log(sigma) - _LOG_ROOT_TAU
    return np.where((x <= 0) | (x == np.inf), -np.inf, np.where(x > joint, above, below) - y)


def lonowe_weibull(mu: Array, sigma: Array, joint: Array) -> tuple[Array, Array]:
    """The scale and the shape above the joint."""
    _, hazard, shape = _at_joint(mu, sigma, joint)
    return joint * hazard ** (-1 / shape), shape
