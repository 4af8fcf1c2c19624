"""Gaps, steps, ties, seasons, short records, units, directions and signs."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyecx as ec
from pyecx.storms import TooFewStormsError

STORMS_A_YEAR = 8766 / 120
PEAKS = stats.expon(2, 1.2)


def even_peaks(n):
    """The distribution's own quantiles, shuffled, so that there is no sampling error."""
    return np.random.default_rng(0).permutation(PEAKS.ppf((np.arange(n) + 0.5) / n))


def value(data, years=5, **options):
    return ec.storm_return_value(data, "hs", return_period=years, **options)


def codes(result):
    return {finding.code for finding in result.findings}


def test_a_gap_is_not_observed_time(storms):
    whole = storms(even_peaks(730))
    later = np.arange(len(whole)) >= len(whole) // 2
    broken = whole.set_axis(whole.index + later * np.timedelta64(4 * 8766, "h"))
    assert value(broken) == value(whole)
    assert value(broken).years == pytest.approx(730 / STORMS_A_YEAR, rel=1e-12)


def test_a_gap_is_not_closeness(storms):
    table = storms(even_peaks(730))
    stormy = table[table.hs > 0]  # 15 rows a storm: neighbours by row, days apart by the clock
    assert value(stormy, warn=False).peaks == value(table).peaks


@pytest.mark.parametrize("tail", ["predictive", "likelihood"])
@pytest.mark.parametrize("step", [0.5, 1, 3, 6])
def test_every_step_gives_the_true_return_value(storms, step, tail):
    found = value(storms(even_peaks(1461), step), [0.5, 1], tail=tail)
    true = PEAKS.isf(1 / STORMS_A_YEAR / np.array([0.5, 1]))
    assert [f.value for f in found] == pytest.approx(true, rel=0.007)
    assert (found[0].years, found[0].n_storms, found[0].findings) == (20, 146, ())


