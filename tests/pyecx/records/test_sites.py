"""Several sites are never merged, and one site's files are joined."""

import numpy as np
import pandas as pd
import pytest

import pyecx as ec


def later(states, delay):
    """The states of another site."""
    return states.assign(time=states.time + pd.Timedelta(delay), hs=states.hs + 0.5)


def moored(table, latitude, longitude, swing=0.002):
    north, east = (
        np.random.default_rng(int(latitude * 100)).normal(0, swing, (2, len(table))).round(5)
    )
    return table.assign(lat=latitude + north, lon=longitude + east)


@pytest.mark.parametrize("delay", ["0h", "30min", "365D"])
@pytest.mark.parametrize(
    ("label", "names"),
    [("station_id", "AB"), ("Site", ["Gold Coast", "Tweed"]), ("WMO", [62001, 62002])],
)
def test_stations_by_name(label, names, delay, states, csv, assert_holds):
    parts = [states.assign(**{label: names[0]}), later(states, delay).assign(**{label: names[1]})]
    path = csv(pd.concat(parts).sort_values("time"))
    with pytest.raises(ValueError, match=rf"2 stations: '{names[0]}', '{names[1]}'.*--station"):
        ec.read_record(path)
    assert_holds(ec.read_record(path, station=names[0]), states)
    with pytest.raises(ValueError, match=f"no station 'C', only '{names[0]}'"):
        ec.read_record(path, station="C")


def test_a_station_that_was_renamed(states, csv, assert_holds):
    path = csv(states.assign(buoy=np.repeat(["old", "new"], 80)))
    assert_holds(ec.read_record(path, station=["old", "new"]), states)


def test_a_station_in_a_file_that_names_none(states, csv):
    with pytest.raises(ValueError, match="no column names a station"):
        ec.read_record(csv(states), station="A")


@pytest.mark.parametrize(
    ("delay", "north"), [("0h", 2), ("0h", 0.03), ("30min", 2), ("30min", 0.06), ("365D", 1)]
)
def test_sites_whose_positions_wander(delay, north, states, csv, assert_holds):
    parts = [moored(states, 53, -10), moored(later(states, delay), 53 + north, -10)]
    path = csv(pd.concat(parts).sort_values("time"))
    with pytest.raises(ValueError, match=r"2 sites.*--point"):
        ec.read_record(path)
    assert_holds(ec.read_record(path, point=(53, 350)), states)


def test_a_point_picks_a_named_station(states, csv, assert_holds):
    parts = [
        moored(later(states, "0h"), 55, -7).assign(site="B"),
        moored(states, 53, -10).assign(site="A"),
    ]
    assert_holds(ec.read_record(csv(pd.concat(parts)), point=(53.1, -10)), states)


@pytest.mark.parametrize(
    "latitude",
    [
        np.repeat([53, 53.08], 80),
        np.where(np.arange(160) % 20, 53, 0),
        np.where(np.arange(160) % 20, 53, -999),
        np.where(np.arange(160) == 7, 35, 53),
        53 + 0.05 * np.arange(160),
    ],
    ids=["laid again", "no fix", "coded", "wild fix", "adrift"],
)
def test_one_buoy_is_one_site(latitude, states, csv, assert_holds):
    assert_holds(ec.read_record(csv(states.assign(lat=latitude, lon=-latitude / 5))), states)


def test_files_of_two_stations(states, csv, assert_holds):
    paths = [csv(states.assign(station="A")), csv(later(states, "365D").assign(station="B"))]
    with pytest.raises(ValueError, match="files hold 2 stations"):
        ec.read_record(paths)
    assert_holds(ec.read_record(paths, station="a"), states)


def test_files_of_two_places(states, csv, assert_holds):
    paths = [csv(moored(later(states, "365D"), 60, 2)), csv(moored(states, 53, -10))]
    with pytest.raises(ValueError, match=r"km apart.*--point"):
        ec.read_record(paths)
    assert_holds(ec.read_record(paths, point=(53, -10)), states)


