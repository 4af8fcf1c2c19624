"""Evenly spread unit vectors, and the radius of a standard normal ball."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ecore.geometry._rings import long_edges
from ecore.simd._vector import ndtr, ndtri
from ecore.types import Array, PointMap

#: The most points that are kept for reuse, and that are mapped at once.
_BLOCK = 1 << 15


def sphere_points(n: int, d: int) -> Array:
    """A read-only (n, d) array of unit vectors, at linear cost.

    In 1-D there are just two, and in 2-D they run anticlockwise from the first axis. Beyond that, a
    lattice in the unit cube is carried to the sphere by a map that preserves area.
    """
    return _cached(n, d, 0, n) if n <= _BLOCK else _spread(n, d, 0, n)


def sphere_image(image: PointMap, n: int, d: int) -> Array:
    """`image(sphere_points(n, d))`, in blocks that stay in the cache."""
    if n <= _BLOCK or d == 1:
        return image(sphere_points(n, d))
    points = np.empty((n, d))
    for start in range(0, n, _BLOCK):
        points[start : start + _BLOCK] = image(_spread(n, d, start, min(start + _BLOCK, n)))
    return points


def _spread(n: int, d: int, start: int, stop: int) -> Array:
    if d == 1:
        points = np.array([[-1.0], [1.0]])
    elif d == 2:
        points = _circle(np.arange(start, stop) / n)
        points[np.abs(points) < 1e-15] = 0.0  # the axes, exactly
    else:
        index = np.arange(start, stop, dtype=np.float64)
        turns = [index * step for step in _lattice_steps(d - 2)]
        points = from_cube((index + 0.5) / n, *(turn - np.floor(turn) for turn in turns))
    points.flags.writeable = False
    return points


_cached = lru_cache(maxsize=32)(_spread)


def from_cube(first: Array, *rest: Array) -> Array:
    """Unit vectors in three to five dimensions from one fewer coordinates in [0, 1), by a map
    that preserves area."""
    if len(rest) == 2:
        return _three_sphere(first, *rest)
    if len(rest) == 1:
        height, ring = 1 - 2 * first, _circle(*rest)
    else:
        # The height on the 4-sphere has distribution function (2 + 3 h - h^3) / 4.
        height, ring = 2 * np.sin(np.arcsin(1 - 2 * first) / 3), _three_sphere(*rest)
    return np.column_stack([height, np.sqrt(1 - height**2)[:, None] * ring])


def close_gaps(image: PointMap, ring: Array, longest: float) -> Array:
    """Add points to `ring`, the image of `sphere_points(n, 2)`, until no edge spans more than the
    share `longest` of a variable's range. Where the image jumps, they close in on the jump."""
    turns = np.arange(len(ring) + 1) / len(ring)
    for _ in range(16):
        edges = long_edges(ring, longest)
        if not len(edges):
            break
        middles = (turns[edges] + turns[edges + 1]) / 2
        ring = np.insert(ring, edges + 1, image(_circle(middles)), axis=0)
        turns = np.insert(turns, edges + 1, middles)
    return ring


def _lattice_steps(count: int) -> list[float]:
    """Powers of the inverse root of x^(count + 1) = x + 1: the golden ratio and its kin."""
    root = 2.0
    for _ in range(64):
        root = (1 + root) ** (1 / (count + 1))
    return [root ** -(j + 1) for j in range(count)]


def _circle(turns: Array) -> Array:
    angle = 2 * np.pi * turns
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _three_sphere(share: Array, first: Array, second: Array) -> Array:
    return np.hstack(
        [np.sqrt(share)[:, None] * _circle(first), np.sqrt(1 - share)[:, None] * _circle(second)]
    )


def spacing(n: int, d: int) -> float:
    """The typical angle between neighbours among n evenly spread points, for d >= 2."""
    area = 2 * math.pi ** (d / 2) / math.gamma(d / 2)
    return (area / n) ** (1 / (d - 1))


def normalise(u: Array) -> Array:
    """Rows scaled to unit length. A zero row becomes the first axis."""
    length = np.sqrt(np.einsum("ij,ij->i", u, u))[:, None]
    unit = u / np.where(length > 0, length, 1.0)
    unit[length[:, 0] == 0, 0] = 1.0
    return unit


def unit_vectors(vectors: Array) -> Array:
    """As `normalise`, for rows so long or short that their squares are out of range."""
    return normalise(np.ldexp(vectors, -np.frexp(np.abs(vectors).max(axis=1))[1][:, None]))


@lru_cache(maxsize=256)
def half_space_radius(alpha: float) -> float:
    """The distance of a half-space that holds probability alpha (eq. 2)."""
    return -float(ndtri(alpha))


def ball_radius(alpha: float, d: int) -> float:
    """The radius of the ball that leaves probability alpha outside (eq. 3)."""
    if d == 1:
        return half_space_radius(alpha / 2)
    if d == 2:
        return math.sqrt(-2 * math.log(alpha))
    from scipy.special import chdtri

    return math.sqrt(chdtri(d, alpha))


def outside_ball(radius: Array | float, d: int) -> Array:
    """The probability outside a ball: the chi-squared survival function, in closed form."""
    r = np.asarray(radius, dtype=np.float64)
    odd = d % 2
    total = 2 * ndtr(-r) if odd else np.zeros_like(r)
    term = np.exp(-r * r / 2) * (r * math.sqrt(2 / math.pi) if odd else 1.0)
    for degrees in range(2 + odd, d + 1, 2):
        total = total + term
        term = term * r * r / degrees
    return total


def sphere_triangles(n: int) -> NDArray[np.intp]:
    """The triangles between `sphere_points(n, 3)`."""
    return hull_triangles(sphere_points(n, 3))


def hull_triangles(points: Array) -> NDArray[np.intp]:
    """The read-only triangles of a 3-D convex hull, anticlockwise from outside."""
    from scipy.spatial import ConvexHull

    hull = ConvexHull(points)
    faces = hull.simplices.astype(np.intp)
    a, b, c = points[faces].transpose(1, 0, 2)
    inward = np.einsum("ij,ij->i", np.cross(b - a, c - a), hull.equations[:, :3]) < 0
    faces[inward] = faces[inward, ::-1]
    faces.flags.writeable = False
    return faces
