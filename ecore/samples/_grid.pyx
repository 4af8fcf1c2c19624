"""A regular grid over a box, with one more bin at each end of an axis for all that lies beyond."""

import numpy as np


cdef class Grid:
    """`bins` counts those end bins too. Bin k of an axis starts at origin + k / scale."""

    def __init__(self, lower, upper, bins):
        self.bins = np.asarray(bins)
        self.scale = (self.bins - 2) / (upper - lower)
        self.origin = lower - 1 / self.scale
        self.__setstate__((self.origin, self.scale, self.bins))

    def __reduce__(self):
        return _blank, (), (self.origin, self.scale, self.bins)

    def __setstate__(self, state):
        self.origin, self.scale, self.bins = state
        for j, (origin, scale, bins) in enumerate(zip(*state)):
            self.layout.origin[j], self.layout.scale[j], self.layout.bins[j] = origin, scale, bins

    def points(self, counts, double shift):
        """The points `shift` bins past the first `counts` bin starts of the leading axes."""
        k = len(counts)
        steps = np.indices(counts).reshape(k, np.prod(counts, dtype=np.intp)).T
        return self.origin[:k] + (steps + shift) / self.scale[:k]


def _blank():
    return Grid.__new__(Grid)
