"""Slices and projections, beside the time that the contour itself takes."""

import numpy as np
import pytest

import pyecx as ec


@pytest.fixture
def build(wind_and_waves):
    return lambda: ec.iform_contour(wind_and_waves, 1e-5, n_points=10_000)


@pytest.mark.parametrize(("name", "value", "within"), [("wind_speed", 15.0, 3), ("tz", 8.0, None)])
def test_slice(race, build, name, value, within):
    contour = build()

    def accuracy(section):
        points = np.insert(section.points, contour.names.index(name), value, axis=1)
        radii = np.linalg.norm(contour.model.to_normal(points), axis=1)
        off = np.abs(radii - contour.radius).max()
        assert off < 1e-6
        return f"off the surface by {off:.0e} in u"

    race(
        f"Slice of a 3-D IFORM contour at one {name}",
        lambda: contour.slice(**{name: value}),
        baseline=build,
        against="its 10,000 points",
        within=within,
        accuracy=accuracy,
    )


def test_projection(race, build):
    contour = build()
    race(
        "Projection of a 3-D IFORM contour on hs and tz",
        lambda: contour.project("hs", "tz"),
        baseline=build,
        against="its 10,000 points",
    )
