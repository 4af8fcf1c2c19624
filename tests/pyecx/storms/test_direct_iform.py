import _thread
import pickle
import signal
import threading
import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import ndimage, optimize, stats

import pyecx as ec
from ecore.storms import Series


def plain_offset(values, hours, years):
    """The published method, for distinct values on whole hours."""
    clock = np.full(hours[-1] + 1, -np.inf)
    clock[hours] = values
    peaks = values[values == ndimage.maximum_filter1d(clock, 97, mode="nearest")[hours]]
    threshold = np.quantile(peaks, 0.9, method="weibull")
    y = peaks[peaks > threshold + 1e-8] - threshold

    def cost(p):
        inside = 1 + p[0] * y / p[1]
        if inside.min() <= 0:
            return np.inf
        return len(y) * np.log(p[1]) + (1 + 1 / p[0]) * np.log(inside).sum()

    shape, scale = min(
        (
            optimize.minimize(
                cost, start, method="Nelder-Mead", bounds=[(-1, -1e-7), (1e-9, None)], tol=1e-7
            )
            for start in ([-0.05, y.mean()], [-0.5, y.max()])
        ),
        key=lambda result: result.fun,
    ).x
    rate = len(y) / (len(values) / 8766)
    return stats.genpareto.isf(1 / (rate * years), shape, threshold, scale)


@pytest.mark.parametrize("variables", [("hs", "tz"), ("wind_speed", "hs", "tz")])
def test_the_likelihood_tail_agrees_with_numpy_and_scipy(record, variables):
    rng = np.random.default_rng(0)
    hours = np.flatnonzero(np.repeat(rng.random(len(record) // 24) > 0.05, 24))
    x = record.to_array(variables)[hours] + rng.random((len(hours), len(variables))) / 100
    table = {**dict(zip(variables, x.T, strict=True)), "time": record.time[hours]}
    contour = ec.direct_iform_contour(table, return_period=50, directions=14, tail="likelihood")
    expected = [plain_offset(x @ direction, hours, 50) for direction in contour.directions]
    assert contour.offsets == pytest.approx(expected, rel=1e-5, abs=0)


def test_a_record_gives_hs_and_its_period_and_a_table_its_columns(record, contour):
    assert contour.names == ("hs", "tz")
    assert (contour.method, contour.return_period, contour.model) == ("direct-iform", 20, None)
    assert contour.alpha == ec.exceedance_probability(20, 1)
    table = record.to_frame()[["tz", "hs"]].sample(frac=1, random_state=0).reset_index()
    swapped = ec.direct_iform_contour(table, return_period=20, directions=72)
    assert swapped.names == ("tz", "hs")
    assert swapped.bounds[::-1] == pytest.approx(contour.bounds)


def test_offsets_match_the_given_directions_one_for_one(record):
    vectors = np.array([[0, 2], [-1, -1], [3, 4], [1, 0], [1, 0], [-5, 1], [1, -9]])
    periods = np.array([1, 30])
    contours = ec.direct_iform_contour(record, return_period=periods, directions=vectors)
    units = vectors / np.linalg.norm(vectors, axis=1)[:, None]
    assert contours[0].directions == pytest.approx(units)
    for row, (a, b) in enumerate(units):
        alone = ec.storm_return_value(
            record, lambda hs, tz, a=a, b=b: a * hs + b * tz, return_period=periods, warn=False
        )
        assert [c.offsets[row] for c in contours] == pytest.approx([e.value for e in alone])
        assert contours[1].n_storms[row] == alone[1].n_storms
        assert contours[1].band(0.95).offsets[row] == pytest.approx(alone[1].interval)


def test_round_storms_give_a_circle_of_the_true_radius(storms):
    n = 6000
    # A lattice of normal pairs: every projection of a peak is standard normal.
    radius = stats.rayleigh.ppf((np.arange(n) + 0.5) / n)
    angle = np.arange(n) * np.pi * (3 - 5**0.5)
    table = storms(10 + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)]), 6)
    table += np.random.default_rng(0).random(table.shape) / 1e4
    contour = ec.direct_iform_contour(table, return_period=5, directions=40, warn=False)
    high = (contour.directions >= 0).all(axis=1)
    reach = (contour.offsets - 10 * contour.directions.sum(axis=1))[high]
    assert reach == pytest.approx(stats.norm.isf(120 / 8766 / 5), rel=0.03)


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_it_is_a_contour(record, d):
    table = record.to_frame()[["hs", "tz", "wind_speed"]]
    table["current"], table["level"] = np.roll(table.hs, 9000) / 5, np.roll(table.tz, 900) - 6
    table = table.iloc[:, :d]
    contour = ec.direct_iform_contour(table, return_period=20, directions=30 * d)
    contour = pickle.loads(pickle.dumps(contour))
    assert isinstance(contour, ec.Contour)

    x = table.mean().to_numpy() + 4 * (table[::50] - table.mean()).to_numpy()
    within = (x @ contour.directions.T <= contour.offsets).all(axis=1) & (x[:, :4] >= 0).all(axis=1)
    assert 0.05 < within.mean() < 0.95
    assert contour.contains(x).tolist() == within.tolist()

    weights = np.arange(1.0, d + 1)
    largest = ec.max_response(contour, lambda *state: weights @ np.array(state))
    assert largest.value == pytest.approx((contour.points @ weights).max())
    flat = contour.project("hs", "tz")
    assert flat.bounds == pytest.approx(contour.bounds[:2])
    middle = {name: table[name].median() for name in contour.names[2:]}
    cut = contour.slice(**middle) if d > 2 else contour
    assert (cut.method, cut.return_period, flat.return_period) == ("direct-iform", 20, 20)
    assert flat.contains(cut.points).all()
    assert cut.area <= flat.area
    conditions = ec.design_conditions(contour, 5)
    assert contour.contains(conditions.points).all()
    band = contour.band().project("hs", "tz")
    assert band.upper.contains(flat.points).all()
    assert flat.contains(band.lower.points).all()


