"""The layouts of public NetCDF files."""

import numpy as np
import pytest

import pyecx as ec

OCEANSITES = {
    "flag_values": np.int8([0, 1, 4]),
    "flag_meanings": "no_qc_performed good_data bad_data",
}


def test_copernicus_in_situ(states, netcdf, assert_holds):
    def on(level, values, **attributes):
        table = np.full((160, 3), np.nan)
        table[:, level] = values
        return ("TIME", "DEPTH"), table, attributes

    quality = np.full((160, 3), 4, np.int8)
    quality[1:, 1] = 1
    variables = {
        "VHM0": on(1, np.nan),
        "VAVH": on(1, states.hs, ancillary_variables="VAVH_QC VAVH_DM"),
        "VAVH_QC": (("TIME", "DEPTH"), quality, OCEANSITES),
        "VAVH_DM": (("TIME", "DEPTH"), np.full((160, 3), b"R"), {"flag_values": "R, D"}),
        "VTM02_DM": (("TIME", "DEPTH"), np.full((160, 3), b"R")),
        "VTZA": on(1, states.tz + 1),
        "VTM02": on(1, states.tz),
        "WSPD": on(0, 7.0),
        "TEMP": on(2, 12.0, ancillary_variables="TEMP_QC"),
        "TEMP_QC": on(2, 4, **OCEANSITES),
        "POSITION_QC": ("POSITION", np.full(160, 4), OCEANSITES),
    }
    drift = np.linspace(0, 0.01, 160)
    path = netcdf(variables, TIME=states.time.to_numpy(), LATITUDE=36.5 + drift, LONGITUDE=drift)
    with pytest.warns(ec.DataWarning, match="'VAVH_QC' is 4 in 1;"):
        record = ec.read_record(path, point=(36.5, 0))
    assert_holds(record, states.assign(wind_speed=7.0)[["time", "wind_speed", "hs", "tz"]][1:])


def test_cdip(states, netcdf, assert_holds):
    direction = {"standard_name": "sea_surface_wave_from_direction"}
    variables = {
        "sstSeaSurfaceTemperature": ("sstTime", np.ones(9)),
        "sstFlagPrimary": ("sstTime", np.full(9, 4)),
        "gpsLatitude": ("gpsTime", np.linspace(32, 32.001, 5), {"standard_name": "latitude"}),
        "gpsLongitude": ("gpsTime", np.linspace(-117, -117.001, 5), {"standard_name": "longitude"}),
        "waveFrequencyFlagPrimary": ("waveFrequency", np.full(4, 4)),
        "waveMeanDirection": (("waveTime", "waveFrequency"), np.ones((160, 4)), direction),
        "waveHs": ("waveTime", states.hs.astype("float32"), {"units": "meter"}),
        "waveTa": ("waveTime", states.tz + 1, {"standard_name": "sea_surface_wave_mean_period"}),
        "waveTz": ("waveTime", states.tz, {"units": "second"}),
        "waveDp": ("waveTime", np.full(160, 280.0), direction | {"units": "degreeT"}),
        "waveFlagPrimary": ("waveTime", np.ones(160)),
        "waveFlagSecondary": ("waveTime", np.zeros(160)),
        "metaStationName": ((), b"TORREY PINES"),
        "metaDeployLatitude": ((), 32.0),
        "metaDeployLongitude": ((), -117.0),
    }
    times = states.time.to_numpy()
    path = netcdf(variables, sstTime=times[:9], gpsTime=times[:5], waveTime=times)
    assert_holds(ec.read_record(path), states.assign(wave_direction=280.0))


PERIOD = "sea_surface_wave_mean_period_from_variance_spectral_density_{}_frequency_moment"


