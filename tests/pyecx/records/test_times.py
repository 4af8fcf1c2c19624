"""Dates in their many spellings, and the duration of a sea state."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import pyecx as ec
from pyecx.records import _stamps

SPELLINGS = [
    "%Y-%m-%d-%H",
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%d %H:%M:%S.%f",
    "%Y/%m/%d %H:%M",
    "%Y%m%d%H",
    "%Y%m%d%H%M",
    "%Y%m%d %H%M%S",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%d.%m.%Y %H:%M",
    "%d.%m.%y %H:%M",
    "%y-%m-%d %H:%M",
    "%d-%b-%Y %H:%M:%S",
    "%B %d, %Y %H:%M",
    "%a, %d %b %Y %H:%M:%S GMT",
]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(spelling, states, write, assert_holds):
    assert_holds(ec.read_record(write(states.to_csv(index=False, date_format=spelling))), states)


@pytest.mark.parametrize(
    "parts",
    [
        {"Date": "%d/%m/%Y", "Time": "%H:%M"},
        {"date": "%Y%m%d", "hour": "%H"},
        {"date": "%Y-%m-%d", "time": "%H%M"},
        {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H"},
        {"dd": "%d", "mm": "%m", "yy": "%y", "hh": "%H", "min": "%M"},
    ],
    ids=" ".join,
)
def test_times_in_several_columns(parts, states, write, assert_holds):
    table = pd.DataFrame({name: states.time.dt.strftime(form) for name, form in parts.items()})
    assert_holds(
        ec.read_record(write(table.join(states[["hs", "tz"]]).to_csv(index=False))), states
    )


@pytest.mark.parametrize(
    ("name", "origin", "unit", "offset"),
    [
        ("time", "1970-01-01", "1s", 0),
        ("timestamp", "1970-01-01", "1ms", 0),
        ("date", "1899-12-30", "1D", 0),
        ("time", "1970-01-01", "1D", 719529),
        ("time (hours since 1900-01-01)", "1900-01-01", "1h", 0),
    ],
)
def test_times_as_numbers(name, origin, unit, offset, states, write, assert_holds):
    counted = states.assign(time=(states.time - pd.Timestamp(origin)) / pd.Timedelta(unit) + offset)
    path = write(counted.rename(columns={"time": name}).to_csv(index=False))
    assert_holds(ec.read_record(path), states)


def test_zones_become_utc(write):
    text = "time,hs\n2014-03-30 01:00+01:00,1\n2014-03-30 03:00+02:00,2\n2014-03-29 21:00-0500,3\n"
    record = ec.read_record(write(text))
    assert record.time.tolist() == [datetime.datetime(2014, 3, 30, hour) for hour in range(3)]


@given(
    st.lists(st.datetimes(datetime.datetime(1800, 1, 1), datetime.datetime(2300, 1, 1)), min_size=1)
)
def test_mixed_spellings_agree_with_the_calendar(times):
    forms = ["%Y-%m-%d %H:%M:%S", "%d %B %Y %I:%M:%S %p", "%Y%m%d%H%M%S"]
    cells = [time.strftime(forms[i % 3]) for i, time in enumerate(times)]
    expected = np.array(times, "datetime64[us]").astype("datetime64[s]").view(np.int64)
    np.testing.assert_array_equal(_stamps.stamps(cells)["dmy"], expected)


def test_day_or_month_first_needs_the_option(write):
    path = write("date,hs\n01/02/2014 00:00,1\n01/02/2014 03:00,2\n")
    with pytest.raises(
        ValueError, match=r"day or the month.*'01/02/2014 00:00' on line 2.*--date-o"
    ):
        ec.read_record(path)
    assert str(ec.read_record(path, date_order="dmy").time[0]) == "2014-02-01T00:00:00"
    assert str(ec.read_record(path, date_order="mdy").time[0]) == "2014-01-02T00:00:00"


def test_a_wrong_date_order_is_refused(states, write):
    path = write(states.to_csv(index=False, date_format="%d/%m/%Y %H:%M"))
    with pytest.raises(ValueError, match="96 dates are not in that order"):
        ec.read_record(path, date_order="mdy")


def test_dates_in_both_orders_are_refused(write):
    with pytest.raises(ValueError, match="day first and others the month"):
        ec.read_record(write("date,hs\n13/01/2014,1\n14/01/2014,1\n01/15/2014,2\n"))


def test_unknown_dates_can_be_ignored(write):
    path = write("date,hs,tz\nweek one,1,5\nweek two,2,6\n")
    with pytest.raises(ValueError, match=r"'week one', which is not a date.*--no-times"):
        ec.read_record(path)
    record = ec.read_record(path, time=False, state_hours=3)
    assert (len(record), record.time, record.state_hours) == (2, None, 3)


def test_the_time_column_can_be_named(states, write, assert_holds):
    table = states.assign(logged=states.time + pd.Timedelta("1D"))[["logged", "time", "hs", "tz"]]
    assert_holds(ec.read_record(write(table.to_csv(index=False)), time="time"), states)


def test_dates_that_lack_the_time_of_day_are_refused(states, write):
    with pytest.raises(ValueError, match="lack the time of day"):
        ec.read_record(write(states.to_csv(index=False, date_format="%Y-%m-%d")))


def test_without_times_rows_stay_as_they_are(write):
    record = ec.read_record(write("hs,tz\n2,6\n1,5\n2,6\n"))
    assert (record["hs"].tolist(), record.time, record.state_hours) == ([2, 1, 2], None, None)


def test_duration_comes_from_valid_states_not_rows(states, write):
    hourly = states.set_index("time").asfreq("1h")
    with pytest.warns(ec.DataWarning, match="dropped 318 of 478"):
        assert ec.read_record(write(hourly.to_csv())).state_hours == 3


def test_gaps_and_jitter_do_not_change_the_duration(states, write):
    late = pd.to_timedelta(np.random.default_rng(1).integers(0, 200, len(states)), "s")
    patchy = states.assign(time=states.time + late).sample(frac=0.7, random_state=0)
    assert ec.read_record(write(patchy.to_csv(index=False))).state_hours == 3


def test_a_change_of_duration_warns_unless_it_is_given(states, write):
    hourly = states[:60].assign(time=pd.date_range("2015-01-01", periods=60, freq="1h"))
    path = write(pd.concat([states, hourly]).to_csv(index=False))
    with pytest.warns(ec.DataWarning, match="3 h apart, but long stretches are 1 h.*--state-hours"):
        ec.read_record(path)
    assert ec.read_record(path, state_hours=2).state_hours == 2
