"""A smooth clip: it leaves values up to a knee as they are, and keeps the rest short of a limit."""

import numpy as np

from ecore.types import Array


def compress(x: Array, knee: Array | float, limit: Array | float) -> Array:
    """The limit may lie on either side of the knee, where the slope is continuous."""
    beyond = (x - knee) / (limit - knee)
    return np.where(beyond > 0, limit - (limit - knee) / (1 + beyond), x)


def expand(x: Array, knee: Array | float, limit: Array | float) -> tuple[Array, Array]:
    """The inverse of `compress`, infinite from the limit on, and the logarithm of its slope."""
    left = np.abs(np.clip((limit - x) / (limit - knee), 0.0, 1.0))  # abs: -0.0 would flip the end
    return np.where(left < 1, knee + (limit - knee) * (1 / left - 1), x), -2 * np.log(left)


def compressed_logpdf(expanded: Array, log_slope: Array) -> Array:
    """The log density of compressed values, from that of the expanded ones."""
    return np.where((expanded == -np.inf) | (log_slope == np.inf), -np.inf, expanded + log_slope)
