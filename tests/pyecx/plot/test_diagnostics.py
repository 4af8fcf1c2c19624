import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import pyecx as ec
from pyecx.dependence import Linear

TRUTH = ec.presets.vanem2012()
SEAS = TRUTH.from_normal(np.random.default_rng(1).standard_normal((5000, 2)))


def panels(model, data, **options):
    figure = ec.plot.diagnostics(model, data, figure=Figure(), **options)
    return {ax.get_title(): ax for ax in figure.axes}


def test_quantiles_and_curves_are_those_of_the_fit():
    model = ec.fit(SEAS, "dnv-hs-tz", warn=False)
    found = panels(model, SEAS)
    assert len(found) == 4
    for i, name in enumerate(model.names):
        modelled, observed = found[f"Q-Q plot of {name}"].lines[0].get_data()
        assert observed[-5:].tolist() == np.sort(SEAS[:, i])[-5:].tolist()
        assert np.median(np.abs(modelled / observed - 1)) < 0.02
    curve, estimates = found["sigma of tz (LogNormal)"].lines
    np.testing.assert_allclose(curve.get_ydata(), model.variables["tz"].sigma(curve.get_xdata()))
    for centre, sigma in estimates.get_xydata():
        assert sigma == pytest.approx(np.log(SEAS[abs(SEAS[:, 0] - centre) < 0.25, 1]).std())


def test_a_model_that_was_not_fitted_gets_slice_estimates_too():
    _, estimates = panels(TRUTH, SEAS)["mu of tz (LogNormal)"].lines
    hs, mu = estimates.get_data()
    np.testing.assert_allclose(mu, TRUTH.variables["tz"].mu(hs), rtol=0.02)


def test_a_mixture_and_a_model_without_variables_are_drawn():
    parts = [ec.Normal(Linear(0, 1), 1, given="x"), ec.Normal(3, 1)]
    mixed = ec.HierarchicalModel({"x": ec.Normal(0, 1), "y": ec.Mixture(parts, [0.5, 0.5])})
    for model in (mixed, ec.cartesian(ec.presets.mackay2021_directional())):
        found = panels(model, model.sample(2000, seed=1))
        assert list(found) == [f"Q-Q plot of {name}" for name in model.names]
        for ax in found.values():
            assert np.median(np.abs(np.subtract(*ax.lines[0].get_data()))) < 0.15


def test_names_are_not_math_markup():
    a, b = r"$\bad{$", "_$x^$"
    structure = {a: "Normal", b: {"family": "Normal", "given": a, "mean": "Linear"}}
    figure = ec.plot.diagnostics(ec.fit(SEAS, structure), SEAS, figure=Figure())
    figure.savefig(io.BytesIO(), dpi=20)
    assert figure.axes[0].get_title() == r"Q-Q plot of \$\bad{\$"


def test_a_band_is_shaded_on_the_contours_axes():
    band = ec.bootstrap(SEAS, "dnv-hs-tz", 1e-3, n_refits=10)
    ax = ec.plot.band(band, ax=ec.plot.contours(band.contour, ax=Figure().add_subplot()))
    vertices = ax.patches[-1].get_path().vertices
    assert vertices.max(axis=0) == pytest.approx(np.vstack(band.outer).max(axis=0)[::-1])
    assert "95 % band, IFORM" in [text.get_text() for text in ax.get_legend().get_texts()]
    with pytest.raises(TypeError, match="band must be one result of bootstrap"):
        ec.plot.band([band])


@pytest.mark.parametrize("structure", ["flexible", "pca"])
def test_a_fit_without_curves_shows_its_conditional_quantiles(structure):
    model = ec.fit(SEAS, structure)
    x = model.sample(20_000, seed=1)
    lines = panels(model, x)["5, 50, 95 % quantiles of tz"].lines
    for modelled, observed, p in zip(lines[:3], lines[3:], (0.05, 0.5, 0.95), strict=True):
        hs, tz = observed.get_xydata()[4]
        assert tz == pytest.approx(np.quantile(x[x[:, 0] // 0.5 == hs // 0.5, 1], p), rel=2e-3)
        assert tz == pytest.approx(np.interp(hs, *modelled.get_data()), rel=0.03)


def test_a_storm_band_is_shaded_too():
    record = ec.presets.example_record(years=4)
    band = ec.direct_iform_contour(
        record, return_period=2, variables=["hs", "tz"], directions=12
    ).band()
    ax = ec.plot.band(band, x="hs", ax=Figure().add_subplot())
    top = ax.patches[0].get_path().vertices.max(axis=0)
    assert top == pytest.approx(np.vstack(band.outer).max(axis=0))
