"""The formats of NDBC, NORA3, NORA10 and ERA5, and several files together."""

import gzip

import numpy as np
import pandas as pd
import pytest

import pyecx as ec

MEASURED = "WSPD GST  WVHT  DPD   APD  MWD"
AIR = "ATMP  WTMP  DEWP  VIS"
UNITS = "#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT   hPa  degC  degC  degC  nmi    ft"
# Year -> header, the start of a row and its end.
NDBC = {
    1996: (f"YY MM DD hh WD {MEASURED} BAR {AIR}", "96 01 31 {:02}", ""),
    1999: (f"YYYY MM DD hh WD {MEASURED} BAR {AIR}", "1999 01 31 {:02}", ""),
    2002: (f"YYYY MM DD hh WD {MEASURED} BAR {AIR} TIDE", "2002 01 31 {:02}", " 99.00"),
    2005: (f"YYYY MM DD hh mm WD {MEASURED} BAR {AIR} TIDE", "2005 01 31 {:02} 00", " 99.00"),
    2007: (
        f"#YY MM DD hh mm WDIR {MEASURED} PRES {AIR} TIDE\n{UNITS}",
        "2007 01 31 {:02} 00",
        " 9",
    ),
}
ROWS = (
    " 99  7.5 99.0  2.50 10.00  6.10  99  999.0  12.1 13.0 999.0 99.0",
    "999  8.5 99.0  2.60 11.00  6.20 270 9999.0  12.1 13.0 999.0 99.0",
    "120 99.0 99.0 99.00 99.00 99.00 999 1010.0 999.0 13.0 999.0 99.0",
)


def ndbc(year):
    header, start, end = NDBC[year]
    return "\n".join([header, *(f"{start.format(i)} {row}{end}" for i, row in enumerate(ROWS)), ""])


@pytest.mark.parametrize("year", NDBC)
def test_ndbc_layouts(year, write):
    with pytest.warns(ec.DataWarning, match="dropped 1 of 3"):
        record = ec.read_record(write(ndbc(year)))
    assert record.names == ("wind_speed", "hs", "tz", "tp", "wave_direction")
    assert record.to_array().tolist() == [[7.5, 2.5, 6.1, 10, 99], [8.5, 2.6, 6.2, 11, 270]]
    assert record.time.astype(str).tolist() == [f"{year}-01-31T0{h}:00:00" for h in (0, 1)]


@pytest.mark.filterwarnings("ignore::pyecx.DataWarning")
def test_ndbc_years_read_together_with_codes_by_column(write):
    paths = [write(gzip.compress(ndbc(year).encode())) for year in reversed(NDBC)]
    record = ec.read_record(paths, {"wind_direction": "WDIR", "pressure": "PRES"})
    assert record.to_array().tolist() == [[99, 999], [120, 1010]] * 5
    assert record.to_frame().index.year.unique().tolist() == list(NDBC)


@pytest.mark.filterwarnings("ignore::pyecx.DataWarning")
def test_ndbc_tide_that_begins_in_mid_year(write):
    assert ec.read_record(write(ndbc(2002).replace("99.0 99.00\n", "99.0\n", 1))).dropped == {
        "missing": 1
    }


def test_joined_files_of_different_layouts_are_refused(write):
    with pytest.raises(ValueError, match="separate files"):
        ec.read_record(write(ndbc(2005) * 3 + ndbc(1999)))


