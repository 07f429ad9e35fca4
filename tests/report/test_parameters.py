import pytest

from cama.problem.errors import CamaError
from report import outputs, parameters
from report.experiment import Experiment
from report.published import ROOT
from report.publishing import execution

CELL = "# Parameters: some words.\nruns = None\ngamma = None"
SET_UP = 'experiment = Experiment("fig06", globals())'


def kernel(*cells):
    """The variables of a kernel that has run these cells and is running the one after them."""
    variables = {"In": ["", *cells, SET_UP]}
    for cell in cells:
        exec(cell.replace(SET_UP, ""), variables)
    return variables


@pytest.mark.parametrize(
    "cells",
    [
        [CELL, SET_UP, "alpha = 0.01", CELL],
        [CELL, SET_UP, "beta = 5"],
        [CELL + "\nbeta = 0", SET_UP, CELL],
        [CELL, "# Parameters\nbeta = 0", SET_UP, CELL],
    ],
)
def test_what_other_cells_left_behind_starts_no_rerun(cells):
    assert Experiment("fig06", kernel(*cells)).is_published


def test_papermill_overrides_the_parameters_cell():
    variables = kernel(CELL + "\nalpha = 2\nbeta = 2", "# Parameters\nbeta = 0")
    assert Experiment("fig06", variables).rerun.settings == {"alpha": 2, "beta": 0}


def test_a_name_that_one_cell_sets_twice_is_refused():
    assert Experiment("fig06", kernel(CELL, "# Parameters\ngamma = 0.5")).is_rerun
    with pytest.raises(CamaError, match="gamma is given 2 times"):
        Experiment("fig06", kernel("gamma = 0.5\n" + CELL))


def test_papermills_own_paths_are_no_parameters():
    variables = kernel(
        CELL, "# Parameters\nPAPERMILL_INPUT_PATH = 'a'\nPAPERMILL_OUTPUT_PATH = 'b'"
    )
    assert Experiment("fig06", variables).is_published
    assert parameters.accept(variables, runs=None, gamma=None) is None


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([CELL + "\ngama = 0.5"], "unknown parameter 'gama'; did you mean gamma"),
        (["gama = 0.5\n" + CELL], "unknown parameter 'gama'"),
        ([CELL, "# Parameters\ngama = 0.5"], "unknown parameter 'gama'"),
        ([CELL + "\ntarget = 1"], "unknown parameter 'target'"),
        (["gamma = 0.5"], "run the parameters cell first"),
    ],
)
def test_a_parameter_is_never_ignored(cells, cause):
    with pytest.raises(CamaError, match=cause):
        Experiment("fig06", kernel(*cells))


def test_changed_parameters_cannot_be_published(monkeypatch, tmp_path):
    monkeypatch.setenv(outputs.STAGING, str(tmp_path))
    assert parameters.accept({"seed": 1}, seed=1) is None
    assert Experiment("table2", {"target": 5, "runs": None}, "target").is_published
    with pytest.raises(CamaError, match="saved with seed changed"):
        parameters.accept({"seed": 2}, seed=1)
    with pytest.raises(CamaError, match="saved with target, gamma changed"):
        Experiment("table2", {"target": 1, "gamma": 0.5}, "target")


def test_a_folder_is_named_after_its_parameters_however_they_are_spelled():
    def name(**given):
        return Experiment("fig06", given).folder.name

    assert name(instances="a60K9, CMT5", gamma=0.5) == "fig06_gamma=0.5_instances=A60k9+c5"
    assert name(instances=["A-n60-k9", "c5"], gamma=0.5) == "fig06_gamma=0.5_instances=A60k9+c5"
    many = ",".join(f"Pb{number}" for number in range(1, 20))
    assert name(instances=many, runs=2) != name(instances=many, runs=3)


@pytest.mark.parametrize("start", [".", "notebooks"])
def test_a_relative_path_means_the_same_for_make_and_in_the_lab(start, monkeypatch):
    monkeypatch.chdir(ROOT / start)
    experiment = Experiment("fig06", {"instances": "data/examples/bakery.csv", "output": "mine"})
    assert experiment.rerun.overrides["instances"] == [str(ROOT / "data/examples/bakery.csv")]
    assert experiment.folder == ROOT / "mine"


def test_solve_your_own_looks_in_the_working_directory_first(run_cells, tmp_path, monkeypatch):
    cells = execution.read(ROOT / "notebooks" / "solve_your_own.ipynb").cells
    loading = [cell.source for cell in cells if cell.cell_type == "code"][:2]
    monkeypatch.chdir(tmp_path)
    bakery = run_cells(loading)["path"]
    assert bakery == ROOT / "data/examples/bakery.csv"
    (tmp_path / "README.md").write_text("".join(bakery.read_text().splitlines(True)[:4]))
    assert run_cells(loading, stops="README.md")["instance"].customers == 2


def test_solve_your_own_uses_each_parameter_or_refuses_it(run_cells):
    cells = execution.read(ROOT / "notebooks" / "solve_your_own.ipynb").cells
    loading = [cell.source for cell in cells if cell.cell_type == "code"][:2]
    instance = run_cells(loading, vehicles=9, max_route_length=99)["instance"]
    assert (instance.vehicles, instance.max_route_length) == (9, 99)
    with pytest.raises(CamaError, match="unknown parameter 'capacty'"):
        run_cells(loading, In=[loading[0], "# Parameters\ncapacty = 30\nvehicles = 3\n"])


def test_a_notebook_shows_an_error_as_its_one_line_after_any_cause():
    error = CamaError("why")
    assert error._render_traceback_() == ["CamaError: why"]
    error.__cause__ = KeyError("in the user's meme")
    assert "in the user's meme" in error._render_traceback_()[0]
