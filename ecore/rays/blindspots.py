"""What can hide between the rays of a plane: ridges that run along them, and small islands."""

import math

import numpy as np

from ecore.rays import cells
from ecore.rays.bundle import Bundle
from ecore.rays.cells import ROUGH, ROWS, SAMPLES, STEP
from ecore.rays.directions import Circle
from ecore.types import Array

_STENCIL = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)


def ridges(rule: Circle, bundle: Bundle, level: float, negligible: float) -> Array:
    """The panels whose arcs may cross the level unseen, where the rays themselves look smooth."""
    half = SAMPLES // 2
    rows = np.arange(half, len(bundle.radii), half)
    arcs = np.empty((ROWS, len(rows), len(rule.steps)))
    arcs[:SAMPLES] = bundle.scan[half::half][:, rule.panels].swapaxes(0, 1)
    arcs[STEP] = bundle.radii[rows, None] * rule.steps
    table = arcs.reshape(ROWS, -1)
    cells.describe(table, bundle.caution)
    mass = bundle.tails[rows - half, None] * rule.steps * ((SAMPLES - 1) / (2 * math.pi))
    found = np.flatnonzero(cells.suspect(table, level) & (mass.ravel() > negligible))
    if not len(found):
        return found
    row, panel = np.divmod(found, len(rule.steps))
    stretch = (
        np.minimum(rows[row] - half, len(bundle.radii) - SAMPLES) + np.arange(SAMPLES)[:, None]
    )
    along = np.diff(bundle.scan[stretch[:, None], rule.panels[:, panel]], 6, axis=0)
    return np.unique(panel[table[ROUGH, found] > 3 * np.abs(along).max(axis=(0, 1))])


def islands(rule: Circle, bundle: Bundle, n_even: int, level: float, negligible: float) -> Array:
    """The panels that hold a summit above the level, or a pit below it, that no ray need meet.

    The first `n_even` rays are evenly spaced, and the search starts from their local extremes.
    """
    scan = bundle.scan[:, :n_even]
    slope = scan[1:] - scan[:-1]
    row, ray = np.nonzero(slope[1:] * slope[:-1] < 0)
    row += 1
    sign, value = np.sign(slope[row - 1, ray]), scan[row, ray]
    around = scan[row + np.arange(-1, 2)[:, None, None], (ray + np.arange(-1, 2)[:, None]) % n_even]
    drops = (sign * (value - around)).reshape(9, -1)
    gap = sign * (level - value)
    keep = (drops.min(axis=0) >= 0) & (gap >= 0) & (gap < 20 * drops.max(axis=0))
    keep &= bundle.tails[row - 1] > negligible * n_even
    centres = bundle.radii[row[keep], None] * rule.directions.T[ray[keep]]
    sign = sign[keep]
    if 0 < abs(level - scan[0, 0]) < 4 * (rise := np.abs(slope[0]).max()) and (
        np.abs(slope[0].sum()) > 0.1 * rise * n_even
    ):
        # The origin is a local extreme too, and the rays cannot show it as one.
        centres = np.concatenate([centres, np.zeros((1, 2))])
        sign = np.append(sign, -np.sign(slope[0].sum()))
    if not len(sign):
        return np.empty(0, np.intp)

    size = np.maximum(np.hypot(*centres.T) * (2 * math.pi / n_even), bundle.radii[1])
    starts = rule.angles[rule.panels[0]]
    chosen = [np.empty(0, np.intp)]
    while len(sign) and size.max() > 1e-9:
        trial = centres[:, None] + size[:, None, None] * _STENCIL
        values = bundle.field(trial.reshape(-1, 2)).reshape(len(sign), -1)
        heights = sign[:, None] * (values - level)
        centres = trial[np.arange(len(sign)), heights.argmax(axis=1)]
        top = heights.max(axis=1)
        over = top > 0
        # A panel is fine enough once its rays are closer than the stencil that found the island.
        angles = np.arctan2(centres[over, 1], centres[over, 0]) % (2 * math.pi)
        offsets = angles[:, None] - starts
        inside = (offsets >= 0) & (offsets <= (SAMPLES - 1) * rule.steps)
        coarse = np.hypot(*centres[over].T)[:, None] * rule.steps > size[over, None] / 8
        chosen.append(np.flatnonzero((inside & coarse).any(axis=0)))
        hopeful = ~over & (-top < 4 * (top - heights.min(axis=1)))
        centres, sign, size = centres[hopeful], sign[hopeful], size[hopeful] / 2
    return np.unique(np.concatenate(chosen))
