import io

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.text import Text

import pyecx as ec

SEA = ec.presets.vanem2012()
ALPHAS = [ec.exceedance_probability(years, 3) for years in (1, 20, 50)]
IFORM = ec.iform_contour(SEA, ALPHAS[2])
DATA = SEA.from_normal(np.random.default_rng(0).normal(size=(3000, 2)))


def normals(*names):
    return ec.HierarchicalModel({name: ec.Normal(0, 1) for name in names})


def axes(projection=None):
    return Figure().add_subplot(projection=projection)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def vertices(collection):
    return np.vstack([path.vertices for path in collection.get_paths()])


def test_a_contour_is_a_closed_line_on_labelled_axes():
    ax = axes()
    assert ec.plot.contours(IFORM, state_hours=3, ax=ax) is ax
    assert ax.get_xlabel() == "Zero-up-crossing period, tz (s)"
    assert ax.get_ylabel() == "Significant wave height, hs (m)"
    assert legend(ax) == ["IFORM, 50 years"]
    assert np.array_equal(
        ax.lines[0].get_xydata(), IFORM.points[[*range(len(IFORM.points)), 0], ::-1]
    )


def test_without_ax_a_new_figure_is_made():
    ax = ec.plot.contours(IFORM, x="hs", color="red", labels="_mine")
    assert ax.figure.number in pyplot.get_fignums()
    pyplot.close(ax.figure)
    assert np.array_equal(ax.lines[0].get_xydata()[:-1], IFORM.points)
    assert (ax.lines[0].get_color(), legend(ax)) == ("red", [" _mine"])


def test_every_ring_is_drawn_and_none_is_joined_to_another():
    ring = ec.iform_contour(normals("a", "b"), 0.01).points
    both = ec.Contour("hd", 0.01, ("a", "b"), np.vstack([ring, ring + 9]), parts=[ring, ring + 9])
    line = ec.plot.contours(both, ax=axes()).lines[0].get_xydata()
    steps = np.linalg.norm(np.diff(line, axis=0), axis=1)
    assert np.nansum(steps) == pytest.approx(4 * np.pi * np.linalg.norm(ring[0]), rel=1e-4)


def test_many_contours_can_be_told_apart():
    contours = ec.iform_contour(SEA, ALPHAS) + ec.isorm_contour(SEA, ALPHAS)
    ax = ec.plot.contours(contours, state_hours=3, ax=axes())
    assert legend(ax) == ["IFORM", "ISORM", "1 year", "20 years", "50 years"]
    assert len({(line.get_color(), str(line._unscaled_dash_pattern)) for line in ax.lines[:6]}) == 6
    for family in (ec.iform_contour(SEA, 10.0 ** -np.arange(1, 8)), [IFORM, IFORM]):
        lines = ec.plot.contours(family, ax=axes()).lines
        assert len({tuple(line.get_color()) for line in lines}) == len(family)


def test_layers_keep_the_axes_whatever_their_column_order():
    ax = ec.plot.contours(IFORM, x="hs", ax=axes())
    ec.plot.contours(IFORM.project("tz", "hs"), ax=ax)
    conditions = ec.design_conditions(IFORM, 5)
    ec.plot.design_conditions(conditions, ax=ax)
    assert np.array_equal(ax.lines[1].get_xydata()[-2::-1], IFORM.points)
    assert np.array_equal(ax.lines[2].get_xydata(), conditions.points)
    other = ec.iform_contour(normals("a", "b"), 0.01)
    with pytest.raises(ValueError, match=r"ax shows .* x="):
        ec.plot.contours(other, ax=ax)
    assert ec.plot.contours(other, x="b", ax=ax).get_xlabel() == "b"


def test_the_contour_of_a_bare_array_goes_by_position():
    bare = ec.ds_contour(DATA, 0.1)
    together = ec.plot.contours([bare, IFORM], ax=axes())
    layered = ec.plot.contours(bare, ax=ec.plot.contours(IFORM, ax=axes()))
    for line in (together.lines[0], layered.lines[1]):
        assert np.array_equal(line.get_xydata()[:-1, ::-1], bare.points)
    assert bare.names == ("x1", "x2")


