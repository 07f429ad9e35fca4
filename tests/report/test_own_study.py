"""From a researcher's study file to tables and figures."""

import sys

import pandas as pd
import pytest
from scipy import stats

from cama import CamaError
from cama.study import code, runner
from report.experiment import Experiment

STUDY = """
instances = ["example"]
seeds = 3
evaluations = 300

[variants."My idea"]
algorithm = "{module}:solve"
settings = {{ algorithm = "multimeme" }}

[variants.Patient]
algorithm = "cama"
settings = {{ patience = 2 }}
"""
MODULE = """
import cama

def solve(instance, seed, evaluations, seconds, algorithm):
    return cama.solve(instance, algorithm, seed=seed, evaluations=evaluations, progress=False)
"""


@pytest.fixture
def file(jobs_run, tmp_path, monkeypatch):
    module = f"idea_{abs(hash(tmp_path))}"
    (tmp_path / f"{module}.py").write_text(MODULE)
    (tmp_path / "mine.toml").write_text(STUDY.format(module=module))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return tmp_path / "mine.toml"


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def runs(**given):
    return Experiment("compare", {"study": "mine.toml", **given}).runs()


def test_three_notebooks_show_its_labels_and_make_each_run_once(file, run_notebook, jobs_run):
    for name, table in {"compare": "costs", "table1": "table1", "fig06": "fig06"}.items():
        experiment = run_notebook(name, study="mine.toml")["experiment"]
        labels = set(pd.read_csv(experiment.folder / f"{table}.csv").algorithm)
        assert labels | {"CAMA"} == {"CAMA", "My idea", "Patient"}
    assert len(jobs_run) == 3 * 3
    assert "**Patient**: cama, patience = 2.0, evaluations = 300" in experiment.describe().data


def test_after_a_change_only_that_variant_runs_again(file, jobs_run):
    runs()
    edit(file, "patience = 2", "patience = 3")
    runs()
    assert {job.variant for job in jobs_run[9:]} == {"Patient"}
    edit(next(file.parent.glob("idea_*.py")), "import cama", "import cama  # edited")
    experiment = Experiment("mine", {"study": "mine.toml"})
    experiment.runs()
    assert {job.variant for job in jobs_run[12:]} == {"My idea"}
    experiment.compare(lambda frame: frame, gap="Gap")
    table = pd.read_csv(experiment.folder / "mine_change_gap.csv")
    assert list(table.against[table.algorithm == "My idea"]) == ["before the edit", "CAMA"]


def test_after_an_undo_the_baseline_is_the_code_that_ran_last(file):
    module = next(file.parent.glob("idea_*.py"))
    first = runs().query("algorithm == 'My idea'").cost.mean()
    for old, new in (("seed=seed", "seed=seed + 5"), ("seed=seed + 5", "seed=seed")):
        edit(module, old, new)
        sys.modules.pop(module.stem)
        runs()
    edit(module, "import cama", "import cama  # edited")
    experiment = Experiment("mine", {"study": "mine.toml"})
    experiment.runs()
    experiment.compare(lambda frame: frame, gap="Gap")
    table = pd.read_csv(experiment.folder / "mine_change_gap.csv", index_col="against")
    assert table.baseline_cost["before the edit"] == pytest.approx(first)


def test_a_second_module_of_the_same_name_is_refused(file, tmp_path):
    runs()
    (tmp_path / "other").mkdir()
    for path in (file, *tmp_path.glob("idea_*.py")):
        (tmp_path / "other" / path.name).write_text(path.read_text())
    with pytest.raises(CamaError, match="another module called idea_"):
        runs(study="other/mine.toml")


def test_what_cama_run_made_with_other_shared_code_is_made_again(file, jobs_run, monkeypatch):
    runner.run(file)
    monkeypatch.setattr(code, "shared_code", lambda: "edited")
    runs()
    assert len(jobs_run) == 6 + 9


def test_what_cama_run_made_is_not_made_again(file, jobs_run):
    assert runner.run(file) == 0 and len(runs()) == 9
    assert {job.variant for job in jobs_run[6:]} == {"cama"}


def test_a_label_cannot_pass_for_cama(file):
    edit(file, "variants.Patient", "variants.CAMA")
    with pytest.raises(CamaError, match="the label CAMA is the name of an algorithm"):
        runs()


def test_a_variant_with_another_budget_is_not_held_against_cama(file):
    edit(file, "settings = { patience = 2 }", "evaluations = 600")
    experiment = Experiment("mine", {"study": "mine.toml"})
    experiment.runs()
    experiment.compare(lambda frame: frame, gap="Gap")
    table = pd.read_csv(experiment.folder / "mine_change_gap.csv", index_col="algorithm")
    assert list(table.difference.dropna().index) == ["My idea"]
    assert "The budgets differ" in experiment.describe().data


def test_nor_does_it_win_or_lose_and_the_tables_say_why(file, run_notebook):
    edit(file, "settings = { patience = 2 }", "evaluations = 600")
    cells = run_notebook("compare", study="mine.toml")
    assert list(cells["wins"].index) == ["My idea"]
    assert "The budgets differ" in (cells["folder"] / "costs.tex").read_text()


def test_a_function_that_overspends_is_refused(file):
    edit(next(file.parent.glob("idea_*.py")), "=evaluations", "=2 * evaluations")
    with pytest.raises(CamaError, match="My idea overspent: 600"):
        runs()


def test_a_figure_keeps_to_its_own_instances_and_copied_times_are_not_shown(
    file, benchmarks, run_notebook
):
    file.write_text(
        'instances = ["A-n32-k5", "CMT1"]\nseeds = 2\n'
        '[variants.Patient]\nalgorithm = "cama"\nsettings = { patience = 2 }'
    )
    assert set(run_notebook("fig07", study="mine.toml")["results"].instance) == {"CMT1"}
    cells = run_notebook("compare", study="mine.toml")
    assert list(cells["by_time"].dropna(axis="columns", how="all")) == ["Patient"]


def test_the_results_section_agrees_with_the_published_runs(run_notebook):
    cells = run_notebook("compare")
    results, wins = cells["results"], cells["wins"]
    final = results.groupby("algorithm").gap.mean()
    assert dict(cells["by_evaluations"].loc[300_000]) == pytest.approx(dict(final), abs=1e-3)
    assert cells["shares"].cama[1] == pytest.approx(
        100 * results.query("algorithm == 'cama'").gap.le(1).mean()
    )
    assert (wins.sum(axis="columns") == 46).all() and wins.Losses.sgma > wins.Wins.sgma
    assert cells["ranks"].sum() == pytest.approx(15) and cells["ranks"].cama < cells["ranks"].sgma
    sample = results.query("instance == 'CMT5' and algorithm == 'sgma'").cost
    assert cells["costs"].sd["CMT5", "sgma"] == pytest.approx(stats.tstd(sample))
