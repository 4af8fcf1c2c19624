"""The package inside a process: what it imports, threads, fork and Ctrl-C."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pyecx as ec

PYTHON = [sys.executable, "-P", "-c"]


def run(code):
    done = subprocess.run([*PYTHON, code], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_every_public_name_imports():
    assert [name for name in ec.__all__ if getattr(ec, name, None) is None] == []
    with pytest.raises(AttributeError, match="no attribute 'iform'"):
        ec.iform  # noqa: B018


def test_the_first_contours_load_no_heavy_library():
    loaded = run("""
import sys, pyecx as ec
model = ec.presets.vanem2012()
for method in ec.iform_contour, ec.isorm_contour, ec.ds_contour, ec.hd_contour:
    method(model, 1e-5)
ec.ds_contour(model, 1e-5, n_samples=10**7)
print(*{name.split(".")[0] for name in sys.modules})
""")
    assert "ecore" in loaded
    assert not {"scipy", "numba", "pandas", "matplotlib", "dask", "tqdm"} & set(loaded)


def test_many_threads_at_once():
    def work(model, seed):
        contours = [
            ec.ds_contour(model, 1e-3, n_samples=10**5, estimator="full", seed=seed, threads=2),
            ec.ds_contour(model, 1e-4, n_samples=10**7, seed=seed),
            ec.ds_contour(model, 1e-4, directions=8),
            ec.hd_contour(model, 1e-3, threads=2),
            ec.iform_contour(model, 1e-3),
        ]
        response = ec.long_term_response(model, lambda hs, tz: hs * tz, 1e-3)
        return np.concatenate([*(contour.points.ravel() for contour in contours), [response.value]])

    shared = ec.presets.vanem2012()
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(work, [shared] * 16, range(16)))
    for seed, found in enumerate(together):
        np.testing.assert_array_equal(found, work(ec.presets.vanem2012(), seed))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_after_fork():
    parent, child = run("""
import os, pyecx as ec
def work():
    model = ec.presets.vanem2012()
    contour = ec.ds_contour(model, 1e-3, n_samples=10**6, estimator="full", seed=1, threads=2)
    response = ec.long_term_response(model, lambda hs, tz: hs * tz, 1e-3)
    print(contour.offsets.sum() + response.value, flush=True)
work()
if os.fork() == 0:
    work()
    os._exit(0)
os.wait()
""")
    assert parent == child


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.parametrize(
    "call", ["ds(model, 1e-9, **options)", "ec.batch(ds, [model] * 9, 1e-9, **options)"]
)
def test_ctrl_c_ends_a_run_of_days(call):
    code = f"""
import os, signal, threading, pyecx as ec
signal.signal(signal.SIGINT, signal.default_int_handler)
model, ds = ec.presets.vanem2012(), ec.ds_contour
options = dict(n_samples=1e14, estimator="full", threads=2)
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
{call}
"""
    done = subprocess.run([*PYTHON, code], capture_output=True, text=True, timeout=60)
    assert done.returncode == -signal.SIGINT
    assert done.stderr.rstrip().endswith("KeyboardInterrupt")
