"""Direct-sampling offsets without sampling: quantiles of `x @ direction` by quadrature."""

import numpy as np

from ecore.ds.halfplane import HalfPlanes, Tree
from ecore.maps.fibres import Fibres, fibres_of
from ecore.maps.protocol import Maps, require_defined
from ecore.simd._vector import ndtri
from ecore.types import Array

_RTOL = 2e-7  # of the probability of a half-plane
_PROBIT_TOLERANCE = 2e-7
_CIRCLE = np.linspace(0.0, 2 * np.pi, 128, endpoint=False)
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
            tree = Tree(fibres, alpha)
            for start in range(0, len(directions), fibres.batch):
                batch = slice(start, start + fibres.batch)
                offsets[row, batch], errors[row, batch] = _solve(tree, directions[batch], alpha)
    return offsets, errors


def _support(fibres: Fibres, directions: Array, radius: float) -> Array:
    """The first-order offsets: how far the IFORM contour of a radius reaches in each direction."""
    x = fibres.point(*fibres.locate(radius * np.cos(_CIRCLE), radius * np.sin(_CIRCLE)))
    return np.fmax.reduce(directions[:, :1] * x[:, 0] + directions[:, 1:] * x[:, 1], axis=1)


def _across(fibres: Fibres, directions: Array, beta: float) -> tuple[Array, Array]:
    """The offsets if `t` counted for nothing, and a bound on what it does count for."""
    a, t = fibres.locate(np.array([-beta, beta]), np.zeros(2))
    intercept, slope = fibres.project(np.tile(a, (len(directions), 1)), directions)
    radius = beta + 2
    reach = np.nanmax(np.abs(fibres.locate(radius * np.cos(_CIRCLE), radius * np.sin(_CIRCLE))[1]))
    offsets = (intercept + slope * t).max(axis=1)
    return offsets, np.where(intercept.any(axis=1), 2 * reach * np.abs(slope).max(axis=1), np.inf)


def _solve(tree: Tree, directions: Array, alpha: float) -> tuple[Array, Array]:
    """Find the offsets by interpolation on the probit scale, where they are nearly linear."""
    fibres, beta, m = tree.fibres, -float(ndtri(alpha)), len(directions)
    # A start on the low side lets the integral drop its empty panels at once.
    c = _support(fibres, directions, beta - 0.12)
    rate = (_support(fibres, directions, beta + 0.12) - c) / 0.24  # d offset / d probit
    rounding = 4 * _EPS * np.abs(c) + 1e-300
    # The contour of a model that is not convex need not grow with its radius.
    fallback = np.abs(c - _support(fibres, directions, 0.0)) / (4 + 4 * beta)
    rate = np.maximum(np.where(rate < -rounding, fallback, rate), rounding)
    offsets, errors = _across(fibres, directions, beta)
    live = np.flatnonzero(~(errors <= 1e-8 * rate + rounding))
    errors = errors + 1e-8 * rate + rounding

    probability = HalfPlanes(tree, directions, alpha, _RTOL)
    lo, hi = np.full(m, -np.inf), np.full(m, np.inf)
    past_c, past_miss = np.full((2, 2, m), np.nan)
    stride, strides_before = rate / 2, np.full((2, m), np.inf)
    rechecks = np.zeros(m, int)
    for _ in range(300):
        if not len(live):
            break
        p, p_error = probability(live, c)
        now, miss = c[live], -ndtri(np.minimum(p, 1.0)) - beta
        doubt = p_error / (np.exp(-0.5 * beta**2) / np.sqrt(2 * np.pi))  # on the probit scale
        lo[live] = low = np.where(miss < 0, now, lo[live])
        hi[live] = high = np.where(miss > 0, now, np.where(now < hi[live], hi[live], np.inf))

        guess, local, change = _interpolate(
            now, miss, past_c[:, live], past_miss[:, live], rate[live]
        )
        step = np.abs(guess - now)
        trusted = (low < guess) & (guess < high)
        bounded = np.isfinite(high - low)
        trusted &= np.where(bounded, step < strides_before[1, live] / 2, step < 8 * stride[live])
        stride[live] *= np.where(trusted | bounded, 1, 3)
        outward = now - np.sign(miss) * stride[live]
        c[live] = np.where(trusted, guess, np.where(bounded, (low + high) / 2, outward))
        strides_before[:, live] = np.abs(c[live] - now), strides_before[0, live]
        past_c[:, live] = now, past_c[0, live]
        past_miss[:, live] = miss, past_miss[0, live]

        # Where the slope has settled, the guess removes nearly all of the miss.
        left = np.abs(miss) * np.where(trusted, np.fmin(0.01 + 3 * change, 1.0), 1.0)
        met = left <= _PROBIT_TOLERANCE
        floor = np.maximum(1e-9 * rate[live], 4 * _EPS * np.abs(now) + 1e-300)
        pinched = ~met & (high - low <= floor)
        # The upper end may date from a mesh too coarse to see a narrow region: look there again.
        again = pinched & (miss < 0) & (rechecks[live] < 3)
        rechecks[live] += again
        c[live[again]] = high[again]
        offsets[live] = np.where(met & trusted, guess, now)
        scale = np.fmax(local, rate[live])
        errors[live] = floor + np.where(met, (left + doubt) * scale, high - low)
        live = live[~(met | (pinched & ~again))]
    return offsets, errors


def _interpolate(
    c: Array, miss: Array, past_c: Array, past_miss: Array, rate: Array
) -> tuple[Array, Array, Array]:
    """From up to three trials: the root, the slope d offset / d miss, and its relative change."""
    slope = (c - past_c[0]) / (miss - past_miss[0])
    earlier = (past_c[0] - past_c[1]) / (past_miss[0] - past_miss[1])
    curve = (slope - earlier) / (miss - past_miss[1]) * past_miss[0]
    change = np.abs(earlier / slope - 1)
    slope = np.where((slope > 0) & (slope < np.inf), slope, rate)
    return c - miss * (slope - np.where(np.abs(curve) < slope / 2, curve, 0.0)), slope, change