def test_nora10_takes_the_total_sea(write):
    text = """\
 NORA10 DATA
 LATITUDE: 56.52, LONGITUDE:   3.24
                     WIND SPEED  WIND DIRECTION   TOTAL SEA           WIND SEA         SWELL
YEAR  M  D  H   MSLP  W10 W100  D10 D100   HS   TP   TM DIRP DIRM    HS   TP DIRP    HS   TP DIRP
1957  9  1  6  999.0  7.5  9.0 230. 231.  1.9  8.4  5.0 220. 225.   0.2  0.0 200.   1.8  9.0 300.
1957  9  1  9 1001.5  8.5  9.9 230. 233.  2.1  9.2  5.0 220. 235.   0.4  3.2 200.   2.0  9.5 300.
"""
    record = ec.read_record(write(text))
    assert record.names == ("wind_speed", "hs", "tp", "wave_direction")
    assert record.to_array().tolist() == [[7.5, 1.9, 8.4, 225], [8.5, 2.1, 9.2, 235]]
    assert (str(record.time[0]), record.state_hours) == ("1957-09-01T06:00:00", 3)
    assert ec.read_record(write(text), {"swell": "HS.2"})["swell"].tolist() == [1.8, 2.0]


def test_era5_text(write):
    text = "valid_time,u10,v10,swh,mp2,pp1d,mwd,latitude,longitude\n"
    for hour in range(4):
        text += f"2020-01-01 0{hour}:00:00,-3,4,1.5,5,7,200,56.5,3.0\n"
        text += f"2020-01-01 0{hour}:00:00,5,-12,2.5,6,8,210,56.5,3.5\n"
    with pytest.raises(ValueError, match=r"2 grid points.*--point"):
        ec.read_record(write(text))
    record = ec.read_record(write(text), point=(56.4, 3.4))
    assert record.to_array().tolist() == [[13, 2.5, 6, 8, 210]] * 4
    with pytest.raises(ValueError, match="km from the nearest grid point"):
        ec.read_record(write(text), point=(3.4, 56.4))


def test_overlapping_files_in_different_forms(states, write, assert_holds):
    late = states[70:][["tz", "hs", "time"]].to_csv(index=False, sep=";", decimal=",")
    with pytest.warns(ec.DataWarning, match="30 that repeat"):
        record = ec.read_record([write(late), write(states[:100].to_csv(index=False))])
    assert_holds(record, states)


def test_files_of_two_sites_are_refused(states, write):
    other = states.assign(hs=states.hs + 0.5)
    with pytest.raises(ValueError, match="several sites"):
        ec.read_record([write(table.to_csv(index=False)) for table in (states, other)])


@pytest.mark.parametrize(
    ("name", "n", "largest"),
    [("benchmark_A_1996-2005.txt", 82_805, 7.0994), ("benchmark_A_from_2006.txt", 92_515, 11.7976)],
)
def test_benchmark_records(name, n, largest, shared_data):
    record = ec.read_record(shared_data(name))
    assert (record.names, len(record), record.state_hours) == (("hs", "tz"), n, 1)
    assert record["hs"].max() == pytest.approx(largest, abs=1e-12)
    plain = np.loadtxt(shared_data(name), delimiter=";", skiprows=1, usecols=(1, 2))
    np.testing.assert_allclose(record.to_array(), plain, rtol=1e-15)


def test_coastdat(shared_data):
    record = ec.read_record(shared_data("coastdat2_2014.csv"))
    assert (record.names, len(record), record.state_hours) == (("wind_speed", "hs", "tz"), 8760, 1)
    assert record.to_array()[-1].tolist() == [15.1493, 1.9964, 4.5239]


def test_nora3(shared_data):
    record = ec.read_record(shared_data("nora3_2000.csv"))
    plain = pd.read_csv(shared_data("nora3_2000.csv"), comment="#")
    np.testing.assert_array_equal(record.to_array(), plain[["wind_speed_10m", "hs", "tp", "thq"]])
    assert (record.state_hours, len(np.unique(record["tp"]))) == (1, 25)


def test_ndbc_archive(shared_data):
    path = shared_data("ndbc_46097_archive.txt")
    with pytest.warns(ec.DataWarning, match="dropped 3,720 of 4,464"):
        record = ec.read_record(path)
    assert (len(record), record.state_hours, "tz" in record) == (744, 1, False)
    assert (record["hs"][0], record["tp"][0]) == (1.07, 8.3)
    wind = ec.read_record(path, {"wind_direction": "WDIR"})
    assert np.count_nonzero(wind["wind_direction"] == 99) == 6
    with pytest.raises(ValueError, match=r"none of the 4,464 rows.*tz in 4,464"):
        ec.read_record(path, ["hs", "tz"])


