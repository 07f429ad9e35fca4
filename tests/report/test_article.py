"""The article's PDF, and the check that it is fresh."""

import re

import nbformat
import pytest
import yaml
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import cama
from report import driver
from report.outputs import FIGURES
from report.published import ROOT
from report.publishing import article_pdf, execution

ARTICLE = ROOT / "notebooks" / "article.ipynb"
PDF = ARTICLE.with_suffix(".pdf")
QUOTES = """
from pathlib import Path
from IPython.display import Markdown
Markdown("The gap is " + Path("figures/gap.md").read_text())
"""


@pytest.fixture
def notebook():
    return execution.read(ARTICLE)


@pytest.fixture
def figures(tmp_path):
    for path in FIGURES.glob("article_*.pdf"):
        (tmp_path / path.name).write_bytes(path.read_bytes())
    return tmp_path


def test_the_committed_pdf_is_that_of_the_committed_notebook(notebook):
    assert article_pdf.fault(PDF, notebook, FIGURES) is None
    assert 6 <= len(re.findall(rb"/Type\s*/Page\b", PDF.read_bytes())) <= 8


def test_a_changed_word_or_number_makes_it_stale(notebook):
    (abstract,) = execution.tagged(notebook, "abstract")
    abstract.source += "\n# The code is not printed."
    assert article_pdf.fault(PDF, notebook, FIGURES) is None
    data = abstract.outputs[0].data
    data["text/markdown"] = re.sub(r"\d", "9", data["text/markdown"], count=1)
    assert "another text" in article_pdf.fault(PDF, notebook, FIGURES)
    notebook = execution.read(ARTICLE)
    notebook.cells[0].source += " Really."
    assert "another text" in article_pdf.fault(PDF, notebook, FIGURES)


def test_so_does_a_changed_or_missing_figure(notebook, figures):
    assert article_pdf.fault(PDF, notebook, figures) is None
    Figure().savefig(figures / "article_idea.pdf")
    assert "figure" in article_pdf.fault(PDF, notebook, figures)
    (figures / "article_idea.pdf").unlink()
    assert article_pdf.fault(PDF, notebook, figures) == "shows article_idea.pdf, which is missing"


def test_so_does_a_changed_layout_but_not_its_line_ends(notebook, tmp_path, monkeypatch):
    layout = article_pdf.LAYOUT.read_bytes()
    monkeypatch.setattr(article_pdf, "LAYOUT", tmp_path / "layout.typ")
    article_pdf.LAYOUT.write_bytes(layout.replace(b"\n", b"\r\n"))
    assert article_pdf.fault(PDF, notebook, FIGURES) is None
    article_pdf.LAYOUT.write_bytes(layout.replace(b'"a4"', b'"a5"'))
    assert "layout" in article_pdf.fault(PDF, notebook, FIGURES)


def test_the_driver_sets_it_after_its_sources_and_checks_it(tmp_path, monkeypatch, capsys):
    def write(name, *cells):
        nbformat.write(new_notebook(cells=list(cells)), tmp_path / f"{name}.ipynb")

    def measure(gap):
        write(
            "later",
            new_code_cell(f"from report.outputs import *\n_ = save_text('{gap}', 'gap.md')"),
        )

    monkeypatch.setattr(driver, "NOTEBOOKS", tmp_path)
    monkeypatch.setattr(driver, "FIGURES", tmp_path / "figures")
    write("article", new_markdown_cell("# Title"), new_code_cell(QUOTES))
    measure(1)
    assert driver.main(["reproduce", "article", "later"]) == driver.main(["check", "article"]) == 0
    assert (tmp_path / "article.pdf").read_bytes().startswith(b"%PDF")

    measure(2)
    assert driver.main(["reproduce", "later"]) == 0 and driver.main(["check", "article"]) == 1
    assert "notebooks/article.pdf was made from another text" in capsys.readouterr().err


def test_the_authors_are_those_of_the_citation_file(notebook):
    authors = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["authors"]
    byline = notebook.cells[0].source.split("\n\n")[1].partition(" (")[0]
    assert byline == ", ".join(each["name"] for each in authors)


def test_citations_and_references_match(notebook):
    body, _, references = article_pdf.manuscript(notebook).partition("## References")
    listed = re.findall(r"^(\w+),.*? \((\d{4})\)\.", references, re.MULTILINE)
    citation = r"([A-Z]\w+)(?: et al\.| and(?: [A-Z]\w+)+)? \(?((?:19|20)\d\d)[);]"
    assert set(re.findall(citation, " ".join(body.split()))) == set(listed)


def test_each_exhibit_is_numbered_in_order_mentioned_and_linked(notebook):
    text = " ".join(article_pdf.manuscript(notebook).split())
    counts = {"Figure": 0, "Table": 0}
    for cell in execution.tagged(notebook, "exhibit"):
        caption = cell.outputs[-1].data["text/markdown"]
        kind, number = re.match(r"\s*\*\*(\w+) (\d+)\.", caption).groups()
        counts[kind] += 1
        assert int(number) == counts[kind] and text.count(f"{kind} {number}") > 1
        links = re.findall(r"\]\((\w+\.ipynb)\)", caption)
        assert links and all(ARTICLE.with_name(link).is_file() for link in links)
    assert min(counts.values()) > 0


def test_the_abstract_stays_short(notebook):
    (abstract,) = execution.tagged(notebook, "abstract")
    assert len(abstract.outputs[0].data["text/markdown"].split()) <= 220


def test_it_names_the_version_of_the_software(notebook):
    assert f"version {cama.__version__}," in " ".join(article_pdf.manuscript(notebook).split())
