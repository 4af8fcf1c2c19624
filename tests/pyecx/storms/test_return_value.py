import pickle

import numpy as np
import pytest
from scipy import stats

import pyecx as ec


def value(data, quantity="hs", **options):
    return ec.storm_return_value(data, quantity, **{"return_period": 20} | options)


@pytest.mark.parametrize("peaks", [stats.genpareto(0.1, 1), stats.weibull_min(1.5, 1)])
def test_intervals_cover_the_true_value(storms, peaks):
    true, rng = peaks.isf(120 / 8766 / 50), np.random.default_rng(0)
    intervals = np.array(
        [value(storms(peaks.rvs(1100, rng), 6), return_period=50).interval for _ in range(200)]
    )
    assert 0.9 <= np.mean((intervals[:, 0] < true) & (true < intervals[:, 1])) <= 0.99


def test_it_is_an_estimate(record):
    found = pickle.loads(pickle.dumps(value(record)))
    assert isinstance(found, ec.Estimate)
    low, high = found.interval
    assert found.error == pytest.approx((high - low) / 2 / 1.959964)
    assert str(found) == (
        f"{found:.4g} (95 % interval {low:.4g} to {high:.4g}, from {len(found.peaks)} storms)"
    )
    assert found.peaks[0] == record["hs"].max()
    assert found.peaks[-1] == pytest.approx(found.threshold, rel=0.01)
    narrow = value(record, level=0.5)
    assert low < narrow.interval[0] < found.value == narrow.value <= narrow.interval[1] < high


def test_the_predictive_value_allows_for_a_short_record(storms):
    def excess(n):
        table = storms(stats.expon.ppf((np.arange(n) + 0.5) / n), 6)
        return value(table, warn=False).value / np.log(20 * 8766 / 120) - 1

    assert excess(300) > 0.1 > 0.01 > abs(excess(15_000))


def test_options_reach_the_fit(record):
    default = value(record)
    assert value(record, threshold=0.8).n_storms == pytest.approx(2 * default.n_storms, abs=1)
    assert value(record, separation_hours=96).n_storms < 0.7 * default.n_storms
    for tail in ("predictive", "likelihood"):
        assert value(record, tail=tail, shape_bounds=(0.2, 0.2)).shape == pytest.approx(0.2, 1e-4)


def test_the_published_bound_on_the_shape_does_not_narrow_the_interval(storms):
    heavy = stats.genpareto(0.3)
    found = value(storms(heavy.ppf((np.arange(1461) + 0.5) / 1461), 6), tail="likelihood")
    assert found.shape == 0
    assert found.interval[0] == found.value < heavy.isf(120 / 8766 / 20) < found.interval[1]


def test_any_table_with_times_will_do(record):
    table, expected = record.to_frame(), value(record)
    zoned = table.tz_localize("UTC").tz_convert("Europe/Oslo")
    for data in (table, table["hs"], table.reset_index(), zoned, table[::-1]):
        assert value(data) == expected


def test_a_response_takes_the_variables_that_it_names_or_else_the_waves(record):
    load = record["wind_speed"] ** 2 + record["hs"]
    expected = value({"load": load, "time": record.time}, "load")
    assert value(record, lambda hs, wind_speed: wind_speed**2 + hs) == expected
    assert value(record, lambda v, h: v**2 + h, variables=["wind_speed", "hs"]) == expected
    assert value(record, lambda a, b: b) == value(record, "tz")


def test_a_random_response_counts_its_scatter(storms):
    table = storms(np.ones(1461), 6)
    response = ec.Gumbel(loc=lambda hs: 100 * hs, scale=2.0, given="hs")
    true = stats.gumbel_r(100, 2).isf(120 / 8766 / 5)
    found = value(table, response, return_period=5)
    assert found.value == pytest.approx(true, abs=0.4)
    assert value(table, response, return_period=5) == found
    assert value(table, response, return_period=5, seed=1).value != found.value


def test_a_linear_response_must_last_as_long_as_a_row(record):
    rao = ec.RAO([0.2, 3.0], [1.0, 1.0])
    crest = value(record, ec.linear_response(rao, state_hours=1))
    assert 0.85 < crest.value / value(record).value < 1.1  # Rayleigh, over some thousand waves
    with pytest.warns(ec.DataWarning, match=r"largest in 3 h.* too high"):
        assert value(record, ec.linear_response(rao, state_hours=3)).value > crest.value


def test_a_fractile_takes_the_place_of_the_draws(record):
    response = ec.Gumbel(loc=lambda hs: 3 * hs, scale=2.0, given="hs")
    expected = 3 * value(record).value + stats.gumbel_r(0, 2).ppf(0.9)
    assert value(record, response, fractile=0.9).value == pytest.approx(expected)


@pytest.mark.parametrize(
    ("quantity", "error", "words"),
    [
        ("tp", ValueError, "must have a column 'tp'"),
        (3, TypeError, "a variable's name or a response"),
        (lambda hs: np.log(hs - 1), ValueError, "is NaN at the sea state hs ="),
        (lambda hs: np.where(hs > 5, np.inf, hs), ValueError, "infinite at the sea state hs = 5"),
    ],
)
def test_a_bad_quantity_is_named(record, quantity, error, words):
    with pytest.raises(error, match=words):
        value(record, quantity)


def test_a_data_array_is_a_table(record):
    pytest.importorskip("xarray")
    hs = record.to_frame()["hs"].to_xarray()
    found, expected = (ec.storm_return_value(x, "hs", return_period=9) for x in (hs, record))
    assert found.value == expected.value
