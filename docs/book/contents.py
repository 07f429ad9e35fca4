"""The table of contents, kept out of the pages so that they read the same on GitHub."""

import posixpath
from fnmatch import filter as matching
from pathlib import Path

import nbformat
from nbformat.v4 import new_markdown_cell
from sphinx.application import Sphinx

# A page goes to the first pattern that matches it. `*` alone takes what no other pattern names.
PARTS = {
    "The paper": ("notebooks", "index memeplex table* fig* verdict learning compare one_page"),
    "Beyond the paper": ("notebooks", "sequences own_problem solve_your_own benchmark *"),
    "Manual": (
        "docs",
        "../README install interface inputs algorithm parts network plus notebooks experiments "
        "results *",
    ),
}


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        unplaced = sorted(app.env.found_docs - {page})
        notebook = nbformat.reads(source[0], as_version=4)
        for caption, (folder, patterns) in PARTS.items():
            pages = []
            for pattern in patterns.split():
                pages += matching(unplaced, posixpath.normpath(f"{folder}/{pattern}"))
                unplaced = [name for name in unplaced if name not in pages]
            entries = [f"/{name}" for name in pages]
            lines = ["```{toctree}", ":hidden:", f":caption: {caption}", *entries, "```"]
            notebook.cells.append(new_markdown_cell("\n".join(lines)))
        source[0] = nbformat.writes(notebook)
    elif page != "README" and Path(page).parts[0] not in {folder for folder, _ in PARTS.values()}:
        # Links alone lead to a generated table, which has no title of its own.
        title = "" if source[0].startswith("# ") else f"# `{page}.md`\n\n"
        source[0] = f"---\norphan: true\n---\n{title}{source[0]}"


def add_index_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        front = f"{app.config.root_doc}.html"  # A copy of it here would break its relative links.
        redirect = f'<meta http-equiv="refresh" content="0; url={front}">'
        page = f'<!DOCTYPE html>{redirect}<title>cama</title><a href="{front}">The article</a>\n'
        (app.outdir / "index.html").write_text(page, encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index_page)
