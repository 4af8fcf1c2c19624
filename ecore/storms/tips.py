"""Lets a contour reach each variable's own return value.

Each side is fitted alone, and the half-spaces keep the lowest at each place. So the noise in the
sides around an axis would cut off the tip, where it matters most.
"""

import numpy as np

from ecore.geometry import Polytope
from ecore.types import Array, Indices


def along_axes(directions: Array, widths: Array) -> tuple[Indices, Indices]:
    """The rows that point along an axis, up to the rounding of a sine, and those axes."""
    reach = np.abs(directions) * widths
    rows = np.flatnonzero((reach > 1e-12 * reach.max(axis=1)[:, None]).sum(axis=1) == 1)
    return rows, reach[rows].argmax(axis=1)


def with_tips(directions: Array, offsets: Array, widths: Array) -> Array:
    """The offsets, raised to hold a tip on the side of each positive axis that is a direction.

    A tip is the farthest vertex, moved out along that axis. The axes keep their own offsets.
    """
    rows, axes = along_axes(directions, widths)
    if not (up := directions[rows, axes] > 0).any():
        return offsets
    polytope = Polytope(np.column_stack([directions, offsets]), widths)
    if polytope.empty:
        return offsets
    tips = polytope.extremes()[len(widths) + axes[up]]
    tips[np.arange(len(tips)), axes[up]] = offsets[rows[up]] / directions[rows, axes][up]
    raised = np.maximum(offsets, np.einsum("md,td->mt", directions, tips).max(axis=1))
    raised[rows] = offsets[rows]
    return raised
