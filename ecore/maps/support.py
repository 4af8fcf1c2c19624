"""Finds where a model's probability lies, so that its integrals start from the right cuts."""

import numpy as np

from ecore.geometry.sphere import sphere_points
from ecore.maps.lines import Axis
from ecore.simd._vector import ndtr
from ecore.types import Array, PointMap

_RADII = np.arange(0.25, 11.1, 0.25)
#: Grid nodes along an axis, by dimension.
_NODES = {1: 8000, 2: 400, 3: 64}


def shells(n_dim: int) -> Array:
    """(radii, points, d): spheres of standard normal points, from the origin outwards."""
    return _RADII[:, None, None] * sphere_points(2 if n_dim == 1 else 64 * 2**n_dim, n_dim)


def _probits(n_dim: int, fine: bool) -> Array:
    """The quantiles to cut at."""
    if fine:
        return np.linspace(-5, 5, 61)
    return np.array([-5.0, -2.0, 0.0, 2.0, 5.0] if n_dim < 3 else [-3.0, 0.0, 3.0])


def _quantiles(edges: Array, mass: Array, probits: Array) -> Array:
    """Quantiles of a histogram, each tail summed from its own end."""
    tail = ndtr(-np.abs(probits)) * mass.sum()
    below = np.interp(tail, np.append(0.0, np.cumsum(mass)), edges)
    above = np.interp(tail, np.append(0.0, np.cumsum(mass[::-1])), edges[::-1])
    return np.where(probits < 0, below, above)


class Image:
    """What a map from standard normal space shows of its model."""

    def __init__(self, transport: PointMap, n_dim: int) -> None:
        u = shells(n_dim)
        self.x: Array = transport(u.reshape(-1, n_dim)).reshape(u.shape)
        defined = np.asarray(np.isfinite(self.x).all(axis=2))
        self.x[~defined] = np.nan
        self.weight = np.where(
            defined, (_RADII ** (n_dim - 1) * np.exp(-(_RADII**2) / 2))[:, None], 0
        )
        #: The model is defined within this distance of the origin.
        self.defined_to = np.inf if defined.all() else _RADII[defined.all(axis=1).argmin()] - 0.25

    def extent(self, column: int, radius: float = np.inf) -> Array:
        """A variable's smallest and largest value within a radius; NaN if it has none."""
        x = self.x[radius >= _RADII, :, column]
        return np.array([np.fmin.reduce(x, axis=None), np.fmax.reduce(x, axis=None)])

    def axis(self, column: int, *, fine: bool = False) -> Axis:
        """An axis for one variable."""
        x, weight = self.x[..., column].ravel(), self.weight.ravel()
        rows = np.argsort(x)[: np.count_nonzero(weight)]
        cuts = _quantiles(x[rows], weight[rows][1:], _probits(self.x.shape[-1], fine))
        ends = self.extent(column)
        span = ends[1] - ends[0]
        # An end that has stopped growing is near that of the support, but may fall short of it.
        bounded = np.abs(ends - self.extent(column, 9.0)) < 0.01 * span
        low, high = ends + np.array([-0.1, 0.1]) * span * bounded
        return Axis.through(low, high, cuts, ends)


def _first_nodes(low: float, high: float, n: int) -> Array:
    """Nodes at every scale of distance from 0 and from the finite limits."""
    width = high - low
    rays = [(low, 1), (high, -1)] + ([(0.0, 1), (0.0, -1)] if low < 0 < high else [])
    rays = [ray for ray in rays if np.isfinite(ray[0])]
    nodes = []
    if np.isfinite(width):
        n //= 2
        nodes.append(low + width * (np.arange(n) + 0.5) / n)
    # Half of them lie where quantities in ordinary units do.
    k = n // len(rays) // 2
    steps = np.append(np.geomspace(1e-7, 1e8, k), np.geomspace(0.05, 200, k))
    steps = np.geomspace(1e-7, 0.4, 2 * k) * width if np.isfinite(width) else steps
    x = np.unique(np.concatenate(nodes + [origin + sign * steps for origin, sign in rays]))
    return x[(x > low) & (x < high)]