@pytest.mark.parametrize("columns", [None, ["hs"], ["hs", "period"]])
def test_ndbc_realtime_counts_each_hour_once(columns, shared_data):
    with pytest.warns(ec.DataWarning, match="1,082 that repeat"):
        record = ec.read_record(shared_data("ndbc_46097_realtime.txt"), columns)
    assert (len(record), record.state_hours) == (1082, 1)
    assert (str(record.time[0]), record["hs"][0]) == ("2019-02-16T00:10:00", 5.6)


@pytest.mark.parametrize(
    ("header", "variables"),
    [
        (
            "Altura Signif. del Oleaje(m);Periodo Medio Tm02(s);Periodo de Pico(s);"
            "Direcc. Media de Proced.(0=N,90=E)",
            "hs tz tp wave_direction",
        ),
        (
            "Significant Wave Height (m) ;Peak Period (s) ;Mean Period (s) ;Peak Direction (deg) ;"
            "Mean Direction (deg) ",
            "hs tp - - wave_direction",
        ),
        (
            "significant_wave_height_0;energy_period_0;peak_period_0;mean_zero-crossing_period_0",
            "hs te tp tz",
        ),
        (
            "Significant wave height (Hm0) (m);Dominant (peak) wave period (s);"
            "Average (zero crossing) wave period (s)",
            "hs tp tz",
        ),
        (
            "wind_spd;wave_height;dominant_wpd;average_wpd;mean_wave_dir",
            "wind_speed hs tp tz wave_direction",
        ),
        ("VCAR;VTPK;VWH$;VTP$;WSPD;WSPD;Q_FLAG", "hs tp - - wind_speed - -"),
        ("H13D;HM0;TP;T02;THETAP;THETAM", "- hs tp tz - wave_direction"),
        ("WHTH;WSSH;WPPE;WPDI", "- hs tp wave_direction"),
        ("Hs (m);Hmax (m);Tp (s);Peak Direction (degrees)", "hs - tp wave_direction"),
        ("hs;t02;t0m1;dp;dir", "hs tz te - wave_direction"),
        ("Wave height (Hm0);Wave period (Tp)", "hs tp"),
    ],
    ids=lambda value: value[:12],
)
def test_the_names_of_public_archives(header, variables, write):
    names = variables.split()
    row = ";".join(str(i + 1) for i in range(len(names)))
    record = ec.read_record(write(f"{header}\n{row}\n"), flags=False)
    assert {name: record[name][0] for name in record} == {
        name: i + 1 for i, name in enumerate(names) if name != "-"
    }


def test_meds_has_the_month_first_and_west_positive(write):
    path = write("DATE,Q_FLAG,LATITUDE,LONGITUDE,VCAR,VTPK,\n01/02/2014 03:00,1,45,50,2,9,\n")
    assert str(ec.read_record(path, point=(45, -50)).time[0]) == "2014-01-02T03:00:00"


def test_sydney(shared_data):
    path = shared_data("sydney_2014-2016.csv.zip")
    record = ec.read_record(path)
    plain = pd.read_csv(path, skiprows=10, header=None).dropna()
    np.testing.assert_array_equal(record.to_array(), plain[[1, 3, 4, 5]])


@pytest.mark.filterwarnings("ignore::pyecx.DataWarning")
@pytest.mark.parametrize("site", ["gulf", "norway"])
def test_long_records(site, shared_data):
    path = shared_data(f"sites/{site}.csv.gz")
    record, plain = ec.read_record(path), pd.read_csv(path)
    np.testing.assert_array_equal(record.to_array(list(plain)[1:]), plain.iloc[:, 1:])
