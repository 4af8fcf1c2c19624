"""What each vector path gains over the portable one."""

import numpy as np
import pytest

import pyecx as ec
from ecore.simd import _vector


def full_estimator_on(path):
    before = _vector.current_path()
    _vector.use_path(path)
    try:
        model = ec.presets.vanem2012()
        return ec.ds_contour(model, 1e-6, n_samples=10**8, estimator="full", directions=72, seed=1)
    finally:
        _vector.use_path(before)


@pytest.fixture(scope="module")
def portable(timer):
    """Its time, and its contour."""
    contours = []
    return timer(lambda: contours.append(full_estimator_on("portable"))), contours[0]


@pytest.mark.parametrize("path", _vector.available_paths()[1:])
def test_path(race, portable, path):
    seconds, plain = portable

    def check(contour):
        error = np.abs(contour.offsets - plain.offsets).max()
        assert error < 1e-9
        return f"{error:.0e} from the portable path"

    race(
        f"DS, 10^8 samples, full, {path} path",
        lambda: full_estimator_on(path),
        baseline=seconds,
        against="portable path",
        accuracy=check,
    )
