"""Checks on the size of a sample for direct sampling, and on its directions."""

import math
from typing import Any

import numpy as np

from ecore.ds import even_directions
from ecore.geometry import surround_origin, unit_vectors
from ecore.types import Array
from pyecx import _checks

#: Beyond these, the polytope's vertices take too long to find.
MAX_DIRECTIONS = {1: 100_000, 2: 100_000, 3: 50_000, 4: 20_000, 5: 10_000}
_DEFAULT_DIRECTIONS = {1: 2, 2: 360, 3: 1000, 4: 2000, 5: 3000}


def require_size(what: str, n: int, alpha: float) -> None:
    needed = math.ceil((1 - 1e-12) / alpha)
    if n < needed:
        raise ValueError(
            f"{what} must be at least {needed:,} (1 / alpha) for alpha = {alpha:g}, got {n:,}; "
            f"about {100 * needed:,} gives a steady contour"
        )


def checked_directions(wanted: Any, d: int) -> int | Array:
    """A count, or unit vectors that enclose a region."""
    if wanted is None:
        return _DEFAULT_DIRECTIONS[d]
    if np.ndim(wanted) == 0:
        return _checks.count("directions", wanted, 2 * d if d > 2 else d + 1, MAX_DIRECTIONS[d])
    vectors = _checks.points(wanted, [f"axis {j + 1}" for j in range(d)], "directions")
    _checks.count("the number of directions", len(vectors), d + 1, MAX_DIRECTIONS[d])
    longest = np.abs(vectors).max(axis=1)
    if not (usable := np.isfinite(longest) & (longest > 0)).all():
        row = int(usable.argmin())
        raise ValueError(
            f"directions must be finite and not zero, got {vectors[row].tolist()} in row {row}"
        )
    vectors = unit_vectors(vectors)
    if not surround_origin(vectors):
        raise ValueError(
            f"directions must point all round, to enclose a bounded region, got {len(vectors)} "
            "that all lie on one side of a plane"
        )
    return vectors


def unit_directions(wanted: int | Array, names: tuple[str, ...], widths: Array, what: str) -> Array:
    if not widths.all():
        raise ValueError(
            f"{what} must have spread in every variable, got no spread in "
            f"{names[int(widths.argmin())]}: it is constant"
        )
    return even_directions(wanted, widths) if isinstance(wanted, int) else wanted
