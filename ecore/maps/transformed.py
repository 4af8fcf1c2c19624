"""The maps of variables x, where a model is given for z = forward(x)."""

import numpy as np

from ecore.maps.protocol import Maps
from ecore.types import Array, PointMap


def monotone_signs(base: Maps, backward: PointMap) -> Array | None:
    """Whether each x rises (1) or falls (-1) with its own z.

    None unless every x is monotone in its own z and reads no later one.
    """
    d = base.n_dim
    u = np.random.default_rng(0).uniform(-4, 4, (256, d))
    signs = np.empty(d)
    with np.errstate(all="ignore"):
        x = backward(base.from_normal(u))
        for i, step in enumerate(np.eye(d) / 8):
            moved = backward(base.from_normal(u + step))
            known = np.isfinite(x + moved).all(axis=1)
            rise = np.unique(np.sign(moved - x)[known, i])
            if len(rise) != 1 or not np.allclose(moved[known, :i], x[known, :i], 1e-12, 0):
                return None
            signs[i] = rise[0]
    return signs if signs.all() else None


class TransformedMaps(Maps):
    """With `monotone_signs`, the Rosenblatt transform of x is that of z, up to those signs.

    Without them, only `logpdf` and `transport` hold. `backward` is the inverse of `forward`, and
    `jacobian(x)` the determinant of its derivative.
    """

    def __init__(
        self, base: Maps, forward: PointMap, backward: PointMap, jacobian: PointMap, signs: Array
    ) -> None:
        self.base, self.signs = base, signs
        self.forward, self.backward, self.jacobian = forward, backward, jacobian
        self.n_dim, self.order = base.n_dim, base.order

    def from_normal(self, u: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.backward(self.base.from_normal(u * self.signs))

    def _forward(self, x: Array) -> tuple[Array, np.ndarray]:
        """z, and which values of x are real: a formula in tz**2 also takes a negative tz."""
        with np.errstate(all="ignore"):
            z = self.forward(x)
            return z, np.isfinite(z) & np.isclose(self.backward(z), x, rtol=1e-6, atol=1e-12)

    def to_normal(self, x: Array) -> Array:
        z, real = self._forward(x)
        u = self.base.to_normal(z) * self.signs
        middle = self.from_normal(np.zeros((1, self.n_dim)))
        return np.where(real, u, np.copysign(np.inf, x - middle))

    def logpdf(self, x: Array) -> Array:
        z, real = self._forward(x)
        with np.errstate(all="ignore"):
            logs = self.base.logpdf(z)
            inside = real.all(axis=1) & (logs != -np.inf)
            return np.where(inside, logs + np.log(np.abs(self.jacobian(x))), -np.inf)
