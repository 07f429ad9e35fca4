"""Pages for the source files, data and folders that are linked to, as GitHub would show them."""

import posixpath
import re
import shutil
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from docutils import nodes
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from sphinx import addnodes
from sphinx.application import Sphinx

# Shown as a page, in this language. Any other file is copied as it is.
LANGUAGES = {".py": "python", ".toml": "toml", ".yml": "yaml", ".cff": "yaml", ".json": "json"}
LANGUAGES |= dict.fromkeys([".csv", ".tex", ".txt", ".vrp", ".sol", ""], "text")

BEFORE_A_FILES_ANCHOR = re.compile(r"(\]\((?![a-z]+:)[^()#\s]+(?<!\.md)(?<!\.ipynb))#")
A_PAGES_ANCHOR = re.compile(r"(\]\((?:[^():#\s]+\.(?:md|ipynb))?)(#[^)\s]+)")

linked: set[Path] = set()


def address(app: Sphinx, path: Path) -> str:
    """Where the site has this file or folder, from its top."""
    if (page := app.env.path2doc(str(path))) in app.env.found_docs:
        return f"{page}.html"
    name = path.relative_to(app.srcdir).as_posix()
    return f"{name}.html" if path.is_dir() or path.suffix in LANGUAGES else name


def link(app: Sphinx, page: str, path: Path) -> str:
    return quote(posixpath.relpath(address(app, path), posixpath.dirname(page) or "."))


def keep_anchors(app: Sphinx, page: str, source: list[str]) -> None:
    """MyST drops the #L12 of a link to a file, unless it is escaped."""
    source[0] = BEFORE_A_FILES_ANCHOR.sub(r"\1%23", source[0])


def lower_anchors(app: Sphinx, page: str, source: list[str]) -> None:
    """Ours have the heading's capitals, for JupyterLab. MyST's have none."""
    source[0] = A_PAGES_ANCHOR.sub(lambda link: link[1] + link[2].lower(), source[0])


def redirect_links(app: Sphinx, doctree: nodes.document) -> None:
    """MyST would offer a file as a download, and take a folder for a missing page."""
    page = app.env.docname
    for node in [
        *doctree.findall(addnodes.download_reference),
        *doctree.findall(addnodes.pending_xref),
    ]:
        target, mark, anchor = unquote(node["reftarget"]).partition("#")
        path = ((app.srcdir / page).parent / target).resolve()
        is_page = node.get("refdomain") == "doc"
        if target and not is_page and path.exists() and path.is_relative_to(app.srcdir):
            linked.add(path)
            uri = link(app, page, path) + mark + anchor
            node.replace_self(nodes.reference("", "", *node.children, refuri=uri, internal=True))


def file_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    within = {path for folder in linked if folder.is_dir() for path in contents(folder, "**/*")}
    for path in sorted(linked | within):
        name = path.relative_to(app.srcdir).as_posix()
        if path.is_dir():
            items = (
                f'<li><a href="{link(app, name, each)}">{escape(each.name)}</a></li>'
                for each in contents(path, "*")
            )
            body = f"<ul>{''.join(items)}</ul>"
        else:
            (app.outdir / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, app.outdir / name)
            if path.suffix not in LANGUAGES:
                continue
            lexer = get_lexer_by_name(LANGUAGES[path.suffix])
            text = path.read_text(encoding="utf-8", errors="replace")
            code = highlight(text, lexer, HtmlFormatter(linespans="line"))
            body = f'<p><a href="{quote(path.name)}" download>Download</a></p>'
            body += code.replace('<span id="line-', '<span id="L')  # GitHub's anchors
        yield name, {"title": escape(name), "body": f"<h1>{escape(name)}</h1>{body}"}, "page.html"


def contents(folder: Path, pattern: str) -> list[Path]:
    return [
        path
        for path in sorted(folder.glob(pattern))
        if not any(part.startswith((".", "__pycache__")) for part in path.relative_to(folder).parts)
    ]


def setup(app: Sphinx) -> None:
    app.connect("source-read", keep_anchors)
    app.connect("source-read", lower_anchors)
    app.connect("doctree-read", redirect_links, priority=400)  # before downloads are collected
    app.connect("html-collect-pages", file_pages)
