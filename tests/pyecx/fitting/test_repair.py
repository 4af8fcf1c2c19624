"""Fits that cannot be right are repaired with a note, or refused with the cause."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import pyecx as ec
from pyecx._reporting import uneven_rate
from pyecx.distributions.restrained import Restrained
from pyecx.fitting import STRUCTURES

ALPHA = ec.exceedance_probability(50, 3)
TWO_VARIABLES = [name for name in STRUCTURES if "wind" not in name and name != "dnv-hs-te"]


def periods(values):
    return dict.fromkeys(("tz", "tp"), values)


@pytest.fixture(scope="module")
def sheltered():
    rng = np.random.default_rng(1)
    hs = 1.2 * rng.beta(2, 2.5, 4000) + 0.01
    return {"hs": hs, **periods(np.exp(rng.normal(1 + 0.5 * np.sqrt(hs), 0.15)))}


@pytest.fixture(scope="module")
def widening():
    rng = np.random.default_rng(1)
    hs = 0.3 + 1.2 * rng.weibull(1.5, 8000)
    log_period = rng.normal(1.7 + 0.05 * hs, 0.04 * np.exp(0.6 * hs))
    return {"hs": hs, **periods(np.exp(log_period).clip(2, 24))}


@pytest.mark.parametrize("structure", TWO_VARIABLES)
def test_no_structure_gives_negative_heights_or_periods_of_minutes(structure, sheltered, widening):
    for data in (sheltered, widening):
        bounds = ec.iform_contour(ec.fit(data, structure, warn=False), ALPHA).bounds
        assert bounds.min() >= 0
        assert bounds[1, 1] < 60


@pytest.mark.parametrize("name", ["hs", "Hm0"])
def test_a_loc_below_zero_is_held_at_zero_and_the_moments_still_match(sheltered, name):
    hs = sheltered["hs"]
    model = ec.fit({name: hs, "tz": sheltered["tz"]}, "dnv-hs-tz", [name, "tz"])
    assert f"loc of {name} is held at 0: the free fit puts it at -0." in model.notes[0]
    x = model.variables[name].ppf((np.arange(100_000) + 0.5) / 100_000)
    assert (x.mean(), x.std()) == pytest.approx((hs.mean(), hs.std()), rel=1e-4)


def test_a_signed_variable_keeps_its_loc_and_another_family_is_noted(sheltered):
    entry = {"family": "Weibull", "method": "moments"}
    assert ec.fit(sheltered["hs"], {"surge": entry}).variables["surge"].loc < 0
    normal = ec.fit(sheltered, {"hs": "Normal"})
    assert "cannot be negative" in normal.notes[0]
    report = ec.assess(normal, sheltered, ec.iform_contour(normal, ALPHA), warn=False)
    assert "impossible_values" in [finding.code for finding in report.findings]


@pytest.mark.parametrize("structure", TWO_VARIABLES)
def test_codes_for_missing_values_are_refused(structure, sheltered):
    with pytest.raises(ValueError, match=r"hs .*: its values must be at least 0, got -9 \(1 below"):
        ec.fit(sheltered | {"hs": np.append(sheltered["hs"][1:], -9)}, structure)


@pytest.mark.parametrize("structure", TWO_VARIABLES)
@pytest.mark.parametrize("share", [0.001, 0.6])
def test_codes_far_above_the_other_values_are_refused(structure, sheltered, share):
    coded = np.arange(4000) < 4000 * share
    for change in ({"hs": np.where(coded, 99, sheltered["hs"])}, periods(np.where(coded, 999, 6))):
        with pytest.raises(ValueError, match=rf"below [56]0, got 99+ \({coded.sum():,} such.*code"):
            ec.fit(sheltered | change, structure)


def test_a_wind_speed_of_99_is_a_code(sheltered):
    with pytest.raises(ValueError, match=r"wind_speed .* got 99 \(1 such"):
        ec.fit(np.append(20 * sheltered["hs"], 99), {"wind_speed": "Weibull"})


@pytest.mark.parametrize("structure", ["flexible", "pca", "gaussian-copula"])
def test_observed_periods_of_minutes_get_a_warning(structure, sheltered):
    with pytest.warns(ec.DataWarning) as told:
        ec.fit(sheltered | periods(100 * sheltered["tz"]), structure)
    assert any("Most values of tz are above 60 s" in str(each.message) for each in told)


def test_a_period_that_is_absurd_only_on_wider_contours_is_capped_beyond_iform():
    rng = np.random.default_rng(1)
    hs = 0.3 + 1.2 * rng.weibull(1.5, 8000)
    data = {"hs": hs, "tp": np.exp(rng.normal(1.8, 0.05 * np.exp(0.5 * hs))).clip(2, 25)}
    spread = ec.dependence.Exponential(0, 0.05, 0.51)
    given = {"hs": ec.Weibull(1.2, 1.5, 0.3), "tp": ec.LogNormal(1.8, spread, given="hs")}
    free = ec.HierarchicalModel(given)
    assert 30 < ec.iform_contour(free, ALPHA).bounds[1, 1] < 45
    assert ec.isorm_contour(free, ALPHA).bounds[1, 1] > 120
    with pytest.warns(ec.DataWarning, match="ISORM contour reaches tp"):
        model = ec.fit(data, given)
    assert ec.isorm_contour(model, ALPHA).bounds[1, 1] < 55
    np.testing.assert_allclose(*(ec.iform_contour(m, ALPHA).bounds for m in (model, free)), 1e-9)


def test_a_runaway_curve_stops_at_its_slices(widening, tmp_path):
    with pytest.warns(ec.DataWarning, match="tp is repaired.*outside its slices.*'flexible'"):
        model = ec.fit(widening, ec.Structure("dnv-hs-tp").replace("hs", loc=0))
    period, last = model.variables["tp"], model.slices["tp"].positions["hs"][-1]
    free = ec.LogNormal(period.mu, period.sigma, given="hs")
    assert (period.isf(0.01, [1, 2, 9]) == free.isf(0.01, [1, 2, last])).all()
    ec.save_model(model, tmp_path / "model.json")
    assert ec.load_model(tmp_path / "model.json") == model


def test_a_heavy_tail_of_periods_is_compressed(shared_data):
    record = ec.read_record(shared_data("benchmark_A_1996-2005.txt"))
    with pytest.warns(ec.DataWarning, match=r"tz = 126\.\d s.*above 30 s are compressed"):
        model = ec.fit(record, "steepness-hs-tz")
    assert 30 < ec.isorm_contour(model, 1e-12).bounds[1, 1] < 45


def test_a_cap_keeps_the_distribution_below_its_knee_and_all_of_the_probability():
    free = ec.LogNormal(3, 1)
    capped, x = Restrained(free, cap=(30, 45)), np.linspace(0, 45, 450_001)
    assert (capped.pdf(x[x <= 30]) == free.pdf(x[x <= 30])).all()
    np.testing.assert_allclose(np.cumsum(capped.pdf(x)) * 1e-4, capped.cdf(x), atol=1e-5)
    assert capped.sf(37.5) == pytest.approx(free.sf(45), rel=1e-12)
    assert (capped.pdf([45, 46]).tolist(), capped.sf(46)) == ([0, 0], 0)


def test_absurd_heights_are_refused_unless_the_unit_is_another():
    hs = np.random.default_rng(1).lognormal(-0.5, 1.2, 300)
    with pytest.raises(ValueError, match=r"cannot be right: .* reaches hs = .*'flexible'"):
        ec.fit(hs, {"hs": "LogNormal"})
    assert ec.fit(100 * hs, {"hs": "LogNormal"}).notes == ()


@pytest.fixture(scope="module")
def hourly():
    noise = np.random.default_rng(1).standard_normal((3 * 8766, 2))
    x = ec.presets.vanem2012().from_normal(
        lfilter([np.sqrt(1 - 0.98**2)], [1, -0.98], noise, axis=0)
    )
    return pd.DataFrame(x, pd.date_range("2001", periods=len(x), freq="h"), ["hs", "tz"])


def height(model):
    return ec.return_value(model, "hs", 0.01).value


@pytest.mark.parametrize("structure", ["dnv-hs-tz", "flexible", "pca", "gumbel-copula"])
@pytest.mark.parametrize(("level", "often"), [(4, True), (7, True), (5, False)])
def test_a_rate_that_follows_the_weather_is_weighted_out(hourly, structure, level, often):
    rows = hourly[(hourly.index.hour % 3 == 0) | ((hourly.hs > level) == often)]
    model = ec.fit(rows, structure, warn=False)
    assert any(f"{'more' if often else 'less'} often in storms" in note for note in model.notes)
    right = height(ec.fit(hourly, structure, warn=False))
    unweighted = height(ec.fit(rows.to_numpy(), structure, warn=False))
    assert abs(height(model) - right) < min(0.03 * right, abs(unweighted - right) / 2)


def test_the_report_and_the_band_weight_the_rows_too(hourly):
    rows = hourly[(hourly.index.hour % 3 == 0) | (hourly.hs > 4)]
    report = ec.assess(ec.presets.vanem2012(), rows, warn=False)
    assert [finding.code for finding in report.findings] == ["uneven_reporting"]
    assert report.record.years == pytest.approx(3, rel=1e-3)
    with pytest.warns(ec.DataWarning, match="more often in storms"):
        band = ec.bootstrap(rows, "dnv-hs-tz", 0.01, n_refits=30)
    middle = np.median([contour.bounds[0, 1] for contour in band.contours])
    assert middle == pytest.approx(np.quantile(hourly.hs, 0.99), rel=0.04)


def test_gaps_and_a_lasting_change_of_rate_change_nothing(hourly):
    patchy = np.random.default_rng(1).random(len(hourly)) < 0.7
    for kept in (patchy, (hourly.index.year > 2001) | (hourly.index.hour % 3 == 0)):
        rows = hourly[kept]
        assert ec.fit(rows, "omae2020-hs-tz") == ec.fit(rows.to_numpy(), "omae2020-hs-tz")


def test_the_rate_is_judged_in_time_order_whatever_the_order_of_the_rows(hourly):
    rows = hourly[(hourly.index.hour % 3 == 0) | (hourly.hs > 4)].sample(frac=1, random_state=1)
    lengths, _ = uneven_rate({"hs": rows.hs.to_numpy()}, rows.index.to_numpy())
    assert np.average(rows.hs, weights=lengths) == pytest.approx(hourly.hs.mean(), rel=0.005)


@pytest.mark.parametrize(
    "use",
    [
        lambda rows: ec.ds_contour(rows, 0.01),
        lambda rows: ec.and_contour(rows, 0.01),
        lambda rows: ec.total_exceedance(ec.iform_contour(ec.presets.vanem2012(), 0.01), rows),
    ],
)
def test_an_uneven_record_gets_a_warning_as_a_sample(hourly, use):
    regular = hourly.index.hour % 3 == 0
    use(hourly[regular])
    with pytest.warns(ec.DataWarning, match="more often in storms.*count as equal") as told:
        use(hourly[regular | (hourly.hs > 4)])
    assert [each.filename for each in told] == [__file__]


def test_a_lasting_change_of_rate_before_a_rough_year_is_not_the_weathers(hourly):
    last = hourly.index.year == 2003
    rows = hourly.assign(hs=hourly.hs * np.where(last, 1.5, 1))[last | (hourly.index.hour % 3 == 0)]
    assert uneven_rate({"hs": rows.hs.to_numpy()}, rows.index.to_numpy()) is None