@pytest.mark.parametrize(
    "data",
    [
        DATA,
        DATA.tolist(),
        np.vstack([DATA, [np.nan, 1.0]]),
        {"tz": DATA[:, 1], "hs": DATA[:, 0]},
        pd.DataFrame({"note": "text", "tz": DATA[:, 1], "hs": DATA[:, 0]}),
    ],
)
def test_markers_are_real_observations_that_stand_for_all(data):
    ax = ec.plot.contours(IFORM, data, ax=axes())
    markers = np.asarray(ax.collections[0].get_offsets())[:, ::-1]
    assert set(map(tuple, markers)) <= set(map(tuple, DATA))
    assert markers[:, 0].max() == DATA[:, 0].max()
    assert ax.collections[0].get_array().sum() == 3000
    assert "3,000 observations" in legend(ax)


def test_density_shades_end_on_their_levels():
    ax = ec.plot.density(normals("a", "b"), levels=[1e-3, 1e-2], colorbar=False, ax=axes())
    radii = np.linalg.norm(ax.collections[0].get_paths()[0].vertices, axis=1)
    exact = np.sqrt(-2 * np.log(2 * np.pi * np.array([1e-2, 1e-3])))
    assert [radii.min(), radii.max()] == pytest.approx(exact, rel=1e-3)


def test_density_under_contours_keeps_the_view():
    view = ec.plot.contours(IFORM, ax=axes()).axis()
    ax = ec.plot.contours(IFORM, density=SEA, ax=axes())
    assert ax.axis() == pytest.approx(view)
    assert ax.figure.axes[1].get_ylabel() == "Probability density"


def test_one_variable():
    model = normals("a")
    contour = ec.isorm_contour(model, 0.05)
    ax = ec.plot.contours(contour, DATA[:, 0] - 3, density=model, ax=axes())
    ends, curve = ax.lines
    assert np.unique(ends.get_xdata()) == pytest.approx([-1.959964, 1.959964])
    x, y = curve.get_xydata().T
    assert y == pytest.approx(np.exp(-x * x / 2) / np.sqrt(2 * np.pi))


@pytest.mark.parametrize(
    "response", [lambda hs, tz: hs + 0.5 * tz, lambda hs, tz: max(hs + 0.5 * tz, 0.0)]
)
def test_the_failure_surface_is_where_the_response_equals_the_capacity(response):
    ax = ec.plot.contours(IFORM, ax=axes())
    view = ax.axis()
    ec.plot.failure_surface(response, 18, ax=ax)
    shade, line = (vertices(layer) @ [0.5, 1] for layer in ax.collections)
    assert line == pytest.approx(18)
    assert shade.min() == pytest.approx(18)
    assert ax.axis() == pytest.approx(view)
    ec.plot.failure_surface(response, 99, ax=ax)
    assert legend(ax)[1:] == ["Response = 18", "Response = 99 (out of view)"]


def test_polar_shows_magnitude_against_direction():
    model = ec.HierarchicalModel({"hs_x": ec.Normal(1, 2), "hs_y": ec.Normal(0, 1)})
    contour = ec.iform_contour(model, 1e-3)
    ax = ec.plot.polar(contour, compass=True, ax=axes("polar"))
    angle, radius = ax.lines[0].get_xydata()[:-1].T
    assert radius * np.exp(1j * angle) == pytest.approx(contour.points @ [1, 1j])
    assert (ax.get_theta_direction(), ax.get_theta_offset()) == (-1, np.pi / 2)
    assert ax.get_xlabel() == "Significant wave height, hs (m)"
    ec.plot.failure_surface(np.hypot, 5, ax=ax)
    assert vertices(ax.collections[1])[:, 1] == pytest.approx(5)


