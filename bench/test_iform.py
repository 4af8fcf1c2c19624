"""IFORM contours, and the start of a new process."""

import subprocess
import sys
from functools import partial

import numpy as np
from scipy import stats

import pyecx as ec

ALPHA = ec.exceedance_probability(50, 3)
FIRST_CONTOURS = """
import pyecx as ec
model, alpha = ec.presets.vanem2012(), ec.exceedance_probability(50, 3)
for method in ec.iform_contour, ec.isorm_contour, ec.ds_contour, ec.hd_contour:
    assert len(method(model, alpha).points)
"""


def on_the_sphere(contour):
    radii = np.linalg.norm(contour.model.to_normal(contour.points), axis=1)
    error = np.abs(radii - stats.norm.isf(contour.alpha)).max()
    assert error < 1e-8
    return f"radius within {error:.0e}"


def test_two_variables(race, virocon, virocon_vanem):
    theirs = partial(virocon.IFORMContour, virocon_vanem, ALPHA, n_points=360)

    def check(contour):
        error = np.abs(contour.points - theirs().coordinates).max()
        assert error < 1e-8
        return f"{error:.0e} from virocon"

    race(
        "IFORM, 360 points",
        partial(ec.iform_contour, ec.presets.vanem2012(), ALPHA, n_points=360),
        baseline=theirs,
        against="virocon",
        faster=10,
        aim=30,
        accuracy=check,
    )


def test_three_variables(race, virocon, virocon_wind_and_waves, wind_and_waves):
    race(
        "3-D IFORM, 2,000 points",
        partial(ec.iform_contour, wind_and_waves, ALPHA, n_points=2000),
        baseline=partial(virocon.IFORMContour, virocon_wind_and_waves, ALPHA, n_points=2000),
        against="virocon",
        faster=1000,
        accuracy=on_the_sphere,
    )


def test_a_million_points(race, wind_and_waves):
    run = partial(ec.iform_contour, wind_and_waves, ALPHA)
    race(
        "3-D IFORM, 10^6 points",
        partial(run, n_points=10**6),
        # Ten calls, because the best of many short timings is luckier than the best of long ones.
        baseline=lambda: [len(run(n_points=10**5).points) for _ in range(10)],
        against="10^5 points, mean of ten",
        scale=0.1,
        within=11,
        accuracy=on_the_sphere,
    )


def test_new_process(race, virocon):
    def python(code):
        return partial(subprocess.run, [sys.executable, "-P", "-c", code], check=True)

    python("import virocon")()
    race(
        "A new process, to its first four contours",
        python(FIRST_CONTOURS),
        baseline=python("import virocon"),
        against="import virocon",
        faster=3,
        aim=6,
    )
