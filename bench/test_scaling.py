"""Time against sample size."""

from functools import partial

import pytest
from matplotlib.figure import Figure

import pyecx as ec

VANEM = ec.presets.vanem2012()


def call(kind, n):
    if kind == "array":
        return partial(ec.ds_contour, VANEM.sample(n, seed=1), 1e-6)
    return partial(ec.ds_contour, VANEM, 1e-6, n_samples=n, estimator=kind, seed=1)


@pytest.mark.parametrize(("kind", "power"), [("array", 8), ("full", 9), ("tail", 12)])
def test_ten_times_the_samples(race, kind, power):
    race(
        f"DS, {kind}, 10^{power} samples",
        call(kind, 10**power),
        baseline=call(kind, 10 ** (power - 1)),
        against=f"10^{power - 1} samples",
        within=11,
        memory=500 if kind == "tail" else 100,
    )


def test_plot(timer, out_dir):
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    ax = figure.subplots()
    for kind, label, last in [
        ("array", "a stored array", 8),
        ("full", '"full": draws every sample', 9),
        ("tail", '"tail": draws the outer samples', 12),
    ]:
        sizes = [10**power for power in range(7, last + 1)]
        times = [timer(call(kind, n), budget=0.5) for n in sizes]
        assert times[-1] > times[0]
        ax.loglog(sizes, times, "o-", label=label)
    ax.set(xlabel="Samples", ylabel="Time (s)", title="DS contour, alpha = 1e-6, 360 directions")
    ax.grid(alpha=0.3)
    ax.legend()
    figure.savefig(out_dir / "time_against_samples.png", dpi=110)
