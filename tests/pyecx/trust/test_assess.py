import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyecx as ec
from pyecx._breaking import breaking_height

NORMALS = ec.HierarchicalModel({"x": ec.Normal(0, 1), "y": ec.Normal(0, 1)})


def normals(hours, step=3):
    """Independent standard normal states at these hours from the start of 2001."""
    time = pd.Timestamp("2001-01-01") + pd.to_timedelta(np.arange(0, hours, step), "h")
    values = np.random.default_rng(1).standard_normal((len(time), 2))
    return pd.DataFrame(values, index=time, columns=["x", "y"])


def findings(*arguments, **options):
    report = ec.assess(*arguments, warn=False, **options)
    return {finding.code: finding.message for finding in report.findings}


def test_a_correct_model_has_no_findings_and_counts_by_its_total_probability():
    data, alpha = normals(10 * 8766), ec.exceedance_probability(0.1, 3)
    report = ec.assess(NORMALS, data, ec.iform_contour(NORMALS, alpha))
    (check,) = report.contours
    beta = stats.norm.isf(alpha)
    assert check.observed == np.count_nonzero(np.hypot(data.x, data.y) > beta)
    assert check.expected == pytest.approx(len(data) * np.exp(-(beta**2) / 2))
    assert check.return_period == pytest.approx(0.1)
    assert (report.record.years, report.record.coverage) == pytest.approx((10, 1))
    assert "No warnings" in str(report)
    assert "Storms cluster" in str(report)
    plain = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert plain["contours"][0]["observed"] == check.observed
    assert plain["record"]["n_rows"] == len(data)


@pytest.mark.parametrize(("method", "total"), [("isorm", 1), ("hd", 1), ("ds", 6.680)])
def test_every_method_is_held_to_its_own_total(method, total):
    data = normals(8766)
    contour = getattr(ec, f"{method}_contour")(NORMALS, 0.01)
    (check,) = ec.assess(NORMALS, data, [contour]).contours
    assert check.expected == pytest.approx(len(data) * 0.01 * total, rel=2e-3)
    assert abs(check.observed - check.expected) < 3 * np.sqrt(check.expected)


def test_findings_warn():
    with pytest.warns(ec.DataWarning, match="misses seasons"):
        ec.assess(NORMALS, normals(2000))


def test_a_missing_winter_and_gaps_are_named():
    data = normals(4 * 8766)
    found = findings(NORMALS, data[(data.index.month > 2) & (data.index.month < 10)])
    assert "in Jan, Feb, Oct, Nov, Dec," in found["missing_seasons"]
    assert "only 65 %" in found["low_coverage"]
    assert "overstated 2 times" in findings(NORMALS, data, state_hours=6)["overlapping_states"]


@pytest.mark.parametrize(("years", "short"), [(4, False), (5, True)])
def test_a_record_is_short_below_a_quarter_of_the_return_period(years, short):
    contour = ec.iform_contour(NORMALS, ec.exceedance_probability(years, 3))
    assert ("short_record" in findings(NORMALS, normals(8766), contour)) == short
    assert ("short_record" in findings(NORMALS, normals(8766).to_numpy(), contour)) == short


def test_one_storm_is_one_episode_and_many_are_a_misfit():
    data, contour = normals(8766), ec.isorm_contour(NORMALS, 1e-5)
    data.iloc[100:110, 1] = -9
    report = ec.assess(NORMALS, data.sample(frac=1, random_state=1), contour, warn=False)
    assert (report.contours[0].observed, report.contours[0].episodes) == (10, 1)
    assert "too_many_outside" not in findings(NORMALS, data, contour)
    data.iloc[500::500, 1] = -9
    assert "6 separate episodes" in findings(NORMALS, data, contour)["too_many_outside"]


def test_weights_count_as_rows():
    rows, counts = np.array([[0, 0], [1, 1], [5, 0]]), [900, 97, 3]
    contour = ec.isorm_contour(NORMALS, 0.01)
    (check,) = ec.assess(NORMALS, rows, contour, weights=counts, warn=False).contours
    assert (check.observed, check.expected, check.episodes) == (3, pytest.approx(10), None)


