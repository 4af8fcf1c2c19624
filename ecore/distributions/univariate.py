"""Quantiles of a distribution that has only a distribution function, written in Python."""

from collections.abc import Callable

import numpy as np

from ecore.distributions._family import Bracketed, PythonFamily
from ecore.types import Array, Indices

#: f(x, rows): a function's values at x, for the given rows of a batch of problems.
Rising = Callable[[Array, Indices], Array]


def invert(to_normal: Rising, logpdf: Rising, u: Array, lo: Array, hi: Array, x: Array) -> Array:
    """The x in [lo, hi] whose normal score is u, by Newton's method, starting at x."""

    def by_row(function: Rising) -> Callable[[Array, Array], Array]:
        return lambda x, rows: function(x, rows.astype(np.intp))

    family = PythonFamily([None, by_row(to_normal), by_row(logpdf)], 1)
    return Bracketed(family)("from_normal", u, [np.arange(len(u)), lo, hi, x])
