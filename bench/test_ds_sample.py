"""DS contours and exceedance counts on a user's array of 10^8 rows."""

import numpy as np
import pytest

import pyecx as ec

N = 10**8


@pytest.fixture(scope="module")
def sea_states():
    return ec.presets.vanem2012().sample(N, seed=1)


def against_numpy(x):
    def check(contour):
        picks = np.linspace(1, len(contour.offsets) - 2, 3).astype(int)
        wanted = [np.quantile(x @ u, 1 - contour.alpha) for u in contour.directions[picks]]
        error = np.abs(contour.offsets[picks] - wanted).max()
        assert error < 1e-8
        return f"{error:.0e} from np.quantile"

    return check


@pytest.mark.parametrize(("order", "within", "aim"), [("random", 2, 1.3), ("sorted", 4, 2)])
def test_far_tail(race, sea_states, order, within, aim):
    x = sea_states[np.argsort(sea_states[:, 0])] if order == "sorted" else sea_states
    race(
        f"DS, 10^8 x 2 array, {order} rows, alpha 1e-6, 360 directions",
        lambda: ec.ds_contour(x, 1e-6, directions=360),
        baseline=x.max,
        against="x.max()",
        within=within,
        aim=aim,
        memory=100,
        accuracy=against_numpy(x),
    )


def test_large_alpha(race, sea_states):
    race(
        "DS, 10^8 x 2 array, alpha 0.1, 360 directions",
        lambda: ec.ds_contour(sea_states, 0.1, directions=360),
        baseline=lambda: np.quantile(sea_states @ [0.6, 0.8], 0.9),
        against="NumPy, one direction x 360",
        scale=360,
        faster=100,
        aim=400,
        memory=500,
        accuracy=against_numpy(sea_states),
    )


@pytest.mark.parametrize("method", ["iform", "ds", "hd"])
def test_count_outside(race, sea_states, method):
    contour = getattr(ec, f"{method}_contour")(ec.presets.vanem2012(), 1e-6)

    def check(estimate):
        outside = sum(np.sum(~contour.contains(part)) for part in np.split(sea_states, 100))
        assert round(estimate.value * N) == outside
        return "equals contains()"

    race(
        f"total_exceedance of 10^8 points, {method.upper()} contour",
        lambda: ec.total_exceedance(contour, sea_states),
        baseline=sea_states.max,
        against="x.max()",
        within=5,
        accuracy=check,
    )


def test_three_variables(race, wind_and_waves):
    x = wind_and_waves.sample(N, seed=1)
    race(
        "DS, 10^8 x 3 array, alpha 1e-6, 1,000 directions",
        lambda: ec.ds_contour(x, 1e-6, directions=1000),
        baseline=x.max,
        against="x.max()",
        within=15,
        memory=200,
        accuracy=against_numpy(x),
    )