def test_the_steepness_limit_is_dnvs():
    for name, periods, steepness in (
        ("tz", np.array([4, 9, 14.0]), np.array([1 / 10, 1 / 12, 1 / 15])),
        ("tp", np.array([6, 11.5, 20]), np.array([1 / 15, 4 / 75, 1 / 25])),
    ):
        expected = steepness * 9.81 * periods**2 / (2 * np.pi)
        np.testing.assert_allclose(breaking_height(name, periods), expected)


@pytest.mark.parametrize(("period", "steep"), [(4, True), (8, False)])
def test_a_contour_past_the_limit_is_reported(period, steep):
    model = ec.HierarchicalModel({"tz": ec.Normal(period, 0.1), "hs": ec.Normal(3, 0.1)})
    data = model.from_normal(normals(8766).to_numpy())
    assert ("too_steep" in findings(model, data, ec.iform_contour(model, 0.01))) == steep


def test_benchmark_a_tells_of_its_support_and_of_the_later_storm(shared_data):
    record = ec.read_record(shared_data("benchmark_A_1996-2005.txt"))
    later = ec.read_record(shared_data("benchmark_A_from_2006.txt"))
    model = ec.fit(record, "dnv-hs-tz", warn=False)
    contour = ec.iform_contour(model, ec.exceedance_probability(50, 1))
    report = ec.assess(model, record, contour, warn=False)
    below = np.count_nonzero(record["hs"] < model.variables["hs"].loc)
    assert report.n_outside_support == report.contours[0].unsupported == below
    assert "9.4 years of data, covering 94 % of 10.0 years" in str(report)
    own = findings(model, record, contour)
    assert set(own) == {"short_record", "outside_support", "too_steep"}
    assert "(9.8 %)" in own["outside_support"]
    message = findings(model, later, contour)["return_value_below_observed"]
    assert "50-year return value of hs, 10.28 m, is below the largest observed, 11.8 m" in message


@pytest.mark.parametrize("method", ["iform", "isorm", "ds", "hd"])
def test_one_year_of_nora3_is_short_and_its_periods_run_far_beyond_it(shared_data, method):
    record = ec.read_record(shared_data("nora3_2000.csv"), ["hs", "tp"])
    model = ec.fit(record, "dnv-hs-tz", warn=False)
    contour = getattr(ec, f"{method}_contour")(model, ec.exceedance_probability(50, 1))
    with pytest.warns(ec.DataWarning) as caught:
        ec.assess(model, record, contour)
    said = " ".join(str(warning.message) for warning in caught)
    assert "The record is short for a 50-year return period" in said
    assert "In tp, the contour runs far beyond the data" in said


def test_bad_arguments_are_refused():
    data = normals(300)
    with pytest.raises(TypeError, match="model must be a pyecx model"):
        ec.assess(data, NORMALS)
    with pytest.raises(TypeError, match="contours must be a contour"):
        ec.assess(NORMALS, data, 0.01)
    with pytest.raises(ValueError, match="contours must have the model's variables"):
        ec.assess(NORMALS, data, ec.iform_contour(ec.presets.vanem2012(), 0.01))
    with pytest.raises(ValueError, match="state_hours must be above 0"):
        ec.assess(NORMALS, data, state_hours=0)


@pytest.mark.parametrize("alpha", [1e-5, 0.01])
def test_a_long_unbroken_spell_outside_is_too_many(alpha):
    data, contour = normals(8766, step=1), ec.iform_contour(NORMALS, alpha)
    data.iloc[:7000, 0] = 9
    report = ec.assess(NORMALS, data, contour, warn=False)
    assert report.contours[0].episodes < 20
    assert "observations outside the" in findings(NORMALS, data, contour)["too_many_outside"]


