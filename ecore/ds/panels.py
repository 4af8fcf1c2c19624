"""The probability of many half-planes under one two-variable model.

On each line of a `Fibres` family the probability of a half-plane is a normal tail, so one integral
over u1 is left. It is adaptive, on panels from one binary tree that all half-planes share.
"""

import numpy as np
from numpy.typing import NDArray

from ecore.maps.fibres import Fibres
from ecore.maps.protocol import UndefinedError
from ecore.simd._vector import ndtr, ndtri
from ecore.tables import chebyshev
from ecore.types import Array

Index = NDArray[np.intp]

_N = 17
# Columns: the integral, the last three coefficients of the series and three from its middle.
_RULES = np.vstack([chebyshev.weights(_N), chebyshev.transform(_N).T[[16, 15, 14, 9, 8, 7]]])
_NEGLIGIBLE = 2e-9  # of alpha
_UNDEFINED = 1e-4  # the share of alpha in which the model may be undefined
_SAFETY = 5.0  # at a kink, a panel's estimate can be half its error
_CHUNK = 448  # panels whose temporaries stay in cache
_MOST_FIRST_PANELS = 200
_MOST_PANELS = 2000  # for one half-plane


def _density(u: Array) -> Array:
    return np.exp(-0.5 * u * u) / np.sqrt(2 * np.pi)


class Tree:
    """Panels of u1, with the model's first variable at their nodes."""

    def __init__(self, fibres: Fibres, alpha: float) -> None:
        self.fibres = fibres
        reach = float(np.ceil(-2 * ndtri(_NEGLIGIBLE * alpha)) / 2)
        self.lost = self._undefined_mass(reach, alpha) + 2 * float(ndtr(-reach))
        self.lo, self.width = np.empty(0), np.empty(0)
        self.u, self.a, self.weight = (np.empty((0, _N)) for _ in range(3))
        self.child = np.empty(0, np.intp)
        edges = np.linspace(-reach, reach, int(reach) + 1)
        self.first = self._follow_model(self._add(edges[:-1], np.diff(edges)), alpha)

    def _undefined_mass(self, reach: float, alpha: float) -> float:
        u, step = np.linspace(-reach, reach, 201, retstep=True)
        a, t = self.fibres.locate(u, np.zeros_like(u))
        bad = u[np.isnan(a) | np.isnan(t)]
        mass = float(_density(bad).sum() * step)
        if mass > _UNDEFINED * alpha:
            bad = bad[np.argsort(np.abs(bad))]
            raise UndefinedError(self.fibres.columns(bad, np.zeros_like(bad)))
        return mass

    def _add(self, lo: Array, width: Array) -> Index:
        u = lo[:, None] + width[:, None] * chebyshev.nodes(_N)
        a = self.fibres.first(u.ravel()).reshape(u.shape)
        added = np.arange(len(self.lo), len(self.lo) + len(lo))
        self.lo, self.width = np.append(self.lo, lo), np.append(self.width, width)
        self.u, self.a = np.vstack([self.u, u]), np.vstack([self.a, a])
        self.weight = np.vstack([self.weight, _density(u) * width[:, None]])
        self.child = np.append(self.child, np.full(len(lo), -1))
        return added

    def halves(self, panels: Index) -> Index:
        """The two halves of each panel, side by side."""
        new = np.flatnonzero((np.bincount(panels, minlength=len(self.lo)) > 0) & (self.child < 0))
        if len(new):
            half = self.width[new] / 2
            lo = np.column_stack([self.lo[new], self.lo[new] + half])
            added = self._add(lo.ravel(), np.repeat(half, 2))
            self.child[new] = added[::2]
        return (self.child[panels][:, None] + np.arange(2)).ravel()

    def _follow_model(self, panels: Index, alpha: float) -> Index:
        """Halve panels until no bend of the model's ridge can hide between two nodes."""
        kept = np.empty(0, np.intp)
        while len(panels):
            u, a = self.u[panels].ravel(), self.a[panels]
            t = self.fibres.locate(np.tile(u, 3), np.repeat([-1.0, 0.0, 1.0], len(u)))[1]
            low, mid, high = t.reshape(3, -1, _N)
            share = (a[:, 1:-1] - a[:, :-2]) / (a[:, 2:] - a[:, :-2])
            bend = np.abs(mid[:, :-2] + share * (mid[:, 2:] - mid[:, :-2]) - mid[:, 1:-1])
            coarse = (bend > 0.15 * (high - low)[:, 1:-1]).any(axis=1)
            coarse |= (np.diff(a) > self.fibres.longest_step).any(axis=1)
            coarse &= self.width[panels] > 1e-3
            coarse |= self._hides_a_mode(panels, alpha)
            coarse &= self.weight[panels].max(axis=1) > 1e-6 * alpha
            coarse &= len(kept) + len(panels) + coarse.sum() <= _MOST_FIRST_PANELS
            kept = np.append(kept, panels[~coarse])
            panels = self.halves(panels[coarse])
        return kept

    def _hides_a_mode(self, panels: Index, alpha: float) -> NDArray[np.bool_]:
        """A mode between two nodes shifts the quantiles beyond it, so their series stalls."""
        a = self.a[panels]
        stall = np.abs(np.einsum("pn,rn->pr", a - a[:, :1], _RULES[1:4])).sum(axis=1)
        span, rounding = a[:, -1] - a[:, 0], 1e-14 * np.abs(a).max(axis=1)
        matters = np.maximum(1e-4 * alpha / self.weight[panels].max(axis=1), 1e-9)
        return (stall > matters * span + rounding) & (self.width[panels] > 1e-6)


