import pickle
import re

import numpy as np
import pandas as pd
import pytest

import pyecx as ec


@pytest.fixture
def record(states):
    return ec.Record(states[["hs", "tz"]], time=states.time)


def test_views_of_the_data(record, states):
    assert (record.names, len(record), record.state_hours) == (("hs", "tz"), 160, 3)
    np.testing.assert_array_equal(record.to_array(["tz", "hs"]), states[["tz", "hs"]])
    np.testing.assert_array_equal(dict(record)["hs"], states.hs)
    pd.testing.assert_frame_equal(record.to_frame().reset_index(), states, check_dtype=False)
    assert repr(record) == "<Record: 160 sea states of hs, tz; 3 h each; 2014-01-05 to 2014-01-24>"


def test_it_is_immutable_also_after_pickling(record):
    copy = pickle.loads(pickle.dumps(record))
    np.testing.assert_array_equal(copy.to_array(), record.to_array())
    for array in (record["hs"], copy["hs"], copy.time):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = array[1]
    with pytest.raises(AttributeError, match="immutable"):
        record.state_hours = 1


def test_it_does_not_share_the_callers_array():
    hs = np.ones(3)
    record = ec.Record({"hs": hs})
    hs[0] = 2
    assert record["hs"].tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("variables", "time", "message"),
    [
        ({"hs": [1, np.nan]}, None, "hs must be finite, got nan in row 1"),
        ({"hs": [1, 2], "tz": [5]}, None, "of one length"),
        ({}, None, "not empty"),
        ({"hs": [1, 2]}, ["2014-01-02", "2014-01-01"], "strictly increasing"),
        ({"hs": [1, 2]}, ["2014-01-02"], "time must have shape"),
    ],
)
def test_bad_arguments(variables, time, message):
    with pytest.raises(ValueError, match=message):
        ec.Record(variables, time=time)


def test_from_any_table_with_its_dates(states, assert_holds):
    assert_holds(ec.Record(states.astype({"hs": "float32"})), states)
    assert_holds(ec.Record(pytest.importorskip("pyarrow").table(states)), states)


def test_a_masked_value_is_refused():
    with pytest.raises(ValueError, match="hs must be finite, got nan in row 1"):
        ec.Record({"hs": np.ma.masked_array([1.0, 2.0], [False, True])})


def test_in_a_notebook():
    record = ec.Record({"hs": [1, 2, 6]}, columns={"hs": "<b>"}, dropped={"no_time": 1200})
    cells = re.findall(r">([^<>]+)</(?:td|p)>", record._repr_html_())
    assert cells == ["hs", "m", "1", "2", "6", "&lt;b&gt;", "Rows dropped: 1,200 no time"]
