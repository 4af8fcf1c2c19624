"""Which columns are read, and which of their numbers are measurements."""

import numpy as np
import pytest

import pyecx as ec

CODES = ["99", "99.00", "999", "9999", "-999", "-99.9", "-9999.0", "-32767", "9.96921e36"]


@pytest.mark.parametrize("code", [*CODES, "", "MM", "NaN", "n/a", "#DIV/0!", "--"])
@pytest.mark.parametrize("row", ["{},5,7", "2,{},7", "2,5,{}"])
def test_codes_never_become_data(code, row, write):
    text = f"hs,tz,wind speed\n1,4,6\n{row.format(code)}\n3,6,8\n"
    with pytest.warns(ec.DataWarning, match="dropped 1 of 3 rows: 1 with a missing value"):
        record = ec.read_record(write(text))
    assert record.to_array().tolist() == [[6, 1, 4], [8, 3, 6]]
    assert (record.dropped, record.n_dropped) == ({"missing": 1}, 1)


@pytest.mark.parametrize("row", ["-1,5", "2,0", "inf,5", "55,5", "2,-4"])
def test_impossible_values_are_dropped(row, write):
    with pytest.warns(ec.DataWarning, match="1 with an impossible value"):
        assert ec.read_record(write(f"hs,tz\n0,4\n{row}\n3,6\n"))["hs"].tolist() == [0, 3]


def test_a_code_may_be_a_value_of_another_variable(write):
    text = "mwd,pressure,level\n99,999,-0.5\n200,1012,0.4\n360,985,-1.0\n"
    record = ec.read_record(write(text), ["wave_direction", "pressure", "level"])
    assert record.to_array()[0].tolist() == [99, 999, -0.5]


@pytest.mark.parametrize(
    ("name", "cells", "kept"),
    [
        ("level", "0.5 -999 -0.2", [0.5, -0.2]),
        ("wave_direction", "270 -1 999 10", [270, 10]),
        ("wave_direction", "170 -99 -30 -999", [170, -99, -30]),
        ("hs", "1.2 9.99 2.5 9.99", [1.2, 2.5]),
        ("hs", "8.7 9.99 9.99 99", [8.7, 9.99, 9.99]),
    ],
)
def test_codes_are_judged_beside_the_other_values(name, cells, kept, write):
    with pytest.warns(ec.DataWarning):
        record = ec.read_record(write("\n".join([name, *cells.split()])), [name])
    assert record[name].tolist() == kept


def test_further_codes(write):
    with pytest.warns(ec.DataWarning):
        assert len(ec.read_record(write("hs,tz\n0,4\n2,5\n3,33.3\n"), missing=[0, 33.3])) == 1


def test_stated_units_are_converted(write):
    record = ec.read_record(write("Hs (cm),wind speed\n,knots\n99,10\n250,20\n"))
    np.testing.assert_allclose(record["hs"], [0.99, 2.5])
    np.testing.assert_allclose(record["wind_speed"], [5.144444, 10.288889], rtol=1e-6)
    assert "hs was converted from cm to m" in record.notes


def test_an_unstated_unit_is_refused(write):
    with pytest.raises(ValueError, match=r"above 40 m.*state its unit"):
        ec.read_record(write("hs,tz\n" + "".join(f"{hs},5\n" for hs in range(20, 300, 20))))


def test_two_columns_for_one_period_need_the_option(write):
    path = write("Hs,Tz,Tm02\n1,5,6\n2,7,8\n")
    with pytest.raises(ValueError, match=r"could be the period tz: 'Tz', 'Tm02'.*--columns tz=Tz"):
        ec.read_record(path)
    assert ec.read_record(path, {"tz": "Tm02"}).to_array().tolist() == [[1, 6], [2, 8]]


def test_one_period_of_two_needs_the_option(write):
    path = write("Hs,Tz,Tp\n1,5,6\n2,7,8\n")
    assert ec.read_record(path).names == ("hs", "tz", "tp")
    with pytest.raises(
        ValueError, match=r"2 candidate period columns.*--columns tz or --columns tp"
    ):
        ec.read_record(path, ["hs", "period"])


def test_a_period_of_unknown_kind_needs_the_option(write):
    with pytest.raises(ValueError, match=r"which period.*--columns tp=Period"):
        ec.read_record(write("Hs,Period\n1,5\n2,7\n"))


def test_a_comma_that_may_separate_thousands_needs_the_option(write):
    path = write("hs\tload\n1.5\t1,250\n2.5\t2,500\n")
    with pytest.raises(ValueError, match=r"'1,250'.*--decimal"):
        ec.read_record(path, ["load"])
    assert ec.read_record(path, ["load"], decimal=".")["load"].tolist() == [1250, 2500]
    assert ec.read_record(path, ["load"], decimal=",")["load"].tolist() == [1.25, 2.5]


def test_parts_of_the_sea_state_are_not_taken_for_it(write):
    record = ec.read_record(write("Hs (swell),hs_sea,Hmax,Hs,Tp\n1,2,6,3,9\n"))
    assert record.columns == {"hs": "Hs", "tp": "Tp"}


def test_an_unknown_column_lists_the_known(write):
    with pytest.raises(ValueError, match="no column 'height'; the columns are 'H', 'T'"):
        ec.read_record(write("H,T\n1,5\n"), {"hs": "height"})


def test_a_variable_that_was_not_asked_for_costs_no_sea_states(write):
    path = write("hs,tp,mwd,wspd\n1,5,10,\n2,6,20,7\n3,7,30,8\n")
    record = ec.read_record(path)
    assert (record.names, len(record)) == (("hs", "tp", "wave_direction"), 3)
    with pytest.raises(KeyError, match="'wspd' has no value in 1 of 3 sea states"):
        record["wind_speed"]
    with pytest.warns(ec.DataWarning, match="wind_speed in 1"):
        assert len(ec.read_record(path, ["wind_speed", "hs"])) == 2
