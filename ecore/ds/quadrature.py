"""Direct-sampling offsets without sampling: quantiles of `x @ direction` by quadrature."""

import numpy as np

from ecore.ds._halfplanes import HalfPlanes
from ecore.ds.panels import Panels
from ecore.geometry._planes import overshoot
from ecore.geometry.sphere import half_space_radius, sphere_points
from ecore.maps.fibres import Fibres, fibres_of
from ecore.maps.protocol import Maps, require_defined
from ecore.simd._vector import ndtri
from ecore.types import Array

#: Points on the IFORM contours that give the first offsets. They miss by under 1e-3 in the score.
_RING = 128
#: How far below the IFORM radius the search starts: about the usual error of a first-order offset.
_BELOW = 0.12
_EPS = float(np.finfo(float).eps)


def quadrature_offsets(maps: Maps, directions: Array, alphas: Array) -> tuple[Array, Array]:
    """The value that `x @ direction` exceeds with probability alpha, and a bound on its error.

    `maps` has one or two variables and `directions` is (m, d). Both results are (n_alpha, m).
    Raises UndefinedError if the model is undefined on more than 1e-4 of the smallest alpha.
    """
    alphas = np.atleast_1d(np.asarray(alphas, float))
    offsets, errors = np.empty((2, len(alphas), len(directions)))
    if maps.n_dim == 1:
        u = (-ndtri(alphas)[:, None] * np.copysign(1.0, directions[:, 0])).reshape(-1, 1)
        x = require_defined(u, maps.from_normal(u)).reshape(offsets.shape)
        shift = np.abs(maps.from_normal(u * (1 + 1e-9)).reshape(x.shape) - x)
        return x * directions[:, 0], shift + 4 * _EPS * np.abs(x)
    fibres = fibres_of(maps)
    with np.errstate(all="ignore"):
        for row, alpha in enumerate(alphas.tolist()):
            panels = Panels(fibres, alpha)
            for start in range(0, len(directions), fibres.batch):
                batch = slice(start, start + fibres.batch)
                offsets[row, batch], errors[row, batch] = _solve(panels, directions[batch], alpha)
    return offsets, errors


def _across(fibres: Fibres, directions: Array, beta: float, reach: float) -> tuple[Array, Array]:
    """The offsets if `t` counted for nothing, and a bound on what it does count for."""
    a, t = fibres.locate(np.array([-beta, beta]), np.zeros(2))
    lines = np.array(fibres.lines(a))
    intercept, slope = lines[:2].T @ directions.T, lines[2:].T @ directions.T
    offsets = (intercept + slope * t[:, None]).max(axis=0)
    return offsets, np.where(intercept.any(axis=0), 2 * reach * np.abs(slope).max(axis=0), np.inf)


def _solve(panels: Panels, directions: Array, alpha: float) -> tuple[Array, Array]:
    fibres, beta = panels.fibres, half_space_radius(alpha)
    # The first-order offsets are how far IFORM contours reach. A start on the low side lets the
    # integral drop its empty panels at once.
    radii = np.array([0, beta - _BELOW, beta + _BELOW, beta + 2])
    a, t = fibres.locate(*(sphere_points(_RING, 2).T[:, None] * radii[:, None]).reshape(2, -1))
    rings = np.column_stack([fibres.point(a, t), np.zeros(len(a))]).reshape(-1, _RING, 3)
    centre, start, beyond = (overshoot(directions, ring) for ring in (rings[0, :1], *rings[1:3]))
    rate, rounding = (beyond - start) / (2 * _BELOW), 4 * _EPS * np.abs(start) + 1e-300
    # The contour of a model that is not convex need not grow with its radius.
    fallback = np.abs(start - centre) / (4 + 4 * beta)
    rate = np.maximum(np.where(rate < -rounding, fallback, rate), rounding)

    offsets, errors = _across(fibres, directions, beta, np.fmax.reduce(np.abs(t[-_RING:])))
    floor = 1e-8 * rate + rounding
    live, errors = ~(errors <= floor), errors + floor
    half_planes = HalfPlanes(panels, directions[live], alpha, beta)
    offsets[live], errors[live] = half_planes.solve(start[live], rate[live])
    return offsets, errors
