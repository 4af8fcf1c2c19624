"""The paper's tables and curves, against values from SciPy quadrature and root finding."""

import re

import numpy as np
import pytest

command = pytest.importorskip("bench.paper.__main__", reason="bench/ is not part of an install")
paper = pytest.importorskip("bench.paper.items")


def rows(text):
    """The numbers in each row of a printed table, by the row's name."""
    split = (re.split(r"\s{2,}", line, maxsplit=1) for line in text.splitlines()[3:])
    return {name: [float(x) for x in re.findall(r"-?[\d.]+", rest)] for name, rest in split}


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("table_1", [14.513308, 14.5404, 18.226446, 17.146259, 14.5285936]),
        ("table_2", [16.573586, 16.5792, 20.476215, 19.123551, 16.9965499]),
    ],
)
def test_responses_match_the_exact_and_the_published_values(name, exact):
    ours, published = np.transpose([row[:2] for row in rows(paper.ITEMS[name]()).values()])
    assert ours == pytest.approx(exact, rel=1e-4)
    assert ours == pytest.approx(published, rel=5e-3)


def curves(figure, panel=0):
    return {line.get_label(): line.get_xydata().T for line in figure.axes[panel].lines}


def test_figure_10():
    lines = curves(paper.ITEMS["figure_10"]())
    ratios = [np.interp([1, 2], *lines[f"$n$ = {n}"]) for n in (2, 4)]
    assert np.ravel(ratios) == pytest.approx([1.213738, 1.101698, 1.453164, 1.205473], rel=1e-6)


def test_figure_16():
    for shape, exact in ((1, [1.09832, 4.014]), (3, [1.05176, 13.157])):
        ratios = paper.marginal.hd_ratios(paper.marginal.models.sea_states(shape), np.array([1e-6]))
        assert ratios[:, 0] == pytest.approx(exact, rel=1e-3)


def test_figure_18_from_a_smaller_sample():
    figure = paper.total.figure_18(10**5)
    exact = [8.777, 6.864, 4.473]
    integrated = curves(figure)["DS by quadrature, 360 directions"][1]
    assert integrated[::2] == pytest.approx(exact, rel=1e-3)
    alphas, counted = figure.axes[0].containers[0].lines[0].get_xydata().T
    assert (np.abs(counted - exact) < 4 * np.sqrt(np.divide(exact, alphas * 10**5))).all()


def test_the_command(tmp_path, capsys):
    numbers = [int(name[-2:]) for name in paper.ITEMS if name.startswith("figure")]
    assert sorted(numbers) == [*range(6, 22), 23]
    command.main(["--out", str(tmp_path / "paper"), "--only", "table_1", "figure_19"])
    assert (tmp_path / "paper" / "table_1.txt").read_text() in capsys.readouterr().out
    assert (tmp_path / "paper" / "figure_19.png").read_bytes().startswith(b"\x89PNG")
