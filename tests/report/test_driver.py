import re
import shutil

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import cama
from report import driver
from report.published import ROOT
from report.publishing import execution

SAVES = "from report import outputs\n_ = outputs.save_text('1', '{}.md')"


@pytest.fixture
def book(tmp_path, monkeypatch):
    """Writes notebooks of one cell into a checkout of their own."""
    monkeypatch.setattr(driver, "NOTEBOOKS", tmp_path)
    monkeypatch.setattr(driver, "FIGURES", tmp_path / "figures")
    monkeypatch.setattr(driver, "STUDIES", tmp_path / "runs")
    monkeypatch.setattr(driver, "FLAT_RUNS", tmp_path / "runs.csv")

    def write(name, source, tags=()):
        cell = new_code_cell(source, metadata={"tags": list(tags)})
        nbformat.write(new_notebook(cells=[cell]), tmp_path / f"{name}.ipynb")

    return write


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fig06 -p gama 0.5", "unknown parameter 'gama'"),
        ("fig06 -p gamma 2", "gamma must be a number from"),
        ("fig06 -p runs 2.5", "runs must be a positive whole number"),
        ("fig06 -p evaluations many", "evaluations must be a positive whole number"),
        ("fig06 -p instances ,", "instances must name at least one"),
        ("fig06 -p output figures/new", "output must lie outside"),
        ("fig06 -p level 0.01", "unknown parameter 'level'"),
        ("table1 -p level 5", "level must be a number between 0 and 0.5"),
        ("fig06 -p gamma 0.5,2", "gamma must be a number from"),
        ("fig06 -p study data/studies/gamma.toml -p runs 2", "runs belongs in its file"),
        ("fig06 -p study nowhere.toml", "cannot read"),
        ("fig06 -p workers 0", "workers must be a positive whole number"),
        ("fig06 -p evaluations 2,500", "write 2500, or '2, 500'"),
        ("fig06 -p reuse never", "reuse must be True or False"),
        ("fig99", "no notebook 'fig99'"),
        ("index", "has no rerun"),
    ],
)
def test_a_bad_rerun_is_refused_in_one_line(arguments, cause, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.delattr(execution, "execute")
    assert driver.main(["rerun", *arguments.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


@pytest.fixture
def executed(monkeypatch, tmp_path):
    """Lists the notebooks and parameters that a rerun would execute."""
    calls = []

    def execute(notebook, name, parameters, cwd):
        calls.append((notebook, parameters))
        return notebook

    monkeypatch.setattr(execution, "execute", execute)
    monkeypatch.setattr("report.parameters.RERUNS", tmp_path)
    return calls


def test_a_repeated_parameter_is_refused(executed, capsys):
    assert driver.main("rerun fig06 -p gamma 0.1 -p runs 2 -p gamma 0.5".split()) == 1
    assert capsys.readouterr().err.startswith("error: gamma is given 2 times") and not executed


def test_a_rerun_with_no_changes_copies_nothing(executed):
    driver.rerun("fig06", {})
    assert executed[0][1] == {"reuse": False}


def test_a_rerun_names_the_parameters_that_were_saved(book, executed, tmp_path, capsys):
    saved = "runs = 3\ngamma = 0.5\ntarget = 5\ninstances = evaluations = output = None"
    cells = {"parameters": saved, "injected-parameters": "# Parameters\nbeta = 0"}
    notebook = new_notebook(
        cells=[new_code_cell(s, metadata={"tags": [t]}) for t, s in cells.items()]
    )
    nbformat.write(notebook, tmp_path / "saved.ipynb")
    assert driver.rerun("saved", {"runs": 2}).name == "saved_gamma=0.5_runs=2"
    assert "saved.ipynb was saved with gamma = 0.5, which" in capsys.readouterr().err
    assert [cell.source for cell in executed[0][0].cells] == [saved]
    assert driver.main("rerun saved -p runs 2 -p gamma None".split()) == 0
    assert not capsys.readouterr().err and (tmp_path / "saved_runs=2").is_dir()


def test_a_rerun_from_end_to_end(tmp_path, monkeypatch, capsys):
    def published():
        return {path: path.read_bytes() for path in (ROOT / "figures").glob("fig06*")}

    before = published()
    (tmp_path / "mine.vrp").write_bytes((ROOT / "cama/problem/data/example.vrp").read_bytes())
    monkeypatch.chdir(tmp_path)
    given = {"instances": "mine.vrp", "runs": 2, "evaluations": 300, "gamma": 0.5, "output": "out"}
    folder = driver.rerun("fig06", given)

    assert "CAMA on mine, against defaults" in capsys.readouterr().out
    runs = cama.read_runs(next((folder / "runs").iterdir())).query("variant == algorithm")
    assert len(runs) == 6 and set(runs.settings.str["gamma"]) == {0.5}
    assert pd.read_csv(folder / "fig06.csv").min_cost.min() == pytest.approx(runs.cost.min())
    text = (folder / "fig06.ipynb").read_text(encoding="utf-8")
    assert "mine has no best-known cost" in text and "No verdict on the paper" in text
    assert "What the published runs show" not in text
    links = re.findall(r"\]\(([^)#]+)", text)
    assert links and [link for link in links if not (folder / link).exists()] == []
    assert published() == before


def test_reproduce_is_byte_stable_and_a_failing_notebook_changes_nothing(book, tmp_path, capsys):
    noisy = "import sys, time\nprint(1, flush=True)\nprint(time.time(), file=sys.stderr)\nprint(2)"
    book("good", f"{noisy}\n{SAVES.format('good')}")
    book("bad", f"{SAVES.format('bad')}\n1 / 0")
    book("injected", "runs = 1", tags=["injected-parameters"])
    bad = (tmp_path / "bad.ipynb").read_bytes()

    assert driver.main(["reproduce"]) == 1
    errors = capsys.readouterr().err
    assert "bad.ipynb: ZeroDivisionError" in errors
    assert "injected.ipynb: it was saved with papermill's parameters" in errors
    assert (tmp_path / "bad.ipynb").read_bytes() == bad
    assert [path.name for path in (tmp_path / "figures").iterdir()] == ["good.md"]
    (output,) = nbformat.read(tmp_path / "good.ipynb", 4).cells[0].outputs
    assert output.text == "1\n2\n"

    assert driver.main(["reproduce", "good"]) == 0
    assert capsys.readouterr().out == "good.ipynb: unchanged\n"


def test_the_check_names_each_stale_missing_and_orphaned_file(book, tmp_path, capsys):
    book("all", "\n".join(map(SAVES.format, ("same", "stale", "missing"))))
    figures = tmp_path / "figures"
    figures.mkdir()
    for name, text in (("same", "1\n"), ("stale", "2\n"), ("orphan", "1\n")):
        (figures / f"{name}.md").write_text(text)

    assert driver.main(["check"]) == 1
    assert [line for line in capsys.readouterr().err.splitlines() if "figures/" in line] == [
        "figures/missing.md is missing",
        "figures/stale.md has another text",
        "figures/orphan.md is made by no notebook; delete it",
    ]
    assert (figures / "stale.md").read_text() == "2\n"


def test_the_flat_file_is_rebuilt_and_checked_with_the_figures(book, tmp_path, capsys):
    def is_stale(*names):
        return driver.main(["check", *names]) == 1 and "runs.csv is not" in capsys.readouterr().err

    shutil.copytree(ROOT / "data/runs/example", tmp_path / "runs/first")
    assert is_stale() and not (tmp_path / "runs.csv").exists()
    assert driver.main(["reproduce"]) == driver.main(["check"]) == 0
    shutil.copytree(ROOT / "data/runs/example", tmp_path / "runs/second")
    assert is_stale("runs.csv")
    book("failing", "1 / 0")
    assert driver.main(["reproduce", "runs.csv"]) == driver.main(["check", "runs.csv"]) == 0
    assert pd.read_csv(tmp_path / "runs.csv").study.tolist() == ["first"] * 10 + ["second"] * 10
