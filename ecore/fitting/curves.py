"""Bounded least squares for dependence curves.

Most curves are a + b g(x; c, ...). For any c the best a and b have a closed form, so c is
searched over its whole range: there is no starting value and no local minimum to fall into.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecore.fitting import _kernels
from ecore.fitting.sample import EstimationError
from ecore.types import Array

#: (low, high) for each coefficient; equal ends hold it fixed.
Bounds = list[tuple[float, float]]

_STEPS = np.linspace(0.0, 1.0, 65)
#: As a ratio of mean squared errors.
_MUCH_WORSE = 4
#: As a part of the median value. A standard deviation of zero would make a density infinite.
_PARABOLA_FLOOR = 0.05


@dataclass(frozen=True)
class Points:
    """Values y at x, with the weights of their squared errors."""

    x: Array
    y: Array
    weights: Array


def _affine(points: Points, g: Array, bounds: Bounds) -> Array:
    """The best a, the best b and the mean squared error of a + b g, for each row of g."""
    g, y, weights = map(np.ascontiguousarray, (g, points.y, points.weights))
    return _kernels.affine(g, y, weights, bounds[:2])


def _best(cost: Array) -> int:
    best = int(cost.argmin())
    if cost[best] == np.inf:
        raise EstimationError("the curve is undefined at some of the slices")
    return best


def _within(bounds: tuple[float, float], low: float, high: float) -> tuple[float, float]:
    """The bounds, with an open end replaced by that of the curve's usual range."""
    width = high - low
    return (
        bounds[0] if math.isfinite(bounds[0]) else min(low, bounds[1] - width / 2),
        bounds[1] if math.isfinite(bounds[1]) else max(high, bounds[0] + width / 2),
    )


def _spread(low: float, high: float, unit: float, n: int) -> Array:
    """Candidates that lie closest together within `unit` of zero."""
    grid = unit * np.sinh(np.linspace(math.asinh(low / unit), math.asinh(high / unit), n))
    return np.clip(grid, low, high)


def _scan(
    points: Points,
    basis: Callable[[Array], Array],
    bounds: Bounds,
    usual: tuple[float, float],
    unit: float,
    modest: tuple[float, float] | None = None,
) -> Array:
    def search(ends: tuple[float, float]) -> tuple[Array, float]:
        grid = _spread(*_within(bounds[2], *ends), unit, 128)
        for _ in range(6):  # each round is 32 times finer
            with np.errstate(all="ignore"):
                a, b, cost = _affine(points, basis(grid[:, None]), bounds)
            i = _best(cost)
            found = np.array([a[i], b[i], grid[i]])
            low, high = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
            grid = np.minimum(low + (high - low) * _STEPS, high)
        return found, cost[i]

    found, error = search(usual)
    if modest is not None and np.isclose(found[2], usual, rtol=1e-3, atol=0).any():
        # There is no minimum: ever steeper curves fit one end slice ever better, and explode
        # beyond it. A gentle curve is taken instead, unless it fits much worse.
        gentle, its_error = search(modest)
        found = gentle if its_error <= _MUCH_WORSE * error else found
    if found[1] == 0:
        # c has no effect, and a wild one could overflow beyond the data.
        found[2] = min(max(0.0, bounds[2][0]), bounds[2][1])
    return found


def linear(points: Points, bounds: Bounds) -> Array:
    """a + b x"""
    a, b, _ = _affine(points, points.x[None], bounds)
    return np.array([a[0], b[0]])


def require_nonnegative(x: Array) -> None:
    """Refuse slices at which a power or a root has no value."""
    if x.min() < 0:
        raise EstimationError(f"the curve is undefined below zero, and a slice is at {x.min():.4g}")


def power(points: Points, bounds: Bounds) -> Array:
    """a + b x**c"""
    if not (bounds[2][0] == bounds[2][1] and float(bounds[2][0]).is_integer()):
        require_nonnegative(points.x)
    return _scan(points, lambda c: points.x**c, bounds, (-8.0, 8.0), 1.0, (-1.0, 1.0))


def exponential(points: Points, bounds: Bounds) -> Array:
    """a + b exp(c x)"""
    x = points.x
    reach = min(40 / (np.ptp(x) or 1.0), 300 / (np.abs(x).max() or 1.0))
    unit = reach / 40
    return _scan(points, lambda c: np.exp(c * x), bounds, (-reach, reach), unit, (-unit, unit))


def hyperbolic(points: Points, bounds: Bounds) -> Array:
    """a + b / (1 + c x), with no pole between zero and the points."""
    x = points.x
    unit = 1 / (np.abs(x).max() or 1.0)
    low = -0.99 / x.max() if x.max() > 0 else -1e4 * unit
    high = -0.99 / x.min() if x.min() < 0 else 1e4 * unit
    return _scan(points, lambda c: 1 / (1 + c * x), bounds, (low, high), unit)


def limited_growth(points: Points, bounds: Bounds) -> Array:
    """a (1 - exp(-b x))"""
    x = points.x
    require_nonnegative(x)
    unit = 1 / (x.max() or 1.0)
    # Beyond this rate the curve is level at every point.
    fastest = 40 / x[x > 0].min(initial=1 / unit)
    held = [(0.0, 0.0), *bounds]
    return _scan(points, lambda b: -np.expm1(-b * x), held, (1e-6 * unit, fastest), unit)[1:]


