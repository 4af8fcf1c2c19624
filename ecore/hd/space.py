"""Highest density regions of three to five variables, from evenly spread rays.

One stored set of rays, the pilot, gives the probability outside as a function of the level.
Independent copies of a larger set, which are streamed, correct the pilot and measure the error.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ecore import pool
from ecore.geometry import sobol
from ecore.geometry.sphere import outside_ball
from ecore.hd.field import Field
from ecore.hd.level import correct_level, find_level
from ecore.hd.rays import Rays, reach
from ecore.hd.region import Region
from ecore.hd.surface import surfaces
from ecore.types import Array

#: Rays that find a first level, and randomised copies whose spread gives the error.
_PILOT = 2048
_COPIES = 8
#: Rays of each copy: in one task, and in all.
_CHUNK, _MOST = 512, 1 << 18
#: Standard errors in the reported error: Student's t for 99.8 % from eight copies.
_COVER = 4.8
#: The share of the tolerance that the error may take.
_SHARE = 0.8


def _chunk_sums(field: Field, radius: float, levels: Array, start: int) -> Array:
    """(levels, copies): the sum of `Rays.outside` over one chunk of each copy."""
    rays = Rays(field, radius, box=False)
    numbers = rays.add(sobol.directions(start, start + _CHUNK, field.n_dim, _COPIES, seed=1))
    return np.array([rays.outside(v, numbers).reshape(_COPIES, -1).sum(axis=1) for v in levels])


def _measure(
    field: Field, radius: float, levels: Array, rtol: float, threads: int | None
) -> tuple[Array, Array]:
    """The probability outside each level and its error, doubling the rays until within `rtol`."""
    sums, sizes = np.zeros((len(levels), _COPIES)), np.zeros((len(levels), 1))
    rows, done, size = np.arange(len(levels)), 0, 2 * _CHUNK
    while True:
        task = partial(_chunk_sums, field, radius, levels[rows])
        sums[rows] += sum(pool.run(task, range(done, size, _CHUNK), threads=threads))
        sizes[rows] = size
        means = sums / sizes
        outside, errors = means.mean(axis=1), _COVER * means.std(axis=1, ddof=1) / _COPIES**0.5
        rows = np.flatnonzero(errors > rtol * outside)
        if not len(rows) or size == _MOST:
            return outside, errors
        done, size = size, 2 * size


def space_regions(
    field: Field, alphas: Sequence[float], rtol: float, threads: int | None
) -> list[Region]:
    """The region for each alpha. The levels share their rays."""
    d, alpha = field.n_dim, np.array(alphas)
    radius = reach(0.01 * rtol * alpha.min(), d)
    pilot = Rays(field, radius, box=False)
    numbers = pilot.add(sobol.directions(0, _PILOT, d, 1, seed=0))

    def piloted(level: float, *, exact: bool = True) -> float:
        return float(pilot.outside(level, numbers, exact=exact).mean())

    levels, flat, expected = np.empty(len(alpha)), np.zeros(len(alpha), bool), np.empty(len(alpha))
    for i, target in enumerate(alpha):
        level, _ = find_level(partial(piloted, exact=False), target, field.guess(target), 1e-4)
        levels[i], flat[i] = correct_level(piloted, target, level, piloted(level), 1e-3)
        expected[i] = piloted(levels[i])

    outside, errors = np.empty(len(alpha)), np.empty(len(alpha))
    rows = np.arange(len(alpha))
    for _ in range(3):
        outside[rows], errors[rows] = _measure(field, radius, levels[rows], _SHARE * rtol, threads)
        drift = np.zeros(len(alpha))
        for i in rows[(expected[rows] > 0) & (outside[rows] > 0)]:
            ratio = outside[i] / expected[i]
            levels[i], flat[i] = correct_level(
                piloted, min(alpha[i] / ratio, 0.99), levels[i], expected[i], 1e-3 * rtol + 2e-8
            )
            expected[i] = piloted(levels[i])
            # The ratio was measured at the old level, and holds less well far from it.
            drift[i] = abs(ratio * expected[i] - outside[i]) * min(1.0, 0.01 + 2 * abs(ratio - 1))
            outside[i] = ratio * expected[i]
        errors += drift
        rows = np.flatnonzero(drift > 0.1 * rtol * alpha)
        if not len(rows):
            break

    errors += 1e-7 * outside + outside_ball(radius, d)
    return [
        Region(levels[i], outside[i], errors[i], flat[i], shape, pilot.resolved)
        for i, shape in enumerate(surfaces(field, radius, levels))
    ]
