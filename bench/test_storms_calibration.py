"""Whether storms cross contours as often as they should, and intervals hold the true value.

Run it with -s to see the tables of docs/choosing.md and docs/methods/direct-iform.md.
"""

import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import pyecx as ec

SITES = Path(__file__).resolve().parents[2] / "shared/data/sites"
PERIODS = np.array([1, 10, 50])
SLOT_HOURS = 120
N_RECORDS = 500
PEAKS = {
    "Pareto, shape -0.3": stats.genpareto(-0.3, 1),
    "Pareto, shape -0.1": stats.genpareto(-0.1, 1),
    "Exponential": stats.expon(1),
    "Pareto, shape 0.2": stats.genpareto(0.2, 1),
    "Pareto, shape 0.4": stats.genpareto(0.4, 1),
    "Weibull, shape 1.5": stats.weibull_min(1.5, 1),
    "Lognormal, sigma 0.4": stats.lognorm(0.4),
}


def simulated(peaks, rng):
    """A storm of two days in every five, with these (n, d) peaks, in 6-hour steps."""
    envelope = np.maximum(1 - np.abs(np.arange(-60, 60, 6)) / 24, 0)
    x = (peaks[:, None, :] * envelope[:, None]).reshape(-1, peaks.shape[1])
    x += rng.random(x.shape) / 1e6
    time = np.datetime64("1900-01-01T00") + 6 * np.arange(len(x))
    return ec.Record(dict(zip("xy", x.T, strict=False)), time=time)


def n_storms(years):
    return round(years * 8766 / SLOT_HOURS)


@pytest.mark.parametrize("years", [5, 20, 60])
@pytest.mark.parametrize("name", PEAKS)
def test_intervals_cover_90_to_99_per_cent(name, years):
    peaks, rng = PEAKS[name], np.random.default_rng(years)
    true = peaks.isf(SLOT_HOURS / 8766 / PERIODS)
    covered, passed = np.zeros(3), np.zeros(3)
    for _ in range(N_RECORDS):
        record = simulated(peaks.rvs((n_storms(years), 1), rng), rng)
        found = ec.storm_return_value(record, "x", return_period=PERIODS, warn=False)
        low, high = np.array([estimate.interval for estimate in found]).T
        covered += (low < true) & (true < high)
        passed += peaks.sf([estimate.value for estimate in found]) * 8766 / SLOT_HOURS * PERIODS
    print(
        f"\n{name}, {years} years: cover {100 * covered / N_RECORDS} %, "
        f"passed {(passed / N_RECORDS).round(2)} times as often as stated"
    )
    assert ((covered >= 0.9 * N_RECORDS) & (covered <= 0.99 * N_RECORDS)).all()


def test_the_band_covers_a_circle():
    """Normal pairs have the same return value in every direction."""
    rng, radius = np.random.default_rng(0), stats.norm.isf(SLOT_HOURS / 8766 / 50)
    sides, tips = [], []
    for _ in range(N_RECORDS // 4):
        record = simulated(rng.normal(size=(n_storms(20), 2)), rng)
        band = ec.direct_iform_contour(record, return_period=50, directions=72, warn=False).band()
        sides += [low < radius < high for low, high in band.offsets]
        tips += [low < radius < high for low, high in band.largest.values()]
    print(f"\nThe band covers {np.mean(sides):.1%} of the offsets, {np.mean(tips):.1%} of the tips")
    assert 0.9 <= np.mean(sides) <= 0.99
    assert 0.9 <= np.mean(tips) <= 0.99


def direct_iform(own_offsets=True, **options):
    def reach(record, directions):
        given = directions if own_offsets else None
        found = ec.direct_iform_contour(record, return_period=PERIODS, directions=given, **options)
        return [c.offsets if own_offsets else (c.points @ directions.T).max(axis=0) for c in found]

    return reach


def of_model(method, flexible):
    def reach(record, directions):
        model = ec.fit(record, "flexible" if flexible else f"dnv-hs-{record.names[1]}")
        found = method(model, ec.exceedance_probability(PERIODS, record.state_hours))
        return [(contour.points @ directions.T).max(axis=0) for contour in found]

    return reach


CONTOURS = {
    "IFORM, DNV model": of_model(ec.iform_contour, False),
    "DS, DNV model": of_model(ec.ds_contour, False),
    "IFORM, flexible model": of_model(ec.iform_contour, True),
    "DS, flexible model": of_model(ec.ds_contour, True),
    "Direct-IFORM, likelihood": direct_iform(tail="likelihood"),
    "Direct-IFORM, flat prior": direct_iform(shape_bounds=(-0.6, 0.6)),
    "Direct-IFORM": direct_iform(),
    "Direct-IFORM, likelihood, polygon": direct_iform(own_offsets=False, tail="likelihood"),
    "Direct-IFORM, polygon": direct_iform(own_offsets=False),
}


def rows_of(record, rows):
    return ec.Record({name: record[name][rows] for name in record}, time=record.time[rows])


def crossings(reach, record, first_half):
    """(3, 24) storms beyond each side in the years not fitted, and the (3,) numbers expected."""
    angles = np.radians(np.arange(0, 360, 15))
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) / record.to_array().std(axis=0)
    directions /= np.linalg.norm(directions, axis=1)[:, None]
    counted = np.zeros((3, 24))
    for fitted in (first_half, ~first_half):
        unseen = rows_of(record, ~fitted)
        projected = directions @ unseen.to_array().T
        with warnings.catch_warnings(action="ignore"):
            offsets = np.array(reach(rows_of(record, fitted), directions))
        for period, side in np.ndindex(3, 24):
            beyond = unseen.time[projected[side] > offsets[period, side]]
            apart = np.diff(beyond) > np.timedelta64(48, "h")
            counted[period, side] += np.count_nonzero(apart) + (len(beyond) > 0)
    return counted, len(record) * record.state_hours / 8766 / PERIODS


