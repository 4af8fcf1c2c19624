"""Panels for integrals over a model's first standard normal variable, u1.

They form one binary tree, which all half-planes share, so the model's lines are set up once a node.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecore.maps.fibres import Fibres
from ecore.maps.protocol import UndefinedError
from ecore.simd._vector import ndtr, ndtri
from ecore.tables import chebyshev
from ecore.types import Array

Index = NDArray[np.intp]

_N = 17
#: Columns: the integral, the last three coefficients of the series and four from its middle.
RULES = np.column_stack(
    [chebyshev.weights(_N), chebyshev.transform(_N)[:, [16, 15, 14, 9, 8, 7, 6]]]
).copy(order="C")
#: The share of alpha that may be left out: a hundredth of the integral's tolerance.
NEGLIGIBLE = 2e-9
#: The share of alpha in which the model may be undefined.
_UNDEFINED = 1e-4
#: Every half-plane starts with these, so more would slow down even the easy ones.
_MOST_FIRST_PANELS = 200
#: Room for these is made at once: 360 directions of a sea-state model need about as many.
_USUAL_PANELS = 128
#: Three generations of a panel's descendants, as shares of it.
_FAMILY_STARTS = np.concatenate([np.arange(k) / k for k in (2, 4, 8)])
_FAMILY_WIDTHS = np.concatenate([np.full(k, 1 / k) for k in (2, 4, 8)])


def _density(u: Array) -> Array:
    return np.exp(-0.5 * u * u) / np.sqrt(2 * np.pi)


class Panels:
    """`table` is (panels, rows, nodes). Its rows are the normal density times the panel's width,
    the four of `Fibres.lines`, the parameters of `family`, and the model's first variable. `child`
    is a panel's first half."""

    def __init__(self, fibres: Fibres, alpha: float) -> None:
        self.fibres = fibres
        reach = float(np.ceil(-2 * ndtri(NEGLIGIBLE * alpha)) / 2)
        self.lost = self._undefined_mass(reach, alpha) + 2 * float(ndtr(-reach))
        self.lo, self.width = np.empty(0), np.empty(0)
        self.family, self._parameters = fibres.conditional()
        self.table = np.empty((_USUAL_PANELS, 6 + self.family.n_parameters, _N))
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
        a = self.fibres.first(u.ravel())
        start, stop = len(self.lo), len(self.lo) + len(lo)
        if stop > len(self.table):
            self.table, full = np.empty((2 * stop, *self.table.shape[1:])), self.table
            self.table[:start] = full[:start]
        rows = _density(u) * width[:, None], *self.fibres.lines(a), *self._parameters(a), a
        for k, row in enumerate(rows):
            self.table[start:stop, k] = row.reshape(u.shape)
        self.lo, self.width = np.concatenate([self.lo, lo]), np.concatenate([self.width, width])
        self.child = np.concatenate([self.child, np.full(len(lo), -1)])
        return np.arange(start, stop)

    def halve(self, panels: ArrayLike) -> None:
        """Make sure that these panels have halves."""
        (new,) = ((np.bincount(panels, minlength=len(self.lo)) > 0) & (self.child < 0)).nonzero()
        if not len(new):
            return
        # A call costs more than its points, so the next generations come with it.
        lo = self.lo[new, None] + self.width[new, None] * _FAMILY_STARTS
        added = self._add(lo.ravel(), (self.width[new, None] * _FAMILY_WIDTHS).ravel())
        added = added.reshape(lo.shape)
        self.child[new], self.child[added[:, : lo.shape[1] // 2 - 1]] = added[:, 0], added[:, 2::2]

    def _follow_model(self, panels: Index, alpha: float) -> Index:
        """Halve panels until no bend of the model's ridge can hide between two nodes."""
        kept = np.empty(0, np.intp)
        while len(panels):
            u = (self.lo[panels, None] + self.width[panels, None] * chebyshev.nodes(_N)).ravel()
            a = self.table[panels, -1]
            t = self.fibres.locate(np.tile(u, 3), np.repeat([-1.0, 0.0, 1.0], len(u)))[1]
            low, mid, high = t.reshape(3, -1, _N)
            share = (a[:, 1:-1] - a[:, :-2]) / (a[:, 2:] - a[:, :-2])
            bend = np.abs(mid[:, :-2] + share * (mid[:, 2:] - mid[:, :-2]) - mid[:, 1:-1])
            coarse = (bend > 0.15 * (high - low)[:, 1:-1]).any(axis=1)
            coarse |= (np.diff(a) > self.fibres.longest_step).any(axis=1)
            coarse &= self.width[panels] > 1e-3
            coarse |= self._hides_a_mode(panels, alpha)
            coarse &= self.table[panels, 0].max(axis=1) > 1e-6 * alpha
            coarse &= len(kept) + len(panels) + coarse.sum() <= _MOST_FIRST_PANELS
            kept = np.append(kept, panels[~coarse])
            if not coarse.any():
                break
            self.halve(panels[coarse])
            panels = (self.child[panels[coarse], None] + np.arange(2)).ravel()
        return kept

    def _hides_a_mode(self, panels: Index, alpha: float) -> NDArray[np.bool_]:
        """A mode between two nodes shifts the quantiles beyond it, so their series stalls."""
        a = self.table[panels, -1]
        stall = np.abs((a - a[:, :1]) @ RULES[:, 1:4]).sum(axis=1)
        span, rounding = a[:, -1] - a[:, 0], 1e-14 * np.abs(a).max(axis=1)
        matters = np.maximum(1e-4 * alpha / self.table[panels, 0].max(axis=1), 1e-9)
        return (stall > matters * span + rounding) & (self.width[panels] > 1e-6)
