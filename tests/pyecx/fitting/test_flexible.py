"""The flexible model, against the known models that its data were drawn from."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import pyecx as ec

TRUTH = ec.presets.vanem2012()
N = 60_000
HS, TZ = TRUTH.sample(N, seed=1).T
NORMAL = np.random.default_rng(2).standard_normal(N)


@pytest.fixture(scope="module")
def model():
    return ec.fit({"hs": HS, "tz": TZ}, "flexible")


@pytest.fixture(scope="module")
def record():
    return ec.presets.example_record(years=2)


def ring(alpha):
    """Standard normal points on a circle, without those of the lowest hs."""
    angle = np.linspace(-2, 2, 41)
    return stats.norm.isf(alpha) * np.column_stack([np.cos(angle), np.sin(angle)])


def peaks(values):
    return np.count_nonzero((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:]))


def test_it_recovers_the_model_of_its_data(model):
    fresh = TRUTH.sample(N, seed=3)
    assert abs(np.mean(TRUTH.logpdf(fresh) - model.logpdf(fresh))) < 0.003
    for alpha, rtol in ((1e-2, 0.015), (1e-4, 0.04), (1e-6, 0.15)):  # the data reach 2e-5
        u = ring(alpha)
        np.testing.assert_allclose(model.from_normal(u), TRUTH.from_normal(u), rtol=rtol)


def test_the_density_integrates_to_the_distribution(model):
    tz, grid = model.variables["tz"], np.linspace(1e-3, 20, 4001)
    for hs in (0.2, 3.0, 25.0):
        area = integrate.cumulative_trapezoid(tz.pdf(grid, hs), grid)
        np.testing.assert_allclose(area, tz.cdf(grid[1:], hs), atol=2e-4)


def test_beyond_the_data_hs_is_exponential_and_the_steepness_settles(model):
    rises = np.diff(model.variables["hs"].isf(10.0 ** -np.arange(7, 13)))
    np.testing.assert_allclose(rises, rises[0], rtol=0.1)
    low, high = model.variables["tz"].ppf(0.5, [1e3, 4e3])
    assert high / low == pytest.approx(2, rel=0.005)


def steepness(hs, period):
    return 2 * np.pi * hs / (9.81 * period**2)


@pytest.mark.parametrize("variables", [["hs", "tz"], ["wind_speed", "hs", "tz"]])
def test_extrapolated_seas_are_no_steeper_than_observed_ones_or_than_waves_can_be(variables):
    hs = HS / 2  # steepness rises with hs, and comes near the limit only in the largest storms
    tz = 5.2 * hs**0.25 * np.exp(0.03 * NORMAL)
    data = {"wind_speed": 4 * HS * np.exp(0.2 * NORMAL[::-1]), "hs": hs, "tz": tz}
    points = ec.iform_contour(ec.fit(data, "flexible", variables), 1e-8).points[:, -2:]
    beyond = points[points[:, 0] > 1.2 * hs.max()].T
    assert steepness(*beyond).max() < 1.03 * steepness(hs, tz).max()
    assert (steepness(*beyond) < 1.03 * np.interp(beyond[1], [6, 12], [1 / 10, 1 / 15])).all()


def test_given_hs_a_period_does_not_grow_with_the_wind():
    wind = 4 * HS * np.exp(0.2 * NORMAL)
    data = {"wind_speed": wind, "hs": HS, "tz": TZ * wind**0.2}
    tz = ec.fit(data, "flexible", list(data)).variables["tz"]
    assert tz.ppf(0.5, 1e3, 5.0) == pytest.approx(tz.ppf(0.5, 1e4, 5.0))


def test_calms_just_below_zero_have_the_density_of_calms(tmp_path):
    wind = np.where(NORMAL < -2, -0.01 * NORMAL**2, 3 * HS * np.exp(0.3 * NORMAL))
    fitted = ec.fit({"hs": HS, "wind_speed": wind}, "flexible", ["hs", "wind_speed"])
    ec.save_model(fitted, tmp_path / "model.json")
    for copy in (fitted, ec.load_model(tmp_path / "model.json")):
        log_density = copy.logpdf(np.column_stack([HS, wind]))
        assert np.isfinite(log_density).all()
        np.testing.assert_array_equal(log_density, copy.logpdf(np.column_stack([HS, wind.clip(0)])))
    assert fitted.pdf([3.0, 1.01 * wind.min()]) == 0
    assert ec.iform_contour(fitted, 1e-8).points.min() >= 0


def test_large_seas_stay_out_of_a_sheltered_sector():
    degrees = 360 * stats.norm.cdf(NORMAL)
    hs = np.where(degrees < 120, HS / 5, HS)
    fitted = ec.fit({"hs": hs, "wave_direction": degrees}, "flexible")
    contour = ec.hd_contour(fitted, 1e-7)
    sheltered, exposed = (contour.slice(wave_direction=angle).bounds[0, 1] for angle in (60, 240))
    assert hs[degrees < 120].max() < sheltered < 0.4 * exposed


def test_stray_long_periods_do_not_run_away():
    tz = np.where((HS < 1.2) & (NORMAL > 2), 3 * TZ, TZ)
    contour = ec.iform_contour(ec.fit({"hs": HS, "tz": tz}, "flexible"), 1e-8)
    assert tz.max() < contour.bounds[1, 1] < 1.4 * tz.max()


def test_rounded_values_leave_no_ripples_and_no_extra_spread():
    levels = np.exp(0.1 * np.round(np.log(TZ) / 0.1))
    rounded = ec.fit({"hs": HS.round(1), "tz": levels}, "flexible")
    for hs in (1.5, 3.0, 6.0, 9.0):
        quantiles = rounded.variables["tz"].ppf([0.001, 0.999], hs)
        expected = TRUTH.variables["tz"].ppf([0.001, 0.999], hs)
        assert np.diff(quantiles) == pytest.approx(np.diff(expected), rel=0.08)
        log_density = rounded.variables["tz"].logpdf(np.geomspace(*quantiles, 100), hs)
        assert np.diff(log_density, 2).max() < 0


def test_two_peaked_periods_have_two_peaks():
    swell = np.random.default_rng(4).random(N) < 0.4
    tp = np.where(swell, 14, 4 + 0.5 * HS) * np.exp(0.1 * NORMAL)
    fitted = ec.fit({"hs": HS, "tp": tp}, "flexible").variables["tp"]
    grid = np.linspace(3, 20, 400)
    for hs in (1.5, 3.0, 5.0):
        sea, long = (stats.lognorm(0.1, scale=scale) for scale in (4 + 0.5 * hs, 14))
        assert peaks(np.maximum(fitted.pdf(grid, hs), 0.005)) == 2
        expected = 0.6 * sea.cdf(grid) + 0.4 * long.cdf(grid)
        np.testing.assert_allclose(fitted.cdf(grid, hs), expected, atol=0.025)


def test_the_boxes_that_screen_samples_hold_a_two_peaked_model():
    rng = np.random.default_rng(4)
    tp = np.where(rng.random(N) < 1 / (1 + HS), 14, 3 * np.sqrt(HS)) * np.exp(0.1 * NORMAL)
    fitted = ec.fit({"hs": HS, "tp": tp}, "flexible")
    for width in (0.1, 0.4, 1.0):
        corners = rng.uniform(-4, 3, (500, 2))
        low, high = fitted.maps.enclose(corners, corners + width)
        u = corners + width * rng.uniform(-0.2, 1.2, (100, 500, 2)).clip(0, 1)
        x = fitted.from_normal(u.reshape(-1, 2)).reshape(u.shape)
        assert ((low <= x) & (x <= high)).all()


def test_a_signed_variable():
    level = 0.1 * HS - 0.5 + 0.2 * NORMAL
    fitted = ec.fit({"hs": HS, "surge": level}, "flexible").variables["surge"]
    hs, u = np.meshgrid([1.5, 4.0, 8.0], [-2.5, 0, 2.5])
    np.testing.assert_allclose(fitted.from_normal(u, hs), 0.1 * hs - 0.5 + 0.2 * u, atol=0.03)


@pytest.mark.parametrize("start", [0, -180])
def test_a_direction_is_periodic(start):
    angle = np.random.default_rng(5).vonmises(0.1 * (HS - 3), 2.0)
    degrees = ((np.degrees(angle) - start) % 360 + start).round()
    fitted = ec.fit({"hs": HS, "wave_direction": degrees}, "flexible").variables["wave_direction"]
    grid = np.linspace(start, start + 360, 37)
    for hs in (2.0, 5.0):
        density = fitted.pdf(grid, hs)
        assert density[0] == pytest.approx(density[-1], rel=1e-9, abs=0)
        expected = stats.vonmises(2.0, 0.1 * (hs - 3)).pdf(np.radians(grid)) * np.pi / 180
        np.testing.assert_allclose(density, expected, atol=0.06 * expected.max())


def test_a_direction_is_periodic_as_a_parent():
    degrees = 360 * stats.norm.cdf(NORMAL)
    data = {"wave_direction": degrees, "hs": HS * (1 + 0.4 * np.sin(np.radians(degrees)))}
    fitted = ec.fit(data, "flexible", ["wave_direction", "hs"]).variables["hs"]
    grid = np.linspace(0, 360, 13)
    expected = TRUTH.variables["hs"].ppf(0.9) * (1 + 0.4 * np.sin(np.radians(grid)))
    np.testing.assert_allclose(fitted.ppf(0.9, grid), expected, rtol=0.04)
    assert fitted.ppf(0.9, 1e-9) == pytest.approx(fitted.ppf(0.9, 360 - 1e-9), rel=1e-9)


def test_three_variables_with_calms():
    wind = 2 * np.sqrt(HS) * np.exp(0.3 * NORMAL) * (8 / TZ)
    data = {"hs": HS, "tz": TZ, "wind_speed": np.where(NORMAL < -3, 0, wind)}
    fitted = ec.fit(data, "flexible", variables=list(data))
    assert fitted.names == ("hs", "tz", "wind_speed")
    assert np.isfinite(fitted.logpdf(np.column_stack(list(data.values())))).all()
    hs, tz = TRUTH.from_normal(ring(0.05)).T
    expected = 2 * np.sqrt(hs) * np.exp(0.3) * (8 / tz)
    np.testing.assert_allclose(
        fitted.variables["wind_speed"].from_normal(1, hs, tz), expected, 0.05
    )
    assert ec.iform_contour(fitted, 1e-8).points.min() > 0


def test_counts_equal_repeated_rows_in_any_order_and_a_scatter_table_is_close(model):
    rows = pd.DataFrame({"hs": np.floor(2 * HS) / 2 + 0.25, "tz": np.floor(TZ) + 0.5})
    table = ec.fit(rows.value_counts().reset_index(), "flexible", weights="count")
    u = ring(1e-3)
    np.testing.assert_allclose(table.from_normal(u), ec.fit(rows, "flexible").from_normal(u), 1e-9)
    np.testing.assert_allclose(table.from_normal(u), model.from_normal(u), rtol=0.05)


def test_hourly_and_three_hourly_records_smooth_alike():
    def fitted(repeats):
        time = pd.date_range("2000", periods=6000 * repeats, freq=f"{3 // repeats}h")
        columns = {"hs": HS[:6000].repeat(repeats), "tz": TZ[:6000].repeat(repeats)}
        return ec.fit(pd.DataFrame(columns, time), "flexible").from_normal(ring(1e-6))

    np.testing.assert_allclose(fitted(3), fitted(1), rtol=1e-8)


def test_the_four_contours_are_nested_and_hold_their_probability(model):
    for method in (ec.iform_contour, ec.isorm_contour, ec.ds_contour, ec.hd_contour):
        inner, outer = method(model, [1e-3, 1e-8])
        assert outer.contains(inner.points).all()
    contour = ec.hd_contour(model, 1e-2)
    assert 1 - contour.contains(model.sample(200_000, seed=1)).mean() == pytest.approx(1e-2, 0.08)
    assert ec.total_exceedance(contour, model).value == pytest.approx(1e-2, rel=5e-3)


def test_a_response_agrees_with_a_sample(model):
    def load(hs, tz):
        return hs * hs / tz

    expected = np.quantile(load(*model.sample(400_000, seed=1).T), 0.99)
    assert ec.long_term_response(model, load, 1e-2).value == pytest.approx(expected, rel=0.01)


def test_assess_bootstrap_and_plots(record):
    fitted = ec.fit(record, "flexible")
    contour = ec.iform_contour(fitted, 1e-2)
    report = ec.assess(fitted, record, contour, warn=False)
    assert report.contours[0].observed == pytest.approx(report.contours[0].expected, rel=0.15)
    band = ec.bootstrap(record, "flexible", 1e-2, n_refits=4, warn=False)
    assert len(band.contours) == 4
    assert len({refit.bounds[0, 1] for refit in band.contours}) == 4
    ec.plot.diagnostics(fitted, record)
    assert ec.plot.density(fitted).collections
    plt.close("all")


@pytest.mark.parametrize("names", [["hs", "wave_direction", "tz"], ["level", "hs"]])
def test_mapping_and_weighing_at_once_agrees_with_one_after_the_other(record, names):
    maps = ec.fit(record.to_frame().assign(level=record["tz"] - 5), "flexible", names).maps
    u = 3 * np.random.default_rng(0).standard_normal((3000, len(names)))
    x, log_density = maps.transport_logpdf(u)
    np.testing.assert_array_equal(x, maps.transport(u))
    np.testing.assert_allclose(log_density, maps.logpdf(x), rtol=1e-8)


def test_it_pickles_and_saves_as_data(record, tmp_path):
    fitted = ec.fit(record, "flexible", ["hs", "wave_direction"])
    ec.save_model(fitted, tmp_path / "model.json")
    for copy in (ec.load_model(tmp_path / "model.json"), pickle.loads(pickle.dumps(fitted))):
        assert copy == fitted
        np.testing.assert_array_equal(copy.sample(100, seed=1), fitted.sample(100, seed=1))
    assert fitted != ec.fit(record, "flexible", ["wave_direction", "hs"])


def test_it_says_what_it_cannot_know(model):
    assert f"hs = {HS.max():.4g} m" in model.notes[0]
    with pytest.warns(ec.DataWarning, match="365 days .* cannot know how years differ"):
        ec.fit(ec.presets.example_record(years=1), "flexible")
    with pytest.warns(ec.DataWarning, match="only 500 observations"):
        ec.fit({"hs": HS[:500], "tz": TZ[:500]}, "flexible")
    with pytest.warns(ec.DataWarning, match="largest hs, 45 m, is far above"):
        ec.fit({"hs": np.append(HS[1:], 45), "tz": TZ}, "flexible")


MINUTES = np.datetime64("2000-01-01") + np.arange(1000) * np.timedelta64(10, "m")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"hs": HS[:299], "tz": TZ[:299]}, "at least 300, got 299"),
        ({"time": MINUTES, "hs": HS[:1000], "tz": TZ[:1000]}, "at least 25 days, got 6.9"),
        ({"hs": HS, "tz": np.full(N, 8.0)}, "tz must take at least 4 .* always 8"),
        ({"hs": np.append(HS[1:], -999), "tz": TZ}, "hs .* at least 0, got -999"),
        ({"hs": HS, "wave_direction": np.append(TZ[1:], 999)}, "within one turn.* to 999"),
    ],
)
def test_it_refuses_with_the_cause(data, message):
    with pytest.raises(ValueError, match=message):
        ec.fit(data, "flexible")


@pytest.mark.parametrize("site", ["california", "gulf", "maine", "norway", "sydney"])
def test_real_sites_stay_physical(site, shared_data):
    table = pd.read_csv(shared_data(f"sites/{site}.csv.gz"), usecols=[1, 2])
    fitted, (hs, period) = ec.fit(table, "flexible"), table.to_numpy().T
    assert np.isfinite(fitted.logpdf(table.to_numpy())).all()
    inner, outer = ec.iform_contour(fitted, [1e-4, 1e-8])
    assert outer.contains(inner.points).all()
    assert hs.max() < outer.bounds[0, 1] < 2 * hs.max()
    assert outer.bounds[1, 1] < 1.4 * period.max()
    assert steepness(*outer.points.T).max() < 1.15 * steepness(hs, period).max()
    beyond = outer.points[outer.points[:, 0] > 1.2 * hs.max()]
    assert steepness(*beyond.T).max() < steepness(hs, period).max()
