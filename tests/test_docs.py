import re
from dataclasses import fields
from pathlib import Path

import pytest

from cama.plus.settings import PlusSettings
from report.publishing import execution
from report.publishing.article_pdf import manuscript

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(path):
    return (ROOT / path).read_text(encoding="utf-8")


def table_rows(path):
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in text(path).splitlines()[2:]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_links_to_sections_have_the_anchors_that_jupyterlab_makes():
    missed = []
    for page in [*PAGES, ROOT / "data/README.md", *(ROOT / "notebooks").glob("*.ipynb")]:
        for file, anchor in re.findall(r"\]\(((?:[^():#]+\.md)?)#([^)]+)", text(page)):
            headings = re.findall(r"^#+ (.*)", text(page.parent / file if file else page), re.M)
            if anchor not in [heading.replace(" ", "-") for heading in headings]:
                missed.append((page.name, file, anchor))
    assert missed == []


def test_the_readme_opens_with_the_article_and_quotes_its_findings():
    readme = text("README.md")
    assert re.search(r"\]\((.*?)\)", readme)[1] == "notebooks/article.pdf"
    article = " ".join(manuscript(execution.read(ROOT / "notebooks/article.ipynb")).split())
    findings = re.findall(r"^- (\*\*.*)", readme.partition("\n## ")[0], re.MULTILINE)
    assert len(findings) == 3
    assert [finding for finding in findings if finding not in article] == []


@pytest.mark.parametrize("page", ["README.md", "docs/results.md"])
def test_the_headline_of_plus_quotes_the_computed_gaps(page):
    peer, *_, its_gap, our_gap, _, _ = table_rows("figures/benchmark_ratios.md")[0]
    assert f"{our_gap}% above the best-known cost, against {its_gap}% for {peer}" in text(page)


def test_the_results_quote_the_computed_ratio_of_each_change():
    rows = table_rows("figures/benchmark_changes.md")
    quotes = [f"{ratio} [{interval.replace(' to ', ', ')}]" for *_, ratio, interval in rows]
    assert quotes
    assert [quote for quote in quotes if quote not in text("docs/results.md")] == []


def test_the_pages_quote_the_computed_gaps_of_the_longer_runs():
    whole, smaller, larger = table_rows("figures/benchmark_lead.md")
    _, _, ahead, behind, its_gap, our_gap, ratio, interval = whole
    results = text("docs/results.md")
    gaps = f"{our_gap}% for CAMA+ and {its_gap}% for AILS-II"
    assert gaps in results
    assert f"{ratio} [{interval.replace(' to ', ', ')}]" in results
    assert f"ahead on {ahead} and behind on {behind}." in results
    assert f"{smaller[5]}% on the smaller eleven, and {larger[5]}% on the larger" in results


def test_the_results_quote_the_worst_family_of_orders():
    worst = max(float(row[-1]) for row in table_rows("figures/benchmark_orders.md"))
    assert f"ends {worst:.2f}% above the best peer" in text("docs/results.md")


def test_the_pages_quote_the_computed_gaps_on_xl():
    means = re.findall(r"[\d.]+", text("figures/benchmark_xl.md").splitlines()[-1])
    rows = re.findall(r"^\| \w+ runs of .*", text("docs/results.md"), re.MULTILINE)
    assert re.findall(r"[\d.]+", "".join(rows)) == means


def test_the_pages_quote_the_computed_change_since_the_release():
    rows = {name: cells for name, *cells in table_rows("figures/benchmark_release.md")}
    _, earlier, today, change, *_ = rows["XL, 600 s"]
    results = text("docs/results.md")
    assert f"today's ends at {today}% and that one at {earlier}%" in results
    assert f"routes are {-float(change)}% shorter" in results
    assert f"mean gap on Golden is {rows['Golden, n/20 s'][2]}%" in results


@pytest.mark.parametrize("setting", fields(PlusSettings), ids=lambda setting: setting.name)
def test_the_page_of_plus_gives_each_default(setting):
    assert f"| `{setting.name}` | `{setting.default}` |" in text("docs/plus.md")
