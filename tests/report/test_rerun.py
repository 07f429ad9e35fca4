import sys

import pandas as pd
import pytest

from cama.study import code, runner
from cama.study.store import read_runs
from report import experiment
from report.drawing import comparison_plots
from report.experiment import Experiment

ARTIFACTS = ["table1", "table2", *(f"fig{number:02}" for number in range(6, 15))]
TINY = {"instances": "example", "runs": 2, "evaluations": 300}
ONE_ROUTE_EACH = """
def solve(instance, seed, evaluations, seconds):
    return [[customer] for customer in range(1, instance.customers + 1)]
"""


def changes(folder, notebook="test", **parameters):
    """The table that sets this rerun's gaps beside its baseline's."""
    rerun = Experiment(notebook, {"output": folder, **parameters})
    rerun.runs(algorithms=["cama"])
    rerun.compare(lambda runs: runs, gap="Gap (%)")
    return pd.read_csv(folder / f"{notebook}_change_gap.csv")


def test_a_rerun_stands_beside_the_published_runs_of_all_seeds(benchmarks, jobs_run, tmp_path):
    (row,) = changes(tmp_path, instances="A32k5", runs=2, gamma=0.5).itertuples()
    assert (row.against, row.seeds, row.baseline_seeds, row.baseline) == ("published", 2, 30, 0)
    assert [(job.instance, job.settings["gamma"]) for job in jobs_run] == [("A-n32-k5", 0.5)] * 2


def test_where_nothing_is_published_the_defaults_run_too(jobs_run, tmp_path, capsys):
    (row,) = changes(tmp_path, **TINY, gamma=0.5).itertuples()
    assert row.against == "defaults"
    assert row.difference == pytest.approx(row.rerun - row.baseline, abs=1e-5)
    assert sorted(job.settings["gamma"] for job in jobs_run) == [0.5, 0.5, 0.71, 0.71]
    first_words = capsys.readouterr().err.splitlines()[0]
    assert first_words.startswith("Rerun: 4 runs to do, about ") and str(tmp_path) in first_words


def test_a_rerun_resumes_until_the_search_code_is_edited(jobs_run, tmp_path, monkeypatch):
    assert changes(tmp_path, **TINY).against.isna().all()
    assert changes(tmp_path, **TINY).against.isna().all()
    assert len(jobs_run) == 2
    monkeypatch.setattr(code, "search_code", lambda algorithm: "edited")
    assert changes(tmp_path, **TINY).against.item() == "before the edit"
    assert len(jobs_run) == 4


def test_coordinates_beside_a_matrix_belong_to_the_instance(jobs_run, tmp_path):
    head = "DIMENSION: 3\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_ROW\n"
    body = "EDGE_WEIGHT_SECTION\n3 4 5\nDEMAND_SECTION\n1 0\n2 1\n3 1\nNODE_COORD_SECTION\n1 0 0\n"
    for places, runs in (("2 0 3\n3 4 0", 2), ("2 0 3\n3 4 0", 2), ("2 3 0\n3 0 4", 4)):
        (tmp_path / "own.vrp").write_text(f"{head}{body}{places}\nEOF\n")
        changes(tmp_path / "out", **TINY | {"instances": str(tmp_path / "own.vrp")})
        assert len(jobs_run) == runs


def test_more_runs_than_are_published_get_a_baseline_of_as_many(benchmarks, jobs_run, tmp_path):
    (row,) = changes(tmp_path, instances="A32k5", runs=31, gamma=0.45).itertuples()
    assert (row.against, row.baseline_seeds) == ("defaults", 31)


def test_ones_own_instance_appears_with_its_cost(benchmarks, jobs_run, tmp_path, capsys):
    table = changes(tmp_path, **TINY | {"instances": "A32k5,example"}).set_index("instance")
    costs = [run["cost"] for run in read_runs(next((tmp_path / "runs").iterdir()))]
    assert table.cost.mean() == pytest.approx(sum(costs) / 4)
    assert table.against.isna().all()  # No published run has this budget.
    assert f"{table.cost['example']:,.1f}" in (tmp_path / "test_change_gap.md").read_text()


