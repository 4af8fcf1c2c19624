"""The flexible model: its speed beside parametric models, and its skill at real sites."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyecx as ec

SITES = Path(__file__).resolve().parents[2] / "shared" / "data" / "sites"
ALPHAS = np.array([1e-2, 1e-3, 1e-4])


@pytest.fixture(scope="module")
def record():
    """175,320 hourly rows."""
    return ec.presets.example_record(years=20)


@pytest.fixture(scope="module")
def model(record):
    return ec.fit(record, "flexible")


@pytest.mark.parametrize("rounded", [False, True])
def test_fit(race, record, rounded):
    hs, tz = record["hs"], record["tz"]
    if rounded:  # as a hindcast has them
        hs, tz = hs.round(1), np.exp(np.log(tz).round(1))
    data = pd.DataFrame({"hs": hs, "tz": tz}, record.time)
    race(
        f"flexible fit, 175,000 {'rounded ' * rounded}rows",
        lambda: ec.fit(data, "flexible"),
        baseline=lambda: ec.fit(data, "omae2020-hs-tz", warn=False),
        against="omae2020-hs-tz",
        within=5,
        aim=2,
    )


def test_fit_grows_no_faster_than_the_rows(race):
    rows = ec.presets.vanem2012().sample(1_400_000, seed=1)
    race(
        "flexible fit, 1.4e6 rows",
        lambda: ec.fit(rows, "flexible"),
        baseline=lambda: ec.fit(rows[:175_000], "flexible"),
        against="8 fits of 175,000",
        scale=8,
        within=1,
    )


@pytest.mark.parametrize(
    ("case", "contour"),
    [
        ("HD", lambda model: ec.hd_contour(model, 1e-6)),
        ("DS, full 1e7", lambda m: ec.ds_contour(m, 1e-5, n_samples=1e7, estimator="full", seed=1)),
    ],
    ids=["hd", "full"],
)
def test_contour(race, model, case, contour):
    parametric = ec.presets.vanem2012()
    race(
        f"flexible {case}",
        lambda: contour(model),
        baseline=lambda: contour(parametric),
        against="vanem2012",
        within=3,
    )


def loads(points, natural_periods):
    """Height, a slamming-like and a drift-like load, and oscillators with 10 % damping."""
    hs, period = points.T
    ratio = natural_periods[:, None] / period
    gain = ((1 - ratio**2) ** 2 + (0.2 * ratio) ** 2) ** -0.5
    return hs * np.vstack([period ** np.array([[0], [-1], [2]]), gain])


def natural_periods_of(site):
    return site.iloc[:, 1].quantile([0.1, 0.5, 0.9, 0.99, 0.999]).to_numpy()


def observed(site, natural_periods):
    return np.quantile(loads(site.to_numpy(), natural_periods), 1 - ALPHAS, axis=1).T


def predicted(fitted, natural_periods):
    """Each load's quantiles, from a spiral of standard normal points out to a radius of 5.5."""
    turn = np.arange(150_000) + 0.5
    radius, angle = 5.5 * np.sqrt(turn / len(turn)), turn * np.pi * (3 - np.sqrt(5))
    u = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    mass = np.exp(-(radius**2) / 2)
    values = loads(fitted.from_normal(u), natural_periods)
    ranks = np.argsort(values)[:, ::-1]
    above = np.cumsum(mass[ranks], axis=1) / mass.sum()
    ranked = np.take_along_axis(values, ranks, axis=1)
    return np.array([np.interp(ALPHAS, *pair) for pair in zip(above, ranked, strict=True)])


def skill(sites, structure):
    """The RMS log error in per cent at each alpha, on fitted years and then on held-out ones.

    Without a structure, the fitted years' own quantiles are the prediction.
    """
    on_fitted, on_held_out = [], []
    for site in sites:
        natural = natural_periods_of(site)
        season = (site.index - np.timedelta64(181, "D")).year % 2
        parts = [site, site[season == 0], site[season == 1]]
        seen = [observed(part, natural) for part in parts]
        said = seen
        if structure:
            said = [predicted(ec.fit(part, structure, warn=False), natural) for part in parts]
        on_fitted.append(np.log(said[0] / seen[0]))
        on_held_out += [np.log(said[1] / seen[2]), np.log(said[2] / seen[1])]
    return 100 * np.sqrt([np.mean(np.vstack(e) ** 2, axis=0) for e in (on_fitted, on_held_out)])


def skill_of_one_year(sites):
    """The same error for fits to every fifth whole year, against the site's full record."""
    errors = []
    for site in sites:
        natural = natural_periods_of(site)
        years = [year for _, year in site.groupby(site.index.year)]
        whole = [year for year in years if len(year) > 0.8 * max(map(len, years))]
        for year in whole[::5]:
            said = predicted(ec.fit(year, "flexible", warn=False), natural)
            errors.append(np.log(said / observed(site, natural)))
    return 100 * np.sqrt(np.mean(np.vstack(errors) ** 2, axis=0))


def test_skill_at_real_sites(capsys):
    if not SITES.is_dir():
        pytest.skip("sites/ is not in ../shared/data")
    sites = [
        pd.read_csv(path, usecols=[0, 1, 2], index_col="time", parse_dates=True)
        for path in sorted(SITES.glob("*.csv.gz"))
    ]
    scores = {
        name: skill(sites, name) for name in (None, "dnv-hs-tz", "omae2020-hs-tz", "flexible")
    }
    with capsys.disabled():
        for name, (fitted, held_out) in scores.items():
            print(
                f"\n{name or 'the data':16} fitted {fitted.round(1)}, held out {held_out.round(1)}"
            )
        print(f"flexible, from one year: {skill_of_one_year(sites).round(1)}")
    assert (scores["flexible"] <= [[1.5, 3.5, 8.6], [7.3, 10.3, 13.5]]).all()
