"""The directional model, whose Rosenblatt transform is numerical, and the quadrature estimator."""

import numpy as np
import pytest

import pyecx as ec

ALPHA = ec.exceedance_probability(1, 3)


def four_contours():
    # A new model each time, so that its tables and integrals are part of the cost.
    model = ec.cartesian(ec.presets.mackay2021_directional())
    methods = ec.iform_contour, ec.isorm_contour, ec.ds_contour, ec.hd_contour
    return [method(model, ALPHA) for method in methods]


def test_four_contours(race, virocon, virocon_vanem):
    def accuracy(contours):
        error = contours[-1].density_level / 2.44848e-5 - 1
        assert abs(error) < 1e-3
        assert np.hypot(*contours[0].points.T).max() == pytest.approx(8.59, abs=0.01)
        return f"HD level off by {abs(error):.0e}"

    race(
        "Directional model, four 1-year contours",
        four_contours,
        baseline=lambda: virocon.HighestDensityContour(virocon_vanem, ALPHA),
        against="one default virocon HD",
        faster=4,
        accuracy=accuracy,
    )
