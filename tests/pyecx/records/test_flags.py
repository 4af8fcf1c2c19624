"""Quality flags are applied where their meaning is known, and reported where it is not."""

import numpy as np
import pytest

import pyecx as ec

BAD = [10, 40, 70]


def flag(good, bad):
    """Good values in turn, but for three rows."""
    values = np.resize(np.array(good, object), 160)
    values[BAD] = bad
    return np.array(values.tolist())


@pytest.fixture
def spiked(states):
    return states.assign(hs=states.hs.mask(states.index.isin(BAD), 14.2))


@pytest.fixture
def assert_despiked(states, assert_holds):
    def check(path, *columns, **options):
        with pytest.warns(ec.DataWarning, match="dropped 3 of 160 rows: 3 flagged.*--no-flags"):
            record = ec.read_record(path, *columns, **options)
        assert_holds(record, states.drop(BAD))
        assert record.dropped == {"flagged": 3}
        assert ec.read_record(path, *columns, flags=False)["hs"].max() == 14.2

    return check


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Date/Time (GMT),Hs (Hm0)(m),Tz (Tm)(s),Flag,Hmax (m),Spread (deg)", [0], [1, 6, 7]),
        ("DATE,VCAR,Tz,Q_FLAG", [0, 1, 5], [3, 4, 6]),
        ("time,VHM0,VTM02,VHM0_QC", [0, 1, 2], [3, 4, 4]),
        ("time,waveHs,waveTz,waveFlagPrimary,waveFlagSecondary", [1, 2], [3, 4, 9]),
        ("TIME,WSSH,WPMH,WAVE_quality_control", [1, 2], 4),
        ("time,wave_height,tz,wave_height_qc_agg,wave_height_qc_tests", [1, 2, ""], [3, 4, 4]),
        ("time,hs,tz,quality", ["Good", "not evaluated", ""], ["BAD", "suspect", "fail"]),
    ],
)
def test_flags_of_known_meaning(header, good, bad, spiked, csv, assert_despiked):
    columns = [*spiked.values.T, flag(good, bad), 7, 7]
    assert_despiked(csv(dict(zip(header.split(","), columns, strict=False))))


@pytest.mark.parametrize("label", ["QC", "Flag", "qflag", "Hs_QC", "tzFlag", "Data status"])
def test_an_unknown_flag_warns_with_its_counts(label, spiked, csv, assert_despiked):
    path = csv(spiked.assign(**{label: flag([7], 2)}))
    with pytest.warns(
        ec.DataWarning, match=rf"'{label}' is 7 in 157, 2 in 3 rows.*flags=.*--flags"
    ):
        assert len(ec.read_record(path)) == 160
    assert_despiked(path, flags={label: [7]})


@pytest.mark.parametrize(
    ("good", "bad", "given"),
    [([1.0], np.nan, "1"), (["A", "b"], "X", ["a", "B"]), ([True], False, True)],
)
def test_good_values_in_any_spelling(good, bad, given, spiked, csv, assert_despiked):
    assert_despiked(csv(spiked.assign(checked=flag(good, bad))), flags={"checked": given})


def test_the_user_overrules_a_provider(spiked, csv, assert_despiked):
    table = spiked.rename(columns={"hs": "VCAR"}).assign(Q_FLAG=flag([1, 3], 0))
    assert_despiked(csv(table), flags={"q_flag": [1, 3]})


def test_flags_of_other_columns_are_ignored(states, csv, assert_holds):
    others = dict.fromkeys(["SST", "SST_QC", "position_qc", "battery status"], 4)
    assert_holds(ec.read_record(csv(states.assign(**others))), states)


def test_a_flagged_direction_costs_no_heights(states, csv):
    path = csv({"VHM0": states.hs, "VTPK": states.tz, "VMDR": 20, "VMDR_QC": flag([1], 4)})
    assert len(ec.read_record(path, ["hs", "tp"])) == 160


def test_a_period_that_is_lost_to_its_flag_warns(states, csv):
    with pytest.warns(ec.DataWarning, match="tp was left out.*'VTPK_QC' is 4 in 160"):
        ec.read_record(csv({"VHM0": states.hs, "VTPK": states.tz, "VTPK_QC": 4}))


def test_counts_add_up_over_files(spiked, csv):
    table = spiked.assign(QC=flag([7], 2))
    with pytest.warns(ec.DataWarning, match="7 in 157, 2 in 3 rows") as caught:
        ec.read_record([csv(table[:50]), csv(table[50:])])
    assert len(caught) == 1


def test_no_good_row(states, csv):
    with pytest.raises(ValueError, match=r"none of the 160 rows.*'Q_FLAG' is 4 in 160.*--no-flags"):
        ec.read_record(csv(states.rename(columns={"hs": "VCAR"}).assign(Q_FLAG=4)))


def test_a_flag_that_no_file_has(states, csv):
    with pytest.raises(ValueError, match="no column 'QC'"):
        ec.read_record([csv(states[:50]), csv(states[50:])], flags={"QC": 1})


@pytest.mark.parametrize(
    ("attributes", "good", "bad"),
    [
        ({"flag_values": [5, 6, 7], "flag_meanings": "bad_data no_qc_performed good"}, [6, 7], 5),
        (
            {"flag_values": [0, 1, 2], "flag_meanings": "no_errors no_good outside_valid_range"},
            [0],
            [1, 2, 2],
        ),
        ({"flag_values": "0b, 1b", "flag_meanings": "pass, probably bad"}, [0], 1),
        (
            {"flag_masks": [1, 2, 4], "flag_meanings": "interpolated spike sensor_error"},
            [0, 1],
            [2, 3, 4],
        ),
    ],
)
def test_cf_attributes(attributes, good, bad, spiked, netcdf, assert_despiked):
    variables = {
        "hs": ("time", spiked.hs, {"ancillary_variables": "spread verdict"}),
        "tz": ("time", spiked.tz),
        "spread": ("time", spiked.tz),
        "verdict": ("time", flag(good, bad), attributes),
    }
    assert_despiked(netcdf(variables))


def test_a_value_that_the_attributes_do_not_explain(spiked, netcdf):
    meanings = {"flag_values": [1, 4], "flag_meanings": "good bad"}
    path = netcdf({"hs": ("time", spiked.hs), "hs_qc": ("time", flag([1], 8), meanings)})
    with pytest.warns(ec.DataWarning, match="8 in 3 rows"):
        assert len(ec.read_record(path)) == 160


PACKED = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 0.0, "_FillValue": -32767}


@pytest.mark.parametrize(
    ("attributes", "encoding"),
    [
        ({"valid_range": [0.0, 12.0]}, {}),
        ({"valid_range": "0, 12"}, {}),
        ({"valid_max": 12.0}, {"dtype": "float32"}),
        ({"valid_min": np.int16(0), "valid_max": np.int16(1200)}, PACKED),
        ({"valid_range": np.float32([0, 12])}, PACKED),
    ],
)
def test_valid_range(attributes, encoding, spiked, states, netcdf):
    path = netcdf({"hs": ("time", spiked.hs, attributes)}, encoding={"hs": encoding})
    with pytest.warns(ec.DataWarning, match="outside its valid range, (0|-inf) to 12, in 3"):
        record = ec.read_record(path)
    np.testing.assert_allclose(record["hs"], states.hs.drop(BAD), rtol=1e-14)
    assert len(ec.read_record(path, flags=False)) == 160
