"""Every notebook under papermill's own command, which knows nothing of our driver."""

from types import SimpleNamespace

import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_notebook
from papermill.cli import papermill

from report.driver import NOTEBOOKS
from report.experiment import Experiment
from report.first_screen import WAITING
from report.parameters import assignments
from report.publishing import execution
from report.rerunning import published_cells

# A notebook gets those of these that its parameters cell names.
RERUN = {"algorithms": "cama,sgma,random", "runs": 2, "instances": "example", "evaluations": 300}
SMALL = RERUN | {"seed": 2, "problems": 2, "tries": 50, "ceiling": 2.5}


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    return tmp_path_factory.mktemp("output")


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_it_runs_with_parameters(path, output, jobs_run, tmp_path):
    notebook = execution.read(path)
    (cell,) = execution.tagged(notebook, "parameters")
    names = assignments(cell.source)
    given = {name: value for name, value in (SMALL | {"output": output}).items() if name in names}
    text = "\n".join(cell.source for cell in notebook.cells)
    if "Experiment(" in text:  # With its runs done here, once for all, no kernel has to start Dask.
        Experiment(path.stem, given).runs()

    options = [str(word) for pair in given.items() for word in ("-p", *pair)]
    options += ["--inject-paths", "--cwd", str(tmp_path), "--no-request-save-on-cell-execute"]
    papermill.main([str(path), str(tmp_path / path.name), *options], standalone_mode=False)

    executed = execution.read(tmp_path / path.name)
    assert all(cell.execution_count for cell in executed.cells if cell.cell_type == "code")
    for cell in execution.tagged(executed, "comparison"):
        assert "CAMA on example" in str(cell.outputs)
    for computed in (cell for cell in executed.cells if "top.show(" in cell.source):
        news, *result, source = (output.data for output in executed.cells[1].outputs)
        assert result == [output.data for output in computed.outputs]
        assert source["text/markdown"].startswith("**This is a rerun.**")
        assert "rerun" in news["text/markdown"]


def test_a_rerun_that_fails_leaves_no_old_result_at_the_top():
    _title, top, *cells = execution.read(NOTEBOOKS / "fig12.ipynb").cells
    (parameters,) = (cell for cell in cells if "parameters" in cell.metadata.get("tags", ()))
    (load,) = (cell for cell in cells if "Experiment(" in cell.source)
    earlier = new_code_cell("top.show('old', 'old', source='old')")
    parameters.source = parameters.source.replace("runs = None", "runs = 0")
    notebook = new_notebook(cells=[top, earlier, parameters, load])
    with pytest.raises(CellExecutionError, match="runs must be"):
        NotebookClient(notebook, kernel_name="python3").execute()
    assert [output.data["text/markdown"] for output in top.outputs] == ["", WAITING, "", ""]


def test_a_marked_cell_is_skipped_only_while_a_rerun_is_loaded(monkeypatch):
    shell = SimpleNamespace(input_transformers_cleanup=[])
    monkeypatch.setattr(published_cells, "get_ipython", lambda: shell)
    for _ in range(2):
        Experiment("verdict", RERUN)
    (transform,) = shell.input_transformers_cleanup
    assert transform(["runs = 1\n"]) == ["runs = 1\n"]
    assert "runs = 1\n" not in transform([f"{published_cells.MARK}\n", "runs = 1\n"])
    Experiment("verdict", {})
    assert not shell.input_transformers_cleanup
