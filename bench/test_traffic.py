"""What an executor moves, and what the calling process does itself."""

import pickle
import time
from concurrent.futures import Executor, Future

import numpy as np
import pytest

import pyecx as ec


class Measuring(Executor):
    """Runs each task at once, as a worker would after unpickling it."""

    def __init__(self):
        self.tasks = []

    def submit(self, function, /, *args):
        message = pickle.dumps((function, args))
        start = time.perf_counter()
        function, args = pickle.loads(message)
        future = Future()
        future.set_result(function(*args))
        seconds = time.perf_counter() - start
        self.tasks.append((len(message), len(pickle.dumps(future.result())), seconds))
        return future


@pytest.mark.parametrize(("estimator", "n"), [("full", 10**9), ("tail", 10**12)])
def test_bytes_a_task(estimator, n, capsys):
    executor, start = Measuring(), time.perf_counter()
    model = ec.presets.vanem2012()
    ec.ds_contour(model, 1e-6, n_samples=n, estimator=estimator, seed=1, executor=executor)
    sent, returned, seconds = np.array(executor.tasks).T
    own = time.perf_counter() - start - seconds.sum()
    assert returned.mean() < 0.1 * 16 * 2**23
    with capsys.disabled():
        print(
            f"\n{estimator}, {n:.0e} samples: {len(sent)} tasks of {seconds.mean():.2f} s, each "
            f"sent {sent.mean() / 1e3:,.0f} kB and returning {returned.mean() / 1e3:,.0f} kB; "
            f"{own:.2f} s in the calling process"
        )