def test_surface_and_slices():
    contour = ec.iform_contour(normals("wind_speed", "hs", "tz"), 1e-3, n_points=200)
    ax = ec.plot.surface(contour, contour.points / 2, ax=axes("3d"))
    labels = ax.get_xlabel(), ax.get_ylabel(), ax.get_zlabel()
    assert labels == ("wind_speed (m/s)", "hs (m)", "tz (s)")
    assert len(ax.collections[1].get_facecolor()) == len(contour.faces)
    ax = ec.plot.slices(contour, "wind_speed", ax=axes())
    assert legend(ax) == [f"{value} m/s" for value in range(-3, 4)]
    for value, line in zip(range(-3, 4), ax.lines, strict=True):
        assert np.hypot(*line.get_xydata().T) == pytest.approx(
            np.sqrt(contour.radius**2 - value**2)
        )
    with pytest.raises(ValueError, match="slice at hs = 9 is empty"):
        ec.plot.slices(contour, "hs", [0, 9], ax=axes())


@pytest.mark.parametrize("parse_math", [True, False])
def test_names_are_shown_letter_for_letter(parse_math):
    names = (r"$\bad{$", "cost in $ or $", r"a\$_b^2")
    contour = ec.iform_contour(normals(*names), 0.01, n_points=50)
    with mpl.rc_context({"text.parse_math": parse_math}):
        figure = ec.plot.overview(contour, figure=Figure())
        ec.plot.slices(contour, names[0], [0], ax=figure.add_subplot())
        ec.plot.contours(contour.project(*names[:2]), labels=names[0], ax=figure.add_subplot())
        with mpl.rc_context({"svg.fonttype": "none"}):
            figure.set_layout_engine("none")
            figure.savefig(picture := io.StringIO(), format="svg")
    assert len(figure.axes) == 6
    labelled = [text for text in figure.findobj(Text) if "$" in text.get_text()]
    assert sum(picture.getvalue().count(f">{name}</text>") for name in names) == len(labelled) == 15


BALL = ec.iform_contour(normals("a", "b", "c"), 0.01, n_points=20)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ec.plot.contours([]), ValueError, "at least one contour"),
        (lambda: ec.plot.contours(DATA), TypeError, "must be a Contour"),
        (lambda: ec.plot.contours([IFORM, BALL]), ValueError, "share their variables"),
        (lambda: ec.plot.contours(BALL), ValueError, "slice or project"),
        (lambda: ec.plot.contours(IFORM, DATA.T), ValueError, r"shape \(n, 2\)"),
        (lambda: ec.plot.contours(IFORM, {"hs": [1]}), ValueError, "column 'tz'"),
        (lambda: ec.plot.contours(IFORM, "buoy.txt"), TypeError, "data must be a record"),
        (lambda: ec.plot.contours(IFORM, x="tp"), ValueError, "x must be one of"),
        (lambda: ec.plot.contours(IFORM, labels=["a", "b"]), ValueError, "labels must name"),
        (lambda: ec.plot.contours(IFORM, density=normals("a")), ValueError, "density must be"),
        (lambda: ec.plot.contours(IFORM, ax=Figure()), TypeError, "ax must be"),
        (lambda: ec.plot.density(SEA, levels=[2, 1]), ValueError, "ascending"),
        (lambda: ec.plot.density(SEA, bounds={"hs": (0, 1)}), ValueError, "bounds must map 'tz'"),
        (lambda: ec.plot.failure_surface(np.hypot, 1), ValueError, "bounds must be given"),
        (lambda: ec.plot.polar(IFORM, ax=axes()), ValueError, "'polar' projection"),
        (lambda: ec.plot.surface(IFORM), ValueError, "three variables"),
        (lambda: ec.plot.slices(BALL, "z"), ValueError, "name must be one of"),
    ],
)
def test_bad_arguments_leave_no_empty_figure_behind(call, error, message):
    before = pyplot.get_fignums()
    with pytest.raises(error, match=message):
        call()
    assert pyplot.get_fignums() == before


def test_a_failure_surface_of_swapped_arguments_warns():
    with pytest.warns(ec.AccuracyWarning, match="names its arguments"):
        ec.plot.failure_surface(lambda tz, hs: hs / tz, 1, bounds={"hs": (0, 9), "tz": (2, 9)})