def test_a_step_that_changes_gives_the_same_rate(storms):
    hourly = storms(even_peaks(730), 1)
    mixed = pd.concat([hourly[: len(hourly) // 2 : 3], hourly[len(hourly) // 2 :]])
    assert value(mixed).value == pytest.approx(value(hourly).value, rel=1e-6)
    assert codes(value(mixed)) == {"mixed_steps"}


def test_stamps_a_minute_off_give_the_same_rate(storms):
    table = storms(even_peaks(730), 1)
    late = np.random.default_rng(0).integers(-1, 2, len(table)) * np.timedelta64(1, "m")
    assert value(table.set_axis(table.index + late)) == value(table)


def test_a_stated_duration_counts_no_hour_twice(storms):
    table = storms(even_peaks(730), 1)
    assert value(table, state_hours=3) == value(table)
    with pytest.warns(ec.DataWarning, match=r"each counts as 0\.5 h"):
        assert value(table, state_hours=0.5).years == value(table).years / 2


def uneven(table):
    shifts = np.random.default_rng(0).integers(0, 3 * 3600, len(table))
    return table.set_axis(table.index + shifts * np.timedelta64(1, "s"))


@pytest.mark.parametrize(
    ("code", "words", "spoil"),
    [
        ("missing_seasons", "Jun, Jul, Aug", lambda t: t[~t.index.month.isin([6, 7, 8])]),
        ("long_steps", "12 h apart", lambda t: t[::4]),
        ("short_gaps", "up to 43 %", lambda t: t.sample(frac=0.7, random_state=0)),
        ("uneven_steps", "unevenly", uneven),
        ("few_storms", "only 14 storms", lambda t: t[: 146 * 40]),
        ("tied_peaks", "coarsely rounded", lambda t: t.clip(upper=4.5)),
    ],
)
def test_a_doubtful_rate_gives_a_finding_and_a_warning(storms, code, words, spoil):
    table = spoil(storms(even_peaks(730)))
    with pytest.warns(ec.DataWarning, match=words):
        assert codes(value(table)) == {code}
    assert codes(value(table, warn=False)) == {code}


def test_a_long_return_period_gives_a_finding(storms):
    found = value(storms(even_peaks(730)), [30, 100])
    assert [codes(estimate) for estimate in found] == [set(), {"short_record"}]


def test_a_few_storms_of_another_kind_give_a_finding(storms):
    peaks = even_peaks(730)
    peaks[:6] = [11, 13, 15, 18, 22, 27]
    assert codes(value(storms(peaks))) == {"heavy_tail"}


@pytest.mark.parametrize("rounding", [0.1, 0.5, 1.0])
def test_tied_values_give_the_right_rate(storms, rounding):
    table = storms(even_peaks(1461))
    exact, rounded = value(table, [1, 20]), value((table / rounding).round() * rounding, [1, 20])
    assert rounded[0].n_storms == exact[0].n_storms
    assert [r.value for r in rounded] == pytest.approx([e.value for e in exact], rel=0.02)


def test_a_flat_top_is_one_storm(storms):
    table = storms(even_peaks(730))
    assert value(table.rolling(4, min_periods=1).max()) == value(table)


@pytest.mark.parametrize("tail", ["predictive", "likelihood"])
def test_equal_peaks_give_their_value(storms, tail):
    with pytest.warns(ec.DataWarning, match="tied"):
        found = value(storms(np.full(730, 3.0)), tail=tail)
    assert (found.value, found.interval) == (3, (3, 3))


@pytest.mark.parametrize("tail", ["predictive", "likelihood"])
def test_a_variable_that_rests_at_a_limit_ends_there(record, tail):
    table = record.to_frame()[["hs", "wind_speed"]]
    table["wind_speed"] = table["wind_speed"].clip(lower=10)  # one unbroken tie, so few peaks
    contour = ec.direct_iform_contour(table, return_period=1, directions=40, tail=tail)
    assert (contour.offsets[30], contour.n_storms[30]) == (-10, 0)
    assert "some_tied_peaks" in codes(contour)


@pytest.mark.parametrize("n", [25, 60, 99])
def test_too_few_storms_says_what_would_do(storms, n):
    table = storms(even_peaks(400))
    with pytest.raises(TooFewStormsError, match=f"too few storms.* {n} peaks") as error:
        value(table[: 40 * n], threshold=0.91)
    years, threshold = re.search(r"about (\S+) years.*threshold=(\S+)", str(error.value)).groups()
    assert value(table[: 40 * n], threshold=float(threshold), warn=False).n_storms >= 10
    assert value(table[: round(2922 * float(years))], threshold=0.91, warn=False).n_storms >= 10


def test_a_return_period_below_the_thresholds_says_what_would_do(record):
    def contour(years, **options):
        return ec.direct_iform_contour(record, return_period=years, directions=12, **options)

    with pytest.raises(ValueError, match=r"threshold's own, got 0\.05 years") as error:
        contour([0.05, 10])
    years, threshold = re.search(r"least ([\d.]+), or threshold=(\S+)", str(error.value)).groups()
    assert (contour(float(years)).offsets >= contour(10).thresholds).all()
    assert contour(0.05, threshold=float(threshold)).return_period == 0.05


@pytest.mark.parametrize("tail", ["predictive", "likelihood"])
@pytest.mark.parametrize("factors", [(3.28084, 1 / 60), (1e-90, 1e40)])
def test_units_change_nothing(record, factors, tail):
    table = record.to_frame()[["hs", "tz"]].round(1)
    metric, other = (
        ec.direct_iform_contour(t, return_period=20, directions=48, tail=tail, warn=False)
        for t in (table, table * np.array(factors))
    )
    assert other.n_storms.tolist() == metric.n_storms.tolist()
    assert other.bounds / np.array(factors)[:, None] == pytest.approx(metric.bounds, abs=1e-6)
    stretch = np.linalg.norm(other.directions * factors, axis=1)
    assert other.offsets / stretch == pytest.approx(metric.offsets, abs=1e-6)


def test_a_direction_enters_by_its_components(record):
    hs, angle = record["hs"], np.radians(record["wave_direction"])
    by_hand = {"hs_x": hs * np.cos(angle), "tz": record["tz"], "hs_y": hs * np.sin(angle)}
    options = {"return_period": 20, "directions": 60}
    expected = ec.direct_iform_contour({**by_hand, "time": record.time}, **options)
    turned = {"wave_direction": record["wave_direction"] - 360, "tz": record["tz"], "hs": hs}
    for data in (turned, {"hs": hs, "tz": record["tz"], "theta": angle}):
        found = ec.direct_iform_contour({**data, "time": record.time}, **options)
        assert found.names == ("hs_x", "tz", "hs_y")
        assert found.offsets == pytest.approx(expected.offsets, rel=1e-7)
        assert found.record["hs_y"] == pytest.approx(by_hand["hs_y"], abs=1e-9)
    assert (found.record.time == record.time).all()


def test_a_direction_needs_its_magnitude(record):
    with pytest.raises(ValueError, match=r"wave_direction is a direction.* must hold hs too"):
        ec.direct_iform_contour(record, return_period=20, variables=["tz", "wave_direction"])
    with pytest.raises(ValueError, match="largest value, got the direction"):
        ec.storm_return_value(record, "wave_direction", return_period=20)


def test_a_variable_that_is_never_negative_stays_so(record):
    table = record.to_frame()[["wind_speed", "hs", "tz"]]
    table["wind_speed"] -= table["wind_speed"].min()
    contour = ec.direct_iform_contour(table, return_period=1000, directions=100)
    assert contour.offsets[contour.directions[:, 0] == -1] > 0  # the fit alone goes below zero
    flat = contour.project("wind_speed", "hs")
    for part in (contour, flat, contour.slice(tz=6), contour.band().upper):
        assert part.points.min() >= 0
        assert part.bounds[0, 0] == pytest.approx(0, abs=1e-12)
    assert not flat.contains([[-0.01, 1.0]]).any()
    assert ec.max_response(flat, lambda wind, hs: np.sqrt(wind) + hs).value > 10

    table["wind_speed"] -= 1
    signed = ec.direct_iform_contour(table, return_period=1000, directions=100)
    assert signed.bounds[0, 0] < -1


def test_calms_just_below_zero_keep_the_contour_from_negative_winds(record):
    wind = np.maximum(record["wind_speed"] - 3, 0) - 0.001
    table = {"hs": record["hs"], "wind_speed": wind, "time": record.time}
    contour = ec.direct_iform_contour(table, return_period=20, directions=24, warn=False)
    assert contour.bounds[1, 0] == 0


def test_a_code_for_missing_values_is_named(record):
    table = {"hs": np.where(np.arange(len(record)) % 9000, record["hs"], 99), "time": record.time}
    with pytest.warns(ec.DataWarning, match="largest hs, 99, is far above the next"):
        ec.storm_return_value(table, "hs", return_period=20)
