"""The README and the manual: their examples run, and their links lead somewhere."""

import re
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.filterwarnings("ignore::pyecx.DataWarning", "ignore::pyecx.AccuracyWarning")
@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch, shared_data):
    blocks = examples(page)
    if any("buoy.txt" in block for block in blocks):
        shutil.copy(shared_data("benchmark_A_1996-2005.txt"), tmp_path / "buoy.txt")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    try:
        for number, block in enumerate(blocks, start=1):
            exec(compile(block, f"{page.name}, example {number}", "exec"), namespace)
    finally:
        plt.close("all")
    assert {"ec", "main"} & namespace.keys()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
