"""Typesetting the executed article with pandoc and typst, and telling when its PDF is stale.

The PDF carries a hash of what it was made from. Comparing that, and not its bytes, gives the same
answer with any build of the two programs, and needs neither.
"""

import hashlib
import re
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from cama.problem.errors import CamaError
from report.publishing.article import FIGURE_KEY

LAYOUT = Path(__file__).with_name("article.typ")
# A cell with one of these tags is handed to the layout's function of that name.
BLOCKS = ("masthead", "abstract", "exhibit", "references")
WEB_ONLY = "web-only"
# Pandoc's own Markdown reads column widths. Its extras would misread "(a)" or "@" in prose.
READER = "markdown-citations-fancy_lists-example_lists-auto_identifiers"
FIGURE_FILE = re.compile(r'#image\("/(\w+\.pdf)"')


def manuscript(notebook: NotebookNode) -> str:
    """The notebook's text and outputs as one Markdown document, without its code."""
    parts = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        texts = [cell.source] if cell.cell_type == "markdown" else list(map(_text, cell.outputs))
        for block in (tag for tag in tags if tag in BLOCKS):
            texts = [_typst(f"#{block}["), *texts, _typst("]")]
        if WEB_ONLY not in tags:
            parts += [text.strip() for text in texts]
    return "\n\n".join(parts)


def fingerprint(notebook: NotebookNode, figures: Path) -> str:
    """A hash of the text, the figures' files, the layout and this module."""
    text = manuscript(notebook)
    parts = [text.encode()]
    parts += [path.read_text(encoding="utf-8").encode() for path in (LAYOUT, Path(__file__))]
    parts += [(figures / name).read_bytes() for name in FIGURE_FILE.findall(text)]
    return "sources-" + hashlib.sha256(b"\0".join(parts)).hexdigest()


def typeset(notebook: NotebookNode, figures: Path) -> bytes:
    """Uses only the fonts inside typst, so every machine sets the same pages."""
    try:
        import pypandoc
        import typst
    except ImportError as error:
        raise CamaError(f"the article's PDF needs {error.name}; run make install") from None

    options = ["--columns=1", "--wrap=none"]
    body = pypandoc.convert_text(manuscript(notebook), "typst", READER, extra_args=options)
    document = f"{LAYOUT.read_text(encoding='utf-8')}\n{body}".encode()
    inputs = {"fingerprint": fingerprint(notebook, figures)}
    root: Any = figures  # Its annotations ask for the type of the document, though any path does.
    try:
        pdf = typst.compile(document, root=root, ignore_system_fonts=True, sys_inputs=inputs)
    except typst.TypstError as error:
        raise CamaError(f"the article cannot be typeset: {error}") from None
    assert isinstance(pdf, bytes)
    return pdf


def fault(pdf: Path, notebook: NotebookNode, figures: Path) -> str | None:
    """Why the PDF is not that of this executed notebook and these figures, or None."""
    if not pdf.is_file():
        return "is missing"
    try:
        is_fresh = fingerprint(notebook, figures).encode() in pdf.read_bytes()
    except FileNotFoundError as error:
        return f"shows {Path(error.filename).name}, which is missing"
    return None if is_fresh else "was made from another text, figure or layout"


def _text(output: NotebookNode) -> str:
    if name := output.get("metadata", {}).get(FIGURE_KEY):
        return _typst(f'#image("/{name}.pdf", width: 100%)')
    if (text := output.get("data", {}).get("text/markdown")) is None:
        raise CamaError("the article has an output that is neither Markdown nor one of its figures")
    return text


def _typst(code: str) -> str:
    return f"```{{=typst}}\n{code}\n```"