class HalfPlanes:
    """P(x @ direction > offset) for a batch of directions, each with a mesh that it keeps."""

    def __init__(self, tree: Tree, directions: Array, alpha: float, rtol: float) -> None:
        self.tree, self.directions, self.alpha, self.rtol = tree, directions, alpha, rtol
        self.owner = np.repeat(np.arange(len(directions)), len(tree.first))
        self.panel = np.tile(tree.first, len(directions))

    def _integrate(self, owner: Index, panel: Index, offsets: Array) -> Array:
        """Each panel's part of the probability, and its error."""
        result = np.empty((2, len(panel)))
        for start in range(0, len(panel), _CHUNK):
            at = slice(start, start + _CHUNK)
            result[:, at] = self._chunk(owner[at], panel[at], offsets)
        return result

    def _chunk(self, owner: Index, panel: Index, offsets: Array) -> tuple[Array, Array]:
        tree = self.tree
        a = tree.a[panel]
        intercept, slope = tree.fibres.project(a, self.directions[owner])
        t = np.clip((offsets[owner, None] - intercept) / slope, -1e150, 1e150)
        z = tree.fibres.probit(a.ravel(), t.ravel()).reshape(a.shape)
        inner = np.fmax(ndtr(z * np.copysign(1.0, -slope)), 0.0)  # undefined places count as empty
        sums = np.abs(np.einsum("pn,rn->rp", inner * tree.weight[panel], _RULES))
        last, middle = sums[1:4].sum(axis=0), sums[4:].sum(axis=0)
        # Where the series falls fast, the integral is far better than its last terms.
        return sums[0], last * np.clip(8 * last / (middle + 1e-300), 0.03, 1.0)

    def __call__(self, which: Index, offsets: Array) -> tuple[Array, Array]:
        """The probabilities and their errors for the directions `which`; others are forgotten.

        A probability far from alpha is computed loosely. Once one exceeds alpha, later offsets
        must be larger, since the panels that were empty there are dropped.
        """
        m = len(self.directions)
        wanted = np.zeros(m, bool)
        wanted[which] = True
        owner, panel = self.owner[wanted[self.owner]], self.panel[wanted[self.owner]]
        value, error = self._integrate(owner, panel, offsets)
        while True:
            total = np.bincount(owner, value, m).astype(np.float64)
            allowed = np.maximum(self.rtol * self.alpha, 1e-3 * np.abs(total - self.alpha))
            allowed[np.bincount(owner, minlength=m) > _MOST_PANELS] = np.inf
            bad = (error > allowed[owner] / 2) & (self.tree.width[panel] > 1e-13)
            if not bad.any():
                break
            new_owner, new_panel = np.repeat(owner[bad], 2), self.tree.halves(panel[bad])
            if len(new_panel) < 40:  # a round costs more than its points, so take a longer stride
                new_owner, new_panel = np.repeat(new_owner, 2), self.tree.halves(new_panel)
            fresh = (new_owner, new_panel, *self._integrate(new_owner, new_panel, offsets))
            owner, panel, value, error = (
                np.concatenate([old[~bad], new])
                for old, new in zip((owner, panel, value, error), fresh, strict=True)
            )
        errors = (
            _SAFETY * np.bincount(owner, error, m) + self.tree.lost + 10 * _NEGLIGIBLE * self.alpha
        )
        keep = (value + error > _NEGLIGIBLE * self.alpha) | (total - errors < self.alpha)[owner]
        self.owner, self.panel = owner[keep], panel[keep]
        return total[which], errors[which]
