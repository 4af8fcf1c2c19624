"""Files laid out as the public archives and their users write them, and rarer column names."""

import zipfile

import numpy as np
import pandas as pd
import pytest

import pyecx as ec

ROWS = np.arange(160)
BAD = np.isin(ROWS, [10, 50])
GAPPY = np.where(ROWS % 5 == 1, np.nan, 7.0)


def flagged(path, **options):
    with pytest.warns(ec.DataWarning, match="2 flagged as bad"):
        return ec.read_record(path, **options)


@pytest.mark.parametrize("label", ["wnd", "VPED", "mean_wave_dir", "t0m1", "TPS", "fp"])
@pytest.mark.parametrize("values", [7.0, GAPPY, 100.0 + ROWS])
def test_a_rare_name_leaves_a_whole_record_as_it_is(label, values, states, csv, assert_holds):
    record = ec.read_record(csv(states.assign(**{label: values})))
    assert_holds(record, states)
    assert record.notes[-1].endswith(f"(column {label!r}) is read only if named in columns=")


def test_a_rare_name_is_found_on_request(states, csv, assert_holds):
    record = ec.read_record(csv(states.assign(t0m1=8.0)), ["hs", "te"])
    assert_holds(record, states[["time", "hs"]].assign(te=8.0))


def test_rare_names_make_no_ambiguity_and_displace_nothing(states, csv, assert_holds):
    assert_holds(ec.read_record(csv(states.assign(TPS=9.0, tp1=9.1))), states)
    record = ec.read_record(csv(states.rename(columns={"tz": "mwp"}).assign(fp=0.1)))
    assert_holds(record, states.rename(columns={"tz": "te"}))


def test_variables_of_consecutive_files_come_in_the_order_met(states, csv):
    paths = [csv(states[:10]), csv(states[10:].assign(wind=7.0))]
    with pytest.warns(ec.DataWarning, match="wind_speed in 10"):
        assert ec.read_record(paths).names == ("hs", "tz", "wind_speed")


def test_meds_with_a_dead_anemometer_and_an_east_positive_longitude(states, csv, assert_holds):
    table = states.set_axis(["time", "VCAR", "VTPK"], axis=1).assign(
        Q_FLAG=1, latitude=42.2, longitude=-62.0, WSPD=GAPPY
    )
    record = ec.read_record(csv(pd.concat([table, table.WSPD], axis=1)), point=(42, -62))
    assert_holds(record, states.rename(columns={"tz": "tp"}))


def test_uk_coastal_flag_of_the_sea_temperature_costs_no_waves(states, csv, assert_holds):
    table = states.set_axis(["Date/Time (GMT)", "Hs (Hm0)(m)", "Tz (Tm)(s)"], axis=1)
    path = csv(table.assign(Flag=np.where(BAD, 1, 8 * (ROWS > 80))), sep="\t")
    assert_holds(flagged(path), states[~BAD])


@pytest.mark.parametrize(
    ("label", "good", "bad"), [("QV:SEADATANET", 1, 4), ("Flag", "not suspect", "not passed")]
)
def test_flags_of_one_name_are_for_the_columns_before(label, good, bad, states, csv, assert_holds):
    table = states.assign(a=np.where(BAD, bad, good), b=good, sst=9.0, c=bad)
    table = table[["time", "hs", "a", "tz", "b", "sst", "c"]]
    assert_holds(flagged(csv(table.rename(columns=dict.fromkeys("abc", label)))), states[~BAD])


def test_a_flag_of_another_quantity_drops_nothing(states, csv, assert_holds):
    assert_holds(ec.read_record(csv(states.assign(sst_quality="bad"))), states)


@pytest.mark.parametrize(
    "label", ["is_bad", "suspect", "error_code", "flagged", "Hs_Q", "QCcode", "hs_qc1", "Qc_e"]
)
def test_names_of_unknown_flags(label, states, csv):
    with pytest.warns(ec.DataWarning, match=f"{label}' is 0 in 158, 1 in 2 rows"):
        ec.read_record(csv(states.assign(**{label: BAD.astype(int)})))


def test_marine_institute_weather_buoy(states, csv, assert_holds):
    table = states.set_axis(["time", "WaveHeight", "Tp"], axis=1)
    path = csv(table.assign(CallSign=62093, WavePeriod=5, QC_Flag=np.where(BAD, 9, ROWS % 2)))
    assert_holds(flagged(path), states[~BAD].rename(columns={"tz": "tp"}))


@pytest.mark.parametrize(
    "labels",
    [
        ("waveHs", "waveTm2"),
        ("SignificantWaveHeight", "MeanWavePeriod_Tm02"),
        ("Sign. Wave Height", "Wave Period, T02"),
        ("Hs..m.", "Tz..s."),
    ],
)
def test_names(labels, states, csv, assert_holds):
    assert_holds(ec.read_record(csv(states.set_axis(["time", *labels], axis=1))), states)