@pytest.mark.parametrize(
    ("name", "standard_name"),
    [
        ("hs", "sea_surface_wave_significant_height"),
        ("hs", "significant_height_of_wind_and_swell_waves"),
        ("tz", "sea_surface_wave_zero_upcrossing_period"),
        ("tz", PERIOD.format("second")),
        ("te", PERIOD.format("inverse")),
        ("tp", "sea_surface_wave_period_at_variance_spectral_density_maximum"),
        ("wind_speed", "wind_speed"),
        ("wave_direction", "sea_surface_wave_from_direction"),
        ("wave_direction", "sea_surface_wave_to_direction"),
        ("wave_direction", "sea_surface_wave_from_direction_at_variance_spectral_density_maximum"),
    ],
)
def test_cf_standard_names(name, standard_name, states, netcdf):
    swell = {"standard_name": "sea_surface_swell_wave_significant_height"}
    variables = {
        "x": ("time", states.tz, {"standard_name": standard_name}),
        "hs": ("time", states.hs, swell),
    }
    record = ec.read_record(netcdf(variables))
    assert (record.columns, record[name].tolist()) == ({name: "x"}, states.tz.tolist())


def test_stations_along_a_dimension(states, netcdf, assert_holds):
    axes, ones = ("time", "station"), np.ones((160, 1))
    variables = {
        "hs": (axes, np.column_stack([states.hs + 1, states.hs])),
        "t02": (axes, np.column_stack([states.tz + 1, states.tz])),
        "station_name": ("station", [b"North", b"South"]),
        "latitude": (axes, ones * [60, 55]),
        "longitude": (axes, ones * [2, 3]),
    }
    path = netcdf(variables, time=states.time.to_numpy(), station=[1, 2])
    with pytest.raises(ValueError, match=r"2 stations: 'North', 'South'.*--station.*--point"):
        ec.read_record(path)
    for options in ({"station": "south"}, {"station": 2}, {"point": (55, 3)}):
        assert_holds(ec.read_record(path, **options), states)


@pytest.mark.parametrize(
    "index",
    [
        ("series", [160, 160], {"sample_dimension": "obs"}),
        ("obs", np.repeat([0, 1], 160), {"instance_dimension": "series"}),
    ],
    ids=["contiguous", "indexed"],
)
def test_ragged_stations(index, states, netcdf, assert_holds):
    variables = {
        "index": index,
        "code": ("series", ["A", "B"], {"cf_role": "timeseries_id"}),
        "hs": ("obs", np.append(states.hs + 1, states.hs)),
    }
    path = netcdf(variables, time=("obs", np.tile(states.time, 2)))
    with pytest.raises(ValueError, match="2 stations"):
        ec.read_record(path)
    assert_holds(ec.read_record(path, station="B"), states[["time", "hs"]])


def test_files_that_name_their_platform(states, netcdf):
    paths = [netcdf({"hs": ("time", states.hs)}, {"platform_code": code}) for code in "AB"]
    with pytest.raises(ValueError, match="2 stations"):
        ec.read_record(paths)


def test_wind_at_several_heights(states, netcdf):
    wind = {
        "wind_speed": (("time", "height"), np.ones((160, 1)) * [9.0, 7.0]),
        "hs": ("time", states.hs),
    }
    record = ec.read_record(netcdf(wind, time=states.time.to_numpy(), height=[100, 10]))
    assert set(record["wind_speed"]) == {7}
    path = netcdf(wind, time=states.time.to_numpy(), height=[100, 50])
    assert ec.read_record(path).names == ("hs",)
    with pytest.raises(ValueError, match=r"not one series in time.*height \(2\)"):
        ec.read_record(path, ["wind_speed"])


def test_an_ensemble_is_refused(states, netcdf):
    with pytest.raises(ValueError, match=r"not one series in time.*member \(2\)"):
        ec.read_record(netcdf({"hs": (("time", "member"), np.ones((160, 1)) * [1, 2])}))


def test_a_single_value_is_no_variable(states, netcdf):
    assert ec.read_record(netcdf({"hs": ("time", states.hs), "wind": ((), 9.0)})).names == ("hs",)


def test_stations_without_names_go_by_index(states, netcdf, assert_holds):
    path = netcdf({"hs": (("time", "station"), np.column_stack([states.hs + 1, states.hs]))})
    with pytest.raises(ValueError, match="2 stations: '0', '1'"):
        ec.read_record(path)
    assert_holds(ec.read_record(path, station=1), states[["time", "hs"]])
