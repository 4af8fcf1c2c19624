import numpy as np
import pytest
from matplotlib.figure import Figure

import pyecx as ec
from pyecx.plot._storms import storm_diagnostics


@pytest.fixture(scope="module")
def record():
    return ec.presets.example_record(years=5)


def test_the_panels_show_the_contours_own_fits(record):
    contour = ec.direct_iform_contour(record, return_period=10, directions=4)
    hs, _, tz, _, threshold, shape, value = storm_diagnostics(contour, figure=Figure()).axes
    for ax, name, row in ((hs, "hs", 0), (tz, "tz", 1)):
        storms, fit, _ = ax.lines
        assert len(storms.get_ydata()) == contour.n_storms[row]
        assert storms.get_ydata()[0] == record[name].max()
        at_ten = np.interp(np.log(10), np.log(fit.get_xdata()), fit.get_ydata())
        assert at_ten == pytest.approx(contour.offsets[row], rel=1e-3)
    mean, deviation = record["hs"].mean(), record["hs"].std()
    assert mean + deviation * threshold.lines[0].get_ydata()[0] == pytest.approx(
        contour.thresholds[0]
    )
    assert mean + deviation * value.lines[0].get_ydata()[0] == pytest.approx(contour.offsets[0])
    assert shape.lines[1].get_ydata()[:180:45] == pytest.approx(contour.shapes)


def test_more_variables_are_shown_in_a_plane_and_names_stay_text(record):
    table = record.to_frame()[["hs", "tz", "wind_speed"]].rename(columns={"tz": r"$\bad$"})
    contour = ec.direct_iform_contour(table, return_period=10, directions=20)
    figure = storm_diagnostics(contour, variables=["wind_speed", r"$\bad$"], figure=Figure())
    figure.draw_without_rendering()
    assert figure.axes[0].get_ylabel() == "wind_speed (m/s)"
    with pytest.raises(TypeError, match="not a slice"):
        storm_diagnostics(contour.project("hs", "wind_speed"))
    with pytest.raises(ValueError, match="must be two of"):
        storm_diagnostics(contour, variables=["hs"])