@pytest.mark.parametrize(("shift", "foreign"), [(-1.5, True), (1.5, True), (0.5, False)])
def test_a_calmer_or_rougher_climate_is_named_without_any_contour(shift, foreign):
    found = findings(NORMALS, normals(8766) + np.array([0, shift]))
    assert ("median of y is" in found.get("another_climate", "")) == foreign


@pytest.fixture(scope="module")
def stormy():
    return ec.presets.example_record(years=8)


def test_contours_are_set_beside_the_storms(stormy):
    alphas = ec.exceedance_probability([1, 20], 1)
    good, poor = (ec.fit(stormy, name) for name in ("flexible", "gaussian-copula"))
    report = ec.assess(good, stormy, ec.iform_contour(good, alphas), warn=False)
    assert not any(check.below for check in report.storms if check.variable == "hs")
    assert not any("'flexible'" in finding.message for finding in report.findings)

    contours = ec.iform_contour(poor, alphas)
    report = ec.assess(poor, stormy, contours, warn=False)
    storms = ec.storm_return_value(stormy, "hs", return_period=20)
    check = report.storms[1]
    assert (check.contour, check.variable, check.below) == ("20-year IFORM", "hs", True)
    assert (check.return_value, *check.interval) == pytest.approx((storms.value, *storms.interval))
    assert check.largest == contours[1].bounds[0, 1]
    said = [f.message for f in report.findings if f.code == "below_storm_return_value"]
    assert f"their return value is {storms.value:.4g} m" in said[0]
    assert sum("'flexible'" in finding.message for finding in report.findings) == 1
    assert f"{storms.interval[1]:.4g}" in str(report)
    assert json.loads(json.dumps(report.to_dict()))["storms"][1]["n_storms"] == storms.n_storms


def test_the_report_says_why_storms_are_not_counted(stormy):
    model, rows = ec.fit(stormy, "pca"), stormy.to_frame()
    contours = ec.iform_contour(model, ec.exceedance_probability([0.02, 5], 1))
    short = ec.assess(model, rows[:3000], contours, warn=False)
    assert short.storms == ()
    assert "storms" in short.storms_note
    assert "Not every contour is compared" in str(short)
    partly = ec.assess(model, rows, contours, warn=False)
    assert {check.contour for check in partly.storms} == {"5-year IFORM"}
    timeless = ec.assess(model, rows.reset_index(drop=True), contours, state_hours=1, warn=False)
    assert (timeless.storms, timeless.storms_note) == ((), None)


def test_a_storm_contour_is_counted_in_any_order_of_its_variables(stormy):
    model = ec.fit(stormy, "omae2020-hs-tz")
    contour = ec.direct_iform_contour(
        stormy, return_period=1, variables=["tz", "hs"], directions=24
    )
    report = ec.assess(model, stormy, [contour], warn=False)
    outside = (stormy.to_array(["tz", "hs"]) @ contour.directions.T > contour.offsets).any(axis=1)
    assert report.contours[0].observed == outside.sum() > 0
    assert (report.contours[0].title, report.storms) == ("1-year Direct-IFORM", ())


def test_results_show_in_a_notebook_with_names_as_text():
    data = normals(2000).rename(columns={"x": "<b>"})
    model = ec.fit(data, {"<b>": "Normal"})
    band = ec.bootstrap(data, {"<b>": "Normal"}, 0.3, n_refits=3)
    report = ec.assess(model, data + 9, ec.iform_contour(model, 0.3), warn=False)
    for result, shown in ((model, "Normal(mean="), (band, "95 % band"), (report, "Expected")):
        page = result._repr_html_()
        assert shown in page
        assert "&lt;b&gt;" in page
        assert "<b>" not in page


def test_most_rows_outside_the_support_are_too_many_outside():
    model = ec.presets.vanem2012()
    calm = np.asarray(model.sample(3000, seed=1)) * [0.2, 0.6]
    report = ec.assess(model, calm, ec.iform_contour(model, 1e-9), state_hours=3, warn=False)
    assert "too_many_outside" in [finding.code for finding in report.findings]
