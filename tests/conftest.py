import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from ecore.simd import _vector

os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whichever of our modules a worker has imported so far, so
# that examples would vary with the order of the tests. It has no setting for that.
if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(params=_vector.available_paths())
def vector_path(request):
    """Runs a test once on each vector path that this machine has."""
    before = _vector.current_path()
    _vector.use_path(request.param)
    yield request.param
    _vector.use_path(before)


RECORDS = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    """The path of a real metocean record. These are not part of the repository."""

    def find(name):
        if not (RECORDS / name).is_file():
            pytest.skip(f"{name} is not in ../shared/data")
        return RECORDS / name

    return find
