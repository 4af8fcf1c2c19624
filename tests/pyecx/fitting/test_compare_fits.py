import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyecx as ec

TRUTH = ec.presets.vanem2012()
TIME = pd.date_range("2001-07-01", periods=4 * 1460, freq="6h")
FRAME = pd.DataFrame(TRUTH.sample(len(TIME), seed=1), TIME, ["hs", "tz"])
FREE = {"hs": {"family": "LogNormal"}, "tz": {"family": "LogNormal"}}


def fixed(**variables):
    return ec.Structure(variables)


def by_hand(frame, first):
    """The log score of two lognormal variables, fitted to one half and scored on the other."""
    total = 0.0
    for half in (first, ~first):
        logs = np.log(frame[half])
        fitted = stats.lognorm(logs.std(ddof=0), scale=np.exp(logs.mean()))
        even = 1 / np.ptp(frame[~half].to_numpy(), axis=0).prod()
        total += np.log(0.9999 * fitted.pdf(frame[~half]).prod(axis=1) + 1e-4 * even).sum()
    return total / len(frame)


def test_years_are_held_out_and_without_times_blocks():
    odd = np.asarray((TIME.year - (TIME.day_of_year <= 181)) % 2 == 1)
    blocks = np.arange(len(TIME)) * 12 // len(TIME) % 2 == 1
    frame = FRAME.mul(np.where(odd, 1.3, 1.0), axis=0)
    for data, first, words in ((frame, odd, "years"), (frame.to_numpy(), blocks, "blocks")):
        table = ec.compare_fits(data, {"free": FREE})
        assert table["free"].log_score == pytest.approx(by_hand(frame, first), abs=1e-6)
        assert words in table.held_out
    assert by_hand(frame, odd) < by_hand(frame, blocks) - 0.1


def test_the_quantile_error_of_a_model_that_is_too_wide():
    data = np.random.default_rng(1).standard_normal((200_000, 2)) * [1, 50]
    wide = {
        f"{factor}": fixed(a=ec.Normal(0, factor), b=ec.Normal(0, 50 * factor))
        for factor in (1.2, 1)
    }
    table = ec.compare_fits(data, wide)
    assert list(table) == ["1", "1.2"]
    assert table["1"].quantile_error < 1.5
    assert table["1.2"].quantile_error == pytest.approx(20, abs=1)


def test_impossible_rows_cost_a_finite_amount():
    bounded = fixed(hs=ec.Weibull(2.776, 1.471, 1.5), tz=TRUTH.variables["tz"])
    reversed_ = dict(reversed(FREE.items()))
    table = ec.compare_fits(FRAME, {"bounded": bounded, "free": FREE, "reversed": reversed_})
    assert table["bounded"].impossible == pytest.approx((FRAME.hs < 1.5).mean())
    assert table["free"].log_score - 2 < table["bounded"].log_score < table["free"].log_score
    assert table["reversed"].quantile_error == pytest.approx(table["free"].quantile_error, rel=0.05)
    assert table["reversed"].log_score == pytest.approx(table["free"].log_score)


def test_failures_are_rows_and_models_are_those_of_all_the_data():
    data = FRAME.assign(wind_speed=FRAME.hs * 3)
    structures = ["dnv-hs-wind", "<b>", "flexible", "dnv-hs-tz", FREE]
    table = ec.compare_fits(data, structures, threads=1)
    assert table.variables == ("hs", "tz")
    assert list(table)[2:] == ["structure 5", "dnv-hs-wind", "<b>"]
    assert table.best == max(list(table)[:3], key=lambda name: table[name].log_score)
    assert table["flexible"].model == ec.fit(data, "flexible")
    failed = table["dnv-hs-wind"]
    assert failed.model is None
    assert np.isnan(failed.log_score)
    assert failed.failure == "it models hs, wind_speed, and the comparison is of hs, tz"
    assert f"{table['flexible'].log_score:.3f}" in str(table)
    assert failed.failure in str(table)
    assert "&lt;b&gt;" in table._repr_html_()
    assert "<b>" not in table._repr_html_()
    assert str(ec.compare_fits(data, structures, threads=2)) == str(table)
    with pytest.raises(KeyError, match="not among"):
        table["pca"]


def test_flexible_takes_the_variables_of_the_others():
    record = ec.presets.example_record(years=2)
    table = ec.compare_fits(record, ["flexible", "dnv-hs-wind"])
    assert table["flexible"].model.names == ("hs", "wind_speed")


def test_a_scatter_table_is_split_cell_by_cell():
    rows = pd.DataFrame(TRUTH.sample(100_000, seed=2), columns=["hs", "tz"])
    cells = (np.floor(2 * rows) / 2 + 0.25).value_counts().reset_index()
    table = ec.compare_fits(cells, ["flexible"], weights="count")
    assert "each cell" in table.held_out
    assert table["flexible"].quantile_error < 6


def test_too_few_rows_and_bad_arguments():
    table = ec.compare_fits(FRAME[:400], ["flexible"])
    assert table.best is None
    assert table["flexible"].failure.startswith("on half of the data, too few")
    with pytest.raises(ValueError, match="at least 24 rows"):
        ec.compare_fits(FRAME[:10], ["flexible"])
    with pytest.raises(TypeError, match="list or a mapping"):
        ec.compare_fits(FRAME, "flexible")
    with pytest.raises(ValueError, match="got none"):
        ec.compare_fits(FRAME, [])


def test_held_out_rows_count_for_their_time_where_storms_are_reported_more_often():
    hourly = ec.presets.example_record(years=4).to_frame()[["hs", "tz"]]
    uneven = hourly[(hourly.index.hour % 3 == 0) | (hourly.hs > 3)]
    whole, table = (ec.compare_fits(data, ["flexible"]) for data in (hourly, uneven))
    assert table["flexible"].log_score == pytest.approx(whole["flexible"].log_score, abs=0.03)
    assert "weighted by the time" in str(table)
