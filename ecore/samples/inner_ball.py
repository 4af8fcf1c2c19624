"""The ball of standard normal space that a model is proved to map inside some half-spaces."""

import numpy as np
from numpy.typing import NDArray

from ecore.geometry._planes import overshoot
from ecore.geometry.sphere import outside_ball
from ecore.maps.protocol import Maps
from ecore.types import Array

#: The most boxes tried at once, by dimension. More would hardly enlarge the ball.
_MOST_BOXES = {1: 64, 2: 576, 3: 4096, 4: 16384, 5: 32768}
#: Rows that a box, and that the search itself, must have to repay it many times over.
_ROWS_PER_BOX, _LEAST_ROWS = 512, 1 << 18
#: Boxes this narrow lose too little of the radius to be worth halving.
_NARROW = 0.1
#: With more of the sample outside the ball, to test rows against it costs more than it saves.
_MOST_OUTSIDE = 0.4


def proved_radius(maps: Maps, planes: Array, limit: float, n: int) -> float:
    """A radius up to `limit` whose ball maps inside the planes, or 0 if none repays n rows.

    Boxes cover the ball. Those that `maps.enclose` cannot place inside are halved, the nearest to
    the origin first, and the radius ends at the nearest that is left.
    """
    d = maps.n_dim
    if n < _LEAST_ROWS or not np.isfinite(planes).all():
        return 0.0
    most = min(_MOST_BOXES[d], n // _ROWS_PER_BOX)
    side = 2 * max(int(most ** (1 / d) / 2 + 1e-9), 1)
    radius, width = limit, 2 * limit / side
    corners = _lattice(side, d) * width - limit
    while outside_ball(radius, d) < _MOST_OUTSIDE:
        distance = np.linalg.norm(np.maximum(np.maximum(corners, -corners - width), 0), axis=1)
        order = np.argsort(distance)[: np.count_nonzero(distance < radius)]
        order = order[~_inside(*maps.enclose(corners[order], corners[order] + width), planes)]
        halved = most >> d if width > _NARROW else 0
        if len(order) > halved:
            radius = float(distance[order[halved]])
        if not len(order[:halved]):
            return radius if outside_ball(radius, d) < _MOST_OUTSIDE else 0.0
        width /= 2
        corners = (corners[order[:halved], None] + _lattice(2, d) * width).reshape(-1, d)
    return 0.0


def _lattice(side: int, d: int) -> NDArray[np.int_]:
    return np.indices([side] * d).reshape(d, -1).T


def _inside(low: Array, high: Array, planes: Array) -> NDArray[np.bool_]:
    """Whether each box lies strictly inside. One corner decides for all normals of an orthant."""
    inside = np.asarray(np.isfinite(low).all(axis=1) & np.isfinite(high).all(axis=1))
    rising = planes[:, :-1] > 0
    orthants = rising @ (1 << np.arange(low.shape[1]))
    for first in np.unique(orthants, return_index=True)[1]:
        corners = np.where(rising[first], high[inside], low[inside])
        inside[inside] = overshoot(corners, planes[orthants == orthants[first]]) < 0
    return inside
