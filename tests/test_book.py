"""The book's configuration, on a repository of a few lines. `make book` builds the real one."""

import subprocess
import sys
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

CONFIGURATION = Path(__file__).parents[1] / "docs" / "book"
GOOD_LINKS = (
    "[a](../docs/new.md#A-section) [b](../src) [c](../src/code.py#L2) [d](../figures/t.md) "
    "[e](https://example.invalid)"
)


def build(folder, markdown, html=""):
    """Build with a notebook that has this text and this stored output."""
    output = new_output("display_data", {"text/html": f"<p>{html}</p>"})
    cells = [
        new_markdown_cell(f"# New\n$x^2$ {markdown}"),
        new_code_cell("1 / 0", outputs=[output]),
    ]
    language = {"language_info": {"name": "python"}}
    for name, text in {
        "README.md": "# Top",
        "notebooks/article.ipynb": nbformat.writes(
            new_notebook(cells=[new_markdown_cell("# Findings")], metadata=language)
        ),
        "docs/new.md": "# Page\n## A section",
        "figures/t.md": "| a |\n|---|\n| 1 |",
        "src/code.py": "one = 1\ntwo = 2\n",
        "notebooks/new.ipynb": nbformat.writes(new_notebook(cells=cells, metadata=language)),
    }.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    command = [sys.executable, "-m", "sphinx", "-qW", "-c", CONFIGURATION, ".", "_build/book"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_new_pages_join_the_book_and_links_reach_the_repository(tmp_path):
    process = build(tmp_path, GOOD_LINKS)
    assert process.returncode == 0, process.stderr
    site = tmp_path / "_build" / "book"
    assert "url=notebooks/article.html" in (site / "index.html").read_text(encoding="utf-8")
    front = (site / "notebooks" / "article.html").read_text(encoding="utf-8")
    for page in ("new", "../docs/new", "../README"):
        assert f'href="{page}.html"' in front
    page = (site / "notebooks" / "new.html").read_text(encoding="utf-8")
    assert 'href="../src/code.py.html#L2"' in page and 'src="../_static/tex-svg-full.js' in page
    assert 'href="src/code.py.html"' in (site / "src.html").read_text(encoding="utf-8")


def test_a_link_to_a_missing_page_or_heading_fails_the_build(tmp_path):
    process = build(tmp_path, "[a](../docs/lost.md) [b](../docs/new.md#gone)")
    assert process.returncode != 0
    assert "lost" in process.stderr and "gone" in process.stderr


def test_so_does_one_that_only_the_finished_site_shows(tmp_path):
    html = '<a href="gone.html">a</a> <img src="https://example.invalid/a.png">'
    process = build(tmp_path, "[a](../src/code.py#L9)", html)
    assert process.returncode != 0
    for fault in ("L9 has no such anchor", "gone.html leads nowhere", "a.png needs the network"):
        assert fault in process.stderr
