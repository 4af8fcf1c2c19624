import numpy as np
import pandas as pd
import pytest

import pyecx as ec

START = np.datetime64("1990-01-01T00:00:00")
SLOT_HOURS = 120


def storm_series(peaks, step_hours=3.0):
    """A storm of two days in every five, with these (n,) or (n, d) peaks; calm is zero."""
    hours = np.arange(0, SLOT_HOURS, step_hours)
    envelope = np.maximum(1 - np.abs(hours - 60) / 24, 0)
    peaks = np.asarray(peaks).reshape(len(peaks), -1)
    values = (peaks[:, None, :] * envelope[:, None]).reshape(-1, peaks.shape[1])
    time = START + np.arange(len(values)) * np.timedelta64(round(3600 * step_hours), "s")
    return pd.DataFrame(values, index=time, columns=["hs", "b", "c"][: peaks.shape[1]])


@pytest.fixture(scope="session")
def storms():
    return storm_series


@pytest.fixture(scope="session")
def record():
    return ec.presets.example_record(years=8)


@pytest.fixture(scope="session")
def contour(record):
    return ec.direct_iform_contour(record, return_period=20, directions=72)
