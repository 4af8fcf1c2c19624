"""The tail estimator: the quantiles of n points, from only those far out in standard normal space.

The seed fixes how many of the n points lie in each thin shell, and each of those points. Shells are
drawn from the outside inwards until the ball that remains maps inside every half-space. The points
not drawn then lie below every order statistic used, so the result is that of all n.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecore.ds.offsets import Quantiles, needed_ranks, quantiles
from ecore.geometry._planes import overshoot
from ecore.geometry.sphere import half_space_radius, normalise, outside_ball, spacing, sphere_points
from ecore.maps.protocol import Maps, require_defined
from ecore.samples._random import ShellSource
from ecore.samples.populations import Rows
from ecore.search.ascent import climb
from ecore.types import Array, Progress

#: Outermost first. In five dimensions, 1e-34 of the probability lies beyond the first.
RADII = np.arange(13 * 64, -1, -1) / 64
#: The first ball tried, as a share of the IFORM radius: about what a nearly convex model allows.
_FIRST_SHARE = 0.94
#: Points tried on a sphere, by dimension: as many as cost a few milliseconds.
_SCAN = {1: 2, 2: 4096, 3: 16384, 4: 32768, 5: 32768}


def shell_ends(n: int, d: int, seed: int) -> NDArray[np.int64]:
    """How many of n standard normal points lie outside each of RADII[1:]."""
    outside = outside_ball(RADII, d)
    shares = np.maximum(np.diff(outside), 0)
    random = np.random.Generator(np.random.Philox(key=seed))
    # A binomial sampler loses a probability below 1e-16, so the outermost shells, which together
    # expect some thousand points, share those out among themselves.
    split = min(int(np.searchsorted(outside, 1000 / n)), len(shares) - 1)
    far = random.binomial(n, outside[split])
    counts = [
        random.multinomial(count, part / part.sum())
        for count, part in ((far, shares[:split]), (n - far, shares[split:]))
    ]
    return np.concatenate(counts).cumsum(dtype=np.int64)


def _encloses(maps: Maps, planes: Array, radius: float) -> bool:
    """Whether a ball maps inside the half-spaces. If its sphere does, so does all of it."""
    d = maps.n_dim
    if radius == 0:
        return True
    step = spacing(_SCAN[d], d) if d > 1 else 0.0
    radius = radius * (1 + step**2) + 0.01  # for what lies between the points tried
    u = radius * sphere_points(_SCAN[d], d)
    excess = overshoot(require_defined(u, maps.transport(u)), planes)
    if d > 2 and excess.max() <= 0:
        _, excess = climb(
            lambda v: overshoot(maps.transport(v), planes),
            lambda v: radius * normalise(v),
            u[np.argpartition(excess, -48)[-48:]],
            radius * step,
            shrink_to=1e-2,
        )
    return bool(excess.max() <= 0)


def tail_quantiles(
    maps: Maps,
    directions: Array,
    alphas: Sequence[float],
    n: int,
    seed: int,
    progress: Progress,
    threads: int | None,
    executor: Any,
) -> Quantiles:
    """Quantiles with the same distribution as those of n points drawn in full."""
    ends, inner = shell_ends(n, maps.n_dim, seed), RADII[1:]
    deepest, widest = int(needed_ranks(n, alphas).max()) + 1, int(np.argmax(alphas))
    radius = _FIRST_SHARE * half_space_radius(min(deepest / n, 0.5))
    last = max(int(np.searchsorted(-inner, -radius)), int(np.searchsorted(ends, 2 * deepest)))
    while True:
        last = min(last, len(ends) - 1)
        source = ShellSource(maps, RADII[: last + 2], ends[: last + 1], seed)
        population = Rows(source, threads, executor, stored=False)
        found = quantiles(population, directions, alphas, progress, n)
        # In standard errors, every direction's overshoot is comparable, near a bound or not.
        floors = found.floors.min(axis=0)
        floors += 1e-15 * np.abs(floors)
        unit = np.maximum(found.errors[widest], 1e-13 * np.abs(floors) + 1e-100)
        encloses = partial(_encloses, maps, np.column_stack([directions, floors]) / unit[:, None])
        if encloses(inner[last]):
            return found
        # More points can only raise the floors, so a ball that fits now will fit then. It may be
        # needlessly small, though, so the number of points grows by a bounded factor.
        limit = min(int(np.searchsorted(ends, 32 * int(ends[last]))), len(ends) - 1)
        last += 1 + bisect_left(inner[last + 1 : limit].tolist(), True, key=encloses)