def test_ndbc_swell_height_is_not_hs(states, csv, assert_holds):
    table = states.set_axis(["time", "WVHT", "APD"], axis=1).assign(SwH=0.2, WWH=0.1)
    assert_holds(ec.read_record(csv(table)), states)


@pytest.mark.parametrize(
    ("label", "name", "value"),
    [
        ("Hs (measured in feet)", "hs", 3.048),
        ("Hs (buoy; ft)", "hs", 3.048),
        ("Hs (')", "hs", 3.048),
        ("Hs {ft}", "hs", 3.048),
        ("Hs.ft.", "hs", 3.048),
        ("HsCm", "hs", 0.1),
        ("Hs (m MSL)", "hs", 10),
        ("Hs (2)", "hs", 10),
        ("Hs (converted from ft)", "hs", 10),
        ("Hs (buoy 5 km offshore)", "hs", 10),
        ("Wind speed (10 min mean knots)", "wind_speed", 18520 / 3600),
        ("Wind speed (10 m; km/h)", "wind_speed", 10 / 3.6),
        ("Wind speed (mean, 0.1 m/s)", "wind_speed", 1),
        ("WindSpeedKnots", "wind_speed", 18520 / 3600),
        ("Tp (smoothed)", "tp", 10),
        ("Tp (spectral, up to 0.5 Hz)", "tp", 10),
    ],
)
def test_a_unit_among_other_words(label, name, value, csv):
    assert ec.read_record(csv({label: [10.0, 10.0]}))[name] == pytest.approx([value] * 2)


@pytest.mark.parametrize("label", ["waveToDirection", "wave_dir_to", "MWD (deg; propagation)"])
def test_spellings_of_towards(label, states, csv):
    halves = states[:80].assign(wave_from_direction=270), states[80:].assign(**{label: 90})
    assert ec.read_record(map(csv, halves), ["wave_direction"]).to_array().tolist() == [[270]] * 160