def test_it_is_written_and_drawn(contour, record, tmp_path):
    ec.design_conditions(contour, 9).to_csv(tmp_path / "contour.csv")
    written = np.genfromtxt(tmp_path / "contour.csv", delimiter=",", names=True)
    assert written["hs"].max() == pytest.approx(contour.bounds[0, 1])
    assert contour.contains(written).all()
    ax = ec.plot.band(contour.band(), ax=ec.plot.contours(contour, record))
    assert "Direct-IFORM, 20 years" in ax.get_legend_handles_labels()[1]
    plt.close(ax.figure)


def test_the_band_widens_with_its_level(contour):
    narrow, wide = contour.band(0.5), pickle.loads(pickle.dumps(contour.band()))
    assert (np.diff(wide.offsets) > 2 * np.diff(narrow.offsets)).all()
    (low, high), (inner,), (outer,) = wide.largest["hs"], wide.inner, wide.outer
    assert inner[:, 0].max() == low < contour.bounds[0, 1] < high == outer[:, 0].max()
    assert wide.smallest["tz"][0] < contour.bounds[1, 0] < wide.smallest["tz"][1]
    assert wide.to_dict()["largest"]["hs"] == [low, high]
    assert f"({low:.4g} to {high:.4g})" in repr(wide)
    with pytest.raises(ValueError, match="level must be above 0 and below 1"):
        contour.band(95)


def test_the_contour_keeps_its_own_copy_of_the_data(record):
    table = {"hs": record["hs"].copy(), "tz": record["tz"].copy(), "time": record.time.copy()}
    contour = ec.direct_iform_contour(table, return_period=20, directions=8)
    before = contour.band().offsets
    table["hs"] *= 2
    table["time"][:] = record.time[0]
    assert contour.band().offsets.tolist() == before.tolist()


def test_steep_seas_are_named_and_can_be_trimmed(record):
    contour = ec.direct_iform_contour(record, return_period=100, directions=72)
    (finding,) = (f for f in contour.findings if f.code == "too_steep")
    assert "limit_steepness" in finding.message
    assert ec.limit_steepness(contour).area < contour.area
    gentle = {"hs": record["hs"] / 3, "tz": record["tz"], "time": record.time}
    findings = ec.direct_iform_contour(gentle, return_period=100, directions=72).findings
    assert "too_steep" not in {f.code for f in findings}


