"""Alternative texts for the notebooks' pictures, which would otherwise be their paths."""

from docutils import nodes
from sphinx.application import Sphinx


def describe(app: Sphinx, doctree: nodes.document, page: str) -> None:
    heading = page
    for node in doctree.findall(lambda node: isinstance(node, nodes.title | nodes.image)):
        if isinstance(node, nodes.image):
            node.setdefault("alt", f"Figure: {heading}")
        else:
            heading = node.astext()


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", describe)
