"""Highest density regions of three to five variables, from evenly spread rays.

One stored set of rays, the pilot, gives the probability outside as a function of the level. Randomly
turned copies of a larger set, which are streamed, correct the pilot and measure the error.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ecore import pool
from ecore.hd.field import Field
from ecore.hd.level import Region, find_level
from ecore.hd.rays import Rays, reach
from ecore.hd.surface import surface
from ecore.sphere import outside_ball, sphere_points
from ecore.types import Array

_PILOT = 2048
_CHUNK = 2048
_COPIES = 8
#: Rays in each copy, tried in turn.
_SIZES = (1 << 10, 1 << 12, 1 << 14, 1 << 16, 1 << 18)
#: Standard errors in the reported error; Student's t for 99.8 % from eight copies.
_COVER = 4.8


def _chunk_sums(field: Field, radius: float, levels: Array, task: tuple[Array, Array]) -> Array:
    rays = Rays(field, radius, box=False)
    numbers = rays.add(np.einsum("ij,jk->ik", *task))
    return np.array([rays.outside(level, numbers).sum() for level in levels])


def _measure(
    field: Field, radius: float, levels: Array, size: int, threads: int | None
) -> tuple[Array, Array]:
    """The probability outside each level, and its error, from copies of `size` rays."""
    d = field.n_dim
    turns = np.linalg.qr(np.random.default_rng(size).standard_normal((_COPIES, d, d)))[0]
    directions = sphere_points(size, d)
    tasks = [(directions[i : i + _CHUNK], turn) for turn in turns for i in range(0, size, _CHUNK)]
    sums = list(pool.run(partial(_chunk_sums, field, radius, levels), tasks, threads=threads))
    means = np.reshape(sums, (_COPIES, -1, len(levels))).sum(axis=1) / size
    return means.mean(axis=0), _COVER * means.std(axis=0, ddof=1) / np.sqrt(_COPIES)


def space_regions(
    field: Field, alphas: Sequence[float], rtol: float, threads: int | None
) -> list[Region]:
    """The region for each alpha. Every ray is sampled once for all of them."""
    d, alpha = field.n_dim, np.array(alphas)
    radius = reach(0.01 * rtol * alpha.min(), d)
    pilot = Rays(field, radius, box=False)
    numbers = pilot.add(sphere_points(_PILOT, d))

    def piloted(level: float, exact: bool = True) -> float:
        return float(pilot.outside(level, numbers, exact=exact).mean())

    levels, flat = np.empty(len(alpha)), np.zeros(len(alpha), dtype=bool)
    for i, target in enumerate(alpha):
        start, _ = find_level(
            partial(piloted, exact=False), target, field.peak + np.log(target), 1e-4
        )
        levels[i], flat[i] = find_level(piloted, target, start, 1e-3)

    outside, errors = np.empty(len(alpha)), np.empty(len(alpha))
    rows = np.arange(len(alpha))
    for size in _SIZES:
        outside[rows], errors[rows] = _measure(field, radius, levels[rows], size, threads)
        for i in rows:
            before = piloted(levels[i])
            if before > 0 and outside[i] > 0:
                ratio = outside[i] / before
                target = min(alpha[i] / ratio, 0.99)
                levels[i], flat[i] = find_level(piloted, target, levels[i], 1e-3 * rtol + 2e-8)
                after = ratio * piloted(levels[i])
                # The ratio was measured at the old level, and holds less well far from it.
                errors[i] += abs(after - outside[i]) * min(1.0, 0.01 + 2 * abs(ratio - 1))
                outside[i] = after
        rows = rows[errors[rows] > 0.5 * rtol * alpha[rows]]
        if not len(rows):
            break

    errors += 1e-7 * outside + outside_ball(radius, d)
    return [
        Region(
            levels[i], outside[i], errors[i], flat[i], points, faces=faces, resolved=pilot.resolved
        )
        for i, (points, faces) in enumerate(surface(field, radius, levels))
    ]
