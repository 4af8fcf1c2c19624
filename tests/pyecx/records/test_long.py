"""Tables with a row for each variable at each time."""

import numpy as np
import pandas as pd
import pytest

import pyecx as ec

BAD = np.isin(np.arange(160), [10, 50])


@pytest.fixture
def copernicus(states):
    table = states.rename(columns={"hs": "VHM0", "tz": "VTM02"}).assign(TEMP=9.0).melt("time")
    flags = np.concatenate([np.where(BAD, 4, 1), np.full(160, 1), np.full(160, 4)])
    return table.assign(platform_id=6200024, latitude=43.6, longitude=-3.0, value_qc=flags)


def test_copernicus_export(copernicus, states, csv, assert_holds):
    with pytest.warns(ec.DataWarning, match="2 flagged as bad"):
        record = ec.read_record(csv(copernicus.sample(frac=1, random_state=0)))
    assert_holds(record, states[~BAD])


def test_another_variable_by_name(copernicus, states, csv, assert_holds):
    record = ec.read_record(csv(copernicus), {"hs": None, "sst": "TEMP"}, flags=False)
    assert_holds(record, states[["time", "hs"]].assign(sst=9.0))


def test_spellings_of_one_station_and_one_variable(copernicus, states, csv, assert_holds):
    copernicus["platform_id"] = ["BILBAO", *["Bilbao"] * 479]
    copernicus.loc[1, "variable"] = "vhm0"
    assert_holds(ec.read_record(csv(copernicus), flags=False), states)


def test_stations_stay_apart(copernicus, states, csv, assert_holds):
    path = csv(pd.concat([copernicus.assign(platform_id=1, value=5.0), copernicus]))
    with pytest.raises(ValueError, match="2 stations"):
        ec.read_record(path)
    assert_holds(ec.read_record(path, station=6200024, flags=False), states)


def test_two_values_at_one_time_are_not_lost_silently(copernicus, csv):
    path = csv(pd.concat([copernicus, copernicus.assign(value=5.0)]))
    with pytest.raises(ValueError, match="repeat a time with other values"):
        ec.read_record(path)


def test_rijkswaterstaat_with_a_file_for_each_variable(states, csv, assert_holds):
    def export(code, unit, values, verdict):
        columns = {
            "MEETPUNT_IDENTIFICATIE": "Europlatform",
            "GROOTHEID_ CODE": code,
            "PARAMETER_ CODE": "",
            "EENHEID_CODE": unit,
            "WAARNEMINGDATUM": states.time.dt.strftime("%d-%m-%Y"),
            "WAARNEMINGTIJD (MET/CET)": states.time.dt.strftime("%H:%M:%S"),
            "NUMERIEKEWAARDE": values,
            "KWALITEITSOORDEEL_CODE": verdict,
            "TAXON_NAME": "",
        }
        return csv(columns, sep=";", decimal=",")

    verdicts = np.where(BAD, "Hiaat waarde", "Normale waarde")
    paths = export("Hm0", "cm", 100 * states.hs, verdicts), export("Tm02", "s", states.tz, "")
    with pytest.warns(ec.DataWarning, match="2 flagged as bad"):
        assert_holds(ec.read_record(paths), states[~BAD])


def test_the_column_of_values_may_be_named(states, csv, assert_holds):
    path = csv({"time": states.time, "parameter": "x", "value": states.hs})
    assert_holds(ec.read_record(path, {"hs": "value"}), states[["time", "hs"]])
    assert_holds(ec.read_record(path, {"hs": "x"}), states[["time", "hs"]])
    with pytest.raises(
        ValueError, match=r"no variable in its rows has a known name: 'x'.*columns="
    ):
        ec.read_record(path)
