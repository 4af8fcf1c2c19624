import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