@pytest.mark.parametrize("values", ["0.1,0.71, 0.5", [0.1, 0.71, 0.5, 0.1]])
def test_a_list_is_a_sweep_that_makes_no_run_twice(values, jobs_run, tmp_path):
    table = changes(tmp_path / "all", **TINY, gamma=values, algorithms="sgma")
    done = sorted((job.algorithm, job.settings["gamma"]) for job in jobs_run if job.seed == 1)
    assert done == [("cama", 0.1), ("cama", 0.5), ("cama", 0.71), ("sgma", 0.1)]
    table = table.set_index(["algorithm", "gamma"])
    assert list(table.difference["SGMA"]) == [0, 0, 0] and table.difference["CAMA", 0.71] == 0
    alone = changes(tmp_path / "one", **TINY, gamma=0.5)
    assert table.cost["CAMA", 0.5] == alone.cost.item() != table.cost["CAMA", 0.1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "values"), [("evaluations", [40, 2000]), ("first_population", ["random", "savings"])]
)
def test_the_figure_of_a_sweep_has_a_point_for_each_value(name, values, jobs_run, tmp_path):
    table = changes(tmp_path, **TINY | {name: values})
    assert list(table[name]) == values and table.cost[0] != table.cost[1]
    table = table.rename(columns={name: "value"}).assign(against="")
    axes = comparison_plots.sweep(table, "Gap", name).axes[0]
    assert list(axes.lines[0].get_ydata()) == list(table.rerun)
    assert [tick.get_text().replace(",", "") for tick in axes.get_xticklabels()] == [
        *map(str, values)
    ]


def test_two_lists_make_a_grid_that_shows_the_memeplex(jobs_run, tmp_path):
    table = changes(tmp_path, **TINY, alpha="0,2", effort_unit=[0.01, 100])
    assert list(table["alpha/effort_unit"]) == ["0/0.01", "0/100", "2/0.01", "2/100"]
    tried = {(job.settings["alpha"], job.settings["effort_unit"]) for job in jobs_run}
    assert tried == {(0, 0.01), (0, 100), (2, 0.01), (2, 100), (1.1, 0.4)}
    lengths = pd.read_csv(tmp_path / "test_change_memeplex_length.csv").rerun
    assert lengths[0] > lengths[1] and lengths[2] > lengths[3]


def test_two_notebooks_share_their_runs(jobs_run):
    for notebook in ("fig06", "table1"):
        assert len(Experiment(notebook, TINY | {"gamma": 0.5}).runs(algorithms=["cama"])) == 2
    assert len(jobs_run) == 4  # with the defaults, and without


def test_another_target_shares_the_runs_of_a_rerun(jobs_run, tmp_path, monkeypatch):
    monkeypatch.setattr("report.parameters.RERUNS", tmp_path)
    reruns = [Experiment("table2", TINY | {"target": target}, "target") for target in (5, 1)]
    assert [len(rerun.runs(algorithms=["cama"])) for rerun in reruns] == [2, 2]
    assert len(jobs_run) == 2 and reruns[0].folder != reruns[1].folder


def test_a_failed_run_stops_the_rerun(jobs_run, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "run_plan", lambda *_: runner.Report(0, failures=["why"]))
    with pytest.raises(experiment.CamaError, match="1 runs failed, the first being why"):
        changes(tmp_path, **TINY)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seeds", [1, 2])
def test_every_artifact_takes_a_researchers_function(
    seeds, run_notebook, jobs_run, tmp_path, monkeypatch
):
    module = f"lonely{seeds}"
    (tmp_path / f"{module}.py").write_text(ONE_ROUTE_EACH)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    given = TINY | {"runs": seeds, "algorithms": f"Random,{module}:solve", "gamma": 0.5}
    for name in ARTIFACTS:
        run_notebook(name, **given, output="out")
        table = (tmp_path / "out" / f"{name}.csv").read_text()
        assert "Random" in table and f"{module}:solve" in table, name
    change = pd.read_csv(tmp_path / "out" / "fig06_change_gap.csv").set_index("algorithm")
    own = change.loc[f"{module}:solve"]
    assert own.against == "CAMA" and own.cost > own.baseline_cost == change.cost["CAMA"]
    times = pd.read_csv(tmp_path / "out" / "fig09.csv").set_index("algorithm")
    assert times.failed_percent[f"{module}:solve"] == 100
    assert list(times.evaluations.isna()) == [False, False, True]