@pytest.fixture(scope="module")
def sites():
    """Each record of hs and a period, with the July-to-June year of each row."""
    if not SITES.is_dir():
        pytest.skip("the sites are not in ../shared/data")
    found = {}
    for path in sorted(SITES.iterdir()):
        with warnings.catch_warnings(action="ignore"):
            record = ec.read_record(path)
        period = "tz" if "tz" in record else "tp"
        waves = ec.Record({"hs": record["hs"], period: record[period]}, time=record.time)
        years = (record.time.astype("datetime64[M]").astype(int) - 6) // 12
        found[path.name.partition(".")[0]] = waves, years
    return found


def ratios(results, sides=slice(None)):
    return sum(counted[:, sides].mean(axis=1) for counted, _ in results) / sum(
        expected for _, expected in results
    )


@pytest.mark.parametrize("name", CONTOURS)
def test_crossings_in_unseen_years(sites, name):
    results = [crossings(CONTOURS[name], waves, years % 2 == 0) for waves, years in sites.values()]
    high_hs = [0, 1, 2, 22, 23]
    print(f"\n{name}: {ratios(results).round(2)}, high hs {ratios(results, high_hs).round(2)}")
    print({site: ratios([r]).round(2).tolist() for site, r in zip(sites, results, strict=True)})
    if name == "Direct-IFORM":
        assert (ratios(results) >= [0.85, 0.7, 0.5]).all()
        assert (ratios(results) <= [1.15, 1.35, 1.7]).all()


@pytest.mark.parametrize("name", [name for name in CONTOURS if name.startswith("Direct")])
def test_crossings_with_the_years_halved_at_random(sites, name):
    rng, results = np.random.default_rng(0), []
    for waves, years in list(sites.values()) * 10:
        chosen = rng.permutation(np.unique(years))[::2]
        results.append(crossings(CONTOURS[name], waves, np.isin(years, chosen)))
    print(f"\n{name}, ten random halvings: {ratios(results).round(2)}")
    if name == "Direct-IFORM":
        assert (ratios(results) <= [1.15, 1.35, 1.7]).all()


def test_the_prior_gives_a_smaller_contour_than_a_flat_one(sites):
    areas = {}
    for site, (waves, years) in sites.items():
        for half in (0, 1):
            fitted = rows_of(waves, years % 2 == half)
            published, flat, default = (
                ec.direct_iform_contour(fitted, return_period=50, warn=False, **options).area
                for options in ({"tail": "likelihood"}, {"shape_bounds": (-0.6, 0.6)}, {})
            )
            areas[site] = areas.get(site, 0) + np.array([flat, default]) / published / 2
    flat, default = np.mean(list(areas.values()), axis=0)
    print(f"\nArea over the likelihood's: flat prior {flat:.2f}, default {default:.2f}; {areas}")
    assert default < flat
