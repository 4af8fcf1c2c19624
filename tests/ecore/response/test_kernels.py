import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

import ecore
import pyecx as ec
from ecore.exceedance import cells
from ecore.exceedance.field import Field
from ecore.exceedance.rays import Rays
from ecore.geometry.sphere import sphere_points
from ecore.maps.protocol import Maps
from ecore.response import jit, kernels

PROGRAM = """
import ecore, pyecx as ec
from ecore.response import kernels

found = ec.long_term_response(ec.presets.vanem2012(), lambda hs, tz: hs, 1e-6)
print(f"{found:.4f}", len(kernels._integrate.stats.cache_hits), ecore.__path__[0])
"""


class Identity(Maps):
    def __init__(self, n_dim):
        self.n_dim = n_dim

    def from_normal(self, u):
        return u


@given(st.integers(1, 5), st.floats(-2, 6), st.floats(0.5, 4))
def test_kernel_agrees_with_its_cython_twin(d, level, rate):
    def function(x):
        return x[:, 0] + np.sin(rate * x.sum(axis=1)) + (x[:, -1] > 2)

    rays = Rays(Field(Identity(d), range(d), function), kernels.measure, cells.CORNERS, 7, 0.05)
    rays.extend(sphere_points(40, d).T)
    weights = np.full(rays.directions.shape[1], 1 / rays.directions.shape[1])
    compiled = rays.estimate(weights, level)
    rays.measure = cells.measure
    _, error, masses, _ = rays.copy().estimate(weights, level)
    assert np.abs(compiled.masses - masses) @ weights <= compiled.radial_error + error + 1e-15
    assert compiled.value == pytest.approx(masses @ weights, rel=1e-3)


def run(folder, environment):
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", PROGRAM],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip().split(maxsplit=2)


def test_compilation_is_cached_between_processes(tmp_path):
    ec.long_term_response(ec.presets.vanem2012(), lambda hs, tz: tz, 1e-3)
    value, hits, _ = run(tmp_path, os.environ)
    assert (value, hits) == ("17.4332", "1")


def test_install_with_nowhere_to_write(tmp_path):
    # Files stand where the caches' folders would go, since permissions do not stop a superuser.
    copy = shutil.copytree(
        Path(ecore.__file__).parent,
        tmp_path / "ecore",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    blocked = copy / "response" / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(blocked))
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    value, _, used = run(tmp_path, inherited | homes)
    assert value == "17.4332"
    assert Path(used).resolve() == copy.resolve()
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_folder_that_refuses_files_is_tried_once(monkeypatch):
    """As on Windows, where `tempfile` takes this refusal for a clash of names and tries again."""
    tried, real = [], os.open

    def refuse(path, flags, *arguments, **options):
        if flags & (os.O_WRONLY | os.O_RDWR):
            tried.append(path)
            raise PermissionError(path)
        return real(path, flags, *arguments, **options)

    def double(x):
        return 2 * x

    monkeypatch.setattr(os, "open", refuse)
    compiled = jit.kernel(double)
    monkeypatch.undo()
    assert all(str(path).endswith(".tmp") for path in tried)
    assert 2 <= len(tried) == len({Path(path).parent for path in tried})
    assert compiled.stats.cache_path is None
    assert compiled(2.0) == 4.0
