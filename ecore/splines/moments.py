"""Penalised splines for the mean and the standard deviation of a variable, given its parents."""

from collections.abc import Sequence

import numpy as np

from ecore.splines.basis import Knots, along, gram, roughness
from ecore.types import Array

# Weights on the squared slope and curvature, chosen as those of the shape were. The mean follows
# the few storms closely; their spread cannot be told from so few, and stays near its neighbours'.
_MEAN, _LOG_VARIANCE = (0.1, 0.02), (2.0, 20.0)


def fit_moments(
    knots: Sequence[Knots], bases: Sequence[Array], counts: Array, sums: Array, squares: Array
) -> tuple[Array, Array]:
    """Coefficients of the mean and the standard deviation, from sums over a grid of bins.

    The variable has mean 0 and variance 1 overall. The likelihood is the normal one, and each
    round takes a step of Fisher scoring for the mean and one for the log variance.
    """
    shape = tuple(axis.size for axis in knots)
    transposed = [basis.T for basis in bases]
    of_mean = roughness(knots, *_MEAN)
    of_variance = roughness(knots, *_LOG_VARIANCE)
    information = gram(bases, counts[..., None, None] / 2) + of_variance
    log_variance = np.zeros(shape)
    for round_ in range(6):
        precision = np.exp(-along(bases, log_variance))
        matrix = gram(bases, (counts * precision)[..., None, None]) + of_mean
        right = along(transposed, sums * precision).ravel()
        mean = np.asarray(np.linalg.solve(matrix, right), float).reshape(shape)
        fitted = along(bases, mean)
        residual = (squares - 2 * sums * fitted + counts * fitted**2) * precision
        if round_ == 0:  # scoring is slow from afar, so start from the right constant
            log_variance += np.log(max(residual.sum() / counts.sum(), 1e-6))
            continue
        gradient = along(transposed, (residual - counts) / 2).ravel()
        step = np.linalg.solve(information, gradient - of_variance @ log_variance.ravel())
        log_variance += np.clip(step, -1, 1).reshape(shape)
    return mean, np.exp(log_variance / 2)
