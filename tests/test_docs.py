"""The manual and the docstrings: their examples run on a plain clone, and nothing is left out."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import pyecx as ec

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (ec, ec.dependence, ec.plot, ec.presets)
    for name in module.__all__
    if callable(getattr(module, name))
}
WITH_EXAMPLES = [
    info.name
    for info in pkgutil.walk_packages(ec.__path__, "pyecx.")
    if ">>>" in Path(importlib.util.find_spec(info.name).origin).read_text("utf-8")
]

pytestmark = pytest.mark.filterwarnings(
    "ignore::pyecx.DataWarning", "ignore::pyecx.AccuracyWarning"
)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def title(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    """(language, text) of each block of Python, and of each line that calls the command."""
    blocks = re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    found = []
    for language, text in blocks:
        lines = text.replace("\\\n", " ").splitlines()
        commands = [line for line in lines if line.startswith(("pyecx ", "python -c "))]
        found += [(language, part) for part in ([text] if language == "python" else commands)]
    return found


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=title)
def test_a_page_s_examples_run(page):
    from pyecx.cli import main

    namespace = {"__name__": "example"}
    for number, (language, text) in enumerate(examples(page), start=1):
        if language == "sh":
            program, *words = shlex.split(text, comments=True)
            if program == "pyecx":
                assert main(words) == 0, text
                continue
            text = words[1]
        exec(compile(text, f"{page.name}, example {number}", "exec"), namespace)


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_a_docstring_s_examples_run(module):
    result = doctest.testmod(
        importlib.import_module(module),
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
    )
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_is_documented(name):
    item = PUBLIC[name]
    assert f"   {name}\n" in (ROOT / "docs/reference/index.md").read_text("utf-8")
    assert ">>>" in item.__doc__
    if inspect.isfunction(item):
        described = ",".join(re.findall(r"^([\w*, ]+)(?: :|$)", inspect.getdoc(item), re.M))
        assert set(inspect.signature(item).parameters) <= set(re.findall(r"\w+", described))


@pytest.mark.parametrize("page", PAGES, ids=title)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_guide():
    readme = PAGES[0].read_text("utf-8")
    guides = [page for page in (ROOT / "docs").glob("*.md") if page.name != "index.md"]
    assert [page.name for page in guides if f"docs/{page.name}" not in readme] == []
