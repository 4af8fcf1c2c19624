"""A model's sample as an array."""

import numpy as np

from ecore import pool
from ecore.maps.protocol import Maps
from ecore.samples._random import ModelSource
from ecore.types import Array

_CHUNK = 1 << 18


def draw(maps: Maps, n: int, seed: int, threads: int | None = None) -> Array:
    """The first n rows of the sample that the seed names."""
    source, sample = ModelSource(maps, n, seed), np.empty((n, maps.n_dim))

    def fill(start: int) -> None:
        source.read(start, sample[start : start + _CHUNK])

    for _ in pool.run(fill, range(0, n, _CHUNK), threads=threads):
        pass
    return sample
