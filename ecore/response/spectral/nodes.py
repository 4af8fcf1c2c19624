"""Quadrature nodes of a model's sea states, which all its linear responses share.

They are a Kronecker lattice in standard normal space, cut to a ball. The integrand is smooth and
vanishes at the rim, so equal spacing converges faster than any power of it. No two nodes share a
coordinate, so a kink along one variable, such as the joint of a distribution's tail, does little
harm.
"""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecore.geometry import outside_ball
from ecore.response.spectral.kernels import PARTS
from ecore.response.spectral.spectra import Spectrum, Systems
from ecore.types import Array, PointMap

#: Lattice points made at once, which bounds the memory.
_BLOCK = 2**16


class Nodes(NamedTuple):
    """Sea states and their weights. Each of the interleaved parts begins at one of `starts`."""

    hs: Array
    period: Array
    weight: Array
    log_weight: Array
    starts: Array
    #: The probability outside the ball, and where the model is undefined.
    outside: float
    undefined: float


def _generator(n_dim: int) -> Array:
    """Steps for all but the first coordinate: powers of the generalised golden ratio."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / max(n_dim, 2))
    return ratio ** -np.arange(1.0, n_dim)


def _lattice(n_dim: int, radius: float, count: int, part: int) -> Array:
    blocks = []
    for start in range(0, count, PARTS * _BLOCK):
        index = np.arange(start + part, min(start + PARTS * _BLOCK, count), PARTS) + 0.5
        cube = np.vstack([index / count, _generator(n_dim)[:, None] * index])
        u = (cube - np.floor(cube) - 0.5) * (2 * radius)
        blocks.append(u[:, (u * u).sum(axis=0) < radius * radius])
    return np.ascontiguousarray(np.hstack(blocks).T)


def _nodes(locate: PointMap, n_dim: int, radius: float, count: int) -> Nodes:
    parts = [_lattice(n_dim, radius, count, part) for part in range(PARTS)]
    u = np.vstack(parts)
    states = np.vstack([locate(u[i : i + _BLOCK]) for i in range(0, len(u), _BLOCK)])
    cell = (2 * radius / math.sqrt(2 * math.pi)) ** n_dim / count
    log_weight = math.log(cell) - 0.5 * np.einsum("ij,ij->i", u, u)
    weight = np.exp(log_weight)
    lost = ~(np.isfinite(states[:, 0]) & np.isfinite(states[:, 1]))
    states[lost] = 0.0
    return Nodes(
        states[:, 0],
        states[:, 1],
        weight,
        log_weight,
        np.cumsum([0.0, *map(len, parts)]),
        float(outside_ball(radius, n_dim)),
        float(weight[lost].sum()),
    )


class Lattices:
    """The nodes of each radius and count, made when first needed. Threads may share it.

    `locate` takes (n, n_dim) standard normal points to wave heights and periods, and `tp_ratio`
    gives a spectrum's peak period over that period.
    """

    def __init__(self, locate: PointMap, n_dim: int, tp_ratio: Callable[[Spectrum], float]) -> None:
        self._locate, self.n_dim, self.tp_ratio = locate, n_dim, tp_ratio
        self._nodes: dict[tuple[float, int], Nodes] = {}
        self._systems: dict[tuple[float, int], tuple[Spectrum, Systems]] = {}
        self._lock = threading.Lock()

    def get(self, radius: float, count: int, spectrum: Spectrum) -> tuple[Nodes, Systems]:
        """The nodes, and their wave systems. Only the latest spectrum's systems are kept."""
        key = radius, count
        with self._lock:
            if key not in self._nodes:
                self._nodes[key] = _nodes(self._locate, self.n_dim, radius, count)
            nodes = self._nodes[key]
            if key not in self._systems or self._systems[key][0] is not spectrum:
                tp = nodes.period * self.tp_ratio(spectrum)
                self._systems[key] = spectrum, spectrum.systems(nodes.hs, tp)
            return nodes, self._systems[key][1]