def positive_parabola(points: Points) -> Array:
    """a + b x + c x**2 that is nowhere negative, and stays clear of zero for positive x."""
    unit, root = float(np.abs(points.x).max()), np.sqrt(points.weights)
    x = points.x / unit
    free = np.polynomial.polynomial.polyfit(x, points.y, 2, w=root)
    for floor in (0.0, _PARABOLA_FLOOR * float(np.median(points.y))):
        a, b, c = free
        if c <= 0 or b * b > 4 * c * (a - floor):
            # The best one then touches the floor: it is the floor plus the square of a line.
            bounds = [(floor, floor), (0.0, math.inf), (-math.pi / 2, math.pi / 2)]
            _, size, angle = _scan(
                points, lambda t: (np.cos(t) + np.sin(t) * x) ** 2, bounds, bounds[2], 10.0
            )
            p, q = math.cos(angle), math.sin(angle)
            a, b, c = floor + size * p * p, 2 * size * p * q, size * q * q
        if b >= 0:
            break
    return np.array([a, b / unit, c / unit**2])


def logistic(points: Points, bounds: Bounds) -> Array:
    """a + b / (1 + exp(c (x - d)))"""
    from scipy import special

    x, span = points.x, np.ptp(points.x) or 1.0
    ranges = [
        _within(bounds[2], -60 / span, 60 / span),
        _within(bounds[3], x.min() - span, x.max() + span),
    ]

    def step(cd: Array) -> Array:
        return special.expit(-cd[:, :1] * (x - cd[:, 1:]))

    def residuals(cd: Array) -> Array:
        g = step(cd[None])
        a, b, _ = _affine(points, g, bounds)
        return (a + b * g[0] - points.y) * np.sqrt(points.weights)

    axes = np.meshgrid(_spread(*ranges[0], 2 / span, 32), np.linspace(*ranges[1], 48))
    grid = np.column_stack([axis.ravel() for axis in axes])
    cd = _descend(residuals, grid[_best(_affine(points, step(grid), bounds)[2])], ranges)
    a, b, _ = _affine(points, step(cd[None]), bounds)
    return np.array([a[0], b[0], *cd])


def log_sqrt(points: Points, bounds: Bounds) -> Array:
    """ln(a + b sqrt(x / 9.81))"""
    require_nonnegative(points.x)
    return log_linear(Points(np.sqrt(points.x / 9.81), points.y, points.weights), bounds)


def log_linear(points: Points, bounds: Bounds) -> Array:
    """ln(a + b x)"""
    level = np.exp(np.clip(points.y, -100.0, 100.0))
    start = linear(Points(points.x, level, points.weights / level**2), bounds)
    if (start[0] + start[1] * points.x).min() <= 0:
        start = np.array([level.max(), 0.0])
    return any_curve(points, lambda x, ab: np.log(ab[0] + ab[1] * x), start, bounds)


def fourier(points: Points, bounds: Bounds) -> Array:
    """a0, then the coefficients of cos(k x) and of sin(k x) for k = 1, 2, ..."""
    from scipy import optimize

    angles = np.outer(points.x, np.arange(1, len(bounds) // 2 + 1))
    design = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
    low, high = np.array(bounds).T
    free = low < high
    found = np.where(free, 0.0, low)
    if free.any():
        root = np.sqrt(points.weights)
        found[free] = optimize.lsq_linear(
            design[:, free] * root[:, None],
            (points.y - design @ found) * root,
            bounds=(low[free], high[free]),
            method="bvls",
        ).x
    return found


def fourier_degrees(points: Points, bounds: Bounds) -> Array:
    """As `fourier`, for x in degrees."""
    return fourier(Points(np.radians(points.x), points.y, points.weights), bounds)


def any_curve(
    points: Points, curve: Callable[[Array, Array], Array], start: Array, bounds: Bounds
) -> Array:
    """Any `curve(x, coefficients)`: the minimum that lies downhill from `start`."""
    root = np.sqrt(points.weights / points.weights.sum())
    return _descend(lambda values: root * (curve(points.x, values) - points.y), start, bounds)


def _descend(residuals: Callable[[Array], Array], start: Array, bounds: Bounds) -> Array:
    from scipy import optimize

    low, high = np.array(bounds).T
    start, free = np.clip(start, low, high), low < high

    def at(values: Array) -> Array:
        full = start.copy()
        full[free] = values
        return full

    with np.errstate(all="ignore"):
        size = np.abs(residuals(start)).max()
        if not np.isfinite(size):
            raise EstimationError("the curve is undefined at some of the slices where it starts")
        if size == 0 or not free.any():
            return start
        found = optimize.least_squares(
            lambda values: residuals(at(values)) / size,
            start[free],
            bounds=(low[free], high[free]),
            x_scale="jac",
            ftol=1e-12,
            xtol=1e-12,
            gtol=1e-12,
        )
    return at(found.x)


#: The search for the coefficients of each dependence form.
CURVES: dict[str, Callable[[Points, Bounds], Array]] = {
    "Exponential": exponential,
    "Fourier": fourier,
    "FourierDegrees": fourier_degrees,
    "Hyperbolic": hyperbolic,
    "LimitedGrowth": limited_growth,
    "Linear": linear,
    "LogSqrt": log_sqrt,
    "Logistic": logistic,
    "Power": power,
}
