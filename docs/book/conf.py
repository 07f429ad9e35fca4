"""The book: the article, the notebooks with their stored outputs, and the manual, as one site."""

import sys
from importlib.resources import files
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = html_title = "cama"
author = "the cama authors"
extensions = ["myst_nb", "contents", "pictures", "repository_files", "link_check"]
root_doc = "notebooks/article"
include_patterns = ["README.md", "docs/*.md", "notebooks/*.ipynb", "figures/*.md", "data/**.md"]

nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # The default would leave computed tables and maths as text.
myst_enable_extensions = ["amsmath", "dollarmath"]
myst_dmath_double_inline = True  # as Jupyter and GitHub read $$
myst_heading_anchors = 6
suppress_warnings = ["misc.highlighting_failure"]  # A block of CSV shows as plain text.
smartquotes = False  # It would turn an --option into a dash.

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # The sidebar has a search box already.
    "use_fullscreen_button": False,
}
html_show_copyright = False
html_sourcelink_suffix = ""
html_css_files = ["book.css"]

# This one file holds all of MathJax with its fonts, so that maths shows offline.
mathjax_path = "tex-svg-full.js"
html_static_path = [
    "book.css",
    str(files("sphinx-mathjax-offline") / "static" / "mathjax" / mathjax_path),
]
