"""Finds where a model's probability lies, so that its integrals start from the right cuts."""

import numpy as np

from ecore.geometry.sphere import sphere_points
from ecore.maps.lines import Axis
from ecore.simd._vector import ndtr
from ecore.types import Array, PointMap

#: Out to beyond `lines.REACH`, finely enough to place the first cuts.
_RADII = np.arange(0.25, 11.1, 0.25)
#: Grid nodes along an axis, by dimension.
_NODES = {1: 8000, 2: 400, 3: 64}
#: For a first look in two variables, which the integral's total then confirms or not.
_FEWER_NODES = 160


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


class Shells:
    """The image of `shells` under a transport, which shows where its model lies."""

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


class DensityGrid:
    """A density on a grid that is drawn towards its probability, starting from all scales."""

    def __init__(self, logpdf: PointMap, bounds: Array, *, quick: bool = False) -> None:
        self.quick = quick and len(bounds) == 2
        self.bounds, n = bounds, _FEWER_NODES if self.quick else _NODES[len(bounds)]
        first = nodes = [_first_nodes(low, high, n) for low, high in bounds]
        #: A point beside the probability at which the log density is NaN.
        self.fault: Array | None = None
        #: For each variable, the modes of its marginal.
        self.peaks = [np.empty(0)] * len(bounds)
        for _ in range(2 if self.quick else 3):
            self.nodes, mass = nodes, self._weigh(logpdf, nodes)
            self.found = bool(mass.any())
            if not self.found:
                return
            self.masses, self._marginals, nodes = [], [], []
            for k, x in enumerate(self.nodes):
                marginal = np.moveaxis(mass, k, 0).reshape(len(x), -1).sum(axis=1)
                self.masses.append(marginal[1:] + marginal[:-1])
                self._marginals.append(marginal / np.gradient(x))
                self.peaks[k] = _peaks(x, self._marginals[k])
                closer = _quantiles(x, self.masses[k], np.linspace(-9, 9, n // 4))
                spread = np.linspace(closer[0], closer[-1], n // 4)
                nodes.append(np.unique(np.hstack([closer, spread, first[k][::2], self.peaks[k]])))

    def _weigh(self, logpdf: PointMap, nodes: list[Array]) -> Array:
        """The probability round each node, as a share of the whole."""
        grid = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1)
        points = grid.reshape(-1, len(nodes))
        logs = np.concatenate([logpdf(points[i : i + 16384]) for i in range(0, len(points), 16384)])
        logs = logs.reshape(grid.shape[:-1])
        undefined = np.isnan(logs)
        logs = np.where(np.isfinite(logs), logs, -np.inf)
        logs += _log_volumes(nodes)
        top = max(logs.max(), -1e300)
        mass = np.exp(logs - top)
        self.fault = None
        for k in range(len(nodes)) if undefined.any() else ():
            padded = np.pad(np.moveaxis(mass, k, 0), [(1, 1)] + [(0, 0)] * (len(nodes) - 1))
            beside = np.moveaxis(np.maximum(padded[2:], padded[:-2]), 0, k) * undefined
            if beside.max() > 1e-15:
                self.fault = points[beside.argmax()]
        total = max(mass.sum(), 1.0)
        self._log_total = top + np.log(total)
        return mass / total

    @property
    def is_plain(self) -> bool:
        """Whether the grid resolves the density, and finds one mode and a total near 1."""
        # A grid that has found a smooth density does better than both limits.
        resolved = all(mass.max() < 0.4 for mass in self.masses) and abs(self._log_total) < 0.05
        return resolved and all(len(peaks) == 1 for peaks in self.peaks)

    def beyond(self, logpdf: PointMap) -> Array:
        """(d, 2): the probability beyond each bound, if the density fell on as it does there.

        Infinite where it does not fall, as at the edge of a support.
        """
        found = np.zeros(self.bounds.shape)
        for column, side in np.argwhere(np.isfinite(self.bounds)).tolist():
            bound, inward = self.bounds[column, side], slice(None, None, -1 if side else 1)
            x, nodes = self.nodes[column], list(self.nodes)
            nodes[column] = np.array([bound])
            face = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1)
            logs = logpdf(face.reshape(-1, len(nodes))).reshape(face.shape[:-1])
            with np.errstate(all="ignore"):
                mass = np.exp(logs + _log_volumes(nodes) - self._log_total)
                # The marginal density, from the bound inwards, in units of that at the bound.
                at_bound = mass.sum(where=np.isfinite(mass))
                rise = np.log(np.append(1.0, self._marginals[column][inward] / at_bound))
                depth = np.abs(np.append(bound, x[inward]) - bound)
                k = int(np.argmax(rise > 1))
                if at_bound > 0:
                    rate = (rise[k] - rise[k - 1]) / (depth[k] - depth[k - 1])
                    found[column, side] = at_bound / rate if k else np.inf
        return found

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


def _log_volumes(nodes: list[Array]) -> Array:
    """Of the cell round each node of a grid. An axis of one node has no extent."""
    widths = (np.log(np.gradient(x)) if len(x) > 1 else np.zeros(1) for x in nodes)
    return np.asarray(sum(np.meshgrid(*widths, indexing="ij", sparse=True)))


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