def test_a_site_keeps_its_record_when_its_buoy_is_replaced(states, csv, assert_holds):
    assert_holds(ec.read_record(csv(states.assign(buoy_id=ROWS // 80, Site="Bay"))), states)
    with pytest.raises(ValueError, match="2 stations: '0', '1'"):
        ec.read_record(csv(states.assign(buoy_id=ROWS % 2, Site="Bay")))


@pytest.mark.parametrize("label", ["loc", "sensor", "call_sign", "Messstation"])
def test_names_of_station_columns(label, states, csv):
    with pytest.raises(ValueError, match="2 stations"):
        ec.read_record(csv(states.assign(**{label: np.where(ROWS % 2, "A", "B")})))


def test_a_station_named_only_in_its_first_row(states, csv, assert_holds):
    path = csv(states.assign(station=["A", *[""] * 79, "B", *[""] * 79]))
    assert_holds(ec.read_record(path, station="B"), states[80:])


def test_positions_with_hemispheres(states, csv, assert_holds):
    path = csv(states.assign(lat="40.0S", lon=np.where(ROWS % 2, "3.0E", "3.0W")))
    assert_holds(ec.read_record(path, point=(-40, -3)), states[::2])


@pytest.mark.parametrize("unit", ["us", "ns"])
def test_fine_unix_times(unit, states, csv, assert_holds):
    counts = states.time.to_numpy(f"datetime64[{unit}]").view(np.int64)
    assert_holds(ec.read_record(csv(states.assign(time=counts))), states)


def test_a_summary_in_an_archive_is_passed_over(states, tmp_path, assert_holds):
    with zipfile.ZipFile(tmp_path / "site.zip", "w") as archive:
        archive.writestr("states.csv", states.to_csv(index=False))
        archive.writestr("means.csv", "month,Hs,Tz\n1,2.0,7\n2,2.1,7\n")
    with pytest.warns(ec.DataWarning, match="means.csv was passed over, since it has no times"):
        assert_holds(ec.read_record(tmp_path / "site.zip"), states)


def test_netcdf_times_as_text_or_by_station_or_beside_odd_ones(states, netcdf, assert_holds):
    waves = {name: ("obs", states[name]) for name in ("hs", "tz")}
    text = np.array([str(time) for time in states.time])
    assert_holds(ec.read_record(netcdf(waves, time=("obs", text))), states)
    by_station = {name: (("station", "obs"), states[name].to_numpy()[None]) for name in states}
    assert_holds(ec.read_record(netcdf(by_station, obs=ROWS)), states)
    odd = ("obs", ROWS, {"units": "days since launch"})
    assert_holds(ec.read_record(netcdf(waves, time=("obs", states.time), age=odd)), states)
    with pytest.raises(ValueError, match=r"'days since launch', cannot be read.*time=False"):
        ec.read_record(netcdf(waves, time=odd))


def test_wavewatch_station_by_name(states, netcdf, assert_holds):
    waves = {n: (("time", "station"), np.outer(states[n], [0.5, 1])) for n in ("hs", "tz")}
    names = (("station", "string16"), np.array([list("north\0"), list("south\0")], "S1"))
    axes = {"time": states.time.to_numpy(), "station": [1, 2], "string16": np.arange(6)}
    path = netcdf(waves | {"station_name": names}, **axes)
    assert_holds(ec.read_record(path, station="south"), states)


def test_a_grid_point_on_land(states, netcdf):
    hs = states.hs.to_numpy()[:, None, None] * [[np.nan, 1], [np.nan, 1]]
    axes = {"time": states.time.to_numpy(), "lat": [55, 56], "lon": [3, 4]}
    with pytest.raises(ValueError, match=r"as on land; the nearest that has is point=\(55, 4\)"):
        ec.read_record(netcdf({"hs": (tuple(axes), hs)}, **axes), point=(55.1, 3.1))


@pytest.mark.parametrize(
    "header", ["hs,tp_5,tp_7,tp_9", "Hs/Tp,4/6,6/8,8/10", "hs_bin/tp_bin,5,7,9"]
)
def test_scatter_labels(header, write):
    table = ec.read_scatter_table(write(f"{header}\n0.5,30,12,3\n1.5,5,40,9\n2.5,0,7,20\n"))
    assert table.centres["tp"].tolist() == [5, 7, 9]
    assert table.counts.tolist() == [[30, 12, 3], [5, 40, 9], [0, 7, 20]]


def test_scatter_counts_never_pass_for_labels(write):
    path = write("Hs/Tp,T1*,T2*,T3*\n0.5,12,9,7\n1.5,5,40,9\n2.5,0,7,20\n")
    with pytest.raises(ValueError, match=r"'T1\*' in row 1, column 2 names no class"):
        ec.read_scatter_table(path, ("hs", "tp"))


def test_scatter_shares_below_a_bound(write):
    with pytest.warns(ec.DataWarning, match="'<0.1' was taken as half"):
        table = ec.read_scatter_table(write("Hs/Tp,5,7\n0.5,60.5,20\n1.5,<0.1,19.5\n"))
    assert table.counts.tolist() == [[60.5, 20], [0.05, 19.5]]


@pytest.mark.parametrize(
    ("text", "hs"),
    [
        ("# Units: Hs in feet, Tp in seconds\nhs,tp\n10,8\n", 3.048),
        ("# Hs in feet and Tp in seconds\nhs,tp\n10,8\n", 3.048),
        ("#name,long_name,units\n#hs,Wave height,cm\n#tp,Period,s\nhs,tp\n10,8\n", 0.1),
        ("# Hs: wave height (ft)\nhs,tp\n10,8\n", 3.048),
        ("ft,s\nhs,tp\n10,8\n", 3.048),
        ("hs,unit,tp,unit\n10,ft,8,s\n", 3.048),
        ("hs,tp,hs_units\n10,8,ft\n", 3.048),
        ("hs,unit,tp\n10,A7,8\n", 10),
        ("# Hs measured in 30 ft\nhs,tp\n10,8\n", 10),
        ("# Hs, originally in feet\nhs,tp\n10,8\n", 10),
        ("# Hs and Tp, with the depth in feet\nhs,tp\n10,8\n", 10),
        ("# Hs at the pier, depth in feet\nhs,tp\n10,8\n", 10),
        ("# Tp is 1/f, with f in Hz\nhs,tp\n10,8\n", 10),
        ("# Hs in feet\nhs (m),tp\n10,8\n", 10),
    ],
)
def test_a_unit_stated_apart_from_the_name(text, hs, write):
    assert ec.read_record(write(text)).to_array()[0] == pytest.approx([hs, 8])


def test_a_column_of_units_that_changes(write):
    with pytest.raises(ValueError, match="several units: ft, m"):
        ec.read_record(write("hs,unit\n" + "2,m\n" * 300 + "7,ft\n"))


@pytest.mark.parametrize("said", [{"Units": "feet"}, {"long_name": "Wave height in feet"}])
def test_netcdf_units_in_other_attributes(said, states, netcdf):
    record = ec.read_record(netcdf({"hs": ("time", states.hs, said)}))
    np.testing.assert_allclose(record["hs"], 0.3048 * states.hs)


def test_a_full_circle_is_valid_wherever_it_starts(states, netcdf):
    path = netcdf({"mwd": ("time", 2.0 * ROWS, {"valid_range": [-180, 180]})})
    assert ec.read_record(path)["wave_direction"].tolist() == (2 * ROWS).tolist()


def test_an_attribute_does_not_hide_several_stations(states, netcdf):
    variables = {"hs": ("time", states.hs), "station": ("time", ROWS // 80)}
    with pytest.raises(ValueError, match="2 stations: '0', '1'"):
        ec.read_record(netcdf(variables, {"site_code": "Network"}))


def test_netcdf_files_of_two_stations_by_their_attributes(states, netcdf):
    paths = [
        netcdf({"hs": ("time", part.hs)}, {"station_name": name}, time=part.time.to_numpy())
        for name, part in (("A", states[:80]), ("B", states[80:]))
    ]
    with pytest.raises(ValueError, match="2 stations: 'A', 'B'"):
        ec.read_record(paths)
