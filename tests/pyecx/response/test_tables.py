"""The paper's Tables 1 to 4, against separately computed exact values and the printed ones."""

import numpy as np
import pytest

import pyecx as ec

ANGLES = np.radians(np.arange(360))
EVEN = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
BUILD = {
    "iform": ec.iform_contour,
    "swapped": lambda model, alpha: ec.iform_contour(model, alpha, order=model.names[::-1]),
    "ds": lambda model, alpha: ec.ds_contour(model, alpha, directions=EVEN),
    "isorm": ec.isorm_contour,
    "hd": lambda model, alpha: ec.hd_contour(model, alpha, rtol=1e-5),
    "hd, default": ec.hd_contour,
}
SIX_HOURS, THREE_HOURS = (ec.exceedance_probability(50, hours) for hours in (6, 3))
ONE_YEAR = ec.exceedance_probability(1, 3)


def eq24(x, y):
    cos, sin = np.cos(np.radians(315)), np.sin(np.radians(315))
    return np.sqrt(1.4 * (x * cos + y * sin) ** 2 + 5 * (y * cos - x * sin) ** 2)


@pytest.fixture(scope="module")
def directional():
    return ec.cartesian(ec.presets.mackay2021_directional())


@pytest.mark.parametrize(
    ("name", "method", "paper", "six_hours", "state", "three_hours", "within"),
    [
        ("eq18", "iform", 14.51, 14.513308, (15.033, 17.627), 15.509471, 1e-6),
        ("eq18", "ds", 14.55, 14.5404, (15.03, 17.65), 15.5364, 1e-4),
        ("eq18", "isorm", 18.23, 18.226446, (17.086, 18.821), 19.342484, 1e-6),
        ("eq18", "hd", 17.13, 17.146259, (16.536, 18.481), 18.225623, 2e-5),
        ("eq20", "iform", 16.57, 16.573586, (15.216, 17.348), 17.411936, 1e-6),
        ("eq20", "ds", 16.63, 16.5792, (15.21, 17.38), 17.4293, 1e-4),
        ("eq20", "isorm", 20.47, 20.476215, (16.972, 18.888), 22.059139, 1e-6),
        ("eq20", "hd", 19.10, 19.123551, (16.508, 18.500), 20.467802, 2e-5),
    ],
)
def test_contour_rows_of_tables_1_and_2(
    request, sea, name, method, paper, six_hours, state, three_hours, within
):
    response = request.getfixturevalue(name)
    largest = ec.max_response(BUILD[method](sea, SIX_HOURS), response)
    assert largest.value == pytest.approx(six_hours, abs=within)
    assert largest.value == pytest.approx(paper, rel=5e-3)
    assert largest.point * (1, 1.2796) == pytest.approx(state, abs=1e-2 if method == "ds" else 1e-3)
    largest = ec.max_response(BUILD[method](sea, THREE_HOURS), response)
    assert largest.value == pytest.approx(three_hours, abs=within)


@pytest.mark.parametrize(
    ("name", "paper", "exact"),
    [("eq18", 14.53, (14.5285936, 15.5237080)), ("eq20", 17.00, (16.9965499, 17.7111534))],
)
def test_all_sea_states_of_tables_1_and_2(request, sea, name, paper, exact):
    response, alphas = request.getfixturevalue(name), (SIX_HOURS, THREE_HOURS)
    found = ec.long_term_response(sea, response, alphas)
    assert found[0].value == pytest.approx(paper, rel=5e-3)
    for estimate, value in zip(found, exact, strict=True):
        assert abs(estimate.value - value) <= min(estimate.error, 2e-7)
        assert estimate.error <= 1e-6 * value
    for estimate, alpha in zip(ec.failure_probability(sea, response, exact), alphas, strict=True):
        assert estimate.value == pytest.approx(alpha, rel=1e-7, abs=0)
        assert estimate.error <= 1e-6 * alpha


def test_a_design_to_iform_fails_more_often(sea, eq20):
    found = ec.failure_probability(sea, eq20, 16.573586)
    assert found.value / SIX_HOURS == pytest.approx(1.6373, abs=5e-5)


