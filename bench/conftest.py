"""The `race` fixture, and the table of ratios that ends a benchmark run."""

import ctypes
import gc
import math
import os
import runpy
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import pyecx as ec

ROWS = []


@dataclass
class Row:
    case: str
    seconds: float
    baseline: str
    ratio: str
    target: str
    memory: str
    accuracy: str
    missed: list


def best_time(function, budget=2.0, most=2000):
    """The shortest of as many calls as fit the budget, in seconds."""
    best, spent = math.inf, 0.0
    for _ in range(most):
        start = time.perf_counter()
        function()
        took = time.perf_counter() - start
        best, spent = min(best, took), spent + took
        if spent > budget:
            break
    return best


class Rival:
    """Times a baseline between a case's rounds, so that both meet the same drift in speed."""

    def __init__(self, timed):
        """`timed` runs the baseline once, and gives the seconds that it took."""
        self.timed, self.best, self.spent, self.began = timed, math.inf, 0.0, None

    def keep_up(self):
        """Run until it has had as long as the case."""
        self.began = self.began or time.perf_counter()
        while not self.spent or self.spent < (time.perf_counter() - self.began) / 2:
            took = self.timed()
            self.best, self.spent = min(self.best, took), self.spent + took


def _resident_mb(field):
    status = Path("/proc/self/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) * 1024 / 1e6


def with_peak(function):
    """The result of a call, and how far it raised resident memory in MB (NaN off Linux)."""
    gc.collect()
    try:
        ctypes.CDLL(None).malloc_trim(0)  # or the call would reuse freed pages unseen
        Path("/proc/self/clear_refs").write_text("5")
    except (OSError, AttributeError, TypeError):
        return function(), math.nan
    before = _resident_mb("VmRSS")
    result = function()
    return result, max(_resident_mb("VmHWM") - before, 0.0)


def _figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _duration(seconds):
    unit, factor = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("us", 1e6)
    return f"{_figure(seconds * factor)} {unit}"


@pytest.fixture(scope="session")
def timer():
    """`best_time`, for a baseline that is put together from several timings."""
    return best_time


@pytest.fixture(scope="session")
def virocon():
    return pytest.importorskip("virocon", reason="the baseline needs the bench extra")


def _in_virocon(virocon, model):
    """A chain of Weibull and log-normal variables, with power and exponential dependence."""

    def curve(form):
        def power(x, a=form.a, b=form.b, c=form.c):
            return a + b * x**c

        def exponential(x, a=form.a, b=form.b, c=form.c):
            return a + b * np.exp(c * x)

        is_power = isinstance(form, ec.dependence.Power)
        return virocon.DependenceFunction(power if is_power else exponential)

    spelling = {"scale": "alpha", "shape": "beta", "loc": "gamma", "mu": "mu", "sigma": "sigma"}
    steps = []
    for variable in model.variables.values():
        values = {spelling[name]: value for name, value in variable.parameters.items()}
        fixed = {f"f_{name}": value for name, value in values.items() if not callable(value)}
        family = getattr(virocon, f"{type(variable).__name__}Distribution")
        steps.append({"distribution": family(**fixed)})
        if variable.given:
            steps[-1]["conditional_on"] = model.names.index(variable.given[0])
            steps[-1]["parameters"] = {k: curve(v) for k, v in values.items() if callable(v)}
    return virocon.GlobalHierarchicalModel(steps)


@pytest.fixture(scope="session")
def virocon_vanem(virocon):
    return _in_virocon(virocon, ec.presets.vanem2012())


@pytest.fixture(scope="session")
def virocon_wind_and_waves(virocon, wind_and_waves):
    return _in_virocon(virocon, wind_and_waves)


@pytest.fixture(scope="session")
def wind_and_waves():
    """A skewed model of three variables."""
    power, decay = ec.dependence.Power, ec.dependence.Exponential
    return ec.HierarchicalModel(
        {
            "wind_speed": ec.Weibull(scale=10.5, shape=2.2),
            "hs": ec.Weibull(power(0.6, 0.02, 1.8), power(1.9, 0.05, 1.1), given="wind_speed"),
            "tz": ec.LogNormal(power(1.1, 0.4, 0.4), decay(0.04, 0.2, -0.3), given="hs"),
        }
    )


@pytest.fixture
def out_dir():
    """Where benchmarks leave their plots."""
    path = Path(os.environ.get("BENCH_OUT", "build/bench"))
    path.mkdir(parents=True, exist_ok=True)
    return path


@pytest.fixture
def race(benchmark):
    """Time `run` against a baseline, add a row to the table, and fail on a missed target.

    race(case, run, baseline=function or seconds, against="its name", ...) takes, once a test:

    faster    how many times faster than the baseline it must be, or
    within    how many times the baseline's time it may take; with neither, it only reports
    aim       the ratio hoped for, in the same sense
    scale     multiplies the baseline's time, where only part of its work is run (say so)
    memory    the most that a call may add to resident memory, in MB
    accuracy  a function of run's result that asserts its accuracy and returns a short text
    warm_up   False for a case whose first call is the one to measure; it is then run once
    """

    def compare(
        case, run, *, baseline, against, faster=None, within=None, aim=None, scale=1.0,
        memory=None, accuracy=None, warm_up=True,
    ):  # fmt: skip
        start = time.perf_counter()
        if warm_up:
            run()
        rounds = int(min(max(3 / (time.perf_counter() - start), 2), 20_000)) if warm_up else 1
        result, peak = with_peak(run) if warm_up else (None, math.nan)
        note = accuracy(result) if accuracy and warm_up else ""
        del result
        rival = Rival(lambda: best_time(baseline, budget=0)) if callable(baseline) else None
        rival = baseline if isinstance(baseline, Rival) else rival
        result = benchmark.pedantic(run, setup=rival and rival.keep_up, rounds=rounds)
        if rival:
            rival.keep_up()
        if accuracy and not warm_up:
            note = accuracy(result)
        seconds = benchmark.stats.stats.min
        reference = scale * (rival.best if rival else baseline)

        slower = within is not None or (faster is None and seconds > reference)
        ratio = seconds / reference if slower else reference / seconds
        missed = []
        if (within and ratio > within) or (faster and ratio < faster):
            missed.append("speed")
        if memory and peak > memory:
            missed.append("memory")
        target = f"<= {within:,g}" if within else f">= {faster:,g}" if faster else ""
        row = Row(
            case,
            seconds,
            f"{against}: {_duration(reference)}",
            f"{_figure(ratio)} x{'' if slower else ' faster'}",
            target + (f" (aim {aim:,g})" if aim else ""),
            ("" if math.isnan(peak) else f"{peak:,.0f}") + (f" of {memory:,}" if memory else ""),
            note,
            missed,
        )
        ROWS.append(row)
        assert not missed, row
        return result

    return compare


@pytest.fixture
def race_release(race, request):
    """race_release(case, accuracy=None) times an entry of the test module's CASES in both versions.

    CASES maps a name to the ratio that it must reach and a function without arguments. The release
    runs the same file, so the file may use only what the release has.
    """
    release = runpy.run_path(str(Path(__file__).with_name("release.py")))
    other = release["Release"]()

    def compare(case, **options):
        faster, run = request.module.CASES[case]
        other.seconds(request.path, case)  # as warm as this side
        rival = Rival(lambda: other.seconds(request.path, case))
        against = f"release {release['COMMIT']}"
        return race(
            case, run, baseline=rival, against=against, faster=faster, aim=2 * faster, **options
        )

    yield compare
    other.close()


def pytest_terminal_summary(terminalreporter):
    if not ROWS:
        return
    table = [("Case", "Time", "Baseline", "Ratio", "Target", "Peak MB", "Accuracy", "")]
    table += [
        (r.case, _duration(r.seconds), r.baseline, r.ratio, r.target, r.memory, r.accuracy,
         "MISSED " + " and ".join(r.missed) if r.missed else "")
        for r in ROWS
    ]  # fmt: skip
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    terminalreporter.section("ratios and targets")
    for line in table:
        terminalreporter.line(" | ".join(map(str.ljust, line, widths)).rstrip(" |"))