@pytest.mark.parametrize("variables", [("hs", "tz"), ("wind_speed", "hs", "tz")])
def test_it_reaches_each_variables_own_return_value(record, variables):
    contour = ec.direct_iform_contour(record, return_period=50, variables=variables, directions=120)
    own = [ec.storm_return_value(record, name, return_period=50) for name in variables]
    assert contour.bounds[:, 1] == pytest.approx([estimate.value for estimate in own])
    assert (contour.points @ contour.directions.T <= contour.offsets + 1e-9).all()
    highest = [high for _, high in contour.band().largest.values()]
    assert highest == pytest.approx([estimate.interval[1] for estimate in own])


@pytest.mark.parametrize(
    ("magnitude", "angle"),
    [("hs", "mwd"), ("Hs", "Wave direction"), ("wind_speed", "wind_dir"), ("speed", "dir")],
)
def test_a_direction_is_known_by_any_of_its_names(record, magnitude, angle):
    table = {magnitude: record["hs"], angle: record["wave_direction"], "time": record.time}
    options = {"return_period": 20, "directions": 8}
    contour = ec.direct_iform_contour(table, **options)
    assert contour.names == (f"{magnitude}_x", f"{magnitude}_y")
    standard = ec.direct_iform_contour(record, variables=["hs", "wave_direction"], **options)
    assert contour.offsets.tolist() == standard.offsets.tolist()
    with pytest.raises(ValueError, match="must have a largest value"):
        ec.storm_return_value(table, angle, return_period=20)


def test_a_contour_of_components_takes_the_record_and_can_be_trimmed(record):
    variables = ["hs", "wave_direction", "tz"]
    contour = ec.direct_iform_contour(record, return_period=2, variables=variables, directions=60)
    z = record["hs"] * np.exp(1j * np.radians(record["wave_direction"]))
    inside = contour.contains(np.column_stack([z.real, z.imag, record["tz"]]))
    assert not inside.all()
    assert contour.contains(record).tolist() == inside.tolist()
    plt.close(ec.plot.polar(contour.project("hs_x", "hs_y"), record).figure)

    steeper = {**record.to_frame(), "tz": 0.7 * record["tz"], "time": record.time}
    whole = ec.direct_iform_contour(steeper, return_period=2, variables=variables, directions=60)
    x, y, tz = ec.limit_steepness(whole).points.T
    limit = np.interp(tz, [6, 12], [1 / 10, 1 / 15]) * 9.81 * tz**2 / (2 * np.pi)
    assert (np.hypot(x, y) / limit).max() == pytest.approx(1, abs=1e-4)


def test_a_tip_that_other_directions_cut_off_is_named(record):
    # Nearly the same variable, but with a limit: its side runs across the top of hs.
    capped = np.minimum(record["hs"], np.quantile(record["hs"], 0.9995))
    table = {"hs": record["hs"], "gap": capped - record["hs"] + record["tz"] / 1e3}
    table["time"] = record.time
    contour = ec.direct_iform_contour(table, return_period=20, tail="likelihood", warn=False)
    (finding,) = (f for f in contour.findings if f.code == "cut_tip" and "hs =" in f.message)
    assert f"{contour.bounds[0, 1]:.4g}, but" in finding.message
    assert f"alone is {contour.offsets[0]:.4g}" in finding.message


@pytest.mark.parametrize("tail", ["predictive", "likelihood"])
def test_threads_change_nothing(record, tail):
    one, three = (
        ec.direct_iform_contour(record, return_period=20, directions=200, tail=tail, threads=n)
        for n in (1, 3)
    )
    assert one.offsets.tolist() == three.offsets.tolist()
    assert one.points.tolist() == three.points.tolist()