@pytest.mark.parametrize(
    ("method", "paper", "exact", "state", "ratio", "omnidirectional"),
    [
        ("iform", 10.33, "10.35", (5.84, 91), "1.76", "1.156"),
        ("swapped", None, "10.18", (8.59, 313), "2.35", "1.132"),
        ("ds", 10.20, "10.180", (8.58, 312), "2.35", "1.143"),
        ("isorm", 12.37, "12.38", (6.99, 91), "0.047", "0.111"),
        ("hd", 11.49, "11.494", (9.67, 311), "0.229", "0.0737"),
        ("hd, default", 11.49, "11.494", (9.67, 311), "0.229", "0.0737"),
    ],
)
def test_tables_3_and_4(directional, method, paper, exact, state, ratio, omnidirectional):
    def to_its_digits(text):
        return pytest.approx(float(text), abs=0.6 * 10.0 ** -len(text.split(".")[1]))

    contour = BUILD[method](directional, ONE_YEAR)
    largest = ec.max_response(contour, eq24)
    x, y = largest.point
    assert largest.value == to_its_digits(exact)
    assert paper is None or largest.value == pytest.approx(paper, rel=5e-3)
    # The reference's steps of a quarter degree leave the maxima on the ridge at 91 degrees loose.
    assert np.hypot(x, y) == pytest.approx(state[0], abs=0.02 if state[1] == 91 else 0.006)
    assert np.degrees(np.arctan2(y, x)) % 360 == pytest.approx(state[1], abs=0.6)
    failure = ec.failure_probability(directional, eq24, largest)
    assert failure.value / ONE_YEAR == to_its_digits(ratio)
    failure = ec.failure_probability(directional, np.hypot, ec.max_response(contour, np.hypot))
    assert failure.value / ONE_YEAR == to_its_digits(omnidirectional)


def test_all_sea_states_of_table_3(directional):
    found = ec.long_term_response(directional, eq24, ONE_YEAR)
    assert found.value == pytest.approx(10.67535, abs=6e-6)
    assert found.value == pytest.approx(10.7, rel=5e-3)


def test_one_call_gives_table_2(sea, eq20):
    table = ec.compare_methods(sea, eq20, SIX_HOURS)
    assert list(table) == ["iform", "ds", "isorm", "hd"]
    assert table["iform"].failure_ratio == pytest.approx(1.6373, abs=1e-4)
    assert table["isorm"].contour.method == "isorm"
    assert table.long_term.value == pytest.approx(16.9965499, rel=1e-6)
    lines = [line.split() for line in str(table).splitlines()]
    assert lines[1] == ["Method", "Response", "hs", "tz", "Pf", "/", "alpha"]
    assert lines[2] == ["IFORM", "16.574", "15.22", "13.56", "1.64"]
    assert lines[-1] == ["All", "sea", "states", "16.997", "1.00"]
    responses = table.to_frame()["response"].tolist()
    assert responses == pytest.approx([16.5736, 16.5792, 20.4762, 19.1236, 16.9965], abs=3e-3)


def test_comparison_in_three_dimensions(linear):
    model, response, _ = linear(3)
    table = ec.compare_methods(model, response, 1e-3, methods=["IFORM", "ds"])
    assert table["iform"].failure_ratio == pytest.approx(1, rel=1e-3)
    assert table["ds"].failure_ratio == pytest.approx(1, rel=0.15)
    again = ec.compare_methods(model, response, 1e-3, methods="ds")
    assert again["ds"].response == table["ds"].response


def test_comparison_refuses_bad_arguments(sea, eq20):
    with pytest.raises(ValueError, match="methods must be one of iform, ds, isorm, hd, got 'form'"):
        ec.compare_methods(sea, eq20, 1e-3, methods=["form"])
    with pytest.raises(ValueError, match="methods must name at least one"):
        ec.compare_methods(sea, eq20, 1e-3, methods=[])
    with pytest.raises(TypeError, match="alpha must be a number"):
        ec.compare_methods(sea, eq20, [1e-3, 1e-4])
