import numpy as np
import pytest
from hypothesis import given, strategies as st

from ecore.geometry.sphere import sphere_points
from ecore.sections.fields import Cut, Shadow
from ecore.sections.lines import scan
from ecore.sections.region import boundary, snap

BOX = np.array([[-1.0, 1.0]] * 2)
NO_HINTS = np.empty((0, 2))


def area(ring):
    x, y = (ring - ring[0]).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def areas(field, box=BOX):
    found = boundary(field, box, NO_HINTS)
    assert (field(found.points) <= 0).all()
    return [area(ring) for ring in found.rings]


def disc(x, centre, radius):
    return ((x - centre) ** 2).sum(axis=1) / radius**2 - 1


@given(
    st.floats(-6, -0.5),
    st.floats(-3, 0),
    st.floats(0, np.pi),
    st.floats(-0.6, 0.6),
    st.integers(-6, 6),
)
def test_an_ellipse_is_found_at_any_size_thinness_angle_and_unit(size, ratio, angle, shift, power):
    axes = 10.0 ** np.array([size, size + ratio])
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    unit = np.array([1.0, 10.0**power])
    found = areas(lambda x: disc((x / unit - shift) @ turn / axes, 0, 1), BOX * unit[:, None])
    assert found == pytest.approx([np.pi * axes.prod() * unit[1]], rel=3e-4, abs=0)


def test_pieces_run_anticlockwise_and_holes_clockwise():
    def field(x):
        ring = np.maximum(disc(x, [-0.4, 0], 0.5), -disc(x, [-0.3, 0.1], 0.1))
        return np.minimum(ring, np.hypot(*(x - [0.7, 0.63]).T) - 0.002)

    assert areas(field) == pytest.approx(np.pi * np.array([0.25, -0.01, 4e-6]), rel=1e-3)


def test_corners_of_a_field_that_only_jumps():
    field = lambda x: np.where((np.abs(x) <= [0.7, 0.4]).all(axis=1), -1.0, np.inf)  # noqa: E731
    assert areas(field) == pytest.approx([1.12], rel=1e-5)


@pytest.mark.parametrize("decay", [1.0, 2.0, 3.0])
def test_a_curved_needle_stays_in_one_piece(decay):
    def field(x):
        width = 0.3 * np.exp(-decay * (x[:, 0] + 1))
        return np.hypot(x[:, 0], (x[:, 1] - 0.5 * np.sin(1.5 * x[:, 0])) / width) - 1

    t = np.linspace(-np.pi / 2, np.pi / 2, 2000, endpoint=False)
    exact = np.pi * np.mean(0.6 * np.exp(-decay * (np.sin(t) + 1)) * np.cos(t) ** 2)
    assert areas(field) == pytest.approx([exact], rel=2e-3)
    assert boundary(field, BOX, NO_HINTS).points[:, 0].max() > 0.999


def test_an_empty_region_is_none():
    assert boundary(lambda x: disc(x, 0.1, 1) + 1.000001, BOX, NO_HINTS) is None


def test_scan_finds_a_pair_of_crossings_between_two_steps():
    origins = np.array([[0.0, 0.0], [0.0, 0.999999], [0.0, 1.000001]])
    line, t, _ = scan(
        lambda x: disc(x, [0.3, 0], 1), origins, np.tile([1.0, 0.0], (3, 1)), np.linspace(-2, 2, 5)
    )
    half = np.sqrt(1 - 0.999999**2)
    assert line.tolist() == [0, 0, 1, 1]
    assert t == pytest.approx([-0.7, 1.3, 0.3 - half, 0.3 + half], abs=1e-9)


def test_a_torus_gets_a_closed_outward_mesh():
    def torus(x):
        return np.hypot(np.hypot(x[:, 0], x[:, 1]) - 0.7, x[:, 2]) - 0.25

    found = boundary(torus, np.array([[-1.0, 1.0]] * 3), np.empty((0, 3)))
    assert np.abs(torus(found.points)).max() < 1e-10
    edges = {
        (a, b)
        for face in found.faces.tolist()
        for a, b in zip(face, np.roll(face, 1).tolist(), strict=True)
    }
    assert edges == {(b, a) for a, b in edges}
    assert len(found.points) - len(edges) // 2 + len(found.faces) == 0
    volume = np.linalg.det(found.points[found.faces]).sum() / 6
    assert volume == pytest.approx(2 * np.pi**2 * 0.7 * 0.25**2, rel=0.03)


def test_two_balls_that_overlap_only_in_projection():
    centres = np.array([[-0.5, 0, 3.0], [0.5, 0, -3.0]])
    cloud = np.vstack([centre + sphere_points(500, 3) for centre in centres])

    def balls(x):
        return np.minimum(disc(x, centres[0], 1), disc(x, centres[1], 1))

    lens = 2 * np.pi / 3 - np.sqrt(3) / 2
    assert areas(Shadow(balls, [0, 1], cloud, 2 * BOX), 2 * BOX) == pytest.approx(
        [2 * np.pi - lens], rel=3e-4
    )
    assert areas(Cut(balls, 3, {1: 0.6}), 4 * BOX) == pytest.approx([0.64 * np.pi] * 2, rel=3e-4)


def test_snap_lands_on_the_boundary_from_near_and_far():
    field = lambda x: disc(x, 0.1, 0.5)  # noqa: E731
    near = 0.1 + sphere_points(20, 2) * np.linspace(0.48, 0.52, 20)[:, None]
    snapped = snap(field, boundary(field, BOX, NO_HINTS), np.vstack([near, [9.0, 9.0]]))
    assert np.abs(field(snapped)).max() < 1e-9
    assert np.abs(snapped[:-1] - near).max() < 0.03