def test_ndbc_names_the_station_in_the_files_name(write):
    text = "YYYY MM DD hh WVHT DPD\n{} 01 01 00 1.5 8\n"
    paths = [write(text.format(2001), "46042h2001.txt"), write(text.format(2002), "46022h2002.txt")]
    with pytest.raises(ValueError, match="'46042', '46022'"):
        ec.read_record(paths)


def test_files_that_take_turns(states, csv):
    with pytest.raises(ValueError, match="same period at different times"):
        ec.read_record([csv(states), csv(later(states, "30min"))])


def test_a_file_may_fill_anothers_gaps(states, csv, assert_holds):
    assert_holds(ec.read_record([csv(states.drop(range(40, 90))), csv(states[40:90])]), states)


@pytest.fixture
def windy(states):
    return states.assign(wind_speed=(3 + 4 * states.hs).round(1))[
        ["time", "wind_speed", "hs", "tz"]
    ]


@pytest.mark.parametrize("columns", [None, ["wind_speed", "hs", "period"]])
def test_variables_in_several_files(columns, windy, csv, assert_holds):
    paths = [
        csv(windy[["time", "wind_speed"]][::-1]),
        csv(windy[["time", "hs"]][:70]),
        csv(windy[["time", "tz"]]),
        csv(windy[["time", "hs"]][70:]),
    ]
    record = ec.read_record(paths, columns)
    assert_holds(record, windy)
    assert record.dropped == {}


def test_only_the_shared_times_are_kept(windy, csv, assert_holds):
    windy["wave_direction"] = 200.0
    paths = [csv(windy.drop(columns="wind_speed")[:150]), csv(windy[["time", "wind_speed"]][5:])]
    with pytest.warns(ec.DataWarning, match="dropped 15 of 160 rows"):
        assert_holds(ec.read_record(paths), windy[5:150])


def test_a_file_that_is_not_needed(windy, states, csv, assert_holds):
    record = ec.read_record([csv(states), csv(windy[["time", "wind_speed"]])], ["hs", "tz"])
    assert_holds(record, states)
    assert "was passed over" in record.notes[0]


def test_files_with_no_time_in_common(windy, states, csv):
    with pytest.raises(ValueError, match="shares no time"):
        ec.read_record([csv(states), csv(later(windy, "10min")[["time", "wind_speed"]])])


def test_two_winds_for_one_sea(windy, states, csv):
    wind = windy[["time", "wind_speed"]]
    with pytest.raises(ValueError, match="several sites"):
        ec.read_record([csv(states), csv(wind), csv(wind.assign(wind_speed=1.0))])


def test_a_year_without_a_variable_is_named(states, csv):
    paths = [csv(states[:80]), csv(states[80:][["time", "hs"]], "bare.csv")]
    with pytest.raises(ValueError, match=r"bare\.csv: no column is known as tz"):
        ec.read_record(paths, ["hs", "tz"])


def test_a_file_for_each_grid_point(states, csv, assert_holds):
    paths = [csv(later(states, "0h").assign(lat=53.1, lon=3)), csv(states.assign(lat=53, lon=3))]
    assert_holds(ec.read_record(paths, point=(53.01, 3)), states)


def test_two_buoys_with_rounded_positions(states, csv, assert_holds):
    swing = np.arange(160) % 2 / 100
    parts = [
        states.assign(lat=53 + swing, lon=3),
        later(states, "0h").assign(lat=55 + swing, lon=3),
    ]
    assert_holds(ec.read_record(csv(pd.concat(parts)), point=(53, 3)), states)


def test_a_vague_column_names_stations_only_if_they_take_turns(states, csv, assert_holds):
    path = csv(pd.concat([states.assign(name="A"), later(states, "30min").assign(name="B")]))
    with pytest.raises(ValueError, match="2 stations"):
        ec.read_record(path)
    assert_holds(ec.read_record(path, station="A"), states)
    storms = states.assign(name=np.repeat(["Ciara", "Dennis"], 80), id=range(160))
    assert_holds(ec.read_record(csv(storms)), states)