class Search:
    """A density on a grid that is drawn towards its probability, starting from all scales."""

    def __init__(self, logpdf: PointMap, bounds: Array) -> None:
        self.bounds, n = bounds, _NODES[len(bounds)]
        first = nodes = [_first_nodes(low, high, n) for low, high in bounds]
        #: A point beside the probability at which the log density is NaN.
        self.fault: Array | None = None
        #: For each variable, the modes of its marginal.
        self.peaks = [np.empty(0)] * len(bounds)
        for _ in range(3):
            self.nodes, mass = nodes, self._weigh(logpdf, nodes)
            self.found = bool(mass.any())
            if not self.found:
                return
            self.masses, nodes = [], []
            for k, x in enumerate(self.nodes):
                marginal = np.moveaxis(mass, k, 0).reshape(len(x), -1).sum(axis=1)
                self.masses.append(marginal[1:] + marginal[:-1])
                self.peaks[k] = _peaks(x, marginal / np.gradient(x))
                closer = _quantiles(x, self.masses[k], np.linspace(-9, 9, n // 4))
                spread = np.linspace(closer[0], closer[-1], n // 4)
                nodes.append(np.unique(np.hstack([closer, spread, first[k][::2], self.peaks[k]])))

    def _weigh(self, logpdf: PointMap, nodes: list[Array]) -> Array:
        """The probability round each node, in units of the largest."""
        grid = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1)
        points = grid.reshape(-1, len(nodes))
        logs = np.concatenate([logpdf(points[i : i + 16384]) for i in range(0, len(points), 16384)])
        logs = logs.reshape(grid.shape[:-1])
        undefined = np.isnan(logs)
        logs = np.where(np.isfinite(logs), logs, -np.inf)
        logs += sum(
            np.meshgrid(*(np.log(np.gradient(x)) for x in nodes), indexing="ij", sparse=True)
        )
        mass = np.exp(logs - max(logs.max(), -1e300))
        self.fault = None
        for k in range(len(nodes)) if undefined.any() else ():
            padded = np.pad(np.moveaxis(mass, k, 0), [(1, 1)] + [(0, 0)] * (len(nodes) - 1))
            beside = np.moveaxis(np.maximum(padded[2:], padded[:-2]), 0, k) * undefined
            if beside.max() > 1e-15:
                self.fault = points[beside.argmax()]
        return mass

    def axes(self, fine: bool) -> list[Axis]:
        """An axis for each variable."""
        return [self._axis(column, fine) for column in range(len(self.bounds))]

    def _axis(self, column: int, fine: bool) -> Axis:
        x, mass = self.nodes[column], self.masses[column]
        cuts = _quantiles(x, mass, _probits(len(self.bounds), fine))
        peaks = self.peaks[column] if len(self.peaks[column]) > 1 else np.empty(0)
        low, high = self.bounds[column]
        # Without these, the first mesh of a wide or infinite range would be coarse in the tails.
        far = _quantiles(x, mass, np.array([-10.0, 10.0]))
        far = far[np.abs(far - cuts[[0, -1]]) < 0.5 * np.abs([low, high] - cuts[[0, -1]])]
        return Axis.through(
            low, high, np.hstack([cuts, peaks, far if len(self.bounds) < 3 else []])
        )


def _peaks(x: Array, density: Array, most: int = 8) -> Array:
    """The highest modes that stand clear of their surroundings."""
    padded = np.pad(density, 1)
    clear: list[int] = []
    tops = np.flatnonzero((density > padded[:-2]) & (density >= padded[2:]))
    for top in tops[np.argsort(-density[tops])][: 20 * most].tolist():
        dips = [density[min(top, other) : max(top, other)].min() for other in clear]
        if density[top] > 1e-20 * density.max() and max(dips, default=0.0) < density[top] / 4:
            clear.append(top)
    return x[clear[:most]]
