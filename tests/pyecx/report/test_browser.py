"""The page in headless Chromium: offline, on a telephone, and on paper."""

import html
import json
import re
import shutil
import subprocess

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on the PATH")

MEASURE = """
<pre id="found"></pre>
<script>
onload = () => found.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(
  ({contentWindow: view, contentDocument: page}) => ({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    clipped: [...page.querySelectorAll(".scroll")].filter(e => e.scrollWidth > e.clientWidth + 1)
      .map(e => e.parentNode.className),
    pictures: [...page.images].map(image => image.naturalWidth > 0),
    fetched: view.performance.getEntriesByType("resource").map(entry => entry.name),
    intruders: page.querySelectorAll("script, b, img:not([src^='data:'])").length,
    text: page.body.innerText,
  })));
</script>
"""


def chromium(folder, *words):
    options = [
        "--headless",
        "--no-sandbox",  # which cannot be set up in most containers
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={folder / 'profile'}",
    ]
    done = subprocess.run(
        [CHROMIUM, *options, *words], capture_output=True, timeout=120, check=True
    )
    return done.stdout.decode()


def test_the_page_on_a_telephone_a_desk_and_a4_paper(full, tmp_path):
    on_paper = full.page.replace("@media screen", "@media speech").replace(
        "@media print", "@media all"
    )
    frames = [
        f'<iframe style="width: {width}" srcdoc="{html.escape(page)}"></iframe>'
        for width, page in (("360px", full.page), ("1200px", full.page), ("180mm", on_paper))
    ]
    harness, pdf = tmp_path / "frames.html", tmp_path / "report.pdf"
    harness.write_text(f'<meta charset="utf-8">{MEASURE}{"".join(frames)}', "utf-8")
    dump = chromium(tmp_path, "--dump-dom", harness.as_uri())
    views = json.loads(html.unescape(re.search(r'<pre id="found">(.*?)</pre>', dump, re.DOTALL)[1]))
    for view in views:
        assert (view["overflow"], view["fetched"], view["intruders"]) == (0, [], 0)
        assert view["pictures"] == [True] * 6
        assert all(name in view["text"] for name in full.names)
    telephone, desk, paper = (view["clipped"] for view in views)
    assert not any("design" in classes for classes in telephone)
    assert desk == paper == []

    chromium(tmp_path, f"--print-to-pdf={pdf}", (full.folder / "report.html").as_uri())
    assert 5 <= len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) <= 9
