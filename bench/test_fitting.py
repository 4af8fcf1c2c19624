"""Bootstrap refits of benchmark A, beside virocon's."""

from pathlib import Path

import numpy as np
import pytest

import pyecx as ec
from ecore.fitting import blocks

RECORD = Path(__file__).resolve().parents[2] / "shared" / "data" / "benchmark_A_1996-2005.txt"
ALPHA = ec.exceedance_probability(50, 1)
REFITS, TIMED = 200, 4


@pytest.mark.parametrize(
    ("structure", "predefined"),
    [("dnv-hs-tz", "get_DNVGL_Hs_Tz"), ("omae2020-hs-tz", "get_OMAE2020_Hs_Tz")],
)
def test_bootstrap(race, structure, predefined):
    virocon = pytest.importorskip("virocon")
    if not RECORD.is_file():
        pytest.skip(f"{RECORD.name} is not in ../shared/data")
    record = ec.read_record(RECORD)
    length = ec.bootstrap(record, structure, ALPHA, n_refits=2).block_rows
    # virocon gets the same resamples, and the time to draw them is not held against it.
    columns = [record["hs"], record["tz"]]
    resamples = [np.column_stack(blocks.resample(columns, length, 0, i)) for i in range(TIMED)]

    def peer():
        contours = []
        for rows in resamples:
            description, methods, _ = getattr(virocon, predefined)()
            model = virocon.GlobalHierarchicalModel(description)
            model.fit(rows, methods)
            contours.append(virocon.IFORMContour(model, ALPHA, n_points=360).coordinates)
        return contours

    def accuracy(band):
        assert len(band.contours) == REFITS
        ours = np.array([contour.points for contour in band.contours[:TIMED]])
        error = np.abs(ours / peer() - 1).max()
        assert error < 5e-3
        return f"within {error:.0e} of virocon's"

    race(
        f"{REFITS} refits of {structure} with IFORM contours",
        lambda: ec.bootstrap(record, structure, ALPHA, n_refits=REFITS, seed=0),
        baseline=peer,
        against=f"virocon, {TIMED} refits scaled",
        scale=REFITS / TIMED,
        faster=3,
        accuracy=accuracy,
    )