@pytest.mark.parametrize("step", [1, 6])
def test_memory_stays_within_three_times_the_record(storms, step):
    table = storms(np.zeros((2500 * step, 2)), step)
    table += np.random.default_rng(0).exponential(size=table.shape)
    options = {"return_period": 20, "threads": 4, "warn": False}
    ec.direct_iform_contour(table[:30_000], directions=8, **options)
    tracemalloc.start()
    try:
        ec.direct_iform_contour(table, directions=200, **options)
        assert tracemalloc.get_traced_memory()[1] < 3 * table.memory_usage().sum()
    finally:
        tracemalloc.stop()


def test_progress_counts_the_directions(record, capsys):
    ec.direct_iform_contour(record, return_period=20, directions=150, progress=True)
    assert "150/150" in capsys.readouterr().err


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_it(record, monkeypatch, threads, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    peaks, batches, once = Series.peaks, [], threading.Lock()

    def interrupting(series, directions):
        batches.append(len(directions))
        if once.acquire(blocking=False):
            _thread.interrupt_main()
        return peaks(series, directions)

    monkeypatch.setattr(Series, "peaks", interrupting)
    with pytest.raises(KeyboardInterrupt):
        ec.direct_iform_contour(record, return_period=20, directions=50_000, threads=threads)
    assert sum(batches) < 1000


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"return_period": 0}, ValueError, "return_period must be above 0"),
        ({"return_period": []}, ValueError, "empty sequence"),
        ({"return_period": "50"}, TypeError, "return_period must be a number"),
        ({"threshold": 3.5}, ValueError, "quantile of the storm peaks, not a level"),
        ({"tail": "mle"}, ValueError, "'predictive' or 'likelihood'"),
        ({"shape_bounds": 0}, TypeError, "a pair"),
        ({"shape_bounds": (0.2, 0)}, ValueError, "in that order"),
        ({"shape_bounds": (-2, 0)}, ValueError, "at least -1"),
        ({"separation_hours": 0}, ValueError, "separation_hours must be at least"),
        ({"state_hours": -1}, ValueError, "state_hours must be above 0"),
        ({"variables": "hs"}, ValueError, "use storm_return_value"),
        ({"variables": ["hs", "tp"]}, ValueError, "must have a column 'tp'"),
        ({"directions": [[1, 0], [0, 1], [1, 1]]}, ValueError, "point all round"),
        ({"threads": 0}, ValueError, "threads must be from 1"),
    ],
)
def test_a_bad_option_is_named(record, options, error, words):
    with pytest.raises(error, match=words):
        ec.direct_iform_contour(record, **{"return_period": 20} | options)


@pytest.mark.parametrize(
    ("spoil", "error", "words"),
    [
        (lambda t: t.to_numpy(), TypeError, "named columns and times"),
        (lambda t: ec.presets.vanem2012(), TypeError, "not a model"),
        (lambda t: t.reset_index(drop=True), ValueError, "a time for each row"),
        (lambda t: t.iloc[[0, 1, 1, 2]], ValueError, "one row for each time"),
        (lambda t: t[:1], ValueError, "got one row"),
        (lambda t: t[:3], ValueError, "too few storms"),
        (lambda t: t.where(t.hs < 5), ValueError, "must be finite"),
        (lambda t: t * -1e307, ValueError, "without overflow"),
        (lambda t: t.assign(tz=7.0), ValueError, "no spread in tz"),
        (lambda t: t.assign(tz=3 * t.hs + 1), ValueError, "collinear"),
        (lambda t: t.assign(a=1, b=2, c=3, d=4), ValueError, "choose among hs, tz, a"),
    ],
)
def test_bad_data_is_named(record, spoil, error, words):
    with pytest.raises(error, match=words):
        ec.direct_iform_contour(spoil(record.to_frame()[["hs", "tz"]]), return_period=20)


def test_the_likelihood_tail_agrees_on_a_real_record(shared_data):
    record = ec.read_record(shared_data("benchmark_A_1996-2005.txt"))
    hours = (record.time - record.time[0]) // np.timedelta64(1, "h")
    contour = ec.direct_iform_contour(record, return_period=50, directions=16, tail="likelihood")
    first = -1e-14 * hours  # of equal values
    expected = [plain_offset(record.to_array() @ u + first, hours, 50) for u in contour.directions]
    assert contour.offsets == pytest.approx(expected, rel=1e-5, abs=0)
